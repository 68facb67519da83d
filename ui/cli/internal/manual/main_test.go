package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCommandsGetPagesAndShellsGetCompletions(t *testing.T) {
	dir := t.TempDir()
	if err := write(dir, "1.2.3"); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"man/flare.1": "flare 1.2.3", "man/flare-verify.1": "--claim", "man/flare-dataset-download.1": "FormulationBench",
		"completions/flare.bash": "__start_flare", "completions/_flare": "#compdef flare", "completions/flare.fish": "complete -c flare",
	} {
		if content, err := os.ReadFile(filepath.Join(dir, name)); !strings.Contains(string(content), want) {
			t.Errorf("%s lacks %q: %v", name, want, err)
		}
	}
}
