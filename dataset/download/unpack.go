package download

import (
	"archive/tar"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// topFolder holds all of the archive.
const topFolder = "dataset"

type limits struct {
	bytes   int64 // when unpacked
	entries int
}

// releaseLimits are some fifty times what the release needs.
var releaseLimits = limits{bytes: 512 << 20, entries: 50_000}

// unpack writes the files of a .tar.gz into dir. It makes no links, so no later
// entry can be led outside.
func unpack(archive io.Reader, dir string, limit limits) error {
	unzipped, err := gzip.NewReader(archive)
	if err != nil {
		return fmt.Errorf("this is not a .tar.gz archive: %w", err)
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close() //nolint:errcheck // each file is closed on its own

	stream := &io.LimitedReader{R: unzipped, N: limit.bytes}
	entries := tar.NewReader(stream)
	room := limit.bytes // counted apart from the stream, as a sparse file is larger than its record
	for count := 0; ; count++ {
		header, err := entries.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return damaged(err)
		}
		if room -= header.Size; room < 0 || count == limit.entries {
			return fmt.Errorf("the archive is beyond the limit of %d MiB and %d entries", limit.bytes>>20, limit.entries)
		}
		if err := writeEntry(root, header, entries); err != nil {
			return err
		}
	}
	// gzip's checksum comes after the last entry.
	if _, err := io.Copy(io.Discard, stream); err != nil || stream.N == 0 {
		return damaged(cmp.Or(err, io.ErrUnexpectedEOF))
	}
	return nil
}

func damaged(cause error) error {
	return fmt.Errorf("the archive is damaged or cut short: %w", cause)
}

func writeEntry(root *os.Root, header *tar.Header, content io.Reader) error {
	if header.Typeflag != tar.TypeReg {
		return nil
	}
	name := path.Clean(header.Name)
	if !strings.HasPrefix(name, topFolder+"/") || strings.Contains(name, `\`) || !filepath.IsLocal(name) {
		return fmt.Errorf("the archive's entry %q lies outside its %s folder", header.Name, topFolder)
	}
	if err := root.MkdirAll(path.Dir(name), 0o755); err != nil {
		return err
	}
	file, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o644)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, content)
	if _, onDisk := errors.AsType[*os.PathError](err); err != nil && !onDisk {
		err = damaged(err)
	}
	return errors.Join(err, file.Close())
}
