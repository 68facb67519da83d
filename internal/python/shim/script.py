"""Runs a script once, in a process that ends with it."""

from __future__ import annotations

import ast
import builtins
import contextlib
import dis
import os
import sys
import traceback
from types import CodeType, ModuleType
from typing import NoReturn, TypedDict

from . import state
from .mirror import Mirror

NOTE_CAUGHT = "__flare_caught__"


class Request(TypedDict):
    file: str  # absolute, and with no link among its folders
    source: str
    start: str  # the folder to run in
    memory: int  # in bytes


def mirror_for(home: str, request: Request) -> Mirror:
    return Mirror(home, sorted({os.path.dirname(request["file"]), request["start"]}))


def reply_file(home: str) -> str:
    return os.path.join(home, "reply.json")


def run(home: str, request: Request) -> NoReturn:
    mirror = mirror_for(home, request)
    file = mirror.image(request["file"])
    state.begin(state.Run(mirror, file, reply_file(home)))
    limit_memory(request["memory"])
    if "numpy.random" in sys.modules:  # or every fork would draw the same numbers, and so hide a missing seed
        sys.modules["numpy.random"].seed()
    os.chdir(mirror.image(request["start"]))
    sys.path[0], sys.argv = os.path.dirname(file), [file]
    mirror.guard()

    caught: list[BaseException] = []

    def note_caught() -> None:
        error = sys.exc_info()[1]
        if error is not None and state.current().models:
            caught.append(error)

    main = sys.modules["__main__"] = ModuleType("__main__")
    vars(main).update({"__file__": file, "__builtins__": builtins, NOTE_CAUGHT: note_caught})
    try:
        exec(compiled(request["source"], file), vars(main))
    except SystemExit as error:
        if error.code or not state.current().models:
            state.fail("assertion", line_in(error, file), f"the script exits before it solves ({error.code})")
    except BaseException as error:
        report(error, file)
    if caught:  # a handler that only prints would leave half a model behind
        report(caught[-1], file)
    finish_unsolved()


def limit_memory(size: int) -> None:
    if sys.platform == "linux":
        import resource

        with contextlib.suppress(ValueError, OSError):  # the user's own limit is lower
            resource.setrlimit(resource.RLIMIT_DATA, (size, size))


def compiled(source: str, file: str) -> CodeType:
    """Compiles the script, with a call at the start of each handler of exceptions."""
    if "except" not in source:
        return compile(source, file, "exec", dont_inherit=True, optimize=0)
    tree = ast.parse(source, file)
    for handler in [node for node in ast.walk(tree) if isinstance(node, ast.ExceptHandler)]:
        call = ast.Expr(ast.Call(ast.Name(NOTE_CAUGHT, ast.Load()), [], []))
        handler.body.insert(0, ast.fix_missing_locations(ast.copy_location(call, handler)))
    return compile(tree, file, "exec", dont_inherit=True, optimize=0)


def line_in(error: BaseException, file: str) -> int:
    if isinstance(error, SyntaxError) and error.filename == file:
        return error.lineno or 0
    lines = [line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == file]
    return lines[-1] if lines else 0


def is_raised_by(error: BaseException, file: str) -> bool:
    """Reports whether the error comes from a raise in the script itself."""
    last = error.__traceback__
    while last is not None and last.tb_next is not None:
        last = last.tb_next
    if last is None or last.tb_frame.f_code.co_filename != file:
        return False
    return dis.opname[last.tb_frame.f_code.co_code[last.tb_lasti]] == "RAISE_VARARGS"


def report(error: BaseException, file: str) -> NoReturn:
    line, message = line_in(error, file), state.describe(error)
    if isinstance(error, AssertionError) or is_raised_by(error, file):
        state.fail("assertion", line, message)
    if isinstance(error, MemoryError):
        state.fail("limit", line, "the script runs out of memory")
    if isinstance(error, ImportError):
        state.fail("unsupported", line, f"{message}; install it for {sys.executable}, or name another --python")
    if isinstance(error, SyntaxError):
        state.fail("unsupported", line, f"{message} (Python {sys.version.split()[0]})")
    state.fail("missing-file" if isinstance(error, FileNotFoundError) else "error", line, message)


def finish_unsolved() -> NoReturn:
    models = [model for read in list(state.current().models) if (model := state.attempt(read)) is not None]
    if len(models) > 1:
        state.fail("unsupported", 0, f"the script makes {len(models)} models and solves none; solve the one to compare")
    if not models:
        fix = "call the function that builds it, or create_instance of an AbstractModel"
        state.fail("error", 0, f"the script makes no model of gurobipy, PuLP, Pyomo or highspy; {fix}")
    state.finish(state.Reply(model=models[0], solved=False))
