"""Patches each modeling library as it is imported, and imports the slow ones ahead of the runs."""

from __future__ import annotations

import contextlib
import importlib
import importlib.util
import os
import re
import sys
from collections.abc import Callable, Iterable
from importlib.machinery import ModuleSpec
from types import ModuleType

from . import for_gurobipy, for_highspy, for_pulp, for_pyomo

PATCHES: dict[str, Callable[[ModuleType], None]] = {
    "gurobipy": for_gurobipy.patch,
    "highspy": for_highspy.patch,
    "pulp": for_pulp.patch,
    "pyomo.core": for_pyomo.patch_models,
    "pyomo.environ": for_pyomo.patch_solvers,
}

# Only these are imported ahead. Any other package may start threads that a fork would lose, or do
# the user's own work as it is imported.
SHARED = {
    *("gurobipy", "highspy", "pulp", "pyomo"),
    *("matplotlib", "networkx", "numpy", "openpyxl", "pandas", "scipy", "yaml"),
    *("argparse", "csv", "datetime", "decimal", "fractions", "logging", "pathlib", "random", "statistics"),
}

IMPORT = re.compile(r"^(?:from|import)[ \t]+([\w.]+)", re.MULTILINE)


class Patcher:
    """A finder that leaves the finding to the others, and patches what they load."""

    def __init__(self) -> None:
        self.finding: set[str] = set()

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        if name not in PATCHES or name in self.finding:
            return None
        self.finding.add(name)
        try:
            spec = importlib.util.find_spec(name)
        finally:
            self.finding.remove(name)
        if spec is None or spec.loader is None:
            return None
        execute = spec.loader.exec_module

        def execute_and_patch(module: ModuleType) -> None:
            execute(module)
            if module.__name__ == name:
                PATCHES[name](module)

        spec.loader.exec_module = execute_and_patch  # type: ignore[method-assign]
        return spec


def install() -> None:
    sys.meta_path.insert(0, Patcher())  # type: ignore[arg-type,unused-ignore]
    for name, patch in PATCHES.items():
        if name in sys.modules:  # by the user's sitecustomize
            patch(sys.modules[name])


class Preloader:
    def __init__(self) -> None:
        self.tried: set[str] = set()

    def load_for(self, source: str, folder: str) -> bool:
        return self.load(IMPORT.findall(source), folder)

    def load(self, names: Iterable[str], folder: str) -> bool:
        """Imports those modules that runs can share, and reports whether there were any."""
        before = len(sys.modules)
        for name in names:
            package = name.partition(".")[0]
            if package not in SHARED or name in sys.modules or name in self.tried:
                continue
            self.tried.add(name)
            local = os.path.join(folder, package)
            if not os.path.exists(local + ".py") and not os.path.exists(os.path.join(local, "__init__.py")):
                with contextlib.suppress(Exception):  # the script meets the error itself, on its own line
                    importlib.import_module(name)
        return len(sys.modules) > before
