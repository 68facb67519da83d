"""The lot sizing of old.py in PuLP, with a slack for the unused capacity."""

import pulp

demand = [20, 0, 35, 15]
setup_cost = [90, 60, 80, 70]
holding_cost = 4
capacity = 60

weeks = range(len(demand))
plan = pulp.LpProblem("lots", pulp.LpMinimize)
lot = pulp.LpVariable.dicts("lot", weeks, lowBound=0)
idle = pulp.LpVariable.dicts("idle", weeks, lowBound=0)
carry = pulp.LpVariable.dicts("carry", weeks, lowBound=0)
start = pulp.LpVariable.dicts("start", weeks, cat="Binary")

plan += holding_cost * pulp.lpSum(carry[t] for t in weeks) + pulp.lpSum(setup_cost[t] * start[t] for t in weeks)
for t in weeks:
    plan += lot[t] + idle[t] == capacity * start[t]
    plan += carry[t] == (carry[t - 1] if t > 0 else 0) + lot[t] - demand[t]

plan.solve()
