"""Saving a notebook's results in a folder that may hold the user's own files too."""

import json
import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from itertools import count
from pathlib import Path

import pandas as pd

from shipcalc._core.files import replacing, sha256, write_whole
from shipcalc.readers import write_csv

# Holds the SHA-256 of each file that we wrote, which tells it from one that the user has changed.
RECORD = ".shipcalc-results.json"


def save_results(
    tables: Mapping[str, pd.DataFrame],
    folder: str | os.PathLike[str],
    *,
    inputs: Iterable[str | os.PathLike[str]] = (),
    simulated: bool = False,
) -> dict[str, Path]:
    """Write tables as CSV files, in place of those that the last call wrote to the folder.

    Nothing is replaced until every table is written, and no file of yours ever is. If you have a
    ``fuel.csv`` there, or have changed ours, the table ``fuel`` goes to ``fuel-2.csv``.

    Parameters
    ----------
    tables : mapping
        Each table, under the name of its file without ``.csv``.
    folder : path
        It is made if need be.
    inputs : paths
        Files that the run has read. They stay, even if an earlier run wrote them.
    simulated : bool
        Whether the tables come from simulated data. Those never replace real results.

    Returns
    -------
    dict
        The file that each table went to.
    """
    folder = Path(folder).expanduser()
    if odd := [name for name in tables if Path(name).name != name]:
        raise ValueError(f"tables must have plain names, with no folder, not {odd[0]!r}")
    folder.mkdir(parents=True, exist_ok=True)
    read = {Path(file).expanduser().resolve() for file in inputs}
    ours = {file for file in _replaceable(folder, simulated) if file.resolve() not in read}
    files: dict[str, Path] = {}
    with ExitStack() as all_written:
        for name, table in tables.items():
            files[name] = _free_place(folder, name, ours, taken=set(files.values()))
            write_csv(table, all_written.enter_context(replacing(files[name])))
    hashes = {file.name: sha256(file) for file in files.values()}
    write_whole(folder / RECORD, json.dumps({"simulated": simulated, "files": hashes}, indent=1))
    for outdated in ours - set(files.values()):
        outdated.unlink()
    return files


def _replaceable(folder: Path, by_simulated: bool) -> list[Path]:
    """List the files in `folder` that are still just as the last call wrote them."""
    try:
        record = json.loads((folder / RECORD).read_bytes())
        hashes = {} if by_simulated and not record["simulated"] else dict(record["files"])
    except (FileNotFoundError, ValueError, TypeError, KeyError):
        return []  # Without the record, every file counts as the user's.
    recorded = (file for file in folder.iterdir() if file.name in hashes and file.is_file())
    return [
        file for file in recorded if not file.is_symlink() and sha256(file) == hashes[file.name]
    ]


def _free_place(folder: Path, name: str, ours: set[Path], taken: set[Path]) -> Path:
    places = (folder / (f"{name}-{n}.csv" if n > 1 else f"{name}.csv") for n in count(1))
    free = (place for place in places if place in ours or not os.path.lexists(place))
    return next(place for place in free if place not in taken)
