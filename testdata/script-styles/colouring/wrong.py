import pulp

n = 5
edges = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (1, 4)]
degree = [sum(v in edge for edge in edges) for v in range(n)]
colours = range(max(degree))

p = pulp.LpProblem("colours")
x = pulp.LpVariable.dicts("x", (range(n), colours), cat="Binary")
used = pulp.LpVariable.dicts("used", colours, cat="Binary")
p += pulp.lpSum(used.values())
for v in range(n):
    p += pulp.lpSum(x[v].values()) == 1
    for c in colours:
        p += x[v][c] <= used[c]
for u, v in edges:
    for c in colours:
        p += x[u][c] + x[v][c] <= used[c]
p.solve()
