package dataset

import (
	"errors"
	"io/fs"

	"flare/dataset/textfile"
)

// The names of a dataset's files.
const (
	manifestFile    = "dataset.json"
	problemFile     = "problem.json"
	descriptionFile = "description.md"
	dataFile        = "data.json"
	formulationFile = "formulation.json"
	instanceFile    = "parameters.json"
	genParamsFile   = "gen_params.py"
	leanFile        = "Formulation.lean"
	mapFile         = "map.json"
	proofFile       = "Reformulation.lean"
)

// reader returns the text of a file, on disk or embedded.
type reader func(path string) (string, error)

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
