import pulp

price, cost, salvage = 9, 5, 2
scenarios = {"low": (0.25, 40), "mid": (0.5, 70), "high": (0.25, 110)}

p = pulp.LpProblem("news", pulp.LpMaximize)
buy = pulp.LpVariable("buy", 0, 120)
sell = {s: pulp.LpVariable("sell_" + s, 0, d) for s, (_, d) in scenarios.items()}
for s in scenarios:
    p += sell[s] <= buy
p += (salvage - cost) * buy + pulp.lpSum(q * (price - salvage) * sell[s] for s, (q, _) in scenarios.items())
p.solve()
