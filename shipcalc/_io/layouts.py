"""Publishers' layouts. Each is a row of `_core/vocabulary/layouts.toml`."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any, NamedTuple

from shipcalc._core.vocabulary import squash

_BRACKETS = re.compile(r"[(\[（［].*", re.DOTALL)


class Layout(NamedTuple):
    """What a publisher's files do not say for themselves."""

    signs: Sequence[str] = ()  # patterns of the headers that together show this layout
    meanings: Mapping[str, str] = {}  # its squashed headers, each in the usual words
    time_parts: Sequence[str] = ()  # patterns of the headers of the year, the month and so on
    day_first: bool | None = None
    repeats_headers: bool = False  # of two equal headers, the first is meant
    missing: Mapping[str, float] = {}  # a column's code for no value
    wrapped: Mapping[str, float] = {}  # what to add to a column's negative values
    type_codes: Mapping[str, str] = {}  # its own codes for types, with the standard ones
    first_row: str = ""  # how a file with no header starts; the group is the separator
    columns: Sequence[str] = ()  # of such a file
    lists: Sequence[str] = ()  # JSON keys that hold the records
    series: Sequence[str] = ()  # the same, where the values beside the list hold for all of it
    copies: Sequence[str] = ()  # JSON objects whose values give way to the record's own

    def time_positions(self, header: Sequence[str]) -> list[int]:
        """Where the parts of the time are. In ``MM DD hh mm``, the month comes first."""
        free = {i: squash(_BRACKETS.sub("", cell)) for i, cell in enumerate(header)}
        positions = []
        for part in self.time_parts:
            if not (fitting := [i for i, name in free.items() if re.fullmatch(part, name)]):
                break
            positions.append(fitting[0])
            del free[fitting[0]]
        return positions

    def in_usual_words(self, header: Sequence[str]) -> list[str]:
        """The header as others would write it. A cell's own brackets are kept."""
        usual = list(header)
        for position, cell in enumerate(header if self.meanings else ()):
            if meaning := self.meanings.get(squash(_BRACKETS.sub("", cell))):
                own = _BRACKETS.search(cell)
                usual[position] = _BRACKETS.sub("", meaning) + own[0] if own else meaning
        return usual


def vocabulary(name: str) -> dict[str, Any]:
    return tomllib.loads((files("shipcalc._core.vocabulary") / name).read_text("utf-8"))


LAYOUTS = [Layout(**row) for row in vocabulary("layouts.toml").values()]


def layout_of(header: Sequence[str]) -> Layout:
    names = "\n".join(_BRACKETS.sub("", cell).strip() for cell in header)
    for layout in LAYOUTS:
        if layout.signs and all(re.search(f"(?im)^(?:{sign})$", names) for sign in layout.signs):
            return layout
    return Layout()
