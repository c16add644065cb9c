"""AIS files as batches of fixes, for both `read_ais` and the archive.

`FixStream.batches` has the steps in order: open the file, find the header, parse, check, count.
"""

import os
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shipcalc._core.constants import NO_LAT_DEG, NO_LON_DEG
from shipcalc._io import Options, Parser, ReadError, Wanted
from shipcalc._io.errors import nothing_read, printable
from shipcalc._io.notices import warn_of_doubts, warn_of_unused
from shipcalc._io.opening import find_tables
from shipcalc._io.parsing import NO_FAULTS, Batch, faults_table
from shipcalc._io.rows import refuse_if_mostly_unreadable
from shipcalc._io.tables import Cells, Table
from shipcalc.readers import _ais_columns, _scaled, _static
from shipcalc.readers._ais_columns import ANONYMOUS, FIELDS, RESULT, standardise
from shipcalc.readers._nmea import HAS_SENTENCES, NmeaLog
from shipcalc.readers._nmea_clock import warn_if_rolled_over
from shipcalc.readers._recognising import mend_header, recognise
from shipcalc.readers._static import StaticData

_EASTWARD = ("lon", "0-360")
_TEXTS = [key for key, column in RESULT.items() if column.kind == "text"]
_FILES_BACK = 48  # how many earlier files may lend their static reports
_NO_FIX_EXPECTED = ("not a ship", "static report", "other message")
_UNPLACED = FIELDS | {key: replace(FIELDS[key], required=False) for key in ("lat", "lon")}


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
        for parser, start, share in self._open(index):
            static = self._static_data(index, parser, heard)
            is_final = not (static or parser.table.has_own_keys or "anonymous_id" in parser.found)
            parser.coded = _TEXTS if self._coded and is_final else ()
            for fixes in _fixes(parser, static, threads):
                kept += len(fixes.kept)
                if not kept:
                    reasons.update(fixes.left_out["reason"])
                yield fixes._replace(done=start + share * fixes.done)
            if not kept and not reasons and parser.table.has_data:
                reasons["no position"] += 1
        self._last_heard[index] = heard[-_FILES_BACK:]
        self._last_heard.pop(index - 2 * _FILES_BACK, None)
        # Among hourly logs, one may well have heard only base stations and static reports.
        expected = sum(reasons[reason] for reason in _NO_FIX_EXPECTED) * (len(self.sources) > 1)
        if not kept and reasons.total() > 2 * expected:
            raise nothing_read(_name(self.sources[index]), reasons)

    def _open(self, index: int) -> Iterator[tuple[Parser, float, float]]:
        source = self.sources[index]
        return find_tables(source, self._wanted, self._options, self._parser_for, typed=False)

    def _parser_for(self, table: Table) -> Parser:
        lines, table = table.lines, mend_header(table, self._wanted)
        found = self._wanted.match(table.header)
        if lines and self._wanted.missing(found) and HAS_SENTENCES.search(lines.start):
            return Parser(NmeaLog(lines), Wanted(FIELDS), replace(self._options, units=None))
        if self._has_company(table) and _static.is_static_table(table, found):
            own = {key: name for key, name in self._wanted.columns.items() if key in found}
            return recognise(table, Wanted(_UNPLACED, own, self._wanted.scales), self._options)
        return recognise(table, self._wanted, self._options)

    def _has_company(self, table: Table) -> bool:
        """Whether other tables are read with this one, as other files or in its zip or workbook."""
        return len(self.sources) > 1 or table.name != _name(self.sources[0])

    def _static_data(
        self, index: int, parser: Parser, heard: list[pd.DataFrame]
    ) -> StaticData | None:
        """The static reports that bear on a table's fixes. Its own are added to `heard`."""
        reports, earlier = [], []
        if "lat" in parser.found and (own := _static_reports(parser)) is not None:
            reports, earlier = [own], self._heard_before(index) + heard[-_FILES_BACK:]
            heard.append(_static.last_heard(own))
        if self._has_company(parser.table) and {"ship_type", "draught_m"} - set(parser.found):
            reports += self._reports_apart
        return StaticData(reports, earlier) if reports else None

    @cached_property
    def _reports_apart(self) -> list[pd.DataFrame]:
        """The static reports that have tables of their own, wherever those stand in the order."""
        reports, headers_of_fixes = [], set()
        for index, header in enumerate(map(_first_line, self.sources)):
            if header not in headers_of_fixes:
                reports += (found := self._reports_in(index, beside_fixes=False))
                if not found and b"mmsi" in header.lower():
                    headers_of_fixes.add(header)  # other files that start so need not be opened
        return reports

    def _reports_in(self, index: int, *, beside_fixes: bool) -> list[pd.DataFrame]:
        with suppress(ReadError, OSError):  # reported when that file's turn comes
            parsers = (x for x, _, _ in self._open(index) if ("lat" in x.found) == beside_fixes)
            return [table for table in map(_static_reports, parsers) if table is not None]
        return []

    def _heard_before(self, index: int) -> list[pd.DataFrame]:
        """Each ship's last static report in the files before this one, back to about a day."""
        heard: list[pd.DataFrame] = []
        for earlier in reversed(range(max(index - _FILES_BACK, 0), index)):
            if (tables := self._last_heard.get(earlier)) is None:
                reports = self._reports_in(earlier, beside_fixes=True)
                self._last_heard[earlier] = tables = list(map(_static.last_heard, reports))
            heard = [table for table in tables if len(table)] + heard
            if heard and heard[-1]["time"].max() - heard[0]["time"].max() > _static.CARRIED_OVER:
                break
        return heard


