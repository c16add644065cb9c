"""Read tables that fit in memory, and account for the rows left out of any table.

A few bad rows are left out, with a warning. A column that is mostly bad is not what it seemed, so
that is an error.
"""

import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

import pandas as pd

from shipcalc._core.left_out import with_left_out
from shipcalc._io.columns import Column, Wanted
from shipcalc._io.errors import ReadError, nothing_read, quoted
from shipcalc._io.files import Source, expand
from shipcalc._io.notices import warn_of_doubts
from shipcalc._io.opening import find_tables
from shipcalc._io.parsing import CLOCK_CHANGE, Batch, Options, Parser, absent
from shipcalc._io.tables import RAGGED

_TEXT = Column("text")
_ORIGIN = {"reason": _TEXT, "file": _TEXT, "row": Column("integer"), "text": _TEXT}
ORIGIN = list(_ORIGIN)
_TOTALS = r"(?i)(grand |sub-?|fleet )?(totals?|sum|average|mean)( \(.*\))?:?"
_BAD_CELLS = ("unreadable", CLOCK_CHANGE, RAGGED)
_DAMAGE = (*_BAD_CELLS, "impossible", "not a JSON record", "reading out of range")
_NOT_OF_KIND = {
    "number": "is not a number",
    "integer": "is not a whole number",
    "time": "is not understood as a date or time, with any zone as an offset such as +01:00",
}


def parsers(
    source: Source, fields: Mapping[str, Column], options: Options, fewest: int = 1
) -> Iterator[Parser]:
    wanted = Wanted(fields, options.columns, options.units, fewest)
    for item in expand(source):
        found = find_tables(item, wanted, options, lambda table: Parser(table, wanted, options))
        yield from (parser for parser, _, _ in found)


def is_mostly_bad(bad: int, good: int, rows: int) -> bool:
    return bad > good and (bad > 1 or rows <= 1)


def refuse_if_mostly_unreadable(parser: Parser, values: pd.DataFrame, faults: pd.DataFrame) -> None:
    for key, bad in faults[faults["reason"].str.startswith(_BAD_CELLS)].groupby("column"):
        if not is_mostly_bad(len(bad), values[key or "row"].count(), len(values)):
            continue
        row, text, table = bad["row"].iloc[0], quoted(bad["text"].iloc[0]), parser.table
        if not key:
            raise ReadError(
                f"{table.name}, row {row}: {text} does not have the header's {len(table.header)} "
                f"cells, nor do most rows. Put quotes around a cell that holds {table.separator!r}."
            )
        column = parser.fields[str(key)]
        problem = _NOT_OF_KIND[column.kind] + (f" in {column.unit}" if column.unit else "")
        if bad["reason"].iloc[0] == CLOCK_CHANGE:
            problem = "occurs twice or never, as the clocks change. Add its offset, such as +01:00"
        advice = "Most of the column is as bad. If another holds the values, name it with columns=."
        raise parser.error(str(key), f"{text} {problem}. {advice}", row)


def _with_reasons(parser: Parser, batch: Batch, dispensable: Collection[str]) -> pd.DataFrame:
    values, faults = batch.values, batch.faults
    rows = values.reindex(values.index.union(faults.index))
    rows = rows.assign(reason=faults["reason"], file=parser.table.name, text=faults["text"])
    rows["row"] = rows["row"].fillna(faults["row"]).astype(int)
    filled = rows[list(parser.found)].notna().sum(axis=1)
    texts = [key for key in parser.found if parser.fields[key].kind == "text"]
    for key in [*texts, "text"]:
        rows.loc[rows[key].str.fullmatch(_TOTALS), "reason"] = "totals row"
    unreadable = rows["reason"].str.startswith("unreadable")
    wordy = rows["text"].str.contains(r"^[#*]|[^\W\d]{3}")
    if len(parser.found) > 1 and filled.any():
        rows.loc[unreadable & wordy & (filled == 0), "reason"] = "note"
    rows = rows[(filled > 0) | rows["reason"].notna()].sort_values("row", kind="stable")
    faults = faults[~faults["column"].isin(dispensable)]
    faults = faults.assign(reason=rows["reason"].reindex(faults.index))
    refuse_if_mostly_unreadable(parser, rows[rows.index.isin(values.index)], faults)
    for key, column in parser.fields.items():
        if column.required:
            rows = leave_out(rows, rows[key].isna(), f"no {key}")
    return rows


