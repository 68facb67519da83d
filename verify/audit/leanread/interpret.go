package leanread

import (
	"cmp"
	"slices"

	"flare/verify/audit/formula"
	"flare/verify/audit/internal/leanterm"
)

// Interpret reads the meaning of each field, with each parameter and variable
// standing for the symbol that symbolOf gives it. It tells the fields of Params
// and Vars that are propositions from those that are data.
func (f *Formulation) Interpret(symbolOf func(*Field) *formula.Symbol) {
	f.indices = map[*formula.Symbol]indices{}
	f.interpretStructure(&f.params, Parameter, Hypothesis, symbolOf)
	f.interpretStructure(&f.vars, Variable, Condition, symbolOf)
	f.interpretStructure(&f.feasible, Condition, Condition, symbolOf)
	for _, field := range f.Fields {
		if field.Role != Objective && field.Role != Helper {
			continue
		}
		var roundings []Rounding
		field.Value, roundings = evaluate(f, field.owner, func(e *evaluator) *formula.Expr {
			if field.Role == Helper {
				e.steps = maxSteps - helperSteps
			}
			result := e.definition(field.owner)
			if field.Role == Objective {
				result = e.ascribe(e.apply(e.apply(result, value{sort: paramsSort}), value{sort: varsSort}), value{numbers: Reals})
			} else if takesParams(field.owner) {
				result = e.apply(result, value{sort: paramsSort})
			}
			return result.reified()
		})
		// A helper's are reported where it is used, since that decides their type.
		if field.Role == Objective {
			field.Roundings = roundings
		}
	}
}

func takesParams(d *declaration) bool {
	binders := slices.DeleteFunc(leanterm.ParseBinders(d.Binders), func(b leanterm.Binder) bool { return b.Implicit })
	return len(binders) > 0 && sortOf(binders[0]) != termSort
}

// evaluate reads a term of a declaration. That a division rounds is known only
// once all around it has been read, so a term with one is read again.
func evaluate[T any](f *Formulation, within *declaration, read func(*evaluator) T) (T, []Rounding) {
	e := &evaluator{formulation: f, file: within.file, namespace: within.Namespace}
	result := read(e)
	if slices.ContainsFunc(e.roundings, func(r Rounding) bool { return r.Operator == "/" }) {
		e.steps = 0
		result = read(e)
	}
	return result, e.roundings
}

// header binds the p and the v of a declaration.
func header(d *declaration) *scope {
	var s *scope
	usual := []sort{paramsSort, varsSort}
	for i, b := range leanterm.ParseBinders(d.Binders) {
		if i < len(usual) {
			s = s.bind(b.Pattern, value{sort: cmp.Or(sortOf(b), usual[i])})
		}
	}
	return s
}

func (f *Formulation) interpretStructure(s *structure, data, proposition Role, symbolOf func(*Field) *formula.Symbol) {
	s.members = nil
	var owner *declaration
	var names *scope
	for _, field := range s.fields {
		if field.owner != owner {
			owner, names = field.owner, header(field.owner)
			for member := s.members; member != nil; member = member.outer {
				names = names.with(member.name, member.value)
			}
		}
		var typ value
		typ, field.Roundings = evaluate(f, owner, func(e *evaluator) value {
			typ := e.eval(field.term, names)
			if typ.call != nil && typ.sort != typeSort { // Feasible := fun p v => …
				return e.apply(e.apply(typ, value{sort: paramsSort}), value{sort: varsSort})
			}
			return typ
		})
		member := value{sort: proofSort}
		if typ.sort == typeSort && data != Condition {
			field.Role, field.Numbers = data, typ.numbers
			member = f.declare(field, typ, symbolOf(field))
		} else {
			field.Role, field.Statement = proposition, propositionOf(typ)
		}
		names, s.members = names.with(field.Name, member), s.members.with(field.Name, member)
	}
}

// declare notes what its type says of a parameter or a variable.
func (f *Formulation) declare(field *Field, typ value, symbol *formula.Symbol) value {
	f.indices[symbol] = typ.indices
	field.Vars = typ.indices.vars
	field.Guard = formula.New(formula.And, typ.indices.guards...)
	field.Entry = formula.Apply(formula.Of(symbol), typ.indices.values...)
	field.Statement = formula.True()
	if typ.numbers != NotNumbers {
		field.Statement = formula.Bind(formula.Forall, field.Vars, field.Guard, formula.Member(field.Entry, typ.reified()))
	}
	return value{expr: formula.Of(symbol), numbers: typ.numbers}
}
