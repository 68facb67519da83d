// Package download fetches FormulationBench and unpacks it, whole or not at all.
package download

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"time"

	"flare/dataset"
)

// URL is the address of the release's archive.
const URL = "https://github.com/henryrobbins/formulation-bench/releases/download/" + dataset.BenchRelease + "/dataset.tar.gz"

// stallLimit is how long a server may send nothing.
const stallLimit = time.Minute

// Progress hears of the bytes received so far. total is -1 if it is not known.
type Progress func(received, total int64)

// Fetch downloads the archive at url and puts its "dataset" folder at dir. What
// was at dir is replaced only once the new dataset is complete and loads.
func Fetch(ctx context.Context, url, dir string, progress Progress) error {
	if err := os.MkdirAll(filepath.Dir(dir), 0o755); err != nil {
		return err
	}
	// Beside dir, so that the last step is a rename within one file system.
	staging, err := os.MkdirTemp(filepath.Dir(dir), ".download-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(staging) //nolint:errcheck // at worst a hidden folder stays

	if err := receive(ctx, url, staging, progress); err != nil {
		return fmt.Errorf("%s: %w", url, err)
	}
	unpacked := filepath.Join(staging, topFolder)
	if _, err := dataset.Load(unpacked); err != nil {
		return fmt.Errorf("%s: the archive holds no usable dataset: %w", url, err)
	}
	return replace(dir, unpacked, filepath.Join(staging, "previous"))
}

func receive(ctx context.Context, url, dir string, progress Progress) (err error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stall := time.AfterFunc(stallLimit, func() { cancel(fmt.Errorf("the server sent nothing for %v", stallLimit)) })
	defer stall.Stop()
	defer func() {
		if err != nil && ctx.Err() != nil {
			err = context.Cause(ctx)
		}
	}()

	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return err
	}
	request.Header.Set("Accept-Encoding", "identity") // the archive is compressed already
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return errors.Unwrap(err) // its wrapper repeats the address
	}
	defer func() { _ = response.Body.Close() }() // only read from
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("the server answered %s", response.Status)
	}
	body := &countingReader{reader: response.Body, report: func(received int64) {
		stall.Reset(stallLimit)
		progress(received, response.ContentLength)
	}}
	return unpack(body, dir, releaseLimits)
}

type countingReader struct {
	reader   io.Reader
	received int64
	report   func(received int64)
}

func (c *countingReader) Read(buffer []byte) (int, error) {
	n, err := c.reader.Read(buffer)
	c.received += int64(n)
	c.report(c.received)
	return n, err
}

// replace moves fresh to dir. What was there goes to aside, and back if that fails.
func replace(dir, fresh, aside string) error {
	if err := os.Rename(dir, aside); errors.Is(err, fs.ErrNotExist) {
		return os.Rename(fresh, dir)
	} else if err != nil {
		return err
	}
	if err := os.Rename(fresh, dir); err != nil {
		return errors.Join(err, os.Rename(aside, dir))
	}
	return nil
}
