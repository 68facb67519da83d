package dataset

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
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
		return nil, err
	}
	files, err := from.copies()
	if err != nil {
		return nil, err
	}
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return nil, err
		}
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			return nil, err
		}
	}
	return Load(dir)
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
