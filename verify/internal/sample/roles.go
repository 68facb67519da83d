package sample

import (
	"slices"

	"flare/dataset"
	"flare/internal/model"
	"flare/internal/model/lift"
	"flare/milp/rat"
)

// role is what a parameter seems to be for. It only steers the drawing: a wrong
// guess wastes instances, and cannot make a wrong one.
type role int

const (
	quantity role = iota
	label         // it is used as a subscript, like the node at which an arc ends
	count         // it sets the length of a loop
	size          // it sets the length of a parameter or a variable
)

// usage is what a claim's code shows of A's parameters.
type usage struct {
	roles     map[string]role
	within    map[string]string // see comparedLabels
	prices    map[string]bool   // the parameters that only A's objective reads
	landmarks []rat.Rat         // the numbers in the code, 0 and 1 aside, ascending
	names     []string          // the strings in it
}

// study reads a claim. It goes also by how B uses the parameters that the map
// only renames.
func study(claim *dataset.Claim) usage {
	u := usage{roles: map[string]role{}}
	pair, err := lift.Pair(claim)
	if err != nil {
		// A map or a B that cannot be read only leaves less to go by.
		pair = &model.Pair{A: lifted(&claim.A), B: lifted(&claim.B)}
	}
	u.read(pair.A, u.roles)
	inB := map[string]role{}
	u.read(pair.B, inB)
	u.read(&model.Model{Symbols: pair.Map.Symbols}, map[string]role{})
	for parameter, value := range pair.Map.Values {
		if value.Kind == model.Parameter {
			u.roles[value.Name] = max(u.roles[value.Name], min(inB[parameter.Name], count))
		}
	}
	for _, p := range claim.A.Parameters {
		switch {
		case p.Domain == dataset.Names:
			u.roles[p.Name] = size
		// A size may be declared continuous, but a real number in a loop's
		// bounds is rounded there, and need not be small.
		case p.Domain == dataset.Binary, p.Domain == dataset.Continuous && u.roles[p.Name] != size:
			u.roles[p.Name] = quantity
		}
	}
	u.within, u.prices = comparedLabels(pair.A), pricesOf(pair.A)
	slices.SortFunc(u.landmarks, rat.Rat.Cmp)
	slices.Sort(u.names)
	u.landmarks, u.names = slices.CompactFunc(u.landmarks, rat.Rat.Equal), slices.Compact(u.names)
	return u
}

// pricesOf finds the symbols that a model's objective reads, and its rows do not.
func pricesOf(m *model.Model) map[string]bool {
	prices := map[string]bool{}
	set := func(to bool) func(model.Expr) bool {
		return func(e model.Expr) bool {
			if symbol := symbolOf(e); symbol != nil {
				prices[symbol.Name] = to
			}
			return true
		}
	}
	model.Walk(m.Objective.Value, set(true))
	for _, row := range m.Rows {
		row.Walk(set(false))
	}
	return prices
}

func lifted(f *dataset.Formulation) *model.Model {
	m, err := lift.Formulation(f)
	if err != nil {
		return &model.Model{}
	}
	return m
}

// read notes a model's constants, and the roles of its symbols.
func (u *usage) read(m *model.Model, roles map[string]role) {
	for _, symbol := range m.Symbols {
		if symbol.Kind != model.Parameter && symbol.Kind != model.Variable {
			continue
		}
		for _, clause := range symbol.Over {
			if bounds, ok := model.Is(clause.In, model.Range); ok {
				mark(roles, size, bounds...)
			}
		}
	}
	m.Walk(func(e model.Expr) bool {
		switch e := e.(type) {
		case *model.Text:
			u.names = append(u.names, e.Value)
		case *model.Ref:
			mark(roles, label, e.Subscripts...)
		case *model.Apply:
			if e.Op == model.Range {
				mark(roles, count, e.Args...)
			}
			if value, ok := constant(e); ok {
				u.note(value)
				return false
			}
		case *model.Number:
			u.note(e.Value)
		}
		return true
	})
	for _, body := range unlifted(m) {
		u.skim(body, roles)
	}
}

// mark gives a role to the symbols whose values the expressions use directly, and
// not as a subscript or within a sum.
func mark(roles map[string]role, r role, exprs ...model.Expr) {
	for _, e := range exprs {
		model.Walk(e, func(part model.Expr) bool {
			ref, isRef := part.(*model.Ref)
			if isRef && roles[ref.Symbol.Name] < r {
				roles[ref.Symbol.Name] = r
				// What a length is computed from need not be small itself.
				if _, renames := ref.Symbol.Value.(*model.Ref); renames {
					mark(roles, r, ref.Symbol.Value)
				}
			}
			_, isFold := part.(*model.Fold)
			return !isRef && !isFold
		})
	}
}

// constant works out an expression of numbers alone, such as 10**7.
func constant(e model.Expr) (rat.Rat, bool) {
	switch e := e.(type) {
	case *model.Number:
		return e.Value, true
	case *model.Apply:
		args := make([]rat.Rat, len(e.Args))
		for i, arg := range e.Args {
			var ok bool
			if args[i], ok = constant(arg); !ok {
				return rat.Rat{}, false
			}
		}
		return e.Op.Compute(args...)
	}
	return rat.Rat{}, false
}

// largest keeps clear of the sizes that solvers read as infinite.
var largest = rat.Int(1e15)

// note keeps a constant, which is where a formulation's behaviour is likely to change.
func (u *usage) note(number rat.Rat) {
	if !number.IsZero() && !number.Abs().Equal(one) && number.BitLen() <= largest.BitLen() {
		u.landmarks = append(u.landmarks, number.Abs())
	}
}
