package model

import (
	"maps"
	"slices"
)

// Expand returns an equal model that has no Definition: each is written out
// where it is used. A loop over a comprehension becomes that comprehension's own
// loops and guards, and a test for membership of a range or a comprehension
// becomes plain tests. The result has symbols of its own, under the same names.
func (m *Model) Expand() *Model { return (&expander{}).model(m) }

// Expand expands both models, and the map. The map's Values stay definitions,
// whose own values are expanded.
func (p *Pair) Expand() *Pair {
	x := &expander{}
	expanded := &Pair{A: x.model(p.A), B: x.model(p.B)}
	expanded.Map = Map{Conditions: x.conditions(p.Map.Conditions), Values: map[*Symbol]*Symbol{}}
	for _, symbol := range p.Map.Symbols {
		expanded.Map.Symbols = append(expanded.Map.Symbols, x.symbol(symbol))
	}
	for _, code := range p.Map.Computations {
		expanded.Map.Computations = append(expanded.Map.Computations, x.code(code))
	}
	for parameter, value := range p.Map.Values {
		expanded.Map.Values[x.symbol(parameter)] = x.symbol(value)
	}
	return expanded
}

type expander struct{ symbols map[*Symbol]*Symbol }

func (x *expander) model(m *Model) *Model {
	expanded := &Model{Conditions: x.conditions(m.Conditions), Objective: m.Objective}
	for _, symbol := range m.Symbols {
		if symbol.Kind != Definition {
			expanded.Symbols = append(expanded.Symbols, x.symbol(symbol))
		}
	}
	for _, a := range m.Assumptions {
		a.Fact, a.Code, a.Conditions = x.fact(a.Fact), x.code(a.Code), x.conditions(a.Conditions)
		expanded.Assumptions = append(expanded.Assumptions, a)
	}
	for _, row := range m.Rows {
		var s Substitution
		row.Over, s = x.scope(row.Over, nil)
		row.Left, row.Right, row.Code = x.expr(row.Left, s), x.expr(row.Right, s), x.code(row.Code)
		if row.Switch != nil {
			row.Switch = x.expr(row.Switch, s).(*Ref)
		}
		expanded.Rows = append(expanded.Rows, row)
	}
	for _, code := range m.Computations {
		expanded.Computations = append(expanded.Computations, x.code(code))
	}
	expanded.Objective.Value, expanded.Objective.Code = x.expr(m.Objective.Value, nil), x.code(m.Objective.Code)
	return expanded
}

func (x *expander) conditions(conditions []Condition) []Condition {
	expanded := slices.Clone(conditions)
	for i := range expanded {
		expanded[i].Fact = x.fact(expanded[i].Fact)
	}
	return expanded
}

func (x *expander) fact(f Fact) Fact {
	over, s := x.scope(f.Over, nil)
	return Fact{Over: over, Test: x.expr(f.Test, s)}
}

func (x *expander) code(c *Code) *Code {
	if c == nil {
		return nil
	}
	expanded := *c
	expanded.Reads = slices.Clone(c.Reads)
	for i, read := range c.Reads {
		if read.Symbol != nil {
			expanded.Reads[i].Symbol = x.symbol(read.Symbol)
		}
	}
	return &expanded
}

func (x *expander) symbol(old *Symbol) *Symbol {
	if x.symbols[old] != nil {
		return x.symbols[old]
	}
	if x.symbols == nil {
		x.symbols = map[*Symbol]*Symbol{}
	}
	symbol, s := *old, Substitution{}
	x.symbols[old] = &symbol
	symbol.Over, symbol.Indices = nil, nil
	for _, clause := range old.Over {
		// A symbol's scope must go on binding just its indices.
		symbol.Over = append(symbol.Over, x.clause(clause, s, true)...)
	}
	for _, index := range old.Indices {
		symbol.Indices = append(symbol.Indices, s[index].(*Index))
	}
	symbol.Value, symbol.Lower, symbol.Upper = x.expr(old.Value, s), x.expr(old.Lower, s), x.expr(old.Upper, s)
	symbol.Code = x.code(old.Code)
	return &symbol
}

