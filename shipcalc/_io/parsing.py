"""Turn a table's raw cells into typed columns, batch by batch."""

import codecs
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from shipcalc._core.vocabulary import squash
from shipcalc._io.columns import Column, Match, Wanted, refuse_twins
from shipcalc._io.errors import ReadError, quoted
from shipcalc._io.layouts import layout_of
from shipcalc._io.numbers import AmbiguousNumber, Marks, marks_shown, to_numbers
from shipcalc._io.tables import Cells, Table
from shipcalc._io.text import distinct, respell, tidy
from shipcalc._io.times import DayOrderNeeded, Times, day_orders_shown, to_times
from shipcalc._io.zones import ZoneNeeded, zone_of

CLOCK_CHANGE = "local time is ambiguous at a clock change"
_TEXT = pd.StringDtype("pyarrow", na_value=np.nan)
_CLOCK_ONLY = re.compile(r" *\d\d?:\d\d(:\d\d([.,]\d+)?)? *([apAP][mM]|Z|UTC)? *")
_DATE_HEADERS = ("date", "dateutc", "utcdate", "datelocal", "localdate", "day", "dato", "datum")
_ROUNDED_BY_SPREADSHEET = re.compile(r"\d([.,]\d{1,5})?E\+(0?[89]|1\d)")
_SOUTH_OR_WEST = re.compile(r"(?i)(°|deg(rees)?[ _])? ?(s(outh)?|w(est)?)")


@dataclass(frozen=True)
class Options:
    """What a user can say about a file. `read_table` documents each."""

    columns: Mapping[str, str] | None = None
    units: Mapping[str, str | float] | None = None
    day_first: bool | None = None
    time_zone: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    members: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f'decimal must be "." or ",", not {self.decimal!r}')
        if self.day_first not in (None, True, False):
            raise ValueError(f"day_first must be True or False, not {self.day_first!r}")
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            raise ValueError(f"encoding {self.encoding!r} is unknown") from None
        try:
            pd.Timestamp(0, tz=self.time_zone)
        except (KeyError, ValueError, TypeError, OSError):
            raise ValueError(
                f"time_zone {self.time_zone!r} is unknown. "
                'Give a name such as "Europe/Copenhagen", or an offset such as "+02:00".'
            ) from None


class Batch(NamedTuple):
    """Rows are indexed from 0. Their numbers in the file, which may repeat, are in `row`."""

    values: pd.DataFrame  # `row` and the columns found; integers are still floats
    faults: pd.DataFrame  # `row`, `reason`, `text` and `column`, for each row's first fault
    done: float


def faults_table(index: Any, rows: Any, reason: Any, text: Any, column: str = "") -> pd.DataFrame:
    about = {"reason": reason, "text": text, "column": column}
    table = pd.DataFrame(about, pd.Index(index, dtype=np.int64), dtype=_TEXT)
    table["row"] = np.array(rows, dtype=np.int64)
    return table


NO_FAULTS = faults_table([], [], "", "")


def absent(column: Column, length: int) -> Any:
    """The values of a column that a table lacks."""
    if column.kind == "text":
        return pd.array(pa.nulls(length, pa.large_string()), dtype=_TEXT)
    if column.kind == "time":
        return in_utc(np.full(length, np.datetime64("NaT", "us")))
    return np.full(length, np.nan)


def in_utc(times: np.ndarray) -> Any:
    return pd.DatetimeIndex(times, copy=False).tz_localize("UTC").array


def to_text(cells: pa.Array, column: Column, *, coded: bool = False) -> Any:
    """Tidy text or, if `coded`, an Arrow dictionary of it."""
    texts, indices = distinct(cells)
    texts = tidy(texts)
    if pc.any(pc.match_substring(texts, "'")).as_py():
        # write_csv puts an apostrophe before what a spreadsheet would take for a formula.
        texts = pc.replace_substring_regex(texts, r"""(^|;)'([ "]*[=+@-])""", r"\1\2")
    if pc.any(pc.ends_with(texts, "@")).as_py():
        texts = tidy(pc.utf8_rtrim(texts, "@"))  # AIS pads names with @
    texts = respell(texts, column.spelling).cast(pa.large_string())
    if coded:
        return pd.arrays.ArrowExtensionArray(texts.dictionary_encode().take(indices))
    return pd.array(texts.take(indices), dtype=_TEXT)


def _holds_clock_times(texts: set[str]) -> bool:
    return 2 * sum(bool(_CLOCK_ONLY.fullmatch(text)) for text in texts) > len(texts)


