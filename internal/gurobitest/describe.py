"""Run programs on real gurobipy, and describe the model that each one builds.

Usage: describe.py PROGRAMS ANSWERS. PROGRAMS is a JSON list of Python sources, and
ANSWERS gets a line of JSON for each.
"""

import json
import signal
import sys
import warnings
from typing import Any, NoReturn

import gurobipy as gp

Description = dict[str, Any]
SECONDS_FOR_EACH = 60
RealModel = gp.Model


class Stop(BaseException):
    """Ends a program at its first solve, or at its time limit."""


class Watched(gp.Model):
    """A model that describes itself where it would be solved or disposed of."""

    def __init__(self, *args: Any, **named: Any) -> None:
        super().__init__(*args, **named)
        models.append(self)

    def optimize(self, *args: Any, **named: Any) -> NoReturn:
        solved.append(describe(self))
        raise Stop

    def __exit__(self, *args: object) -> None:
        pass


models: list[gp.Model] = []
solved: list[Description] = []


def clamp(number: float) -> float:
    return max(-1e100, min(number, 1e100))


def describe_rows(model: gp.Model, slacks: dict[int, float]) -> list[Description]:
    """Give a range, for which Gurobi adds a slack column, as two rows."""
    places = {v.index: k for k, v in enumerate(v for v in model.getVars() if v.index not in slacks)}
    rows = []
    for constraint in model.getConstrs():
        row, rhs = model.getRow(constraint), clamp(constraint.RHS)
        entries = [(row.getVar(k).index, row.getCoeff(k)) for k in range(row.size())]
        terms = {places[column]: coef for column, coef in entries if column in places}
        widths = [slacks[column] for column, _ in entries if column in slacks]
        if widths:
            rows.append({"terms": terms, "sense": ">", "rhs": rhs - widths[0]})
        rows.append({"terms": terms, "sense": "<" if widths else constraint.Sense, "rhs": rhs})
    return rows


def describe(model: gp.Model) -> Description:
    model.update()
    slacks = {v.index: v.UB for v in model.getVars() if v.VarName.startswith("Rg")}
    columns = [v for v in model.getVars() if v.index not in slacks]
    description: Description = {
        "columns": [{"lower": clamp(v.LB), "upper": clamp(v.UB), "type": v.VType, "cost": v.Obj} for v in columns],
        "rows": describe_rows(model, slacks),
        "maximize": model.ModelSense == gp.GRB.MAXIMIZE,
        "constant": model.ObjCon,
    }
    if model.NumGenConstrs + model.NumSOS + model.NumQConstrs + model.NumQNZs + model.NumPWLObjVars:
        model.resetParams()
        model.Params.OutputFlag = 0
        model.Params.MIPGap = 0
        model.Params.Presolve = 0
        model.Params.Threads = 1
        RealModel.optimize(model)
        statuses = {gp.GRB.OPTIMAL: "optimal", gp.GRB.INFEASIBLE: "infeasible", gp.GRB.UNBOUNDED: "unbounded"}
        description["status"] = statuses.get(model.Status, "unknown")
        description["optimum"] = model.ObjVal if model.Status == gp.GRB.OPTIMAL else 0
    return description


def run(program: str) -> Description:
    signal.alarm(SECONDS_FOR_EACH)
    try:
        exec(program, {"__name__": "__main__"})
        return solved[0] if solved else describe(models[0])
    except (Exception, SystemExit, Stop) as error:
        return solved[0] if solved else {"error": repr(error)}
    finally:
        signal.alarm(0)
        for model in models:
            model.dispose()
        models.clear()
        solved.clear()


def stop(*_: object) -> NoReturn:
    raise Stop


def main() -> None:
    _, source, target = sys.argv
    sys.argv = sys.argv[:1]
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGALRM, stop)
    gp.setParam("OutputFlag", 0)
    vars(gp)["Model"] = Watched
    with open(source, encoding="utf-8") as programs, open(target, "w", encoding="utf-8") as answers:
        for program in json.load(programs):
            print(json.dumps(run(program)), file=answers)


if __name__ == "__main__":
    main()
