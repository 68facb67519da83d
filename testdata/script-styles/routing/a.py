import gurobipy as gp
from gurobipy import GRB

dist = [[0, 4, 6, 5], [4, 0, 3, 7], [6, 3, 0, 2], [5, 7, 2, 0]]
demand = [0, 3, 4, 5]
Q = 9
assert max(demand) <= Q

N = range(len(dist))
C = N[1:]
arcs = [(i, j) for i in N for j in N if i != j]
m = gp.Model()
x = m.addVars(arcs, vtype=GRB.BINARY)
load = m.addVars(C, ub=Q)
m.addConstrs(x.sum(i, "*") == 1 for i in C)
m.addConstrs(x.sum("*", i) == 1 for i in C)
m.addConstrs(load[i] >= demand[i] for i in C)
m.addConstrs((x[i, j] == 1) >> (load[j] >= load[i] + demand[j]) for i, j in arcs if i and j)
m.setObjective(gp.quicksum(dist[i][j] * x[i, j] for i, j in arcs))
m.optimize()
