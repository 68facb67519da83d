# What everyday scripts do on their way to the solve. Each paragraph is a script of its own. It starts
# with gp, GRB, a model m, variables x, and show, which turns its arguments into a row.

# seeded random numbers
import random
random.seed(42)
show(random.randint(1, 100), random.randrange(7), random.randrange(30, 2, -4), random.choice("abc"), random.getrandbits(40))
order = list(range(30))
random.shuffle(order)
show(order, random.sample(order, 3), random.sample(order, 9), random.sample(range(1000), 8), random.randint(0, 10**30) % 997)
show(random.choices(order, k=3), random.choices("abc", weights=[1, 0.5, 7], k=9), [random.random() < 0.3 for _ in range(700)])
show(round(random.uniform(1, 10), 2), int(100 * random.random()), round(random.gauss(50, 9)), round(random.gauss(0, 1), 3))
show(round(random.normalvariate(5, 2), 2), round(random.expovariate(0.1), 1))
m.addConstr(random.uniform(-1, 2.5) * x[0] <= random.random())

# generators of their own, and other seeds
from random import *
import random as module
for start in (0, -7, 2**70 + 5, True):
    own = Random(start)
    seed(start)
    show(own.randint(0, 999), module.randint(0, 999), randint(0, 999), own.randint(0, 999))

# addConstrs over a list of constraints
m.addConstrs(c for c in [x[0] <= 1, x[1] + x[2] >= 2])
m.addConstrs(v <= 3 for v in x.values())

# one attribute of one variable
m.setAttr("LB", x[0], 2)

# reset
m.reset()
m.addConstr(x[0] <= 1)
m.reset(0)

# text
show("a-b-c".split("-", 1), "a--b-".split("-"), " a b  c ".split(None, 1), " a b ".split(), "a=b=c".partition("="), "x".partition("="))
show("new yORK's 2nd".title(), "7".zfill(3), "-7".zfill(4), "abcb".find("b"), "abcb".rfind("b"), "ab".find("z"), "abc".index("c"), "a".center(4, "*"), "ab".center(5))
show("ab".isalpha(), "a1".isalnum(), "AB".isupper(), "ab".islower(), "A_1".islower(), "".isalpha(), "12".isnumeric(), "a\nb\n".splitlines())
show("plant_1".removeprefix("plant_"), "a.lp".removesuffix(".lp"), list(map(str.upper, "ab")), sorted("bA", key=str.lower))

# letters
import string
show(string.ascii_uppercase[:4], string.ascii_lowercase, string.digits, string.ascii_letters)

# more of itertools
import itertools
show(list(itertools.islice(itertools.cycle("ab"), 5)), list(itertools.cycle([])), list(itertools.compress("abc", [1, 0, 1])))

# counting
from collections import Counter
seen = Counter("abracadabra")
seen.update("aab")
show(seen.most_common(2), seen.most_common(), seen["z"])

# data as JSON text
import json
data = json.loads('{"cost": [1, 2.5], "name": "a", "open": true}')
show(data)
print(json.dumps(data, indent=2))

# the clock and the paths, for messages
import datetime, os.path, time
from datetime import datetime as clock
from pathlib import Path
started = clock.now()
print(f"started {datetime.datetime.now():%H:%M}", started.strftime("%H"), time.strftime("%H"), (clock.now() - started).total_seconds())
here = os.path.abspath(os.getcwd())
out = Path("results") / "model.lp"
os.makedirs("results", exist_ok=True)
m.write(os.path.join(here, "results", "model.lp"))
m.write(str(out))

# attributes by name
class Plant:
    def __init__(self, **fields):
        for name, value in fields.items():
            setattr(self, name, value)
plant = Plant(size=3)
show(getattr(plant, "size"), getattr(plant, "cost", 7), hasattr(plant, "size"), hasattr(plant, "cost"))

# types
show(type(1) == int, type(1.0) is float, type([]) in (list, tuple), type("a") != str, type(True) is int)
print(type(x), type(m))

# derived classes
class Base:
    rate = 2
    def __init__(self, size):
        self.size = size
    def cost(self):
        return self.rate * self.size + self.extra()
    def extra(self):
        return 0
class Large(Base):
    rate = 3
    def __init__(self, size, fee):
        super().__init__(size)
        self.fee = fee
    def extra(self):
        return super().extra() + self.fee
show(Base(2).cost(), Large(2, 5).cost(), isinstance(Large(1, 1), Base), isinstance(Base(1), Large))

# a namespace
from types import SimpleNamespace
data = SimpleNamespace(n=3, cost=[1, 2])
data.n += 1
show(data.n, data.cost)

# options with their defaults
import argparse
def main():
    parser = argparse.ArgumentParser(description="plan")
    parser.add_argument("-n", "--num-days", type=int, default=5, help="days")
    parser.add_argument("--rate", type=float, default="0.5")
    parser.add_argument("--verbose", action="store_true")
    parser.add_argument("--log")
    parser.add_argument("size", nargs="?", type=int, default=2)
    args = parser.parse_args()
    show(args.num_days, args.rate, args.verbose, args.log, args.size)
main()

# typing
from typing import Dict, List, Optional, Tuple
Arc = Tuple[str, str]
Costs = dict[Arc, float]
def total(costs: Dict[Arc, float], limit: Optional[int] = None) -> List[int]:
    return [len(costs)]
costs: Costs = {("a", "b"): 1.5}
show(total(costs))

# the usual cache
import functools
@functools.lru_cache(maxsize=None)
def ways(n):
    return 1 if n < 2 else ways(n - 1) + ways(n - 2)
show(ways(30), functools.partial(int, "3")())

# deleting and slices
a, b, c = [1, 2, 3, 4, 5], {1: 2, 3: 4}, 0
del a[0], b[1]
del a[1:3]
show(a, b)

# views of dicts
a, b = {1: 2, 3: 4}, {3: 5, 6: 7}
show(sorted(a.keys() & b.keys()), a.keys() == b.keys(), set(a) == a.keys(), sorted(set(a) - b.keys()))
for a in (dict.fromkeys([8, 0, 16]), dict.fromkeys([16, 24, 0, 8, 32, 1])):
    for other in ({0, 8, 16, 32}, frozenset([16, 8, 0, 40]), dict.fromkeys([0, 32, 16, 8]).keys(), a.keys()):
        show(list(a.keys() & other), list(other - a.keys()), list(other | a.keys()), a.keys() <= other, other > a.keys(), a.keys() != other)

# reading the model back
m.update()
c = m.addConstr(x[0] + x[1] <= 4, name="cap")
m.update()
print(m.NumConstrs, m.NumVars, m, c, c.ConstrName, x[0].index, m.getConstrs())
for v in m.getVars():
    print(v.VarName, v.LB)

# settings
m.Params.OutputFlag = 0
m.setParam(GRB.Param.TimeLimit, 10)
m.params.mipgap = 0.01
m.ModelName = "plan"
m.setAttr(GRB.Attr.ModelSense, GRB.MAXIMIZE)
x[0].start = 1
x[1].Start = GRB.UNDEFINED

# progress
import sys
sys.stdout.write("building\n")
print("=" * 20, file=sys.stderr)
if len(sys.argv) > 1:
    sys.exit(1)

# numbers
show(float("inf") > 1e308, int("12"), bin(5), bin(-2), sum([0.5, 1]), 1_000)

# a cyclic index
days = list(x.values())
for t in range(4):
    m.addConstr(days[t] + days[t - 1] >= t)

# ranges
m.addConstr(x[0] + x[1] == [0.1, 1e3], "wide")
m.addRange(x[0] + 1, 2, GRB.INFINITY)
