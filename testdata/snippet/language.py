# Each paragraph is a test, which passes in CPython and in flare. The expected
# texts are CPython's.

# numbers
import math
got = 7 // -2, -7 // 2, 7 % -2, -7 % 3, 7.5 // 2, -7.5 % 2, divmod(-7, 2)
assert repr(got) == '(-4, -4, -1, 2, 3.0, 0.5, (-4, 1))'
got = 4 / 2, 2 ** -1, 2 ** 70, (-2) ** 3, -2 ** 2, 2.0 ** 3, 0 ** 0, 4 ** 0.5, 2 ** 3 ** 2
assert repr(got) == '(2.0, 0.5, 1180591620717411303424, -8, -4, 8.0, 1, 2.0, 512)'
got = 1 + 1.0, True + True, -True, +False, ~5, 0 + 2.5, 3 * 0.5, 1e3, 1_000, 0x1f, 0b101, 0o17, .5, 5., 1E-2
assert repr(got) == '(2.0, 2, -1, 0, -6, 2.5, 1.5, 1000.0, 1000, 31, 5, 15, 0.5, 5.0, 0.01)'
got = 5 & 3, 5 | 3, 5 ^ 3, 1 << 65, -9 >> 1, -5 & 12, True & False, True ^ True, 1 | 2 << 3 & 31
assert repr(got) == '(1, 7, 6, 36893488147419103232, -5, 8, False, False, 17)'
got = 9223372036854775807 + 1, -9223372036854775807 - 1, 3037000500 * 3037000500, 2 ** 64 // 2 ** 62
assert repr(got) == '(9223372036854775808, -9223372036854775808, 9223372037000250000, 4)'
got = round(0.5), round(1.5), round(2.5), round(-2.5), round(1.25, 1), round(1250, -2), round(7), round(2.0, 0)
assert repr(got) == '(0, 2, 2, -2, 1.2, 1200, 7, 2.0)'
got = int(-2.7), int(2.7), int(" 12"), int(True), float(3), float("2.5"), abs(-2.0), abs(-3), pow(2, 5)
assert repr(got) == '(-2, 2, 12, 1, 3.0, 2.5, 2.0, 3, 32)'
got = float("inf") > 10 ** 30, -math.inf < -5, math.inf + 1, 1 / math.inf, min(math.inf, 3), -2 * math.inf
assert repr(got) == '(True, True, inf, 0.0, 3, -inf)'
got = 1 == 1.0, [] is None, None is None, 1 != "1", 1 < 2 < 3, 1 < 3 < 2, 3 > 2 == 2, not 0.0, not 1 == 2
assert repr(got) == '(True, False, True, True, True, False, True, True, True)'
got = 0 or 5, 0 and 5, [] or (), 2 and 3, 1 if [] else 2, None or 0 or ""
assert repr(got) == "(5, 0, (), 3, 2, '')"
got = isinstance(3, int), isinstance(3.0, int), isinstance(True, (float, int)), isinstance([], list), (3.0).is_integer(), (37).bit_length()
assert repr(got) == '(True, False, True, True, True, 6)'

# math
import math
got = math.floor(-2.5), math.ceil(-2.5), math.trunc(-2.5), math.sqrt(6.25), math.fabs(-2), math.hypot(3, 4), math.dist((1, 1), (4, 5))
assert repr(got) == '(-3, -2, -2, 2.5, 2.0, 5.0, 5.0)'
got = math.gcd(12, -18), math.lcm(4, 6), math.lcm(0, 0), math.isqrt(99), math.factorial(25), math.comb(40, 20), math.perm(5, 2), math.comb(2, 3)
assert repr(got) == '(6, 12, 0, 9, 15511210043330985984000000, 137846528820, 20, 0)'
got = math.log2(8), math.log10(1000), math.log(1), math.exp(0), math.pow(2, 3), math.prod([2, 3, 4]), math.fsum([1, 2])
assert repr(got) == '(3.0, 3.0, 0.0, 1.0, 8.0, 24, 3.0)'
got = math.isclose(1, 1 + 1e-12), math.isclose(0, 1e-12), math.isclose(0, 1e-12, abs_tol=1e-9), math.isinf(math.inf), math.isfinite(1)
assert repr(got) == '(True, False, True, True, True)'

