"""Find the header of a table, and the wanted columns in it."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from shipcalc._core.vocabulary import headers, squash
from shipcalc._io.errors import ReadError, UnknownLayout, columns_found, quoted
from shipcalc._io.layouts import layout_of, vocabulary
from shipcalc._io.tables import Table
from shipcalc._io.times import ZONE_HOURS
from shipcalc._io.units import factor, is_unit, unit_among

HEADER_ROWS = 100
_LONGEST_NAME = 200
_DESCRIBED = vocabulary("columns.toml")
_ZONE_WORDS = {*ZONE_HOURS, "bst", "local", "lt", "lst", "ldt"}
# A footnote, a range such as 0-359, or the height or period of a measurement.
_ASIDE = re.compile(
    r"^[1-9a-c]$|(?<!\d)[-+±]*\d+°? ?(-|–|to|\.\.+) ?\+?\d\d+|(?<![\d/.x])10[ -]?m(in\w*)?\b(?!/)"
)
_DATE_OR_NUMBER = re.compile(r" *(\d+[-/.]\d+[-/.]\d|\d{7})")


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


def described(reader: str, **spellings: Callable[[str], str | None]) -> dict[str, Column]:
    """The columns that `_core/vocabulary/columns.toml` lists for a reader."""
    columns = {}
    for key, row in _DESCRIBED[reader].items():
        names = row.get("names", "").format_map(vars(headers))
        columns[key] = Column(**row | {"names": names}, spelling=spellings.get(key))
    return columns


class Match(NamedTuple):
    """Where a wanted column is, and what its header says about it."""

    position: int
    scale: float = 1.0
    note: str = ""  # the unit or remark after the name
    has_unit: bool = False  # in the note, or from the user
    doubts: frozenset[str] = frozenset()  # the note's words that are not known to be harmless
    twins: tuple[int, ...] = ()  # later columns that match equally well
    others: tuple["Match", ...] = ()  # every other column that matches, best first


class _Weakness(NamedTuple):
    """Why a header may give way to another. The first field counts most."""

    is_doubtful: bool
    rank: int  # of its name, among those that the column goes by
    has_remark: bool
    needs_converting: bool


class _Claim(NamedTuple):
    """A header's claim to be the wanted column `key`."""

    weakness: _Weakness
    key: str
    match: Match


class Fit(NamedTuple):
    """How much a row looks like the header. The first field counts most."""

    is_complete: bool = False
    matches: int = 0
    cells: int = 0  # with no match, an error should show the first row that has several cells


def words_of(header: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-zA-Z])", " ", header))


@lru_cache(maxsize=4096)
def _readings(header: str) -> tuple[tuple[str, str], ...]:
    """The ways to take a header as a name and a note, such as ``("loa", "m")``."""
    text = unicodedata.normalize("NFKC", header[:_LONGEST_NAME]).strip()
    readings = [(squash(text), "")]
    if re.search(r"[)\]]\W*$", text):
        for bracket in re.finditer(r"(?!^)[(\[]", text):
            inside = re.sub(r"[()\[\]]|(?<=[)\]])\W+$", " ", text[bracket.start() :])
            readings.append((squash(text[: bracket.start()]), " ".join(inside.split())))
    words = words_of(text)
    for split in range(len(words) - 1, max(len(words) - 4, 0), -1):
        name, note = words[:split], " ".join(words[split:])
        if is_unit(note) or note.lower() in _ZONE_WORDS:
            readings.append((squash("".join(name[:-1] if name[-1] == "in" else name)), note))
    return tuple(readings)


