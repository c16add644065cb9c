"""AIS files as batches of fixes, for both `read_ais` and the archive.

`FixStream.batches` has the steps in order: open the file, find the header, parse, check, count.
"""

import re
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shipcalc._core.constants import NO_LAT_DEG, NO_LON_DEG
from shipcalc._io import Options, Parser, ReadError, Wanted, quoted
from shipcalc._io.errors import nothing_read
from shipcalc._io.opening import find_tables
from shipcalc._io.parsing import Batch, faults_table
from shipcalc._io.rows import cell_error
from shipcalc._io.tables import RAGGED, Cells, Table
from shipcalc.readers import _ais_columns, _layouts, _scaled, _static
from shipcalc.readers._ais_columns import ANONYMOUS, FIELDS, NOT_FROM_SHIPS, RESULT, standardise
from shipcalc.readers._nmea import HAS_SENTENCES, NmeaLog

_EASTWARD = ("lon", "0-360")
_TEXTS = [key for key, column in RESULT.items() if column.kind == "text"]
_FILES_BACK = 48  # how many earlier files may lend their static reports
_NO_FIX_EXPECTED = ("not a ship", "static report")


class Fixes(NamedTuple):
    kept: pd.DataFrame
    left_out: pd.DataFrame
    done: float  # the share of the file read so far


class FixStream:
    """The fixes of some files. Threads may each read one of them.

    With `coded`, the text of the fixes kept may be dictionary-coded, which is less work to store.
    """

    def __init__(
        self, sources: Sequence[Path | pd.DataFrame], options: Options, *, coded: bool = False
    ) -> None:
        self.sources, self._options, self._coded = sources, options, coded
        units = {
            key: unit for key, unit in (options.units or {}).items() if (key, unit) != _EASTWARD
        }
        self._wanted = Wanted(FIELDS, options.columns, units)
        self._last_heard: dict[int, list[pd.DataFrame]] = {}

    def batches(self, index: int, threads: int = 1) -> Iterator[Fixes]:
        """Yield the fixes of one of the files, in batches of bounded size."""
        kept, reasons = 0, Counter[str]()
        heard: list[pd.DataFrame] = []
        for reader, start, share in self._open(index):
            static = None
            if (reports := reader.static_reports()) is not None:
                static = _static.StaticData(
                    reports, self._heard_before(index) + heard[-_FILES_BACK:]
                )
                heard.append(_static.last_heard(reports))
            for fixes in reader.fixes(static, threads):
                kept += len(fixes.kept)
                if not kept:
                    reasons.update(fixes.left_out["reason"])
                yield fixes._replace(done=start + share * fixes.done)
            if not kept and not reasons and reader.has_data():
                reasons["no position"] += 1
        self._last_heard[index] = heard[-_FILES_BACK:]
        self._last_heard.pop(index - 2 * _FILES_BACK, None)
        # Among hourly logs, one may well have heard only base stations and static reports.
        expected = sum(reasons[reason] for reason in _NO_FIX_EXPECTED) * (len(self.sources) > 1)
        if not kept and reasons.total() > 2 * expected:
            source = self.sources[index]
            raise nothing_read(source if isinstance(source, Path) else "the DataFrame", reasons)

    def _open(self, index: int) -> Iterator[tuple["_TableReader | _LogReader", float, float]]:
        source = self.sources[index]
        return find_tables(source, self._wanted, self._options, self._reader_for, typed=False)

    def _reader_for(self, table: Table) -> "_TableReader | _LogReader":
        lines, table = table.lines, _layouts.mend_header(table, self._wanted)
        is_incomplete = self._wanted.missing(self._wanted.match(table.header))
        if lines and is_incomplete and HAS_SENTENCES.search(lines.start):
            return _LogReader(NmeaLog(lines, self._options))
        parser, layout = _layouts.recognise(table, self._wanted, self._options)
        if self._coded and not {"message_type", "anonymous_id"} & set(parser.found):
            parser.coded = _TEXTS  # nothing is added to them later
        return _TableReader(parser, layout)

    def _heard_before(self, index: int) -> list[pd.DataFrame]:
        """Each ship's last static report in the files before this one, back to about a day."""
        heard: list[pd.DataFrame] = []
        for earlier in reversed(range(max(index - _FILES_BACK, 0), index)):
            if (tables := self._last_heard.get(earlier)) is None:
                tables = []
                with suppress(ReadError, OSError):  # reported when that file's turn comes
                    found = (reader.static_reports() for reader, _, _ in self._open(earlier))
                    tables = [_static.last_heard(table) for table in found if table is not None]
                self._last_heard[earlier] = tables
            heard = [table for table in tables if len(table)] + heard
            if heard and heard[-1]["time"].max() - heard[0]["time"].max() > _static.CARRIED_OVER:
                break
        return heard


