"""Times as text, epoch numbers or spreadsheet serial numbers."""

import re
from contextlib import suppress
from datetime import tzinfo
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from shipcalc._io.errors import quoted
from shipcalc._io.text import NO_NUMBER, distinct, tidy

_NAT = np.datetime64("NaT", "us")
_MONTH_NAMES = (
    "jan ene,feb fev,mar mrt,apr abr avr,may mai maj mei,jun,jul,aug ago,sep set,oct okt out,"
    "nov,dec dez dic des"
)
MONTHS = {
    name: number
    for number, names in enumerate(_MONTH_NAMES.split(","), start=1)
    for name in names.split()
}
# Abbreviations with several meanings, such as CST, IST and BST, are not guessed at.
ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
ZONE_HOURS |= {"est": -5, "edt": -4, "pst": -8, "pdt": -7}

# The patterns are matched against a text's shape, in which every digit is 0. A column has few
# shapes, so the digits of all its cells can then be picked out at once.
_DATES = [
    r"(?P<year>0000)[-/. ](?P<month>00?)[-/. ](?P<day>00?)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    r"(?P<day>00?)\. ?(?P<month>00?)\. ?(?P<year>0000|00)",
    r"(?P<first>00?)[-/](?P<second>00?)[-/](?P<year>0000)",
    r"(?P<first>00?)/(?P<second>00?)/(?P<year>00)",
    r"(?P<day>00?)(?:st|nd|rd|th)?[-/. ]*(?P<name>[a-z]{3,9})[-/., ]*(?P<year>0000|00)",
    r"(?P<name>[a-z]{3,9})[-/. ]*(?P<day>00?)(?:st|nd|rd|th)?[-/, ]+(?P<year>0000)",
    r"(?P<year>0000)[-/. ](?P<name>[a-z]{3,9})[-/. ](?P<day>00?)",
]
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
# A gap parts the date from the clock, except in 20240314120000+02.
_CLOCK = (
    r"(?:(?:[t_,;\t -]+|,? (?:at|klo|kl\.?) |(?<=0{8})(?=0{6}[-+z ]))"
    r"(?P<hour>00?)(?:[:.h]?(?P<minute>00)(?:[:.]?(?P<sec>00)"
    r"(?:[.,:](?P<fraction>0+))?)?)? ?(?P<half>[ap]\.?m\.?)?"
    rf" ?\(?(?P<zone>{'|'.join(ZONE_HOURS)})?"
    r"(?: ?(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?"
    r"(?: \(?[a-z]{2,4}t)?)?\)?(?: utc)?)?"  # after an offset, the zone's name adds nothing
)
SHAPES = [re.compile(_WEEKDAY + date + _CLOCK, re.IGNORECASE) for date in _DATES]
_DIGIT_FIELDS = ["year", "month", "day", "first", "second"]
_DIGIT_FIELDS += ["hour", "minute", "sec", "zone_hour", "zone_minute"]
_TO_SHAPE = np.frombuffer(
    bytes(range(256)).translate(bytes.maketrans(b"123456789", b"0" * 9)), "u1"
)


class DayOrderNeeded(ValueError):
    def __init__(self, text: str) -> None:
        super().__init__(
            f"{quoted(text)} could have the day or the month first, and no other date settles it. "
            "Say which with day_first=True or day_first=False."
        )


class Times(NamedTuple):
    values: np.ndarray  # datetime64[us], in UTC
    unreadable: np.ndarray
    at_clock_change: np.ndarray  # local times that occur twice or never


@lru_cache(maxsize=1024)
def _match_shape(shape: str) -> re.Match[str] | None:
    matches = (pattern.fullmatch(shape) for pattern in SHAPES if len(shape) < 60)
    return next(filter(None, matches), None)


