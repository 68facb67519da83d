import gurobipy as gp
from gurobipy import GRB

months = ["Jan", "Feb", "Mar", "Apr"]
sales = {"Jan": 60, "Feb": 90, "Mar": 40, "Apr": 120}
unit_cost = {"Jan": 5.5, "Feb": 6.0, "Mar": 5.0, "Apr": 7.5}
START_STOCK = 20
HOLDING = 0.5
MAX_MAKE = 100

m = gp.Model()
make = m.addVars(months, ub=MAX_MAKE)
stock = m.addVars(months)
for k, month in enumerate(months):
    m.addConstr(stock[month] == START_STOCK + gp.quicksum(make[t] - sales[t] for t in months[: k + 1]))
m.setObjective(make.prod(unit_cost) + HOLDING * stock.sum())
m.optimize()
