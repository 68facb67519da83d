import gurobipy as gp
from gurobipy import GRB
from dataclasses import dataclass


@dataclass
class Project:
    name: str
    cost: int
    gain: int


projects = [Project("dam", 40, 65), Project("road", 25, 30), Project("port", 35, 50)]
budget = 70

m = gp.Model()
fund = {p.name: m.addVar(vtype=GRB.BINARY) for p in projects}
m.addConstr(sum(p.cost * fund[p.name] for p in projects) <= budget)
m.setObjective(sum((p.gain - p.cost) * fund[p.name] for p in projects), GRB.MAXIMIZE)
m.optimize()