def _name(source: Path | pd.DataFrame) -> str:
    return printable(source) if isinstance(source, Path) else "the DataFrame"


def _first_line(source: Path | pd.DataFrame) -> bytes:
    if not isinstance(source, Path) or not os.access(source, os.R_OK):
        return b""
    with source.open("rb") as file:
        return file.readline(2000)


def _static_reports(parser: Parser) -> pd.DataFrame | None:
    """A table with a row for each fix has none."""
    if isinstance(parser.table, NmeaLog):
        batches = parser.table.batches({}, None, static_only=True)
    elif "message_type" in parser.found or "lat" not in parser.found:
        _scaled.notice_raw_draughts(parser)
        batches = parser.cells()
    else:
        return None
    return _static.static_reports(_parse(parser, cells).values for cells in batches)


def _fixes(parser: Parser, static: StaticData | None, threads: int) -> Iterator[Fixes]:
    def convert(numbered: tuple[int, Cells]) -> Fixes:
        batch = _parse(parser, numbered[1])
        if numbered[0] == 0:
            refuse_if_mostly_unreadable(parser, batch.values, batch.faults)
            if isinstance(parser.table, NmeaLog):
                warn_if_rolled_over(parser.table.name, batch.values["time"])
            elif "lat" in parser.found:
                _scaled.refuse_if_scaled(parser, batch.values)
        return _sort_out(parser.table.name, batch, static)

    warn_of_doubts(parser)
    summed = {"length_m", "beam_m"} if "to_bow_m" in parser.found else set()
    warn_of_unused(parser, useful=RESULT.keys() - {"mmsi", *summed})
    return _overlapped(convert, enumerate(parser.cells()), threads)


def _parse(parser: Parser, cells: Cells) -> Batch:
    """Type the cells, and put together what a layout keeps apart."""
    batch = parser.parse(cells)
    values = batch.values
    if "anonymous_id" in values:
        _ais_columns.number_anonymous_ships(values)
    if "lat" not in values:
        values["message_type"] = values.get("message_type", "5")
        return batch
    _scaled.mend_scaled(parser, values)
    for key, column, side in (("lat", "north_south", "s(outh)?"), ("lon", "east_west", "w(est)?")):
        if column in values:
            negative = values[column].str.fullmatch(side, case=False)
            values[key] = values[key].mask(negative, -values[key].abs())
    if _EASTWARD in (parser.options.units or {}).items():
        values["lon"] -= 360 * values["lon"].between(180, 360, inclusive="right")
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


