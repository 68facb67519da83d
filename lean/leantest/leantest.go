// Package leantest gives tests a stand-in for Lean's toolchain: the program in
// ./lake, which understands no mathematics. See that package for what it models.
package leantest

import (
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/gofrs/flock"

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

// builds maps a main package to the func() (string, error) that builds it once.
var builds sync.Map

// Lake returns the path of the stand-in, a static program.
func Lake(t testing.TB) string {
	t.Helper()
	return Build(t, "./lean/leantest/lake")
}

// Build returns the path of a static program, alone in its folder, made from a
// main package such as "./lean/leantest/lake". All the tests of one checkout
// share the file, which the go command rebuilds only when it is stale.
func Build(t testing.TB, pkg string) string {
	t.Helper()
	root := testenv.Root(t)
	once, _ := builds.LoadOrStore(pkg, sync.OnceValues(func() (string, error) { return build(root, pkg) }))
	program, err := once.(func() (string, error))()
	if err != nil {
		t.Fatalf("build %s: %v", pkg, err)
	}
	return program
}

func build(root, pkg string) (string, error) {
	dir := filepath.Join(startTemp, fmt.Sprintf("flare-test-%d-%.12s", os.Getuid(), lean.Hash(root+pkg)))
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	// Packages are tested in parallel, and none may run a half-written program.
	lock := flock.New(dir + ".lock")
	if err := lock.Lock(); err != nil {
		return "", err
	}
	defer func() { _ = lock.Close() }()
	cmd := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s", "-o", dir, pkg)
	cmd.Dir, cmd.Env = root, slices.Concat(startEnv, []string{"CGO_ENABLED=0"})
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, output)
	}
	return exec.LookPath(filepath.Join(dir, path.Base(pkg)))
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
