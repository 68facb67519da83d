package refute

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp"
	"flare/milp/rat"
)

// capture is the two models that the user's Python built on one instance. The
// check takes them as they are, so that it never runs a script unconfined.
type capture struct {
	SHA256 string      `json:"sha256"` // of the claim, the instance and both models
	A      storedModel `json:"a"`
	B      storedModel `json:"b"`
}

// storedModel is a milp.Model that refers to its columns by name.
type storedModel struct {
	Columns    []storedColumn    `json:"variables"`
	Maximize   bool              `json:"maximize"`
	Objective  assignment        `json:"objective"`
	Constant   rat.Rat           `json:"constant"`
	Rows       []storedRow       `json:"rows"`
	Indicators []storedIndicator `json:"indicators,omitempty"`
	SOS        []storedSOS       `json:"sos,omitempty"`
	Rounded    bool              `json:"rounded,omitempty"`
}

type storedColumn struct {
	Name      string   `json:"name"`
	Lower     *rat.Rat `json:"lower,omitempty"`
	Upper     *rat.Rat `json:"upper,omitempty"`
	Integer   bool     `json:"integer,omitempty"`
	Semi      bool     `json:"semi,omitempty"`
	Auxiliary bool     `json:"auxiliary,omitempty"`
}

type storedRow struct {
	Name  string     `json:"name,omitempty"`
	Line  int        `json:"line"`
	Terms assignment `json:"terms"`
	Sense string     `json:"sense"`
	RHS   rat.Rat    `json:"rhs"`
}

type storedIndicator struct {
	Column string    `json:"variable"`
	When   bool      `json:"when"`
	Row    storedRow `json:"row"`
}

type storedSOS struct {
	Name    string   `json:"name,omitempty"`
	Line    int      `json:"line"`
	Type    int      `json:"type"`
	Columns []string `json:"variables"`
}

func newCapture(claim *dataset.Claim, t *trial) capture {
	c := capture{A: t.a.stored(), B: t.b.stored()}
	c.SHA256 = c.digest(claim, t.instance)
	return c
}

func (c capture) digest(claim *dataset.Claim, instance build.Instance) string {
	c.SHA256 = digest(claim)
	sorted := slices.SortedFunc(slices.Values(instance), func(p, q build.Param) int { return cmp.Compare(p.Name, q.Name) })
	models, _ := json.Marshal(c)                    // it holds nothing that can fail
	data, _ := json.Marshal(build.Instance(sorted)) // nor does this
	sum := sha256.Sum256(slices.Concat(models, data))
	return hex.EncodeToString(sum[:])
}

// trial returns the trial that was captured.
func (c capture) trial(p *pair, instance build.Instance) (t *trial, err error) {
	if err := p.inSpace(instance); err != nil {
		return nil, err
	}
	if c.digest(p.claim, instance) != c.SHA256 {
		return nil, errors.New("the instance or its stored models were changed after they were captured")
	}
	t = &trial{instance: instance, mapped: instance, limit: thorough, sole: p.sole()}
	if t.a, err = c.A.side("A", &p.claim.A); err != nil {
		return nil, err
	}
	if t.b, err = c.B.side("B", &p.claim.B); err != nil {
		return nil, err
	}
	return t, nil
}