# sequences
got = [1, 2, 3][-1], [1, 2, 3][1:], [1, 2, 3][::-1], (1, 2, 3)[:-1], [1, 2, 3][5:], [1, 2, 3][-9:2], [0, 1, 2, 3, 4][4:0:-2], [1, 2][True]
assert repr(got) == '(3, [2, 3], [3, 2, 1], (1, 2), [], [1, 2], [4, 2], 2)'
got = list(range(5, 0, -2)), list(range(0)), list(range(2, 20, 3)[1::2]), len(range(3, 10, 4)), range(9)[-1], 4 in range(0, 9, 2), 5 in range(0, 9, 2), 2.0 in range(3), 9 in range(9), range(0) == range(2, 2)
assert repr(got) == '([5, 3, 1], [], [5, 11, 17], 2, 8, True, False, True, False, True)'
got = [0] * 3, 2 * (1,), [1] * -1, [1] + [2], (1,) + (2, 3), [*range(2), *(5,)], (), [1] == (1,)
assert repr(got) == '([0, 0, 0], (1, 1), [], [1, 2], (1, 2, 3), [0, 1, 5], (), False)'
got = [1, 2] < [1, 3], (1, 2) < (1,), (1, "a") < (1, "b"), [[1]] == [[1.0]], [1, 2] >= [1, 2]
assert repr(got) == '(True, False, True, True, True)'
got = sorted([3, 1, 2], reverse=True), sorted([(1, "b"), (0, "z"), (1, "a")], key=lambda p: p[0], reverse=True), sorted("bca")
assert repr(got) == "([3, 2, 1], [(1, 'b'), (1, 'a'), (0, 'z')], ['a', 'b', 'c'])"
got = min([2, 1.0, 1]), max(1, 1.0), max([], default=0), min("ab", "b"), max(range(5), key=lambda i: -abs(i - 2)), max([(1, 2), (1, 3)])
assert repr(got) == "(1.0, 1, 0, 'ab', 2, (1, 3))"
got = sum([]), sum([0.5, 0.5]), sum([True, True]), sum([[1], [2]], []), sum(range(4), 10), sum((1, 2), start=0.5)
assert repr(got) == '(0, 1.0, 2, [1, 2], 16, 3.5)'
got = list(zip([1, 2, 3], "ab")), list(zip()), list(zip(*[(1, 2), (3, 4)])), list(enumerate("ab", 1)), list(reversed(range(3))), list(reversed({1: 0, 2: 0}))
assert repr(got) == "([(1, 'a'), (2, 'b')], [], [(1, 3), (2, 4)], [(1, 'a'), (2, 'b')], [2, 1, 0], [2, 1])"
got = list(map(abs, [-1, 2])), list(map(pow, [2, 3], [3, 2])), list(filter(None, [0, 1, 2])), list(filter(lambda v: v % 2, range(5)))
assert repr(got) == '([1, 2], [8, 9], [1, 2], [1, 3])'
got = any([]), all([]), any(v > 1 for v in [1, 2]), all(v > 1 for v in [1, 2]), next((v for v in [1, 5] if v > 2), None), next(iter([]), 7)
assert repr(got) == '(False, True, True, False, 5, 7)'
got = [1, 2, 1].count(1), (4, 5).index(5), range(3, 9).index(4), 2 not in [1], (1, 2) in [(1, 2)]
assert repr(got) == '(2, 1, 1, True, True)'

# dicts
got = list({2: "a", 1: "b", 2.0: "c"}.items()), {True: 1}[1], {(1, 2): 3}[1, 2], {1: 2}.get(3), {1: 2}.get(3, 4), {1: 2} == {1.0: 2}
assert repr(got) == "([(2, 'c'), (1, 'b')], 1, 3, None, 4, True)"
got = list({**{1: 2}, 3: 4}), list(({1: 2} | {1: 3}).values()), list(dict(zip("ab", range(2))).items()), list(dict.fromkeys([3, 1, 3], 0)), 2 in {1: 2}.values(), (1, 2) in {1: 2}.items()
assert repr(got) == "([1, 3], [3], [('a', 0), ('b', 1)], [3, 1], True, True)"
got = [(k, v) for k, v in {i: i * i for i in range(20) if i % 7 == 0}.items()], {frozenset([1, 2]): 5}[frozenset([2, 1])]
assert repr(got) == '([(0, 0), (7, 49), (14, 196)], 5)'

