"""A stand-in for gurobipy that makes variables, accepts any row and solves nothing."""

import itertools


class GRB:
    CONTINUOUS, INTEGER, BINARY, MINIMIZE, MAXIMIZE, INFINITY = "C", "I", "B", 1, -1, 1e100


class Term:
    X = 0

    def __init__(self, name=""):
        self.VarName = name

    def _any(self, other=None):
        return Term()

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = _any
    __truediv__ = __neg__ = __le__ = __ge__ = __eq__ = _any


quicksum = sum


class Model:
    Status, SolCount, ObjVal = 2, 1, 0

    def __init__(self):
        self.columns = []

    def addVar(self, *, vtype, name, lb=0):
        assert vtype == GRB.BINARY or lb == -GRB.INFINITY, "only a binary variable has bounds"
        self.columns.append(Term(name))
        return self.columns[-1]

    def addVars(self, *indices, name, **options):
        keys = itertools.product(*(range(i) if isinstance(i, int) else i for i in indices))
        keys = [key if len(key) > 1 else key[0] for key in keys]
        return {key: self.addVar(name=f"{name}[{key}]", **options) for key in keys}

    def addConstr(self, row, name=""):
        pass

    def addConstrs(self, rows, name=""):
        list(rows)

    def setObjective(self, objective, sense):
        pass

    def optimize(self):
        pass

    def getVars(self):
        return self.columns
