import gurobipy as gp
from gurobipy import GRB

supply = [130, 245, 75]
demand = [120, 95, 140, 95]
cost = [[2, 4, 5, 7], [3, 1, 3, 6], [5, 5, 2, 4]]
assert sum(supply) == sum(demand)

m = gp.Model()
x = m.addVars(len(supply), len(demand), obj=[c for row in cost for c in row])
m.addConstrs(x.sum(i, "*") <= supply[i] for i in range(len(supply)))
m.addConstrs(x.sum("*", j) == demand[j] for j in range(len(demand)))
m.optimize()
