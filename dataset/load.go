package dataset

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"flare/dataset/textfile"
)

// Load opens the dataset in a folder. It reads only the manifest and the
// problems' own files. Pair.Claim reads the rest, so a mistake there concerns
// only the pairs that use the file.
func Load(dir string) (*Dataset, error) {
	root, err := findRoot(dir)
	if err != nil {
		return nil, err
	}
	d := &Dataset{Name: displayName(root), Root: root, read: textfile.Read, list: os.ReadDir, dir: root}
	if err := d.readManifest(); err != nil {
		return nil, err
	}
	place := placeOf(filepath.Join(root, manifestFile))
	for _, pair := range d.Pairs {
		pair.place = place
	}
	return d, nil
}

// findRoot also takes the manifest itself, and the folder above a release's "dataset".
func findRoot(dir string) (string, error) {
	dir = filepath.Clean(dir)
	info, err := os.Stat(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", fmt.Errorf("%s: there is no such folder; check the path, or start a dataset there with `flare new`", dir)
	case err != nil:
		return "", err
	case !info.IsDir() && filepath.Base(dir) == manifestFile:
		return filepath.Dir(dir), nil
	case !info.IsDir():
		return "", fmt.Errorf("%s: this is a file; name the folder that holds %s", dir, manifestFile)
	}
	for _, root := range []string{dir, filepath.Join(dir, "dataset")} {
		if _, err := os.Stat(filepath.Join(root, manifestFile)); err == nil || errors.Is(err, fs.ErrPermission) {
			return root, nil
		}
	}
	return "", fmt.Errorf("%s: the folder has no %s; name a dataset's folder, or start one with `flare new DIR`", dir, manifestFile)
}

func displayName(root string) string {
	if absolute, err := filepath.Abs(root); err == nil {
		root = absolute
	}
	if filepath.Base(root) == "dataset" {
		root = filepath.Dir(root)
	}
	if filepath.Base(root) == BenchRelease {
		return "FormulationBench"
	}
	return filepath.Base(root)
}

func (d *Dataset) readManifest() error {
	file, err := d.read.json(filepath.Join(d.dir, manifestFile))
	if err != nil {
		return err
	}
	var dec decoder
	manifest := dec.record(named("the manifest", file), "problems", "reformulations", "metadata")
	problems := map[string]*Problem{}
	problem := func(id string) *Problem {
		if problems[id] == nil && dec.err == nil {
			problems[id] = d.readProblem(id)
			d.Problems = append(d.Problems, problems[id])
		}
		return problems[id]
	}
	for _, element := range dec.list(manifest.get("problems")) {
		problem(dec.problemID(named("a problem", element)))
	}
	listed := map[string]bool{}
	for _, element := range dec.list(manifest.get("reformulations")) {
		entry := dec.record(named("a pair", element), "a", "b", "reformulation", "metadata")
		problemA, a := dec.formulationName(entry.get("a"))
		problemB, b := dec.formulationName(entry.get("b"))
		label := dec.flag(entry.get("reformulation"))
		if problemA != problemB {
			dec.fail(element, "the pair joins problems %s and %s; put both formulations under one problem", problemA, problemB)
		}
		if dec.err != nil {
			break
		}
		pair := d.newPair(problem(problemA), a, b)
		pair.Label = label
		if listed[pair.ID] {
			dec.fail(element, "the pair %s is listed twice; remove one entry", pair.ID)
		}
		listed[pair.ID] = true
		d.Pairs = append(d.Pairs, pair)
	}
	return dec.err
}

// problemID reads 12, "12" or "p12" as p12, and any other name as it is.
func (d *decoder) problemID(m textfile.Member) string {
	id := d.folderName(m)
	if number := strings.TrimLeft(id, "pP"); number != "" && len(id)-len(number) <= 1 && strings.Trim(number, "0123456789") == "" {
		return "p" + number
	}
	return id
}

func (d *decoder) formulationName(m textfile.Member) (problem, name string) {
	r := d.record(m, "problem", "formulation")
	if !r.has("problem") || !r.has("formulation") {
		d.fail(m.Value, `a pair needs %s in the form {"problem": 1, "formulation": "a"}`, m.Key)
	}
	return d.problemID(r.get("problem")), d.folderName(r.get("formulation"))
}

