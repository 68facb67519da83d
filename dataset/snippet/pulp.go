package snippet

import "slices"

// A script does not say which PuLP it was written for, and versions 2, 3 and 4
// differ in more than spelling. The rule of these files is to build the model on
// which all the versions that can run the script agree, and to refuse where they
// would build different ones. With --python, the user's own version decides.

func init() {
	addModule("pulp", pulpModule)
	addMethods("LpProblem", lpProblemMethods)
	addMethods("LpVariable", lpVariableMethods)
	addMethods("LpAffineExpression", lpExpressionMethods)
	addMethods("LpSolver", lpSolverMethods)
}

const (
	lpMinimize = integer(1)
	lpMaximize = integer(-1)
	lpBinary   = str("Binary")
	lpInteger  = str("Integer")
)

var lpSolverNames = []string{
	"PULP_CBC_CMD", "COIN_CMD", "COINMP_DLL", "CYLP", "GLPK", "GLPK_CMD", "PYGLPK", "HiGHS", "HiGHS_CMD",
	"GUROBI", "GUROBI_CMD", "CPLEX", "CPLEX_CMD", "CPLEX_PY", "SCIP", "SCIP_CMD", "SCIP_PY", "FSCIP", "FSCIP_CMD",
	"XPRESS", "XPRESS_CMD", "XPRESS_PY", "COPT", "COPT_CMD", "MOSEK", "CHOCO_CMD",
}

func pulpConstants() library {
	return library{
		"LpMinimize": lpMinimize, "LpMaximize": lpMaximize,
		"LpContinuous": str("Continuous"), "LpInteger": lpInteger, "LpBinary": lpBinary,
		"LpConstraintLE": integer(-1), "LpConstraintEQ": integer(0), "LpConstraintGE": integer(1),
		"LpStatusNotSolved": integer(0), "LpStatusOptimal": integer(1), "LpStatusInfeasible": integer(-1),
		"LpStatusUnbounded": integer(-2), "LpStatusUndefined": integer(-3),
		"LpSolutionNoSolutionFound": integer(0), "LpSolutionOptimal": integer(1), "LpSolutionIntegerFeasible": integer(2),
		"LpSolutionInfeasible": integer(-1), "LpSolutionUnbounded": integer(-2),
		"LpStatus": opaque("LpStatus"), "LpSolution": opaque("LpSolution"), "LpSenses": opaque("LpSenses"),
		"LpSolveStatus": opaque("LpSolveStatus"), "LpSolveStats": opaque("LpSolveStats"),
		"PulpError": exceptionNamed("PulpError"), "PulpSolverError": exceptionNamed("PulpSolverError"),
	}
}

func pulpSolvers() library {
	construct := func(m *Machine, a []value) value {
		if len(rest(a[0])) > 0 {
			refuse("giving a PuLP solver its options by position")
		}
		mip := m.lookup(a[1].(*dict), str("mip"))
		return &lpSolver{relaxes: mip != nil && !truth(mip.value)}
	}
	natives := map[string]native{
		"getSolver(solver, *args, **options)": func(m *Machine, a []value) value { return construct(m, a[1:]) },
	}
	for _, name := range lpSolverNames {
		natives[name+"(*args, **options)"] = construct
	}
	return define(natives).with(unknownFunctions(unknown("the list of solvers"), "listSolvers")).with(library{"LpSolverDefault": &lpSolver{}})
}

func pulpModule() library {
	constants, itertools := &module{"pulp.constants", pulpConstants()}, itertoolsModule()
	ofEverySize := func(name string) native {
		return func(m *Machine, a []value) value {
			var parts []value
			for size := range m.needInt(a[1]) {
				parts = m.push(parts, m.call(itertools[name], a[0], integer(size+1)))
			}
			return m.chain(&tuple{parts})
		}
	}
	members := define(map[string]native{
		"lpSum(vector)": func(m *Machine, a []value) value { return m.newLpExpression().add(m, a[0], plusOne) },
		"lpSum_vars(variables)": func(m *Machine, a []value) value {
			return m.newLpExpression().add(m, m.newList(m.collect(a[0])), plusOne)
		},
		"lpSum_vars_coefs(pairs)": func(m *Machine, a []value) value { return m.lpFromPairs(a[0], nil) },
		"lpDot(v1, v2)":           func(m *Machine, a []value) value { return m.lpDot(a[0], a[1]) },
		"value(x)": func(_ *Machine, a []value) value {
			if _, isNumber := signOf(a[0]); !isNumber {
				return unknown("a value from before the solve")
			}
			return a[0]
		},
		"makeDict(headers, array, default?)": func(m *Machine, a []value) value {
			table, _ := m.makeDict(m.collect(a[0]), a[1], orNone(a[2]))
			return table
		},
		"splitDict(data)":                    func(m *Machine, a []value) value { return m.splitDict(a[0]) },
		"allcombinations(orgset, k)":         ofEverySize("combinations"),
		"allpermutations(orgset, k)":         ofEverySize("permutations"),
		"set_v4_migration_warnings(enabled)": func(*Machine, []value) value { return none },
	}).with(pulpConstants()).with(pulpSolvers()).with(library{
		"LpProblem":          newLpClass("LpProblem(name?, sense?)", newLpProblem, nil),
		"LpVariable":         newLpClass("LpVariable(name, lowBound?, upBound?, cat?)", newLooseVariable, looseFamilies()),
		"LpAffineExpression": newLpClass("LpAffineExpression(e?, constant?, name?)", newLpAffineExpression, lpExpressionMakers()),
		"LpConstraint":       newLpClass("LpConstraint(e?, sense?, name?, rhs?)", newLpConstraint, nil),
		"const":              constants, "constants": constants, "apis": &module{"pulp.apis", pulpSolvers()},
		"combination": itertools["combinations"], "permutation": itertools["permutations"],
		// `from pulp import *` brings these along, and scripts rely on it.
		"itertools": &module{"itertools", itertools}, "math": &module{"math", mathModule()},
	})
	members["pulp"] = &module{"pulp", members}
	return members
}

