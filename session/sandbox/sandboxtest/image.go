package sandboxtest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/containerd/errdefs"
	"github.com/docker/docker/api/types/image"
	"github.com/docker/docker/client"
	"github.com/gofrs/flock"

	"flare/milp/testenv"
)

// Contents is what a test image holds beside busybox in /bin, the user "agent",
// and that user's home and working folders. Keys are absolute paths in the image.
type Contents struct {
	// Files maps to a file's text. One that starts with #! is executable.
	Files map[string]string

	// Programs maps to a program on this machine, which brings its libraries.
	Programs map[string]string

	// Trees maps to a folder on this machine. Its files count as unchanged while
	// their sizes and times are. If a program in it needs libraries, list that
	// program in Libraries.
	Trees map[string]string

	// Libraries lists programs on this machine whose libraries alone are wanted.
	Libraries []string

	// Links maps to the target of a symbolic link.
	Links map[string]string

	// Env holds NAME=value. PATH is /usr/local/bin:/usr/bin:/bin unless set here.
	Env []string
}

// Image returns the tag of an image with these contents. The tag is their hash,
// so the image is imported once, whichever test process asks first.
func Image(t testing.TB, contents Contents) string {
	t.Helper()
	host := Host(t)
	files, err := newTree(testenv.Program(t, "busybox"), contents)
	if err != nil {
		t.Fatal(err)
	}
	changes := []string{"ENV PATH=/usr/local/bin:/usr/bin:/bin"}
	for _, pair := range contents.Env {
		name, value, _ := strings.Cut(pair, "=")
		changes = append(changes, "ENV "+name+"="+strconv.Quote(value))
	}
	hash, err := files.hash(changes)
	if err != nil {
		t.Fatal(err)
	}
	tag := "flare-test:" + hash
	lock := flock.New(filepath.Join(os.TempDir(), "flare-test-image-"+hash+".lock"))
	if err := lock.Lock(); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = lock.Unlock() }()
	if err := importOnce(t.Context(), host, tag, files, changes); err != nil {
		t.Fatalf("import %s: %v", tag, err)
	}
	return tag
}

func importOnce(ctx context.Context, host, tag string, files tree, changes []string) error {
	api, err := client.NewClientWithOpts(client.WithHost(host), client.WithAPIVersionNegotiation())
	if err != nil {
		return err
	}
	defer func() { _ = api.Close() }()
	if _, err := api.ImageInspect(ctx, tag); !errdefs.IsNotFound(err) {
		return err
	}
	archive, packer := io.Pipe()
	defer func() { _ = archive.Close() }()
	go func() { packer.CloseWithError(files.pack(packer)) }()
	response, err := api.ImageImport(ctx, image.ImportSource{Source: archive, SourceName: "-"}, tag, image.ImportOptions{Changes: changes})
	if err != nil {
		return err
	}
	defer func() { _ = response.Close() }()
	for decoder := json.NewDecoder(response); ; {
		var message struct{ Error string }
		switch err := decoder.Decode(&message); {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case message.Error != "":
			return fmt.Errorf("the daemon says: %s", message.Error)
		}
	}
}