class _LogReader:
    def __init__(self, log: NmeaLog) -> None:
        self._log = log

    def has_data(self) -> bool:
        return True

    def static_reports(self) -> pd.DataFrame:
        return _static.static_reports(b.values for b in self._log.batches(static_only=True))

    def fixes(self, static: _static.StaticData | None, threads: int) -> Iterator[Fixes]:
        return (_sort_out(self._log.name, batch, static) for batch in self._log.batches())


class _TableReader:
    def __init__(self, parser: Parser, layout: _layouts.Layout) -> None:
        self._parser, self._layout = parser, layout

    def has_data(self) -> bool:
        return self._parser.table.has_data

    def static_reports(self) -> pd.DataFrame | None:
        """Only a table of mixed messages has any."""
        if "message_type" not in self._parser.found:
            return None
        _scaled.notice_raw_draughts(self._parser)
        return _static.static_reports(self._parse(cells).values for cells in self._parser.cells())

    def fixes(self, static: _static.StaticData | None, threads: int) -> Iterator[Fixes]:
        def convert(numbered: tuple[int, Cells]) -> Fixes:
            batch = self._parse(numbered[1])
            if numbered[0] == 0:
                _refuse_if_mostly_unreadable(self._parser, batch)
                _scaled.refuse_if_scaled(self._parser, batch.values)
            return _sort_out(self._parser.table.name, batch, static)

        return _overlapped(convert, enumerate(self._parser.cells()), threads)

    def _parse(self, cells: Cells) -> Batch:
        """Type the cells, and undo the layout's habits."""
        parser = self._parser
        batch = parser.parse(cells)
        values = batch.values
        if "anonymous_id" in values:
            _ais_columns.number_anonymous_ships(values)
        _scaled.mend_scaled(parser, values)
        # South and west may be stated in the header, or in a column of their own.
        for key, column, side in (
            ("lat", "north_south", "s(outh)?"),
            ("lon", "east_west", "w(est)?"),
        ):
            if re.fullmatch(f"(?i)(°|deg(rees)?[ _])? ?{side}", parser.found[key].note):
                values[key] = -values[key].abs()
            elif column in values:
                negative = values[column].str.fullmatch(side, case=False)
                values[key] = values[key].mask(negative, -values[key].abs())
        if _EASTWARD in (parser.options.units or {}).items():
            values["lon"] -= 360 * values["lon"].between(180, 360, inclusive="right")
        for key, span in (("sog_kn", 102.4), ("cog_deg", 409.6)):
            if self._layout.signed and key in values and (negative := values[key] < 0).any():
                values[key] = values[key].mask(negative, (values[key] + span).round(1))
        return batch


def _overlapped(
    function: Callable[[Any], Fixes], items: Iterator[Any], threads: int
) -> Iterator[Fixes]:
    """Like `map`, but the next items are fetched while other threads work on the last few."""
    # The first batch settles what is ambiguous, before the others run side by side.
    yield from map(function, islice(items, 1 if threads > 1 else None))
    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[Fixes]] = deque()
        for item in items:
            running.append(pool.submit(function, item))
            if len(running) > threads:
                yield running.popleft().result()
        yield from (future.result() for future in running)


def _refuse_if_mostly_unreadable(parser: Parser, batch: Batch) -> None:
    """A few bad rows are left out. A column that is bad throughout is not what it seemed."""
    faults = batch.faults[batch.faults["reason"].str.startswith(("unreadable", RAGGED))]
    for key, rows in faults.groupby("column"):
        readable = batch.values[key].count() if key else len(batch.values)
        if len(rows) > readable and (len(rows) > 1 or len(batch.values) <= 1):
            where, text = f"{parser.table.name}, row {rows.index[0]}", quoted(rows["text"].iloc[0])
            if not key:
                raise ReadError(
                    f"{where}: {text} does not have the header's {len(parser.table.header)} "
                    "cells, and nor do most rows."
                )
            problem = (
                f"cannot read {text} as {key!s}, nor most of the column. "
                "If another column holds it, say so with columns=."
            )
            raise cell_error(parser, str(key), rows.index[0], problem)


