package snippet

import (
	"slices"

	"flare/milp"
	"flare/milp/rat"
)

// Gurobi's general constraints are kept as they were stated until the model is
// finished, because package milp states them by the final bounds and types.

// general is one such constraint.
type general struct {
	at  site
	add func(*milp.Model) error
}

func (m *Machine) keepGeneral(name string, add func(*milp.Model, milp.Label) error) value {
	m.reserve(512)
	label := milp.Label{Name: name, Source: m.source()}
	kept := general{m.at, func(model *milp.Model) error { return add(model, label) }}
	m.model.generals = grow(&m.budget, m.model.generals, 16, kept)
	return addedRow
}

// loneVariable returns the variable that an expression is no more than.
func (m *Machine) loneVariable(v value) (variable, bool) {
	if e, ok := v.(*linear); ok && len(e.terms) == 1 && !e.quadratic && e.constant.IsZero() {
		return variable(e.terms[0].Column), e.terms[0].Coef.Equal(rat.Int(1))
	}
	column, ok := v.(variable)
	return column, ok
}

// trigger is the "if" of an indicator constraint.
type trigger struct {
	column variable
	when   bool
}

func (m *Machine) newTrigger(binary, when value) trigger {
	column, ok := m.loneVariable(binary)
	r, isNumber := toRat(when)
	if !ok || !isNumber || !r.IsZero() && !r.Equal(rat.Int(1)) {
		fail("an indicator constraint starts from one binary variable that equals 0 or 1, as in (b == 1) >> (x <= 5)")
	}
	return trigger{column, !r.IsZero()}
}

// operate is (b == 1) >> (x <= 5).
func (r *relation) operate(m *Machine, op operator, other value, reflected bool) value {
	if op != opShiftRight || reflected {
		fail("a constraint cannot take part in %s; give it to addConstr alone", op)
	}
	binary, when := m.takeRelation(r).left, r.right
	if !isLinear(binary) {
		binary, when = when, binary
	}
	if r.sense != milp.Equal || r.condition != nil {
		binary = nil
	}
	condition, then := m.newTrigger(binary, when), m.takeRelation(other)
	if then.condition != nil {
		fail("an indicator constraint cannot imply another")
	}
	implied := m.newRelation(then.left, then.sense, then.right)
	implied.condition = &condition
	return implied
}

func (m *Machine) addIndicator(condition trigger, then *relation, name string) value {
	row, products := m.makeRow(then.left, then.sense, then.right)
	if len(products) > 0 {
		nonlinear("a product of variables in an indicator constraint")
	}
	row.Name = name
	dropIfOpen(&row)
	return m.keepGeneral(name, func(model *milp.Model, _ milp.Label) error {
		if err := model.RequireBinary(int(condition.column)); err != nil {
			return err
		}
		model.AddIndicator(int(condition.column), condition.when, row)
		return nil
	})
}

// generalExpression is a GenExpr, such as gp.max_(x, y).
type generalExpression struct {
	function string
	operands []int
	constant milp.Bound // of a minimum or a maximum
}

func (*generalExpression) typeName() string { return "GenExpr" }

func (g *generalExpression) misplaced() {
	notMILP("gp.%s can only be set equal to one variable: add a variable y, write model.addConstr(y == gp.%[1]s(…)), and use y", g.function)
}

func (g *generalExpression) operate(*Machine, operator, value, bool) value { g.misplaced(); return nil }
func (g *generalExpression) sign(*Machine, string) value                   { g.misplaced(); return nil }

func (g *generalExpression) relate(m *Machine, c comparison, other value) value {
	result, ok := m.loneVariable(other)
	if !ok || c != ifEqual {
		g.misplaced()
	}
	return m.newRelation(result, milp.Equal, g)
}

// newGeneral takes variables, numbers if it is a minimum or a maximum, and
// collections of those.
func (m *Machine) newGeneral(function string, arguments ...value) *generalExpression {
	m.reserve(96)
	g := &generalExpression{function: function}
	for _, argument := range arguments {
		if _, isNumber := signOf(argument); isNumber || isLinear(argument) {
			g.take(m, argument)
		} else if given(argument) {
			m.each(valuesIfSelectable(argument), func(item value) bool { g.take(m, item); return true })
		}
	}
	return g
}

