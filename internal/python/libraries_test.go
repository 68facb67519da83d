package python_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"flare/dataset/snippet"
	"flare/dataset/snippet/syntax"
	"flare/milp"
	"flare/milp/exact"
)

const (
	gurobi = "import gurobipy as gp\nfrom gurobipy import GRB\nm = gp.Model()\nx, y, b = m.addVar(ub=4), m.addVar(lb=-3, ub=9), m.addVar(vtype='B')\n"
	pulp   = "from pulp import *\np = LpProblem('p', LpMaximize)\nx, y = p.add_variable('x', 0, 4), p.add_variable('y', -3, 9, 'Integer')\n"
	pyomo  = "from pyomo.environ import *\nm = ConcreteModel()\nm.x, m.y, m.b = Var(bounds=(0, 4)), Var(domain=Integers, bounds=(-3, 9)), Var(domain=Binary)\n"
	highs  = "import highspy\nh = highspy.Highs()\nx, y = h.addVariable(0, 4), h.addIntegral(-3, 9)\n"
)

// outcome is a model's optimum, or else its status.
func outcome(t *testing.T, model *milp.Model) string {
	t.Helper()
	result := exact.Solve(t.Context(), model, exact.DefaultWork)
	if result.Status == milp.Optimal {
		return result.Value.String()
	}
	return string(result.Status)
}

var pulpCases = []struct{ source, want string }{
	{pulp + "p += x + y + 1\np += 2 * y <= 5 + x, 'cap'\np.solve()\nraise ValueError", "9"},
	{pulp + "p += y\np += 2 * y <= 5", "2"},
	{pulp + "p += y\np += 2 * y <= 5\nCOIN_CMD(mip=False).solve(p)", "2.5"},
	{pulp + "p += x <= 1e30\np += y >= 10\np.writeLP('p.lp')\np.solve()", "infeasible"},
}

func TestEachLibrarysModelIsCaptured(t *testing.T) {
	cases := append([]struct{ source, want string }{
		{gurobi + "m.setObjective(x + y + 1, GRB.MAXIMIZE)\nm.addRange(x + 2 * y, 1, 5)\nm.optimize()\nm.addConstr(x <= 0)", "5.5"},
		{gurobi + "m.addConstr(x <= 1e20)\nm.addConstr(y >= -GRB.INFINITY)\ny.Obj = 1\nm.optimize(lambda m, where: None)", "-3"},
		{gurobi + "m.addConstr(x >= float('inf'))\nm.optimize()", "infeasible"},
		{gurobi + "m.addConstr((b == 0) >> (y >= 2))\nm.setObjective(y + 7 * b)", "2"},
		{gurobi + "m.addConstr(x == gp.abs_(y))\nm.setObjective(x + y / 2, GRB.MAXIMIZE)", "6"},
		{gurobi + "m.addConstr(x == gp.max_(y, b, constant=2))\nm.setObjective(x - y / 2)", "1"},
		{gurobi + "m.addConstr(y == gp.min_(x, b))\nm.setObjective(y, GRB.MAXIMIZE)", "1"},
		{gurobi + "c = m.addVars(2, vtype='B', obj=1)\nm.addConstr(b == gp.and_(c))\nb.LB = 1", "2"},
		{gurobi + "c = m.addVars(2, vtype='B', obj=1)\nm.addConstr(b == gp.or_(c))\nb.LB = 1", "1"},
		{gurobi + "m.addSOS(GRB.SOS_TYPE2, [x, y, b], [1, 3, 2])\nm.setObjective(x + y + b, GRB.MAXIMIZE)", "10"},
		{gurobi + "m.addGenConstrPWL(x, y, [0, 1, 4], [2, -1, 5])\ny.Obj = 1", "-1"},
		{gurobi + "m.setPWLObj(x, [0, 1, 4], [2, -1, 5])", "-1"},
		{gurobi + "s = m.addVar(2, 5, 1, 'S')\nm.addConstr(s >= 1)", "2"},
		{gurobi + "m.addConstr(b * y <= 2)\nm.setObjective(b * x + y / 2, GRB.MAXIMIZE)", "5"},
		{"import gurobipy as gp, numpy as np\nwith gp.Env() as e, gp.Model(env=e) as m:\n v = m.addMVar(2, obj=1)\n m.addConstr(np.eye(2) @ v >= np.array([1, 2]))", "3"},
		{"from pulp import *\np = LpProblem()\nx = LpVariable.dicts('x', 'ab', 1)\np += lpSum(x)\np.solve(PULP_CBC_CMD(msg=0))", "2"},
		{pulp + "p += x + y\np.sos1['s'] = {x: 1, y: 2}\np.solve(use_mps=False)", "9"},
		{pyomo + "m.o = Objective(expr=m.x + m.y + 1, sense=maximize)\nm.c = Constraint(expr=(1, m.x + 2 * m.y + 1, 6))\nSolverFactory('cplex').solve(m, tee=True)", "5"},
		{pyomo + "m.x.fix(3)\nm.o = Objective(expr=m.x * m.y)\nm.c = Constraint(expr=m.y >= 0)\nm.c.deactivate()", "-9"},
		{pyomo + "m.v = Var([1, 2], bounds=(0, 3))\nm.s = SOSConstraint(var=m.v, sos=1)\nm.o = Objective(expr=-m.v[1] - m.b * m.v[2])", "-3"},
		{pyomo + "m.o = Objective(expr=m.y)\nwith SolverFactory('gurobi_persistent') as s:\n s.options['x'] = 1\n s.set_instance(m)\n s.solve()", "-3"},
		{"from pyomo.environ import *\na = AbstractModel()\na.n = Param()\na.x = Var(bounds=lambda a: (a.n, None))\na.o = Objective(rule=lambda a: a.x)\n" +
			"m = a.create_instance({None: {'n': {None: 7}}})", "7"},
		{highs + "h.addConstr(1 <= x + 2 * y <= 5)\nh.maximize(x + y + 1)", "5"},
		{highs + "h.addRow(2, highspy.kHighsInf, 2, [0, 1], [1, 2])\nh.changeColCost(1, 1)\nh.run()", "-1"},
	}, pulpCases...)
	s := newScript(t, "modeling")
	for _, c := range cases {
		if got := outcome(t, s.model(c.source)); got != c.want {
			t.Errorf("got %s, want %s, of\n%s", got, c.want, c.source)
		}
	}
}

