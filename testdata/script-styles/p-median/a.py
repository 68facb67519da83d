import gurobipy as gp
from gurobipy import GRB
import math

sites = [(0, 0), (4, 1), (7, 6)]
homes = [(1, 2), (3, 3), (6, 5), (8, 2), (2, 7)]
p = 2
assert p <= len(sites)

dist = {(i, j): round(10 * math.hypot(h[0] - s[0], h[1] - s[1])) for i, h in enumerate(homes) for j, s in enumerate(sites)}
m = gp.Model()
opened = m.addVars(len(sites), vtype=GRB.BINARY)
serve = m.addVars(dist, vtype=GRB.BINARY)
m.addConstr(opened.sum() == p)
m.addConstrs(serve.sum(i, "*") == 1 for i in range(len(homes)))
m.addConstrs(serve[i, j] <= opened[j] for i, j in dist)
m.setObjective(serve.prod(dist))
m.optimize()
