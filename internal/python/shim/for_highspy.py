"""Captures the models of highspy."""

from __future__ import annotations

from typing import Any, NoReturn

from . import state
from .model import Model, Unsupported, column, row, total


def patch(highspy: Any) -> None:
    def run(highs: Any) -> NoReturn:
        state.solve(lambda: read(highs))

    def note_rows(highs: Any, _: object) -> None:
        lines = state.row_lines(highs)
        lines.extend([state.script_line()] * (highs.getNumRow() - len(lines)))

    highspy.Highs.run = highspy.Highs.solve = highspy.Highs.startSolve = run
    state.after(highspy.Highs, "__init__", lambda highs, _: state.track(lambda: read(highs)))
    for name in ("addConstr", "addConstrs", "addRow", "addRows"):
        state.after(highspy.Highs, name, note_rows)
    for name in ("writeModel", "writeOptions", "writeInfo"):
        state.redirect(highspy.Highs, name)


def read(highs: Any) -> Model:
    if highs.getHessianNumNz():
        raise Unsupported("a quadratic objective")
    if hasattr(highs, "getNumLinearObjectives") and highs.getNumLinearObjectives():
        raise Unsupported("a model with several objectives")
    if getattr(getattr(highs, "cbMipDefineLazyConstraints", None), "callbacks", None):
        raise Unsupported("a callback that adds lazy constraints")
    lp = highs.getLp()
    relaxed = highs.getOptionValue("solve_relaxation")[1]
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * lp.num_col_
    if relaxed and any("Semi" in kind for kind in kinds):
        raise Unsupported("the relaxation of a semi-continuous variable")
    columns = [
        column(name or f"c{i}", lower, upper, integer="Integer" in kind and not relaxed, semi="Semi" in kind)
        for i, (name, lower, upper, kind) in enumerate(
            zip(padded(lp.col_names_, lp.num_col_), lp.col_lower_, lp.col_upper_, kinds)
        )
    ]
    lines = state.lines_for(highs, lp.num_row_)
    rows = [
        row(name, line, lower, total(terms), upper)
        for name, line, lower, terms, upper in zip(
            padded(lp.row_names_, lp.num_row_), lines, lp.row_lower_, terms_by_row(lp), lp.row_upper_
        )
    ]
    objective = total(enumerate(lp.col_cost_), lp.offset_)
    return Model(columns=columns, rows=rows, general=[], objective=objective, maximize=lp.sense_.name == "kMaximize")


def padded(names: list[str], length: int) -> list[str]:
    return [*names, *[""] * (length - len(names))]


def terms_by_row(lp: Any) -> list[list[tuple[int, float]]]:
    matrix = lp.a_matrix_
    starts, places, values = matrix.start_, matrix.index_, matrix.value_
    by_column = matrix.format_.name == "kColwise"
    rows: list[list[tuple[int, float]]] = [[] for _ in range(lp.num_row_)]
    for outer in range(lp.num_col_ if by_column else lp.num_row_):
        for at in range(starts[outer], starts[outer + 1]):
            i, j = (places[at], outer) if by_column else (outer, places[at])
            rows[i].append((j, values[at]))
    return rows
