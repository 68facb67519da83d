import pulp

products = ["chair", "desk", "shelf"]
margin = {"chair": 30, "desk": 80, "shelf": 25}
hours = {"chair": 2, "desk": 6, "shelf": 1}
setup = {"chair": 200, "desk": 500, "shelf": 150}
orders = {"chair": 40, "desk": 15, "shelf": 30}
available = 160

prob = pulp.LpProblem("workshop", pulp.LpMaximize)
make = pulp.LpVariable.dicts("make", products, lowBound=0)
run = pulp.LpVariable.dicts("run", products, cat="Binary")

prob += pulp.lpSum(margin[p] * make[p] for p in products) - pulp.lpSum(setup[p] * run[p] for p in products)
for p in products:
    prob += make[p] - orders[p] * run[p] <= 0
prob += pulp.lpSum(hours[p] * make[p] for p in products) <= available

prob.solve()
