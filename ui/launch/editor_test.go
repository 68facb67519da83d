//go:build unix

package launch_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"flare/ui/launch"
)

func TestEachEditorOpensAtTheCursor(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"vim", "nano", "code", "hx", "my editor"} {
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o755); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", dir)
	for setting, want := range map[string]string{
		"vim -u 'a b'": "vim|-u|a b|+12|f.lean",
		"nano":         "nano|+12,5|f.lean",
		"code":         "code|--wait|--goto|f.lean:12:5",
		"code -w":      "code|-w|--goto|f.lean:12:5",
		"hx":           "hx|f.lean:12:5",
		"my editor":    "my editor|+12|f.lean",
		"absent":       `the editor "absent" is not installed: set $EDITOR to yours`,
	} {
		env := map[string]string{"VISUAL": setting, "EDITOR": "ignored"}
		cmd, err := launch.Editor(func(name string) string { return env[name] }, "f.lean", 12, 5)
		if err != nil && err.Error() != want || err == nil && strings.Join(cmd.Args, "|") != want {
			t.Errorf("%q gives %v, %v; want %s", setting, cmd, err, want)
		}
	}
}