# sets
got = list({8, 1, 16, 0}), list({100, 3, 64, 35, 11, 19, 27}), [v for v in {8, 16, 24, 1, 32}], [v for v in {8, 0}], list({(1, 2), (2, 1), (0, 0)}), list({2.5, 0.1, -1, -2, 10 ** 20})
assert repr(got) == '([8, 1, 16, 0], [64, 3, 35, 100, 19, 27, 11], [32, 1, 8, 16, 24], [8, 0], [(1, 2), (2, 1), (0, 0)], [0.1, 2.5, -2, 100000000000000000000, -1])'
got = {1} < {1, 2}, {1} < {1}, {1} <= {1}, {1, 2} > {3}, {1} == frozenset([1]), {1} in {frozenset([1])}, {1}.isdisjoint([2]), {1}.issubset(range(3)), {1, 2}.issuperset([1])
assert repr(got) == '(True, False, True, False, True, True, True, True, True)'
got = [sorted(s) for s in {frozenset([1, 2]), frozenset([3]), frozenset(), frozenset([0, 9])}]
assert repr(got) == '[[3], [], [1, 2], [0, 9]]'

# itertools
import itertools
got = list(itertools.combinations(range(4), 2)), list(itertools.combinations([1], 2)), list(itertools.combinations([1], 0))
assert repr(got) == '([(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)], [], [()])'
got = list(itertools.permutations([1, 2, 3])), list(itertools.permutations("ab", 1)), list(itertools.combinations_with_replacement([1, 2], 2))
assert repr(got) == "([(1, 2, 3), (1, 3, 2), (2, 1, 3), (2, 3, 1), (3, 1, 2), (3, 2, 1)], [('a',), ('b',)], [(1, 1), (1, 2), (2, 2)])"
got = list(itertools.product([1, 2], "a")), list(itertools.product([0, 1], repeat=2)), list(itertools.product()), list(itertools.product([1], []))
assert repr(got) == "([(1, 'a'), (2, 'a')], [(0, 0), (0, 1), (1, 0), (1, 1)], [()], [])"
got = list(itertools.chain([1], (2, 3))), list(itertools.chain.from_iterable([[1], [2]])), list(itertools.pairwise([1, 2, 4])), list(itertools.starmap(pow, [(2, 3)]))
assert repr(got) == '([1, 2, 3], [1, 2], [(1, 2), (2, 4)], [8])'
got = list(itertools.accumulate([1, 2, 3])), list(itertools.accumulate([1, 3, 2], max, initial=2)), list(itertools.islice(itertools.count(5), 1, 6, 2)), list(itertools.repeat(1, 2))
assert repr(got) == '([1, 3, 6], [2, 2, 3, 3], [6, 8, 10], [1, 1])'

# text
got = "a" "b", 'it\'s', "\x41\t", r"\n", "ab" * 2, "abc"[1], "héé"[1:], len("héé"), "b" in "abc", "a,b".split(","), "-".join(["a", "b"])
assert repr(got) == '(\'ab\', "it\'s", \'A\\t\', \'\\\\n\', \'abab\', \'b\', \'éé\', 3, True, [\'a\', \'b\'], \'a-b\')'
got = f"x_{1 + 1}_{(1, 2)}", f"{'a'!r} {{}}", f"{7:03d} {2.5:.2f} {1 != 2}", "c%d_%s%%" % (1, "a"), "{}_{}".format(1, 2.0), "{1}{0}".format("a", "b"), str(1e16), str(0.00001)
assert repr(got) == '(\'x_2_(1, 2)\', "\'a\' {}", \'007 2.50 True\', \'c1_a%\', \'1_2.0\', \'ba\', \'1e+16\', \'1e-05\')'

