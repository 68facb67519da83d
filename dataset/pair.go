package dataset

import (
	"encoding/json"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"flare/dataset/textfile"
	"flare/internal/modelfile"
)

// side holds the paths of one formulation's files. All but path are optional.
type side struct {
	name, id                                string
	path, instance, genParams, lean, script string
	revision                                string // of git, from which path is read
}

// Claim reads the pair's files as they are now.
func (p *Pair) Claim() (*Claim, error) {
	claim := &Claim{ProblemName: p.Problem.Name, ProblemDescription: p.Problem.Description, Place: p.place}
	data, err := p.Problem.data(p.read)
	if err != nil {
		return nil, err
	}
	if claim.A, err = p.a.formulation(p.read); err != nil {
		return nil, err
	}
	if claim.B, err = p.b.formulation(p.read); err != nil {
		return nil, err
	}
	if claim.A.Kind != Rows && claim.B.Kind != Rows {
		return p.withParameters(claim)
	}
	if claim.Map, err = p.parameterMap(&claim.A, &claim.B); err != nil {
		return nil, err
	}
	if p.loose != nil && p.loose.Data != "" && claim.A.Prose == "" && claim.A.Kind == Rows {
		// Data that the user named must fit, and stands before any beside A.
		if claim.A.Instance, err = fitInstance(data.file, claim.A.Parameters); err != nil {
			return nil, err
		}
		claim.B.Instance, claim.A.GenParams, claim.B.GenParams = nil, "", ""
	}
	if err := data.lendTo(&claim.A); err != nil {
		return nil, err
	}
	claim.Data = data.fitted
	if data.fitted != nil && p.Problem.parameters == nil {
		// With no types of its own, the data goes by A's where it can.
		if typed, err := fitInstance(data.file, claim.A.Parameters); err == nil {
			claim.Data = typed
		}
	}
	// Under any other map, a parameter of B is not the data of the same name.
	if claim.Map.IsIdentity() {
		if err := data.lendTo(&claim.B); err != nil {
			return nil, err
		}
	}
	return claim, nil
}

func (p *Pair) parameterMap(a, b *Formulation) (Map, error) {
	if isProse(p.mapPath) {
		prose, err := p.read.prose(p.mapPath)
		return Map{File: p.mapPath, Prose: prose}, err
	}
	read := p.read.optionalJSON
	if p.loose != nil && p.mapPath != "" {
		read = p.read.json // a map that the user named never gives way to the identity
	}
	file, err := read(p.mapPath)
	if err != nil {
		return Map{}, err
	}
	if stray := p.strayMap(file); stray != "" {
		return Map{}, textfile.Errorf(stray, 0, "this looks like the pair's map, but flare reads that from %s; rename it", p.mapPath)
	}
	m, err := parseMap(file)
	if err != nil || a.Prose != "" || b.Prose != "" || a.Kind != Rows || b.Kind != Rows {
		return m, err
	}
	advice := "add an entry for it to " + p.mapPath
	if p.mapPath == "" {
		advice = "give a map with --map"
	}
	err = m.complete(a, b, advice)
	return m, err
}

// strayMap finds a map under a slightly wrong name, which would otherwise give way
// to the identity without a word.
func (p *Pair) strayMap(found textfile.Value) string {
	if found.Raw != "" || p.loose != nil {
		return ""
	}
	dir := filepath.Dir(p.mapPath)
	for _, folder := range p.list.folders(filepath.Dir(dir)) {
		if foldName(strings.ReplaceAll(folder, "-", "_")) != foldName(strings.ReplaceAll(filepath.Base(dir), "-", "_")) {
			continue
		}
		folder = filepath.Join(filepath.Dir(dir), folder)
		if name := textfile.Suggest(mapFile, p.list.files(folder)); name != "" && !strings.HasSuffix(name, "~") && filepath.Ext(name) != ".bak" {
			return filepath.Join(folder, name)
		}
	}
	return ""
}

// Paths lists the files on disk that the pair is read from, absent ones too.
func (p *Pair) Paths() []string {
	paths := []string{p.mapPath, p.proof, p.Problem.dataPath}
	if p.loose == nil {
		paths = append(paths, p.Problem.paths()...)
	}
	for _, s := range []side{p.a, p.b} {
		paths = append(paths, s.path, s.instance, s.genParams, s.lean, s.script)
	}
	return slices.DeleteFunc(paths, func(path string) bool { return path == "" })
}

// Reference is the Lean that a dataset gives for a pair. A file that it lacks is "".
type Reference struct{ A, B, Proof string }

// Reference reads the pair's reference Lean. It must never reach a method.
func (p *Pair) Reference() (Reference, error) {
	a, errA := p.read.optional(p.a.lean)
	b, errB := p.read.optional(p.b.lean)
	proof, errProof := p.read.optional(p.proof)
	return Reference{A: a, B: b, Proof: proof}, errors.Join(errA, errB, errProof)
}

func (s side) formulation(read reader) (Formulation, error) {
	if s.revision != "" {
		return s.fromGit(read)
	}
	switch kind := kindOf(s.path); {
	case kind.IsModelFile():
		text, err := modelfile.ReadText(s.path)
		return Formulation{ID: s.id, File: s.path, Kind: kind, Text: text}, err
	case kind == PythonScript:
		return s.pythonScript(read)
	case isProse(s.path):
		prose, errProse := read.prose(s.path)
		script, errScript := read.optional(s.script)
		return Formulation{ID: s.id, File: s.path, Prose: prose, Script: script}, errors.Join(errProse, errScript)
	}
	file, err := read.json(s.path)
	if err != nil {
		return Formulation{}, err
	}
	f, err := parseFormulation(file)
	if err != nil {
		return Formulation{}, err
	}
	f.ID = s.id
	instance, err := read.instance(s.instance, f.Parameters)
	if err != nil {
		return Formulation{}, err
	}
	f.Instance = instance.fitted
	f.GenParams, err = read.optional(s.genParams)
	return f, err
}

func (p *Problem) data(read reader) (instance, error) {
	if p.err != nil {
		return instance{}, p.err
	}
	return read.instance(p.dataPath, p.parameters)
}

// instance is a file of parameter values. Both fields are zero if it is absent.
type instance struct {
	file   textfile.Value
	fitted json.RawMessage
}

func (read reader) instance(path string, parameters []Symbol) (instance, error) {
	file, err := read.optionalJSON(path)
	if err != nil || file.Raw == "" {
		return instance{}, err
	}
	fitted, err := fitInstance(file, parameters)
	return instance{file, fitted}, err
}

// lendTo makes a problem's data the instance of a formulation that has none of
// its own, provided that the data is meant for it: it names all of its
// parameters, rightly or misspelt.
func (data instance) lendTo(f *Formulation) (err error) {
	if data.fitted == nil || f.Kind != Rows || f.Instance != nil || f.GenParams != "" {
		return nil
	}
	missing, spare := mismatch(data.file, f.Parameters)
	if slices.ContainsFunc(missing, func(name string) bool { return textfile.Suggest(name, spare) == "" }) {
		return nil
	}
	f.Instance, err = fitInstance(data.file, f.Parameters)
	return err
}
