"""The one way to write a file: beside its place first, and then by renaming it into place."""

import hashlib
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(file: Path) -> Iterator[Path]:
    """Give a path to write to, which takes the place of `file` only if the block succeeds.

    A link stays a link, and a file keeps its permissions. An error names `file`.
    """
    target = file.resolve()
    if target.exists() and not target.is_file():
        raise OSError(f"cannot write {file}: it is a folder or a device")
    # The name's end stays, because libraries choose a format by it.
    unfinished = target.with_name(f".{uuid.uuid4().hex[:8]}.{file.name[-60:]}")
    try:
        yield unfinished
        flush_to_disk(unfinished)
        if target.exists():
            shutil.copymode(target, unfinished)
        unfinished.replace(target)
    except OSError as error:
        if error.errno is None or error.filename not in (None, str(unfinished)):
            raise
        raise OSError(error.errno, error.strerror, str(file)) from None
    finally:
        unfinished.unlink(missing_ok=True)


def write_whole(file: Path, content: str | bytes) -> None:
    """Write a file whole or not at all, making its folder if need be. Text is UTF-8."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with replacing(file) as unfinished:
        unfinished.write_bytes(content.encode() if isinstance(content, str) else content)


def flush_to_disk(path: Path) -> None:
    """Wait until a file, or a folder's list of files, would survive a loss of power."""
    if path.is_dir() and os.name == "nt":
        return  # Windows cannot open a folder
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def sha256(file: Path) -> str:
    """Return the hash of a file's content."""
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
