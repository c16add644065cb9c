"""Run a step that works ship by ship across a whole archive."""

import shutil
import uuid
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd
from joblib import Parallel, cpu_count, delayed
from tqdm import tqdm

from shipcalc._core.checks import as_count
from shipcalc._core.files import replacing
from shipcalc._core.left_out import left_out, with_left_out
from shipcalc.archive import _hulls, _layout, _reading, _warnings
from shipcalc.archive._ingest import worker_count
from shipcalc.archive._layout import Folder
from shipcalc.archive._reading import Task
from shipcalc.readers import no_fixes

STEP_ROWS = 1_000_000  # fewer would repeat a step's work on the fleet list more often
_DEFAULT_WORKERS_AT_MOST = 8  # each can hold a gigabyte

Result: TypeAlias = pd.DataFrame | pd.Series


class _Part(NamedTuple):
    result: Result
    dropped: pd.DataFrame | None
    counts: dict[str, int] | None


class _Outcome(NamedTuple):
    number: int
    parts: list[_Part]
    caught: _warnings.Caught


def _call(step: Callable[[pd.DataFrame], Result], fixes: pd.DataFrame) -> _Part:
    try:
        result = step(fixes)
    except Exception as error:
        ships = fixes["mmsi"]
        error.add_note(
            f"The step had {ships.nunique()} ships, MMSI {ships.min()} to {ships.max()}."
        )
        raise
    if not isinstance(result, pd.DataFrame | pd.Series):
        raise TypeError(f"the step must return a DataFrame or Series, not {type(result).__name__}")
    if not hasattr(counts := result.attrs.get("left_out", {}), "rows"):
        return _Part(result, None, None)
    dropped = left_out(result)
    result.attrs = {key: value for key, value in result.attrs.items() if key != "left_out"}
    return _Part(result, dropped, dict(counts))


def _save(table: Result, path: Path) -> None:
    # A task may run twice if a worker is lost, so each file appears in one step.
    with replacing(path) as unfinished:
        pd.DataFrame(table).to_parquet(unfinished, index=any(table.index.names))


def _run_task(
    step: Callable[[pd.DataFrame], Result],
    root: Path,
    folder: Path | None,
    rows: int,
    columns: list[str],
    number: int,
    task: Task,
) -> _Outcome:
    for path in filter(None, [root / _layout.HEADER, folder]):
        if not path.exists():
            raise FileNotFoundError(
                f"A worker cannot see {path.parent}. Every worker needs the archive, and the "
                "folder that holds the output, at the same paths as this computer."
            )
    parts = []
    with _warnings.noting() as caught:
        for index, fixes in enumerate(_reading.whole_ships(task, rows, columns)):
            part = _call(step, fixes)
            parts.append(_saved(part, folder, f"part-{number:05}-{index:03}") if folder else part)
    return _Outcome(number, parts, caught)


def _saved(part: _Part, folder: Path, stem: str) -> _Part:
    """Write a part to the output, and give its line in the list of files."""
    name = f"{stem}.parquet"
    if len(part.result):
        _save(part.result, folder / name)
    if part.dropped is not None and len(part.dropped):
        _save(part.dropped, folder / "_left_out" / name)
    listing = pd.DataFrame({"file": [name], "rows": len(part.result)})
    return _Part(listing[listing["rows"] > 0], None, part.counts)


def _on_cores(run: Callable, tasks: list[Task], workers: int) -> Iterator[_Outcome]:
    pool = Parallel(min(workers, len(tasks)), return_as="generator", batch_size=1, max_nbytes=None)
    return pool(delayed(run)(number, task) for number, task in enumerate(tasks))


def _on_cluster(run: Callable, tasks: list[Task], client: Any) -> Iterator[_Outcome]:
    from distributed import as_completed

    # Each task is self-contained, so the scheduler can repeat it when a worker is lost.
    futures = {
        client.submit(partial(run, number, task), key=f"shipcalc-{uuid.uuid4().hex}")
        for number, task in enumerate(tasks)
    }
    try:
        for future in as_completed(list(futures)):
            yield future.result()
            futures.remove(future)
    finally:
        client.cancel(list(futures))


def _join(tables: Sequence[Result]) -> Result:
    """One table in order of MMSI, with the types that a single call would have given."""
    tables = [table for table in tables if len(table)] or [tables[0]]
    joined = pd.concat(tables)
    if isinstance(joined, pd.DataFrame):
        types = [pd.DataFrame(table).dtypes for table in tables]
        for name in joined.columns.unique():
            if all(isinstance(own.get(name), pd.CategoricalDtype) for own in types):
                joined[name] = joined[name].astype("category")
        if "mmsi" in joined.columns and "mmsi" not in joined.index.names:
            joined = joined.sort_values("mmsi", kind="stable")
    if "mmsi" in joined.index.names:
        return joined.iloc[joined.index.get_level_values("mmsi").argsort(kind="stable")]
    unnamed_numbers = not any(joined.index.names) and joined.index.dtype.kind == "i"
    return joined.reset_index(drop=True) if unnamed_numbers else joined