func (s *side) stored() storedModel {
	names := s.columnNames()
	byName := func(terms []milp.Term) assignment {
		values := assignment{}
		for _, term := range terms {
			values[names[term.Column]] = term.Coef
		}
		return values
	}
	row := func(r milp.Row) storedRow {
		return storedRow{r.Name, r.Source, byName(r.Terms), r.Sense.String(), r.RHS}
	}
	objective := s.Model.Objective
	m := storedModel{Maximize: objective.Maximize, Objective: byName(objective.Terms), Constant: objective.Constant, Rounded: s.rounded}
	for i, c := range s.Model.Columns {
		m.Columns = append(m.Columns, storedColumn{names[i], storedBound(c.Lower), storedBound(c.Upper), c.Integer, c.Semi, c.Auxiliary})
	}
	for _, r := range s.Model.Rows {
		m.Rows = append(m.Rows, row(r))
	}
	for _, c := range s.Model.Indicators {
		m.Indicators = append(m.Indicators, storedIndicator{names[c.Column], c.When, row(c.Row)})
	}
	for _, set := range s.Model.SOS {
		stored := storedSOS{Name: set.Name, Line: set.Source, Type: set.Type}
		for _, column := range set.Columns {
			stored.Columns = append(stored.Columns, names[column])
		}
		m.SOS = append(m.SOS, stored)
	}
	return m
}

func storedBound(bound milp.Bound) *rat.Rat {
	if !bound.Finite {
		return nil
	}
	return &bound.Value
}

func boundOf(stored *rat.Rat) milp.Bound {
	if stored == nil {
		return milp.Bound{}
	}
	return milp.At(*stored)
}

func (m storedModel) side(name string, source *dataset.Formulation) (*side, error) {
	r := &modelReader{model: &milp.Model{Name: source.ID}, places: map[string]int{}}
	r.read(m)
	if r.err != nil {
		return nil, fmt.Errorf("the stored model of %s: %w", name, r.err)
	}
	return &side{Built: &build.Built{Model: r.model}, name: name, source: source, work: thorough.solve, rounded: m.Rounded}, nil
}

// modelReader makes a milp.Model of a stored one, and keeps the last fault that it meets.
type modelReader struct {
	model  *milp.Model
	places map[string]int
	err    error
}

func (r *modelReader) read(m storedModel) {
	for i, c := range m.Columns {
		if _, taken := r.places[c.Name]; taken {
			r.err = fmt.Errorf("two variables are named %q", c.Name)
		}
		r.places[c.Name] = i
		r.model.Columns = append(r.model.Columns, milp.Column{
			Name: c.Name, Lower: boundOf(c.Lower), Upper: boundOf(c.Upper), Integer: c.Integer, Semi: c.Semi, Auxiliary: c.Auxiliary,
		})
	}
	r.model.Objective = milp.Objective{Terms: r.terms(m.Objective), Constant: m.Constant, Maximize: m.Maximize}
	for _, row := range m.Rows {
		r.model.Rows = append(r.model.Rows, r.row(row))
	}
	for _, c := range m.Indicators {
		r.model.Indicators = append(r.model.Indicators, milp.Indicator{Column: r.column(c.Column), When: c.When, Row: r.row(c.Row)})
	}
	for _, set := range m.SOS {
		var columns []int
		for _, name := range set.Columns {
			columns = append(columns, r.column(name))
		}
		if r.err == nil {
			r.err = r.model.AddSOS(milp.Label{Name: set.Name, Source: set.Line}, set.Type, columns, nil)
		}
	}
}

func (r *modelReader) column(name string) int {
	place, known := r.places[name]
	if !known {
		r.err = fmt.Errorf("there is no variable %q", name)
	}
	return place
}

func (r *modelReader) terms(stored assignment) []milp.Term {
	var terms []milp.Term
	for _, name := range slices.Sorted(maps.Keys(stored)) {
		terms = append(terms, milp.Term{Column: r.column(name), Coef: stored[name]})
	}
	return milp.Merge(terms)
}

func (r *modelReader) row(stored storedRow) milp.Row {
	row := milp.Row{Name: stored.Name, Source: stored.Line, Terms: r.terms(stored.Terms), RHS: stored.RHS}
	for _, row.Sense = range []milp.Sense{milp.LessEqual, milp.GreaterEqual, milp.Equal} {
		if row.Sense.String() == stored.Sense {
			return row
		}
	}
	r.err = fmt.Errorf("%q is not the sense of a row", stored.Sense)
	return row
}