func (g *generalExpression) take(m *Machine, argument value) {
	if _, isNumber := signOf(argument); !isNumber || g.function != "max_" && g.function != "min_" {
		g.operands = grow(&m.budget, g.operands, 8, int(m.needVariable(argument)))
		return
	}
	open := infinity(1)
	if g.function == "max_" {
		open = -1
	}
	if bound := m.limit(argument, open); bound.Finite && (!g.constant.Finite || g.constant.Value.Cmp(bound.Value) == int(open)) {
		g.constant = bound
	}
}

func (m *Machine) newNorm(variables, which value) *generalExpression {
	switch {
	case m.equal(which, integer(1)):
		return m.newGeneral("norm", variables)
	case !m.limit(which, 1).Finite:
		return m.newGeneral(largestNorm, variables)
	}
	notMILP("the %s-norm is not supported; flare takes the 1-norm and the infinity norm", m.brief(which))
	return nil
}

const largestNorm = "norm(…, GRB.INFINITY)"

func (m *Machine) addGeneral(g *generalExpression, resultVariable value, name string) value {
	result := int(m.needVariable(resultVariable))
	m.reserve(400 * len(g.operands))
	return m.keepGeneral(name, func(model *milp.Model, label milp.Label) error {
		switch g.function {
		case "max_":
			return model.AddMax(label, result, g.operands, g.constant)
		case "min_":
			return model.AddMin(label, result, g.operands, g.constant)
		case "abs_":
			model.AddAbs(label, result, g.operands[0])
		case "and_", "or_":
			if err := model.RequireBinary(g.operands...); err != nil {
				return err
			}
			if g.function == "and_" {
				model.AddAnd(label, result, g.operands)
			} else {
				model.AddOr(label, result, g.operands)
			}
		default:
			return addNorm(model, label, result, g)
		}
		return nil
	})
}

func addNorm(model *milp.Model, label milp.Label, result int, g *generalExpression) error {
	sizes := make([]int, len(g.operands))
	sum := []milp.Term{{Column: result, Coef: rat.Int(-1)}}
	for i, operand := range g.operands {
		sizes[i] = model.AddAuxiliary(milp.Column{Name: "size"})
		model.AddAbs(label, sizes[i], operand)
		sum = append(sum, milp.Term{Column: sizes[i], Coef: rat.Int(1)})
	}
	if g.function == largestNorm {
		return model.AddMax(label, result, sizes, milp.At(rat.Rat{}))
	}
	model.Rows = append(model.Rows, milp.Row{Terms: sum, Sense: milp.Equal, Source: label.Source, Name: label.Name})
	return nil
}

func (m *Machine) numbers(items value) []rat.Rat {
	numbers := []rat.Rat{}
	m.each(items, func(item value) bool {
		m.reserve(200) // for the column and the terms that it will become
		numbers = append(numbers, m.needNumber(item))
		return true
	})
	return numbers
}

// piecewiseCost is a column's share of the objective, as setPWLObj gives it.
type piecewiseCost struct {
	column variable
	general
}

func setPWLObj(m *Machine, a []value) value {
	v, xs, ys := m.needVariable(a[1]), m.numbers(a[2]), m.numbers(a[3])
	label := milp.Label{Source: m.source()}
	m.setCost(v, rat.Rat{})
	add := func(model *milp.Model) error {
		cost := model.AddAuxiliary(milp.Column{Name: "pwl"})
		model.Objective.Terms = append(model.Objective.Terms, milp.Term{Column: cost, Coef: rat.Int(1)})
		return model.AddPiecewise(label, int(v), cost, xs, ys)
	}
	m.model.piecewise = grow(&m.budget, m.model.piecewise, 24, piecewiseCost{v, general{m.at, add}})
	return none
}

func addSOS(m *Machine, a []value) value {
	sosType, members := int(m.needInt(a[1])), m.newGeneral("addSOS", a[2]).operands
	var weights []rat.Rat
	if given(a[3]) {
		weights = m.numbers(a[3])
	}
	return m.keepGeneral("", func(model *milp.Model, label milp.Label) error { return model.AddSOS(label, sosType, members, weights) })
}

func generalFunctions() library {
	of := func(function string) native {
		return func(m *Machine, a []value) value { return m.newGeneral(function, slices.Concat(rest(a[0]), a[1:])...) }
	}
	return define(map[string]native{
		"max_(*args, constant?)": of("max_"), "min_(*args, constant?)": of("min_"),
		"and_(*args)": of("and_"), "all_(*args)": of("and_"), "or_(*args)": of("or_"), "any_(*args)": of("or_"),

		"abs_(arg)":         func(m *Machine, a []value) value { return m.newGeneral("abs_", m.needVariable(a[0])) },
		"norm(vars, which)": func(m *Machine, a []value) value { return m.newNorm(a[0], a[1]) },
	})
}

