"""Solves model.mps through a library, and writes the file that the solver's own program would.

The arguments are the library's name and the time limit in seconds. With the argument "list", it
prints those of the remaining arguments that are installed.
"""

from __future__ import annotations

import importlib.util
import sys
from pathlib import Path

MODEL = "model.mps"
SOLUTION = "solution.txt"

# PySCIPOpt's names for what the scip program writes in words.
SCIP_STATUSES = {
    "optimal": "optimal solution found",
    "inforunbd": "infeasible or unbounded",
    "timelimit": "time limit reached",
}


def solve_gurobi(seconds: float) -> None:
    import gurobipy

    with gurobipy.read(MODEL) as model:
        model.Params.TimeLimit = seconds
        model.Params.MIPGap = 0
        model.Params.JSONSolDetail = 1
        model.Params.ResultFile = "solution.json"
        model.optimize()


def solve_highs(seconds: float) -> None:
    import highspy

    highs = highspy.Highs()  # type: ignore[no-untyped-call,unused-ignore]
    if highs.readModel(MODEL) == highspy.HighsStatus.kError:
        sys.exit("HiGHS cannot read the model")
    highs.readOptions("options.txt")
    highs.setOptionValue("time_limit", seconds)
    highs.run()
    highs.writeSolution(SOLUTION, 0)


def solve_scip(seconds: float) -> None:
    import pyscipopt

    model = pyscipopt.Model()
    model.readProblem(MODEL)
    model.setParam("limits/time", seconds)
    model.optimize()
    status = model.getStatus()
    values = ""
    if status == "optimal":
        model.writeBestSol(SOLUTION)
        values = Path(SOLUTION).read_text()
    Path(SOLUTION).write_text(f"solution status: {SCIP_STATUSES.get(status, status)}\n{values}")


def main(command: str, *arguments: str) -> None:
    if command == "list":
        print("\ninstalled:", *(name for name in arguments if importlib.util.find_spec(name)))
        return
    solvers = {"gurobipy": solve_gurobi, "highspy": solve_highs, "pyscipopt": solve_scip}
    solvers[command](float(arguments[0]))


if __name__ == "__main__":
    main(*sys.argv[1:])