def _reasons_to_leave_out(values: pd.DataFrame, fixes: pd.DataFrame) -> dict[str, np.ndarray]:
    """The first that applies to a row is its reason."""
    mmsi, lat, lon = (fixes[key].to_numpy() for key in ("mmsi", "lat", "lon"))
    no_position = np.isnan(lat) | np.isnan(lon) | (lat == NO_LAT_DEG) | (lon == NO_LON_DEG)
    tests = {"not a ship": _ais_columns.has_no_ships_mmsi(fixes)}
    if "station" in values:
        tests["not a ship"] |= values["station"].notna().to_numpy()
    if "message_type" in values:
        kinds = values["message_type"].fillna("1")
        is_fix = kinds.isin(_ais_columns.POSITION_MESSAGES).to_numpy()
        tests["not a ship"] |= kinds.isin(_ais_columns.NOT_FROM_SHIPS).to_numpy()
        # Some services add the ship's last position to every message. That is no new fix.
        tests["static report"] = kinds.isin(_ais_columns.STATIC_MESSAGES).to_numpy() & ~is_fix
        tests["other message"] = kinds.isin(_ais_columns.KNOWN_MESSAGES).to_numpy() & ~is_fix
        tests["unknown kind of message"] = ~is_fix
    is_anonymous = (mmsi >= ANONYMOUS.start) & (mmsi < ANONYMOUS.stop)
    return tests | {
        "no position": no_position,
        "position out of range": (np.abs(lat) > 90) | (np.abs(lon) > 180),
        "no valid MMSI": ~(((mmsi > 0) & (mmsi < 1e9)) | is_anonymous),
        "no time": fixes["time"].isna().to_numpy(),
    }


def _sort_out(name: str, batch: Batch, static: StaticData | None) -> Fixes:
    """Split a batch into usable fixes and rows left out."""
    values, faults = batch.values, batch.faults
    fixes = static.add_to(standardise(values)) if static else standardise(values)
    tests = _reasons_to_leave_out(values, fixes)
    drop = np.logical_or.reduce(list(tests.values()))
    if len(faults):
        drop |= fixes.index.isin(faults.index)

    rows = np.flatnonzero(drop)
    kept = _final_table(fixes.take(np.flatnonzero(~drop)) if len(rows) else fixes, "int64")
    if len(kept) and not len(rows) and not len(faults):
        return Fixes(kept, _nothing_left_out().copy(deep=False), batch.done)

    reasons = np.select([test[rows] for test in tests.values()], list(tests), "")
    dropped = fixes.take(rows)
    dropped = dropped.assign(**{key: dropped[key].astype("str") for key in _TEXTS})
    origin = faults_table(rows, values["row"].to_numpy()[rows], reasons, None)
    blank = dropped["mmsi"].isna().to_numpy()
    if len(faults) or blank.any():
        blank = blank & dropped.isna().all(axis=1).to_numpy()
        origin = pd.concat([origin[~blank & ~origin.index.isin(faults.index)], faults])
        origin = origin.sort_values("row", kind="stable")
        dropped = dropped.reindex(origin.index)
    where = {"reason": origin["reason"].array, "file": name, "row": origin["row"].to_numpy()}
    left_out = _final_table(dropped, "Int64", **where, text=origin["text"].array)
    return Fixes(kept, left_out, batch.done)


@cache  # Even an empty table takes milliseconds to build, and most batches need one.
def _nothing_left_out() -> pd.DataFrame:
    return no_fixes().left_out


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
    nothing = pd.DataFrame({"row": np.array([], np.int64)})
    return _sort_out("", Batch(nothing, NO_FAULTS, 1.0), None)
