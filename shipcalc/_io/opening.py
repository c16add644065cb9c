"""Find every table in a file, whatever its format."""

import re
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

import pandas as pd

from shipcalc._io.columns import Wanted
from shipcalc._io.delimited import CsvTable
from shipcalc._io.errors import UnknownLayout
from shipcalc._io.files import Member, members_of
from shipcalc._io.json_records import JsonTable, is_json
from shipcalc._io.lines import Lines
from shipcalc._io.parsing import Options
from shipcalc._io.tables import FrameTable, ParquetTable, Table
from shipcalc._io.workbooks import sheets

Reader = TypeVar("Reader")
_NAMED_AS_DATA = re.compile(r"(?i)\.(csv|tsv|parquet|nmea|nm4|jsonl|geojson)(\.\w+)?$")


def _tables(member: Member, wanted: Wanted, options: Options, typed: bool) -> Iterator[Table]:
    head = member.head()
    if head.startswith(b"PAR1"):
        yield ParquetTable(member)
    elif head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        yield from sheets(member, head, wanted, None if member.entry else options.members)
    elif not head.strip():
        raise UnknownLayout(f"{member.name}: the file is empty")
    else:
        lines = Lines(member, head, options.encoding)
        is_records = is_json(lines.start)
        yield JsonTable(lines, wanted) if is_records else CsvTable(lines, wanted, typed)


def find_tables(
    source: Path | pd.DataFrame,
    wanted: Wanted,
    options: Options,
    reader_for: Callable[[Table], Reader],
    *,
    typed: bool = True,
) -> Iterator[tuple[Reader, float, float]]:
    """Yield a reader for each table, with the shares of the file that precede it and that it fills.

    Zips and workbooks often hold notes and summaries beside the data, for which `reader_for` raises
    UnknownLayout. Those are passed over, with a warning if they look like data. It is an error if
    nothing else is there. In a table `typed` by hand, a row may end early.
    """
    if isinstance(source, pd.DataFrame):
        yield reader_for(FrameTable(source)), 0.0, 1.0
        return
    members = members_of(source, options.members)
    total = max(sum(member.size for member in members), 1)
    start, top_depth = 0.0, None
    headers: list[list[str]] = []
    refusals: list[UnknownLayout] = []
    skipped: list[str] = []
    for member in members:
        share, named_as_data = member.size / total, bool(_NAMED_AS_DATA.search(member.name))
        try:
            for table in _tables(member, wanted, options, typed):
                try:
                    reader = reader_for(table)
                except UnknownLayout as refusal:
                    refusals.append(refusal)
                    skipped += [table.name] * (refusal.matches >= 2 or named_as_data)
                    continue
                top_depth = member.depth if top_depth is None else top_depth
                if member.depth > top_depth and table.header not in headers and not options.members:
                    skipped.append(table.name)
                    continue
                headers.append(table.header)
                yield reader, start, share
        except UnknownLayout as refusal:
            refusals.append(refusal)
            skipped += [member.name] * named_as_data
        start += share
    if top_depth is None:
        raise max(refusals, key=lambda refusal: refusal.matches)
    if skipped:
        warnings.warn(
            f"{source}: passed over {len(skipped)} table(s) that are empty or have other columns, "
            f"such as {skipped[0]}. Choose what to read with members=.",
            stacklevel=2,
        )
