import gurobipy as gp
from gurobipy import GRB

units = [
    {"name": "coal", "p_min": 20, "p_max": 80, "fixed": 300, "fuel": 12.5},
    {"name": "gas", "p_min": 10, "p_max": 50, "fixed": 120, "fuel": 21.0},
    {"name": "oil", "p_min": 5, "p_max": 30, "fixed": 40, "fuel": 34.0},
]
load = [60, 95, 130, 70]
reserve = 0.1

m = gp.Model()
m.Params.OutputFlag = 0
total = gp.LinExpr()
for need in load:
    on = {u["name"]: m.addVar(vtype="B") for u in units}
    out = {u["name"]: m.addVar() for u in units}
    for u in units:
        g = u["name"]
        m.addConstr(out[g] >= u["p_min"] * on[g])
        m.addConstr(out[g] <= u["p_max"] * on[g])
        total += u["fixed"] * on[g] + u["fuel"] * out[g]
    m.addConstr(sum(out.values()) == need)
    m.addConstr(sum(u["p_max"] * on[u["name"]] for u in units) >= (1 + reserve) * need)
m.setObjective(total)
m.optimize()
