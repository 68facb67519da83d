package snippet

import (
	"slices"
	"strconv"
	"strings"

	"flare/milp"
	"flare/milp/rat"
)

// modelHandle is a gurobipy Model. The model itself is the machine's.
type modelHandle struct{}

// environment is an Env, which holds only settings of the solver.
type environment struct{}

// solverSettings is Model.Params. No setting changes the model.
type solverSettings struct{}

func (modelHandle) typeName() string    { return "Model" }
func (environment) typeName() string    { return "Env" }
func (solverSettings) typeName() string { return "Params" }

func (solverSettings) field(*Machine, string) value     { return unknown("a setting of the solver") }
func (solverSettings) setField(*Machine, string, value) {}

// ownNames is GRB.Attr or GRB.Param, each member of which is its own name.
type ownNames struct{}

func (ownNames) typeName() string                    { return "module" }
func (ownNames) field(_ *Machine, name string) value { return str(name) }

// addedRow is a constraint that a snippet may hold, but not change.
const addedRow = opaque("a constraint of the model")

func ignore(*Machine, []value) value { return none }

func gurobiConstants() library {
	statuses := library{}
	for i, name := range strings.Fields(`LOADED OPTIMAL INFEASIBLE INF_OR_UNBD UNBOUNDED CUTOFF ITERATION_LIMIT NODE_LIMIT
		TIME_LIMIT SOLUTION_LIMIT INTERRUPTED NUMERIC SUBOPTIMAL INPROGRESS USER_OBJ_LIMIT WORK_LIMIT MEM_LIMIT`) {
		statuses[name] = integer(i + 1)
	}
	status := &module{"GRB.Status", statuses}
	return library{
		"CONTINUOUS": str(Continuous), "INTEGER": str(Integer), "BINARY": str(Binary),
		"SEMICONT": str(semiContinuous), "SEMIINT": str(semiInteger),
		"MINIMIZE": integer(1), "MAXIMIZE": integer(-1), "SOS_TYPE1": integer(1), "SOS_TYPE2": integer(2),
		"INFINITY": gurobiInfinity(), "MAXINT": integer(2e9), "UNDEFINED": parseLiteral("1e101"),
		"LESS_EQUAL": str("<"), "GREATER_EQUAL": str(">"), "EQUAL": str("="),
		"Attr": ownNames{}, "attr": ownNames{}, "Param": ownNames{}, "param": ownNames{}, "Status": status, "status": status,
	}.with(statuses)
}

func gurobiModule() library {
	return define(map[string]native{
		"quicksum(iterable)":    func(m *Machine, a []value) value { return m.sumOf(a[0]) },
		"LinExpr(arg1?, arg2?)": newLinExpr, "QuadExpr(expr?)": newQuadExpr, "Column(coeffs?, constrs?)": newColumn,
		"tuplelist(iterable?)": func(m *Machine, a []value) value { return m.newTuplelist(m.collect(orEmpty(a[0]))) },
		"tupledict(iterable?)": func(m *Machine, a []value) value {
			d := m.dictOf(a[0])
			d.selectable = true
			return d
		},
		"multidict(data)": multidict,
		"Model(name?, env?)": func(m *Machine, _ []value) value {
			if m.script == nil || m.model.opened {
				refuse("a second model")
			}
			m.model.opened = true
			return modelHandle{}
		},
		"Env(logfilename?, empty?, params?)": func(*Machine, []value) value { return environment{} },

		"setParam(name, value)": ignore, "resetParams()": ignore, "disposeDefaultEnv()": ignore,
	}).with(generalFunctions()).with(library{
		"GRB": &module{"GRB", gurobiConstants()}, "GurobiError": exceptionNamed("GurobiError"),
		"Var": namedType("Var"), "Constr": namedType("Constr"), "TempConstr": namedType("TempConstr"),
	})
}

func environmentMethods() library {
	return define(map[string]native{
		"setParam(self, name, value)": ignore, "resetParams(self)": ignore, "dispose(self)": ignore, "close(self)": ignore,
		"start(self)": func(_ *Machine, a []value) value { return a[0] },
	})
}

