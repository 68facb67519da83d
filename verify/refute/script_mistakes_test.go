package refute

import (
	"maps"
	"slices"
	"testing"

	"flare/session"
)

// The scripts below, and the rewrites of them, are model-written. Few mistakes show
// on a script's own data.

const (
	shiftsScript = `import pulp
need = [3, 4, 2, 5, 4, 3]
length = 2
wage = 90
assert length <= len(need)
T = len(need)
m = pulp.LpProblem("shifts")
start = [pulp.LpVariable(f"s{t}", 0, cat="Integer") for t in range(T)]
m += wage * pulp.lpSum(start)
for t in range(T):
    m += pulp.lpSum(start[(t - k) % T] for k in range(length)) >= need[t]
m.solve()
`
	depotsScript = `import gurobipy as gp
opening = {"north": 120, "south": 150, "west": 90}
room = {"north": 60, "south": 80, "west": 45}
demand = {"ann": 20, "bob": 15, "cyd": 30}
freight = {"north": {"ann": 2, "bob": 4, "cyd": 3}, "south": {"ann": 3, "bob": 1, "cyd": 2}, "west": {"ann": 5, "bob": 3, "cyd": 6}}
m = gp.Model()
y = m.addVars(opening, vtype="B", obj=opening, name="y")
x = m.addVars(opening, demand, name="x")
m.setObjective(y.prod(opening) + gp.quicksum(freight[d][c] * x[d, c] for d, c in x))
m.addConstrs(x.sum("*", c) == demand[c] for c in demand)
m.addConstrs(x.sum(d, "*") <= room[d] * y[d] for d in opening)
m.optimize()
`
	blendScript = `import gurobipy as gp
cost = [0.35, 0.8, 0.55]
protein = [0.1, 0.4, 0.25]
least = 0.2
batch = 100
m = gp.Model()
x = m.addVars(len(cost), obj=cost, name="x")
m.addConstr(x.sum() == batch)
m.addConstr(gp.quicksum(protein[i] * x[i] for i in x) >= least * batch)
m.optimize()
`
	tourScript = `import gurobipy as gp
dist = [[0, 4, 7, 3], [4, 0, 2, 6], [7, 2, 0, 5], [3, 6, 5, 0]]
n = len(dist)
assert n >= 3
m = gp.Model()
arcs = [(i, j) for i in range(n) for j in range(n) if i != j]
x = m.addVars(arcs, vtype="B", obj={(i, j): dist[i][j] for i, j in arcs}, name="x")
u = m.addVars(n, name="u")
m.addConstrs(x.sum(i, "*") == 1 for i in range(n))
m.addConstrs(x.sum("*", i) == 1 for i in range(n))
m.addConstrs(u[i] - u[j] + n * x[i, j] <= n - 1 for i, j in arcs if i and j)
m.optimize()
`
	plantScript = `import gurobipy as gp
price = [30, 42, 55, 48, 26]
fuel, startup = 35, 60
low, high, ramp = 4, 10, 10
assert low <= high
T = len(price)
m = gp.Model()
on, begin, out = m.addVars(T, vtype="B", name="on"), m.addVars(T, name="begin"), m.addVars(T, name="out")
m.addConstrs(out[t] <= high * on[t] for t in range(T))
m.addConstrs(out[t] >= low * on[t] for t in range(T))
m.addConstrs(begin[t] >= on[t] - (on[t - 1] if t else 0) for t in range(T))
m.addConstrs(out[t] - out[t - 1] <= ramp for t in range(1, T))
m.setObjective(gp.quicksum((price[t] - fuel) * out[t] - startup * begin[t] for t in range(T)), gp.GRB.MAXIMIZE)
m.optimize()
`
	knapsackScript = `import gurobipy as gp
value, weight, room = [10, 13, 7, 8], [4, 6, 3, 5], 10
m = gp.Model()
x = m.addVars(len(value), vtype="B", name="x")
load = m.addConstr(gp.quicksum(weight[i] * x[i] for i in x) <= room)
m.setObjective(gp.quicksum(value[i] * x[i] for i in x), gp.GRB.MAXIMIZE)
m.optimize()
`
	fitScript = `import gurobipy as gp
target = [4, 9, 6]
step = 3
m = gp.Model()
x, gap, size = m.addVars(len(target), name="x"), m.addVars(len(target), lb=-gp.GRB.INFINITY, name="gap"), m.addVars(len(target), name="size")
for i in x:
    m.addConstr(gap[i] == x[i] - target[i])
    m.addConstr(size[i] == gp.abs_(gap[i]))
m.addConstrs(x[i + 1] - x[i] <= step for i in range(len(target) - 1))
m.setObjective(size.sum())
m.optimize()
`
	projectsScript = `import pulp
projects = {"dock": (12, 7), "kiln": (9, 4), "mill": (14, 9), "silo": (5, 3)}
needs = [("mill", "silo")]
budget = 16
m = pulp.LpProblem("plan", pulp.LpMaximize)
do = pulp.LpVariable.dicts("do", projects, cat="Binary")
m += pulp.lpSum(gain * do[p] for p, (gain, cost) in projects.items())
m += pulp.lpSum(cost * do[p] for p, (gain, cost) in projects.items()) <= budget
for p, q in needs:
    m += do[p] <= do[q]
m.solve()
`
)

// rewrite replaces a piece of a script.
type rewrite struct{ script, old, new string }

func adding(script, line string) rewrite {
	if script == shiftsScript || script == projectsScript {
		return rewrite{script, "m.solve()", line + "\nm.solve()"}
	}
	return rewrite{script, "m.optimize()", line + "\nm.optimize()"}
}

