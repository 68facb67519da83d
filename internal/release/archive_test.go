package main

import (
	"archive/zip"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"testing/fstest"
	"time"

	"flare/milp/testenv"
)

func TestArchivesUnpackAndMatchTheirChecksums(t *testing.T) {
	dir, names := t.TempDir(), []string{"flare_1.tar.gz", "flare_1.zip"}
	files := fstest.MapFS{"flare": {Data: []byte("#!/bin/sh\necho unpacked\n")}, "man/flare.1": {Data: []byte(".TH")}}
	for _, name := range names {
		if err := writeArchive(filepath.Join(dir, name), "flare_1", files, time.Unix(1e9, 0)); err != nil {
			t.Fatal(err)
		}
	}
	sums, err := checksums(dir, names)
	if err != nil {
		t.Fatal(err)
	}
	testenv.WriteFile(t, filepath.Join(dir, "checksums.txt"), sums)
	testenv.Program(t, "sha256sum")
	unpack := exec.Command(testenv.Program(t, "sh"), "-ec", "sha256sum --check --quiet checksums.txt; tar xzf flare_1.tar.gz; flare_1/flare")
	unpack.Dir, unpack.Env = dir, []string{"PATH=" + os.Getenv("PATH")}
	if out, err := unpack.CombinedOutput(); err != nil || string(out) != "unpacked\n" {
		t.Errorf("%v\n%s", err, out)
	}

	zipped, err := zip.OpenReader(filepath.Join(dir, "flare_1.zip"))
	if err != nil {
		t.Fatal(err)
	}
	defer zipped.Close() //nolint:errcheck // only read
	if page, err := fs.ReadFile(zipped, "flare_1/man/flare.1"); string(page) != ".TH" {
		t.Errorf("the zip's page is %q, %v", page, err)
	}
}
