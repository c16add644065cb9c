"""Write one source's rows out of sight, so that a single rename can add them all."""

import json
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather
import pyarrow.fs
import pyarrow.parquet as pq

from shipcalc._core.files import flush_to_disk
from shipcalc.archive._layout import (
    LEFT_OUT,
    SCHEMA,
    SHIP_GROUPS,
    SHIPS,
    TEXT_COLUMNS,
    count_ships,
    part_path,
    ships_of,
    stable_order,
)
from shipcalc.readers import no_fixes

_DISK = pyarrow.fs.LocalFileSystem()
_CODE = pa.dictionary(pa.int32(), pa.large_string())  # much quicker to sort than text
_CODED = pa.schema(
    field.with_type(_CODE) if field.name in TEXT_COLUMNS else field for field in SCHEMA
)
_BUFFER_ROWS = 2**19
_ROW_GROUP_ROWS = 2**15
# Positions hardly compress, so trying only costs time.
_COMPRESSION = {name: "none" if name in ("lat", "lon") else "lz4" for name in SCHEMA.names}


def write_json(path: Path, content: dict[str, Any]) -> None:
    path.write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")
    flush_to_disk(path)


@cache
def _pandas_metadata() -> dict[bytes, bytes]:
    """What makes pandas.read_parquet give the types that `read_ais` does."""
    return pa.Schema.from_pandas(no_fixes().kept, preserve_index=False).metadata


def _as_stored(column: pa.ChunkedArray, kind: pa.DataType) -> pa.Array:
    """Spell out coded text, and mark each NaN as null without copying the numbers."""
    if kind != pa.float64():
        return column.cast(kind)
    numbers = column.to_numpy()
    known = np.packbits(~np.isnan(numbers), bitorder="little")
    return pa.Array.from_buffers(kind, len(numbers), [pa.py_buffer(known), pa.py_buffer(numbers)])


class Stage:
    """A folder being filled. Each row group of each Parquet file is sorted by MMSI."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.rows_by_group = [0] * SHIP_GROUPS
        self._buffer: list[pa.Table] = []
        self._ships: list[pa.Table] = []
        self._writers: dict[int, pq.ParquetWriter] = {}
        self._left_out: pa.ipc.RecordBatchFileWriter | None = None
        self._left_out_file: pa.OSFile | None = None
        folder.mkdir()

    def add(self, fixes: pd.DataFrame, left_out: pd.DataFrame) -> None:
        for start in range(0, len(fixes), _BUFFER_ROWS):
            rows = fixes.iloc[start : start + _BUFFER_ROWS]
            columns = [pa.array(rows[key.name], key.type, from_pandas=False) for key in _CODED]
            self._buffer.append(pa.table(columns, schema=_CODED))
            if sum(map(len, self._buffer)) >= _BUFFER_ROWS:
                self._write_buffer()
        if len(left_out):
            table = pa.Table.from_pandas(left_out, preserve_index=False, nthreads=1)
            if self._left_out is None:
                self._left_out_file = pa.OSFile(str(self.folder / LEFT_OUT), "wb")
                options = pa.ipc.IpcWriteOptions(compression="zstd")
                self._left_out = pa.ipc.new_file(self._left_out_file, table.schema, options=options)
            self._left_out.write_table(table)

    def _unfinished(self, group: int) -> Path:
        # Not yet ".parquet", in case someone reads every such file under the archive.
        return part_path(self.folder, group).with_suffix(".unfinished")

    def _write_buffer(self) -> None:
        table, self._buffer = pa.concat_tables(self._buffer), []
        mmsi = table["mmsi"].to_numpy()
        groups = mmsi % SHIP_GROUPS
        table = table.unify_dictionaries().take(stable_order(groups << 50 | mmsi))
        columns = list(map(_as_stored, table.columns, SCHEMA.types))
        table = pa.table(columns, schema=SCHEMA.with_metadata(_pandas_metadata()))
        self._ships = [count_ships([*self._ships, ships_of(table)])]
        start = 0
        for group, rows in enumerate(np.bincount(groups).tolist()):
            if not rows:
                continue
            if group not in self._writers:
                self._unfinished(group).parent.mkdir()
                self._writers[group] = pq.ParquetWriter(
                    str(self._unfinished(group)),
                    table.schema,
                    filesystem=_DISK,
                    compression=_COMPRESSION,
                    use_dictionary=TEXT_COLUMNS,
                    write_statistics=["mmsi", "time", "lat", "lon"],
                    write_page_checksum=True,
                    write_batch_size=_ROW_GROUP_ROWS,
                )
            self._writers[group].write_table(table.slice(start, rows), _ROW_GROUP_ROWS)
            self.rows_by_group[group] += rows
            start += rows

    def _open_files(self) -> list[Any]:
        files = [*self._writers.values(), self._left_out, self._left_out_file]
        return [file for file in files if file is not None]

    def finish(self) -> None:
        """Complete every file and make sure that it has reached the disk."""
        if self._buffer:
            self._write_buffer()
        for file in self._open_files():
            file.close()
        if self._ships:
            pyarrow.feather.write_feather(self._ships[0], self.folder / SHIPS)
        if self._left_out is not None:
            flush_to_disk(self.folder / LEFT_OUT)
        for group in self._writers:
            flush_to_disk(self._unfinished(group))
            self._unfinished(group).rename(part_path(self.folder, group))
        for group in self._writers:
            flush_to_disk(part_path(self.folder, group).parent)

    def abandon(self) -> None:
        for file in self._open_files():
            with suppress(OSError, pa.ArrowException):
                file.close()
        for writer in self._writers.values():
            writer.is_open = False  # or it tries again when it is collected
