package formula

import (
	"maps"
	"slices"
)

// Substitution gives values for bound names.
type Substitution map[*Var]*Expr

// In returns e with the values put in. Binders within e get new names, so that
// no value is captured.
func (s Substitution) In(e *Expr) *Expr {
	switch {
	case e.Op == Bound && s[e.Var] != nil:
		return s[e.Var]
	case len(e.Args) == 0:
		return e
	}
	result := *e
	if len(e.Vars) > 0 {
		s, result.Vars = s.renaming(e.Vars)
	}
	result.Args = make([]*Expr, len(e.Args))
	for i, arg := range e.Args {
		result.Args[i] = s.In(arg)
	}
	if e.Op == Opaque && e.Name == stuckApplication && result.Args[0].Op == Entry {
		return Apply(result.Args[0], result.Args[1:]...)
	}
	return build(result)
}

// renaming extends s with a new name for each of vars.
func (s Substitution) renaming(vars []*Var) (Substitution, []*Var) {
	extended := Substitution{}
	maps.Copy(extended, s)
	fresh := make([]*Var, len(vars))
	for i, v := range vars {
		fresh[i] = NewVar()
		fresh[i].Untyped = v.Untyped
		extended[v] = fresh[i].Expr()
	}
	return extended, fresh
}

// stuckApplication marks a bound name with arguments, which may yet be given a
// symbol as its value.
const stuckApplication = "apply"

// Apply returns a symbol at more indices, a function's value or a list's item.
func Apply(f *Expr, args ...*Expr) *Expr {
	switch {
	case len(args) == 0:
		return f
	case f.Op == Entry:
		return build(Expr{Op: Entry, Symbol: f.Symbol, Args: append(slices.Clone(f.Args), flatten(args)...)})
	case f.Op == Lambda:
		if values, ok := pair(f.Vars, args[0]); ok {
			return Apply(values.In(f.Args[1]), args[1:]...)
		}
	case f.Op == Set && len(f.Vars) == 1 && (len(Conjuncts(f.Args[0])) == 0 || isWholeRange(f.Args[0])):
		return Apply(Substitution{f.Vars[0]: args[0]}.In(f.Args[1]), args[1:]...)
	case f.Op == Tuple && args[0].Op == Number:
		for i, item := range f.Args {
			if args[0].Number.Cmp(Int(int64(i)).Number) == 0 {
				return Apply(item, args[1:]...)
			}
		}
	case f.Op == Bound:
		return build(Expr{Op: Opaque, Name: stuckApplication, Args: append([]*Expr{f}, args...)})
	case f.Op == Opaque && f.Name == stuckApplication:
		return Apply(f.Args[0], append(slices.Clone(f.Args[1:]), args...)...)
	}
	return New(Opaque, append([]*Expr{f}, args...)...)
}

// pair gives each of vars its part of a value.
func pair(vars []*Var, value *Expr) (Substitution, bool) {
	parts := []*Expr{value}
	if len(vars) > 1 {
		parts = flatten(parts)
	}
	if len(parts) != len(vars) {
		return nil, false
	}
	values := Substitution{}
	for i, v := range vars {
		values[v] = parts[i]
	}
	return values, true
}

func flatten(items []*Expr) []*Expr {
	var flat []*Expr
	for _, item := range items {
		if item.Op == Tuple {
			flat = append(flat, flatten(item.Args)...)
		} else {
			flat = append(flat, item)
		}
	}
	return flat
}

// Range returns the set of whole numbers from low up to, but without, high.
func Range(low, high *Expr) *Expr {
	v := NewVar()
	return Bind(Set, []*Var{v}, New(And, New(LE, low, v.Expr()), New(LT, v.Expr(), high)), v.Expr())
}

// isWholeRange reports whether a guard is that of a Range from 0 and no more,
// so that a list's position is its bound name.
func isWholeRange(guard *Expr) bool {
	parts := Conjuncts(guard)
	return len(parts) == 2 && parts[0].Op == LE && parts[1].Op == LT &&
		parts[0].Args[0].Op == Number && parts[0].Args[0].Number.Sign() == 0
}

// Draw takes a typical element of a set or a list: it returns new names, what
// holds of them, and the element in their terms.
func Draw(set *Expr) (vars []*Var, guard, element *Expr) {
	if set.Op == Set {
		renamed, vars := Substitution{}.renaming(set.Vars)
		return vars, renamed.In(set.Args[0]), renamed.In(set.Args[1])
	}
	v := NewVar()
	if set.Op == Entry {
		return []*Var{v}, True(), Apply(set, v.Expr())
	}
	return []*Var{v}, New(Opaque, set, v.Expr()), New(Opaque, v.Expr())
}

// Member returns the proposition that a value is in a set.
func Member(value, set *Expr) *Expr {
	switch set.Op {
	case Tuple:
		choices := make([]*Expr, len(set.Args))
		for i, item := range set.Args {
			choices[i] = New(EQ, value, item)
		}
		return New(Or, choices...)
	case Set:
		if Spells(set.Args[1], set.Vars) {
			if values, ok := pair(set.Vars, value); ok {
				return values.In(set.Args[0])
			}
		}
	default:
	}
	return New(Opaque, value, set)
}

// Spells reports whether a value is the names themselves, in order.
func Spells(value *Expr, vars []*Var) bool {
	return slices.EqualFunc(flatten([]*Expr{value}), vars, func(e *Expr, v *Var) bool { return e.Var == v })
}

// Total returns the sum of a set's or a list's elements.
func Total(set *Expr) *Expr {
	if set.Op == Tuple {
		return New(Add, set.Args...)
	}
	if set.Op != Set && set.Op != Entry {
		return New(Opaque, set)
	}
	vars, guard, element := Draw(set)
	return Bind(Sum, vars, guard, element)
}

// Count returns the number of a set's elements.
func Count(set *Expr) *Expr {
	if set.Op != Set || !Spells(set.Args[1], set.Vars) { // the elements may repeat
		return New(Opaque, set)
	}
	vars, guard, _ := Draw(set)
	return Bind(Sum, vars, guard, Int(1))
}
