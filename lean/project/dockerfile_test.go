package project

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"flare/milp/testenv"
)

func TestTheBuildFailsOnAnIncompleteCache(t *testing.T) {
	if !strings.Contains(Dockerfile(), fetchMathlib) || !strings.Contains(Dockerfile(), "leanclient==0.13.2") {
		t.Error("the Dockerfile does not fetch Mathlib with care, or does not pin leanclient")
	}
	for lake, passes := range map[string]bool{
		"echo Unpacked": true,
		"echo 'Warning: some files were not found in the cache.' >&2": false,
		"exit 1": false,
	} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "lake"), []byte("#!/bin/sh\n"+lake), 0o755); err != nil {
			t.Fatal(err)
		}
		step := exec.CommandContext(t.Context(), testenv.Program(t, "sh"), "-c", fetchMathlib)
		step.Dir, step.Env = dir, []string{"PATH=" + dir + ":/usr/bin:/bin"}
		if output, err := step.CombinedOutput(); (err == nil) != passes {
			t.Errorf("with a lake that does %q: %v\n%s", lake, err, output)
		}
	}
}
