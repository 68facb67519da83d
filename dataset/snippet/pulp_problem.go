package snippet

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"flare/milp"
)

// lpProblem is an LpProblem.
type lpProblem struct {
	name      value
	sense     value
	objective *lpExpression // nil until it is set
	rows      []lpRow
	names     map[string]bool // of the rows
	extras    []*lpVariable   // from addVariable
	solver    value

	objectiveAt site
}

// lpRow is a constraint as it was added.
type lpRow struct {
	*lpConstraint
	label  string
	source int
	at     site
}

func (*lpProblem) typeName() string { return "LpProblem" }

func newLpProblem(m *Machine, a []value) value {
	m.reserve(256)
	p := &lpProblem{name: cmp.Or[value](a[0], str("NoName")), sense: cmp.Or[value](a[1], lpMinimize), solver: none, names: map[string]bool{}}
	m.script.atEnd = func() { p.solve(m, none) }
	if m.model.opened {
		m.script.atEnd = func() { fail("the script makes several models and solves none; solve the one to compare") }
	}
	m.model.opened = true
	return p
}

// update is `problem += …`.
func (p *lpProblem) update(m *Machine, op operator, y value) value {
	if op != opAdd {
		return nil
	}
	var name value
	if is[*tuple](y) {
		pair := m.unpack(y, 2)
		y, name = pair[0], pair[1]
	}
	switch y := y.(type) {
	case boolean:
		if !y {
			raise("TypeError", "this constraint has no variable and is false, which PuLP refuses; write lpSum for sum")
		}
	case *lpConstraint:
		p.addConstraint(m, y, name)
	case *lpExpression, *lpVariable, integer, *number:
		p.setObjective(m, y)
	default:
		checkKnown(y)
		raise("TypeError", "a problem takes one constraint or objective at a time, not %s", m.describe(y))
	}
	return p
}

func (p *lpProblem) addConstraint(m *Machine, c *lpConstraint, name value) {
	const rowBytes = 96
	c.rename(m, name)
	switch {
	case strings.HasPrefix(c.name, "_C"):
		refuse("a constraint name that PuLP keeps for itself, such as %s,", c.name)
	case p.names[c.name]:
		raise("PulpError", "two constraints have the name %s; give each its own", c.name)
	case c.name != "":
		m.reserve(len(c.name) + 64)
		p.names[c.name] = true
	}
	p.rows = grow(&m.budget, p.rows, rowBytes, lpRow{c, c.name, m.source(), m.at})
}

func (p *lpProblem) setObjective(m *Machine, to value) {
	p.objectiveAt = m.at
	switch to := to.(type) {
	case noneType:
		p.objective = nil
	case *lpExpression:
		p.objective = to.twin(m)
	case *lpVariable:
		p.objective = to.expression(m)
	default:
		p.objective = m.lpFromPairs(&tuple{}, to)
	}
}

func (p *lpProblem) field(m *Machine, name string) value {
	switch name {
	case "name":
		return m.call(m.attribute(p.name, "replace"), str(" "), str("_"))
	case "sense":
		return p.sense
	case "objective":
		if p.objective == nil {
			return none
		}
		return p.objective.twin(m)
	case "constraints":
		return lpConstraints{p}
	}
	return nil
}

func (p *lpProblem) setField(m *Machine, name string, to value) {
	switch name {
	case "name":
		p.name = to
	case "sense":
		p.sense = to
	case "objective":
		p.setObjective(m, to)
	case "solver":
		p.solver = to
	default:
		refuse("setting LpProblem.%s", name)
	}
}

// lpConstraints is problem.constraints, a dict before PuLP 4 and a method in it.
type lpConstraints struct{ problem *lpProblem }

func (lpConstraints) typeName() string { return "LpProblem.constraints" }
func (c lpConstraints) length() int64  { return int64(len(c.problem.rows)) }

func (c lpConstraints) call(m *Machine, _ []value, _ keywords) value {
	items := m.makeValues(len(c.problem.rows))
	for i, row := range c.problem.rows {
		items[i] = row.lpConstraint
	}
	return m.newList(items)
}

func (lpConstraints) item(*Machine, value) value {
	refuse("looking up a constraint of a problem")
	return nil
}

func (c lpConstraints) setItem(m *Machine, key, _ value) { c.item(m, key) }
func (c lpConstraints) iterate(m *Machine) value         { return c.item(m, nil) }

