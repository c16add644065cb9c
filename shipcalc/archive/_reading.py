"""Get whole ships back out of an archive, a bounded number of rows at a time."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from shipcalc._io import ReadError, TooLarge, memory
from shipcalc._io.errors import printable
from shipcalc.archive import _layout
from shipcalc.archive._filters import Filters, Moment
from shipcalc.archive._layout import Folder, Record
from shipcalc.readers import no_fixes

# A task loads this many rows at most, about 100 bytes each. Fewer would open each file more often.
TASK_ROWS = 3_000_000
_BYTES_PER_ROW = 160
EVERY_MMSI = (0, 10**15)


class Task(NamedTuple):
    """The ships of some files whose MMSI is at least `low` and below `high`."""

    files: list[str]
    low: int
    high: int
    rows: int
    without: np.ndarray | None = None  # MMSIs that another task takes
    batches: list[np.ndarray] | None = None  # if given, only these MMSIs, and in these lots


@contextmanager
def _open(path: str) -> Iterator[pq.ParquetFile]:
    try:
        with pq.ParquetFile(
            path, read_dictionary=_layout.TEXT_COLUMNS, page_checksum_verification=True
        ) as file:
            yield file
    except (OSError, pa.ArrowInvalid) as error:
        raise ReadError(
            f"{path}: missing or damaged ({error}). Delete the folder {Path(path).parents[1]} "
            f"and ingest again the file that its {_layout.RECORD} names."
        ) from error


def _ranges(mmsi_columns: Iterable[np.ndarray], rows_at_most: int) -> list[tuple[int, int, int]]:
    """Cut the MMSIs into ranges of whole ships, and count the rows of each."""
    ships: np.ndarray = np.empty(0, np.int64)
    counts: np.ndarray = np.empty(0)
    for column in mmsi_columns:
        starts = np.flatnonzero(np.diff(column, prepend=-1) != 0)
        ships, which = np.unique(np.append(ships, column[starts]), return_inverse=True)
        counts = np.bincount(which, np.append(counts, np.diff(starts, append=len(column))))
    total = counts.sum()
    # Equal shares, rather than full ones and a small remainder.
    share = total / max(np.ceil(total / rows_at_most), 1)
    number = (np.cumsum(counts) - counts) // share
    firsts = np.flatnonzero(np.diff(number, prepend=-1))
    edges = [*ships[firsts].tolist(), EVERY_MMSI[1]]
    rows = np.add.reduceat(counts, firsts).astype(int).tolist() if total else []
    return list(zip(edges, edges[1:], rows, strict=False))


def _mmsi_columns(files: list[str]) -> Iterator[np.ndarray]:
    for path in files:
        with _open(path) as file:
            yield file.read(["mmsi"], use_threads=False)["mmsi"].to_numpy()


def plan(root: Path, records: list[Record], groups: Iterable[int], merge_below: int) -> list[Task]:
    """Share out the ships: small groups are joined, and large ones are cut by MMSI."""
    tasks: list[Task] = []
    joined = Task([], *EVERY_MMSI, 0)
    for group in groups:
        present = [record for record in records if record.rows_by_group[group]]
        files = [str(_layout.part_path(record.folder(root), group)) for record in present]
        rows = sum(record.rows_by_group[group] for record in present)
        if rows > TASK_ROWS:
            tasks += [Task(files, *part) for part in _ranges(_mmsi_columns(files), TASK_ROWS)]
            continue
        if joined.rows and joined.rows + rows > merge_below:
            tasks.append(joined)
            joined = Task([], *EVERY_MMSI, 0)
        joined = Task(joined.files + files, *EVERY_MMSI, joined.rows + rows)
    return tasks + [joined] * bool(joined.rows)


def row_groups(
    task: Task, columns: list[str] | None = None
) -> Iterator[tuple[pa.Table, np.ndarray]]:
    """The task's rows in pieces, each sorted by MMSI and paired with its MMSIs."""
    for path in task.files:
        with _open(path) as file:
            for number in range(file.num_row_groups):
                known = file.metadata.row_group(number).column(0).statistics
                if known.max < task.low or known.min >= task.high:
                    continue
                table = file.read_row_group(number, columns, use_threads=False)
                start, stop = table["mmsi"].to_numpy().searchsorted([task.low, task.high])
                if stop - start < len(table):
                    table = table.take(np.arange(start, stop))  # a slice would hold on to it all
                yield table, table["mmsi"].to_numpy()


def _frame(pieces: list[pa.Table]) -> pd.DataFrame:
    """One table as `read_ais` gives it, but with each ship's rows together."""
    table = pa.concat_tables(pieces).unify_dictionaries()
    # Each piece is in order already, so this sort only has to merge them.
    table = table.take(table["mmsi"].to_numpy().argsort(kind="stable"))
    table = table.cast(pa.schema(map(_layout.SCHEMA.field, table.column_names)))
    whole = {pa.int64(): pd.Int64Dtype()}
    frame = table.to_pandas(use_threads=False, ignore_metadata=True, types_mapper=whole.get)
    return frame.astype({"mmsi": "int64"})


