// Package pyread reads what a row's Python says about every instance, without
// running it: loops become quantifiers, and tests their guards.
package pyread

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"flare/dataset/snippet/syntax"
	"flare/verify/audit/formula"
)

// Scope holds the symbols and the definitions that code may name.
type Scope struct {
	names      map[string]binding
	subscripts map[*formula.Symbol]bool
}

type binding struct {
	value *formula.Expr
	depth int // of the loops and tests around its assignment
}

// NewScope returns a scope of the symbols.
func NewScope(symbols []*formula.Symbol) *Scope {
	s := &Scope{names: map[string]binding{}, subscripts: map[*formula.Symbol]bool{}}
	for _, symbol := range symbols {
		s.names[symbol.Name] = binding{value: formula.Of(symbol)}
	}
	return s
}

// IsSubscript reports whether code read so far uses the symbol's values as
// positions in a list or as ends of a range.
func (s *Scope) IsSubscript(symbol *formula.Symbol) bool { return s.subscripts[symbol] }

func (r *reader) subscript(index *formula.Expr) *formula.Expr {
	for _, symbol := range index.Symbols() {
		r.scope.subscripts[symbol] = true
	}
	return index
}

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
	reading, _ := s.run(code)
	if reading.Proposition == nil {
		r := &reader{scope: s, names: s.names}
		reading.Proposition = r.mentions(code + " " + mathematics)
	}
	return reading
}

// Define reads a row that gives name a value, adds that to the scope and
// returns it.
func (s *Scope) Define(name, code string) (*formula.Expr, Reading) {
	reading, names := s.run(code)
	value := (&reader{scope: s, names: s.names}).mentions(code)
	if bound, ok := names[name]; ok && (bound != s.names[name] || slices.Contains(reading.Names, name)) {
		value = bound.value
	}
	for other, bound := range names {
		if _, known := s.names[other]; !known && bound.depth == 0 {
			s.names[other] = bound
		}
	}
	s.names[name] = binding{value: value}
	return value, reading
}

// Expression reads a single expression, such as a dimension. It returns nil for
// any other text.
func (s *Scope) Expression(code string) *formula.Expr {
	block, err := syntax.ParseExpr(code)
	if err != nil {
		return nil
	}
	r := &reader{scope: s, names: s.names}
	return r.expression(block.Body[0].(*syntax.Jump).Value)
}

func (s *Scope) run(code string) (Reading, map[string]binding) {
	r := &reader{scope: s, names: maps.Clone(s.names)}
	block, err := syntax.Parse(code)
	if err == nil {
		r.statements(block.Body)
	}
	if len(r.stated) > 0 {
		r.reading.Proposition = formula.New(formula.And, r.stated...)
	}
	return r.reading, r.names
}

// reader walks the code of one row.
type reader struct {
	scope   *Scope
	names   map[string]binding
	frames  []frame
	stated  []*formula.Expr
	results []*formula.Expr // what the function being read returns or yields
	reading Reading
}

// frame is a loop or a test around the statement being read.
type frame struct {
	vars  []*formula.Var
	guard *formula.Expr
}

// mentions returns an opaque value of the known names in code that did not parse.
func (r *reader) mentions(code string) *formula.Expr {
	var parts []*formula.Expr
	for _, word := range strings.FieldsFunc(code, func(c rune) bool { return c != '_' && !unicode.IsLetter(c) && !unicode.IsDigit(c) }) {
		if _, known := r.names[word]; !known {
			word, _, _ = strings.Cut(word, "_") // a subscript in LaTeX
		}
		parts = append(parts, r.name(word))
	}
	return formula.New(formula.Opaque, parts...)
}

func (r *reader) state(proposition *formula.Expr) {
	for _, f := range slices.Backward(r.frames) {
		proposition = formula.Bind(formula.Forall, f.vars, f.guard, proposition)
	}
	r.stated = append(r.stated, proposition)
}

// inContext returns a value that depends on the parts and on the frames.
func (r *reader) inContext(parts ...*formula.Expr) *formula.Expr {
	for _, f := range r.frames {
		parts = append(parts, f.guard)
	}
	return formula.New(formula.Opaque, parts...)
}

func (r *reader) within(f frame, body []syntax.Stmt) {
	r.frames = append(r.frames, f)
	r.statements(body)
	r.frames = r.frames[:len(r.frames)-1]
}

