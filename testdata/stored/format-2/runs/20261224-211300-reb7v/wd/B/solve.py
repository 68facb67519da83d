"""Solve the formulation: python solve.py parameters.json solution.json"""

import json as _json
import sys as _sys

import gurobipy as gp
from gurobipy import GRB, quicksum

with open(_sys.argv[1], encoding="utf-8") as _file:
    _given = _json.load(_file)

# Parameters
n = _given["n"]
c = _given["c"]

# Assumptions
assert n >= 2

model = gp.Model()

# Variables
x = model.addVars(n, n, vtype=GRB.BINARY, name="x")
u = model.addVars(n, lb=-GRB.INFINITY, vtype=GRB.CONTINUOUS, name="u")

# Constraints
model.addConstrs(gp.quicksum(x[i, j] for j in range(n)) == 1 for i in range(n))
model.addConstrs(gp.quicksum(x[i, j] for i in range(n)) == 1 for j in range(n))
model.addConstrs(u[i] - u[j] + n * x[i, j] <= n - 1 for i in range(1, n) for j in range(1, n) if i != j)
model.addConstr(u[0] == 1)
model.addConstrs(u[i] >= 2 for i in range(1, n))
model.addConstrs(u[i] <= n for i in range(n))
model.addConstrs(x[i, j] + x[j, i] <= 1 for i in range(1, n) for j in range(1, n) if i != j)
model.addConstrs(x[i, i] == 0 for i in range(n))

# Objective
model.setObjective(gp.quicksum(c[i][j] * x[i, j] for i in range(n) for j in range(n)), GRB.MINIMIZE)

model.optimize()

_result = {"status": model.Status}
if model.SolCount > 0:
    _result["objective"] = model.ObjVal
    _result["variables"] = {_v.VarName: _v.X for _v in model.getVars()}

with open(_sys.argv[2], "w", encoding="utf-8") as _file:
    _json.dump(_result, _file, indent=2)
