package leanread

import (
	"slices"
	"strings"

	"flare/lean/syntax"
	"flare/verify/audit/formula"
	"flare/verify/audit/internal/leanterm"
)

// name resolves a dotted name: a bound one, then one of the file's own
// definitions, then one of the library's.
func (e *evaluator) name(text string, s *scope) value {
	parts := syntax.Parts(text)
	if len(parts) == 0 {
		return opaque()
	}
	if v, ok := s.find(parts[0]); ok {
		return e.fields(v, parts[1:])
	}
	if sort, ok := e.file.variables[parts[0]]; ok {
		return e.fields(value{sort: sort}, parts[1:])
	}
	for length := len(parts); length > 0; length-- {
		if d := e.declaration(strings.Join(parts[:length], ".")); d != nil {
			return e.fields(e.definition(d), parts[length:])
		}
	}
	if len(parts) > 1 && slices.Contains([]string{"Finset", "Set", "Fin", "Nat", "Int", "Real", "Fintype"}, parts[0]) {
		parts = parts[1:]
	}
	return e.fields(e.library(parts[0]), parts[1:])
}

func (e *evaluator) declaration(name string) *declaration {
	if d := e.file.resolve(name, e.namespace); d != nil {
		return d
	}
	return e.formulation.file.resolve(name, "")
}

// definition writes out one of the file's own declarations.
func (e *evaluator) definition(d *declaration) value {
	switch d.Keyword {
	case "theorem", "lemma":
		return value{sort: proofSort}
	case "structure", "inductive", "class":
		if d.isProposition() {
			return opaque()
		}
		return value{sort: typeSort}
	}
	defer e.enter(d.file, d.Namespace)()
	return e.function(leanterm.ParseBinders(d.Binders), nil, func(s *scope) value {
		if len(d.Type) == 0 {
			return e.settled(e.eval(d.term(), s), NotNumbers)
		}
		typ := e.position(leanterm.Parse(d.Type), s)
		outer := e.universe
		e.universe = typ.element
		defer func() { e.universe = outer }()
		return e.ascribe(e.eval(d.term(), s), typ)
	})
}

func (e *evaluator) fields(v value, names []string) value {
	for _, name := range names {
		v = e.field(v, name)
	}
	return v
}

// field resolves v.name.
func (e *evaluator) field(v value, name string) value {
	switch v.sort {
	case proofSort:
		return v
	case paramsSort, varsSort:
		return e.member(v, name)
	default:
	}
	v = e.settled(v, NotNumbers)
	switch name {
	case "val", "castSucc", "castLT", "toReal", "toFinset":
		return v
	case "toNat":
		return value{expr: v.reified(), numbers: Naturals}
	case "succ":
		return value{expr: formula.New(formula.Add, v.reified(), formula.Int(1)), numbers: Naturals}
	case "pred":
		return value{expr: formula.Minus(v.reified(), formula.Int(1)), numbers: Naturals}
	case "1", "fst", "2", "snd":
		return component(v, name == "1" || name == "fst")
	case "isLt", "prop", "property":
		return value{sort: proofSort}
	case "card":
		vars, guard, _ := formula.Draw(v.reified())
		return value{expr: e.quantified(formula.Sum, vars, guard, formula.Int(1)), numbers: Naturals}
	case "sum":
		return value{call: func(f value) value { return e.sum(v, f) }}
	case "filter":
		return value{call: func(f value) value { return e.filter(v, f) }}
	case "erase":
		return value{call: func(item value) value {
			return narrowed(v, func(element value) *formula.Expr { return formula.Relation("!=", element.reified(), item.reified()) })
		}}
	default:
		return opaque(v)
	}
}

// member resolves a field of Params or of Vars, or a definition in its namespace.
func (e *evaluator) member(owner value, name string) value {
	structure := e.formulation.params
	if owner.sort == varsSort {
		structure = e.formulation.vars
	}
	if v, ok := structure.members.find(name); ok {
		return v
	}
	if structure.declaration != nil {
		if d := e.formulation.file.resolve(structure.declaration.Name+"."+name, ""); d != nil {
			return e.apply(e.definition(d), owner)
		}
	}
	return opaque()
}

func component(v value, first bool) value {
	switch expr := v.reified(); {
	case expr.Op != formula.Tuple:
		return opaque(v)
	case first:
		return value{expr: expr.Args[0], numbers: Naturals}
	default:
		return value{expr: expr.Args[len(expr.Args)-1], numbers: Naturals}
	}
}

// typed gives univ the type that the function on it, or the definition, states.
func (e *evaluator) typed(set, f value, fallback *value) value {
	switch {
	case set.sort != universeSort:
		return set
	case f.domain != nil:
		return *f.domain
	case fallback != nil:
		return *fallback
	default:
		return set
	}
}

func (e *evaluator) sum(set, f value) value {
	vars, guard, element := formula.Draw(e.typed(set, f, nil).reified())
	return e.summed(vars, guard, e.apply(f, value{expr: element, numbers: Naturals}))
}

func (e *evaluator) filter(set, test value) value {
	e.positional++
	defer func() { e.positional-- }()
	return narrowed(e.typed(set, test, e.universe), func(element value) *formula.Expr { return propositionOf(e.apply(test, element)) })
}
