import gurobipy as gp
from gurobipy import GRB

# Each job is a list of (machine, hours).
jobs = [[(0, 3), (1, 2), (2, 2)], [(0, 2), (2, 1), (1, 4)], [(1, 4), (2, 3)]]
steps = [(j, k) for j, job in enumerate(jobs) for k in range(len(job))]

horizon = 2 * max(sum(hours for _, hours in job) for job in jobs)

m = gp.Model()
start = m.addVars(steps)
end = m.addVar(obj=1)
for j, k in steps:
    after = start[j, k + 1] if k + 1 < len(jobs[j]) else end
    m.addConstr(start[j, k] + jobs[j][k][1] <= after)
for s in steps:
    for t in steps:
        (ms, hs), (mt, ht) = jobs[s[0]][s[1]], jobs[t[0]][t[1]]
        if s < t and ms == mt:
            first = m.addVar(vtype=GRB.BINARY)
            m.addConstr(start[s] + hs <= start[t] + horizon * (1 - first))
            m.addConstr(start[t] + ht <= start[s] + horizon * first)
m.optimize()
