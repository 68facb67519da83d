// Package pyread states what a row's Python says about every instance in the terms
// of package formula, so that it can be set beside the Lean. The reading itself is
// that of the symbolic model, and what that does not understand is opaque here.
package pyread

import (
	"slices"
	"strings"
	"unicode"

	"flare/dataset"
	"flare/dataset/snippet/syntax"
	"flare/internal/model"
	"flare/internal/model/lift"
	"flare/verify/audit/formula"
)

// Scope holds the symbols and the definitions that code may name.
type Scope struct {
	reader *lift.Reader
	parts  map[string]model.Part // of a formulation's own rows, by their code

	names      map[string]*formula.Expr
	values     map[*model.Symbol]*formula.Expr
	subscripts map[*formula.Symbol]bool
}

// NewScope returns a scope of the symbols. It does not know their shapes, so code
// that depends on those, such as x.sum(i, "*"), is opaque in it.
func NewScope(symbols []*formula.Symbol) *Scope {
	lifted := make([]*model.Symbol, len(symbols))
	for i, symbol := range symbols {
		lifted[i] = &model.Symbol{Name: symbol.Name}
		if symbol.Variable {
			lifted[i].Kind = model.Variable
		}
		if symbol.Integer {
			lifted[i].Type = model.Integer
		}
	}
	return newScope(lift.Shapeless(lifted), symbols)
}

// ScopeOf returns the scope of a formulation, whose parameters and variables the
// symbols stand for. Each of its own rows is read in its place among the others.
func ScopeOf(f *dataset.Formulation, symbols []*formula.Symbol) *Scope {
	reader, err := lift.Read(f)
	if err != nil {
		return NewScope(symbols) // it has no rows of its own
	}
	s, parts := newScope(reader, symbols), reader.Parts()
	lifted := slices.Concat(parts.Assumptions, parts.Definitions, parts.Constraints, []model.Part{parts.Objective})
	for i, row := range slices.Concat(f.Assumptions, f.Definitions, f.Constraints, []dataset.Row{f.Objective}) {
		s.parts[row.Code] = lifted[i]
	}
	return s
}

func newScope(reader *lift.Reader, symbols []*formula.Symbol) *Scope {
	s := &Scope{
		reader: reader, parts: map[string]model.Part{}, names: map[string]*formula.Expr{},
		values: map[*model.Symbol]*formula.Expr{}, subscripts: map[*formula.Symbol]bool{},
	}
	for _, symbol := range symbols {
		s.names[symbol.Name] = formula.Of(symbol)
	}
	for _, symbol := range reader.Model().Symbols {
		if value := s.names[symbol.Name]; value != nil && (symbol.Kind == model.Parameter || symbol.Kind == model.Variable) {
			s.values[symbol] = value
		}
	}
	return s
}

// Parameters returns a new scope of just the parameters, in which a map is read.
func (s *Scope) Parameters() *Scope {
	inner := newScope(s.reader.Parameters(), nil)
	for _, symbol := range s.reader.Model().Of(model.Parameter) {
		if value := s.values[symbol]; value != nil {
			inner.names[symbol.Name], inner.values[symbol] = value, value
		}
	}
	return inner
}

// IsSubscript reports whether code read so far uses the symbol's values as
// positions in a list or as ends of a range.
func (s *Scope) IsSubscript(symbol *formula.Symbol) bool { return s.subscripts[symbol] }

// Reading is what one row's code states.
type Reading struct {
	// Proposition joins all that the code asserts or adds to the model. Code that
	// could not be read gives an opaque one.
	Proposition *formula.Expr

	Objective *formula.Expr // nil if it sets none
	Maximize  bool

	// Names are those of the scope that the code uses.
	Names []string
}

// Read reads a row, and leaves the scope as it was. If the code states nothing,
// the row is opaque, and about the names that its code and its mathematics hold.
func (s *Scope) Read(code, mathematics string) Reading {
	part, isOwn := s.parts[code]
	if !isOwn {
		part = s.reader.Try(dataset.Row{Code: code})
	}
	reading := s.reading(part, code+" "+mathematics)
	if reading.Proposition == nil {
		reading.Proposition = s.mentions(code + " " + mathematics)
	}
	return reading
}

