package dataset

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"flare/dataset/textfile"
	"flare/internal/modelfile"
)

// ErrNewFile means that a git revision exists, and does not have the file.
var ErrNewFile = errors.New("there is nothing to compare it with")

// gitLimit is long enough for a partial clone to fetch the file.
const gitLimit = 2 * time.Minute

// revisionName makes a part of a pair's id from a revision such as origin/main.
func revisionName(revision string) string {
	return strings.Map(func(char rune) rune {
		if unicode.IsLetter(char) || unicode.IsDigit(char) || strings.ContainsRune("~^.", char) {
			return char
		}
		return '-'
	}, revision)
}

// fromGit reads a formulation as its revision has it. The files beside it, such
// as its data, are read as they are now.
func (s side) fromGit(read reader) (Formulation, error) {
	content, err := gitShow(s.revision, s.path)
	if err != nil {
		return Formulation{}, err
	}
	old := s
	old.path, old.revision = s.revision+":"+s.path, ""
	if kind := kindOf(s.path); kind.IsModelFile() {
		text, err := modelfile.Decode(old.path, content)
		return Formulation{ID: s.id, File: old.path, Kind: kind, Text: text, Revision: s.revision}, err
	}
	f, err := old.formulation(func(path string) (string, error) {
		if path == old.path {
			return textfile.Decode(path, content)
		}
		return read(path)
	})
	f.Revision = s.revision
	return f, err
}

func gitShow(revision, path string) ([]byte, error) {
	if strings.HasPrefix(revision, "-") {
		return nil, fmt.Errorf("--against needs a git revision such as HEAD, and %q is none", revision)
	}
	// Git holds only the name that a link points to.
	target := path
	if followed, err := filepath.EvalSymlinks(path); err == nil {
		target = followed
	}
	dir, object := filepath.Dir(target), revision+":./"+filepath.Base(target)
	content, err := git(dir, "cat-file", "blob", object)
	switch {
	case err == nil:
		return content, nil
	case errors.Is(err, exec.ErrNotFound):
		return nil, errors.New("--against needs git, which is not on the PATH; install it, or name two files")
	}
	if _, outside := git(dir, "rev-parse", "--git-dir"); outside != nil {
		return nil, fmt.Errorf("%s: --against needs the file to be in a git repository (%w); name two files instead", path, outside)
	}
	if _, unknown := git(dir, "rev-parse", "--verify", "--quiet", revision+"^{tree}"); unknown != nil {
		return nil, fmt.Errorf("%s: its repository has no revision %q; name one that `git log` lists, or fetch it first", path, revision)
	}
	if _, absent := git(dir, "rev-parse", "--verify", "--quiet", object); absent != nil {
		return nil, fmt.Errorf("%s is not in %s, so %w; commit it first, or name two files", path, revision, ErrNewFile)
	}
	return nil, fmt.Errorf("%s: git cannot read it from %s (%w); mend the repository, or name two files", path, revision, err)
}

func git(dir string, args ...string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(context.Background(), gitLimit)
	defer cancel()
	cmd := exec.CommandContext(ctx, "git", append([]string{"-C", dir}, args...)...) //nolint:gosec // no shell, and no argument of the user's is an option
	// A hook gets these, and with them git would take dir for the top of the work tree.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return name == "GIT_DIR" || name == "GIT_WORK_TREE" || name == "GIT_INDEX_FILE"
	})
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	if first, _, _ := strings.Cut(complaint.String(), "\n"); err != nil && first != "" {
		return nil, errors.New("git says: " + strings.TrimPrefix(first, "fatal: "))
	}
	return out, err
}
