"""Add AIS files to an archive."""

import dataclasses
import hashlib
import json
import shutil
import threading
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from joblib import cpu_count
from tqdm import tqdm

from shipcalc._core.checks import as_count
from shipcalc._core.files import flush_to_disk, sha256
from shipcalc._io import Options, Source, expand
from shipcalc._io.errors import printable
from shipcalc.archive import _layout
from shipcalc.archive._filters import Filters, Moment
from shipcalc.archive._layout import Folder, Record
from shipcalc.archive._locking import open_for_writing
from shipcalc.archive._staging import Stage, write_json
from shipcalc.readers import Fixes, FixStream, ReadError

# Each worker holds up to about half a gigabyte.
_DEFAULT_WORKERS_AT_MOST = 4


def worker_count(workers: int | None, default: int) -> int:
    return default if workers is None else as_count("workers", workers)


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    """Whatever goes wrong in reading a file is that file's failure, and not the run's."""
    try:
        yield
    except (ReadError, MemoryError):
        raise
    except OSError as error:
        raise ReadError(f"{name}: {error.strerror or error}") from error
    except Exception as error:
        raise ReadError(f"{name}: cannot be read ({error!r})") from error


class _Run:
    """One call of `ingest`. Its threads each add one source at a time."""

    def __init__(
        self,
        root: Path,
        sources: list[Path | pd.DataFrame],
        filters: Filters,
        options: Options,
        threads: int,
    ) -> None:
        self.root, self.sources, self.filters = root, sources, filters
        self.threads = threads  # for each source
        given = filters.settings() | vars(options)
        given = {key: value for key, value in given.items() if value is not None}
        self.settings = json.loads(json.dumps(given, default=str))
        self.known = {record.sha256: record for record in _layout.records(root)}
        self.stamps = {(r.file, r.size_bytes, r.modified_ns): r.sha256 for r in self.known.values()}
        self._earlier = self._files_added_before(sources[0])
        self._fixes = FixStream([*self._earlier, *sources], options, coded=True)
        self.stop = threading.Event()
        self._committing = threading.Lock()

    def _files_added_before(self, first: Path | pd.DataFrame) -> list[Path]:
        """Earlier logs in the same folder, whose static reports carry over as in a single run."""
        if not isinstance(first, Path):
            return []
        first, files = first.absolute(), {Path(file) for file, _, _ in self.stamps}
        before = sorted(file for file in files if file.parent == first.parent and file < first)
        return [file for file in before if file.is_file() and _stamp(file) in self.stamps]

    def _identify(self, source: Path | pd.DataFrame) -> tuple[tuple[str, int, int], str]:
        """A source's path, size and time of last change, and the SHA-256 of its content."""
        if isinstance(source, pd.DataFrame):
            rows = pd.util.hash_pandas_object(source).to_numpy().tobytes()
            header = str(list(source.columns)).encode()
            return ("DataFrame", 0, 0), hashlib.sha256(header + rows).hexdigest()
        stamp = _stamp(source)
        if stamp in self.stamps:
            return stamp, self.stamps[stamp]
        return stamp, sha256(source)

    def _stream(self, index: int) -> Iterator[Fixes]:
        batches = self._fixes.batches(len(self._earlier) + index, self.threads)
        while not self.stop.is_set():
            with _blaming(_name(self.sources[index])):
                fixes = next(batches, None)
            if fixes is None:
                return
            yield fixes
        raise CancelledError

    def _ships_of_wanted_types(self, index: int) -> np.ndarray | None:
        """Many fixes lack their ship's type, so it is looked for in the whole file."""
        if not (types := self.filters.ship_types):
            return None
        ships: set[int] = set()
        for kept, _, _ in self._stream(index):
            ships.update(kept["mmsi"][kept["ship_type"].isin(types)].unique())
        return np.array(list(ships), dtype=np.int64)

    def _already_there(self, name: str, record: Record) -> tuple[str, Record]:
        if record.settings != self.settings:
            raise ReadError(
                f"{name}: already in the archive with other filters or options "
                f"({record.settings or 'none'}). Repeat those, or make a new archive."
            )
        return "already there", record

    def add(self, index: int, advance: Callable[[float], None]) -> tuple[str, Record]:
        source = self.sources[index]
        name = _name(source)
        with _blaming(name):
            stamp, digest = self._identify(source)
        if digest in self.known:
            return self._already_there(name, self.known[digest])
        ships = self._ships_of_wanted_types(index)
        stage = Stage(self.root / _layout.STAGING / uuid.uuid4().hex)
        try:
            counts: Counter[str] = Counter()
            for kept, left_out, done in self._stream(index):
                kept, filtered = self.filters.apply(kept, ships)
                counts += Counter(filtered) + Counter(left_out["reason"].tolist())
                stage.add(kept, left_out)
                advance(done)
            with _blaming(name):
                if isinstance(source, Path) and _stamp(source) != stamp:
                    raise ReadError(f"{name}: changed while it was being read")
            stage.finish()
            file, size, modified = stamp
            record = Record(
                file, digest, size, modified, self.settings, stage.rows_by_group, dict(counts)
            )
            write_json(stage.folder / _layout.RECORD, dataclasses.asdict(record))
            flush_to_disk(stage.folder)
            with self._committing:
                if digest in self.known:  # a copy, added by another thread meanwhile
                    return self._already_there(name, self.known[digest])
                stage.folder.rename(record.folder(self.root))
                self.known[digest] = record
            flush_to_disk(self.root / _layout.FIXES)
            return "added", record
        except BaseException:
            stage.abandon()
            raise
        finally:
            shutil.rmtree(stage.folder, ignore_errors=True)


