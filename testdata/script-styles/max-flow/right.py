import pulp

nodes = ["s", "a", "b", "c", "t"]
capacity = {("s", "a"): 8, ("s", "b"): 5, ("a", "b"): 3, ("a", "c"): 4, ("b", "c"): 6, ("b", "t"): 3, ("c", "t"): 9}
source, sink = "s", "t"

p = pulp.LpProblem("flow", pulp.LpMaximize)
f = {(u, v): pulp.LpVariable(f"f_{u}_{v}", 0, c) for (u, v), c in capacity.items()}
p += pulp.lpSum(f[u, v] for u, v in f if v == sink)
for k in nodes:
    if k not in (source, sink):
        p += pulp.lpSum(f[u, v] for u, v in f if v == k) == pulp.lpSum(f[u, v] for u, v in f if u == k)
p.solve()