def whole_ships(task: Task, rows_at_most: int, columns: list[str]) -> Iterator[pd.DataFrame]:
    """The task's fixes, in tables of about `rows_at_most` rows that split no ship."""
    if task.batches:
        wanted = np.concatenate(task.batches)
        fixes = _frame([t.filter(np.isin(mmsi, wanted)) for t, mmsi in row_groups(task, columns)])
        for batch in task.batches:
            yield fixes[fixes["mmsi"].isin(batch)].reset_index(drop=True)
        return
    pieces = list(row_groups(task, columns))
    for low, high, _ in _ranges((mmsi for _, mmsi in pieces), rows_at_most):
        spans = [mmsi.searchsorted([low, high]) for _, mmsi in pieces]
        fixes = _frame([table[a:b] for (table, _), (a, b) in zip(pieces, spans, strict=True)])
        if task.without is not None:
            fixes = fixes[~fixes["mmsi"].isin(task.without)].reset_index(drop=True)
        if len(fixes):
            yield fixes


def read(
    archive: Folder,
    *,
    mmsi: int | Iterable[int] | None = None,
    area: Sequence[float] | None = None,
    start: Moment = None,
    end: Moment = None,
) -> pd.DataFrame:
    """Read some or all of an archive into memory.

    Parameters
    ----------
    archive : path
    mmsi : int or list of int, optional
        The ships to read. Only the files that can hold them are opened.
    area, start, end : optional
        As for :func:`ingest`.

    Returns
    -------
    DataFrame
        The columns of :func:`shipcalc.read_ais`, in order of MMSI. Each ship's rows are in the
        order of the source files' paths, and then as they were in each file.
    """
    root, filters = _layout.local_folder("archive", archive), Filters.checked(area, start, end)
    records = _layout.records(root)
    ships, groups, limits = None, list(range(_layout.SHIP_GROUPS)), EVERY_MMSI
    if mmsi is not None:
        ships = np.array(list(mmsi) if np.iterable(mmsi) else [mmsi], dtype=np.int64)
        groups = np.unique(ships % _layout.SHIP_GROUPS).tolist()
        limits = (ships.min(initial=limits[1]), ships.max(initial=0) + 1)
    files = [
        str(_layout.part_path(record.folder(root), group))
        for group in groups
        for record in records
        if record.rows_by_group[group]
    ]
    everything = ships is None and not any(filters.settings().values())
    # Sorting and converting each make a copy.
    room = memory.available_bytes() // (3 * _BYTES_PER_ROW)
    pieces, rows = [], sum(sum(record.rows_by_group) for record in records) * everything
    for table, _ in row_groups(Task(files, *limits, 0)):
        if not everything:
            keys = table.select(["mmsi", "time", "lat", "lon"]).to_pandas(use_threads=False)
            table = table.take(filters.apply(keys, ships)[0].index.to_numpy())
            rows += len(table)
        if rows > room:
            raise TooLarge(
                f"{root}: memory has room for about {room:,} rows, and more were asked for. Choose "
                "fewer with mmsi=, area=, start= or end=, or use shipcalc.archive.apply."
            )
        pieces.append(table)
    return _frame(pieces) if pieces else no_fixes().kept


def sources(archive: Folder) -> pd.DataFrame:
    """List the files in an archive: ``file sha256 rows rows_left_out``.

    ``attrs["left_out"]`` counts the rows left out of all of them, by reason.

    Returns
    -------
    DataFrame
        A row for each file, with its hash and its counts of rows kept and left out.
    """
    records = _layout.records(_layout.local_folder("archive", archive))
    table = pd.DataFrame(
        [
            (printable(r.file), r.sha256, sum(r.rows_by_group), sum(r.left_out.values()))
            for r in records
        ],
        columns=["file", "sha256", "rows", "rows_left_out"],
    )
    reasons = sorted({reason for record in records for reason in record.left_out})
    table.attrs["left_out"] = {
        reason: sum(record.left_out.get(reason, 0) for record in records) for reason in reasons
    }
    return table


def left_out(archive: Folder, *, file: Folder | None = None) -> pd.DataFrame:
    """Return the rows that reading left out of an archive, with their reason, file and row.

    With `file`, only those of that source. Rows that a filter excluded are counted in
    :func:`sources`, but not stored.

    Returns
    -------
    DataFrame
        A row for each one left out, with its ``reason``, ``file`` and ``row``.
    """
    root = _layout.local_folder("archive", archive)
    records = _layout.records(root)
    if file is not None:
        ending = Path(file).parts
        records = [r for r in records if Path(r.file).parts[-len(ending) :] == ending]
        if not records:
            raise ValueError(f"file: {file} is not among the archive's sources")
    paths = [record.folder(root) / _layout.LEFT_OUT for record in records]
    parts = [pd.read_feather(path) for path in paths if path.exists()]
    return pd.concat(parts or [no_fixes().left_out], ignore_index=True)
