"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from shipcalc._io.columns import Column
from shipcalc._io.errors import quoted
from shipcalc._io.text import NO_NUMBER, distinct, respell, tidy
from shipcalc._io.units import factor

_LONGEST = 60
_PARTS = re.compile(
    r"(?P<sign>[-+(]?) ?(?P<digits>[.,]?\d(?:[\d.,]|[ '’]\d{3}(?!\d))*)(?P<power>[eE][-+]?\d{1,3})?"
    r"(?P<after>[-)]?) ?(?P<unit>[^\d\s].*)?"
)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_READS_WITH = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?"),
}
_PART = r"(\d+(?:[.,]\d+)?)"
_DEGREES = re.compile(
    rf"([NSEW-]?) ?{_PART}(?:[°o: -]+{_PART}(?:['′’: ]+{_PART})?)?[°o'′’\"” ]*([NSEW]?)",
    re.IGNORECASE,
)


class Marks(NamedTuple):
    """What is known of a table's decimal mark."""

    decimal: str | None = None  # as the user gave it, or as the column shows it
    likely: str | None = None  # as other columns show it
    separator: str = ""  # of the table's cells


class AmbiguousNumber(ValueError):
    def __init__(self, text: str) -> None:
        super().__init__(
            f"{quoted(text)} could have a decimal mark or a thousands separator. "
            'Say which with decimal="." or decimal=",".'
        )
        self.text = text


def _split(text: str) -> re.Match[str] | None:
    return _PARTS.fullmatch(text.strip().replace("−", "-")) if len(text) <= _LONGEST else None


def _marks(digits: str) -> list[str]:
    """The decimal marks with which these digits make sense."""
    digits = re.sub("[ '’]", "", digits)
    return [mark for mark, pattern in _READS_WITH.items() if pattern.fullmatch(digits)]


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some of these cells prove."""
    shown = set()
    for text in texts:
        if "," not in text and text.count(".") <= ("." in shown):
            continue  # it could show nothing new
        parts = _split(text.replace("\xa0", " ").replace("\u202f", " "))
        if parts and not parts["power"] and len(marks := _marks(parts["digits"])) == 1:
            shown.add(marks[0])
    return shown


def _value(digits: str, mark: str, power: str = "") -> float:
    return float(re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".") + power)


def _settle(digits: str, column: Column, known: Marks) -> str | None:
    """The decimal mark for a number like 1.234, when no other cell shows it."""
    if column.typical:
        low, high = column.typical
        fitting = [mark for mark in ".," if low <= _value(digits, mark) <= high]
        if len(fitting) == 1:
            return fitting[0]
    if known.separator == "," or ("." in digits and known.separator != ";"):
        return "."
    return None


def _degrees(text: str) -> float:
    """Read 55°18.5'N and its relatives."""
    parts = _DEGREES.fullmatch(text.replace("′′", '"')) if len(text) <= _LONGEST else None
    if not parts:
        return np.inf
    degrees, minutes, seconds = (float((parts[i] or "0").replace(",", ".")) for i in (2, 3, 4))
    if minutes >= 60 or seconds >= 60 or (parts[1] and parts[5]):
        return np.inf
    sign = -1 if (parts[1] or parts[5]).upper() in ("S", "W", "-") else 1
    return sign * (degrees + minutes / 60 + seconds / 3600)


def _read_one(text: str, column: Column, scale: float, known: Marks) -> float:
    """One cell that is not a plain number. Infinity stands for unreadable."""
    parts = _split(text)
    if parts and parts["unit"]:
        scale = factor(parts["unit"], column.unit or "") or np.inf
    if not parts or scale == np.inf:
        return _degrees(text) if column.unit == "deg" else np.inf
    digits = parts["digits"]
    marks = _marks(digits)
    if not marks or (parts["sign"] == "(") != (parts["after"] == ")"):
        return np.inf
    mark: str | None = marks[0]
    if _EITHER_WAY.fullmatch(digits):
        mark = digits[-4] if parts["power"] else known.decimal or _settle(digits, column, known)
        if column.kind == "integer" and not (parts["power"] or digits.endswith("000")):
            mark = "," if "." in digits else "."  # the year 2.012
    if mark is None:
        raise AmbiguousNumber(text)
    value = _value(digits, mark, parts["power"] or "")
    negative = parts["sign"] in ("-", "(") or parts["after"] == "-"
    return (-value if negative else value) * scale


def to_numbers(
    cells: pa.Array, column: Column, scale: float, known: Marks
) -> tuple[np.ndarray, np.ndarray]:
    """Return floats, and which cells are unreadable."""
    kind = cells.type
    if pa.types.is_float32(kind):
        values = cells.cast(pa.string()).cast(pa.float64()).to_numpy(False) * scale  # 8.5, exactly
    elif pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind):
        values = cells.cast(pa.float64(), safe=False).to_numpy(False) * scale
    else:
        texts, indices = distinct(cells)
        if column.kind == "integer":
            # Exports write ="219000001" to stop a spreadsheet from rounding it.
            texts = pc.utf8_trim(texts, '="')
            texts = pc.replace_substring_regex(texts, r"^\s*(?i:imo|mmsi)[\s:#.-]*", "")
        texts = respell(tidy(texts, NO_NUMBER), column.spelling)
        numbers = _read_texts(texts, column, scale, known)
        values = np.append(numbers, np.nan)[indices.fill_null(len(texts)).to_numpy()]
    unreadable = np.isinf(values)
    if column.kind == "integer":
        unreadable |= (np.floor(values) < values) | (np.abs(values) > 2**53)
    values[unreadable] = np.nan
    return values, unreadable


def _read_texts(texts: pa.Array, column: Column, scale: float, known: Marks) -> np.ndarray:
    def matching(pattern: str) -> np.ndarray:
        return pc.match_substring_regex(texts, pattern).fill_null(False).to_numpy(False)

    either_way = matching(r"^-?[1-9]\d{0,2}[.,]\d{3}$")
    plain = matching(r"^-?\d+([.,]\d+)?$") & ~either_way
    others = np.flatnonzero(~plain & texts.is_valid().to_numpy(False))
    odd = texts.take(others).to_pylist()
    if odd and not known.decimal:
        shown = marks_shown(odd)
        shown |= {mark for mark in ".," if (plain & matching(f"[{mark}]")).any()}
        known = known._replace(decimal=shown.pop() if len(shown) == 1 else known.likely)
    numbers = np.full(len(texts), np.nan)
    with_point = pc.replace_substring(texts.filter(plain), ",", ".")
    numbers[plain] = with_point.cast(pa.float64()).to_numpy() * scale
    numbers[others] = [_read_one(text, column, scale, known) for text in odd]
    return numbers
