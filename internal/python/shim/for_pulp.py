"""Captures the models of PuLP 2, 3 and 4."""

from __future__ import annotations

from typing import Any, NoReturn

from . import state
from .model import General, Model, Sum, Unsupported, column, row, sos, total

# PuLP adds this variable, fixed at 0, to an objective that has none.
DUMMY = "__dummy"


def patch(pulp: Any) -> None:
    def solve(problem: Any, solver: Any = None, **options: Any) -> NoReturn:
        relaxed = not getattr(solver or problem.solver, "mip", True)
        state.solve(lambda: read(problem, relaxed, options.get("use_mps", True)))

    pulp.LpProblem.solve = pulp.LpProblem.resolve = solve
    pulp.LpProblem.sequentialSolve = lambda *_, **__: state.refuse("a model with several objectives")
    for solver in state.family(pulp.LpSolver):
        solver.solve = solver.actualSolve = lambda self, lp, **options: solve(lp, self, **options)
    state.after(pulp.LpProblem, "__init__", lambda problem, _: state.track(lambda: read(problem, False, True)))
    state.after(
        pulp.LpProblem, "addConstraint", lambda problem, _: state.row_lines(problem).append(state.script_line())
    )
    state.redirect(pulp.LpProblem, "writeLP")
    state.redirect(pulp.LpProblem, "writeMPS")


def read(problem: Any, relaxed: bool, through_mps: bool) -> Model:
    if problem.sense not in (1, -1):
        raise Unsupported(f"the sense {problem.sense!r}, which is neither LpMinimize nor LpMaximize,")
    problem.checkDuplicateVars()
    is_fourth = hasattr(problem, "exported_variables")
    variables = problem.exported_variables() if is_fourth else problem.variables()
    variables = [v for v in variables if v.name != DUMMY]
    if any(v.cat == "Binary" for v in variables):
        raise Unsupported('setting cat to "Binary" on an existing variable, which only some solvers honour,')
    places = {v.name: i for i, v in enumerate(variables)}

    def read_sum(expression: Any) -> Sum:
        if expression is None:
            return total(())
        return total(((places[v.name], coef) for v, coef in expression.items() if v.name != DUMMY), expression.constant)

    rows = []
    constraints = problem.constraints() if callable(problem.constraints) else list(problem.constraints.values())
    for c, line in zip(constraints, state.lines_for(problem, len(constraints))):
        if c.sense not in (-1, 0, 1):
            raise Unsupported(f"a constraint with the sense {c.sense!r}")
        name = "" if (c.name or "_").startswith("_") else c.name
        rows.append(row(name, line, None if c.sense < 0 else 0, read_sum(c), None if c.sense > 0 else 0))
    return Model(
        columns=[column(v.name, v.lowBound, v.upBound, v.cat == "Integer" and not relaxed) for v in variables],
        rows=rows,
        general=read_sets(problem, places) if is_fourth else read_old_sets(problem, places, through_mps),
        objective=read_sum(problem.objective),
        maximize=problem.sense < 0,
    )


def read_sets(problem: Any, places: dict[str, int]) -> list[General]:
    names = {v.id: v.name for v in problem.variables()}
    return [
        sos(int(kind), key or "", 0, [(places[names[member]], weight) for member, weight in members])
        for kind, key, members in problem.toRustModel().sos_export()
    ]


def read_old_sets(problem: Any, places: dict[str, int], through_mps: bool) -> list[General]:
    if through_mps and (problem.sos1 or problem.sos2):
        raise Unsupported("an SOS without solve(use_mps=False), as PuLP then leaves it out,")
    return [
        sos(kind, str(key), 0, [(places[v.name], weight) for v, weight in members.items()])
        for kind, groups in ((1, problem.sos1), (2, problem.sos2))
        for key, members in groups.items()
    ]
