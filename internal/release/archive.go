package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"
)

// member is a file in an archive. It holds nothing of the machine that packed it.
type member struct {
	name    string
	mode    fs.FileMode
	content []byte
}

// writeArchive packs files under one folder, as a zip or a tar.gz by the extension of target.
func writeArchive(target, folder string, files fs.FS, date time.Time) error {
	var members []member
	err := fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		m := member{name: path.Join(folder, name), mode: 0o644}
		if strings.TrimSuffix(name, ".exe") == "flare" {
			m.mode = 0o755
		}
		m.content, err = fs.ReadFile(files, name)
		members = append(members, m)
		return err
	})
	if err != nil {
		return err
	}
	pack := packTar
	if filepath.Ext(target) == ".zip" {
		pack = packZip
	}
	var packed bytes.Buffer
	if err := pack(&packed, members, date); err != nil {
		return err
	}
	return os.WriteFile(target, packed.Bytes(), 0o644)
}

func packTar(out io.Writer, members []member, date time.Time) error {
	compressed := gzip.NewWriter(out)
	archive := tar.NewWriter(compressed)
	for _, m := range members {
		if err := archive.WriteHeader(&tar.Header{Name: m.name, Mode: int64(m.mode), Size: int64(len(m.content)), ModTime: date}); err != nil {
			return err
		}
		if _, err := archive.Write(m.content); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), compressed.Close())
}

func packZip(out io.Writer, members []member, date time.Time) error {
	archive := zip.NewWriter(out)
	for _, m := range members {
		header := &zip.FileHeader{Name: m.name, Method: zip.Deflate, Modified: date}
		header.SetMode(m.mode)
		file, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := file.Write(m.content); err != nil {
			return err
		}
	}
	return archive.Close()
}

// checksums lists files of a folder as `sha256sum --check` reads them.
func checksums(dir string, names []string) (string, error) {
	var list strings.Builder
	for _, name := range names {
		content, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			return "", err
		}
		fmt.Fprintf(&list, "%x  %s\n", sha256.Sum256(content), name)
	}
	return list.String(), nil
}