def _reasons_to_leave_out(values: pd.DataFrame, fixes: pd.DataFrame) -> dict[str, np.ndarray]:
    """The first that applies to a row is its reason."""
    mmsi, lat, lon = (fixes[key].to_numpy() for key in ("mmsi", "lat", "lon"))
    no_position = np.isnan(lat) | np.isnan(lon) | (lat == NO_LAT_DEG) | (lon == NO_LON_DEG)
    tests = {"not a ship": _ais_columns.has_no_ships_mmsi(fixes)}
    if "station" in values:
        tests["not a ship"] |= values["station"].notna().to_numpy()
    if "message_type" in values:
        tests["not a ship"] |= values["message_type"].isin(NOT_FROM_SHIPS).to_numpy()
        # Some services add the ship's last position to a static report. That is no new fix.
        no_fix = (
            no_position | values["sog_kn"].isna().to_numpy() if "sog_kn" in values else no_position
        )
        tests["static report"] = values["message_type"].isin(["5", "24"]).to_numpy() & no_fix
    is_anonymous = (mmsi >= ANONYMOUS.start) & (mmsi < ANONYMOUS.stop)
    return tests | {
        "no position": no_position,
        "position out of range": (np.abs(lat) > 90) | (np.abs(lon) > 180),
        "no valid MMSI": ~(((mmsi > 0) & (mmsi < 1e9)) | is_anonymous),
        "no time": fixes["time"].isna().to_numpy(),
    }


def _sort_out(name: str, batch: Batch, static: _static.StaticData | None) -> Fixes:
    """Split a batch into usable fixes and rows left out."""
    values, faults = batch.values, batch.faults
    fixes = static.add_to(standardise(values)) if static else standardise(values)
    tests = _reasons_to_leave_out(values, fixes)
    drop = np.logical_or.reduce(list(tests.values()))
    if len(faults):
        drop |= fixes.index.isin(faults.index)

    rows = np.flatnonzero(drop)
    reasons = np.select([test[rows] for test in tests.values()], list(tests), "")
    dropped = fixes.take(rows).astype(dict.fromkeys(_TEXTS, "str"))
    origin = faults_table(dropped.index, reasons, None)
    origin["row"] = values["row"].to_numpy()[rows] if "row" in values else dropped.index
    blank = dropped["mmsi"].isna().to_numpy()
    if len(faults) or blank.any():
        blank = blank & dropped.isna().all(axis=1).to_numpy()
        faults = faults if "row" in faults else faults.assign(row=faults.index)
        origin = pd.concat([origin[~blank & ~origin.index.isin(faults.index)], faults])
        origin = origin.sort_values("row", kind="stable")
        dropped = dropped.reindex(origin.index)
    where = {"reason": origin["reason"].array, "file": name, "row": origin["row"].to_numpy()}
    left_out = _final_table(dropped, "Int64", **where, text=origin["text"].array)
    kept = _final_table(fixes.take(np.flatnonzero(~drop)) if len(rows) else fixes, "int64")
    return Fixes(kept, left_out, batch.done)


def _final_table(fixes: pd.DataFrame, mmsi_type: str, **first_columns: Any) -> pd.DataFrame:
    columns = first_columns | {key: fixes[key].array for key in RESULT}
    for key, dtype in (("mmsi", mmsi_type), ("imo", "Int64")):
        numbers = fixes[key].to_numpy()
        unknown = np.isnan(numbers)
        whole = np.where(unknown, 0, numbers).astype(np.int64)
        columns[key] = whole if dtype == "int64" else pd.arrays.IntegerArray(whole, unknown)
    return pd.DataFrame(columns, copy=False)


def no_fixes() -> Fixes:
    """Empty tables with the right columns and types."""
    nothing = pd.DataFrame(index=pd.Index([], dtype=np.int64))
    return _sort_out("", Batch(nothing, faults_table(), 1.0), None)
