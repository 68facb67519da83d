package snippet

import (
	"slices"
	"strings"

	"flare/milp"
	"flare/milp/rat"
)

// gurobipy queues every change until Model.update, and until then answers with
// what it had before. The builder makes each change at once. It only remembers
// what has changed since the last update, and refuses to read that.
//
// The names of attributes are not case-sensitive.

// attributeKey is an attribute of a column or of wholeModel, in lower case.
type attributeKey struct {
	column variable
	name   string
}

const wholeModel variable = -1

func (b *builder) update() {
	b.updated = len(b.columns)
	clear(b.changed)
}

func (b *builder) noteChange(v variable, name string) {
	if b.changed == nil {
		b.changed = map[attributeKey]bool{}
	}
	b.changed[attributeKey{v, name}] = true
}

func notUpdated(what string) {
	panic(fault{ErrUnsupported, "until model.update() is called, gurobipy does not see the latest " + what + "; call it before this"})
}

func (b *builder) checkUpdated(v variable, name, what string) {
	if b.changed[attributeKey{v, name}] || int(v) >= b.updated {
		notUpdated(what)
	}
}

func unsolved(what string) { notMILP("%s, which only a solved model has, is not supported", what) }

// ownKey is an attribute that starts with "_", which gurobipy keeps for its user.
type ownKey struct {
	owner value
	name  string
}

func (m *Machine) ownField(owner value, name string) value { return m.model.own[ownKey{owner, name}] }

func (m *Machine) setOwnField(owner value, name string, v value) {
	if !strings.HasPrefix(name, "_") {
		refuse("setting %s.%s", owner.typeName(), name)
	}
	if m.model.own == nil {
		m.model.own = map[ownKey]value{}
	}
	m.reserve(128)
	m.model.own[ownKey{owner, name}] = share(v)
}

func (h modelHandle) field(m *Machine, name string) value {
	b := &m.model
	switch lower := strings.ToLower(name); lower {
	case "params":
		return solverSettings{}
	case "modelsense":
		b.checkUpdated(wholeModel, lower, "sense")
		if b.maximize {
			return integer(-1)
		}
		return integer(1)
	case "objcon":
		b.checkUpdated(wholeModel, "obj", "objective")
		return m.readBack(b.objective.constant)
	case "numvars":
		if !b.hasRange && m.script != nil {
			return integer(b.updated)
		}
		fallthrough
	case "modelname", "numconstrs", "numbinvars", "numintvars", "numnzs", "numgenconstrs", "numsos", "numqconstrs":
		return unknown("Model." + name)
	case "objval", "objbound", "status", "solcount", "mipgap", "runtime":
		unsolved("Model." + name)
	}
	return m.ownField(h, name)
}

func (h modelHandle) setField(m *Machine, name string, v value) {
	b := &m.model
	switch lower := strings.ToLower(name); lower {
	case "modelname":
	case "objcon":
		b.objective.constant = m.needNumber(v)
		b.noteChange(wholeModel, "obj")
	case "modelsense":
		if v != integer(1) && v != integer(-1) {
			fail("the sense of an objective is GRB.MINIMIZE or GRB.MAXIMIZE, not %s", m.brief(v))
		}
		b.maximize, b.hasSense = v == integer(-1), true
		b.noteChange(wholeModel, lower)
	case "numobj", "numscenarios":
		notMILP("a model with several objectives or scenarios is not supported; compare one at a time")
	default:
		m.setOwnField(h, name, v)
	}
}

// checkWholeBounds refuses what depends on when Gurobi rounds an integer's bounds.
func (c *column) checkWholeBounds(what string) {
	if c.isInteger() && (!c.Lower.Value.IsInt() || !c.Upper.Value.IsInt()) {
		refuse("%s an integer variable whose bound is a fraction", what)
	}
}

func (v variable) field(m *Machine, name string) value {
	b := &m.model
	c, lower := &b.columns[v], strings.ToLower(name)
	read := func(bound milp.Bound, open infinity) value {
		b.checkUpdated(v, lower, "bounds")
		c.checkWholeBounds("reading a bound of")
		if !bound.Finite {
			return open
		}
		return m.readBack(bound.Value)
	}
	switch lower {
	case "lb":
		return read(c.Lower, -1)
	case "ub":
		return read(c.Upper, 1)
	case "vtype":
		b.checkUpdated(v, lower, "type")
		return str(c.kind)
	case "obj":
		b.checkUpdated(v, lower, "objective")
		return m.readBack(m.objectiveCoefficient(v))
	case "varname":
		b.checkUpdated(v, lower, "name")
		if b.namesDiffer || b.hasRange {
			return unknown("the name of a variable")
		}
		return str(c.Name)
	case "index":
		return unknown("the index of a variable")
	case "x", "xn", "rc":
		unsolved("the value of a variable")
	}
	return m.ownField(v, name)
}

