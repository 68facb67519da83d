import gurobipy as gp
from gurobipy import GRB

weeks = range(1, 5)
demand = dict(zip(weeks, [30, 0, 45, 20]))
setup = 90
TIME_LIMIT = 30

m = gp.Model()
m.Params.TimeLimit = TIME_LIMIT
make, keep = m.addVars(weeks), m.addVars(weeks, obj=2)
run = m.addVars(weeks, vtype=GRB.BINARY, obj=setup)
for t in weeks:
    m.addConstr(keep.get(t - 1, 0) + make[t] == demand[t] + keep[t])
    m.addConstr(make[t] <= sum(demand[u] for u in weeks if u >= t) * run[t])
m.optimize()
