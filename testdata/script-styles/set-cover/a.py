import gurobipy as gp
from gurobipy import GRB

districts = ["n", "e", "s", "w", "c"]
covers = {"s1": {"n", "c"}, "s2": {"e", "s", "c"}, "s3": {"w", "s"}, "s4": {"n", "e"}}
rent = {"s1": 3.5, "s2": 6.0, "s3": 4.25, "s4": 2.0}

with gp.Env() as env, gp.Model(env=env) as m:
    build = m.addVars(covers.keys(), vtype=GRB.BINARY)
    for d in districts:
        m.addConstr(gp.quicksum(build[s] for s in covers if d in covers[s]) >= 1)
    m.setObjective(build.prod(rent))
    m.optimize()
