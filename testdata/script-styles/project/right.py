import gurobipy as gp
from gurobipy import GRB

duration = {"dig": 4, "pour": 2, "frame": 6, "wire": 3, "roof": 5}
after = {"dig": [], "pour": ["dig"], "frame": ["pour"], "wire": ["frame"], "roof": ["frame", "pour"]}

m = gp.Model()
start = m.addVars(duration, ub=sum(duration.values()))
finish = m.addVar(obj=1)
m.addConstrs(start[t] >= start[p] + duration[p] for t in after for p in after[t])
m.addConstrs(finish >= start[t] + duration[t] for t in duration if not any(t in before for before in after.values()))
m.optimize()
