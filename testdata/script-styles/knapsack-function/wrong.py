import gurobipy as gp
from gurobipy import GRB


def build(values, weights, capacity=15):
    m = gp.Model("bag")
    items = [i for i, w in enumerate(weights) if w < capacity]
    take = m.addVars(items, vtype=GRB.BINARY)
    m.addConstr(gp.quicksum(weights[i] * take[i] for i in items) <= capacity)
    m.setObjective(gp.quicksum(values[i] * take[i] for i in items), GRB.MAXIMIZE)
    return m


if __name__ == "__main__":
    model = build([10, 13, 7, 8], [5, 8, 3, 4])
    model.optimize()
    print(model.ObjVal)
