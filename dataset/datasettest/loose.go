package datasettest

import (
	"path/filepath"
	"testing"

	"flare/dataset"
	"flare/milp/testenv"
)

// Loose reads the pair in two files, with the map.json beside them if there is one.
func Loose(t testing.TB, a, b string) *dataset.Claim {
	t.Helper()
	files := dataset.Files{A: a, B: b}
	if maps, _ := filepath.Glob(filepath.Join(filepath.Dir(a), "map.json")); len(maps) > 0 {
		files.Map = maps[0]
	}
	d, err := dataset.Loose(files)
	if err != nil {
		t.Fatal(err)
	}
	return ClaimOf(t, d, d.Pairs[0].ID)
}

// Written reads the pair of two texts, as files whose names end in the extension.
func Written(t testing.TB, extension, a, b string) *dataset.Claim {
	t.Helper()
	dir := t.TempDir()
	pathA, pathB := filepath.Join(dir, "a."+extension), filepath.Join(dir, "b."+extension)
	testenv.WriteFile(t, pathA, a)
	testenv.WriteFile(t, pathB, b)
	return Loose(t, pathA, pathB)
}
