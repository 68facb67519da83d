package model

import (
	"maps"
	"slices"
)

// Walk visits e, and then its parts unless visit returns false. It does not look
// into symbols. e may be nil.
func Walk(e Expr, visit func(Expr) bool) {
	if e == nil || !visit(e) {
		return
	}
	switch e := e.(type) {
	case *Ref:
		for _, subscript := range e.Subscripts {
			Walk(subscript, visit)
		}
	case *Apply:
		for _, arg := range e.Args {
			Walk(arg, visit)
		}
	case *Fold:
		e.Over.Walk(visit)
		Walk(e.Body, visit)
	}
}

// Walk walks the collections and the tests of the clauses.
func (s Scope) Walk(visit func(Expr) bool) {
	for _, clause := range s {
		Walk(clause.In, visit)
		Walk(clause.Test, visit)
	}
}

// Walk walks all the expressions of the row.
func (r Row) Walk(visit func(Expr) bool) {
	r.Over.Walk(visit)
	if r.Switch != nil {
		Walk(r.Switch, visit)
	}
	Walk(r.Left, visit)
	Walk(r.Right, visit)
}

// Contains reports whether e or some part of it passes the test.
func Contains(e Expr, test func(Expr) bool) (found bool) {
	Walk(e, func(part Expr) bool {
		found = found || test(part)
		return !found
	})
	return found
}

// HasVariable reports whether e reads a Variable.
func HasVariable(e Expr) bool {
	return Contains(e, func(part Expr) bool {
		ref, ok := part.(*Ref)
		return ok && ref.Symbol.Kind == Variable
	})
}

// Free lists the indices that e reads and does not bind.
func Free(e Expr) []*Index {
	var free, seen []*Index
	Walk(e, func(part Expr) bool {
		switch part := part.(type) {
		case *Fold:
			seen = append(seen, part.Over.Bound()...)
		case *Index:
			if !slices.Contains(seen, part) {
				free, seen = append(free, part), append(seen, part)
			}
		}
		return true
	})
	return free
}

// Substitution gives values to indices.
type Substitution map[*Index]Expr

// Bind returns the substitution of values for indices, in order.
func Bind(indices []*Index, values []Expr) Substitution {
	s := make(Substitution, len(indices))
	for i, index := range indices {
		s[index] = values[i]
	}
	return s
}

// Apply returns e with the values in place of the indices. Each loop in the
// result binds new indices, so that none can capture a value's. e may be nil.
func (s Substitution) Apply(e Expr) Expr {
	switch e := e.(type) {
	case *Index:
		if value, ok := s[e]; ok {
			return value
		}
	case *Ref:
		return &Ref{Pos: e.Pos, Symbol: e.Symbol, Subscripts: s.All(e.Subscripts)}
	case *Apply:
		return &Apply{Pos: e.Pos, Op: e.Op, Args: s.All(e.Args)}
	case *Fold:
		over, inner := s.Enter(e.Over)
		return &Fold{Pos: e.Pos, Op: e.Op, Over: over, Body: inner.Apply(e.Body)}
	}
	return e
}

// All applies s to each expression.
func (s Substitution) All(exprs []Expr) []Expr {
	results := slices.Clone(exprs)
	for i, e := range exprs {
		results[i] = s.Apply(e)
	}
	return results
}

// Enter applies s to a scope, whose loops get new indices. It also returns the
// substitution for what stands inside the scope. s may be nil.
func (s Substitution) Enter(over Scope) (Scope, Substitution) {
	inner := Substitution{}
	maps.Copy(inner, s)
	entered := make(Scope, len(over))
	for i, clause := range over {
		entered[i] = Clause{In: inner.Apply(clause.In), Test: inner.Apply(clause.Test)}
		for _, index := range clause.Indices {
			fresh := *index
			inner[index] = &fresh
			entered[i].Indices = append(entered[i].Indices, &fresh)
		}
	}
	return entered, inner
}

