package linear

import (
	"slices"

	"flare/milp"
	"flare/milp/rat"
)

// Space is the columns that some formulas are about.
type Space struct {
	columns []column

	// Solves counts the calls of the solver so far.
	Solves int
}

type column struct {
	integer bool

	// twoValued marks a column that stands for 0 or 1 by its Lean type.
	twoValued bool

	// far marks a column that stands for every integer from edge up.
	far  bool
	edge rat.Rat

	// A defined column has the value that its definition leaves it.
	definition *Formula
	value      func(milp.Point) rat.Rat
}

// Column adds a column, which may be an integer in all that is said of it.
func (s *Space) Column(integer bool) int { return s.add(column{integer: integer}) }

// Far adds a column that stands for every integer from edge up. A comparison that
// comes out the same for all of those is True or False at once.
func (s *Space) Far(edge int) int {
	return s.add(column{integer: true, far: true, edge: rat.Int(int64(edge))})
}

// SetTwoValued says that only the values 0 and 1 of a column matter.
func (s *Space) SetTwoValued(column int) { s.columns[column].twoValued = true }

// IsInteger reports whether a column is an integer in all that is said of it.
func (s *Space) IsInteger(column int) bool { return s.columns[column].integer }

func (s *Space) add(c column) int {
	s.columns = append(s.columns, c)
	return len(s.columns) - 1
}

func (s *Space) isIntegral(terms []milp.Term) bool {
	return !slices.ContainsFunc(terms, func(term milp.Term) bool { return !s.columns[term.Column].integer || !term.Coef.IsInt() })
}

// AtMost returns the statement that a ≤ b.
func (s *Space) AtMost(a, b Form) *Formula { return s.compare(atMost, a.Sub(b)) }

// Below returns the statement that a < b.
func (s *Space) Below(a, b Form) *Formula { return s.compare(below, a.Sub(b)) }

// Equal returns the statement that a = b.
func (s *Space) Equal(a, b Form) *Formula { return s.compare(zero, a.Sub(b)) }

// Whole returns the statement that a column is an integer.
func (s *Space) Whole(column int) *Formula {
	if s.columns[column].integer {
		return True
	}
	return &Formula{op: whole, form: Of(column)}
}

// compare scales a comparison to coprime whole coefficients and, over integers,
// rounds its constant, so that two ways to write it come out the same.
func (s *Space) compare(op op, f Form) *Formula {
	if f.IsConstant() {
		return Truth(op.holds(f.Constant))
	}
	var divisor rat.Rat
	for _, term := range f.Terms {
		divisor = rat.GCD(divisor, term.Coef)
	}
	if op == zero && f.Terms[0].Coef.Sign() < 0 {
		divisor = divisor.Neg()
	}
	f = f.Scale(divisor.Inv())
	if s.isIntegral(f.Terms) {
		switch {
		case op == atMost:
			f.Constant = f.Constant.Ceil()
		case op == below:
			op, f.Constant = atMost, f.Constant.Floor().Add(one)
		case !f.Constant.IsInt():
			return False
		}
	}
	if least, ok := s.Least(f); ok && least.Sign() > 0 {
		return False
	}
	if op == atMost && s.columns[f.Terms[0].Column].far {
		if least, ok := s.Least(f.Neg()); ok && least.Sign() >= 0 {
			return True
		}
	}
	return &Formula{op: op, form: f}
}

// Least returns the least value of a form that only grows with Far columns.
func (s *Space) Least(f Form) (least rat.Rat, ok bool) {
	least = f.Constant
	for _, term := range f.Terms {
		c := &s.columns[term.Column]
		if !c.far || term.Coef.Sign() < 0 {
			return least, false
		}
		least = least.Add(term.Coef.Mul(c.edge))
	}
	return least, true
}

// FailsFarOut reports whether every point breaks f once a Far column is large
// enough. It may miss that it does.
func (s *Space) FailsFarOut(f *Formula, far int) bool {
	switch f.op {
	case and:
		return slices.ContainsFunc(f.parts, func(part *Formula) bool { return s.FailsFarOut(part, far) })
	case or:
		return !slices.ContainsFunc(f.parts, func(part *Formula) bool { return !s.FailsFarOut(part, far) })
	}
	grows := false
	for _, term := range f.form.Terms {
		if s.columns[term.Column].definition != nil {
			return false
		}
		grows = grows || term.Column == far && (f.op == zero || term.Coef.Sign() > 0)
	}
	return grows
}

