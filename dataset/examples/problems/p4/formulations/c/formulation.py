import gurobipy as gp
from gurobipy import GRB

products = ["chair", "desk", "shelf"]
margin = {"chair": 30, "desk": 80, "shelf": 25}
hours = {"chair": 2, "desk": 6, "shelf": 1}
setup = {"chair": 200, "desk": 500, "shelf": 150}
orders = {"chair": 40, "desk": 15, "shelf": 30}
available = 160

m = gp.Model()
make = m.addVars(products, name="make")
run = m.addVars(products, vtype=GRB.BINARY, name="run")

m.addConstr(gp.quicksum(hours[p] * make[p] for p in products) <= available)
m.addConstrs(make[p] <= orders[p] for p in products)
m.addConstrs(make[p] <= 40 * run[p] for p in products)

m.setObjective(gp.quicksum(margin[p] * make[p] - setup[p] * run[p] for p in products), GRB.MAXIMIZE)
m.optimize()
