"""Captures the models of gurobipy."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NoReturn

from . import state
from .model import General, Kind, Model, Row, Sum, Unsupported, column, number, numbers, row, sos, total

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
    attributes = (model.getAttr(name, variables) for name in ("VarName", "LB", "UB", "VType"))
    columns = []
    for name, lower, upper, kind in zip(*attributes):
        if kind == "B":
            lower, upper = max(lower, 0), min(upper, 1)
        columns.append(column(name, lower, upper, integer=kind in "BIN", semi=kind in "SN"))

    general = [read_general(gp, model, c) for c in model.getGenConstrs()]
    for group in model.getSOSs():
        kind, members, weights = model.getSOS(group)
        general.append(sos(kind, "", state.line_of(group), list(zip(indices(members), weights))))
    for variable in variables if model.NumPWLObjVars else ():
        if points := model.getPWLObj(variable):
            xs, ys = zip(*points)
            general.append(General(kind="cost", operands=[variable.index], xs=numbers(xs), ys=numbers(ys)))

    objective = total(enumerate(model.getAttr("Obj", variables)), model.ObjCon)
    if model.NumQNZs:
        objective["products"] = read_sum(model.getObjective())["products"]
    return Model(
        columns=columns, rows=read_rows(model), general=general, objective=objective, maximize=model.ModelSense < 0
    )


def read_rows(model: Any) -> list[Row]:
    constraints = model.getConstrs()
    if any(lazy < 0 for lazy in model.getAttr("Lazy", constraints)):
        raise Unsupported("a user cut (Lazy = -1), which the solver may or may not enforce,")
    attributes = (model.getAttr(name, constraints) for name in ("ConstrName", "Sense", "RHS"))
    rows = [
        relation("" if name == f"R{c.index}" else name, c, model.getRow(c), sense, rhs)
        for c, name, sense, rhs in zip(constraints, *attributes)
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