def _rounded(texts: set[str]) -> str | None:
    """A number such as 2.19E+08, unless others as long have kept all their digits."""
    if any(len(text) >= 9 and text.isdigit() for text in texts):
        return None
    return min(filter(_ROUNDED_BY_SPREADSHEET.fullmatch, texts), default=None)


class Parser:
    """Reads the wanted columns of one table. What is ambiguous is settled once, for all of it."""

    def __init__(self, table: Table, wanted: Wanted, options: Options) -> None:
        self.table, self.fields, self.options = table, wanted.fields, options
        self.wanted, self.layout = wanted, layout_of(table.header)
        self.found = wanted.require(table)
        self.coded: Sequence[str] = ()  # text columns to give as Arrow dictionaries
        self._day_first: dict[str, bool] = {}
        self._time_parts: dict[str, list[int]] = {}  # a date and a clock, or a year and so on
        shown: set[str] = set()
        for key, match in self.found.items():
            if not self.layout.repeats_headers:
                refuse_twins(table, key, match)
            kind = self.fields[key].kind
            sample = {row[match.position] for row in table.sample} - {""}
            if kind in ("number", "integer"):
                shown |= marks_shown(sample)
            if kind in ("integer", "time") and (rounded := _rounded(sample)):
                raise self.error(
                    key,
                    f"a spreadsheet has rounded these numbers, as in {quoted(rounded)}. "
                    "Use the original file, or format the column as a whole number and save again.",
                )
            if kind == "time":
                self._find_time_parts(key, sample)
        likely = next(iter(shown)) if len(shown) == 1 else None
        self._marks = Marks(options.decimal, likely, table.separator)
        self._decimal = options.decimal or likely
        in_thousands = any((self.fields[key].typical or (0,))[0] >= 1000 for key in self.found)
        if not self._decimal and not shown and table.separator == "," and not in_thousands:
            self._decimal = "."

    def header_of(self, key: str) -> str:
        return self.table.header[self.found[key].position].strip()

    def error(self, key: str, problem: object, row: object = None) -> ReadError:
        where = f"{self.table.name}, row {row}" if row else self.table.name
        return ReadError(f"{where}, column {quoted(self.header_of(key))}: {problem}")

    def _find_time_parts(self, key: str, sample: set[str]) -> None:
        """A column that holds only the time of day takes its date from another."""
        header, own = self.table.header, self.found[key].position
        if own in (parts := self.layout.time_positions(header)):
            self._time_parts[key] = parts
            return
        packed = bool(sample) and all(len(text) <= 6 and text.isdigit() for text in sample)
        if _holds_clock_times(sample) or (packed and squash(header[own]) not in _DATE_HEADERS):
            for position, name in enumerate(header):
                if squash(name) in _DATE_HEADERS and position != own:
                    self._time_parts[key] = [position, own]
            if packed and key in self._time_parts and set(map(len, sample)) not in ({4}, {6}):
                raise self.error(key, "write these times of day as 06:30:00, 063000 or 0630.")
        elif squash(header[own]) in _DATE_HEADERS and key == "time" and ":" not in "".join(sample):
            for position, name in enumerate(header):
                if squash(name) == "hour" and key not in self.wanted.columns:
                    raise self.error(key, f"these are dates alone. Join {quoted(name)} to them.")
                times = {row[position] for row in self.table.sample} - {""}
                if _holds_clock_times(times) and key not in self.wanted.columns:
                    raise self.error(
                        key,
                        f"these are dates alone. If {quoted(name)} holds their times of day, "
                        'name it with columns={"time": "your header"}. If not, name this one.',
                    )

    def matches(self, key: str) -> list[Match]:
        """Where to look for a value. A record that lacks one key may have another."""
        return [self.found[key], *(self.found[key].others if self.table.has_own_keys else ())]

    def _kinds(self, keys: list[str]) -> dict[int, str]:
        kinds = {x.position: self.fields[key].kind for key in keys for x in self.matches(key)}
        return kinds | {i: "text" for key in keys for i in self._time_parts.get(key, ())}

    def _cells_of(self, key: str, cells: Cells) -> pa.Array:
        if key not in self._time_parts:
            return cells.columns[self.found[key].position]
        parts = [tidy(cells.columns[i].cast(pa.string())) for i in self._time_parts[key]]
        if len(parts) == 2:
            dates = pc.replace_substring_regex(parts[0], r"[ T]00:00:00[.0]*$", "")
            return pc.binary_join_element_wise(dates, parts[1], " ")
        year, month, day, *clock = (pc.utf8_lpad(part, 2, "0") for part in parts)
        dates = pc.binary_join_element_wise(day, month, year, ".")  # dots put the day first
        return pc.binary_join_element_wise(dates, pc.binary_join_element_wise(*clock, ":"), " ")

    def _settle_day_order(self, key: str, texts: pa.Array, needed: DayOrderNeeded) -> bool:
        """Decide by this batch, then by the layout, and last by looking through the whole file."""
        orders = day_orders_shown(texts)
        if not orders and self.layout.day_first is not None:
            return self.layout.day_first
        if not orders:
            for cells in self.table.batches(self._kinds([key]), None):
                if orders := day_orders_shown(self._cells_of(key, cells)):
                    break
        if not orders:
            raise self.error(key, needed) from None
        return orders.pop()

    def _times(self, key: str, texts: pa.Array) -> Times:
        positions = [self.found[key].position, *self._time_parts.get(key, ())]
        zone = self.options.time_zone or zone_of(self.table, positions, self.found[key].note)
        try:
            times = to_times(texts, self._day_first.get(key, self.options.day_first), zone)
        except DayOrderNeeded as needed:
            self._day_first[key] = self._settle_day_order(key, texts, needed)
            times = to_times(texts, self._day_first[key], zone)
        if key in self._day_first and times.unreadable.any():
            contrary = day_orders_shown(texts.filter(times.unreadable))
            if (not self._day_first[key]) in contrary:
                raise self.error(
                    key,
                    "some dates have the day first and others the month. "
                    "Correct them, or choose with day_first=True or day_first=False.",
                )
        return times

    def cells(self) -> Iterator[Cells]:
        return self.table.batches(self._kinds(list(self.found)), self._decimal)

    def parse(self, cells: Cells) -> Batch:
        values, faults = {"row": cells.rows}, []
        if cells.lost:
            after_the_rest = len(cells.rows) + np.arange(len(cells.lost))
            rows, reasons, lines = zip(*cells.lost, strict=True)
            faults.append(faults_table(after_the_rest, rows, reasons, lines))
        for key in [key for key in self.fields if key in self.found]:
            raw = self._cells_of(key, cells)
            try:
                values[key], problems = self._read_column(key, self.found[key], raw)
                for other in self.matches(key)[1:] if raw.null_count else ():
                    more, _ = self._read_column(key, other, cells.columns[other.position])
                    values[key] = pd.Series(values[key]).fillna(pd.Series(more)).array
            except AmbiguousNumber as error:
                row = cells.rows[pc.index(tidy(raw.cast(pa.string())), error.text).as_py()]
                raise self.error(key, f"in row {row}, {error}") from None
            except ZoneNeeded as error:
                raise self.error(key, error) from None
            except pa.ArrowException as error:
                raise self.error(key, f"cannot read values of type {raw.type}") from error
            for reason, where in problems.items():
                if len(index := np.flatnonzero(where)):
                    texts = raw.take(index).cast(pa.string()).to_pylist()
                    faults.append(faults_table(index, cells.rows[index], reason, texts, key))
        return Batch(pd.DataFrame(values, copy=False), self._first_faults(faults), cells.done)

    def _read_column(
        self, key: str, match: Match, raw: pa.Array
    ) -> tuple[Any, dict[str, np.ndarray]]:
        column = self.fields[key]
        if column.kind == "text":
            return to_text(raw, column, coded=key in self.coded), {}
        if column.kind == "time":
            times, unreadable, at_change = self._times(key, raw)
            return in_utc(times), {f"unreadable {key}": unreadable, CLOCK_CHANGE: at_change}
        numbers, unreadable = to_numbers(raw, column, match.scale, self._marks)
        if key in self.layout.missing:
            numbers[numbers == self.layout.missing[key] * match.scale] = np.nan
        if key in self.layout.wrapped and (negative := numbers < 0).any():
            numbers[negative] = (numbers[negative] + self.layout.wrapped[key]).round(1)
        if key in ("lat", "lon") and _SOUTH_OR_WEST.fullmatch(match.note):
            numbers = -abs(numbers)
        return numbers, {f"unreadable {key}": unreadable}

    def _first_faults(self, faults: list[pd.DataFrame]) -> pd.DataFrame:
        """Keep each row's first fault. Joined files repeat their header, which is harmless."""
        if not faults:
            return NO_FAULTS
        table = pd.concat(faults)
        table = table[~table.index.duplicated()].sort_values("row", kind="stable")
        headers = table["column"].map({key: self.header_of(key) for key in self.found})
        table.loc[table["text"].str.strip(" \ufeff") == headers, "reason"] = "repeated header"
        return table
