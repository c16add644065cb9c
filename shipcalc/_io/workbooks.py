"""The sheets of a workbook, as tables."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from fnmatch import fnmatch
from itertools import accumulate, pairwise, product
from string import ascii_uppercase
from typing import Any

import numpy as np

from shipcalc._io import tables
from shipcalc._io.columns import HEADER_ROWS, Wanted, with_units_row
from shipcalc._io.errors import ReadError
from shipcalc._io.files import DAMAGE, Member
from shipcalc._io.tables import SAMPLE_ROWS, Cells, Table, as_text, from_objects

MAX_SHEET_CELLS = 50 * 10**6
_FEW_CELLS = 10**6
_LONGEST_GAP = 100  # rows or columns
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,9})"(?=[^>/]*>)')


class SheetTable(Table):
    def __init__(self, name: str, rows: list[list[Any]], wanted: Wanted) -> None:
        self.name = name
        top = [[as_text(cell) or "" for cell in row] for row in rows[: HEADER_ROWS + 1]] + [[], []]
        _, index = wanted.find_header(top)
        with_units = with_units_row(top[index], top[index + 1])
        self.header, self.above = with_units or top[index], [",".join(row) for row in top[:index]]
        self._start = index + (2 if with_units else 1)
        self._rows = rows[self._start :]
        self.top = self._rows[:SAMPLE_ROWS]

    def batches(self, kinds: Mapping[int, str], decimal: str | None) -> Iterator[Cells]:
        columns = {i: from_objects([row[i] for row in self._rows], kinds[i]) for i in kinds}
        yield Cells(columns, self._start + 1 + np.arange(len(self._rows)), 1.0)


def _closed_up(places: set[int]) -> dict[int, int]:
    """New numbers for the rows or columns in use, with long gaps between them shortened."""
    used = sorted(places)
    steps = (min(after - before, _LONGEST_GAP + 1) for before, after in pairwise([0, *used]))
    return dict(zip(used, accumulate(steps), strict=True))


def _compact(name: str, sheet: bytes) -> bytes:
    """A sheet is opened as a full rectangle, so far-off cells are first brought near."""
    letters = ["".join(x).encode() for n in range(4) for x in product(ascii_uppercase, repeat=n)]
    numbers = {column: number for number, column in enumerate(letters)}
    used_columns, used_rows = {b"A"}, {b"1"}
    for cell in _FILLED_CELL.finditer(sheet):
        used_columns.add(cell[1])
        used_rows.add(cell[2])
    columns = _closed_up({numbers[column] for column in used_columns})
    rows = _closed_up(set(map(int, used_rows)))
    size = max(columns.values()) * max(rows.values())
    if size > MAX_SHEET_CELLS:
        raise ReadError(
            f"{name}: a sheet reaches to cell {letters[max(columns)].decode()}{max(rows)}, past "
            f"the limit of {MAX_SHEET_CELLS:,} cells. Clear the stray cells, or save it as CSV."
        )
    if max(columns) * max(rows) <= size + _FEW_CELLS:
        return sheet
    return _FILLED_CELL.sub(
        lambda cell: b' r="%b%d"' % (letters[columns[numbers[cell[1]]]], rows[int(cell[2])]), sheet
    )


def _with_compact_sheets(name: str, source: io.BytesIO) -> io.BytesIO:
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(copy := io.BytesIO(), "w") as new:
        tables.check_whole_size(name, sum(entry.file_size for entry in old.infolist()))
        for entry in old.namelist():
            is_sheet = re.fullmatch(r"xl/worksheets/[^/]*\.xml", entry)
            new.writestr(entry, _compact(name, old.read(entry)) if is_sheet else old.read(entry))
    copy.seek(0)
    return copy


def sheets(member: Member, head: bytes, wanted: Wanted, pattern: str | None) -> Iterator[Table]:
    from python_calamine import CalamineError, CalamineWorkbook

    source = tables.in_memory(member)  # by name, calamine trusts the extension
    try:
        if head.startswith(b"PK"):
            source = _with_compact_sheets(member.name, source)
        workbook = CalamineWorkbook.from_filelike(source)
        names = [name for name in workbook.sheet_names if fnmatch(name, pattern or "*")]
        if not names:
            raise ReadError(
                f"{member.name}: no sheet matches {pattern!r}. "
                f"Its sheets are {', '.join(workbook.sheet_names)}."
            )
        for name in names:
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            yield SheetTable(f"{member.name}, sheet {name}", rows, wanted)
    except (CalamineError, *DAMAGE) as error:
        raise ReadError(
            f"{member.name}: not a readable workbook ({error}). It may be damaged, have a "
            "password, or be a zip inside a zip."
        ) from error