def _columns(wanted: Iterable[str] | None) -> list[str]:
    known = _layout.SCHEMA.names
    names = {
        "mmsi",
        *(known if wanted is None else [wanted] if isinstance(wanted, str) else wanted),
    }
    if unknown := sorted(names.difference(known)):
        raise ValueError(f"ais_columns: no column {', '.join(unknown)}, only {', '.join(known)}")
    return [name for name in known if name in names]


def apply(
    archive: Folder,
    step: Callable[..., Result],
    /,
    *args: Any,
    ais_columns: Iterable[str] | None = None,
    ais_rows: int | None = None,
    output: Folder | None = None,
    workers: int | None = None,
    client: Any = None,
    progress: bool = True,
    **kwargs: Any,
) -> Result:
    """Call ``step(ais, *args, **kwargs)`` on the ships of an archive, some at a time.

    Each call gets whole ships, with all their fixes from every file, about a million rows in all.
    MMSIs that send the same IMO number come together. So if the step treats each ship on its
    own, the result is what one call on everything would give, and so are its warnings.

    Parameters
    ----------
    archive : path
    step : callable
        Takes a table like that of :func:`shipcalc.read_ais`, and returns a DataFrame or Series.
    ais_columns : list of str, optional
        The columns that the step needs, beside ``mmsi``. Loading fewer is faster.
    ais_rows : int, optional
        About how many rows each call gets, in place of a million. Fewer need less memory.
    output : path, optional
        A new folder to write the result to as Parquet, for a result that is itself too large for
        memory. It appears when it is complete. Rows left out are in its ``_left_out`` folder.
    workers : int, optional
        How many local processes to use. By default one for each core, up to eight.
    client : distributed.Client, optional
        Run on this Dask cluster instead. Its workers must see the archive, and the folder that
        holds `output`, at the same paths.
    progress : bool
        Show a progress bar.

    Returns
    -------
    DataFrame or Series
        The results in order of MMSI, with the step's rows left out in :func:`shipcalc.left_out`.
        With `output`, a list of the files written instead: ``file rows``.

    Examples
    --------
    >>> import tempfile
    >>> from shipcalc.archive import ingest
    >>> folder = tempfile.TemporaryDirectory()
    >>> day = pd.DataFrame({"mmsi": [219000001, 219000002, 219000001], "time": "2023-02-01",
    ...                     "lat": 55.0, "lon": 11.0, "sog": [10.0, 3.0, 12.0]})
    >>> report = ingest(day, folder.name, progress=False)
    >>> def top_speed(ais):
    ...     return ais.groupby("mmsi")["sog_kn"].max()
    >>> apply(folder.name, top_speed, progress=False).to_dict()
    {219000001: 12.0, 219000002: 3.0}
    >>> folder.cleanup()
    """
    root = _layout.local_folder("archive", archive).absolute()
    workers = worker_count(workers, min(cpu_count(), _DEFAULT_WORKERS_AT_MOST))
    columns = _columns(ais_columns)
    rows = STEP_ROWS if ais_rows is None else as_count("ais_rows", ais_rows)
    tasks = _reading.plan(root, _layout.records(root), range(_layout.SHIP_GROUPS), rows)
    if tasks and "imo" in columns:
        tasks = _hulls.keep_together(tasks, rows)

    def bound(fixes: pd.DataFrame) -> Result:
        return step(fixes, *args, **kwargs)

    target = folder = None
    if output is not None:
        target = _layout.local_folder("output", output).absolute()
        if target.exists() and (target.is_file() or any(target.iterdir())):
            raise FileExistsError(f"{target} already exists. Choose a new folder for the output.")
        if target.resolve().is_relative_to(root.resolve()):
            raise ValueError(f"output: {target} is inside the archive. Choose a folder beside it.")
        folder = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.unfinished")
        (folder / "_left_out").mkdir(parents=True)

    run = partial(_run_task, bound, root, folder, rows, columns)
    done: dict[int, list[_Part]] = {}
    caught: dict[int, _warnings.Caught] = {}
    try:
        if tasks:
            finished = _on_cluster(run, tasks, client) if client else _on_cores(run, tasks, workers)
            total = sum(task.rows for task in tasks)
            with tqdm(total=total, unit=" rows", unit_scale=True, disable=not progress) as bar:
                for number, parts, noted in finished:
                    done[number], caught[number] = parts, noted
                    bar.update(tasks[number].rows)
        elif folder:
            done[0] = [_Part(pd.DataFrame({"file": [], "rows": []}), None, None)]
        else:
            done[0] = [_call(bound, no_fixes().kept[columns])]
        if folder and target:
            if target.exists():
                target.rmdir()
            folder.rename(target)
    finally:
        if folder:
            shutil.rmtree(folder, ignore_errors=True)

    _warnings.repeat(one for number in sorted(caught) for one in caught[number])
    parts = [part for number in sorted(done) for part in done[number]]
    result = _join([part.result for part in parts])
    if dropped := [part.dropped for part in parts if part.dropped is not None]:
        return with_left_out(result, pd.DataFrame(_join(dropped)))
    if folder:
        counts = sum((Counter(part.counts) for part in parts), Counter())
        result.attrs["left_out"] = dict(sorted(counts.items()))
    return result
