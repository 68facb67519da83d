from pulp import *

supply = {"A": 30, "B": 45}
demand = {"1": 20, "2": 25, "3": 30}
costs = [[2, 4, 5], [3, 1, 3]]
costs = makeDict([list(supply), list(demand)], costs, 0)

prob = LpProblem("beer", LpMinimize)
ship = LpVariable.dicts("ship", (supply, demand), 0, None, LpContinuous)
prob += lpSum(ship[w][b] * costs[w][b] for w in supply for b in demand)
for w in supply:
    prob += lpSum(ship[w][b] for b in demand) <= supply[w]
for b in demand:
    prob += lpSum(ship[w][b] for w in supply) == demand[b]
prob.solve()