// Define reads a row that gives name a value, adds that to the scope and
// returns it.
func (s *Scope) Define(name, code string) (*formula.Expr, Reading) {
	part, isOwn := s.parts[code]
	if !isOwn {
		part = s.reader.Run(dataset.Row{Name: name, Code: code})
	}
	reading, value := s.reading(part, code), s.mentions(code)
	if part.Defines != nil {
		value = s.whole(part.Defines)
	}
	s.names[name] = value
	return value, reading
}

// Expression reads a single expression, such as a dimension. It returns nil for
// any other text, and for one that it does not understand.
func (s *Scope) Expression(code string) *formula.Expr {
	if e := s.reader.Expression(code); e != nil {
		return s.expr(e, nil)
	}
	return nil
}

// reading translates a part. If that does not say what it reads, it is taken to be
// about the names in text.
func (s *Scope) reading(part model.Part, text string) Reading {
	reading := Reading{Names: slices.DeleteFunc(slices.Clone(part.Names), func(name string) bool { return s.names[name] == nil })}
	unread := func(code *model.Code) *formula.Expr {
		if len(code.Reads) == 0 {
			return s.mentions(text)
		}
		return s.opaqueCode(code)
	}
	for _, code := range part.Codes() {
		s.noteSubscripts(code)
	}
	var stated []*formula.Expr
	for _, a := range part.Assumptions {
		if a.Code != nil {
			stated = append(stated, unread(a.Code))
		} else {
			stated = append(stated, s.forAll(a.Over, func(at indices) *formula.Expr { return s.test(a.Test, at) }))
		}
	}
	for rows := part.Rows; len(rows) > 0; rows = rows[1:] {
		row := rows[0]
		switch {
		case row.Code != nil:
			stated = append(stated, unread(row.Code))
		case makesBinary(rows):
			stated = append(stated, s.forAll(row.Over, func(at indices) *formula.Expr { return formula.ZeroOrOne(s.expr(row.Left, at)) }))
			rows = rows[2:]
		default:
			stated = append(stated, s.forAll(row.Over, func(at indices) *formula.Expr { return s.row(row, at) }))
		}
	}
	if len(stated) > 0 {
		reading.Proposition = formula.New(formula.And, stated...)
	}
	if objective := part.Objective; objective != nil && objective.Value != nil {
		reading.Objective, reading.Maximize = s.expr(objective.Value, nil), objective.Maximize
	}
	return reading
}

// noteSubscripts finds the symbols that stand in a subscript of code that is opaque.
func (s *Scope) noteSubscripts(code *model.Code) {
	file, err := syntax.ParseFile(code.Text)
	if err != nil {
		return
	}
	syntax.WalkAll(file.Body, func(node syntax.Node) bool {
		if index, ok := node.(*syntax.Index); ok {
			for _, symbol := range s.mentions(file.Text(index.Index)).Symbols() {
				s.subscripts[symbol] = true
			}
		}
		return true
	})
}

// makesBinary reports whether the rows begin with the three that setting a type to binary gives.
func makesBinary(rows []model.Row) bool {
	isBound := func(row model.Row, to int64) bool {
		return row.Bound && row.Left == rows[0].Left && model.Equal(row.Right, model.Int(to))
	}
	return len(rows) >= 3 && rows[0].Kind == model.Integral && isBound(rows[1], 0) && isBound(rows[2], 1)
}

// mentions returns an opaque value of the known names in any text.
func (s *Scope) mentions(text string) *formula.Expr {
	var parts []*formula.Expr
	for _, word := range strings.FieldsFunc(text, func(c rune) bool { return c != '_' && !unicode.IsLetter(c) && !unicode.IsDigit(c) }) {
		if s.names[word] == nil {
			word, _, _ = strings.Cut(word, "_") // a subscript in LaTeX
		}
		if value := s.names[word]; value != nil {
			parts = append(parts, value)
		}
	}
	return opaque(parts...)
}
