"""The paths under which releases kept their modules, for the pickles and programs that name them.

This runs before any library is installed, on old Pythons too.
"""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# These modules now begin with an underscore.
_NOW_PRIVATE = {
    "arrival": "anchoring curves distances matching port_log slowing",
    "book": "comparison display playground style verdicts",
    "emissions": "authors features hybrid physics reports trips",
    "fuel": "formulas model parameters particulars phases",
    "payload": "calls hydrostatics kristensen lineups regressions verification",
    "readers": "stream",
    "simulate": "channel lineups",
    "waterway": "channel conditions motion readers regression rotterdam selection sizes tide zhou",
}
MOVED = {
    "shipcalc._checks": "shipcalc._core.checks",
    "shipcalc._left_out": "shipcalc._core.left_out",
    "shipcalc.readers._columns": "shipcalc._io.columns",
    "shipcalc.readers._errors": "shipcalc._io.errors",
    "shipcalc.readers._small_tables": "shipcalc.readers._any_table",
    "shipcalc.readers._writing": "shipcalc._io.writing",
    **{
        f"shipcalc.{part}.{name}": f"shipcalc.{part}._{name}"
        for part, names in _NOW_PRIVATE.items()
        for name in names.split()
    },
}


class OldPaths(MetaPathFinder, Loader):
    """Answers the import of an old path with the module as it is named today."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