func TestPuLP4sModelIsCaptured(t *testing.T) {
	s := newScript(t, "pulp4")
	sos := struct{ source, want string }{pulp + "from pulp import _rustcore\np += x + y\np.add_sos_group(_rustcore.SosKind.Sos1, 's', {x: 1, y: 2})", "9"}
	for _, c := range append(pulpCases, sos) {
		if got := outcome(t, s.model(c.source)); got != c.want {
			t.Errorf("got %s, want %s, of\n%s", got, c.want, c.source)
		}
	}
	if row := s.model(pulp + "\np += x <= y, 'cap'").Rows[0]; row.Source != 5 || row.Name != "cap" {
		t.Errorf("got %+v", row)
	}
}

func TestARowKnowsItsLine(t *testing.T) {
	s := newScript(t, "modeling")
	for _, source := range []string{
		gurobi + "m.addConstrs(x <= i for i in [1])",
		gurobi + "m.addConstr(m.addMVar(2) <= 1)",
		pulp + "\np += x <= 1",
		pyomo + "\nm.c = Constraint([1], rule=lambda m, i: m.x <= i)",
		pyomo + "m.c = ConstraintList()\nm.c.add(m.x <= 1)",
		highs + "\nh.addConstr(x <= 1)",
	} {
		if got := s.model(source).Rows[0].Source; got != 5 {
			t.Errorf("got line %d of\n%s", got, source)
		}
	}
}

