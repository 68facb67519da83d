// Package testenv finds what tests need beyond Go. It sits in the lowest layer
// so that the tests of every package can import it.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/aymanbagabas/go-udiff"
)

// Missing skips a test for want of something that CI must have, and so fails it
// there. A benchmark or a sweep fails anywhere: someone asked for its figure, and
// "ok" would read as one.
func Missing(t testing.TB, why string) {
	t.Helper()
	if os.Getenv("FLARE_CI") != "" {
		t.Fatalf("CI may not skip this test: %s", why)
	}
	if _, isBenchmark := t.(*testing.B); isBenchmark || os.Getenv("FLARE_TEST_SWEEP") != "" {
		t.Fatalf("nothing was measured: %s", why)
	}
	t.Skip(why)
}

// startDir is read before any test can change directory.
var startDir, _ = os.Getwd()

// Root returns the folder that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	for dir := startDir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatalf("no go.mod above %s", startDir)
	return ""
}

// Fixture returns a path within the project's testdata.
func Fixture(t testing.TB, path ...string) string {
	t.Helper()
	return filepath.Join(Root(t), "testdata", filepath.Join(path...))
}

// Shared returns a path within the folder beside the project that holds other
// projects' files, which flare does not ship.
func Shared(t testing.TB, path ...string) string {
	t.Helper()
	full := SharedPath(t, path...)
	if _, err := os.Stat(full); err != nil {
		Missing(t, "needs another project's files at "+full+": docs/architecture.md says where they come from")
	}
	return full
}

// SharedPath is Shared for a path that need not exist.
func SharedPath(t testing.TB, path ...string) string {
	t.Helper()
	return filepath.Join(filepath.Dir(Root(t)), "shared", filepath.Join(path...))
}

// Program returns the path of an installed program.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, "needs "+name+" on PATH")
	}
	return path
}

// Venv returns the path of a program, such as "python", in the virtual
// environment that .ci/make-venvs makes from .ci/venvs/<name>.txt.
func Venv(t testing.TB, name, program string) string {
	t.Helper()
	folder := os.Getenv("FLARE_TEST_VENVS")
	path := filepath.Join(folder, name, "bin", program)
	if _, err := os.Stat(path); folder == "" || err != nil {
		Missing(t, "needs "+program+" of the virtual environment "+name+": run `.ci/make-venvs FOLDER`, and set FLARE_TEST_VENVS to FOLDER")
	}
	return path
}

// Release returns the dataset folder of FormulationBench's full release. Tests
// of it are opt-in, because it has to be downloaded.
func Release(t testing.TB) string {
	t.Helper()
	dir := os.Getenv("FLARE_TEST_RELEASE")
	if dir == "" {
		const why = "needs FormulationBench's full release: run `go run . dataset download`, or set FLARE_TEST_RELEASE to its folder"
		if _, isBenchmark := t.(*testing.B); isBenchmark {
			t.Fatal(why)
		}
		t.Skip(why)
	}
	return dir
}

// Golden compares got with testdata/<name>. With FLARE_UPDATE=1 it writes the
// file instead.
func Golden(t testing.TB, name, got string) {
	t.Helper()
	path := filepath.Join(Root(t), "testdata", filepath.FromSlash(name))
	if os.Getenv("FLARE_UPDATE") != "" {
		WriteFile(t, path, got)
		return
	}
	want, err := os.ReadFile(path)
	if err != nil {
		t.Fatalf("%v: run the test with FLARE_UPDATE=1 to write it", err)
	}
	if got != string(want) {
		t.Errorf("%s differs; if that is right, run the test with FLARE_UPDATE=1:\n%s", name, udiff.Unified("want", "got", string(want), got))
	}
}

// WriteFile writes a file and the folders that it needs.
func WriteFile(t testing.TB, path, content string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
}