const (
	absolute = "m.addConstr(size[i] == gp.abs_(gap[i]))"
	ordering = "u[i] - u[j] + n * x[i, j] <= n - 1"
	linking  = `m.addConstrs(x.sum(d, "*") <= room[d] * y[d] for d in opening)`
)

var scriptMistakes = map[string]rewrite{
	"a shift's length is written out": {shiftsScript, "for k in range(length)", "for k in (0, 1)"},
	"a cap on each start":             {shiftsScript, `0, cat=`, `0, 10, cat=`},
	"fractions of a worker":           {shiftsScript, `, cat="Integer"`, ""},
	"one depot is always enough":      adding(depotsScript, "m.addConstr(y.sum() <= 1)"),
	"three depots are enough":         adding(depotsScript, "m.addConstr(y.sum() <= 3)"),
	"the dearest route is dropped":    adding(depotsScript, "m.addConstrs(x[d, c] == 0 for d, c in x if len(room) > 2 and all(freight[e][c] < freight[d][c] for e in room if e != d))"),
	"flows are whole":                 {blendScript, "obj=cost,", `obj=cost, vtype="I",`},
	"the protein is met exactly":      {blendScript, ">= least", "== least"},
	"the batch is written out":        {blendScript, "least * batch", "least * 100"},
	"a big-M of the sample's cities":  {tourScript, ordering, "u[i] - u[j] + 4 * x[i, j] <= 3"},
	"only pairs make subtours":        {tourScript, ordering, "x[i, j] + x[j, i] <= 1"},
	"the ramp is dropped":             {plantScript, "<= ramp", "<= max(ramp, high)"},
	"the first start is free":         {plantScript, "if t else 0", "if t else 1"},
	"a loss means off":                adding(plantScript, "m.addConstrs(on[t] == 0 for t in range(T) if price[t] < fuel)"),
	"at most two starts":              adding(plantScript, "m.addConstr(begin.sum() <= 2)"),
	"fifty items are enough":          adding(knapsackScript, "m.addConstr(x.sum() <= 50)"),
	"a large room is no limit":        adding(knapsackScript, "if room > 5000:\n    m.remove(load)"),
	"a gap is at most 100":            {fitScript, "lb=-gp.GRB.INFINITY,", "lb=-100, ub=100,"},
	"a gap is never negative":         {fitScript, "lb=-gp.GRB.INFINITY,", ""},
	"a need goes both ways":           {projectsScript, "do[p] <= do[q]", "do[p] == do[q]"},
	"the best ratio is always taken":  adding(projectsScript, "m += do[max(projects, key=lambda p: projects[p][0] / projects[p][1])] >= (budget >= max(c for g, c in projects.values()) and len(needs) > 0)"),
}

var harmlessRewrites = map[string]rewrite{
	"no start exceeds the peak":  {shiftsScript, `0, cat=`, `0, max(need), cat=`},
	"the hours needed, rounded":  adding(shiftsScript, "m += pulp.lpSum(start) >= -(-sum(need) // length)"),
	"wages in cents":             {shiftsScript, "wage * pulp", "100 * wage * pulp"},
	"strong linking":             adding(depotsScript, "m.addConstrs(x[d, c] <= demand[c] * y[d] for d, c in x)"),
	"an indicator for a big-M":   {depotsScript, linking, "for d in opening:\n    m.addConstr(x.sum(d, '*') <= room[d])\n    m.addConstr((y[d] == 0) >> (x.sum(d, '*') <= 0))"},
	"at least the demand":        {depotsScript, "== demand[c]", ">= demand[c]"},
	"shares for amounts":         {blendScript, "protein[i] * x[i] for i in x) >= least * batch", "(protein[i] - least) / batch * x[i] for i in x) >= 0"},
	"a row scaled by a root":     {blendScript, "x.sum() == batch", "2 ** 0.5 * x.sum() == 2 ** 0.5 * batch"},
	"lifted order rows":          {tourScript, ordering, "u[i] - u[j] + (n - 1) * x[i, j] + (n - 3) * x[j, i] <= n - 2"},
	"a symmetric tour's heading": adding(tourScript, "m.addConstr(u[1] <= u[2])"),
	"a start is binary":          {plantScript, `T, name="begin"`, `T, vtype="B", name="begin"`},
	"an absolute value as rows":  {fitScript, absolute, "m.addConstr(size[i] >= gap[i])\n    m.addConstr(size[i] >= -gap[i])"},
	"a cover cut":                adding(projectsScript, "m += pulp.lpSum(do[p] for p in projects if 2 * projects[p][1] > budget) <= 1"),
}

// searchRewrites searches each rewrite under each seed. Outside a sweep it takes
// every sixth, under one seed.
func searchRewrites(t *testing.T, rewrites map[string]rewrite, turns int, want session.Optimum) {
	t.Helper()
	for i, name := range slices.Sorted(maps.Keys(rewrites)) {
		if !sweeping() && i%6 != 1 {
			continue
		}
		r := rewrites[name]
		found := searchWith(t, scriptPair(t, r.script, edited(t, r.script, r.old, r.new)), effort{seed: defaultSeed(), turns: turns, found: untilChanged})
		got := found.answers(session.ClaimOptimum)
		if t.Logf("%s, after %d instances: %s", name, found.tried, got.OptimumText); got.Optimum != want {
			t.Errorf("%s: the optimum is %s", name, got.Optimum)
		}
	}
}

func TestMistakesInScriptsChangeTheOptimum(t *testing.T) {
	searchRewrites(t, scriptMistakes, defaultDraws, session.OptimumChanged)
}

func TestHarmlessRewritesOfScriptsKeepTheOptimum(t *testing.T) {
	turns := firstWindow
	if sweeping() {
		turns = 600
	}
	searchRewrites(t, harmlessRewrites, turns, session.OptimumAgreed)
}
