package dataset

import (
	"embed"
	"io/fs"
	"path/filepath"

	"flare/dataset/textfile"
)

//go:embed examples starter
var embedded embed.FS

// Examples returns the dataset that is built into flare: four problems, each
// with a true pair a_b and a false pair a_c. Those of the last are scripts, and have
// no Lean. Lean has not compiled the Lean files of the others.
func Examples() *Dataset { return loadEmbedded("examples") }

// BuiltIn reports whether the dataset is the examples, whose files cannot change.
func (d *Dataset) BuiltIn() bool { return d.Root == "" && d.list != nil }

func loadEmbedded(name string) *Dataset {
	d := &Dataset{
		Name: name,
		dir:  name,
		read: readEmbedded,
		list: func(dir string) ([]fs.DirEntry, error) { return embedded.ReadDir(filepath.ToSlash(dir)) },
	}
	if err := d.readManifest(); err != nil {
		panic("a built-in dataset is damaged: " + err.Error())
	}
	return d
}

func readEmbedded(path string) (string, error) {
	content, err := embedded.ReadFile(filepath.ToSlash(path))
	if err != nil {
		return "", err
	}
	return textfile.Decode(path, content)
}