// lpClass is one of PuLP's classes, with its class methods.
type lpClass struct {
	construct *builtin
	members   library
}

func newLpClass(signature string, construct native, members library) *lpClass {
	c := &lpClass{members: members}
	for _, only := range define(map[string]native{signature: construct}) {
		c.construct = only.(*builtin)
	}
	return c
}

func (*lpClass) typeName() string { return "type" }

func (c *lpClass) call(m *Machine, args []value, named keywords) value {
	if m.script == nil {
		refuse("PuLP anywhere but in a script")
	}
	return m.callBuiltin(c.construct, args, named)
}

func (c *lpClass) field(_ *Machine, name string) value { return c.members.need(c.construct.name, name) }

func (c *lpClass) isInstance(v value) bool {
	if is[*lpConstraint](v) && c.construct.name != "LpProblem" && c.construct.name != "LpVariable" {
		versionsDiffer("the class of a constraint")
	}
	return v.typeName() == c.construct.name
}

func versionsDiffer(what string) {
	panic(fault{ErrUnsupported, "the versions of PuLP differ on " + what})
}

// lpSolver is any of PuLP's solvers. Only mip=False changes the model that it gets.
type lpSolver struct{ relaxes bool }

func (*lpSolver) typeName() string { return "LpSolver" }

func (*lpSolver) setField(_ *Machine, name string, _ value) {
	if !slices.Contains([]string{"msg", "timeLimit", "keepFiles", "tmpDir", "path"}, name) {
		refuse("setting LpSolver.%s", name)
	}
}

func lpSolverMethods() library {
	solve := func(m *Machine, a []value) value { return need[*lpProblem](m, a[1], "an LpProblem").solve(m, a[0]) }
	return define(map[string]native{"solve(self, lp)": solve, "actualSolve(self, lp)": solve})
}

// need refuses a value of another type: PuLP may take more than flare follows.
func need[T value](m *Machine, v value, wanted string) T {
	typed, ok := v.(T)
	if !ok {
		refuse("giving PuLP %s in place of %s", m.describe(v), wanted)
	}
	return typed
}

// isLpVector reports whether PuLP takes v for a collection of terms.
func isLpVector(v value) bool {
	switch v.(type) {
	case *list, *tuple, *iterator, *dict, *view, *set, *span:
		return true
	}
	return false
}

func (m *Machine) lpDot(x, y value) value {
	switch {
	case !isLpVector(x) && !isLpVector(y):
		if is[str](x) || is[str](y) {
			refuse("lpDot of text")
		}
		return m.binary(opMultiply, x, y)
	case !isLpVector(x):
		x = m.repeat(m.newTuple(x), m.lengthOf(y))
	case !isLpVector(y):
		y = m.repeat(m.newTuple(y), m.lengthOf(x))
	}
	m.descend(nestedDepth)
	defer m.ascend(nestedDepth)
	sum := m.newLpExpression()
	m.each(m.zip([]value{x, y}, false), func(pair value) bool {
		sum.add(m, m.lpDot(rest(pair)[0], rest(pair)[1]), plusOne)
		return true
	})
	return sum
}

// makeDict also returns what a missing key of a table one level up gives.
func (m *Machine) makeDict(headers []value, array, fallback value) (table *dict, missing value) {
	if len(headers) == 0 {
		raise("IndexError", "makeDict needs a list of keys")
	}
	m.descend(nestedDepth)
	defer m.ascend(nestedDepth)
	var inner value
	if len(headers) == 1 {
		table, inner = m.dictOf(m.zip([]value{headers[0], array}, false)), fallback
	} else {
		table = m.newDict()
		for i, key := range m.collect(headers[0]) {
			var row *dict
			row, inner = m.makeDict(headers[1:], m.item(array, integer(i), true), fallback)
			m.store(table, key, row)
		}
	}
	if fallback == none {
		return table, none
	}
	table.factory = &builtin{signature{name: "makeDict"}, func(*Machine, []value) value {
		if inner == nil {
			fail("makeDict has no default for a table with no keys")
		}
		return inner
	}}
	empty := m.newDict()
	empty.factory = table.factory
	return table, empty
}

func (m *Machine) splitDict(data value) value {
	source := need[*dict](m, data, "a dict")
	if source.used == 0 {
		raise("ValueError", "splitDict needs a dict that is not empty")
	}
	var tables []value
	for key, row := range source.pairs {
		m.lengthOf(row)
		for i, item := range slices.Clone(m.collect(row)) {
			if i == len(tables) {
				tables = m.push(tables, m.newDict())
			}
			m.store(tables[i].(*dict), key, item)
		}
	}
	return &tuple{tables}
}
