from pulp import LpMinimize, LpProblem, LpVariable, lpSum

Ingredients = ["chicken", "beef", "rice", "gel"]
costs = {"chicken": 0.013, "beef": 0.008, "rice": 0.002, "gel": 0.001}
protein = {"chicken": 0.1, "beef": 0.2, "rice": 0.0, "gel": 0.0}
fat = {"chicken": 0.08, "beef": 0.1, "rice": 0.01, "gel": 0.0}
can = 100
min_protein = 0.08
max_fat = 0.06

prob = LpProblem("cat_food", LpMinimize)
x = LpVariable.dicts("grams", Ingredients, 0, 0.9 * can)
prob += lpSum(costs[i] * x[i] for i in Ingredients)
prob += lpSum(x.values()) == can
prob += lpSum((protein[i] - min_protein) * x[i] for i in Ingredients) >= 0
prob += lpSum(fat[i] * x[i] for i in Ingredients) <= max_fat * can
prob.solve()