def _name(source: Path | pd.DataFrame) -> str:
    return printable(source) if isinstance(source, Path) else "DataFrame"


def _stamp(path: Path) -> tuple[str, int, int]:
    status = path.stat()
    return str(path.absolute()), status.st_size, status.st_mtime_ns


def _add_all(run: _Run, workers: int, progress: bool) -> list[tuple[str, Record | str]]:
    sizes = [s.stat().st_size if isinstance(s, Path) and s.exists() else 1 for s in run.sources]
    bar = tqdm(total=sum(sizes), unit="B", unit_scale=True, desc="Ingesting", disable=not progress)
    counting = threading.Lock()

    def add(index: int, size: int) -> tuple[str, Record | str]:
        shown = 0

        def advance(done: float) -> None:
            nonlocal shown
            with counting:
                bar.update(int(done * size) - shown)
            shown = int(done * size)

        try:
            if run.stop.is_set():
                return "failed", "the run was stopped"
            result: tuple[str, Record | str] = run.add(index, advance)
        except ReadError as error:
            result = "failed", printable(error)
        except CancelledError:
            return "failed", "the run was stopped"
        except BaseException:
            run.stop.set()
            raise
        advance(1)
        return result

    # Arrow and NumPy release the interpreter's lock, and threads cannot outlive a killed run.
    with bar, ThreadPoolExecutor(workers) as pool:
        try:
            return list(pool.map(add, range(len(sizes)), sizes))
        finally:
            run.stop.set()


def _report(sources: list[Path | pd.DataFrame], results: list[tuple[str, Any]]) -> pd.DataFrame:
    rows, counts = [], Counter[str]()
    for source, (outcome, detail) in zip(sources, results, strict=True):
        kept, left_out = 0, {}
        if outcome == "added":
            kept, left_out = sum(detail.rows_by_group), detail.left_out
        counts.update(left_out)
        error = detail if outcome == "failed" else None
        rows.append((_name(source), outcome, kept, sum(left_out.values()), error))
    report = pd.DataFrame(rows, columns=["file", "outcome", "rows", "rows_left_out", "error"])
    report.attrs["left_out"] = dict(sorted(counts.items()))
    return report


def ingest(
    source: Source,
    archive: Folder,
    *,
    area: Sequence[float] | None = None,
    start: Moment = None,
    end: Moment = None,
    ship_types: str | Iterable[str] | None = None,
    workers: int | None = None,
    progress: bool = True,
    **options: Any,
) -> pd.DataFrame:
    """Stream AIS files into a Parquet archive that is split by ship.

    Each file goes in whole or not at all, and only once. If a run is interrupted, repeat it. A
    file that cannot be read is named in a warning, and the others go in.

    Parameters
    ----------
    source : path, list of paths or DataFrame
        Whatever :func:`shipcalc.read_ais` reads.
    archive : path
        An existing archive, or a new or empty folder.
    area : (west, south, east, north), optional
        In degrees. West is greater than east for an area across the date line.
    start, end : str or datetime, optional
        In UTC, such as ``"2023-01-31"``. An end date includes its whole day; an end time is the
        first instant left out.
    ship_types : list of str, optional
        AIS types, such as ``["cargo", "tanker"]``. A ship's fixes in a file are kept if any of
        them has one of these types.
    workers : int, optional
        How many files to read at once. By default one more than there are cores, up to four.
    progress : bool
        Show a progress bar.
    **options
        As for :func:`shipcalc.read_ais`.

    Returns
    -------
    DataFrame
        A row for each file: ``file outcome rows rows_left_out error``. The outcome is ``added``,
        ``already there`` or ``failed``. ``attrs["left_out"]`` counts this run's rows left out, by
        reason.

    Raises
    ------
    OSError
        If the archive cannot be written, as when the disk is full. What was in it is still whole.
    """
    filters, reading = Filters.checked(area, start, end, ship_types), Options(**options)
    FixStream([], reading)  # a mistake in the options is not the fault of any file
    # The spare thread works while another waits for the disk.
    workers = worker_count(workers, min(cpu_count() + 1, _DEFAULT_WORKERS_AT_MOST))
    root = _layout.local_folder("archive", archive)
    inside = (root / _layout.FIXES).resolve()
    sources = [
        item
        for item in expand(source)
        if isinstance(item, pd.DataFrame) or not item.resolve().is_relative_to(inside)
    ]
    if not any(isinstance(item, pd.DataFrame) or item.exists() for item in sources):
        raise FileNotFoundError(f"{sources[0] if sources else source}: no such file to ingest")
    try:
        with open_for_writing(root, progress):
            run = _Run(root, sources, filters, reading, threads=max(workers // len(sources), 1))
            results = _add_all(run, workers, progress)
    except OSError as error:
        raise OSError(
            error.errno,
            f"cannot write to {root}: {error.strerror or error}. The files added so far are "
            "whole. Put this right and run the same command again to add the rest.",
        ) from error
    finally:
        pa.default_memory_pool().release_unused()
    report = _report(sources, results)
    if errors := report["error"].dropna().tolist():
        warnings.warn(f"{len(errors)} file(s) not added:\n" + "\n".join(errors), stacklevel=2)
    return report