func generalMethods() library {
	// The arguments are the model, the result, the operands, and last the name.
	of := func(function string) native {
		return func(m *Machine, a []value) value {
			last := len(a) - 1
			return m.addGeneral(m.newGeneral(function, a[2:last]...), a[1], m.rowName(a[last]))
		}
	}
	return define(map[string]native{
		"addGenConstrMax(self, resvar, vars, constant?, name?)": of("max_"),
		"addGenConstrMin(self, resvar, vars, constant?, name?)": of("min_"),
		"addGenConstrAnd(self, resvar, vars, name?)":            of("and_"),
		"addGenConstrOr(self, resvar, vars, name?)":             of("or_"),
		"addGenConstrAbs(self, resvar, argvar, name?)": func(m *Machine, a []value) value {
			return m.addGeneral(m.newGeneral("abs_", m.needVariable(a[2])), a[1], m.rowName(a[3]))
		},
		"addGenConstrNorm(self, resvar, vars, which, name?)": func(m *Machine, a []value) value {
			return m.addGeneral(m.newNorm(a[2], a[3]), a[1], m.rowName(a[4]))
		},
		"addGenConstrIndicator(self, binvar, binval, lhs, sense?, rhs?, name?)": func(m *Machine, a []value) value {
			then := m.constraintOf(a[3], a[4], a[5])
			if then.condition != nil || a[4] != nil && a[5] == nil {
				fail("an indicator constraint implies one linear constraint, or its left side, its sense and its right side")
			}
			return m.addIndicator(m.newTrigger(a[1], a[2]), then, m.rowName(a[6]))
		},
		"addGenConstrPWL(self, xvar, yvar, xpts, ypts, name?)": func(m *Machine, a []value) value {
			x, y, xs, ys := m.needVariable(a[1]), m.needVariable(a[2]), m.numbers(a[3]), m.numbers(a[4])
			return m.keepGeneral(m.rowName(a[5]), func(model *milp.Model, label milp.Label) error {
				return model.AddPiecewise(label, int(x), int(y), xs, ys)
			})
		},
		"setPWLObj(self, var, x, y)":     setPWLObj,
		"addSOS(self, type, vars, wts?)": addSOS,
	})
}

// addGenerals states the general constraints and the products in a model that has
// all its own columns and rows.
func (m *Machine) addGenerals(model *milp.Model) {
	b := &m.model
	generals := slices.Clone(b.generals)
	for _, cost := range b.piecewise {
		generals = append(generals, cost.general)
	}
	for _, g := range generals {
		if err := g.add(model); err != nil {
			m.at = g.at
			notMILP("%v", err)
		}
	}
	// Rows of one source share a product, so each source can be dropped alone.
	type sourced struct {
		columns [2]int
		source  int
	}
	made := map[sourced]int{}
	withProducts := func(terms []milp.Term, products []product, label milp.Label) []milp.Term {
		terms = slices.Clone(terms)
		for _, p := range m.mergeProducts(products) {
			key := sourced{p.columns, label.Source}
			if _, known := made[key]; !known {
				m.at = p.at
				m.reserve(1024)
				column, err := model.AddProduct(label, p.columns[0], p.columns[1])
				if err != nil {
					notMILP("%v", err)
				}
				made[key] = column
			}
			terms = append(terms, milp.Term{Column: made[key], Coef: p.coef})
		}
		return milp.Merge(terms)
	}
	for _, q := range b.quadratic {
		if row := model.Rows[q.row]; !isOpen(&row) {
			terms := withProducts(row.Terms, q.products, milp.Label{Name: row.Name, Source: row.Source})
			model.Rows[q.row].Terms = terms
		}
	}
	if len(b.objective.products) > 0 {
		model.Objective.Terms = withProducts(model.Objective.Terms, b.objective.products, milp.Label{Source: b.objectiveSource})
	}
}

// mergeProducts sums the products of each pair of columns, and drops the zeros.
func (m *Machine) mergeProducts(products []product) []product {
	m.reserve(3 * productBytes * len(products))
	var merged []product
	position := map[[2]int]int{}
	for _, p := range products {
		if at, seen := position[p.columns]; seen {
			merged[at].coef = m.fit(merged[at].coef.Add(p.coef))
		} else {
			position[p.columns], merged = len(merged), append(merged, p)
		}
	}
	return slices.DeleteFunc(merged, func(p product) bool { return p.coef.IsZero() })
}
