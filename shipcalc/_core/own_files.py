"""Writing results to a folder that may hold the user's own files too."""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from itertools import count
from pathlib import Path

from shipcalc._core.files import replacing, sha256, write_whole


def write_results(
    writers: Mapping[str, Callable[[Path], object]],
    record: Path,
    *,
    inputs: Iterable[str | os.PathLike[str]] = (),
    simulated: bool = False,
) -> dict[str, Path]:
    """Write each named file beside `record`, in place of those that the last call wrote there.

    The record holds the SHA-256 of each file, which tells it from one that the user has changed.
    Such a file stays, as do `inputs`, and ours gets a number: ``fuel-2.csv``. Results from
    simulated data never replace real ones.
    """
    record.parent.mkdir(parents=True, exist_ok=True)
    read = {Path(file).expanduser().resolve() for file in inputs}
    ours = {file for file in _replaceable(record, simulated) if file.resolve() not in read}
    files: dict[str, Path] = {}
    with ExitStack() as all_written:
        for name, write in writers.items():
            files[name] = _free_place(record.parent / name, ours, taken=set(files.values()))
            write(all_written.enter_context(replacing(files[name])))
    hashes = {file.name: sha256(file) for file in files.values()}
    write_whole(record, json.dumps({"simulated": simulated, "files": hashes}, indent=1))
    for outdated in ours - set(files.values()):
        outdated.unlink()
    return files


def _replaceable(record: Path, by_simulated: bool) -> list[Path]:
    """List the files that are still just as the last call wrote them."""
    try:
        last = json.loads(record.read_bytes())
        hashes = {} if by_simulated and not last["simulated"] else dict(last["files"])
    except (FileNotFoundError, ValueError, TypeError, KeyError):
        return []  # Without the record, every file counts as the user's.
    recorded = (file for file in record.parent.iterdir() if file.name in hashes and file.is_file())
    return [
        file for file in recorded if not file.is_symlink() and sha256(file) == hashes[file.name]
    ]


def _free_place(wanted: Path, ours: set[Path], taken: set[Path]) -> Path:
    places = (wanted.with_stem(f"{wanted.stem}-{n}") if n > 1 else wanted for n in count(1))
    free = (place for place in places if place in ours or not os.path.lexists(place))
    return next(place for place in free if place not in taken)