// Member returns the test that the subscripts pick a member of a family, which
// has one for each value that over gives to its indices.
func Member(indices []*Index, over Scope, subscripts []Expr) []Expr {
	s := Bind(indices, subscripts)
	var tests []Expr
	for _, clause := range over {
		if clause.Test != nil {
			tests = append(tests, s.Apply(clause.Test))
		} else {
			tests = append(tests, Call(In, s.Apply(Item(clause.Indices...)), s.Apply(clause.In)))
		}
	}
	return tests
}

// Equal reports whether x and y are written alike, but for the names of the
// indices that they bind.
func Equal(x, y Expr) bool {
	return (&Matcher{Symbols: func(a, b *Symbol) bool { return a == b }}).Exprs(x, y)
}

// Matcher compares expressions as they are written, perhaps those of two models.
type Matcher struct {
	Symbols func(x, y *Symbol) bool
	paired  [][2]*Index // the innermost last
}

// Pair takes each index of xs to be the one of ys at its place.
func (m *Matcher) Pair(xs, ys []*Index) bool {
	if len(xs) != len(ys) {
		return false
	}
	for i := range xs {
		m.paired = append(m.paired, [2]*Index{xs[i], ys[i]})
	}
	return true
}

// Scopes compares two scopes, and pairs their indices for later comparisons.
func (m *Matcher) Scopes(x, y Scope) bool {
	return slices.EqualFunc(x, y, func(a, b Clause) bool {
		return m.Exprs(a.In, b.In) && m.Exprs(a.Test, b.Test) && m.Pair(a.Indices, b.Indices)
	})
}

// Exprs compares two expressions, which may be nil.
func (m *Matcher) Exprs(x, y Expr) bool {
	switch x := x.(type) {
	case *Number:
		y, ok := y.(*Number)
		return ok && x.Value.Equal(y.Value)
	case *Text:
		y, ok := y.(*Text)
		return ok && x.Value == y.Value
	case *Index:
		y, ok := y.(*Index)
		return ok && m.indices(x, y)
	case *Ref:
		y, ok := y.(*Ref)
		return ok && m.Symbols(x.Symbol, y.Symbol) && slices.EqualFunc(x.Subscripts, y.Subscripts, m.Exprs)
	case *Apply:
		y, ok := y.(*Apply)
		return ok && x.Op == y.Op && slices.EqualFunc(x.Args, y.Args, m.Exprs)
	case *Fold:
		outer := len(m.paired)
		defer func() { m.paired = m.paired[:outer] }()
		y, ok := y.(*Fold)
		return ok && x.Op == y.Op && m.Scopes(x.Over, y.Over) && m.Exprs(x.Body, y.Body)
	}
	return y == nil
}

func (m *Matcher) indices(x, y *Index) bool {
	for _, pair := range slices.Backward(m.paired) {
		if pair[0] == x || pair[1] == y {
			return pair == [2]*Index{x, y}
		}
	}
	return x == y
}

// SameCode reports whether x and y are the same text, and each name that they
// read holds the same builtin, or symbols that same takes as equal.
func SameCode(x, y *Code, same func(x, y *Symbol) bool) bool {
	return x.Text == y.Text && slices.EqualFunc(x.Reads, y.Reads, func(a, b Read) bool {
		if a.Symbol == nil || b.Symbol == nil {
			return a == b
		}
		return a.Name == b.Name && a.Form == b.Form && same(a.Symbol, b.Symbol)
	})
}

// Walk walks every expression of the model.
func (m *Model) Walk(visit func(Expr) bool) { m.Whole().Walk(visit) }

// Walk walks every expression of the part.
func (p Part) Walk(visit func(Expr) bool) {
	facts := func(conditions []Condition) {
		for _, c := range conditions {
			c.Over.Walk(visit)
			Walk(c.Test, visit)
		}
	}
	for _, s := range p.Symbols {
		s.Over.Walk(visit)
		for _, e := range []Expr{s.Value, s.Lower, s.Upper} {
			Walk(e, visit)
		}
	}
	for _, a := range p.Assumptions {
		a.Over.Walk(visit)
		Walk(a.Test, visit)
		facts(a.Conditions)
	}
	facts(p.Conditions)
	for _, row := range p.Rows {
		row.Walk(visit)
	}
	if p.Objective != nil {
		Walk(p.Objective.Value, visit)
	}
}
