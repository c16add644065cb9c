"""Running the notebooks and turning them into a site. Used through the command line."""

from __future__ import annotations  # `machine` runs on old Pythons too

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from shipcalc.publish._handouts import write_exercises
    from shipcalc.publish._lab import open_lab
    from shipcalc.publish._layout import find_book, lay_out
    from shipcalc.publish._notebooks import BookError, is_checkout
    from shipcalc.publish._pdf import print_book
    from shipcalc.publish._published import accept, restore
    from shipcalc.publish._refreshing import refresh
    from shipcalc.publish._report import write_report
    from shipcalc.publish._site import build

__all__ = [
    "BookError",
    "accept",
    "build",
    "find_book",
    "is_checkout",
    "lay_out",
    "open_lab",
    "print_book",
    "refresh",
    "restore",
    "write_exercises",
    "write_report",
]

_HOMES = {
    "BookError": "_notebooks",
    "accept": "_published",
    "build": "_site",
    "find_book": "_layout",
    "is_checkout": "_notebooks",
    "lay_out": "_layout",
    "open_lab": "_lab",
    "print_book": "_pdf",
    "refresh": "_refreshing",
    "restore": "_published",
    "write_exercises": "_handouts",
    "write_report": "_report",
}


def __getattr__(name: str) -> object:
    """Import on first use, because `machine` runs before any library is installed."""
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