def _fields(texts: pa.Array) -> dict[str, np.ndarray]:
    """Split texts into year, month and so on. The year is 0 where no pattern fits."""
    texts = pa.concat_arrays([texts.fill_null("")])
    _, offsets, data = texts.buffers()
    starts = np.frombuffer(offsets, np.int32, len(texts))
    characters = np.frombuffer(data or b"", np.uint8)
    shapes = pa.StringArray.from_buffers(len(texts), offsets, pa.py_buffer(_TO_SHAPE[characters]))
    shapes = shapes.dictionary_encode()
    order = np.argsort(shapes.indices.to_numpy(), kind="stable")
    groups = np.split(order, np.cumsum(np.bincount(shapes.indices.to_numpy()))[:-1])
    names = [*_DIGIT_FIELDS, "microsecond", "offset_min", "zoned"]
    fields = {name: np.zeros(len(texts), np.int64) for name in names}

    def digits(rows: np.ndarray, start: int, stop: int) -> np.ndarray:
        first, value = starts[rows], np.zeros(len(rows), np.int32)
        for place in range(start, stop):
            value = value * 10 + (characters[place:][first] - 48)
        return value

    for shape, rows in zip(shapes.dictionary.to_pylist(), groups, strict=False):
        if not (match := _match_shape(shape) if shape.isascii() else None):
            continue
        parts = {name: text.lower() for name, text in match.groupdict().items() if text}
        for name in parts.keys() & _DIGIT_FIELDS:
            fields[name][rows] = digits(rows, *match.span(name))
        if len(parts["year"]) == 2:
            fields["year"][rows] += np.where(fields["year"][rows] < 70, 2000, 1900)
        if "name" in parts:
            fields["month"][rows] = MONTHS.get(parts["name"][:3], 0)
        if "fraction" in parts:
            start, places = match.start("fraction"), min(len(parts["fraction"]), 6)
            fields["microsecond"][rows] = digits(rows, start, start + places) * 10 ** (6 - places)
        if "half" in parts:
            hour = fields["hour"][rows]
            fields["hour"][rows] = np.where(
                hour > 12, hour, hour % 12 + 12 * ("p" in parts["half"])
            )
        if "zone" in parts or "sign" in parts:
            minutes = 60 * fields["zone_hour"][rows] + fields["zone_minute"][rows]
            minutes *= -1 if parts.get("sign") == "-" else 1
            fields["offset_min"][rows] = minutes + 60 * ZONE_HOURS[parts.get("zone", "z")]
            fields["zoned"][rows] = 1
    return fields