class Wanted:
    """The columns that a reader wants, with the user's own names and units for them.

    A table must have the required ones, those that the user names, and `fewest` in all.
    """

    def __init__(
        self,
        fields: Mapping[str, Column],
        columns: Mapping[str, str] | None = None,
        units: Mapping[str, str | float] | None = None,
        fewest: int = 1,
    ) -> None:
        self.fields, self._fewest = fields, fewest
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
            names = [squash(name) for name in column.names.split(",") if squash(name)]
            for rank, name in enumerate(names if squash(key) in names else [squash(key), *names]):
                self._names.setdefault(name, []).append((key, rank))

    def _scale(self, key: str, unit: str | float) -> float:
        target = self.fields[key].unit
        scale = factor(unit, target or "") if isinstance(unit, str) else unit
        if scale is None or not 0 < scale < float("inf"):
            raise ValueError(
                f"units: cannot convert {key} from {unit!r} to {target or 'a plain number'}. "
                "Give a unit of the same kind, or a positive factor."
            )
        return scale

    def _read_note(self, key: str, position: int, note: str) -> Match:
        """Take the unit from a header's note, and see whether the rest is known to be harmless."""
        if not note:
            return Match(position, self.scales.get(key, 1.0), has_unit=key in self.scales)
        column = self.fields[key]
        scale, rest = unit_among(_ASIDE.sub("", note), column.unit)
        remarks = headers.TIME_REMARKS if column.kind == "time" else headers.REMARKS.get(key, "")
        known = words_of(f"{key} {column.names} {remarks} {headers.ANY_REMARK}".lower())
        doubts = frozenset(words_of(rest.lower())).difference(known)
        if key in self.scales:  # an unknown word may be the unit that the user has now given
            scale, doubts = self.scales[key], doubts & headers.OTHER_MEANINGS
        return Match(position, scale or 1.0, note, scale is not None, doubts)

    def _claims(self, header: Sequence[str]) -> Iterator[_Claim]:
        for position, cell in enumerate(header):
            for name, note in _readings(cell):
                for key, rank in self._names.get(name, ()):
                    column, match = self.fields[key], self._read_note(key, position, note)
                    takes_no_other = column.unit or column.kind == "text"
                    if is_unit(note) and takes_no_other and not factor(note, column.unit or ""):
                        continue  # "Cargo (t)" is a weight, not the name of a cargo
                    is_other = bool(match.doubts & headers.OTHER_MEANINGS)
                    if is_other and key in headers.REMARKS and not column.required:
                        continue  # "Draught (air)" is no draught
                    weakness = _Weakness(
                        is_doubtful=is_other if column.kind == "time" else bool(match.doubts),
                        rank=rank,
                        has_remark=bool(note) and not is_unit(note) and squash(note) != "utc",
                        needs_converting=match.scale != 1,
                    )
                    yield _Claim(weakness, key, match)

    def _named_by_user(self, header: Sequence[str], usual: Sequence[str]) -> dict[str, Match]:
        found = {}
        for key, name in self.columns.items():
            exact = [i for i, cell in enumerate(header) if cell.strip() == name]
            loose = [i for i, cell in enumerate(header) if _readings(cell)[0][0] == squash(name)]
            for position in (exact or loose)[:1]:
                notes = [note for _, note in _readings(usual[position]) if note] or [""]
                matches = [self._read_note(key, position, note) for note in notes]
                with_unit = [match for match in matches if match.has_unit] or matches[:1]
                found[key] = with_unit[-1]._replace(doubts=frozenset())
        return found

    def match(self, header: Sequence[str]) -> dict[str, Match]:
        """Pair each wanted column with the header cell that names it best."""
        layout = layout_of(header)
        usual = layout.in_usual_words(header)
        found = self._named_by_user(header, usual)
        taken = {match.position for match in found.values()}
        claims = [claim for claim in self._claims(usual) if claim.key not in self.columns]
        claims.sort(key=lambda claim: claim.weakness)
        winners = []
        for claim in claims:
            if claim.key not in found and claim.match.position not in taken:
                found[claim.key] = claim.match
                taken.add(claim.match.position)
                winners.append(claim)
        for weakness, key, match in winners:
            rivals = [x for x in claims if x.key == key and x.match.position not in taken]
            twins = tuple(rival.match.position for rival in rivals if rival.weakness == weakness)
            found[key] = match._replace(twins=twins, others=tuple(x.match for x in rivals))
        if "time" in self.fields and "time" not in self.columns and layout.time_parts:
            found.setdefault("time", Match(layout.time_positions(header)[0]))
        return found

    def missing(self, found: Mapping[str, Match]) -> list[str]:
        absent = [key for key in self.fields if key not in found]
        needed = [key for key in absent if self.fields[key].required or key in self.columns]
        return needed or (absent if len(found) < self._fewest else [])

    def require(self, table: Table) -> dict[str, Match]:
        """Match the header, or raise an error that lists the columns found and those missing."""
        found, given = self.match(table.header), self.columns
        if not (missing := self.missing(found)):
            return found
        lacking = [f"{key} (given as {given[key]!r})" if key in given else key for key in missing]
        may_be_lower = len(found) < 2 and len(table.above) + len(table.top) >= HEADER_ROWS
        limit = f" At most {HEADER_ROWS - 1} rows may stand above the header." * may_be_lower
        raise UnknownLayout(
            f"{table.name}: unknown layout. {columns_found(table.header)} "
            f"Missing: {', '.join(lacking)}. "
            f'Name them with columns={{"{missing[0]}": "your header"}}.{limit}',
            len(found),
        )

    def resembled_by(self, cell: str) -> set[str]:
        """The wanted columns of which a header holds a name, as ``position_speed`` does."""
        words, whole = words_of(cell.casefold()) + words_of(cell), squash(cell)
        held = {name for name in self._names if len(name) > 4 and name in whole}
        held |= {word.lower() for word in words if len(word) > 2}
        held = held.difference(headers.VAGUE.split()) | {name for name, _ in _readings(cell)}
        return {key for name in held for key, _ in self._names.get(name, ())}

    def find_header(self, rows: Sequence[Sequence[str]]) -> tuple[Fit, int]:
        """Return the fit and the index of the row that looks most like the header."""
        best, index = Fit(), 0
        for number, row in enumerate(rows[:HEADER_ROWS]):
            named = [cell for cell in row if any(map(str.isalpha, cell[:_LONGEST_NAME]))]
            found = self.match(named)
            # A cell of data, such as ARRIVAL, may happen to be the name of a column.
            is_data = len(found) < 3 and any(map(_DATE_OR_NUMBER.match, row))
            is_complete = not self.missing(found) and not is_data
            fit = Fit(is_complete, len(found), 0 if found else min(len(named), 3))
            if fit > best:
                best, index = fit, number
            if is_complete and len(found) >= 4:
                break
        return best, index


