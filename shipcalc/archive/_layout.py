"""The archive on disk, format version 1. `book/archive.md` describes it for other tools."""

import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from shipcalc.readers import ReadError

Folder = str | os.PathLike[str]

FORMAT = "shipcalc-archive"
VERSION = 1
SHIP_GROUPS = 31  # a prime, because many MMSIs end in zeros

# Parquet readers pass over names that start with an underscore.
HEADER, LOCK, STAGING = "_archive.json", "_lock", "_staging"
FIXES, RECORD, LEFT_OUT, SHIPS = "fixes", "_source.json", "_left_out.arrow", "_ships.arrow"

SCHEMA = pa.schema(
    [
        ("mmsi", pa.int64()),
        ("time", pa.timestamp("us", "UTC")),
        *((name, pa.float64()) for name in ("lat", "lon", "sog_kn", "cog_deg", "heading_deg")),
        ("draught_m", pa.float64()),
        ("status", pa.large_string()),
        ("ship_type", pa.large_string()),
        ("imo", pa.int64()),
        ("name", pa.large_string()),
        ("length_m", pa.float64()),
        ("beam_m", pa.float64()),
    ]
)
TEXT_COLUMNS = ["status", "ship_type", "name"]


def local_folder(name: str, folder: Folder) -> Path:
    """The folder as a path. Taken for one, "s3://bucket" would make a local folder "s3:"."""
    if re.match(r"(?i)[a-z][a-z0-9+.-]+:[/\\]", os.fspath(folder)):
        raise ValueError(
            f"{name} must be a folder on a disk, not an address such as {folder}. "
            "Mount the storage, or copy the folder, and give that path."
        )
    return Path(folder).expanduser()


def stable_order(keys: np.ndarray) -> np.ndarray:
    """The order that sorts a few distinct keys, and keeps ties as they were."""
    ranks, distinct = pd.factorize(keys, sort=True)
    # NumPy sorts small integers in linear time.
    return ranks.astype(np.min_scalar_type(len(distinct))).argsort(kind="stable")


def ships_of(table: pa.Table) -> pa.Table:
    """The runs of one MMSI and IMO number (0 if none) in a table, each with its number of rows."""
    mmsi, imo = table["mmsi"].to_numpy(), table["imo"].fill_null(0).to_numpy()
    first = np.flatnonzero(np.diff(mmsi, prepend=-1) | np.diff(imo, prepend=-1))
    rows = np.diff(first, append=len(mmsi))
    return pa.table({"mmsi": mmsi[first], "imo": imo[first], "rows": rows})


def count_ships(runs: list[pa.Table]) -> pa.Table:
    """Add up the results of `ships_of` to one row for each pair."""
    pairs = pa.concat_tables(runs).group_by(["mmsi", "imo"], use_threads=False)
    return pairs.aggregate([("rows", "sum")]).rename_columns({"rows_sum": "rows"})


def part_path(folder: Path, group: int) -> Path:
    return folder / f"ship_group={group:02}" / "part.parquet"


@dataclass(frozen=True)
class Record:
    """What the archive knows of one source file."""

    file: str
    sha256: str
    size_bytes: int
    modified_ns: int
    settings: dict[str, Any]
    rows_by_group: list[int]
    left_out: dict[str, int]

    def folder(self, root: Path) -> Path:
        return root / FIXES / self.sha256[:32]


def _load(path: Path) -> Any:
    try:
        return json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        raise ReadError(f"{path}: missing or damaged ({error})") from error


def is_archive(path: Folder) -> bool:
    return (Path(path).expanduser() / HEADER).is_file()


def check_header(root: Path) -> None:
    if not is_archive(root):
        raise ReadError(
            f"{root}: not an archive, as it has no {HEADER}. `shipcalc ingest` makes one."
        )
    header = _load(root / HEADER)
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise ReadError(f"{root / HEADER}: not the header of a shipcalc archive")
    if header.get("version") != VERSION:
        raise ReadError(
            f"{root}: the archive has format version {header.get('version')}, and this shipcalc "
            f"knows version {VERSION}. Upgrade shipcalc."
        )


def records(root: Path) -> list[Record]:
    """The sources in the archive, in the order of their paths, whenever each was added."""
    check_header(root)
    found = []
    for folder in (root / FIXES).glob("[0-9a-f]" * 32):
        stored = _load(folder / RECORD)
        try:
            found.append(Record(**{name: stored[name] for name in Record.__annotations__}))
        except (KeyError, TypeError) as error:
            raise ReadError(f"{folder / RECORD}: damaged (no {error})") from error
    return sorted(found, key=lambda record: (Path(record.file), record.sha256))
