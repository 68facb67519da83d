package dataset

import (
	"errors"
	"io/fs"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"flare/dataset/textfile"
)

// The names of a dataset's files.
const (
	manifestFile    = "dataset.json"
	problemFile     = "problem.json"
	descriptionFile = "description.md"
	dataFile        = "data.json"
	formulationFile = "formulation.json"
	scriptFile      = "formulation.py"
	instanceFile    = "parameters.json"
	genParamsFile   = "gen_params.py"
	leanFile        = "Formulation.lean"
	mapFile         = "map.json"
	proofFile       = "Reformulation.lean"
)

// reader returns the text of a file, on disk or embedded.
type reader func(path string) (string, error)

// lister lists a folder, on disk or embedded.
type lister func(dir string) ([]fs.DirEntry, error)

func (list lister) files(dir string) []string   { return list.names(dir, true) }
func (list lister) folders(dir string) []string { return list.names(dir, false) }

// names lists what is not hidden. A folder that cannot be read has nothing.
func (list lister) names(dir string, regular bool) []string {
	entries, _ := list(dir)
	var names []string
	for _, entry := range entries {
		if entry.Type().IsRegular() == regular && !strings.HasPrefix(entry.Name(), ".") {
			names = append(names, entry.Name())
		}
	}
	return names
}

// spelling returns the one of names that differs from name at most in letter case
// or in the form of its accents, and else name.
func spelling(name string, names []string) string {
	if slices.Contains(names, name) {
		return name
	}
	for _, other := range names {
		if strings.EqualFold(norm.NFC.String(other), norm.NFC.String(name)) {
			return other
		}
	}
	return name
}

// optional returns "" for a file that is absent or has no name.
func (read reader) optional(path string) (string, error) {
	if path == "" {
		return "", nil
	}
	text, err := read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	return text, err
}

func (read reader) json(path string) (textfile.Value, error) {
	text, err := read(path)
	if err != nil {
		return textfile.Value{}, err
	}
	return textfile.ParseJSON(path, text)
}

// optionalJSON returns a null value for a file that is absent or has no name.
func (read reader) optionalJSON(path string) (textfile.Value, error) {
	if path == "" {
		return textfile.Value{}, nil
	}
	value, err := read.json(path)
	if errors.Is(err, fs.ErrNotExist) {
		return textfile.Value{}, nil
	}
	return value, err
}
