"""Names a variable after what holds it in the script, such as make[0], for a result to show."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from types import FrameType
from typing import Any

from . import state

MAX_NESTING = 8


def namespaces() -> Iterator[dict[str, Any]]:
    """Yields the names of the script's running functions, its own, and those of their objects."""
    frame: FrameType | None = sys._getframe()
    found = []
    while frame is not None:
        if frame.f_code.co_filename == state.current().file:
            found.append(dict(frame.f_locals))
        frame = frame.f_back
    for names in [vars(sys.modules["__main__"]), *reversed(found)]:
        yield names
        yield from (getattr(held, "__dict__", {}) for held in names.values() if type(held).__module__ == "__main__")


def members(held: Any, kind: type, key: tuple[object, ...]) -> Iterator[tuple[tuple[object, ...], Any]]:
    """Yields each object of a kind in nested lists and dicts, with its key."""
    if type(held).__name__ == "MVar":
        held = held.tolist()
    if isinstance(held, kind):
        yield key, held
    elif isinstance(held, (dict, list, tuple)) and len(key) < MAX_NESTING:
        for part, item in held.items() if isinstance(held, dict) else enumerate(held):
            if isinstance(item, (str, float)):  # these are data, and may be many
                return
            yield from members(item, kind, (*key, *part) if isinstance(part, tuple) else (*key, part))


def named(kind: type) -> Iterator[tuple[str, Any]]:
    """Yields each name of each object of a kind. A lone name may be a loop's temporary, and comes last."""
    holders = [item for names in namespaces() for item in names.items() if not item[0].startswith("__")]
    for name, held in sorted(holders, key=lambda item: isinstance(item[1], kind)):
        for key, member in members(held, kind, ()):
            yield (f"{name}[{','.join(map(str, key))}]" if key else name), member
