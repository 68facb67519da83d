package download

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"flare/milp/testenv"
)

type entry struct {
	header  tar.Header
	content string
}

func file(name, content string) entry {
	return entry{tar.Header{Typeflag: tar.TypeReg, Name: name, Size: int64(len(content))}, content}
}

var manifest = file("dataset/dataset.json", `{"problems": [1]}`)

func archive(t *testing.T, entries ...entry) []byte {
	t.Helper()
	var out bytes.Buffer
	zipped := gzip.NewWriter(&out)
	writer := tar.NewWriter(zipped)
	for _, e := range entries {
		if err := writer.WriteHeader(&e.header); err != nil {
			t.Fatal(err)
		}
		if _, err := writer.Write([]byte(e.content)); err != nil {
			t.Fatal(err)
		}
	}
	if err := errors.Join(writer.Close(), zipped.Close()); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func sending(body []byte, length int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", strconv.Itoa(length))
		_, _ = w.Write(body)
	}
}

func whole(body []byte) http.HandlerFunc { return sending(body, len(body)) }

func filesIn(t *testing.T, dir string) []string {
	t.Helper()
	var names []string
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && (!entry.IsDir() || strings.Contains(name, ".download")) {
			names = append(names, name)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return names
}

func TestFetchReplacesTheOldCopy(t *testing.T) {
	cache := t.TempDir()
	testenv.WriteFile(t, filepath.Join(cache, "v/dataset/old.txt"), "old")
	body := archive(t,
		entry{header: tar.Header{Typeflag: tar.TypeXGlobalHeader, PAXRecords: map[string]string{"comment": "as git archive writes"}}},
		entry{header: tar.Header{Typeflag: tar.TypeSymlink, Name: "dataset/link", Linkname: cache}},
		file("dataset/link/notes.md", "stays inside"), manifest)
	var received, total int64
	err := Fetch(t.Context(), serve(t, whole(body)), filepath.Join(cache, "v/dataset"), func(r, all int64) { received, total = r, all })
	if err != nil {
		t.Fatal(err)
	}
	if got, want := filesIn(t, cache), []string{"v/dataset/dataset.json", "v/dataset/link/notes.md"}; !slices.Equal(got, want) {
		t.Errorf("files = %v, want %v", got, want)
	}
	if received != int64(len(body)) || total != received {
		t.Errorf("progress ended at %d of %d, want %d", received, total, len(body))
	}
}

func TestABrokenDownloadChangesNothing(t *testing.T) {
	good := archive(t, manifest, file("dataset/a.txt", "text"))
	badSum := slices.Clone(good)
	badSum[len(badSum)-6] ^= 1
	for name, c := range map[string]struct {
		handler http.HandlerFunc
		want    string
	}{
		"not found":      {http.NotFound, "404"},
		"a login page":   {whole([]byte("<html>Please log in</html>")), "not a .tar.gz"},
		"connection cut": {sending(good[:len(good)/2], len(good)), "cut short"},
		"trailer cut":    {whole(good[:len(good)-4]), "cut short"},
		"bad checksum":   {whole(badSum), "damaged"},
		"no manifest":    {whole(archive(t, file("dataset/a.txt", ""))), "no usable dataset"},
		"parent folder":  {whole(archive(t, manifest, file("dataset/../../out.txt", ""))), "outside"},
		"absolute":       {whole(archive(t, manifest, file(filepath.Join(t.TempDir(), "out.txt"), ""))), "outside"},
		"backslashes":    {whole(archive(t, manifest, file(`dataset/..\..\out.txt`, ""))), "outside"},
	} {
		t.Run(name, func(t *testing.T) {
			cache := t.TempDir()
			testenv.WriteFile(t, filepath.Join(cache, "v/dataset/old.txt"), "old")
			err := Fetch(t.Context(), serve(t, c.handler), filepath.Join(cache, "v/dataset"), func(_, _ int64) {})
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("error = %v, want %q in it", err, c.want)
			}
			if got := filesIn(t, cache); !slices.Equal(got, []string{"v/dataset/old.txt"}) {
				t.Errorf("files = %v, want only the old one", got)
			}
		})
	}
}

func TestCancelLeavesNothing(t *testing.T) {
	body := archive(t, manifest)
	url := serve(t, func(w http.ResponseWriter, r *http.Request) {
		_, _ = w.Write(body[:20])
		w.(http.Flusher).Flush()
		<-r.Context().Done()
	})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	cache := t.TempDir()
	if err := Fetch(ctx, url, filepath.Join(cache, "dataset"), func(_, _ int64) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v, want a cancellation", err)
	}
	if got := filesIn(t, cache); got != nil {
		t.Errorf("left behind: %v", got)
	}
}

func TestLimits(t *testing.T) {
	body := archive(t, manifest, file("dataset/large", strings.Repeat("0", 1<<20)))
	for _, limit := range []limits{{bytes: 1 << 19, entries: 10}, {bytes: 1 << 21, entries: 1}} {
		if err := unpack(bytes.NewReader(body), t.TempDir(), limit); err == nil || !strings.Contains(err.Error(), "beyond the limit") {
			t.Errorf("%+v: error = %v", limit, err)
		}
	}
}
