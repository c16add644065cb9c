"""Laying out an item's printed numbers in the rows and columns that its paper gives them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import pandas as pd

# A heading has two levels: a row and a part of it, or a group of columns and a column.
Heading: TypeAlias = tuple[str, str]
_FIELD = re.compile(r"\{(row|part|group|column)\}")


@dataclass(frozen=True)
class Grid:
    """The headings of a table in order, and the quantity in each of its filled cells."""

    rows: list[Heading]
    columns: list[Heading]
    quantities: dict[tuple[Heading, Heading], str]


def grid(printed: pd.DataFrame, shape: str) -> Grid:
    """Place printed numbers by their rows and columns, or by `shape` where their names fit it.

    `shape` says which words of a quantity's name go where. A name reads ``ROW: COLUMN``, so
    ``{column}: {row}`` turns a table on its side.
    """
    pattern = _pattern(shape)
    quantities = {}
    for row, column, quantity in printed[["row", "column", "quantity"]].itertuples(index=False):
        if shape and (match := pattern.fullmatch(quantity)):
            words = dict.fromkeys(["row", "part", "group", "column"], "") | match.groupdict()
            place = (words["row"], words["part"]), (words["group"], words["column"])
        else:
            place = _as_a_part(row, printed["row"]), ("", column)
        if place in quantities:
            raise ValueError(f"the shape {shape!r} puts {quantity!r} in a cell that is taken")
        quantities[place] = quantity
    rows = _grouped(row for row, _ in quantities)
    return Grid(rows, _grouped(column for _, column in quantities), quantities)


def _pattern(shape: str) -> re.Pattern[str]:
    pieces = _FIELD.split(shape)
    fields = pieces[1::2]
    if shape and (not fields or len(set(fields)) < len(fields)):
        raise ValueError(
            f"the shape {shape!r} must hold some of {{row}}, {{part}}, {{group}} and {{column}}, "
            "each at most once"
        )
    pieces[::2] = map(re.escape, pieces[::2])
    pieces[1::2] = (f"(?P<{field}>.+)" for field in fields)
    return re.compile("".join(pieces))


def _as_a_part(row: str, rows: Iterable[str]) -> Heading:
    """Make "Brazil, t" a part of the row "Brazil", if the table has one."""
    for whole in rows:
        if row.startswith((f"{whole}, ", f"{whole}: ")):
            return whole, row[len(whole) + 2 :]
    return row, ""


def _grouped(headings: Iterable[Heading]) -> list[Heading]:
    """Keep headings in their order, but bring together those that share an upper level."""
    distinct = list(dict.fromkeys(headings))
    uppers = [upper for upper, _ in distinct]
    return sorted(distinct, key=lambda heading: uppers.index(heading[0]))
