"""Compute B's parameters from A's: python map.py a.json b.json"""

import json as _json
import sys as _sys

with open(_sys.argv[1], encoding="utf-8") as _file:
    _given = _json.load(_file)

# Parameters of A
n = _given["n"]
c = _given["c"]

# Parameters of B
n = n
c = c

_result = {
    "n": n,
    "c": c,
}

with open(_sys.argv[2], "w", encoding="utf-8") as _file:
    _json.dump(_result, _file, indent=2)
