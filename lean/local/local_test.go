package local

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"flare/lean"
	"flare/lean/leantest"
	"flare/milp/testenv"
)

// open gives a workspace that also has a shell, on a machine that has a key.
func open(t *testing.T) (workspace *Workspace, project string) {
	t.Helper()
	project, getenv := leantest.Project(t)
	testenv.WriteFile(t, filepath.Join(builtModules(filepath.Join(project, ".lake/packages/mathlib")), "Common.olean"), "")
	path := getenv("PATH") + string(os.PathListSeparator) + filepath.Dir(testenv.Program(t, "sh"))
	t.Setenv("ANTHROPIC_API_KEY", "dummy-key")
	workspace, err := Open(t.Context(), project, func(name string) string {
		return map[string]string{"PATH": path, "HOME": "/home/someone", "ANTHROPIC_API_KEY": "dummy-key"}[name]
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := workspace.Close(); err != nil {
			t.Error(err)
		}
		if _, err := os.Stat(workspace.Dir()); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("the folder is left: %v", err)
		}
	})
	return workspace, project
}

func shell(t *testing.T, workspace *Workspace, script string) (output string, code int) {
	t.Helper()
	var stdout strings.Builder
	code, err := workspace.Run(t.Context(), lean.Command{Args: []string{"sh", "-c", script}, Stdout: &stdout})
	if err != nil {
		t.Fatal(err)
	}
	return stdout.String(), code
}

func TestCommandsSeeMathlibButNoKeyAndNoHome(t *testing.T) {
	workspace, project := open(t)
	env, _ := shell(t, workspace, "env")
	if strings.Contains(env, "dummy-key") || strings.Contains(env, "\nHOME=/home/someone") ||
		!strings.Contains(env, "LEAN_PATH="+filepath.Join(project, ".lake/packages/mathlib/.lake/build/lib/lean")+"\n") ||
		!strings.Contains(env, "ELAN_HOME=/home/someone/.elan\n") {
		t.Errorf("the environment is\n%s", env)
	}
	// Lake must know of no package, and Lean must not write through a link.
	if links, _ := shell(t, workspace, "find . -type l; grep -l mathlib *"); links != "./.lake/build/lib/lean/Mathlib\n" {
		t.Errorf("the user's project is reached through\n%s", links)
	}
}

func TestReadTakesOnlyRegularFiles(t *testing.T) {
	workspace, _ := open(t)
	shell(t, workspace, "mkdir d; printf 12345 > d/f; ln -s d/f link; ln -s d folder; mkfifo pipe")
	for path, want := range map[string]error{
		"link": lean.ErrNotRegular, "folder/f": lean.ErrNotRegular, "pipe": lean.ErrNotRegular, "d": lean.ErrNotRegular,
		"none": fs.ErrNotExist, "d/f": lean.ErrTooLarge,
	} {
		if _, err := workspace.Read(t.Context(), path, 4); !errors.Is(err, want) {
			t.Errorf("%s: %v, want %v", path, err, want)
		}
	}
	if err := workspace.Write(t.Context(), map[string][]byte{"link": []byte("new")}); err != nil {
		t.Fatal(err)
	}
	if got, err := workspace.Read(t.Context(), "d/f", 5); string(got) != "12345" {
		t.Errorf("a write went through a link: %q, %v", got, err)
	}
	if err := workspace.Write(t.Context(), map[string][]byte{"../out": nil}); err == nil {
		t.Error("a write left the folder")
	}
}

func TestRunReportsHowACommandEnded(t *testing.T) {
	workspace, _ := open(t)
	for script, want := range map[string]int{"exit 3": 3, "kill -9 $$": 137} {
		if _, code := shell(t, workspace, script); code != want {
			t.Errorf("%s: %d", script, code)
		}
	}
	if _, err := workspace.Run(t.Context(), lean.Command{Args: []string{"no-such-program"}}); !errors.Is(err, exec.ErrNotFound) {
		t.Errorf("got %v", err)
	}
	silent, keptOpen := io.Pipe()
	defer func() { _ = keptOpen.Close() }()
	if code, err := workspace.Run(t.Context(), lean.Command{Args: []string{"lake", "--version"}, Stdin: silent}); code != 0 || err != nil {
		t.Errorf("with its input still open: %d, %v", code, err)
	}
}

func TestACancelEndsACommandsChildren(t *testing.T) {
	workspace, _ := open(t)
	shell(t, workspace, "mkfifo pipe")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	ended := make(chan error)
	go func() {
		_, err := workspace.Run(ctx, lean.Command{Args: []string{"sh", "-c", "sleep 3600 > pipe & wait"}})
		ended <- err
	}()
	pipe, err := os.Open(filepath.Join(workspace.Dir(), "pipe"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = pipe.Close() }()
	cancel()
	// The pipe ends only when the child that holds it does.
	if _, err := io.ReadAll(pipe); err != nil || !errors.Is(<-ended, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestFindSaysWhatAProjectLacks(t *testing.T) {
	project, getenv := leantest.Project(t)
	unbuilt := t.TempDir()
	testenv.WriteFile(t, filepath.Join(unbuilt, "lean-toolchain"), "leanprover/lean4:v4.28.0")
	for _, c := range []struct {
		dir    string
		getenv func(string) string
		want   string
	}{
		{t.TempDir(), getenv, "no lean-toolchain"},
		{unbuilt, getenv, "lake exe cache get"},
		{project, func(string) string { return "" }, "install Lean"},
	} {
		if _, err := Find(c.dir, c.getenv); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestIDFollowsTheToolchain(t *testing.T) {
	project, getenv := leantest.Project(t)
	id := func() string {
		toolchain, err := Find(project, getenv)
		if err != nil {
			t.Fatal(err)
		}
		return toolchain.ID()
	}
	first, again := id(), id()
	testenv.WriteFile(t, filepath.Join(project, "lean-toolchain"), "leanprover/lean4:v4.29.0")
	if first != again || first == id() {
		t.Errorf("ids: %s, %s, then %s", first, again, id())
	}
}
