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
m.addConstr(START_STOCK + make["Jan"] == sales["Jan"] + stock["Jan"])
for month in months[1:]:
    before = months[months.index(month) - 1]
    m.addConstr(stock[before] + make[month] == sales[month] + stock[month])
m.setObjective(make.prod(unit_cost) + HOLDING * stock.sum())
m.optimize()
