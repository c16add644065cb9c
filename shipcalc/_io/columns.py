"""Find the header of a table, and the wanted columns in it."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from shipcalc._core.vocabulary import squash
from shipcalc._io.errors import ReadError, UnknownLayout, columns_found, quoted
from shipcalc._io.times import ZONE_HOURS
from shipcalc._io.units import factor, is_unit

HEADER_ROWS = 100
_LONGEST_NAME = 200
_ZONE_WORDS = {*ZONE_HOURS, "bst", "local", "lt", "lst", "ldt"}


@dataclass(frozen=True)
class Column:
    """A column that :func:`read_table` should look for.

    Parameters
    ----------
    kind : {"number", "integer", "time", "text"}
    names : str
        The headers it goes by, separated by commas, best first. Letter case, spaces, punctuation
        and a trailing unit are ignored.
    unit : str, optional
        The unit of the result. Other units named in the header or in a cell are converted.
    required : bool
        Refuse a table without this column, and leave out rows with no value in it.
    typical : (float, float), optional
        The usual range. It serves only to settle whether ``82.000`` is 82 or 82,000.
    spelling : callable, optional
        Turns each distinct text into its standard spelling, or into None for a missing value.
        For a number, this happens before the text is read.
    """

    kind: Literal["number", "integer", "time", "text"]
    names: str = ""
    _: KW_ONLY
    unit: str | None = None
    required: bool = False
    typical: tuple[float, float] | None = None
    spelling: Callable[[str], str | None] | None = None


class Match(NamedTuple):
    """Where a wanted column is, and what its header says about it."""

    position: int
    scale: float = 1.0
    note: str = ""  # the unit or remark after the name
    twins: tuple[int, ...] = ()  # later columns that match equally well


@lru_cache(maxsize=4096)
def _readings(header: str) -> tuple[tuple[str, str], ...]:
    """The ways to take a header as a name and a note, such as ``("loa", "m")``."""
    text = unicodedata.normalize("NFKC", header[:_LONGEST_NAME]).strip()
    readings = [(squash(text), "")]
    if bracketed := re.fullmatch(r"(.+?)[(\[]([^(\[]*)[)\]]\W*", text, re.DOTALL):
        readings.append((squash(bracketed[1]), bracketed[2].strip()))
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-zA-Z])", " ", text))
    for split in range(len(words) - 1, max(len(words) - 4, 0), -1):
        name, note = words[:split], " ".join(words[split:])
        if is_unit(note) or note.lower() in _ZONE_WORDS:
            readings.append((squash("".join(name[:-1] if name[-1] == "in" else name)), note))
    return tuple(readings)


class Wanted:
    """The columns that a reader wants, with the user's own names and units for them."""

    def __init__(
        self,
        fields: Mapping[str, Column],
        columns: Mapping[str, str] | None = None,
        units: Mapping[str, str | float] | None = None,
    ) -> None:
        self.fields = fields
        self.columns = {str(key): str(name) for key, name in (columns or {}).items()}
        if not set(self.columns) <= set(fields) and set(self.columns.values()) <= set(fields):
            # The map is the other way round, as DataFrame.rename takes it.
            self.columns = {ours: theirs for theirs, ours in self.columns.items()}
        for option, keys in (("columns", self.columns), ("units", units or {})):
            if unknown := [key for key in keys if key not in fields]:
                raise ValueError(f"{option}: {unknown[0]!r} is not one of {', '.join(fields)}")
        self.scales = {key: self._scale(key, unit) for key, unit in (units or {}).items()}
        self._names: dict[str, list[tuple[str, int]]] = {}
        for key, column in fields.items():
            for rank, name in enumerate([key, *column.names.split(",")]):
                if key not in self.columns and squash(name):
                    self._names.setdefault(squash(name), []).append((key, rank))

    def _scale(self, key: str, unit: str | float) -> float:
        target = self.fields[key].unit
        scale = factor(unit, target or "") if isinstance(unit, str) else unit
        if scale is None or not 0 < scale < float("inf"):
            raise ValueError(
                f"units: cannot convert {key} from {unit!r} to {target or 'a plain number'}. "
                "Give a unit of the same kind, or a positive factor."
            )
        return scale

    def match(self, header: Sequence[str]) -> dict[str, Match]:
        """Pair each wanted column with the header cell that names it best."""
        found: dict[str, Match] = {}
        for key, name in self.columns.items():
            exact = [i for i, cell in enumerate(header) if cell.strip() == name]
            loose = [i for i, cell in enumerate(header) if _readings(cell)[0][0] == squash(name)]
            if positions := exact or loose:
                notes = [note for _, note in _readings(header[positions[0]]) if note]
                scales = [factor(note, self.fields[key].unit or "") for note in notes]
                stated = next(filter(None, reversed(scales)), 1.0)
                found[key] = Match(positions[0], stated, notes[0] if notes else "")

        candidates = []
        for position, cell in enumerate(header):
            for name, note in _readings(cell):
                for key, rank in self._names.get(name, ()):
                    unit = self.fields[key].unit
                    scale = factor(note, unit) if unit and is_unit(note) else 1.0
                    is_measure = self.fields[key].kind != "text" or unit
                    # "Cargo (t)" is a weight, not the name of a cargo.
                    if scale is not None and (is_measure or not is_unit(note)):
                        remark = bool(note) and not is_unit(note) and squash(note) != "utc"
                        candidates.append(((rank, remark, scale != 1), position, key, scale, note))

        ranks = {}
        taken = {match.position for match in found.values()}
        for order, position, key, scale, note in sorted(candidates):
            if position in taken:
                continue
            if key not in found:
                found[key], ranks[key] = Match(position, scale, note), order
                taken.add(position)
            elif ranks[key] == order:
                found[key] = found[key]._replace(twins=(*found[key].twins, position))
        return {
            key: match._replace(scale=self.scales.get(key, match.scale))
            for key, match in found.items()
        }

    def missing(self, found: Mapping[str, Match]) -> list[str]:
        return [
            key
            for key, column in self.fields.items()
            if (column.required or key in self.columns) and key not in found
        ]

    def find_header(self, rows: Sequence[Sequence[str]]) -> tuple[tuple[bool, int, int], int]:
        """Return a score and the index of the row that looks most like the header."""
        best, index = (False, 0, 0), 0
        for number, row in enumerate(rows[:HEADER_ROWS]):
            named = [cell for cell in row if any(map(str.isalpha, cell[:_LONGEST_NAME]))]
            found = self.match(named)
            complete = bool(found) and not self.missing(found)
            # With no match at all, an error should show the first row that has several cells.
            score = (complete, len(found), 0 if found else min(len(named), 3))
            if score > best:
                best, index = score, number
            if complete and len(found) >= 4:
                break
        return best, index

    def require(self, name: str, header: Sequence[str]) -> dict[str, Match]:
        """Match the header, or raise an error that lists the columns found and those missing."""
        found = self.match(header)
        missing = self.missing(found) or ([] if found else list(self.fields))
        if not missing:
            return found
        lacking = [
            f"{key} (given as {self.columns[key]!r})" if key in self.columns else key
            for key in missing
        ]
        raise UnknownLayout(
            f"{name}: unknown layout. {columns_found(header)} Missing: {', '.join(lacking)}. "
            f'Name them with columns={{"{missing[0]}": "your header"}}.',
            len(found),
        )


def with_units_row(header: Sequence[str], below: Sequence[str]) -> list[str] | None:
    """Fold a row of units into the header above it. None if `below` is not such a row."""
    cells = [cell.strip(" ()[]") for cell in below]
    filled = [cell for cell in cells if cell.strip("-")]
    units = sum(is_unit(cell) or cell.lower() in _ZONE_WORDS for cell in filled)
    if not units or 2 * units < len(filled) or any(cell[0].isdigit() for cell in filled):
        return None
    cells += [""] * len(header)
    return [
        f"{name} ({unit})" if unit.strip("-") and len(_readings(name)) == 1 else name
        for name, unit in zip(header, cells, strict=False)
    ]


def refuse_twins(name: str, header: Sequence[str], key: str, match: Match, sample: list) -> None:
    """Raise an error if two columns have an equal claim to be `key` but different values."""
    for twin in match.twins:
        if any(row[twin] != row[match.position] for row in sample):
            raise ReadError(
                f"{name}: columns {match.position + 1} ({quoted(header[match.position])}) and "
                f"{twin + 1} ({quoted(header[twin])}) could both be {key}, and they differ. "
                f'Choose with columns={{"{key}": "your header"}}, which takes the first such.'
            )
