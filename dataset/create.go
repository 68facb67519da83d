package dataset

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"flare/internal/safefile"
)

// Create writes a dataset of one pair into a new or empty folder: a copy of from,
// or a small knapsack pair if from is nil. The label and the reference Lean are
// not copied, since the first edit would make them untrue.
func Create(dir string, from *Pair) (*Dataset, error) {
	if from == nil {
		from = loadEmbedded("starter").Pairs[0]
	}
	entries, err := os.ReadDir(dir)
	if len(entries) > 0 {
		return nil, fmt.Errorf("%s is not empty, so nothing was written; name a new folder", dir)
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w, so nothing was written; name a new folder", err)
	}
	files, err := from.copies()
	if err != nil {
		return nil, err
	}
	if err := writeAll(dir, files); err != nil {
		return nil, fmt.Errorf("%w, so nothing was written; %s, or name another folder", err, safefile.Remedy(err))
	}
	return Load(dir)
}

// writeAll writes every file, or else removes the files and folders that it made.
func writeAll(dir string, files map[string]string) (err error) {
	var made []string // each after the folder that holds it
	defer func() {
		for i := len(made) - 1; i >= 0 && err != nil; i-- {
			_ = os.Remove(made[i]) // the first error is the one to report
		}
	}()
	for _, name := range slices.Sorted(maps.Keys(files)) {
		path := filepath.Join(dir, name)
		made = append(made, absentParts(path)...)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(path, []byte(files[name]), 0o644); err != nil {
			return err
		}
	}
	return nil
}

// absentParts lists the folders above a path that do not exist yet, and then the path.
func absentParts(path string) []string {
	if _, err := os.Lstat(path); err == nil || filepath.Dir(path) == path {
		return nil
	}
	return append(absentParts(filepath.Dir(path)), path)
}

// copies returns the text of each file of a dataset that has only this pair.
func (p *Pair) copies() (map[string]string, error) {
	if _, err := p.Claim(); err != nil {
		return nil, err
	}
	root := filepath.Dir(filepath.Dir(p.Problem.dir))
	files := map[string]string{manifestFile: p.manifest()}
	for _, path := range append(p.Paths(), filepath.Join(root, "LICENSE.md")) {
		text, err := p.read.optional(path)
		if err != nil {
			return nil, err
		}
		name, err := filepath.Rel(root, path)
		if err != nil {
			return nil, err
		}
		if text != "" && filepath.Ext(name) != ".lean" {
			files[name] = text
		}
	}
	return files, nil
}

func (p *Pair) manifest() string {
	quote := func(text string) string {
		quoted, _ := json.Marshal(text) // a string always can be
		return string(quoted)
	}
	problem := quote(p.Problem.ID)
	if number, err := strconv.Atoi(strings.TrimPrefix(p.Problem.ID, "p")); err == nil && p.Problem.ID == "p"+strconv.Itoa(number) {
		problem = strconv.Itoa(number)
	}
	return fmt.Sprintf(`{
  "problems": [%[1]s],
  "reformulations": [
    {"a": {"problem": %[1]s, "formulation": %[2]s}, "b": {"problem": %[1]s, "formulation": %[3]s}}
  ]
}
`, problem, quote(p.a.name), quote(p.b.name))
}