func lpProblemMethods() library {
	on := func(do func(m *Machine, p *lpProblem, a []value)) native {
		return func(m *Machine, a []value) value { do(m, a[0].(*lpProblem), a[1:]); return none }
	}
	add := on(func(m *Machine, p *lpProblem, a []value) {
		p.addConstraint(m, need[*lpConstraint](m, a[0], "a constraint"), a[1])
	})
	register := func(m *Machine, p *lpProblem, v value) {
		p.extras = grow(&m.budget, p.extras, 8, need[*lpVariable](m, v, "a variable"))
	}
	solve := on(func(m *Machine, p *lpProblem, a []value) { p.solve(m, orNone(a[0])) })
	write := func(*Machine, []value) value { return unknown("what a PuLP writer returns") }
	natives := map[string]native{
		"add_variable(self, name, lowBound?, upBound?, cat?)": addVariable,

		"add(self, constraint, name?)": add,
		"addConstraint(self, constraint, name?)": func(m *Machine, a []value) value {
			add(m, a)
			return unknown("what addConstraint returns")
		},
		"addVariable(self, variable)": on(func(m *Machine, p *lpProblem, a []value) { register(m, p, a[0]) }),
		"addVariables(self, variables)": on(func(m *Machine, p *lpProblem, a []value) {
			m.each(a[0], func(v value) bool { register(m, p, v); return true })
		}),
		"setObjective(self, obj)":           on(func(m *Machine, p *lpProblem, a []value) { p.setObjective(m, a[0]) }),
		"setSolver(self, solver?)":          on(func(_ *Machine, p *lpProblem, a []value) { p.solver = orNone(a[0]) }),
		"solve(self, solver?, **options)":   solve,
		"resolve(self, solver?, **options)": solve,
		"sequentialSolve(self, *args, **options)": on(func(*Machine, *lpProblem, []value) {
			notMILP("a model with several objectives is not supported")
		}),
		"writeLP(self, *args, **options)":  write,
		"writeMPS(self, *args, **options)": write,
		"getSense(self)":                   func(_ *Machine, a []value) value { return a[0].(*lpProblem).sense },
		"numConstraints(self)":             func(_ *Machine, a []value) value { return integer(len(a[0].(*lpProblem).rows)) },
		"numVariables(self)":               func(*Machine, []value) value { return unknown("PuLP's count of variables") },
		"variables(self)":                  func(m *Machine, a []value) value { return a[0].(*lpProblem).listVariables(m) },
	}
	maps.Copy(natives, familyNatives("add_variable_dicts(self, ", "add_variable_dict(self, ", "add_variable_matrix(self, ", 1))
	return define(natives)
}

// used returns the variables that a solver is given, in the order of their making.
func (p *lpProblem) used(m *Machine) []*lpVariable {
	m.reserve(8 * len(m.model.columns))
	byColumn, at := make([]*lpVariable, len(m.model.columns)), m.at
	for _, v := range p.extras {
		byColumn[v.index] = v
	}
	note := func(e *lpExpression, where site) {
		m.at = where
		m.spend(len(e.terms))
		e.checkCurrent()
		for _, term := range e.terms {
			byColumn[term.variable.index] = term.variable
		}
	}
	for _, row := range p.rows {
		note(row.body, row.at)
	}
	if p.objective != nil {
		note(p.objective, p.objectiveAt)
	}
	m.at = at
	return slices.DeleteFunc(byColumn, func(v *lpVariable) bool { return v == nil })
}

// listVariables gives the used variables by name, as PuLP did before version 4. It
// remembers them, so they stay when an objective is replaced.
func (p *lpProblem) listVariables(m *Machine) value {
	used := p.used(m)
	if len(used) == 0 || slices.ContainsFunc(used, func(v *lpVariable) bool { return !v.loose || v.label() == "" }) {
		return unknown("the list of a problem's variables")
	}
	p.extras = used
	m.spend(20 * len(used))
	slices.SortStableFunc(used, func(a, b *lpVariable) int { return strings.Compare(a.label(), b.label()) })
	items := m.makeValues(len(used))
	for i, v := range used {
		items[i] = v
	}
	return m.newList(items)
}

// solve ends the script with the problem's model.
func (p *lpProblem) solve(m *Machine, solver value) value {
	if solver == none {
		solver = p.solver
	}
	relaxed := solver != none && need[*lpSolver](m, solver, "a solver").relaxes
	if p.sense != lpMinimize && p.sense != lpMaximize {
		refuse("the sense %s, which is neither LpMinimize nor LpMaximize,", m.brief(p.sense))
	}
	model := &milp.Model{Objective: milp.Objective{Maximize: p.sense == lpMaximize}}
	places, taken := slices.Repeat([]int{-1}, len(m.model.columns)), map[string]bool{}
	for _, v := range p.used(m) {
		column := v.modelColumn(m, relaxed)
		if column.Name != "" && taken[column.Name] {
			fail("two variables have the name %s, which PuLP cannot tell apart; give each its own", column.Name)
		}
		m.reserve(192)
		taken[column.Name], places[v.index] = true, len(model.Columns)
		model.Columns = append(model.Columns, column)
	}
	terms := func(e *lpExpression) []milp.Term {
		placed := make([]milp.Term, len(e.terms))
		for i, term := range e.terms {
			placed[i] = milp.Term{Column: places[term.variable.index], Coef: term.coef}
		}
		return m.merge(placed)
	}
	if p.objective != nil {
		model.Objective.Terms, model.Objective.Constant = terms(p.objective), p.objective.constant
	}
	model.Rows = make([]milp.Row, len(p.rows))
	for i, row := range p.rows {
		m.at = row.at
		model.Rows[i] = milp.Row{Terms: terms(row.body), Sense: row.sense, RHS: row.rhs.Sub(row.body.constant), Source: row.source, Name: row.label}
		checkRightSide(&model.Rows[i])
		dropIfOpen(&model.Rows[i])
	}
	m.solveAs(model, places)
	return nil
}
