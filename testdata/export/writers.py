"""Writes one model as LP and MPS files into a folder, with each library that can."""

import os
import sys

import gurobipy as gp
import highspy
import pulp
import pyomo.environ as pyo
import pyscipopt

os.chdir(sys.argv[1])


def write_gurobi() -> None:
    m = gp.Model(env=gp.Env(params={"OutputFlag": 0}))
    x, y = m.addVar(-1, 4, name="x[a-b,-1]"), m.addVar(vtype="I", name="gen")
    z, w = m.addVar(vtype="B", name="z"), m.addVar(-gp.GRB.INFINITY, -2, name="w")
    m.setObjective(-x - 2.5 * y + z - w + 5)
    m.addRange(x + y - z, 1, 3)
    m.addConstr(0.125 * y + w == -2)
    m.write("gurobi.lp")
    m.write("gurobi.mps.gz")

    s, r = m.addVar(2, 9, vtype="N", name="s"), m.addVars(5, name="r")
    b = m.addVars(2, vtype="B", name="b")
    m.addConstr((z == 0) >> (x + s <= 3))
    m.addSOS(2, [x, y, s], [3, 1, 2])
    m.addGenConstrMax(r[0], [x, y], -2.5)
    m.addGenConstrMin(r[1], [x, y])
    m.addGenConstrAbs(r[2], w)
    m.addGenConstrAnd(b[0], [z, b[1]])
    m.addGenConstrOr(b[1], [z, b[0]])
    m.addGenConstrPWL(y, r[3], [-1, 1, 1, 4], [0, 2, 3, 5])
    m.addConstr(r[4] >= 1.5).Lazy = 1
    m.setPWLObj(r[4], [0, 1, 9], [1, 2, 18])
    m.write("general.lp")
    m.write("general.mps")
    m.optimize()
    print("optimum", m.ObjVal)


def write_pulp() -> None:
    p = pulp.LpProblem("p")
    x, y = pulp.LpVariable("x_(0,_1)", -1, 4), pulp.LpVariable("y", 0, cat="Integer")
    z, w = pulp.LpVariable("z", cat="Binary"), pulp.LpVariable("w", upBound=-2)
    one = pulp.LpVariable("constant", 1, 1)  # PuLP leaves an objective's constant out of its files
    p += -x - 2.5 * y + z - w + 5 * one
    p += x + y - z >= 1
    p += x + y - z <= 3
    p += 0.125 * y + w == -2
    p += pulp.lpSum([]) <= 1
    p.writeLP("pulp.lp")
    p.writeMPS("pulp.mps")


def write_pyomo() -> None:
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var([1], bounds=(-1, 4)), pyo.Var(within=pyo.NonNegativeIntegers)
    m.z, m.w = pyo.Var(within=pyo.Binary), pyo.Var(bounds=(None, -2))
    m.o = pyo.Objective(expr=m.x[1] + 2.5 * m.y - m.z + m.w - 5, sense=pyo.maximize)
    m.r = pyo.Constraint(expr=(1, m.x[1] + m.y - m.z, 3))
    m.e = pyo.Constraint(expr=0.125 * m.y + m.w == -2)
    m.write("pyomo.lp", io_options={"symbolic_solver_labels": True})
    m.write("pyomo.mps")


def write_highs() -> None:
    h = highspy.Highs()
    h.silent()
    x, y, z, w = h.addVariable(-1, 4), h.addIntegral(), h.addBinary(), h.addVariable(-highspy.kHighsInf, -2)
    h.addConstr(1 <= x + y - z <= 3)
    h.addConstr(0.125 * y + w == -2)
    h.setObjective(-x - 2.5 * y + z - w + 5)
    h.writeModel("highs.lp")
    h.writeModel("highs.mps")


def write_scip() -> None:
    m = pyscipopt.Model()
    m.hideOutput()
    x, y, z, w = m.addVar("x", lb=-1, ub=4), m.addVar("y", "I"), m.addVar("z", "B"), m.addVar("w", lb=None, ub=-2)
    m.addCons(1 <= (x + y - z <= 3))
    m.addCons(0.125 * y + w == -2)
    m.setObjective(-x - 2.5 * y + z - w + 5)
    m.writeProblem("scip.lp")
    m.writeProblem("scip.mps")


for write in (write_gurobi, write_pulp, write_pyomo, write_highs, write_scip):
    write()