def _assemble(fields: dict[str, np.ndarray]) -> np.ndarray:
    year, month, day = fields["year"], fields["month"], fields["day"]
    hour, minute, second = fields["hour"], fields["minute"], fields["sec"]
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    valid = (year > 1900) & (year < 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    valid &= (dates.astype("datetime64[M]") == months) & (minute < 60) & (second <= 60)
    valid &= abs(fields["offset_min"]) <= 14 * 60
    valid &= (hour < 24) | ((hour == 24) & (minute + second == 0))
    seconds = (hour * 60 + minute - fields["offset_min"]) * 60 + second
    clock = (seconds * 10**6 + fields["microsecond"]).astype("timedelta64[us]")
    return np.where(valid, dates + clock, _NAT)


def _from_numbers(numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Times from numbers, told apart by size, and whether each is an instant in UTC."""
    values, zoned = np.full(len(numbers), _NAT), np.zeros(len(numbers), bool)
    for per_second in (1, 1e3, 1e6, 1e9):
        rows = (numbers >= 3e8 * per_second) & (numbers < 7e9 * per_second)  # 1979 to 2191
        values[rows] = np.rint(numbers[rows] * (1e6 / per_second)).astype("datetime64[us]")
        zoned |= rows
    rows = (numbers >= 20_000) & (numbers < 80_000)  # a spreadsheet's days since 1899
    values[rows] = np.rint((numbers[rows] - 25_569) * 86_400_000).astype("datetime64[ms]")
    for padding in (1, 100, 10**6):  # 20230201100000, 202302011000 and 20230201
        rows = (numbers * padding >= 1.9e13) & (numbers * padding < 2.2e13)
        if rows.any():
            packed = (numbers[rows] * padding).astype(np.int64).astype(str)
            values[rows] = pd.to_datetime(packed, format="%Y%m%d%H%M%S", errors="coerce")
    return values, zoned


def _is_text(cells: pa.Array) -> bool:
    kind = cells.type
    return not (
        pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_temporal(kind)
    )


def _orders(fields: dict[str, np.ndarray]) -> set[bool]:
    first, second = fields["first"], fields["second"]
    shown = {True: (first > 12) & (first <= 31) & (second <= 12)}
    shown[False] = (second > 12) & (second <= 31) & (first <= 12)
    return {day_first for day_first, rows in shown.items() if rows.any()}


def day_orders_shown(cells: pa.Array) -> set[bool]:
    """Holds True if some date must have the day first, and False if some must have the month."""
    return _orders(_fields(tidy(distinct(cells)[0]))) if _is_text(cells) else set()


def _from_iso(cells: pa.Array) -> pa.Array:
    """The quick way, for a column that is ISO 8601 throughout. Others come back unchanged."""
    for zone in (None, "UTC"):
        with suppress(pa.ArrowException):
            cells[:20].cast(pa.timestamp("us", zone))  # failing on every cell is slow
            return cells.cast(pa.timestamp("us", zone))
    return cells


def _from_texts(texts: pa.Array, day_first: bool | None) -> tuple[np.ndarray, np.ndarray]:
    fields = _fields(texts)
    first, second = fields["first"], fields["second"]
    if day_first is None:
        undecided = (first != second) & (np.minimum(first, second) > 0)
        if undecided.any():
            raise DayOrderNeeded(texts[int(undecided.argmax())].as_py())
    fields["day"] += first if day_first else second
    fields["month"] += second if day_first else first
    values, zoned = _assemble(fields), fields["zoned"] > 0
    rest = np.flatnonzero(np.isnat(values))
    numeric = pc.match_substring_regex(texts.take(rest), r"^\d+([.,]\d+)?([eE]\+?\d\d?)?$")
    rest = rest[numeric.fill_null(False).to_numpy(False)]
    numbers = pc.replace_substring(texts.take(rest), ",", ".").cast(pa.float64())
    values[rest], zoned[rest] = _from_numbers(numbers.to_numpy())
    return values, zoned


def to_times(cells: pa.Array, day_first: bool | None, time_zone: str | tzinfo | None) -> Times:
    """Read a column of times. `time_zone` applies to those that carry no offset of their own."""
    if _is_text(cells):
        cells = _from_iso(cells)
    present = cells.is_valid().to_numpy(False)
    if pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type):
        zone = getattr(cells.type, "tz", None)
        values = cells.cast(pa.timestamp("us", zone), safe=False).to_numpy(False).copy()
        zoned = np.full(len(cells), zone is not None)
    elif pa.types.is_temporal(cells.type):
        values, zoned = np.full(len(cells), _NAT), present
    elif not _is_text(cells):
        numbers = cells.cast(pa.float64(), safe=False).to_numpy(False)
        (values, zoned), present = _from_numbers(numbers), ~np.isnan(numbers)
    else:
        texts, indices = distinct(cells)
        texts = pa.concat_arrays([tidy(texts, NO_NUMBER), pa.nulls(1, pa.string())])
        rows = indices.fill_null(len(texts) - 1).to_numpy()
        values, zoned = (array[rows] for array in _from_texts(texts, day_first))
        present = texts.is_valid().to_numpy(False)[rows]
    unreadable = present & np.isnat(values)
    if time_zone is not None and not zoned.all():
        local = pd.DatetimeIndex(values[~zoned])
        local = local.tz_localize(time_zone, ambiguous="NaT", nonexistent="NaT")
        values[~zoned] = local.tz_convert(None).to_numpy()
    return Times(values, unreadable, present & ~unreadable & np.isnat(values))
