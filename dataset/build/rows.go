package build

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"flare/dataset"
	"flare/dataset/snippet"
	"flare/dataset/snippet/syntax"
)

// role is what a row is for.
type role int

const (
	asExpression role = iota // it only reads, as a shape does
	asAssumption
	asDefinition
	asEntry
	asConstraint
	asObjective
)

// step is a compiled row. Steps are checked in the order in which they run,
// because a row that Python passes over in silence would give another model.
type step struct {
	*snippet.Chunk
	role     role
	name     string // of a definition or an entry, as Python reads it
	identity bool   // an entry that keeps A's value
}

// mistake is the ErrUnsupported of a row that cannot mean what it does.
type mistake string

func (e mistake) Error() string { return string(e) }
func (mistake) Unwrap() error   { return ErrUnsupported }

func mistaken(row *snippet.Chunk, format string, args ...any) error {
	return mistake(row.String() + ": " + fmt.Sprintf(format, args...))
}

// named compiles a definition or a map entry, of which a lone expression is the value.
func (c *compiler) named(r role, label string, row dataset.Row) step {
	s := step{role: r}
	code := strings.TrimSpace(strings.ReplaceAll(row.Code, "\r\n", "\n"))
	if syntax.IsName(row.Name) {
		s.name, code = norm.NFKC.String(row.Name), syntax.Assigning(row.Name, code)
	}
	s.identity = strings.ReplaceAll(code, " ", "") == row.Name+"="+row.Name
	if c.err == nil {
		s.Chunk, c.err = c.program.Statements(snippet.Source{File: c.file, Line: row.Line, Row: label, Name: s.name, Code: code})
	}
	return s
}

func stepsOf(r role, chunks ...*snippet.Chunk) []step {
	steps := make([]step, len(chunks))
	for i, chunk := range chunks {
		steps[i] = step{Chunk: chunk, role: r}
	}
	return steps
}

func chunksOf(steps []step) []*snippet.Chunk {
	chunks := make([]*snippet.Chunk, len(steps))
	for i, s := range steps {
		chunks[i] = s.Chunk
	}
	return chunks
}

// checkSteps returns the first mistake in the rows of a formulation or of a map.
func checkSteps(steps []step, parameters, variables []dataset.Symbol) error {
	n := namespace{kinds: map[string]kind{}, spoiled: map[string]error{}, mapped: map[string]bool{}}
	for k, symbols := range map[kind][]dataset.Symbol{aParameter: parameters, aVariable: variables} {
		for _, symbol := range symbols {
			n.kinds[norm.NFKC.String(symbol.Name)] = k
		}
	}
	for i, s := range steps {
		if err := s.checkPurpose(steps[i+1:]); err != nil {
			return err
		}
		if err := n.checkReads(s); err != nil {
			return err
		}
		if err := n.noteWrites(s); err != nil {
			return err
		}
	}
	return nil
}

// checkPurpose refuses a row that cannot do what it is for, and has no use to a later one.
func (s step) checkPurpose(later []step) error {
	switch {
	case s.role == asObjective && !s.May(snippet.SetsObjective):
		return mistaken(s.Chunk, "its code sets no objective; write model.setObjective(…, GRB.MINIMIZE) or GRB.MAXIMIZE, with 0 for a model that has none")
	case s.name != "" && !slices.Contains(s.Writes(), s.name):
		return mistaken(s.Chunk, "its code never assigns %s; write %[1]s = …, or the value alone", s.name)
	}
	if err := s.Mistake(); err != nil {
		return err
	}
	switch {
	case s.role == asConstraint && !s.May(snippet.Constrains) && !s.serves(later):
		return mistaken(s.Chunk, "its code adds no constraint and sets no bound; give the constraint to model.addConstr, or remove the row")
	case s.role == asAssumption && !s.May(snippet.Asserts) && !s.serves(later):
		return mistaken(s.Chunk, "its code tests nothing; put assert before the test, or remove the row")
	}
	return nil
}

func (s step) serves(later []step) bool {
	return slices.ContainsFunc(later, func(reader step) bool { return slices.ContainsFunc(s.Writes(), reader.MayRead) })
}

// kind is what a file declares a name to be.
type kind string

const (
	aParameter kind = "parameter"
	aVariable  kind = "variable"
	aDefined   kind = "definition"
)

// namespace follows the top-level names from row to row.
type namespace struct {
	kinds   map[string]kind
	spoiled map[string]error // what to say if a row reads the name
	mapped  map[string]bool  // A's parameters to which an entry has given B's value
}

func (n namespace) checkReads(s step) error {
	for _, name := range s.Reads() {
		if err := n.spoiled[name]; err != nil && (n.kinds[name] != "" || !slices.Contains(s.Binds(), name)) {
			return mistaken(s.Chunk, "it reads %s, %v", name, err)
		}
		if s.role == asEntry && n.mapped[name] {
			return mistaken(s.Chunk, `it reads %s, which an earlier entry has changed, so it could mean A's value or B's; `+
				`put the one that you mean in a definition, such as "definitions": {"old_%[1]s": "%[1]s"}, and read that`, name)
		}
	}
	return nil
}

func (n namespace) noteWrites(s step) error {
	for _, name := range s.Writes() {
		k, binds := n.kinds[name], slices.Contains(s.Binds(), name)
		switch {
		case k == aVariable && (s.role == asConstraint || s.role == asObjective || name == s.name):
			return mistaken(s.Chunk, "it overwrites the variable %s; use another name, or to fix its value write model.addConstr(… == …)", name)
		case k == aVariable: // it is declared after this row
		case name == s.name:
			delete(n.spoiled, name)
			n.mapped[name] = s.role == asEntry && k == aParameter && !s.identity
			if k == "" {
				n.kinds[name] = aDefined
			}
		case k == aParameter || k == aDefined && binds:
			n.spoiled[name] = fmt.Errorf("a %s that %s has overwritten; use another name there, or work on a copy such as list(…)", k, s.Row())
		case slices.Contains(s.Counters(), name):
			n.spoiled[name] = fmt.Errorf("which is left over from a loop in %s; give this row a loop of its own", s.Row())
		case binds:
			delete(n.spoiled, name)
		}
	}
	return nil
}

// saysMaximize reports whether an objective's mathematics, or else its words, begin so.
func saysMaximize(objective dataset.Row) bool {
	text := objective.LaTeX
	if text == "" {
		text = objective.Description
	}
	return strings.HasPrefix(strings.TrimPrefix(strings.ToLower(strings.TrimLeft(text, `$\ `)), "text{"), "max")
}
