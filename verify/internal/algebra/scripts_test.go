package algebra

import (
	"strings"
	"testing"
)

const networkData = `
nodes = ["mill", "dock", "yard", "shop"]
arcs = [("mill", "dock"), ("mill", "yard"), ("dock", "shop"), ("yard", "shop")]
room = {("mill", "dock"): 30, ("mill", "yard"): 25, ("dock", "shop"): 20, ("yard", "shop"): 40}
cost = {("mill", "dock"): 2.5, ("mill", "yard"): 3, ("dock", "shop"): 1, ("yard", "shop"): 4}
need = {"mill": -35, "dock": 5, "yard": 0, "shop": 28}
`

const networkInGurobi = "import gurobipy as gp" + networkData + `
m = gp.Model()
flow = m.addVars(arcs, ub=room)
m.addConstrs(flow.sum("*", v) - flow.sum(v, "*") >= need[v] for v in nodes)
m.setObjective(flow.prod(cost))
m.optimize()
`

const edgeData = `
n = 4
edges = [(0, 1), (1, 2), (2, 3), (0, 3), (0, 2)]
worth = [3, 5, 2, 4]
`

// These are written as modelers write them: over names and pairs, and in PuLP.
func TestScriptsOverSets(t *testing.T) {
	for name, c := range map[string]struct{ a, b, old, wrong string }{
		"a port to PuLP with a surplus": {networkInGurobi, "import pulp" + networkData + `
p = pulp.LpProblem("flow", pulp.LpMaximize)
x = pulp.LpVariable.dicts("x", arcs, lowBound=0)
over = pulp.LpVariable.dicts("over", nodes, lowBound=0)
p += pulp.lpSum(-100 * cost[a] * x[a] for a in arcs)
for i, j in arcs:
    p += x[i, j] <= room[i, j]
for v in nodes:
    p += pulp.lpSum(x[i, j] for i, j in arcs if j == v) == need[v] + over[v] + pulp.lpSum(x[i, j] for i, j in arcs if i == v)
p.solve()
`, "+ over[v]", "- over[v]"},
		"shares of each arc, keyed backwards": {networkInGurobi, "import gurobipy as gp" + networkData + `
m = gp.Model()
used = m.addVars([(j, i) for i, j in arcs], ub=1)
for v in nodes:
    m.addConstr(gp.quicksum(room[i, j] * used[j, i] for i, j in arcs if j == v) >= need[v] + gp.quicksum(room[i, j] * used[j, i] for i, j in arcs if i == v))
m.setObjective(gp.quicksum(cost[i, j] * room[i, j] * used[j, i] for i, j in arcs))
m.optimize()
`, "ub=1", "ub=2"},
		"a cover as the complement of a packing": {"import gurobipy as gp" + edgeData + `
m = gp.Model()
x = m.addVars(n, vtype="B")
m.addConstrs(x[i] + x[j] <= 1 for i, j in edges)
m.setObjective(gp.quicksum(worth[i] * x[i] for i in range(n)), gp.GRB.MAXIMIZE)
m.optimize()
`, "import pulp" + edgeData + `
p = pulp.LpProblem("cover", pulp.LpMaximize)
out = [pulp.LpVariable(f"out{i}", cat="Binary") for i in range(n)]
p += pulp.lpSum(worth[i] * (1 - out[i]) for i in range(n))
for u, v in edges:
    p += out[u] + out[v] >= 1
    p += out[u] + 2 * out[v] >= 1
p.solve()
`, "2 * out[v] >= 1", "2 * out[v] >= 2"},
	} {
		t.Run(name, func(t *testing.T) {
			mustProve(t, scripts(t, c.a, c.b))
			if proves(t, scripts(t, c.a, strings.Replace(c.b, c.old, c.wrong, 1))) {
				t.Error("the wrong rewrite is proved")
			}
		})
	}
}