// Not returns the opposite of a statement.
func (s *Space) Not(f *Formula) *Formula {
	switch f.op {
	case atMost:
		return s.compare(below, f.form.Neg())
	case below:
		return s.compare(atMost, f.form.Neg())
	case zero:
		return Or(s.compare(below, f.form), s.compare(below, f.form.Neg()))
	case whole:
		return s.Below(s.Floor(f.form), f.form)
	}
	opposites := make([]*Formula, len(f.parts))
	for i, part := range f.parts {
		opposites[i] = s.Not(part)
	}
	if f.op == and {
		return Or(opposites...)
	}
	return And(opposites...)
}

// Floor returns the greatest integer that is at most f.
func (s *Space) Floor(f Form) Form {
	if s.isIntegral(f.Terms) {
		return Form{f.Terms, f.Constant.Floor()}
	}
	at := s.add(column{integer: true, value: func(point milp.Point) rat.Rat { return f.At(point).Floor() }})
	floor := Of(at)
	s.columns[at].definition = And(s.AtMost(floor, f), s.Below(f, floor.Add(Constant(one))))
	return floor
}

// Choose returns the value that is yes where the test holds, and no elsewhere.
func (s *Space) Choose(test *Formula, yes, no Form) Form {
	gap := yes.Sub(no)
	switch {
	case test == True, gap.IsConstant() && gap.Constant.IsZero():
		return yes
	case test == False:
		return no
	}
	if indicator, ok := s.indicator(test); ok && gap.IsConstant() {
		return no.Add(indicator.Scale(gap.Constant))
	}
	at := s.add(column{
		integer: s.isIntegral(yes.Terms) && s.isIntegral(no.Terms) && yes.Constant.IsInt() && no.Constant.IsInt(),
		value: func(point milp.Point) rat.Rat {
			if test.Holds(point) {
				return yes.At(point)
			}
			return no.At(point)
		},
	})
	chosen := Of(at)
	definition := Or(And(test, s.Equal(chosen, yes)), And(s.Not(test), s.Equal(chosen, no)))
	s.columns[at].definition = definition
	return chosen
}

// indicator returns 1 where a test of one two-valued column holds, and 0 elsewhere.
func (s *Space) indicator(test *Formula) (Form, bool) {
	support := s.Support(test)
	if len(support) != 1 || !s.columns[support[0]].twoValued {
		return Form{}, false
	}
	var values [2]rat.Rat
	for i := range values {
		fixed, ok := s.Substitute(test, map[int]rat.Rat{support[0]: rat.Int(int64(i))})
		if !ok {
			return Form{}, false
		}
		if fixed == True {
			values[i] = one
		}
	}
	return Of(support[0]).Scale(values[1].Sub(values[0])).Add(Constant(values[0])), true
}

// reach lists the columns that the formulas name, and those that define them.
func (s *Space) reach(formulas ...*Formula) []int {
	seen := make([]bool, len(s.columns))
	var found []int
	note := func(column int) {
		if !seen[column] {
			seen[column] = true
			found = append(found, column)
		}
	}
	for _, f := range formulas {
		f.visit(note)
	}
	for visited := 0; visited < len(found); { // a definition may name more
		if definition := s.columns[found[visited]].definition; definition != nil {
			definition.visit(note)
		}
		visited++
	}
	slices.Sort(found)
	return found
}

// Support lists, in order, the free columns that a formula depends on.
func (s *Space) Support(f *Formula) []int {
	return slices.DeleteFunc(s.reach(f), func(column int) bool { return s.columns[column].value != nil })
}

// Substitute fixes some columns. It reports false if a defined column that f
// names depends on one of them.
func (s *Space) Substitute(f *Formula, values map[int]rat.Rat) (*Formula, bool) {
	if f.op == and || f.op == or {
		parts := make([]*Formula, len(f.parts))
		for i, part := range f.parts {
			var ok bool
			if parts[i], ok = s.Substitute(part, values); !ok {
				return nil, false
			}
		}
		if f.op == and {
			return And(parts...), true
		}
		return Or(parts...), true
	}
	isFixed := func(column int) bool { _, fixed := values[column]; return fixed }
	form := Form{Constant: f.form.Constant}
	for _, term := range f.form.Terms {
		if definition := s.columns[term.Column].definition; definition != nil && slices.ContainsFunc(s.reach(definition), isFixed) {
			return nil, false
		}
		if value, fixed := values[term.Column]; fixed {
			form.Constant = form.Constant.Add(value.Mul(term.Coef))
		} else {
			form.Terms = append(form.Terms, term)
		}
	}
	if len(form.Terms) == len(f.form.Terms) {
		return f, true
	}
	return s.compare(f.op, form), true
}