func (r *reader) statements(body []syntax.Stmt) {
	for i, statement := range body {
		test, isIf := statement.(*syntax.If)
		if !isIf {
			r.statement(statement)
			continue
		}
		condition := r.condition(test.Test)
		r.within(frame{guard: condition}, test.Then)
		r.within(frame{guard: formula.Negate(condition)}, test.Else)
		if guard := guardAfter(test, condition); guard != nil {
			r.within(frame{guard: guard}, body[i+1:])
			return
		}
	}
}

// guardAfter returns what holds after an if statement that jumps, or nil.
func guardAfter(test *syntax.If, condition *formula.Expr) *formula.Expr {
	if len(test.Then) == 0 {
		return nil
	}
	switch last := test.Then[len(test.Then)-1].(type) {
	case *syntax.Jump:
		if last.Word == "continue" {
			return formula.Negate(condition)
		}
		return formula.New(formula.Opaque, condition)
	default:
		return nil
	}
}

func (r *reader) statement(statement syntax.Stmt) {
	switch s := statement.(type) {
	case *syntax.Assign:
		value := r.expression(s.Value)
		for _, target := range s.Targets {
			r.assign(target, value)
		}
	case *syntax.Update:
		r.change(s.Target, r.expression(s.Value))
	case *syntax.For:
		vars, guard, element := formula.Draw(r.expression(s.Source))
		r.bind(s.Target, element)
		r.within(frame{vars, guard}, s.Body)
		r.within(frame{guard: formula.New(formula.Opaque)}, s.Else)
	case *syntax.While:
		r.within(frame{guard: formula.New(formula.Opaque, r.expression(s.Test))}, s.Body)
	case *syntax.With:
		r.statements(s.Body)
	case *syntax.Assert:
		if s.Test == nil {
			r.state(formula.New(formula.Opaque))
		} else {
			r.state(r.condition(s.Test))
		}
	case *syntax.Jump:
		if s.Value != nil {
			r.results = append(r.results, r.inContext(r.expression(s.Value)))
		}
	case *syntax.Yield:
		r.results = append(r.results, r.inContext(r.expression(s.Value)))
	}
}

// assign gives a name a value. One that a loop or a test gives a second value
// has no single value from there on.
func (r *reader) assign(target syntax.Expr, value *formula.Expr) {
	switch t := target.(type) {
	case *syntax.Name:
		if earlier, known := r.names[t.Name]; known && earlier.depth != len(r.frames) && earlier != r.scope.names[t.Name] {
			r.change(t, value)
			return
		}
		r.bind(t, value)
	case *syntax.Attribute:
		r.setAttribute(r.expression(t.X), t.Name, value)
	case *syntax.Index:
		r.change(t, value)
	default:
		r.bind(target, value)
	}
}

func (r *reader) setAttribute(owner *formula.Expr, attribute string, value *formula.Expr) {
	switch attribute = strings.ToLower(attribute); {
	case attribute == "ub":
		r.state(formula.New(formula.LE, owner, value))
	case attribute == "lb":
		r.state(formula.New(formula.LE, value, owner))
	case attribute == "vtype" && value.Name == "BINARY":
		r.state(formula.ZeroOrOne(owner))
	case attribute == "modelsense":
		r.reading.Maximize = value.Name == "MAXIMIZE"
	case owner.Op == formula.Entry:
		r.state(formula.New(formula.Opaque, owner, value))
	}
}

// change makes the name under target opaque, as the code alters its value.
func (r *reader) change(target syntax.Expr, by *formula.Expr) {
	switch t := target.(type) {
	case *syntax.Index:
		r.change(t.X, formula.New(formula.Opaque, by, r.subscript(r.expression(t.Index))))
	case *syntax.Name:
		r.names[t.Name] = binding{r.inContext(r.name(t.Name), by), r.names[t.Name].depth}
	}
}

// bind gives the names of a pattern their parts of a value.
func (r *reader) bind(pattern syntax.Expr, value *formula.Expr) {
	switch p := pattern.(type) {
	case *syntax.Name:
		r.names[p.Name] = binding{value, len(r.frames)}
	case *syntax.Display:
		for i, item := range p.Items {
			r.bind(item, formula.Apply(value, formula.Int(int64(i))))
		}
	case *syntax.Star:
		r.bind(p.X, formula.New(formula.Opaque, value))
	}
}