func modelMethods() library {
	update := func(m *Machine, _ []value) value { m.model.update(); return none }
	return define(map[string]native{
		"addVar(self, lb?, ub?, obj?, vtype?, name?, column?)":   addVar,
		"addVars(self, *indices, lb?, ub?, obj?, vtype?, name?)": addVars,

		"addConstr(self, constr, sense?, rhs?, name?)": addConstr,
		"addLConstr(self, lhs, sense?, rhs?, name?)":   addConstr,
		"addQConstr(self, lhs, sense?, rhs?, name?)":   addConstr,
		"addConstrs(self, constrs, name?)":             addConstrs,
		"addRange(self, expr, lower, upper, name?)": func(m *Machine, a []value) value {
			return m.addRange(a[1], a[2], a[3], m.rowName(a[4]))
		},
		"chgCoeff(self, constr, var, newvalue)": func(m *Machine, a []value) value {
			m.setCoefficient(a[1], m.needVariable(a[2]), m.needNumber(a[3]), true)
			return none
		},
		"remove(self, items)": func(m *Machine, a []value) value { m.remove(a[1]); return none },

		"setObjective(self, expr, sense?)":   setObjective,
		"optimize(self, callback?, wheres?)": optimize,

		// Writing a file or statistics updates the model too, as reset does. Nothing is written.
		"reset(self, clearall?)": update,
		"update(self)":           update, "write(self, filename)": update, "printStats(self)": update,
		"setParam(self, name, value)": ignore, "resetParams(self)": ignore, "dispose(self)": ignore, "close(self)": ignore,
	}).with(modelQueries()).with(generalMethods()).with(beyondMILP()).with(matrixMethods())
}

// beyondMILP holds the methods that state what no linear model can.
func beyondMILP() library {
	refused := map[string]native{}
	add := func(names, message string) {
		for _, name := range strings.Fields(names) {
			refused[name+"(*args, **named)"] = func(*Machine, []value) value { notMILP("Model.%s %s", name, message); return nil }
		}
	}
	add(`addGenConstrExp addGenConstrExpA addGenConstrLog addGenConstrLogA addGenConstrLogistic addGenConstrPow addGenConstrPoly
		addGenConstrSin addGenConstrCos addGenConstrTan addGenConstrNL addNLConstr setNLObj`,
		"is nonlinear, which is not supported; state the function by its points, with addGenConstrPWL")
	add("setObjectiveN", "gives the model several objectives, which is not supported; compare one at a time, with setObjective")
	return define(refused)
}

func matrixMethods() library {
	refused := map[string]native{}
	for _, name := range strings.Fields("addMVar addMConstr addMQConstr setMObjective") {
		refused[name+"(*args, **named)"] = func(*Machine, []value) value { refuse("Model.%s, of the matrix API,", name); return nil }
	}
	return define(refused)
}

func optimize(m *Machine, a []value) value {
	if m.script == nil {
		refuse("Model.optimize in a row")
	}
	if given(a[1]) && m.program.read[attributeMark+"cbLazy"] {
		notMILP("the callback adds lazy constraints while the solver runs, which is not supported; add them all to the model before optimize")
	}
	m.solve()
	return nil
}

func setObjective(m *Machine, a []value) value {
	b := &m.model
	if m.script == nil && len(b.objective.terms)+len(b.objective.products)+len(b.piecewise) > 0 && !b.recalled {
		panic(fault{ErrUnsupported, "this drops the objective that was set before: call setObjective once, with the whole sum"})
	}
	b.objective, b.objectiveSource, b.piecewise, b.recalled = *m.copyOf(a[1]), m.source(), nil, false
	b.noteChange(wholeModel, "obj")
	if given(a[2]) {
		modelHandle{}.setField(m, "ModelSense", a[2])
	}
	return none
}

// setCost replaces a column's share of the objective, other than its products.
func (m *Machine) setCost(v variable, cost rat.Rat) {
	b := &m.model
	m.spend(len(b.objective.terms) + len(b.piecewise))
	b.objective.terms = slices.DeleteFunc(b.objective.terms, func(term milp.Term) bool { return term.Column == int(v) })
	b.piecewise = slices.DeleteFunc(b.piecewise, func(p piecewiseCost) bool { return p.column == v })
	m.addCost(v, cost)
	b.noteChange(wholeModel, "obj")
}

