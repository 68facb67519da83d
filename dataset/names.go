package dataset

import (
	"encoding/json"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"flare/dataset/textfile"
)

// Pair finds a pair by name: p12/a_d, p12_a__p12_d or "p12.a p12.d", in any
// letter case.
func (d *Dataset) Pair(name string) (*Pair, error) {
	ids := make([]string, len(d.Pairs))
	for i, pair := range d.Pairs {
		if ids[i] = pair.ID; pair.ID == name {
			return pair, nil
		}
	}
	wanted := foldName(name)
	for _, pair := range d.Pairs {
		if foldName(pair.ID) == wanted || foldName(pair.a.id+" "+pair.b.id) == wanted {
			return pair, nil
		}
	}
	return nil, d.unknown("pair", name, ids)
}

// foldName drops what differs between spellings: the letter case, the form of
// accents, and which separators stand between the words.
func foldName(name string) string {
	words := strings.FieldsFunc(strings.ToLower(norm.NFC.String(name)), func(char rune) bool {
		return strings.ContainsRune(" \t\n/\\._,", char)
	})
	return strings.Join(words, " ")
}

func (d *Dataset) unknown(kind, name string, ids []string) error {
	hint := textfile.Hint(name, ids)
	if hint == "" {
		hint = "; `flare pairs` lists what it has"
	}
	if d.BuiltIn() {
		hint += " (for those of FormulationBench, run `flare dataset download`)"
	}
	return fmt.Errorf("the dataset %q has no %s %q%s", d.Name, kind, name, hint)
}

// Entry is a formulation with what its dataset holds beside it.
type Entry struct {
	Formulation
	Problem *Problem
	Data    json.RawMessage // the problem's data.json, if it has one
	Lean    string          // its reference Formulation.lean, if it has one
	LeanAt  string          // names that file in messages
}

// Formulation reads a formulation by name: p12.d, p12/d or p12_d, in any letter case.
func (d *Dataset) Formulation(name string) (*Entry, error) {
	var ids []string
	var found *side
	var owner *Problem
	for _, problem := range d.Problems {
		for _, s := range d.sides(problem) {
			ids = append(ids, s.id)
			if s.id == name || found == nil && foldName(s.id) == foldName(name) {
				found, owner = &s, problem
			}
		}
	}
	if found == nil {
		return nil, d.unknown("formulation", name, ids)
	}
	return found.entry(d.read, owner)
}

func (s side) entry(read reader, problem *Problem) (*Entry, error) {
	data, err := problem.data(read)
	if err != nil {
		return nil, err
	}
	entry := &Entry{Problem: problem, Data: data.fitted, LeanAt: s.lean}
	if entry.Formulation, err = s.formulation(read); err != nil {
		return nil, err
	}
	if err := data.lendTo(&entry.Formulation); err != nil {
		return nil, err
	}
	if entry.Lean, err = read.optional(s.lean); err != nil {
		return nil, err
	}
	return entry, nil
}

// FormulationIDs lists the formulations, such as p12.d, problem by problem.
func (d *Dataset) FormulationIDs() []string {
	var ids []string
	for _, problem := range d.Problems {
		for _, s := range d.sides(problem) {
			ids = append(ids, s.id)
		}
	}
	return ids
}

// sides lists a problem's formulations, also those that are in no pair.
func (d *Dataset) sides(problem *Problem) []side {
	if d.list == nil {
		return []side{d.Pairs[0].a, d.Pairs[0].b} // loose files
	}
	var sides []side
	for _, name := range problem.formulations {
		sides = append(sides, d.side(problem, name))
	}
	return sides
}
