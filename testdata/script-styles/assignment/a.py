import gurobipy as gp
from gurobipy import GRB

workers = ["ann", "bob", "cy"]
tasks = ["cut", "sew", "pack"]
cost = {
    "ann": {"cut": 4, "sew": 7, "pack": 3},
    "bob": {"cut": 2, "sew": 6, "pack": 5},
    "cy": {"cut": 8, "sew": 1, "pack": 9},
}

m = gp.Model()
x = m.addVars(workers, tasks, vtype=GRB.BINARY)
m.addConstrs(x.sum("*", t) == 1 for t in tasks)
m.addConstrs(x.sum(w, "*") == 1 for w in workers)
m.setObjective(gp.quicksum(cost[w][t] * x[w, t] for w, t in x))
m.optimize()
