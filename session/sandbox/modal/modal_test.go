package modal

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"flare/lean/project"
	"flare/milp/testenv"
	"flare/session/sandbox"
	"flare/session/sandbox/modal/modaltest"
	"flare/session/sandbox/sandboxtest"
)

func TestTheTokenIsChosenAsModalsToolsChoose(t *testing.T) {
	home := t.TempDir()
	testenv.WriteFile(t, filepath.Join(home, ".modal.toml"), "\uFEFF[lab]\r\ntoken_id = 'lab'\r\ntoken_secret = 's'\r\nloglevel = 'INFO'\r\n"+
		"[own]\ntoken_id = 'own'\ntoken_secret = 's'\nactive = true\n")
	broken := filepath.Join(home, "broken.toml")
	testenv.WriteFile(t, broken, "[own]\ntoken_secret = dummysecret\n")
	for variable, want := range map[string]string{
		"":                            "own",
		"MODAL_PROFILE=lab":           "lab",
		"MODAL_TOKEN_ID=given":        "given",
		"MODAL_PROFILE=gone":          `no Modal token for profile "gone"`,
		"MODAL_CONFIG_PATH=" + broken: broken + ": line 2 is not TOML",
		"HOME=":                       "run `modal token new`",
	} {
		found, err := findProfile(sandboxtest.Lookup("HOME="+home, variable))
		if err == nil && found.TokenID != want || err != nil && (!strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "dummy")) {
			t.Errorf("%s: got %q, %v; want %s", variable, found.TokenID, err, want)
		}
	}
}

func TestARefusedTokenSaysHowToSignIn(t *testing.T) {
	getenv := sandboxtest.Lookup(append(modaltest.Start(t).Env(), "MODAL_TOKEN_SECRET=dummy")...)
	_, err := Open(t.Context(), sandbox.Settings{}, getenv)
	if err == nil || !strings.Contains(err.Error(), "the token was refused") || strings.Contains(err.Error(), "dummy") {
		t.Errorf("got %v", err)
	}
}

func TestAnImageThatCannotDropRootIsRefused(t *testing.T) {
	server, run := modaltest.Start(t), t.TempDir()
	settings := server.Settings(t, sandboxtest.Image(t, sandboxtest.Contents{}))
	provider, err := Open(t.Context(), settings, sandboxtest.Lookup(server.Env()...))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = provider.Close() }()
	if err := provider.Build(t.Context(), "FROM "+settings.Image+"\nRUN rm "+setpriv+"\n", nil); err != nil {
		t.Fatal(err)
	}
	_, err = provider.Start(t.Context(), sandbox.Spec{Run: run})
	if left := sandboxtest.Under(t, provider, run); err == nil || !strings.Contains(err.Error(), "util-linux") || len(left) > 0 {
		t.Errorf("got %v, and %+v is left", err, left)
	}
}

func TestFlaresDockerfileLosesNoInstruction(t *testing.T) {
	_, layers, err := splitDockerfile(project.Dockerfile())
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, layer := range layers {
		got = append(got, layer.commands...)
	}
	if diff := cmp.Diff(append(instructions(project.Dockerfile())[1:], "ENTRYPOINT []"), got); diff != "" {
		t.Error(diff)
	}
	if want := strings.Count(project.Dockerfile(), "\nRUN ") + 1; len(layers) != want {
		t.Errorf("%d layers, want %d", len(layers), want)
	}
}

func TestWhatModalCannotBuildIsRefused(t *testing.T) {
	for _, dockerfile := range []string{"", "# nothing\n", "RUN x\n", "FROM a\nFROM b\n", "FROM a AS b\n", "FROM\n", "FROM a\n\\\n\\", "FROM a\nRUN x \\"} {
		if base, layers, err := splitDockerfile(dockerfile); err == nil {
			t.Errorf("%q gave %s, %v", dockerfile, base, layers)
		}
	}
}
