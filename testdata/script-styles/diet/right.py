import gurobipy as gp
from gurobipy import GRB

nutrients, least, most = gp.multidict({"energy": [1800, 2200], "protein": [91, GRB.INFINITY], "fat": [0, 65]})
foods, price = gp.multidict({"burger": 2.49, "chicken": 2.89, "pasta": 2.09, "milk": 0.89})
content = {
    ("burger", "energy"): 410, ("burger", "protein"): 24, ("burger", "fat"): 26,
    ("chicken", "energy"): 420, ("chicken", "protein"): 32, ("chicken", "fat"): 10,
    ("pasta", "energy"): 320, ("pasta", "protein"): 12, ("pasta", "fat"): 10,
    ("milk", "energy"): 100, ("milk", "protein"): 8, ("milk", "fat"): 2.5,
}

try:
    m = gp.Model("diet")
    buy = m.addVars(foods, obj=price)
    eaten = m.addVars(nutrients, lb=least, ub=most)
    m.addConstrs(sum(content[f, n] * buy[f] for f in foods) == eaten[n] for n in nutrients)
    m.optimize()
except gp.GurobiError as e:
    print(e)
