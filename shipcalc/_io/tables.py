"""Tables of raw cells from Parquet, workbooks and DataFrames, and what all tables share."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fnmatch import fnmatch
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from shipcalc._io.columns import HEADER_ROWS, Wanted, with_units_row
from shipcalc._io.errors import ReadError, as_damage
from shipcalc._io.files import DAMAGE, Member
from shipcalc._io.lines import Lines

RAGGED = "wrong number of cells"
SAMPLE_ROWS = 200
BATCH_ROWS = 2**18
# Workbooks, and Parquet inside a zip or gz, are opened whole.
MAX_WHOLE_BYTES = 10**9
MAX_SHEET_CELLS = 50 * 10**6
_PARQUET_DAMAGE = (pa.ArrowException, OSError, KeyError, ValueError)


@dataclass
class Cells:
    """Some rows of the wanted columns, as the file has them."""

    columns: dict[int, pa.Array]
    rows: np.ndarray  # row numbers as an editor or spreadsheet shows them
    done: float
    ragged: list[tuple[int, str]] = field(default_factory=list)  # number and text of each


class Table:
    """A header with rows below it."""

    name: str
    header: list[str]
    top: Sequence[Sequence[Any]]  # the first rows
    separator = ""
    ragged_reason = RAGGED
    lines: Lines | None = None  # of a table in a text file

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first rows, with "" for each cell that is not text in the file."""
        return [
            [str(cell) if isinstance(cell, str | datetime.time) else "" for cell in row]
            for row in self.top
        ]

    @property
    def has_data(self) -> bool:
        """Whether a row has more than one filled cell, which a mere note has not."""
        return any(
            sum(bool((_as_text(cell) or "").strip()) for cell in row) > 1 for row in self.top
        )

    def first_values(self, position: int) -> list[str]:
        """A column's first filled cells as text, whatever their type in the file."""
        texts = (_as_text(row[position]) for row in self.top)
        return [text.strip() for text in texts if text and text.strip()]

    def batches(self, kinds: Mapping[int, str], decimal: str | None) -> Iterator[Cells]:
        """Read the columns at these positions. Each call starts again from the top."""
        raise NotImplementedError


def _as_text(cell: Any, kind: str = "text") -> str | None:
    if isinstance(cell, str):
        return cell if cell.isascii() else cell.encode(errors="replace").decode()  # lone surrogates
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    if pd.isna(cell) is True:
        return None
    if isinstance(cell, float):
        if cell.is_integer():
            return str(int(cell))
        # Exponent form keeps a true number out of the question of decimal marks.
        return str(cell) if kind == "text" else f"{cell:.17e}"
    return str(cell)


def from_objects(cells: Sequence[Any], kind: str) -> pa.Array:
    """A column of Python objects: numbers if all of them are, and otherwise text."""
    if kind == "point" and all(isinstance(cell, bytes) or cell == "" for cell in cells):
        return pa.array([cell or None for cell in cells], pa.binary())
    if kind != "text" and all(type(cell) in (float, int) or cell == "" for cell in cells):
        with suppress(OverflowError):
            return pa.array([None if cell == "" else float(cell) for cell in cells], pa.float64())
    return pa.array([_as_text(cell, kind) for cell in cells], pa.string())


def from_series(values: pd.Series, kind: str) -> pa.Array:
    if isinstance(values.dtype, pd.CategoricalDtype) or values.dtype == object:
        return from_objects(values.astype(object).where(values.notna(), "").tolist(), kind)
    array = pa.array(values)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


