package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/kballard/go-shellquote"

	"flare/milp/testenv"
)

// TestYourOwnPair runs each sh block of the page, in an empty folder with an empty
// home. The text block after it is what it must print, with … for what varies.
func TestYourOwnPair(t *testing.T) {
	shell := testenv.Program(t, "sh")
	testenv.Program(t, "sed")
	page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "your-own-pair.md"))
	if err != nil {
		t.Fatal(err)
	}
	flare, dir := newUser(t).process(), filepath.Join(t.TempDir(), "sites")
	if err := os.Mkdir(dir, 0o750); err != nil {
		t.Fatal(err)
	}
	define := "flare() { " + shellquote.Join(flare.Path) + ` "$@"; }` + "\n"

	var output []byte
	checked := 0
	blocks := regexp.MustCompile("(?s)```(sh|text)\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	for i, block := range blocks {
		if block[1] == "sh" {
			cmd := exec.CommandContext(t.Context(), shell, "-c", define+block[2])
			cmd.Dir, cmd.Env = dir, flare.Env
			if i+1 < len(blocks) && strings.Contains(blocks[i+1][2], "✗ refuted") {
				// The search ends at its finding, however slow the machine is.
				cmd.Env = append(slices.Clip(flare.Env), "FLARE_BUDGET=1h")
			}
			// A verdict may exit with 1 or 3.
			if output, err = cmd.CombinedOutput(); err != nil && cmd.ProcessState.ExitCode() != 1 && cmd.ProcessState.ExitCode() != 3 {
				t.Fatalf("%s: %v\n%s", block[2], err, output)
			}
			continue
		}
		checked++
		rest := strings.Join(strings.Fields(string(output)), " ")
		for part := range strings.SplitSeq(block[2], "…") {
			var found bool
			if _, rest, found = strings.Cut(rest, strings.Join(strings.Fields(part), " ")); !found {
				t.Fatalf("the page shows\n%s\nbut the command printed\n%s", block[2], output)
			}
		}
	}
	if checked < 3 {
		t.Errorf("the page shows only %d outputs", checked)
	}
}
