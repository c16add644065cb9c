"""Read tables that fit in memory, and stop at a cell that cannot be read."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from shipcalc._core.left_out import with_left_out
from shipcalc._io.columns import Column, Wanted
from shipcalc._io.errors import ReadError, nothing_read, quoted
from shipcalc._io.files import Source, expand
from shipcalc._io.opening import find_tables
from shipcalc._io.parsing import CLOCK_CHANGE, Batch, Options, Parser, absent
from shipcalc._io.tables import RAGGED

ORIGIN = ["reason", "file", "row", "text"]
_TOTALS = r"(?i)(grand |sub-?|fleet )?(totals?|sum|average|mean)( \(.*\))?:?"


def parsers(source: Source, fields: Mapping[str, Column], options: Options) -> Iterator[Parser]:
    wanted = Wanted(fields, options.columns, options.units)
    for item in expand(source):
        found = find_tables(item, wanted, options, lambda table: Parser(table, wanted, options))
        yield from (parser for parser, _, _ in found)


def cell_error(parser: Parser, key: str, row: object, problem: str) -> ReadError:
    header = quoted(parser.header_of(key))
    return ReadError(f"{parser.table.name}, row {row}, column {header}: {problem}")


def _fault_error(parser: Parser, row: Any, fault: pd.Series) -> ReadError:
    where, text = f"{parser.table.name}, row {row}", quoted(fault["text"])
    if fault["reason"] == RAGGED:
        return ReadError(
            f"{where}: more cells than the header has, in {text}. "
            f"Put quotes around any cell that holds {parser.table.separator!r}."
        )
    if not fault["column"]:
        return ReadError(f"{where}: {text} is {fault['reason']}.")
    column = parser.fields[fault["column"]]
    kind = {"integer": "a whole number", "time": "a date or time"}.get(column.kind, "a number")
    problem = f"is not {kind}" + (f" in {column.unit}" if column.unit else "")
    if fault["reason"] == CLOCK_CHANGE:
        problem = "occurs twice or never, as the clocks change. Add its offset, such as +01:00"
    return cell_error(parser, fault["column"], row, f"{text} {problem}.")


def _with_reasons(parser: Parser, batch: Batch) -> pd.DataFrame:
    values, faults = batch.values, batch.faults
    for row, fault in faults[faults["column"] == ""].head(1).iterrows():
        raise _fault_error(parser, row, fault)
    rows = values.assign(reason=faults["reason"], file=parser.table.name, text=faults["text"])
    filled = values.notna().sum(axis=1)
    texts = [key for key in values.columns if parser.fields[key].kind == "text"]
    for key in [*texts, "text"]:
        rows.loc[rows[key].str.fullmatch(_TOTALS), "reason"] = "totals row"
    unreadable = rows["reason"].str.startswith("unreadable")
    wordy = rows["text"].str.contains(r"^[#*]|[^\W\d]{3}")
    if values.shape[1] > 1 and filled.any():
        rows.loc[unreadable & wordy & (filled == 0), "reason"] = "note"
    fatal = rows["reason"].str.startswith(("unreadable", CLOCK_CHANGE))
    for row, fault in faults.loc[rows.index[fatal][:1]].iterrows():
        raise _fault_error(parser, row, fault)
    rows = rows[(filled > 0) | rows["reason"].notna()]
    for key, column in parser.fields.items():
        if column.required:
            rows = leave_out(rows, rows[key].isna(), f"no {key}")
    return rows.rename_axis("row").reset_index()


def read_rows(parser: Parser) -> list[pd.DataFrame]:
    """All rows with their origin. `reason` is missing for those to keep."""
    parts = [_with_reasons(parser, batch) for batch in parser.batches()]
    if not sum(map(len, parts)) and parser.table.has_data:
        found = ", ".join(quoted(parser.header_of(key)) for key in parser.found)
        raise ReadError(
            f"{parser.table.name}: nothing was read, as the columns {found} are empty. "
            "If others hold the values, name them with columns=."
        )
    return parts


def leave_out(rows: pd.DataFrame, where: pd.Series, reason: str) -> pd.DataFrame:
    """Give a reason to those of these rows that have none yet."""
    return rows.assign(reason=rows["reason"].mask(where & rows["reason"].isna(), reason))


def join(parts: list[pd.DataFrame], fields: Mapping[str, Column]) -> pd.DataFrame:
    """One table with all of `fields`, in their final types."""
    text = Column("text")
    every = {**fields, "reason": text, "file": text, "row": Column("integer"), "text": text}
    rows = pd.concat(
        [
            part.assign(**{k: absent(every[k], len(part)) for k in every if k not in part})
            for part in parts or [pd.DataFrame()]
        ],
        ignore_index=True,
    )
    whole = {key: "Int64" for key, column in every.items() if column.kind == "integer"}
    return rows.astype(whole)


def split(rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """The rows without a reason, carrying those with one."""
    dropped = rows["reason"].notna()
    if len(rows) and dropped.all():
        raise nothing_read(rows["file"].iloc[0], Counter(rows["reason"]))
    return with_left_out(
        rows.loc[~dropped, columns].reset_index(drop=True),
        rows.loc[dropped, ORIGIN + columns].reset_index(drop=True),
    )
