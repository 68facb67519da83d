// Package foreign opens, without changing them, runs that flare did not make:
// an agent CLI's raw stream, and the run folders of the paper's implementation.
package foreign

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"flare/lean"
	"flare/session"
)

// Importer is a session.Importer.
type Importer struct {
	Prices session.Prices
}

// Open reads a raw stream, or a run folder named by itself or by one of its files.
func (i Importer) Open(path string) (session.Import, error) {
	path, err := realPath(path)
	if err != nil {
		return session.Import{}, err
	}
	info, err := os.Stat(path)
	if err != nil {
		return session.Import{}, err
	}
	if dir, ok := runFolderOf(path); ok {
		return i.openFolder(dir), nil
	}
	if info.IsDir() {
		return session.Import{}, fmt.Errorf("%s is %w: to list the runs within it, give it to --runs", path, session.ErrNotImportable)
	}
	if !info.Mode().IsRegular() {
		return session.Import{}, fmt.Errorf("%s is %w but a pipe or a device: save the stream to a file first", path, session.ErrNotImportable)
	}
	return i.openStream(path, info)
}

// maxDepth covers a folder of experiments: TIME/pairs/PAIR/METHOD/N.
const maxDepth = 7

// Find returns the paper's run folders in or below a folder. It follows links, of
// which the paper's combined runs are made, and gives each run once.
func (i Importer) Find(dir string) ([]session.Import, error) {
	var found []session.Import
	var problems []error
	seen := map[string]bool{}
	var search func(dir string, depth int)
	search = func(dir string, depth int) {
		dir, err := realPath(dir)
		if err != nil || seen[dir] {
			problems = append(problems, err)
			return
		}
		seen[dir] = true
		if isRunFolder(dir) {
			found = append(found, i.openFolder(dir))
			return
		}
		if session.IsRunDir(dir) || depth >= maxDepth {
			return
		}
		entries, err := os.ReadDir(dir)
		if err != nil {
			problems = append(problems, fmt.Errorf("cannot look for runs (%w): make the folder readable", err))
		}
		for _, entry := range entries {
			path := filepath.Join(dir, entry.Name())
			if !strings.HasPrefix(entry.Name(), ".") && isFolder(path, entry) {
				search(path, depth+1)
			}
		}
	}
	search(dir, 0)
	return found, errors.Join(problems...)
}

func isFolder(path string, entry fs.DirEntry) bool {
	if entry.Type()&fs.ModeSymlink == 0 {
		return entry.IsDir()
	}
	target, err := os.Stat(path)
	return err == nil && target.IsDir()
}

// realPath gives one spelling of a path, so that a run has one id however it
// is reached.
func realPath(path string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved, nil
	}
	return path, nil // whoever opens it gives the better error
}

// idOf returns a name that a person can recognize, made unique by the path.
func idOf(name, path string) string {
	slug := strings.Map(func(r rune) rune {
		if r >= 'a' && r <= 'z' || r >= '0' && r <= '9' || r == '_' {
			return r
		}
		return '-'
	}, strings.ToLower(name))
	const longest, hashLength = 40, 8
	return strings.TrimLeft(strings.TrimRight(slug[:min(len(slug), longest)], "-")+"-"+lean.Hash(path)[:hashLength], "-")
}
