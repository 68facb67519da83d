"""Solves the programs of milp/lower_test.go with Gurobi, and their files with Gurobi and SCIP."""

import json
import sys
from typing import Any

import gurobipy as gp
import pyscipopt

ENV = gp.Env(params={"OutputFlag": 0, "Threads": 1, "DualReductions": 0})


def add(model: gp.Model, x: list[gp.Var], call: dict[str, Any]) -> None:
    first, *rest = (x[i] for i in call["columns"])
    kind, constant = call["kind"], call["constant"]
    if kind == "abs":
        model.addGenConstrAbs(first, rest[0])
    elif kind == "max":
        model.addGenConstrMax(first, rest, constant)
    elif kind == "min":
        model.addGenConstrMin(first, rest, constant)
    elif kind == "and":
        model.addGenConstrAnd(first, rest)
    elif kind == "or":
        model.addGenConstrOr(first, rest)
    elif kind == "pwl":
        model.addGenConstrPWL(first, rest[0], call["xs"], call["ys"])
    elif kind == "product":
        model.addConstr(first - 2 * rest[0] * x[0] == constant)
    elif kind == "indicator":
        model.addGenConstrIndicator(x[0], constant > 0, first - 2 * rest[0] == constant)
    elif kind == "row":
        model.addConstr(first - 2 * rest[0] <= constant)
    else:
        model.addSOS(int(kind[3]), [first, *rest], [2, 3, 1])


def gurobi(model: gp.Model) -> float | None:
    model.optimize()
    return None if model.Status == gp.GRB.INFEASIBLE else model.ObjVal


def scip(path: str) -> float | None:
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(path)
    model.optimize()
    return None if model.getStatus() == "infeasible" else float(model.getObjVal())


def solve(program: dict[str, Any]) -> dict[str, float | None]:
    model = gp.Model(env=ENV)
    x = [model.addVar(v["lower"], v["upper"], v["cost"], v["type"]) for v in program["variables"]]
    for call in program["calls"]:
        add(model, x, call)
    optima = {"gurobipy": gurobi(model)}
    for path in program["files"]:
        optima["Gurobi on " + path] = gurobi(gp.read(path, ENV))
        optima["SCIP on " + path] = scip(path)
    return optima


with open(sys.argv[1], "w") as out:
    json.dump([solve(program) for program in json.load(sys.stdin)], out)
