"""One writer at a time."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from shipcalc._core.files import flush_to_disk
from shipcalc.archive import _layout
from shipcalc.archive._staging import write_json
from shipcalc.readers import ReadError


@contextmanager
def open_for_writing(root: Path, progress: bool) -> Iterator[None]:
    """Hold the archive's lock, create the archive if need be, and clear up after a killed run."""
    if root.exists() and not root.is_dir():
        raise ReadError(f"{root}: is a file, but the archive must be a folder")
    root.mkdir(parents=True, exist_ok=True)
    names = {path.name for path in root.iterdir() if not path.name.startswith(".")}
    if _layout.HEADER not in names and names - {_layout.LOCK, _layout.STAGING, "lost+found"}:
        raise ReadError(f"{root}: holds other files and is not an archive. Choose a new folder.")
    # The system releases the lock when its holder dies, so none is ever left stale.
    lock = FileLock(root / _layout.LOCK)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        if progress:
            print(f"Waiting for another run to finish with {root}", file=sys.stderr, flush=True)
        lock.acquire()
    staging, header = root / _layout.STAGING, root / _layout.HEADER
    try:
        if header.exists():
            _layout.check_header(root)
        shutil.rmtree(staging, ignore_errors=True)
        staging.mkdir()
        try:
            if not header.exists():
                content = {"format": _layout.FORMAT, "version": _layout.VERSION}
                write_json(staging / header.name, content | {"ship_groups": _layout.SHIP_GROUPS})
                (staging / header.name).rename(header)
            (root / _layout.FIXES).mkdir(exist_ok=True)
            flush_to_disk(root)
            yield
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    finally:
        lock.release()
