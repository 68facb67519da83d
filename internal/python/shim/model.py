"""The captured model, in the form that flare reads as JSON. See model.go."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, TypedDict

# JSON has no infinity, and flare takes any number this large for it.
INFINITY = 1e100


class Unsupported(Exception):
    """Something in a model that flare cannot represent. Its text names that thing."""


class Column(TypedDict):
    name: str
    lower: float
    upper: float
    integer: bool
    semi: bool


class Sum(TypedDict):
    terms: list[tuple[int, float]]
    products: list[tuple[int, int, float]]
    constant: float


class Row(TypedDict):
    name: str
    line: int
    lower: float
    body: Sum
    upper: float


Kind = Literal["indicator", "abs", "min", "max", "and", "or", "sos1", "sos2", "piecewise", "cost"]


class General(TypedDict, total=False):
    """A general constraint, or for "cost" a piecewise-linear part of the objective."""

    kind: Kind
    name: str
    line: int
    result: int
    operands: list[int]
    constant: float
    xs: list[float]  # for an SOS, its weights
    ys: list[float]
    when: bool
    row: Row


class Model(TypedDict):
    columns: list[Column]
    rows: list[Row]
    general: list[General]
    objective: Sum
    maximize: bool


def number(value: float) -> float:
    value = float(value)
    if math.isnan(value):
        raise ValueError("the model holds a number that is NaN; look for a gap in its data")
    return max(-INFINITY, min(INFINITY, value))


def numbers(values: Iterable[float]) -> list[float]:
    return [number(value) for value in values]


def interval(lower: float | None, upper: float | None) -> tuple[float, float]:
    return (-INFINITY if lower is None else number(lower), INFINITY if upper is None else number(upper))


def column(name: str, lower: float | None, upper: float | None, integer: bool, semi: bool = False) -> Column:
    lower, upper = interval(lower, upper)
    return Column(name=str(name), lower=lower, upper=upper, integer=bool(integer), semi=semi)


def total(
    terms: Iterable[tuple[int, float]], constant: float = 0, products: Iterable[tuple[int, int, float]] = ()
) -> Sum:
    return Sum(
        terms=[(int(index), number(coef)) for index, coef in terms],
        products=[(a, b, number(coef)) for a, b, coef in products],
        constant=number(constant),
    )


def row(name: str, line: int, lower: float | None, body: Sum, upper: float | None) -> Row:
    lower, upper = interval(lower, upper)
    return Row(name=name, line=line, lower=lower, body=body, upper=upper)


def sos(kind: int, name: str, line: int, members: Sequence[tuple[int, float]]) -> General:
    if kind not in (1, 2):
        raise Unsupported(f"an SOS of type {kind}")
    return General(
        kind="sos1" if kind == 1 else "sos2",
        name=name,
        line=line,
        operands=[index for index, _ in members],
        xs=numbers(weight for _, weight in members),
    )


def sums(model: Model) -> list[Sum]:
    rows = model["rows"] + [general["row"] for general in model["general"] if "row" in general]
    return [model["objective"], *(r["body"] for r in rows)]


def used_columns(model: Model) -> Iterator[int]:
    """Yields a column for each place that has it."""
    for body in sums(model):
        yield from (i for i, _ in body["terms"])
        yield from (i for a, b, _ in body["products"] for i in (a, b))
    for general in model["general"]:
        yield from general["operands"]
        if "result" in general:
            yield general["result"]


def without_columns(model: Model, unused: set[int]) -> Model:
    kept = [i for i in range(len(model["columns"])) if i not in unused]
    place = {old: new for new, old in enumerate(kept)}
    for body in sums(model):
        body["terms"] = [(place[i], coef) for i, coef in body["terms"]]
        body["products"] = [(place[a], place[b], coef) for a, b, coef in body["products"]]
    for general in model["general"]:
        general["operands"] = [place[i] for i in general["operands"]]
        if "result" in general:
            general["result"] = place[general["result"]]
    model["columns"] = [model["columns"][i] for i in kept]
    return model
