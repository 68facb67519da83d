package launch

import (
	"cmp"
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"
)

// Editor returns the command that opens a file in the user's editor, at a line
// and a column that count from 1.
func Editor(getenv func(string) string, path string, line, column int) (*exec.Cmd, error) {
	fallback := "vi"
	setting := cmp.Or(strings.TrimSpace(getenv("VISUAL")), strings.TrimSpace(getenv("EDITOR")))
	if runtime.GOOS == "windows" {
		fallback, setting = "notepad", strings.ReplaceAll(setting, `\`, "/")
	}
	words, err := shellquote.Split(cmp.Or(setting, fallback))
	if _, notAPath := exec.LookPath(setting); notAPath == nil {
		words, err = []string{setting}, nil // it may have spaces
	}
	if err != nil || len(words) == 0 {
		return nil, fmt.Errorf("cannot read the editor's command %q: mend the quotes in $VISUAL or $EDITOR", setting)
	}
	if _, err := exec.LookPath(words[0]); err != nil {
		return nil, fmt.Errorf("the editor %q is not installed: set $EDITOR to yours", words[0])
	}
	place := fmt.Sprintf("%s:%d:%d", path, line, column)
	waiting := func(args ...string) []string {
		if slices.Contains(words, "--wait") || slices.Contains(words, "-w") {
			return args
		}
		return append([]string{"--wait"}, args...)
	}
	var args []string
	switch strings.TrimSuffix(strings.TrimSuffix(filepath.Base(words[0]), ".exe"), ".cmd") {
	case "code", "code-insiders", "codium", "cursor":
		args = waiting("--goto", place)
	case "subl", "zed":
		args = waiting(place)
	case "hx", "helix":
		args = []string{place}
	case "emacs", "emacsclient", "kak", "micro":
		args = []string{fmt.Sprintf("+%d:%d", line, column), path}
	case "nano":
		args = []string{fmt.Sprintf("+%d,%d", line, column), path}
	case "notepad":
		args = []string{path}
	default:
		args = []string{fmt.Sprintf("+%d", line), path}
	}
	return exec.Command(words[0], append(words[1:], args...)...), nil
}