// scope expands clauses, and returns the substitution for what stands inside them.
func (x *expander) scope(over Scope, outer Substitution) (Scope, Substitution) {
	s := Substitution{}
	maps.Copy(s, outer)
	var expanded Scope
	for _, clause := range over {
		expanded = append(expanded, x.clause(clause, s, false)...)
	}
	return expanded, s
}

// clause expands one clause, and adds to s what its indices have become.
func (x *expander) clause(clause Clause, s Substitution, onlyPlain bool) Scope {
	if clause.Test != nil {
		return Scope{Guard(x.expr(clause.Test, s))}
	}
	in := x.expr(clause.In, s)
	if list, ok := in.(*Fold); ok && list.Op == List {
		parts := PartsOf(list.Body)
		if _, isPlain := plainKey(list); len(parts) == len(clause.Indices) && (isPlain || !onlyPlain) {
			maps.Copy(s, Bind(clause.Indices, parts))
			return list.Over
		}
	}
	loop := For(in)
	for _, index := range clause.Indices {
		fresh := *index
		s[index], loop.Indices = &fresh, append(loop.Indices, &fresh)
	}
	return Scope{loop}
}

// plainKey returns the parts of a comprehension's item, if they are just its indices.
func plainKey(list *Fold) ([]*Index, bool) {
	bound := list.Over.Bound()
	var key []*Index
	for _, part := range PartsOf(list.Body) {
		index, ok := part.(*Index)
		if !ok || !slices.Contains(bound, index) || slices.Contains(key, index) {
			return nil, false
		}
		key = append(key, index)
	}
	return key, len(key) == len(bound)
}

// expr expands e. The values in s are expanded already.
func (x *expander) expr(e Expr, s Substitution) Expr {
	switch e := e.(type) {
	case *Index:
		if value, ok := s[e]; ok {
			return Substitution{}.Apply(value)
		}
	case *Ref:
		subscripts := x.all(e.Subscripts, s)
		if e.Symbol.Kind == Definition {
			return x.expr(e.Symbol.Value, Bind(e.Symbol.Indices, subscripts))
		}
		return &Ref{Pos: e.Pos, Symbol: x.symbol(e.Symbol), Subscripts: subscripts}
	case *Fold:
		over, inner := x.scope(e.Over, s)
		return &Fold{Pos: e.Pos, Op: e.Op, Over: over, Body: x.expr(e.Body, inner)}
	case *Apply:
		return opened(&Apply{Pos: e.Pos, Op: e.Op, Args: x.all(e.Args, s)})
	}
	return e
}

func (x *expander) all(exprs []Expr, s Substitution) []Expr {
	expanded := make([]Expr, len(exprs))
	for i, e := range exprs {
		expanded[i] = x.expr(e, s)
	}
	return expanded
}

// opened writes the length of a range or a comprehension, and membership of one,
// without the collection.
func opened(e *Apply) Expr {
	switch e.Op {
	case Len:
		if ends, ok := Is(e.Args[0], Range); ok {
			return Call(Max, Call(Sub, ends[1], ends[0]), Int(0))
		}
		if list, ok := e.Args[0].(*Fold); ok && list.Op == List {
			return &Fold{Pos: e.Pos, Op: Add, Over: list.Over, Body: Int(1)}
		}
	case In:
		if tests, ok := membership(e.Args[0], e.Args[1]); ok {
			return &Apply{Pos: e.Pos, Op: And, Args: tests}
		}
	}
	return e
}

func membership(item, collection Expr) (tests []Expr, ok bool) {
	if ends, ok := Is(collection, Range); ok {
		if !TypeOf(item).IsWhole() {
			tests = append(tests, Call(Whole, item))
		}
		return append(tests, Call(Le, ends[0], item), Call(Lt, item, ends[1])), true
	}
	list, ok := collection.(*Fold)
	if !ok {
		return nil, false
	}
	key, isPlain := plainKey(list)
	if !isPlain || len(key) != len(PartsOf(item)) {
		return nil, false
	}
	for _, test := range Member(key, list.Over, PartsOf(item)) {
		args, isIn := Is(test, In)
		if !isIn {
			tests = append(tests, test)
		} else if inner, ok := membership(args[0], args[1]); ok {
			tests = append(tests, inner...)
		} else {
			tests = append(tests, test)
		}
	}
	return tests, true
}
