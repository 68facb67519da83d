"""Captures the models of gurobipy."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

from . import holders, state
from .model import (
    Column,
    General,
    Kind,
    Model,
    Row,
    Sum,
    Unsupported,
    column,
    number,
    numbers,
    row,
    sos,
    total,
    used_columns,
    without_columns,
)

# What a model may not have, by the attribute that counts it. Older versions lack some.
REFUSED = {
    "IsMultiObj": "a model with several objectives",
    "NumScenarios": "a model with several scenarios",
    "NumNLConstrs": "a nonlinear constraint",
}


def patch(gp: Any) -> None:
    def optimize(model: Any, callback: Any = None, *_: Any, **__: Any) -> NoReturn:
        if callback is not None and model.Params.LazyConstraints:
            state.refuse("a callback that adds lazy constraints")
        state.solve(lambda: read(gp, model))

    gp.Model.optimize = gp.Model.optimizeAsync = gp.Model.optimizeBatch = optimize
    state.after(gp.Model, "__init__", lambda model, _: state.track(lambda: read(gp, model)))
    for name in dir(gp.Model):
        if name.startswith("add") and ("Constr" in name or name in ("addRange", "addSOS")):
            state.after(gp.Model, name, lambda _, added: state.note_line(*flatten(added)))
    state.redirect(gp.Model, "write")
    state.redirect(gp.Env, "writeParams")
    for owner in (gp.Model, gp.Env):
        owner.setParam = keeping_log(owner.setParam)
        # A model that is never solved is read after its `with` has ended.
        owner.dispose = owner.close = owner.__exit__ = lambda *_: None


def keeping_log(set_param: Callable[..., Any]) -> Callable[..., Any]:
    def wrapper(self: Any, *args: Any, **named: Any) -> Any:
        if len(args) == 2 and str(args[0]).lower() == "logfile" and args[1]:
            args = (args[0], state.current().mirror.writable(args[1]))
        return set_param(self, *args, **named)

    return wrapper


def flatten(added: Any) -> Iterator[object]:
    if hasattr(type(added), "tolist"):
        added = added.tolist()
    if isinstance(added, (dict, list)):
        for item in added.values() if isinstance(added, dict) else added:
            yield from flatten(item)
    else:
        yield added


def read(gp: Any, model: Any) -> Model:
    model.update()
    for attribute, what in REFUSED.items():
        if getattr(model, attribute, 0):
            raise Unsupported(what)
    if hasattr(type(model), "getNLObj") and model.getNLObj() is not None:
        raise Unsupported("a nonlinear objective")
    variables = model.getVars()
    columns = read_columns(gp, model, variables)
    general = [read_general(gp, model, c) for c in model.getGenConstrs()]
    for group in model.getSOSs():
        kind, members, weights = model.getSOS(group)
        general.append(sos(kind, "", state.line_of(group), list(zip(indices(members), weights))))
    for variable in variables if model.NumPWLObjVars else ():
        if points := model.getPWLObj(variable):
            xs, ys = zip(*points)
            general.append(General(kind="cost", operands=[variable.index], xs=numbers(xs), ys=numbers(ys)))

    objective = total(((i, cost) for i, cost in enumerate(model.getAttr("Obj", variables)) if cost), model.ObjCon)
    if model.NumQNZs:
        objective["products"] = read_sum(model.getObjective())["products"]
    rows = read_rows(model)
    return without_slacks(
        Model(columns=columns, rows=rows, general=general, objective=objective, maximize=model.ModelSense < 0)
    )


def read_names(model: Any, attribute: str, items: list[Any], prefix: str) -> list[str]:
    try:
        return list(model.getAttr(attribute, items))
    except UnicodeDecodeError:  # gurobipy stores some names that are not ASCII in a form that it cannot read
        if len(items) == 1:
            return [f"{prefix}{items[0].index}"]
        return [name for item in items for name in read_names(model, attribute, [item], prefix)]


def read_columns(gp: Any, model: Any, variables: list[Any]) -> list[Column]:
    names = read_names(model, "VarName", variables, "C")
    unnamed = {i for i, name in enumerate(names) if name == f"C{i}"}
    for name, variable in holders.named(gp.Var) if unnamed else ():
        if variable.index in unnamed and variable.sameAs(variables[variable.index]):
            names[variable.index] = name
            unnamed.remove(variable.index)
    columns = []
    for name, lower, upper, kind in zip(names, *(model.getAttr(key, variables) for key in ("LB", "UB", "VType"))):
        if kind == "B":
            lower, upper = max(lower, 0), min(upper, 1)
        columns.append(column(name, lower, upper, integer=kind in "BIN", semi=kind in "SN"))
    return columns


def without_slacks(model: Model) -> Model:
    """States each range as two rows, as it was written. Gurobi has an equation with a slack column for it."""
    columns = model["columns"]
    slacks = {
        i
        for i, c in enumerate(columns)
        if c["name"].startswith("Rg") and c["lower"] == 0 and not c["integer"] and not c["semi"]
    }
    if not slacks:
        return model
    uses = Counter(used_columns(model))
    rows, gone = [], set()
    for r in model["rows"]:
        own = [i for i, coef in r["body"]["terms"] if i in slacks and coef == 1 and uses[i] == 1]
        if len(own) != 1 or r["lower"] != r["upper"]:
            rows.append(r)
            continue
        gone.add(own[0])
        terms, products = [term for term in r["body"]["terms"] if term[0] != own[0]], r["body"]["products"]
        # The width stays a constant of its own, for flare to subtract without rounding.
        widened = total(terms, r["body"]["constant"] + columns[own[0]]["upper"], products)
        rows.append(row(r["name"], r["line"], r["lower"], widened, None))
        rows.append(row(r["name"], r["line"], None, total(terms, r["body"]["constant"], products), r["upper"]))
    return without_columns({**model, "rows": rows}, gone)


def read_rows(model: Any) -> list[Row]:
    constraints = model.getConstrs()
    if any(lazy < 0 for lazy in model.getAttr("Lazy", constraints)):
        raise Unsupported("a user cut (Lazy = -1), which the solver may or may not enforce,")
    names = read_names(model, "ConstrName", constraints, "R")
    attributes = (model.getAttr(name, constraints) for name in ("Sense", "RHS"))
    rows = [
        relation("" if name == f"R{c.index}" else name, c, model.getRow(c), sense, rhs)
        for c, name, sense, rhs in zip(constraints, names, *attributes)
    ]
    return rows + [relation(c.QCName, c, model.getQCRow(c), c.QCSense, c.QCRHS) for c in model.getQConstrs()]


def relation(name: str, constraint: object, body: Any, sense: str, rhs: float) -> Row:
    lower, upper = None if sense == "<" else rhs, None if sense == ">" else rhs
    return row(name, state.line_of(constraint), lower, read_sum(body), upper)


def read_sum(expression: Any) -> Sum:
    products = []
    if hasattr(expression, "getLinExpr"):
        products = [
            (expression.getVar1(i).index, expression.getVar2(i).index, expression.getCoeff(i))
            for i in range(expression.size())
        ]
        expression = expression.getLinExpr()
    terms = ((expression.getVar(i).index, expression.getCoeff(i)) for i in range(expression.size()))
    return total(terms, expression.getConstant(), products)


def indices(variables: list[Any]) -> list[int]:
    return [variable.index for variable in variables]


def read_general(gp: Any, model: Any, constraint: Any) -> General:
    name, code = constraint.GenConstrName, constraint.GenConstrType
    kind = next(key for key in dir(gp.GRB) if key.startswith("GENCONSTR_") and getattr(gp.GRB, key) == code)
    kind = kind.removeprefix("GENCONSTR_")

    def function(kind: Kind, result: Any, operands: list[Any]) -> General:
        line = state.line_of(constraint)
        return General(kind=kind, name=name, line=line, result=result.index, operands=indices(operands))

    if kind == "INDICATOR":
        switch, when, body, sense, rhs = model.getGenConstrIndicator(constraint)
        return {
            **function("indicator", switch, []),
            "when": bool(when),
            "row": relation(name, constraint, body, sense, rhs),
        }
    if kind == "ABS":
        result, operand = model.getGenConstrAbs(constraint)
        return function("abs", result, [operand])
    if kind == "MAX":
        result, operands, constant = model.getGenConstrMax(constraint)
        return {**function("max", result, operands), "constant": number(constant)}
    if kind == "MIN":
        result, operands, constant = model.getGenConstrMin(constraint)
        return {**function("min", result, operands), "constant": number(constant)}
    if kind == "AND":
        return function("and", *model.getGenConstrAnd(constraint))
    if kind == "OR":
        return function("or", *model.getGenConstrOr(constraint))
    if kind == "PWL":
        x, y, xs, ys = model.getGenConstrPWL(constraint)
        return {**function("piecewise", y, [x]), "xs": numbers(xs), "ys": numbers(ys)}
    raise Unsupported(f"the general constraint of type {kind} on line {state.line_of(constraint)}")
