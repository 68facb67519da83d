package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"flare/dataset/textfile"
)

// Files names the files of a pair that is in no dataset. Only A and B are required.
type Files struct {
	A, B string // formulation JSON, or a description in Markdown or LaTeX
	Map  string // map JSON, a description or a Python script
	Data string // parameter values for A

	// ScriptA and ScriptB are the solver scripts that go with descriptions.
	ScriptA, ScriptB string
}

// Loose returns a dataset of the one pair in the files. It checks that they
// exist; Pair.Claim finds the mistakes within them.
func Loose(files Files) (*Dataset, error) {
	for _, path := range []string{files.A, files.B, files.Map, files.Data, files.ScriptA, files.ScriptB} {
		// Reading only on failure leaves a pipe's content for Claim.
		if _, err := os.Stat(path); path != "" && err != nil {
			_, worded := textfile.Read(path)
			return nil, cmp.Or(worded, err)
		}
	}
	a, err := looseSide(files.A, files.ScriptA)
	if err != nil {
		return nil, err
	}
	b, err := looseSide(files.B, files.ScriptB)
	if err != nil {
		return nil, err
	}
	problem := &Problem{ID: looseFolder(files.B), dataPath: files.Data}
	pair := &Pair{ID: problem.ID + "/" + a.name + "_" + b.name, Problem: problem, read: textfile.Read, a: a, b: b, mapPath: files.Map, loose: &files}
	pair.place = placeOf(files.A, files.B, files.Map)
	return &Dataset{Name: "files", Problems: []*Problem{problem}, Pairs: []*Pair{pair}, read: textfile.Read}, nil
}

// looseFolder names a loose pair after the folder of B, the model in doubt. In a
// dataset's layout that is the problem's folder.
func looseFolder(path string) string {
	dir := filepath.Dir(resolved(path))
	if strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) == "formulation" {
		if dir = filepath.Dir(dir); filepath.Base(dir) == "formulations" {
			dir = filepath.Dir(dir)
		}
	}
	if dir == filepath.Dir(dir) {
		return "files"
	}
	return filepath.Base(dir)
}

// Loose returns the files that a pair was made from, or nil for a dataset's pair.
func (p *Pair) Loose() *Files { return p.loose }

func looseSide(path, script string) (side, error) {
	if path == "" {
		return side{}, errors.New("a pair needs two files; name A's and then B's")
	}
	extension := filepath.Ext(path)
	name := strings.TrimSuffix(filepath.Base(path), extension)
	s := side{path: path, script: script}
	switch strings.ToLower(extension) {
	case ".lp", ".mps", ".py", ".lean", ".mod", ".gms":
		return side{}, textfile.Errorf(path, 0, "flare cannot read a formulation from a %s file; give it as JSON (`flare new DIR` writes an example), or describe it in Markdown or LaTeX", extension)
	}
	if script != "" && !isProse(path) {
		return side{}, textfile.Errorf(script, 0, "a solver script goes only with a description, and %s holds its own code; leave the script out", path)
	}
	// In a dataset's layout, the folder has the name and the other files.
	if name == "formulation" {
		if absolute, err := filepath.Abs(path); err == nil {
			name = filepath.Base(filepath.Dir(absolute))
		}
		if !isProse(path) {
			s = folderSide(filepath.Dir(path))
			s.path = path
		}
	}
	s.name, s.id = name, name
	return s, nil
}

func isProse(path string) bool {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".md", ".markdown", ".tex", ".latex", ".txt", ".py":
		return true
	}
	return false
}

// prose reads a description. A script becomes a block of code.
func (read reader) prose(path string) (string, error) {
	text, err := read(path)
	switch {
	case err != nil:
		return "", err
	case strings.TrimSpace(text) == "":
		return "", textfile.Errorf(path, 0, "the file is empty; write the description in it")
	case strings.EqualFold(filepath.Ext(path), ".py"):
		return "```python\n" + strings.TrimRight(text, "\n") + "\n```\n", nil
	}
	return text, nil
}

// NeedCode returns nil if models can be built from the claim, and otherwise says
// why not, for a method that has to build them.
func (c *Claim) NeedCode() error {
	for _, part := range []struct{ prose, name string }{
		{c.A.Prose, cmp.Or(c.A.File, "A")}, {c.B.Prose, cmp.Or(c.B.File, "B")}, {c.Map.Prose, cmp.Or(c.Map.File, "the map")},
	} {
		if part.prose != "" {
			return fmt.Errorf("%s is a description, from which no model can be built; use the agent or nl method, or write it as JSON (`flare new DIR` writes an example)", part.name)
		}
	}
	return nil
}
