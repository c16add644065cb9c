"""Tables of raw cells from Parquet and DataFrames, and what all tables share."""

import datetime
import io
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from shipcalc._io.errors import ReadError, as_damage
from shipcalc._io.files import Member
from shipcalc._io.lines import Lines

RAGGED = "wrong number of cells"
SAMPLE_ROWS = 200
BATCH_ROWS = 2**18
# Workbooks, and Parquet inside a zip or gz, are opened whole.
MAX_WHOLE_BYTES = 10**9
_PARQUET_DAMAGE = (pa.ArrowException, OSError, KeyError, TypeError, ValueError)


class Lost(NamedTuple):
    """A row that could not be cut into cells."""

    row: int
    reason: str
    text: str


class Cells(NamedTuple):
    """Some rows of the wanted columns, as the file has them."""

    columns: dict[int, pa.Array]
    rows: np.ndarray  # row numbers as an editor or spreadsheet shows them
    done: float
    lost: Sequence[Lost] = ()


class Table:
    """A header with rows below it."""

    name: str
    header: list[str]
    top: Sequence[Sequence[Any]]  # the first rows
    separator = ""
    above: Sequence[str] = ()  # the lines above the header
    has_own_keys = False  # each row names its values, and may use other names than the next
    geometry: str | None = None  # the column of points, if the file names one
    projection: Any = None  # of those points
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
        return any(sum(bool((as_text(cell) or "").strip()) for cell in row) > 1 for row in self.top)

    def first_values(self, position: int) -> list[str]:
        """A column's first filled cells as text, whatever their type in the file."""
        texts = (as_text(row[position]) for row in self.top)
        return [text.strip() for text in texts if text and text.strip()]

    def batches(self, kinds: Mapping[int, str], decimal: str | None) -> Iterator[Cells]:
        """Read the columns at these positions. Each call starts again from the top."""
        raise NotImplementedError


def as_text(cell: Any, kind: str = "text") -> str | None:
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
    filled = {type(cell) for cell in cells if not isinstance(cell, str) or cell} - {type(None)}
    if kind == "point" and filled <= {bytes}:
        return pa.array([cell or None for cell in cells], pa.binary())
    if kind != "text" and filled <= {float, int}:
        with suppress(OverflowError):
            numbers = [None if cell in ("", None) else float(cell) for cell in cells]
            return pa.array(numbers, pa.float64())
    return pa.array([as_text(cell, kind) for cell in cells], pa.string())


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


def in_memory(member: Member) -> io.BytesIO:
    """The unpacked bytes, for the Parquet and workbook libraries to seek in."""
    buffer = io.BytesIO()
    with member.open() as stream:
        while data := stream.read(2**24):
            buffer.write(data)
            check_whole_size(member.name, buffer.tell())
    buffer.seek(0)
    return buffer


def check_whole_size(name: str, size: int) -> None:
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
            # As bytes, even a name that is not UTF-8 reaches pyarrow.
            path = os.fsencode(member.path)
            self._source = in_memory(member) if stream.is_packed else pa.OSFile(path)
        with as_damage(self.name, *_PARQUET_DAMAGE), pq.ParquetFile(self._source) as file:
            if geo := (file.metadata.metadata or {}).get(b"geo"):
                described = json.loads(geo)
                self.geometry = described["primary_column"]
                self.projection = described["columns"][self.geometry].get("crs")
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
