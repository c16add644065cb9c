"""Formulas and plumbing behind a book that replicates five papers on ship tracking data."""

from __future__ import annotations  # so that an old Python gets as far as a clear message

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from shipcalc._core.old_paths import OldPaths

if TYPE_CHECKING:
    from shipcalc._core.checks import RangeWarning
    from shipcalc._core.left_out import left_out
    from shipcalc.readers import ReadError, read_ais, read_mrv, read_ships, write_csv

__all__ = [
    "RangeWarning",
    "ReadError",
    "left_out",
    "read_ais",
    "read_mrv",
    "read_ships",
    "write_csv",
]

_HOMES = {"RangeWarning": "_core.checks", "left_out": "_core.left_out"}
_TOPICS = [
    "ais",
    "archive",
    "arrival",
    "datasets",
    "emissions",
    "fuel",
    "geography",
    "lightship",
    "payload",
    "readers",
    "real",
    "simulate",
    "waterway",
]

# First in line, or an upgrade that left an old file behind would load that file.
sys.meta_path.insert(0, OldPaths())


def __getattr__(name: str) -> Any:
    """Import on first use, so that `import shipcalc` and the command line start at once."""
    if name == "__version__":
        return import_module("importlib.metadata").version("shipcalc")
    if name in _TOPICS:
        return import_module(f"shipcalc.{name}")
    if name in __all__:
        return getattr(import_module(f"shipcalc.{_HOMES.get(name, 'readers')}"), name)
    raise AttributeError(f"module 'shipcalc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_TOPICS]