func (m *Machine) addCost(v variable, cost rat.Rat) {
	if !cost.IsZero() {
		m.addTo(&m.model.objective, v, cost)
		m.model.noteChange(wholeModel, "obj")
	}
}

func (m *Machine) nameOr(name value) string {
	if text, ok := name.(str); ok && text != "" {
		return string(text)
	}
	m.model.namesDiffer = m.model.namesDiffer || is[unknown](name)
	return defaultName(len(m.model.columns))
}

func defaultName(column int) string { return "C" + strconv.Itoa(column) }

// addVariable has gurobipy's defaults for what is nil: a lower bound of 0 too.
func (m *Machine) addVariable(name string, lower, upper, objective, kind value) variable {
	c := column{Column: milp.Column{Lower: milp.At(rat.Int(0))}, kind: Continuous}
	if lower != nil {
		c.Lower = m.limit(lower, -1)
	}
	if upper != nil {
		c.Upper = m.limit(upper, 1)
	}
	if kind != nil {
		c.kind = m.variableType(kind)
	}
	v := m.addColumn(name, c.kind, c.Lower, c.Upper)
	if objective != nil {
		m.addCost(v, m.needNumber(objective))
	}
	return v
}

func addVar(m *Machine, a []value) value {
	v := m.addVariable(m.nameOr(a[5]), a[1], a[2], a[3], a[4])
	if given(a[6]) {
		entries, ok := a[6].(*rowEntries)
		if !ok {
			fail("a Column is needed here, not %s", m.describe(a[6]))
		}
		for _, pair := range entries.pairs {
			m.setCoefficient(rest(pair)[1], v, m.needNumber(rest(pair)[0]), false)
		}
	}
	return v
}

// addVars takes each setting as one for all, as a dict by key that may leave some
// to the default, or as a list in order that may be nested.
func addVars(m *Machine, a []value) value {
	pools, settings := m.indexSets(rest(a[1])), a[2:]
	count := 1.0
	for _, pool := range pools {
		count *= float64(len(rest(pool)))
	}
	for i, setting := range settings {
		if _, many := length(setting); !many && !is[*iterator](setting) || is[*dict](setting) {
			continue
		}
		items := m.flattened(setting)
		if float64(len(items)) != count {
			fail("addVars makes %.0f variables, but is given a list of %d values for them", count, len(items))
		}
		settings[i] = &tuple{items}
	}
	return m.addColumns(pools, func(key value, position int) variable {
		pick := func(setting value) value {
			switch setting := setting.(type) {
			case *dict:
				if e := m.lookup(setting, key); e != nil {
					return e.value
				}
				return nil
			case *tuple:
				return setting.items[position]
			}
			return setting
		}
		name := m.nameOr(pick(a[6]))
		if is[str](a[6]) && a[6] != str("") {
			name = m.columnName(name, key)
		}
		return m.addVariable(name, pick(a[2]), pick(a[3]), pick(a[4]), pick(a[5]))
	})
}

// flattened lists the items of nested lists.
func (m *Machine) flattened(source value) []value {
	items := m.collect(source)
	for depth := 0; len(items) > 0 && depth < maxNesting; depth++ {
		if _, nested := length(items[0]); !nested {
			break
		}
		var inner []value
		for _, item := range items {
			if is[*dict](item) {
				refuse("a list of dicts as a setting of addVars")
			}
			inner = m.push(inner, m.collect(item)...)
		}
		items = inner
	}
	return items
}

// variableType goes by the first letter, as gurobipy does.
func (m *Machine) variableType(v value) Type {
	text := strings.ToUpper(m.needString(v))
	kind := Type(text[:min(1, len(text))])
	if !slices.Contains([]Type{Continuous, Integer, Binary, semiContinuous, semiInteger}, kind) {
		fail("%s is not the type of a variable; give one such as GRB.BINARY", m.brief(v))
	}
	return kind
}
