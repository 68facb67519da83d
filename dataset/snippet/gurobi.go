package snippet

import (
	"slices"
	"strconv"
	"strings"

	"flare/milp"
	"flare/milp/rat"
)

// modelHandle is the name "model". The model itself is the machine's.
type modelHandle struct{}

func (modelHandle) typeName() string { return "Model" }

// What a snippet may hold, but not use to change the model.
const (
	addedRow       = opaque("a constraint of the model")
	solverSettings = opaque("the solver's settings")
)

func gurobiModule() library {
	strs := func(names string) library {
		lib := library{}
		for _, name := range strings.Fields(names) {
			lib[name] = str(name)
		}
		return lib
	}
	grb := library{
		"CONTINUOUS": str(Continuous), "INTEGER": str(Integer), "BINARY": str(Binary),
		"MINIMIZE": integer(1), "MAXIMIZE": integer(-1), "INFINITY": infinity(1),
		"LESS_EQUAL": str("<"), "GREATER_EQUAL": str(">"), "EQUAL": str("="),
		"Attr":  &module{"GRB.Attr", strs("LB UB Obj VType Start BranchPriority ModelSense ObjCon")},
		"Param": &module{"GRB.Param", strs("TimeLimit MIPGap OutputFlag LogToConsole Threads Seed Presolve Cuts Heuristics MIPFocus")},
	}
	return define(map[string]native{
		"quicksum(iterable)":    func(m *Machine, a []value) value { return m.sumOf(a[0]) },
		"LinExpr(arg1?, arg2?)": newLinExpr,
		"tuplelist(iterable?)": func(m *Machine, a []value) value {
			return &list{items: m.collect(orEmpty(a[0])), selectable: true}
		},
		"tupledict(iterable?)": func(m *Machine, a []value) value {
			d := m.dictOf(a[0])
			d.selectable = true
			return d
		},
		"multidict(data)": multidict,
		"Model(name?)": func(m *Machine, _ []value) value {
			if m.plain == nil || m.model.opened {
				refuse("a second model")
			}
			m.model.opened = true
			return modelHandle{}
		},
	}).with(library{"GRB": &module{"GRB", grb}})
}

func modelMethods() library {
	ignore := func(*Machine, []value) value { return none }
	return define(map[string]native{
		"addVar(self, lb?, ub?, obj?, vtype?, name?)": func(m *Machine, a []value) value {
			return m.addVariable(m.nameOr(a[5]), a[1], a[2], a[3], a[4])
		},
		"addVars(self, *indices, lb?, ub?, obj?, vtype?, name?)": addVars,

		"addConstr(self, constr, sense?, rhs?, name?)": addConstr,
		"addLConstr(self, lhs, sense?, rhs?, name?)":   addConstr,
		"addConstrs(self, generator, name?)": func(m *Machine, a []value) value {
			at := m.at
			m.each(a[1], func(item value) bool { m.at = at; m.addConstraint(item); return true })
			return addedRow
		},
		"addRange(self, expr, lower, upper, name?)": func(m *Machine, a []value) value {
			m.addRange(a[1], a[2], a[3])
			return addedRow
		},
		"setObjective(self, expr, sense?)": func(m *Machine, a []value) value {
			if m.plain == nil && len(m.model.objective.terms) > 0 && !m.model.recalled {
				panic(fault{ErrUnsupported, "this drops the objective that was set before: call setObjective once, with the whole sum"})
			}
			m.model.recalled = false
			objective := m.newLinear()
			m.addTo(objective, a[1], rat.Int(1))
			if m.model.objective = *objective; given(a[2]) {
				m.setModelField("ModelSense", a[2])
			}
			return none
		},
		"getObjective(self)": func(m *Machine, _ []value) value {
			m.model.recalled = true
			return m.unary("+", &m.model.objective)
		},
		"getVars(self)": func(m *Machine, _ []value) value {
			columns := m.newSpan(0, int64(len(m.model.columns)), 1)
			return m.newList(m.collect(m.mapped(columns, func(i value) value { return variable(i.(integer)) })))
		},
		"setAttr(self, name, objects, values?)": setAttr,

		"optimize(self)": func(m *Machine, _ []value) value {
			if m.plain == nil {
				refuse("Model.optimize in a row")
			}
			m.solve()
			return nil
		},

		"update(self)": ignore, "setParam(self, name, value)": ignore,
	})
}

func (m *Machine) nameOr(name value) string {
	if text, ok := name.(str); ok && text != "" {
		return string(text)
	}
	return "C" + strconv.Itoa(len(m.model.columns))
}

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
		m.addTo(&m.model.objective, v, m.needNumber(objective))
	}
	return v
}

func addVars(m *Machine, a []value) value {
	return m.addColumns(rest(a[1]), func(key value, position int) variable {
		// Each setting is one for all, a dict by key, or a list in order.
		pick := func(setting value) value {
			switch setting.(type) {
			case *dict:
				return m.item(setting, key, true)
			case *list, *tuple:
				return m.item(setting, integer(position), true)
			}
			return setting
		}
		name := m.nameOr(pick(a[6]))
		if is[str](a[6]) {
			name = m.columnName(name, key)
		}
		return m.addVariable(name, pick(a[2]), pick(a[3]), pick(a[4]), pick(a[5]))
	})
}

