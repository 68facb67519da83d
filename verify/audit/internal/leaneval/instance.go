package leaneval

import (
	"slices"

	"flare/milp/rat"
	"flare/verify/audit/internal/linear"
)

// Data gives the entry of a field of Params at an index, or says why it has none.
type Data func(field string, index []int) (rat.Rat, error)

// Columns gives the column of an entry of a field of Vars, or says why it has none.
type Columns func(field string, index []int) (int, error)

// Instance is a formulation with values for its parameters. It is for one
// goroutine. Each error of its methods is a *Failure.
type Instance struct {
	m   *machine
	env *bindings
	f   *Formulation

	spent int
}

func newMachine(space *linear.Space, reach int) *machine {
	if space == nil {
		space = &linear.Space{}
	}
	return &machine{space: space, reach: max(1, reach), derived: map[derivation]value{}}
}

// On starts to evaluate the formulation. No table has an entry of its own at an
// index as large as reach. Columns may be nil if only Params is to be evaluated.
func (f *Formulation) On(space *linear.Space, reach int, data Data, columns Columns) *Instance {
	in := &Instance{m: newMachine(space, reach), f: f}
	in.env = in.env.with(f.p, in.m.tables(f.params, nil, in.m.reading(data)))
	in.env = in.env.with(f.v, in.m.tables(f.vars, in.env, func(field string, index []int) linear.Form {
		column, err := columns(field, index)
		if err != nil {
			in.m.fail("%v", err)
		}
		return linear.Of(column)
	}))
	return in
}

func (m *machine) reading(data Data) func(string, []int) linear.Form {
	return func(field string, index []int) linear.Form {
		entry, err := data(field, index)
		if err != nil {
			m.fail("%v", err)
		}
		return linear.Constant(entry)
	}
}

// tables returns the value of a structure whose fields are tables.
func (m *machine) tables(t *typ, env *bindings, read func(field string, index []int) linear.Form) *record {
	self := &record{}
	self.field = func(name string) value {
		inner := env.with(t.structure.self, self)
		for i, parameter := range t.structure.parameters {
			inner = inner.with(parameter, m.eval(t.args[i], env))
		}
		return m.table(t.structure.field(name).typ, inner, nil, func(index []int) linear.Form { return read(name, index) })
	}
	return self
}

// Steps counts the work done so far.
func (in *Instance) Steps() int { return in.spent }

// Outcomes are those of the field that was evaluated last.
func (in *Instance) Outcomes() Outcomes { return in.m.outcomes }

func (in *Instance) run(work func(m *machine)) error {
	in.m.steps, in.m.depth, in.m.at = 0, 0, nil
	in.m.outcomes, in.m.inHypothesis = nil, false
	clear(in.m.derived) // so that the caller sees all that each field reads
	err := attempt(func() { work(in.m) })
	in.spent += in.m.steps
	return err
}

// Statement evaluates a hypothesis or a condition.
func (in *Instance) Statement(field *Field) (statement *linear.Formula, err error) {
	err = in.run(func(m *machine) {
		m.inHypothesis = slices.Contains(in.f.Hypotheses, field)
		statement = m.truth(field.term, in.env)
	})
	return statement, err
}

// Objective evaluates obj.
func (in *Instance) Objective() (form linear.Form, err error) {
	err = in.run(func(m *machine) { form = as[number](m, m.eval(in.f.Objective.term, in.env)).Form })
	return form, err
}

// Entries counts those of a parameter or a variable. It is -1 for infinitely many.
func (in *Instance) Entries(field *Field) (count int, err error) {
	err = in.run(func(m *machine) { count = m.entries(field.typ, in.env) })
	return count, err
}

// Typed returns what the type of a parameter or a variable asks of an entry. That
// is nil if the type has no entry at the index.
func (in *Instance) Typed(field *Field, index []int, entry linear.Form) (statement *linear.Formula, err error) {
	err = in.run(func(m *machine) {
		owner := in.f.v
		if slices.Contains(in.f.Parameters, field) {
			owner = in.f.p
		}
		whole := func() value { return as[*record](m, m.eval(owner.use(), in.env)).field(field.Name) }
		if p, ok := m.locate(place{field.typ, in.env, whole, linear.True}, index); ok {
			statement = linear.And(p.around, m.inType(p.typ, p.env, entry))
		}
	})
	return statement, err
}