def read_rows(parser: Parser, dispensable: Collection[str] = ()) -> pd.DataFrame:
    """All rows with their origin. `reason` is missing for those to keep.

    The `dispensable` columns never cause an error, however bad they are.
    """
    warn_of_doubts(parser)
    # A row's reason is its first fault, so one in a dispensable column must not hide another.
    parser.fields = dict(sorted(parser.fields.items(), key=lambda item: item[0] in dispensable))
    parts = [_with_reasons(parser, parser.parse(cells), dispensable) for cells in parser.cells()]
    rows = pd.concat(parts or [pd.DataFrame()], ignore_index=True)
    if rows.empty and parser.table.has_data:
        found = ", ".join(quoted(parser.header_of(key)) for key in parser.found)
        raise ReadError(
            f"{parser.table.name}: nothing was read, as the columns {found} are empty. "
            "If others hold the values, name them with columns=."
        )
    every = {**parser.fields, **_ORIGIN}
    return rows.assign(**{key: absent(every[key], len(rows)) for key in every if key not in rows})


def leave_out(rows: pd.DataFrame, where: pd.Series, reason: str) -> pd.DataFrame:
    """Give a reason to those of these rows that have none yet."""
    return rows.assign(reason=rows["reason"].mask(where & rows["reason"].isna(), reason))


def leave_out_impossible(
    parser: Parser, rows: pd.DataFrame, key: str, where: pd.Series, problem: str
) -> pd.DataFrame:
    """Leave out the rows with an impossible value, or raise an error if most have one."""
    usable = rows["reason"].isna()
    bad = rows[where & usable]
    if is_mostly_bad(len(bad), rows[key][usable].count() - len(bad), usable.sum()):
        raise parser.error(key, f"{bad[key].iloc[0]:.12g} {problem}", bad["row"].iloc[0])
    return leave_out(rows, where, f"impossible {key}")


def join(parts: list[pd.DataFrame], fields: Mapping[str, Column]) -> pd.DataFrame:
    """One table, with `fields` in their final types."""
    integers = [key for key, column in {**fields, **_ORIGIN}.items() if column.kind == "integer"]
    return pd.concat(parts, ignore_index=True).astype(dict.fromkeys(integers, "Int64"))


def warn_of_damage(damaged: pd.DataFrame) -> None:
    """Warn of the rows left out that a healthy file would not have."""
    if len(damaged):
        counts = ", ".join(f"{why}: {n:,}" for why, n in damaged["reason"].value_counts().items())
        first = damaged.iloc[0]
        warnings.warn(
            f"{len(damaged):,} row(s) left out ({counts}), the first at {first['file']}, "
            f"row {first['row']}. shipcalc.left_out(result) has them.",
            stacklevel=3,
        )


def dropped_rows(rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """The rows with a reason. Those that were damaged earn a warning."""
    warn_of_damage(rows[rows["reason"].str.startswith(_DAMAGE)])
    return rows.loc[rows["reason"].notna(), ORIGIN + columns].reset_index(drop=True)


def split(rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """The rows without a reason, carrying those with one."""
    kept = rows.loc[rows["reason"].isna(), columns].reset_index(drop=True)
    if len(rows) and kept.empty:
        raise nothing_read(rows["file"].iloc[0], Counter(rows["reason"]))
    return with_left_out(kept, dropped_rows(rows, columns))