class FrameTable(Table):
    def __init__(self, frame: pd.DataFrame) -> None:
        self.name = "the DataFrame"
        if any(name is not None and name not in frame for name in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        self._frame = frame
        self.header = [str(name) for name in frame.columns]
        self.top = frame.head(SAMPLE_ROWS).to_numpy(object).tolist()

    def batches(self, kinds: Mapping[int, str], decimal: str | None) -> Iterator[Cells]:
        columns = {i: from_series(self._frame.iloc[:, i], kind) for i, kind in kinds.items()}
        yield Cells(columns, np.arange(1, len(self._frame) + 1), 1.0)


def _in_memory(member: Member) -> io.BytesIO:
    """The unpacked bytes, for the Parquet and workbook libraries to seek in."""
    buffer = io.BytesIO()
    with member.open() as stream:
        while data := stream.read(2**24):
            buffer.write(data)
            _check_whole_size(member.name, buffer.tell())
    buffer.seek(0)
    return buffer


def _check_whole_size(name: str, size: int) -> None:
    if size > MAX_WHOLE_BYTES:
        raise ReadError(
            f"{name}: unpacks to more than {MAX_WHOLE_BYTES / 1e9:g} GB, the limit for a workbook "
            "or packed Parquet. Save it as CSV or as plain Parquet."
        )


def _plain_cells(column: pa.Array) -> list[Any]:
    kind = column.type
    if pa.types.is_timestamp(kind) or pa.types.is_date(kind) or pa.types.is_nested(kind):
        return [None] * len(column)
    return column.to_pylist()


class ParquetTable(Table):
    def __init__(self, member: Member) -> None:
        self.name = member.name
        with member.open() as stream:
            self._source = _in_memory(member) if stream.is_packed else str(member.path)
        with as_damage(self.name, *_PARQUET_DAMAGE), pq.ParquetFile(self._source) as file:
            self._names = file.schema_arrow.names
            self.header = list(self._names)
            top = next(file.iter_batches(SAMPLE_ROWS), None)
            self.top = list(zip(*map(_plain_cells, top.columns if top else []), strict=True))

    def batches(self, kinds: Mapping[int, str], decimal: str | None) -> Iterator[Cells]:
        start = 0
        with as_damage(self.name, *_PARQUET_DAMAGE), pq.ParquetFile(self._source) as file:
            for batch in file.iter_batches(BATCH_ROWS, columns=[self._names[i] for i in kinds]):
                batch.validate(full=True)
                rows = np.arange(start + 1, start + len(batch) + 1)
                start += len(batch)
                columns = {i: batch.column(self._names[i]) for i in kinds}
                yield Cells(columns, rows, start / max(file.metadata.num_rows, 1))


class SheetTable(Table):
    def __init__(self, name: str, rows: list[list[Any]], wanted: Wanted) -> None:
        self.name = name
        top = [[_as_text(cell) or "" for cell in row] for row in rows[: HEADER_ROWS + 1]] + [[], []]
        _, index = wanted.find_header(top)
        with_units = with_units_row(top[index], top[index + 1])
        self.header = with_units or top[index]
        self._start = index + (2 if with_units else 1)
        self._rows = rows[self._start :]
        self.top = self._rows[:SAMPLE_ROWS]

    def batches(self, kinds: Mapping[int, str], decimal: str | None) -> Iterator[Cells]:
        columns = {i: from_objects([row[i] for row in self._rows], kinds[i]) for i in kinds}
        yield Cells(columns, self._start + 1 + np.arange(len(self._rows)), 1.0)


def _check_workbook_size(name: str, source: io.BytesIO) -> None:
    """A sheet is opened as a full rectangle, so one far-off cell could exhaust memory."""
    with zipfile.ZipFile(source) as archive:
        _check_whole_size(name, sum(entry.file_size for entry in archive.infolist()))
        for entry in archive.namelist():
            if not entry.startswith("xl/worksheets/"):
                continue
            letters, height = {b"A"}, 1
            with archive.open(entry) as sheet:
                while data := sheet.read(2**24):
                    if filled := re.findall(rb' r="([A-Z]{1,3})(\d+)"[^>/]*>', data):
                        letters.update(column for column, _ in filled)
                        height = max(height, int(filled[-1][1]))
            last = max(letters, key=lambda column: (len(column), column))
            width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))
            if width * height > MAX_SHEET_CELLS:
                raise ReadError(
                    f"{name}: a sheet reaches to cell {last.decode()}{height}, past the limit of "
                    f"{MAX_SHEET_CELLS:,} cells. Clear the stray cells, or save it as CSV."
                )


def sheets(member: Member, head: bytes, wanted: Wanted, pattern: str | None) -> Iterator[Table]:
    from python_calamine import CalamineError, CalamineWorkbook

    source = _in_memory(member)  # by name, calamine trusts the extension
    try:
        if head.startswith(b"PK"):
            _check_workbook_size(member.name, source)
            source.seek(0)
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
