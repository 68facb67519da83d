//go:build unix

package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"flare/milp/testenv"
)

// TestEveryCommandOfTheReadmeRuns runs them in order, in a git repository that holds
// the examples. A command that the table below lacks fails the test.
func TestEveryCommandOfTheReadmeRuns(t *testing.T) {
	root, dir := testenv.Root(t), t.TempDir()
	readme := mustRead(t, filepath.Join(root, "README.md"))
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(root, "examples"))); err != nil {
		t.Fatal(err)
	}
	gate := mustRead(t, filepath.Join(root, ".ci", "run"))
	t.Chdir(dir)
	u := newUser(t)
	u.env["FLARE_BUDGET"] = "1m" // a search ends at its finding, and the machine may be slow

	shown := regexp.MustCompile("(?s)```text\n(.*?)```").FindStringSubmatch(readme)[1]
	checks := map[string]func(t *testing.T, args []string){
		"verify examples/old.py examples/new.py": func(t *testing.T, args []string) {
			u.flare(args...).expect(t, 1, strings.TrimSpace(shown))
		},
		"": func(t *testing.T, _ []string) {
			onTerminal(t, u.process()).press("", "p1/a_b").press("?", "quit").press("?", "").quit()
		},
		"go test ./...": func(t *testing.T, _ []string) {
			if !regexp.MustCompile(`go test .*\./\.\.\.`).MatchString(gate) {
				t.Error("CI does not run it")
			}
		},
		"verify examples/old.py examples/ported.py": func(t *testing.T, args []string) { u.flare(args...).expect(t, 0, "proved") },
		"check latest": func(t *testing.T, args []string) { u.flare(args...).expect(t, 0, "The certificate holds") },
		"verify examples/old.py --against HEAD": func(t *testing.T, args []string) {
			commitAll(t, u)
			testenv.WriteFile(t, "examples/old.py", mustRead(t, "examples/old.py")+"# reviewed\n")
			u.flare(args...).expect(t, 0, "proved")
		},
		"verify examples/old.py examples/new.py --python": func(t *testing.T, args []string) {
			t.Setenv("PATH", filepath.Dir(testenv.Venv(t, "modeling", "python3"))+":"+os.Getenv("PATH"))
			u.env["PATH"] = os.Getenv("PATH")
			u.flare(args...).expect(t, 1, "The optimum changes")
		},
		"dataset download": func(t *testing.T, args []string) {
			onTerminal(t, u.process(append(args, "--url", serveDataset(t, u)+"/dataset.tar.gz")...)).press("", "█").press("", "Got 1 pair").wait()
		},
		"doctor": func(t *testing.T, args []string) { u.flare(args...).expect(t, 1, "docker") },
	}
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(readme, -1) {
		for line := range strings.Lines(block[1]) {
			command, _, _ := strings.Cut(line, "#")
			command = strings.TrimSpace(regexp.MustCompile(`^(flare|go run \.)`).ReplaceAllString(command, ""))
			check, known := checks[command]
			if !known {
				t.Fatalf("no test runs the README's %q", line)
			}
			t.Run(command, func(t *testing.T) { check(t, strings.Fields(command)) })
		}
	}
}

func commitAll(t *testing.T, u *user) {
	t.Helper()
	for _, args := range []string{"init", "add .", "-c user.name=flare -c user.email=flare@example.com commit -m examples"} {
		git := exec.CommandContext(t.Context(), testenv.Program(t, "git"), strings.Fields(args)...)
		git.Env = []string{"HOME=" + u.env["HOME"]}
		if output, err := git.CombinedOutput(); err != nil {
			t.Fatalf("git %s: %v\n%s", args, err, output)
		}
	}
}
