import gurobipy as gp
from gurobipy import GRB

shifts, required = gp.multidict({"mon": 2, "tue": 1, "wed": 2})
staff, pay = gp.multidict({"amy": 10, "bob": 12, "cat": 8, "dan": 9})
free = gp.tuplelist([
    ("amy", "mon"), ("amy", "wed"), ("bob", "mon"), ("bob", "tue"), ("cat", "tue"),
    ("cat", "wed"), ("dan", "mon"), ("dan", "wed"),
])
max_shifts = 2

m = gp.Model()
x = m.addVars(free, ub=1)
m.addConstrs(x.sum("*", s) == required[s] for s in shifts)
m.addConstrs(x.sum(w, "*") <= max_shifts for w in staff)
m.setObjective(gp.quicksum(pay[w] * x[w, s] for w, s in x))
m.optimize()
