package dataset

import (
	"encoding/json"
	"errors"
	"path/filepath"
)

// side holds the paths of one formulation's files. All but path are optional.
type side struct {
	name, id                        string
	path, instance, genParams, lean string
}

// Claim reads the pair's files as they are now.
func (p *Pair) Claim() (*Claim, error) {
	claim := &Claim{ProblemName: p.Problem.Name, ProblemDescription: p.Problem.Description}
	var err error
	if claim.Data, err = p.Problem.data(p.read); err != nil {
		return nil, err
	}
	if claim.A, err = p.a.formulation(p.read); err != nil {
		return nil, err
	}
	if claim.B, err = p.b.formulation(p.read); err != nil {
		return nil, err
	}
	file, err := p.read.optionalJSON(p.mapPath)
	if err != nil {
		return nil, err
	}
	if claim.Map, err = parseMap(file); err != nil {
		return nil, err
	}
	if err := claim.Map.complete(&claim.A, &claim.B, "add an entry for it to "+p.mapPath); err != nil {
		return nil, err
	}
	return claim, nil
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
	file, err := read.json(s.path)
	if err != nil {
		return Formulation{}, err
	}
	f, err := parseFormulation(file)
	if err != nil {
		return Formulation{}, err
	}
	f.ID = s.id
	if f.Instance, err = readInstance(read, s.instance); err != nil {
		return Formulation{}, err
	}
	f.GenParams, err = read.optional(s.genParams)
	return f, err
}

func (p *Problem) data(read reader) (json.RawMessage, error) {
	if p.err != nil {
		return nil, p.err
	}
	return readInstance(read, filepath.Join(p.dir, dataFile))
}

func readInstance(read reader, path string) (json.RawMessage, error) {
	file, err := read.optionalJSON(path)
	if err != nil || file.Raw == "" {
		return nil, err
	}
	return json.RawMessage(file.Raw), nil
}
