"""Turn what the user passes into byte streams: folders, patterns and packed files."""

import bz2
import glob
import gzip
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path, PurePath
from typing import IO, Any, TypeAlias

import pandas as pd
import pyarrow as pa

from shipcalc._io.errors import ReadError, as_damage, printable

OneSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Source: TypeAlias = OneSource | Iterable[OneSource]

MAX_UNPACKED_BYTES = 100 * 10**9
# Real AIS packs about ten to one. Small files may pack as tightly as they like.
MAX_PACKING_RATIO = 200
RATIO_APPLIES_FROM_BYTES = 200 * 10**6


def _open_zstd(file: IO[bytes]) -> pa.NativeFile:
    return pa.CompressedInputStream(pa.PythonFile(file, "r"), "zstd")


_UNPACKERS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
    b"\x28\xb5\x2f\xfd": _open_zstd,
    b"\x50\x2a\x4d\x18": _open_zstd,  # as pzstd starts
}
_NOT_TABLES = {".pdf", ".md", ".html", ".xml", ".png", ".jpg", ".docx", ".py", ".ipynb"}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def _may_be_table(relative: PurePath) -> bool:
    """False for what operating systems and publishers put beside data files."""
    return not (
        any(part.startswith((".", "_", "~$")) and part != ".." for part in relative.parts)
        or relative.suffix.lower() in _NOT_TABLES
        or relative.name.lower().startswith(("readme", "licen", "thumbs.db", "desktop.ini"))
    )


def _data_files(names: Iterable[str]) -> set[str]:
    """Those of the files in a folder or zip that may hold data."""
    tables = {name for name in names if _may_be_table(PurePath(name))}
    # Beside other files, a .json file describes the data. Alone, such files are the data.
    return {name for name in tables if not name.lower().endswith(".json")} or tables


def expand(source: Source) -> list[Path | pd.DataFrame]:
    """List the files and DataFrames in `source`. Folders and patterns are taken in name order."""
    if isinstance(source, pd.DataFrame):
        return [source]
    if isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))
        if path.is_dir():
            inside = (str(file.relative_to(path)) for file in path.rglob("*") if file.is_file())
            files = [path / name for name in _data_files(inside)]
        elif not path.exists() and glob.has_magic(str(path)):
            matches = map(Path, glob.glob(str(path), recursive=True))
            files = [file for file in matches if file.is_file()]
        else:
            return [path]
        if not files:
            raise FileNotFoundError(f"{source}: no files to read")
        return list(sorted(files))
    if isinstance(source, bytes) or hasattr(source, "read") or not isinstance(source, Iterable):
        raise TypeError(
            f"expected a path, a list of paths or a DataFrame, not {type(source).__name__}"
        )
    if not (found := [item for part in source for item in expand(part)]):
        raise ValueError("no files to read: the list is empty")
    return found


def _check_size(name: str, unpacked: int, packed: int) -> None:
    if unpacked > MAX_UNPACKED_BYTES:
        raise ReadError(
            f"{name}: unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB. "
            "Unpack it yourself, or split it."
        )
    if unpacked > max(RATIO_APPLIES_FROM_BYTES, MAX_PACKING_RATIO * packed):
        raise ReadError(
            f"{name}: unpacks to over {RATIO_APPLIES_FROM_BYTES / 1e6:g} MB and over "
            f"{MAX_PACKING_RATIO} times its size, which is the limit. "
            "If you trust the file, unpack it yourself."
        )


class Stream:
    """Unpacked bytes, with the limits enforced and damage reported as a ReadError."""

    def __init__(self, member: "Member", raw: IO[bytes], unpacked: IO[bytes], start: int) -> None:
        self._member, self._raw, self._unpacked, self._start = member, raw, unpacked, start
        self.is_packed = unpacked is not raw
        self.bytes_read = 0

    def read(self, size: int) -> bytes:
        with as_damage(self._member.name, *DAMAGE):
            data = self._unpacked.read(size)
        self.bytes_read += len(data)
        if self.is_packed:
            _check_size(self._member.name, self.bytes_read, self.packed_bytes_read)
        return data

    @property
    def packed_bytes_read(self) -> int:
        return self._raw.tell() - self._start

    @property
    def done(self) -> float:
        """The share of the member that has been read."""
        return min(1.0, self.packed_bytes_read / max(self._member.size, 1))


@dataclass(frozen=True)
class Member:
    """A file, or one file in a zip. It can be opened again and again."""

    path: Path
    size: int
    entry: zipfile.ZipInfo | None = None

    @property
    def name(self) -> str:
        return printable(f"{self.path}/{self.entry.filename}" if self.entry else self.path)

    @property
    def depth(self) -> int:
        return self.entry.filename.count("/") if self.entry else 0

    @contextmanager
    def open(self) -> Iterator[Stream]:
        with ExitStack() as stack:
            raw = stack.enter_context(self.path.open("rb"))
            inner: Any = raw
            try:
                if self.entry:
                    inner = stack.enter_context(zipfile.ZipFile(raw).open(self.entry))
                start = raw.tell()
                magic = inner.peek(8)
            except (*DAMAGE, RuntimeError) as error:
                cause = "it has a password" if "password" in str(error) else error
                raise ReadError(f"{self.name}: cannot be unpacked: {cause}") from error
            for prefix, unpack in _UNPACKERS.items():
                if magic.startswith(prefix):
                    inner = stack.enter_context(unpack(inner))
            yield Stream(self, raw, inner, start)

    def head(self) -> bytes:
        """The first bytes. A file that unpacks suspiciously well is checked before any parsing."""
        with self.open() as stream:
            head = stream.read(2**16)
            while stream.is_packed and stream.read(2**20):
                loosely_packed = stream.bytes_read < MAX_PACKING_RATIO * stream.packed_bytes_read
                if loosely_packed and stream.packed_bytes_read > 2**18:
                    break
            return head


def members_of(path: Path, pattern: str | None) -> list[Member]:
    """The file itself or, for a zip, the files in it, those at the top first."""
    with path.open("rb") as file:
        whole = [Member(path, path.stat().st_size)]
        if file.read(4) not in (b"PK\x03\x04", b"PK\x05\x06"):
            return whole
        with as_damage(path, *DAMAGE, NotImplementedError, UnicodeDecodeError):
            archive = zipfile.ZipFile(file)
        if _WORKBOOK_PARTS & set(archive.namelist()):
            return whole
        files = [entry for entry in archive.infolist() if not entry.is_dir()]
    names = _data_files(file.filename for file in files if fnmatch(file.filename, pattern or "*"))
    entries = [file for file in files if file.filename in names]
    if not entries:
        raise ReadError(f"{path}: holds no table" + (f" matching {pattern!r}" if pattern else ""))
    _check_size(str(path), sum(entry.file_size for entry in entries), whole[0].size)
    members = [Member(path, entry.compress_size, entry) for entry in entries]
    return sorted(members, key=lambda member: (member.depth, member.name))
