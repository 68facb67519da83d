from collections import namedtuple

import pulp

Road = namedtuple("Road", "start end length")
Town = namedtuple("Town", ["stock", "need"])
towns = {"x": Town(stock=9, need=0), "y": Town(stock=0, need=4), "z": Town(stock=1, need=3)}
roads = [Road("x", "y", 4), Road("y", "z", 2), Road("x", "z", 7), Road("z", "y", 3)]
TIME_LIMIT = 30

p = pulp.LpProblem("haul")
haul = {r: pulp.LpVariable(f"haul_{r.start}_{r.end}", 0, sum(t.need for t in towns.values())) for r in roads}
p += pulp.lpSum(r.length * haul[r] for r in roads)
for name, town in towns.items():
    arriving = pulp.lpSum(haul[r] for r in roads if r.end == name)
    leaving = pulp.lpSum(haul[r] for r in roads if r.start == name)
    p += town.stock + arriving - leaving >= town.need
p.solve(pulp.PULP_CBC_CMD(timeLimit=TIME_LIMIT))