// folderName keeps a manifest from naming files outside its dataset.
func (d *decoder) folderName(m textfile.Member) string {
	name := d.word(m)
	if !isFolderName(name) {
		d.fail(m.Value, "%s should name one folder, and %q does not", m.Key, name)
	}
	return name
}

func isFolderName(name string) bool {
	return filepath.IsLocal(name) && name != "." && !strings.ContainsAny(name, `/\`) &&
		!strings.ContainsFunc(name, func(char rune) bool { return char < ' ' || 0x7f <= char && char < 0xa0 })
}

func (d *Dataset) readProblem(id string) *Problem {
	p := &Problem{ID: id, dir: filepath.Join(d.dir, "problems", id)}
	p.formulations = d.list.folders(filepath.Join(p.dir, "formulations"))
	p.dataPath = filepath.Join(p.dir, dataFile)
	description, descriptionErr := d.read.optional(filepath.Join(p.dir, descriptionFile))
	p.Description = strings.TrimSpace(description)
	file, err := d.read.optionalJSON(filepath.Join(p.dir, problemFile))

	var dec decoder
	r := dec.record(named("the problem", file), "name", "np_hard", "parameters", "metadata")
	p.Name = dec.text(r.get("name"))
	hard := dec.flag(r.get("np_hard"))
	p.NPHard = hard != nil && *hard
	p.parameters = dec.symbols(r.get("parameters"), "parameter")
	p.Source, p.Notes = readMetadata(r.get("metadata").Value)
	p.err = errors.Join(descriptionErr, err, dec.err)
	return p
}

// readMetadata takes what it knows from a free-form object.
func readMetadata(metadata textfile.Value) (source string, notes []string) {
	for _, member := range metadata.Members() {
		switch {
		case member.Key == "source" && member.Kind() == textfile.String:
			source = member.Text()
		case member.Key == "source":
			for _, field := range member.Members() {
				if field.Key == "dataset" || field.Key == "citekey" && source == "" {
					source = field.Text()
				}
			}
		case member.Key == "notes" && member.Kind() == textfile.String:
			notes = append(notes, member.Text())
		case member.Key == "notes":
			for _, note := range member.Elements() {
				notes = append(notes, note.Text())
			}
		}
	}
	return source, notes
}

func (d *Dataset) newPair(problem *Problem, a, b string) *Pair {
	a, b = spelling(a, problem.formulations), spelling(b, problem.formulations)
	dir := filepath.Join(d.dir, "reformulations", problem.ID, a+"_"+b)
	return &Pair{
		ID:      problem.ID + "/" + a + "_" + b,
		Problem: problem,
		read:    d.read,
		list:    d.list,
		a:       d.side(problem, a),
		b:       d.side(problem, b),
		mapPath: filepath.Join(dir, mapFile),
		proof:   filepath.Join(dir, proofFile),
	}
}

// side finds a formulation's files. A script stands in for an absent JSON file.
func (d *Dataset) side(p *Problem, name string) side {
	dir := filepath.Join(p.dir, "formulations", name)
	s := folderSide(dir)
	if files := d.list.files(dir); slices.Contains(files, scriptFile) && !slices.Contains(files, formulationFile) {
		s = side{path: filepath.Join(dir, scriptFile), lean: s.lean}
	}
	s.name, s.id = name, p.ID+"."+name
	return s
}

func folderSide(dir string) side {
	return side{
		path:      filepath.Join(dir, formulationFile),
		instance:  filepath.Join(dir, instanceFile),
		genParams: filepath.Join(dir, genParamsFile),
		lean:      filepath.Join(dir, leanFile),
	}
}

// Reload reads the dataset's manifest and problems again.
func (d *Dataset) Reload() (*Dataset, error) {
	if d.Root == "" {
		return d, nil // embedded, or loose files, which are read on each use
	}
	return Load(d.Root)
}

// Paths lists the files on disk that Load read, absent ones too.
func (d *Dataset) Paths() []string {
	if d.Root == "" {
		return nil
	}
	paths := []string{filepath.Join(d.Root, manifestFile)}
	for _, problem := range d.Problems {
		paths = append(paths, problem.paths()...)
	}
	return paths
}

func (p *Problem) paths() []string {
	return []string{filepath.Join(p.dir, problemFile), filepath.Join(p.dir, descriptionFile)}
}