// The evaluator builds the same, so a result reads alike with and without --python.
func TestGurobisModelIsCapturedAsItWasWritten(t *testing.T) {
	const source = `import gurobipy as gp
class Plan:
    def build(self, m):
        self.open = m.addVars(["mill", "kiln"], [1])
        m.addRange(self.open.sum(), 0.1, 999999999, "wide")
        make = []
        for t in range(2):
            last = m.addVar()
            make.append(last)
        spare, own = m.addVar(), m.addVar(name="Rg")
        m.addConstr(spare == gp.abs_(last))
        m.addConstr(own + spare == 1)
        m.addConstrs((own <= 2 for town in ["città"]), name="capacità")
        m.optimize()
Plan().build(gp.Model())`
	file, bad := syntax.ParseFile(source)
	if bad != nil {
		t.Fatal(bad)
	}
	compiled, err := snippet.CompileScript(snippet.Source{File: "model.py", Code: source}, &file.Block, nil)
	if err != nil {
		t.Fatal(err)
	}
	evaluated, err := compiled.Run(t.Context(), nil, snippet.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	for _, model := range []*milp.Model{newScript(t, "modeling").model(source), evaluated.Model} {
		var got []string
		for _, column := range model.Columns[:6] {
			got = append(got, column.Name)
		}
		for _, row := range model.Rows {
			if row.Name == "wide" {
				got = append(got, fmt.Sprint(len(row.Terms), " ", row.Sense, " ", row.RHS))
			}
		}
		want := []string{"open[mill,1]", "open[kiln,1]", "make[0]", "make[1]", "spare", "Rg", "2 >= 0.1", "2 <= 999999999"}
		if !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestWhatCannotBeRepresentedIsRefused(t *testing.T) {
	s := newScript(t, "modeling")
	for source, want := range map[string]string{
		gurobi + "m.setObjective(x * x)\nm.optimize()":                                        "model.py:6: ",
		gurobi + "m.addConstr(x * y <= 1)":                                                    "model.py:5: ",
		gurobi + "m.addGenConstrNorm(x, [y], 2)":                                              "type NORM on line 5",
		gurobi + "m.addConstr(x == gp.nlfunc.exp(y))":                                         "is not supported",
		gurobi + "m.setObjectiveN(x, 0)\nm.setObjectiveN(y, 1)":                               "several objectives",
		gurobi + "m.setObjective(gp.nlfunc.exp(y))":                                           "a nonlinear objective",
		gurobi + "m.NumScenarios = 2":                                                         "several scenarios",
		gurobi + "m.addGenConstrIndicator(x, True, y <= 1)":                                   "make it binary",
		gurobi + "m.Params.LazyConstraints = 1\ntry: m.optimize(print)\nexcept: m.optimize()": "model.py:6: a callback that adds lazy",
		gurobi + "n = gp.Model()\nn.addVar()":                                                 "2 models and solves none",
		pulp + "p.sequentialSolve([x, y])":                                                    "several objectives",
		pulp + "p += x + y\np.sos1['s'] = {x: 1, y: 2}":                                       "PuLP then leaves it out",
		pyomo + "m.c = Constraint(expr=exp(m.x) <= 1)":                                        "the nonlinear expression in c",
		pyomo + "m.o, m.p = Objective(expr=m.x), Objective(expr=m.y)":                         "several objectives",
		pyomo + "from pyomo.gdp import *\nm.d = Disjunction(expr=[[m.x <= 1], [m.y <= 1]])":   "no transformation",
		pyomo + "SolverFactory('gurobi_persistent').set_callback(print)":                      "set_callback",
		highs + "h.passHessian(2, 1, 1, [0, 1, 1], [0], [1.0])\nh.run()":                      "quadratic",
		"\nimport no_such_library":                                                            "model.py:2: ModuleNotFoundError",
	} {
		if _, err := s.run(source); !errors.Is(err, snippet.ErrUnsupported) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q, of\n%s", err, want, source)
		}
	}
}

func TestFloatNoiseIsNoDifference(t *testing.T) {
	s := newScript(t, "modeling")
	for number, want := range map[string]string{
		"0.1 * 3": "0.3", "1 / 0.9": "10/9", "-22 / 7": "-22/7", "sum([0.1] * 10)": "1", "1e-6": "0.000001", "1234.5678 * 3": "3703.7034",
		"2 ** 0.5": "", "0.1 + 0.2 - 0.3": "", "1e6 + 0.1 - 1e6": "", "1e17 + 1": "", "3.141592653589793": "",
	} {
		got, err := s.run(pulp + "p += x <= " + number)
		if err != nil {
			t.Fatal(err)
		}
		rhs := got.Model.Rows[0].RHS
		if want == "" && !strings.Contains(got.Inexact, "model.py:4") || want != "" && (got.Inexact != "" || rhs.String() != want) {
			t.Errorf("%s: got %s, %q", number, rhs, got.Inexact)
		}
	}
}
