import pulp

DAYS = 7
need = [3, 2, 4, 4, 5, 6, 2]
run = 5  # days in a row
assert run <= DAYS

p = pulp.LpProblem("rota", pulp.LpMinimize)
begin = [pulp.LpVariable(f"begin{d}", lowBound=0, cat="Integer") for d in range(DAYS)]
p += pulp.lpSum(begin)
for d in range(DAYS):
    p += pulp.lpSum(begin[s] for s in range(DAYS) if (d - s) % DAYS < run) >= need[d]
p.solve()