// limit reads a bound that is open towards the sign. As in Gurobi, 1e20 and
// beyond is infinite.
func (m *Machine) limit(v value, sign infinity) milp.Bound {
	if v == sign {
		return milp.Bound{}
	}
	r := m.needNumber(v)
	if r.Sign() == int(sign) && r.Abs().Float64() >= 1e20 {
		return milp.Bound{}
	}
	return milp.At(r)
}

func (m *Machine) variableType(v value) Type {
	kind := Type(strings.ToUpper(m.needString(v)))
	if kind != Continuous && kind != Integer && kind != Binary {
		refuse("the variable type %s", m.brief(v))
	}
	return kind
}

func addConstr(m *Machine, a []value) value {
	if a[3] == nil { // then a[2], if it is there, is the name
		if a[2] != nil {
			m.needString(a[2])
		}
		m.addConstraint(a[1])
		return addedRow
	}
	sense := slices.Index([]string{"<", ">", "=", "<=", ">=", "=="}, m.needString(orNone(a[2])))
	if sense < 0 {
		fail("%s is not the sense of a constraint", m.brief(a[2]))
	}
	m.addRow(a[1], []milp.Sense{milp.LessEqual, milp.GreaterEqual, milp.Equal}[sense%3], a[3])
	return addedRow
}

func (m *Machine) addConstraint(v value) {
	switch v := v.(type) {
	case *relation:
		v.added = true
		if v.edits != editsOf(v.left, v.right) {
			refuse("changing an expression after it is compared and before the constraint is added")
		}
		if ends, ok := v.right.(*list); ok && v.sense == milp.Equal && len(ends.items) == 2 {
			m.addRange(v.left, ends.items[0], ends.items[1])
		} else {
			m.addRow(v.left, v.sense, v.right)
		}
	case boolean: // a comparison in which no variable was left
		m.addRow(integer(0), milp.GreaterEqual, !v)
	default:
		fail("%s is not a constraint; write one with <=, >= or ==", m.describe(v))
	}
}

func (m *Machine) addRange(expr, lower, upper value) {
	m.addRow(expr, milp.GreaterEqual, lower)
	m.addRow(expr, milp.LessEqual, upper)
}

func setAttr(m *Machine, a []value) value {
	name, objects, values := m.needString(a[1]), a[2], a[3]
	if values == nil {
		m.setModelField(name, objects)
		return none
	}
	keyed, isDict := objects.(*dict)
	if !isDict {
		keyed = m.newDict()
		m.each(objects, func(object value) bool { m.store(keyed, integer(keyed.used), object); return true })
	}
	if _, isList := sequence(values); isList && (isDict || m.lengthOf(values) != integer(keyed.used)) {
		fail("setAttr needs one value, or one for each variable")
	}
	for key, object := range keyed.pairs {
		v := values
		if _, many := length(values); many {
			v = m.item(values, key, true)
		}
		m.setAttribute(object, name, v)
	}
	return none
}

// The names of gurobipy's attributes are not case-sensitive.

func (m *Machine) modelField(name string) value {
	if strings.EqualFold(name, "Params") {
		return solverSettings
	}
	return nil
}

func (m *Machine) setModelField(name string, v value) {
	switch strings.ToLower(name) {
	case "modelname":
	case "objcon":
		m.model.objective.constant = m.needNumber(v)
	case "modelsense":
		if v != integer(1) && v != integer(-1) {
			fail("the sense of an objective is GRB.MINIMIZE or GRB.MAXIMIZE, not %s", m.brief(v))
		}
		m.model.maximize, m.model.hasSense = v == integer(-1), true
	default:
		refuse("setting model.%s", name)
	}
}

func (m *Machine) variableField(v variable, name string) value {
	c := m.model.columns[v]
	read := func(bound milp.Bound, open infinity) value {
		if !bound.Finite {
			return open
		}
		return m.newNumber(bound.Value, true)
	}
	switch strings.ToLower(name) {
	case "lb":
		return read(c.Lower, -1)
	case "ub":
		return read(c.Upper, 1)
	case "vtype":
		return str(c.kind)
	case "x":
		refuse("the value of a variable, which only a solved model has,")
	}
	return nil
}

func (m *Machine) setVariableField(v variable, name string, to value) {
	switch c := &m.model.columns[v]; strings.ToLower(name) {
	case "lb":
		c.Lower = m.limit(to, -1)
	case "ub":
		c.Upper = m.limit(to, 1)
	case "vtype":
		c.kind = m.variableType(to)
	case "obj":
		objective := &m.model.objective
		m.spend(len(objective.terms))
		objective.terms = slices.DeleteFunc(objective.terms, func(term milp.Term) bool { return term.Column == int(v) })
		m.addTo(objective, v, m.needNumber(to))
	case "varname":
		c.Name = m.needString(to)
	case "start", "branchpriority", "varhintval", "varhintpri": // these only steer a solver
	default:
		refuse("setting Var.%s", name)
	}
}

func variableMethods() library {
	return define(map[string]native{
		"setAttr(self, name, value)": func(m *Machine, a []value) value {
			m.setVariableField(a[0].(variable), m.needString(a[1]), a[2])
			return none
		},
		"sameAs(self, other)": func(_ *Machine, a []value) value { return boolean(a[0] == a[1]) },
	})
}
