import gurobipy as gp
from gurobipy import GRB

plants, supply = gp.multidict({"sea": 35, "san": 60})
demand = {"ny": 32, "chi": 30, "top": 27}
lanes, cost = gp.multidict({
    ("sea", "ny"): 2.5, ("sea", "chi"): 1.7, ("sea", "top"): 1.8,
    ("san", "ny"): 2.5, ("san", "chi"): 1.8, ("san", "top"): 1.4,
})

m = gp.Model()
x = m.addVars(lanes, obj=cost)
m.addConstrs(x.sum(p, "*") <= supply[p] for p in plants)
m.addConstrs(x.sum("*", k) >= demand[k] for k in demand)
m.optimize()
