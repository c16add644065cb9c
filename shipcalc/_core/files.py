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
        with unfinished.open("rb+") as written:
            os.fsync(written.fileno())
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


def sha256(file: Path) -> str:
    """Return the hash of a file's content."""
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