# assignment
a = b = [1]
a += [2]
c = a
a = a + [3]
assert (a, b, c) == ([1, 2, 3], [1, 2], [1, 2])
(p, q), *others, last = (1, 2), 3, 4, 5
p, q = q, p
assert (p, q, others, last) == (2, 1, [3, 4], 5)
rows = [[0] * 2] * 2
rows[0][0] += 1; rows[1][1] = 7
assert rows == [[1, 7], [1, 7]]
count: int = 0
if (count := count + 2) > 1: count *= 3
assert count == 6
pair = [1, 2]
pair[1], pair[0] = pair
assert pair == [2, 1]
del pair[0]
assert pair == [1]

# loops
seen = []
for i in range(6):
    if i == 1:
        continue
    elif i == 4:
        break
    seen.append(i)
else:
    seen.append("no")
while len(seen) < 4:
    seen.append(-1)
else:
    seen.append("yes")
assert seen == [0, 2, 3, -1, "yes"] and i == 4
queue = [1]
for v in queue:
    if v < 4: queue.append(v + 1)
assert queue == [1, 2, 3, 4]
total = 1 + \
    2  # a comment
assert total == 3

# scopes
i = 10
assert [i for i in range(i - 8)] == [0, 1] and i == 10
late = [lambda: k for k in range(3)]
early = [lambda k=k: k for k in range(3)]
assert [f() for f in late] == [2, 2, 2] and [f() for f in early] == [0, 1, 2]
makers = [[lambda: (a, b) for b in range(a + 1)] for a in range(2)]
assert [f() for row in makers for f in row] == [(1, 0), (1, 1), (1, 1)]
def counter():
    n = 0
    def bump(by=1, *more):
        nonlocal n
        n += by + sum(more)
        return n
    return bump
one, two = counter(), counter()
assert (one(), one(by=5), two(1, 2, 3)) == (1, 6, 6)
def raise_i():
    global i
    i += 1
assert raise_i() is None and i == 11
def fib(n: int) -> int:
    """A docstring."""
    return n if n < 2 else fib(n - 1) + fib(n - 2)
assert fib(12) == 144
any = lambda items: list(items)
assert any(v for v in [0, 1]) == [0, 1]

# generators
def upto(n):
    for i in range(n):
        yield i
    yield from [7, 8]
g = upto(3)
assert next(g) == 0 and 2 in g and list(g) == [7, 8] and list(g) == []
factor = 1
scaled = (factor * v for v in [1, 2])
factor = 10
assert sum(scaled) == 30 and sum(scaled) == 0
assert list(zip(upto(1), upto(5))) == [(0, 0), (7, 1), (8, 2)]
it = iter(range(6))
assert list(zip(it, it)) == [(0, 1), (2, 3), (4, 5)]
assert not all(1 / v > 1 for v in [1, 0])
def first_two(items):
    return next(items), next(items)
assert first_two(v * v for v in range(1, 9)) == (1, 4)

# methods
items = [3, 1]
items.extend(items); items.insert(-1, 9); items.insert(99, 0); items.remove(3)
assert items == [1, 3, 9, 1, 0]
assert (items.pop(), items.pop(0)) == (0, 1)
items.sort(key=lambda v: -v); clone = items.copy(); items.reverse()
assert (items, clone) == ([1, 3, 9], [9, 3, 1])
table = {k: k for k in range(40)}
for k in range(38): del table[k]
table[0] = table.pop(38); table.update([(5, 6)]); table.setdefault(5, 0); table.setdefault(6, []).append(1)
assert list(table.items()) == [(39, 39), (0, 38), (5, 6), (6, [1])]

# collections
from collections import Counter, defaultdict as groups
from functools import reduce
from typing import List
by_parity = groups(list)
for v in range(5): by_parity[v % 2].append(v)
assert dict(by_parity) == {0: [0, 2, 4], 1: [1, 3]} and 2 not in by_parity
counts = Counter([1, 1, 2])
assert (counts[1], counts[9], len(counts)) == (2, 0, 2)
assert reduce(lambda a, b: a * b, [2, 3], 4) == 24
