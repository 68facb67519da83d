package leaneval

import (
	"slices"

	"flare/milp/rat"
	"flare/verify/audit/internal/leanterm"
	"flare/verify/audit/internal/linear"
)

// Map is an elaborated paramMap. It does not change once read.
type Map struct {
	// Numerals are the numbers that it and its definitions spell out.
	Numerals []rat.Rat

	p      *variable // A's Params
	q      *variable // B's
	result *expr
	types  map[string]*typ // of q's fields
}

// ReadMap elaborates the paramMap of the MILPReformulation with a full name. If
// that is "", it takes the file's first one or, failing that, its def paramMap.
// The error is a *Failure.
func ReadMap(proof, reformulation, a, b string) (*Map, error) {
	env := &environment{declarations: map[string]*declaration{}}
	fileA, fileB, source := env.load(a), env.load(b), env.load(proof)
	m := &Map{types: map[string]*typ{}}
	err := attempt(func() {
		refuseOtherCasts(source)
		within, term := findMap(source, reformulation)
		el := &elaborator{environment: env, within: within}
		m.p, m.q = &variable{"·p", el.paramsOf(fileA)}, &variable{"·q", el.paramsOf(fileB)}
		m.result = el.alone(applyNamed(term, m.p), (*scope)(nil).with(m.p.name, m.p.use()), m.q.typ)
		m.Numerals = newField("", "", m.result).Numerals
		parameters, _ := el.fieldsOf(m.q)
		for _, field := range parameters {
			m.types[field.Name] = field.typ
		}
	})
	return m, err
}

// NumeralsOf returns those of one field, if the map is a plain record.
func (m *Map) NumeralsOf(field string) (numbers []rat.Rat, found bool) {
	body, _, _ := unfold(m.result)
	if body = body.uncast(); body.op != recordOp {
		return nil, false
	}
	i := slices.IndexFunc(body.typ.resolved().structure.fields, func(f *structField) bool { return f.name == field })
	if i < 0 {
		return nil, false
	}
	return newField("", "", body.args[i]).Numerals, true
}

func findMap(f *file, reformulation string) (*declaration, *leanterm.Node) {
	i := slices.IndexFunc(f.declarations, func(d *declaration) bool {
		if reformulation != "" {
			return d.Name == reformulation
		}
		return len(d.Type) > 0 && d.Type[0].Is("MILPReformulation")
	})
	if i >= 0 {
		d := f.declarations[i]
		return d, entryFor(&leanterm.Node{Text: d.ShortName()}, d.record(), 0, &structField{name: "paramMap"})
	}
	i = slices.IndexFunc(f.declarations, func(d *declaration) bool { return d.ShortName() == "paramMap" })
	if i < 0 {
		fail(nil, "the file has no paramMap")
	}
	return f.declarations[i], &leanterm.Node{Shape: leanterm.Named, Text: "paramMap"}
}

// Mapped is B's parameters, as the map computes them from one instance of A.
type Mapped struct {
	in Instance
	of *Map
}

// On starts to evaluate the map. Its arguments are those of Formulation.On.
func (m *Map) On(reach int, data Data) *Mapped {
	mapped := &Mapped{in: Instance{m: newMachine(nil, reach)}, of: m}
	mapped.in.env = mapped.in.env.with(m.p, mapped.in.m.tables(m.p.typ, nil, mapped.in.m.reading(data)))
	return mapped
}

// Steps counts the work done so far.
func (mapped *Mapped) Steps() int { return mapped.in.spent }

// Outcomes are those of the entry that was evaluated last.
func (mapped *Mapped) Outcomes() Outcomes { return mapped.in.Outcomes() }

// Entry returns an entry of a field of B's Params, and whether it has one there.
// The error is a *Failure.
func (mapped *Mapped) Entry(field string, index []int) (entry rat.Rat, found bool, err error) {
	in, of := &mapped.in, mapped.of
	err = in.run(func(m *machine) {
		if in.env.variable != of.q {
			in.env = in.env.with(of.q, m.eval(of.result, in.env))
		}
		if of.types[field] == nil {
			m.fail("flare could not type B's %s", field)
		}
		var p place
		whole := func() value { return as[*record](m, in.env.value).field(field) }
		if p, found = m.locate(place{of.types[field], in.env, whole, linear.True}, index); !found {
			return
		}
		x := p.value()
		if holds, ok := x.(truth); ok {
			x = number{m.indicator(holds.Formula)}
		}
		entry = m.constant(x)
	})
	return entry, found, err
}
