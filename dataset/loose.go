package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"flare/dataset/textfile"
	"flare/internal/modelfile"
)

// Files names the files of a pair that is in no dataset. Only A and B are required.
type Files struct {
	A, B string // a Python script, an LP or MPS file, formulation JSON, or a description
	Map  string // map JSON, a description or a Python script
	Data string // parameter values for A

	// ScriptA and ScriptB are the solver scripts that go with descriptions.
	ScriptA, ScriptB string

	// Fixed names, with commas between them, the parameters of two scripts that
	// keep their values. It is a string so that Files stays comparable.
	Fixed string

	// Against is a git revision, from which A's file is taken. With it, A or B may
	// be left out, and is then the same file as the other.
	Against string
}

// Loose returns a dataset of the one pair in the files. It checks that they
// exist; Pair.Claim finds the mistakes within them.
func Loose(files Files) (*Dataset, error) {
	onDisk := []string{files.A, files.B, files.Map, files.Data, files.ScriptA, files.ScriptB}
	if files.Against != "" {
		files.A, files.B = cmp.Or(files.A, files.B), cmp.Or(files.B, files.A)
		onDisk[0], onDisk[1] = "", files.B
	}
	for _, path := range onDisk {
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
	if err := files.checkKinds(); err != nil {
		return nil, err
	}
	place := placeOf(files.A, files.B, files.Map)
	if files.Against != "" {
		a.revision, a.name = files.Against, revisionName(files.Against)
		a.id, place = a.name, placeOf(files.A, files.B, files.Map, files.A)
	}
	problem := &Problem{ID: looseFolder(files.B), dataPath: files.Data}
	pair := &Pair{ID: problem.ID + "/" + a.name + "_" + b.name, Problem: problem, read: textfile.Read, a: a, b: b, mapPath: files.Map, place: place, loose: &files}
	return &Dataset{Name: "files", Problems: []*Problem{problem}, Pairs: []*Pair{pair}, read: textfile.Read}, nil
}

// checkKinds refuses files that do not go together, since one would be ignored.
func (files Files) checkKinds() error {
	a, b := kindOf(files.A), kindOf(files.B)
	scripts, oneInstance := a == PythonScript && b == PythonScript, a.IsModelFile() || b.IsModelFile()
	hasJSON, unknown := false, ""
	for _, path := range []string{files.A, files.B} {
		if strings.EqualFold(filepath.Ext(path), ".json") {
			hasJSON = true
		} else if kindOf(path) == Rows && !isProse(path) {
			unknown = path
		}
	}
	switch {
	case files.Fixed != "" && !scripts:
		return errors.New("--fixed keeps a parameter of two scripts at its value, and these files are not two scripts; leave it out")
	case files.Map != "" && scripts:
		return textfile.Errorf(files.Map, 0, "two scripts take no map, since their parameters go by name; leave it out, and let B compute what it needs from A's data")
	case files.Map != "" && oneInstance:
		return textfile.Errorf(files.Map, 0, "an LP or MPS file has no parameters to map; leave the map out")
	case files.Data != "" && a != Rows && b != Rows:
		return textfile.Errorf(files.Data, 0, "%s and %s hold their own data; leave --data out, and change the data in them", files.A, files.B)
	case unknown != "" && (a == PythonScript || b == PythonScript):
		return textfile.Errorf(unknown, 0, "flare tells a file's kind by the end of its name, and does not know this one; copy it to a name that ends in .py, .lp or .mps")
	case hasJSON && (a == PythonScript || b == PythonScript):
		return fmt.Errorf("flare cannot compare %s with %s, since a script and a JSON formulation state their parameters in different ways; "+
			"write both as scripts, or compare one instance after `flare model FILE -o model.lp`", files.A, files.B)
	}
	return nil
}

// looseFolder names a loose pair after the folder of B, the model in doubt. In a
// dataset's layout that is the problem's folder.
func looseFolder(path string) string {
	dir := filepath.Dir(resolved(path))
	if strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) == "formulation" {
		dir = filepath.Dir(dir)
		if filepath.Base(dir) == "formulations" {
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
	name := filepath.Base(path)
	if kindOf(path).IsModelFile() && strings.EqualFold(filepath.Ext(name), ".gz") {
		name = name[:len(name)-len(".gz")]
	}
	extension := filepath.Ext(name)
	name = strings.TrimSuffix(name, extension)
	s := side{path: path, script: script}
	switch strings.ToLower(extension) {
	case ".lean", ".mod", ".gms", ".jl", ".zpl", ".ipynb", ".gz", ".bz2", ".zip", ".7z", ".xz":
		return side{}, textfile.Errorf(path, 0, "flare cannot read a formulation from a %s file; give a Python script, an LP or MPS file or JSON (`flare new DIR` writes an example), or describe it in Markdown or LaTeX", extension)
	}
	if script != "" && (!isProse(path) || kindOf(path) != Rows) {
		return side{}, textfile.Errorf(script, 0, "a solver script goes only with a description, and %s holds its own code; leave the script out", path)
	}
	// In a dataset's layout, the folder has the name and the other files.
	if name == "formulation" {
		if absolute, err := filepath.Abs(path); err == nil {
			name = filepath.Base(filepath.Dir(absolute))
		}
		if !isProse(path) && kindOf(path) == Rows {
			s = folderSide(filepath.Dir(path))
			s.path = path
		}
	}
	s.name, s.id = name, name
	return s, nil
}

// kindOf tells the kind of a formulation's file by its name.
func kindOf(path string) Kind {
	if format, ok := modelfile.FormatOf(path); ok {
		return Kind(format)
	}
	if strings.EqualFold(filepath.Ext(path), ".py") {
		return PythonScript
	}
	return Rows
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
