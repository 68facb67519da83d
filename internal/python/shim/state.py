"""What the libraries' hooks share with the one run of a script that a process makes."""

from __future__ import annotations

import functools
import itertools
import json
import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from types import FrameType
from typing import Any, Literal, NoReturn, TypedDict

from .mirror import Mirror
from .model import Model, Unsupported

Cause = Literal["assertion", "unsupported", "limit", "missing-file", "error"]


class Failure(TypedDict):
    cause: Cause
    line: int
    message: str


class Reply(TypedDict, total=False):
    model: Model
    solved: bool
    line: int  # of the solve
    failure: Failure


@dataclass
class Run:
    mirror: Mirror
    file: str  # the script's path in the mirror
    reply_file: str
    modules: int = field(default_factory=lambda: len(sys.modules))  # how many it started with

    # A reader for each model that the script has made, in case it solves none.
    models: list[Callable[[], Model | None]] = field(default_factory=list)

    # The script's line that added a constraint, by its id. Holding the constraint keeps the id its own.
    lines: dict[int, tuple[object, int]] = field(default_factory=dict)


_runs: list[Run] = []


def begin(run: Run) -> None:
    _runs.append(run)


def current() -> Run:
    return _runs[0]


def script_line() -> int:
    """Returns the line of the script that is running, or 0."""
    frame: FrameType | None = sys._getframe()
    file = current().file
    while frame is not None and frame.f_code.co_filename != file:
        frame = frame.f_back
    return frame.f_lineno if frame else 0


def note_line(*added: object) -> None:
    line = script_line()
    for item in added:
        current().lines[id(item)] = (item, line)


def line_of(item: object) -> int:
    return current().lines.get(id(item), (None, 0))[1]


def row_lines(model: object) -> list[int]:
    """Returns the list in which to note the line of each row, for a library that keeps rows by position."""
    lines: list[int] = vars(model).setdefault("_flare_lines", [])
    return lines


def lines_for(model: object, rows: int) -> list[int]:
    lines = row_lines(model)
    return lines if len(lines) == rows else [0] * rows  # some were deleted, or came another way


def finish(reply: Reply) -> NoReturn:
    """Ends the process, which no handler in the script can prevent."""
    # The first line tells the server what it could import ahead of the next run. Touching the other
    # modules' names would make this fork copy hundreds of pages.
    imported = itertools.islice(reversed(sys.modules), max(0, len(sys.modules) - current().modules))
    text = json.dumps(list(imported)[::-1]) + "\n" + json.dumps(reply) + "\n"
    with open(current().reply_file, "wb") as file:
        file.write(text.encode("ascii"))
    os._exit(0)


def fail(cause: Cause, line: int, message: str) -> NoReturn:
    finish(Reply(failure=Failure(cause=cause, line=line, message=current().mirror.unmirror(message))))


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}" if str(error) else type(error).__name__


def attempt(read: Callable[[], Model | None]) -> Model | None:
    try:
        return read()
    except Unsupported as error:
        refuse(str(error))
    except Exception as error:
        fail("error", script_line(), describe(error))


def refuse(what: str) -> NoReturn:
    fail("unsupported", script_line(), f"{what} is not supported")


def solve(read: Callable[[], Model]) -> NoReturn:
    """Stands in for a solve."""
    model = attempt(read)
    assert model is not None
    finish(Reply(model=model, solved=True, line=script_line()))


def track(read: Callable[[], Model]) -> None:
    """Offers a model for the script's end, unless it is still empty then."""

    def read_unless_empty() -> Model | None:
        model = read()
        return model if model["columns"] else None

    if _runs:
        current().models.append(read_unless_empty)


def after(owner: Any, name: str, then: Callable[[Any, Any], object]) -> None:
    """Calls then with the receiver and the result of each call of a method, if this version has it."""
    method = getattr(owner, name, None)
    if method is None:
        return

    @functools.wraps(method)
    def wrapper(self: Any, *args: Any, **named: Any) -> Any:
        result = method(self, *args, **named)
        if _runs:
            then(self, result)
        return result

    setattr(owner, name, wrapper)


def redirect(owner: Any, name: str) -> None:
    """Keeps in the mirror the file that a method writes outside Python. Its first argument is the path."""
    method = getattr(owner, name, None)
    if method is None:
        return

    @functools.wraps(method)
    def wrapper(self: Any, *args: Any, **named: Any) -> Any:
        if args:
            args = (current().mirror.writable(args[0]), *args[1:])
        elif "filename" in named:
            named["filename"] = current().mirror.writable(named["filename"])
        return method(self, *args, **named)

    setattr(owner, name, wrapper)


def family(base: Any) -> Iterator[Any]:
    """Yields a class and all that derive from it."""
    yield base
    for child in base.__subclasses__():
        yield from family(child)