func (m *Machine) objectiveCoefficient(v variable) rat.Rat {
	terms := m.objective().terms
	if at := slices.IndexFunc(terms, func(term milp.Term) bool { return term.Column == int(v) }); at >= 0 {
		return terms[at].Coef
	}
	return rat.Rat{}
}

func (v variable) setField(m *Machine, name string, to value) {
	c, lower := &m.model.columns[v], strings.ToLower(name)
	switch lower {
	case "lb":
		c.Lower = m.limit(to, -1)
	case "ub":
		c.Upper = m.limit(to, 1)
	case "vtype":
		c.checkWholeBounds("changing the type of")
		c.kind = m.variableType(to)
	case "obj":
		m.setCost(v, m.needNumber(to))
	case "varname":
		c.Name = m.needString(to)
		m.model.noteChange(wholeModel, lower)
	case "start", "pstart", "branchpriority", "varhintval", "varhintpri", "partition", "poolignore", "vtag": // these only steer a solver
		return
	default:
		m.setOwnField(v, name, to)
		return
	}
	m.spend(16)
	m.model.noteChange(v, lower)
}

// objective is getObjective, which has each column once, in order.
func (m *Machine) objective() *linear {
	b := &m.model
	b.checkUpdated(wholeModel, "obj", "objective")
	if len(b.piecewise) > 0 {
		refuse("reading an objective that is piecewise linear")
	}
	e := m.copyOf(&b.objective)
	e.terms, e.products = milp.Merge(e.terms), m.mergeProducts(e.products)
	e.quadratic = len(e.products) > 0
	return e
}

// variables is getVars.
func (m *Machine) variables() *list {
	b := &m.model
	if b.hasRange {
		refuse("listing the variables of a model with a range, for which Gurobi adds one,")
	}
	if m.script == nil && b.updated < len(b.columns) {
		notUpdated("variables")
	}
	items := m.makeValues(b.updated)
	for i := range items {
		items[i] = variable(i)
	}
	return m.newList(items)
}

func getVarByName(m *Machine, a []value) value {
	b, name := &m.model, m.needString(a[1])
	b.checkUpdated(wholeModel, "varname", "names")
	found := slices.DeleteFunc(m.variables().items, func(v value) bool { return b.columns[v.(variable)].Name != name })
	switch {
	case b.updated == 0:
		notUpdated("variables")
	case b.namesDiffer || len(found) > 1:
		refuse("looking for a variable by a name that is repeated, or is not made of strings and integers,")
	case len(found) == 0:
		return none
	}
	return found[0]
}

func getAttr(m *Machine, a []value) value {
	name := m.needString(a[1])
	read := func(object value) value { return m.attribute(object, name) }
	switch objects := a[2].(type) {
	case nil:
		return read(a[0])
	case *dict:
		result := m.newDict()
		result.selectable = objects.selectable
		for key, object := range objects.pairs {
			m.store(result, key, read(object))
		}
		return result
	}
	return m.newList(m.collect(m.mapped(a[2], read)))
}

func setAttr(m *Machine, a []value) value {
	name, objects, values := m.needString(a[1]), a[2], a[3]
	if values == nil {
		m.setAttribute(a[0], name, objects)
		return none
	}
	if is[variable](objects) || is[rowHandle](objects) {
		objects = m.newTuple(objects)
	}
	keyed, isDict := objects.(*dict)
	if !isDict {
		keyed = m.newDict()
		m.each(objects, func(object value) bool { m.store(keyed, integer(keyed.used), object); return true })
	}
	_, many := length(values)
	if _, isList := sequence(values); many && (isList == isDict || isList && m.lengthOf(values) != integer(keyed.used)) {
		fail("setAttr needs one value, or one for each variable: in a list for a list, and in a dict for a dict")
	}
	for key, object := range keyed.pairs {
		v := values
		if many {
			v = m.item(values, key, true)
		}
		m.setAttribute(object, name, v)
	}
	return none
}

func modelQueries() library {
	return define(map[string]native{
		"getObjective(self)": func(m *Machine, _ []value) value {
			m.model.recalled = true
			return m.objective()
		},
		"getVars(self)":                         func(m *Machine, _ []value) value { return m.variables() },
		"getConstrs(self)":                      func(*Machine, []value) value { return unknown("the list of a model's constraints") },
		"getVarByName(self, name)":              getVarByName,
		"getAttr(self, name, objects?)":         getAttr,
		"setAttr(self, name, objects, values?)": setAttr,
	})
}

// memberMethods are those of a Var and of a Constr.
func memberMethods() library {
	return define(map[string]native{
		"getAttr(self, name)": func(m *Machine, a []value) value { return m.attribute(a[0], m.needString(a[1])) },
		"setAttr(self, name, value)": func(m *Machine, a []value) value {
			m.setAttribute(a[0], m.needString(a[1]), a[2])
			return none
		},
		"sameAs(self, other)": func(_ *Machine, a []value) value { return boolean(a[0] == a[1]) },
	})
}