def with_units_row(header: Sequence[str], below: Sequence[str]) -> list[str] | None:
    """Fold a row of units into the header above it. None if `below` is not such a row."""
    cells = [cell.strip(" ()[]") for cell in below]
    filled = [cell for cell in cells if cell.strip("-")]
    units = sum(is_unit(cell) or cell.lower() in _ZONE_WORDS for cell in filled)
    if not units or 2 * units < len(filled) or any(cell[0].isdigit() for cell in filled):
        return None
    folded = list(header)
    for position, (name, unit) in enumerate(zip(header, cells, strict=False)):
        has_own = any(is_unit(note) or note.lower() in _ZONE_WORDS for _, note in _readings(name))
        if unit.strip("-") and not has_own:
            folded[position] = f"{name} ({unit})"
    return folded


def refuse_twins(table: Table, key: str, match: Match) -> None:
    """Raise an error if two columns have an equal claim to be `key` but different values."""
    for twin in match.twins:
        pairs = [(row[match.position], row[twin]) for row in table.sample]
        if any(a != b and (a and b or not table.has_own_keys) for a, b in pairs):
            one, other = (f"{i + 1} ({quoted(table.header[i])})" for i in (match.position, twin))
            raise ReadError(
                f"{table.name}: columns {one} and {other} could both be {key}, and they differ. "
                f'Choose with columns={{"{key}": "your header"}}, which takes the first such.'
            )
