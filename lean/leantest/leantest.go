// Package leantest gives tests a stand-in for Lean's toolchain: the program in
// ./lake, which understands no mathematics. See that package for what it models.
package leantest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"flare/lean"
	"flare/lean/project"
	"flare/milp/testenv"
)

// ImagePath is where the stand-in belongs in a test image.
const ImagePath = "/usr/local/bin/lake"

// Sample returns a certificate that passes the check: the skills' example, a
// knapsack with and without a slack variable.
func Sample() lean.Sources {
	skills := project.Skills()
	return lean.Sources{
		lean.FileA:     string(skills[project.SkillState+"/A.lean"]),
		lean.FileB:     string(skills[project.SkillState+"/B.lean"]),
		lean.FileProof: string(skills[project.SkillProve+"/Reformulation.lean"]),
	}
}

// The go command needs these as they were before any test scrubbed them.
var (
	startEnv  = os.Environ()
	startTemp = os.TempDir()
)

var built struct {
	sync.Once
	path string
	err  error
}

// Lake returns the path of the stand-in, a static program. All the tests of one
// checkout share the file, which the go command rebuilds only when it is stale.
func Lake(t testing.TB) string {
	t.Helper()
	root := testenv.Root(t)
	built.Do(func() { built.path, built.err = build(root) })
	if built.err != nil {
		t.Fatalf("build the stand-in lake: %v", built.err)
	}
	return built.path
}

func build(root string) (string, error) {
	program, err := exec.LookPath("go")
	if err != nil {
		return "", err
	}
	dir := filepath.Join(startTemp, fmt.Sprintf("flare-leantest-%d-%.12s", os.Getuid(), lean.Hash(root)))
	cmd := exec.Command(program, "build", "-buildvcs=false", "-ldflags=-s", "-o", dir+string(filepath.Separator), "./lean/leantest/lake")
	cmd.Dir, cmd.Env = root, append(startEnv[:len(startEnv):len(startEnv)], "CGO_ENABLED=0")
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, output)
	}
	return exec.LookPath(filepath.Join(dir, "lake"))
}

// Project returns a folder that passes for a user's Lake project with a built
// Mathlib, and a getenv whose PATH leads to the stand-in and to no other lake.
func Project(t testing.TB) (dir string, getenv func(name string) string) {
	t.Helper()
	dir = t.TempDir()
	testenv.WriteFile(t, filepath.Join(dir, "lean-toolchain"), string(project.Files()["lean-toolchain"]))
	testenv.WriteFile(t, filepath.Join(dir, ".lake/packages/mathlib/.lake/build/lib/lean/Mathlib/Tactic.olean"), "")
	env := map[string]string{"PATH": filepath.Dir(Lake(t))}
	return dir, func(name string) string { return env[name] }
}
