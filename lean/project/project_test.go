package project_test

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"flare/lean"
	"flare/lean/leantest"
	"flare/lean/project"
	"flare/milp/testenv"
	"flare/session/sandbox/sandboxtest"
)

// instructions returns the Dockerfile's instructions, each on one line.
func instructions() []string {
	lines := strings.Split(strings.ReplaceAll(project.Dockerfile(), "\\\n", ""), "\n")
	return slices.DeleteFunc(lines, func(line string) bool { return line == "" || line[0] == '#' })
}

func TestDockerfileNeedsNoContextAndPinsThePapersVersions(t *testing.T) {
	for i, instruction := range instructions() {
		verb, _, _ := strings.Cut(instruction, " ")
		if (verb == "FROM") != (i == 0) || !slices.Contains([]string{"FROM", "RUN", "ENV", "WORKDIR"}, verb) ||
			strings.Contains(instruction, "<<") || strings.Contains(instruction, "--mount") {
			t.Errorf("not for every builder: %.80s", instruction)
		}
	}
	for _, pin := range []string{"download/v4.28.0/lean-4.28.0-", "lean-lsp-mcp==0.29.0", "claude-code@2.1.197", "codex@0.147.0", "opencode-ai@1.18.15", "--uid 1000"} {
		if !strings.Contains(project.Dockerfile(), pin) {
			t.Errorf("no %s", pin)
		}
	}
	for _, name := range []string{"lean-toolchain", "lakefile.toml", "lake-manifest.json"} {
		if !bytes.Contains(project.Files()[name], []byte("v"+project.LeanVersion)) {
			t.Errorf("%s pins another version", name)
		}
	}
}

func TestDockerfileIsSoundShellAndWritesTheProjectExactly(t *testing.T) {
	sh, dir := testenv.Program(t, "sh"), t.TempDir()
	testenv.Program(t, "base64")
	for _, instruction := range instructions() {
		script, isRun := strings.CutPrefix(instruction, "RUN ")
		if !isRun {
			continue
		}
		cmd := exec.CommandContext(t.Context(), sh, "-n", "-c", script) // -n only parses
		if strings.HasPrefix(script, "echo ") {
			cmd.Args, cmd.Dir = []string{sh, "-c", script}, dir
		}
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%.80s: %v: %s", script, err, output)
		}
	}
	for name, want := range project.Files() {
		if got, err := os.ReadFile(filepath.Join(dir, name)); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s differs in the image (%v)", name, err)
		}
	}
}

func TestFilesWithoutPackagesRequireNothing(t *testing.T) {
	files := project.FilesWithoutPackages()
	var manifest struct {
		Name     string
		Packages []json.RawMessage
	}
	if err := json.Unmarshal(files["lake-manifest.json"], &manifest); err != nil || manifest.Name == "" || len(manifest.Packages) > 0 {
		t.Errorf("manifest: %+v, %v", manifest, err)
	}
	if lakefile := string(files["lakefile.toml"]); strings.Contains(lakefile, "mathlib") || strings.Count(lakefile, "[[lean_lib]]") != 4 {
		t.Errorf("lakefile:\n%s", lakefile)
	}
}

func TestEachSkillIsNamedForItsFolder(t *testing.T) {
	for _, name := range []string{project.SkillState, project.SkillProve} {
		if skill := string(project.Skills()[name+"/SKILL.md"]); !strings.HasPrefix(skill, "---\nname: "+name+"\ndescription: ") {
			t.Errorf("%s starts %.60q", name, skill)
		}
	}
}

func TestPrepareLendsTheImagesPackagesWithoutLettingThemChange(t *testing.T) {
	const library, built = ".lake/packages/mathlib/Mathlib.lean", ".lake/build/lib/lean/Common.trace"
	box := sandboxtest.Start(t, sandboxtest.Open(t, sandboxtest.Settings(t, sandboxtest.Contents{
		Programs: map[string]string{leantest.ImagePath: leantest.Lake(t)},
		Files:    map[string]string{"/opt/flare/project/" + library: "theorems", "/opt/flare/project/" + built: "trace"},
	})))
	if err := project.Prepare(t.Context(), box); err != nil {
		t.Fatal(err)
	}
	for file, text := range leantest.Sample() {
		if err := box.Write(t.Context(), map[string][]byte{string(file): []byte(text)}); err != nil {
			t.Fatal(err)
		}
	}
	for script, succeeds := range map[string]bool{
		"lake build": true, "grep theorems " + library: true, "echo > " + library: false, "grep trace " + built + " && echo > " + built: true,
	} {
		if code, err := box.Run(t.Context(), lean.Command{Args: []string{"sh", "-c", script}}); err != nil || (code == 0) != succeeds {
			t.Errorf("%s: exit %d, %v", script, code, err)
		}
	}
}
