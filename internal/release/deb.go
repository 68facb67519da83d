package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

const debConfig = "internal/release/nfpm.yaml"

func (r *release) buildDeb(processor, stage string) error {
	pages, err := filepath.Glob(filepath.Join(stage, "man", "*.1"))
	for _, page := range pages {
		err = errors.Join(err, compress(page))
	}
	if err != nil {
		return err
	}
	name := fmt.Sprintf("flare-milp_%s_%s.deb", r.version, processor)
	r.files = append(r.files, name)
	env := []string{"FLARE_VERSION=" + r.version, "FLARE_ARCH=" + processor, "FLARE_STAGE=" + stage}
	_, err = r.run(env, "go", "run", nfpm, "package", "--config", debConfig, "--target", filepath.Join(r.out, name))
	return err
}

// compress writes path.gz, as Debian keeps man pages.
func compress(path string) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, err = writer.Write(content)
	return errors.Join(err, writer.Close(), os.WriteFile(path+".gz", packed.Bytes(), 0o644))
}
