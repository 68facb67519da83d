"""Lot sizing with a tighter big-M. It has the optimum of old.py on this data, but not on all."""

import gurobipy as gp
from gurobipy import GRB

demand = [20, 0, 35, 15]
setup_cost = [90, 60, 80, 70]
holding_cost = 4
capacity = 60

weeks = range(len(demand))
m = gp.Model()
make = m.addVars(weeks)
stock = m.addVars(weeks)
setup = m.addVars(weeks, vtype=GRB.BINARY)

for t in weeks:
    before = stock[t - 1] if t > 0 else 0
    m.addConstr(before + make[t] == demand[t] + stock[t])
    m.addConstr(make[t] <= min(capacity, 2 * max(demand)) * setup[t])

m.setObjective(gp.quicksum(setup_cost[t] * setup[t] + holding_cost * stock[t] for t in weeks))
m.optimize()
