"""Captures the models of Pyomo."""

from __future__ import annotations

import sys
from typing import Any, NoReturn

from . import state
from .model import Column, Model, Sum, Unsupported, column, row, sos, total

# The base classes of what can solve a model, by module. Older versions lack some.
SOLVERS = {
    "pyomo.opt.base.solvers": "OptSolver",
    "pyomo.opt.parallel.async_solver": "AsynchronousSolverManager",
    "pyomo.contrib.appsi.base": "Solver",
    "pyomo.contrib.solver.common.base": "SolverBase",
}


def patch_models(core: Any) -> None:
    def track(model: Any) -> None:
        state.track(lambda: read(model) if model.is_constructed() and model.parent_block() is None else EMPTY)

    state.after(core.Model, "__init__", lambda model, _: track(model))
    state.after(core.Model, "create_instance", lambda _, instance: track(instance))
    state.after(core.Constraint, "__init__", lambda constraint, _: state.note_line(constraint))
    state.after(core.SOSConstraint, "__init__", lambda constraint, _: state.note_line(constraint))
    state.after(core.ConstraintList, "add", lambda _, added: state.note_line(added))


def patch_solvers(_: Any) -> None:
    for module_name, class_name in SOLVERS.items():
        module = sys.modules.get(module_name)
        if module is None:
            continue
        for solver in state.family(getattr(module, class_name)):
            solver.solve = solve
    factory = type(sys.modules["pyomo.opt"].SolverFactory)
    factory.__call__ = lambda self, _name=None, **_: self if _name is None else AnySolver()


def solve(_: object, model: Any = None, *__: Any, **___: Any) -> NoReturn:
    if model is None:
        state.refuse("a solve that is not given its model")
    state.solve(lambda: read(model))


class AnySolver:
    """Stands in for whichever solver the script names, which need not be installed."""

    def __init__(self) -> None:
        from pyomo.common.collections import Bunch

        self.options, self.config, self.update_config = Bunch(), Bunch(), Bunch()
        self.name = "flare"
        self.given: tuple[Any, Model] | None = None

    def __enter__(self) -> AnySolver:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        if name.endswith("_options") and not name.startswith("set_"):
            return self.options
        if name in ("set_options", "set_executable", "set_gurobi_param"):
            return lambda *_, **__: None
        if name in ("available", "license_is_valid", "warm_start_capable"):
            return lambda *_, **__: True
        if not name.startswith("_"):
            state.refuse(f"a Pyomo solver's {name}")
        raise AttributeError(name)

    def set_instance(self, model: Any, **_: Any) -> None:
        self.given = (model, state.attempt(lambda: read(model)) or EMPTY)

    def solve(self, model: Any = None, *_: Any, **__: Any) -> NoReturn:
        if self.given is not None:
            model = self.given[0] if model is None else model
            # Some persistent solvers follow such a change, and some do not.
            if state.attempt(lambda: read(model)) != self.given[1]:
                state.refuse("a change of the model between set_instance and solve")
        solve(self, model)


EMPTY = Model(columns=[], rows=[], general=[], objective=total(()), maximize=False)


class Reader:
    """Gives each variable a column when it is first met, as Pyomo's writers do."""

    def __init__(self) -> None:
        self.columns: list[Column] = []
        self.places: dict[int, int] = {}

    def place(self, variable: Any) -> int:
        if id(variable) not in self.places:
            if not variable.is_continuous() and not variable.is_integer():
                raise Unsupported(f"the domain {variable.domain} of {variable.name}")
            lower, upper = (variable.value,) * 2 if variable.fixed else variable.bounds
            self.places[id(variable)] = len(self.columns)
            self.columns.append(column(variable.name, lower, upper, variable.is_integer()))
        return self.places[id(variable)]

    def read_sum(self, expression: Any, name: str) -> Sum:
        from pyomo.repn import generate_standard_repn

        form = generate_standard_repn(expression)
        if form.nonlinear_expr is not None:
            raise Unsupported(f"the nonlinear expression in {name}")
        terms = [(self.place(v), coef) for v, coef in zip(form.linear_vars, form.linear_coefs)]
        products = [(self.place(a), self.place(b), c) for (a, b), c in zip(form.quadratic_vars, form.quadratic_coefs)]
        return total(terms, form.constant, products)


def line_of(component: Any) -> int:
    return state.line_of(component) or state.line_of(component.parent_component())


def read(model: Any) -> Model:
    from pyomo import core

    if not hasattr(model, "collect_ctypes") or not hasattr(model, "is_constructed"):
        raise Unsupported(f"a model of the type {type(model).__name__}")
    if not model.is_constructed():
        raise Unsupported("solving an AbstractModel without create_instance")
    known = (core.Block, core.Constraint, core.Objective, core.SOSConstraint, core.Suffix)
    for kind in model.collect_ctypes(active=True):
        if kind not in known and hasattr(kind, "deactivate") and any(True for _ in active(model, kind)):
            raise Unsupported(f"a {kind.__name__} that no transformation has made into constraints")
    objectives = list(active(model, core.Objective))
    if len(objectives) > 1:
        raise Unsupported("a model with several objectives")

    reader = Reader()
    objective = reader.read_sum(objectives[0].expr if objectives else 0, "the objective")
    rows = [
        row(c.name, line_of(c), c.lb, reader.read_sum(c.body, c.name), c.ub) for c in active(model, core.Constraint)
    ]
    general = [
        sos(c.level, c.name, line_of(c), [(reader.place(v), weight) for v, weight in c.get_items()])
        for c in active(model, core.SOSConstraint)
    ]
    maximize = bool(objectives) and not objectives[0].is_minimizing()
    return Model(columns=reader.columns, rows=rows, general=general, objective=objective, maximize=maximize)


def active(model: Any, kind: type) -> Any:
    return model.component_data_objects(kind, active=True, descend_into=True)
