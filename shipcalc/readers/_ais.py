"""Read AIS into memory."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa

from shipcalc._core.left_out import with_left_out
from shipcalc._io import Options, Source, TooLarge, expand, memory
from shipcalc._io.errors import nothing_read
from shipcalc._io.rows import warn_of_damage
from shipcalc.readers._stream import FixStream, no_fixes

_THREADS_AT_MOST = 8
# Rows that healthy files have too. Any other reason for leaving a row out earns a warning.
_ROUTINE = {"no position", "not a ship", "static report", "other message", "repeated header"}
_ROUTINE_IF_RARE = {"position out of range", "no valid MMSI"}


def read_ais(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str | float] | None = None,
    day_first: bool | None = None,
    time_zone: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    members: str | None = None,
) -> pd.DataFrame:
    """Read AIS position reports.

    The Danish Maritime Authority's and NOAA's layouts, NMEA logs with times, and any table whose
    columns have the usual names need no options.

    Parameters
    ----------
    source : path, list of paths or DataFrame
        CSV, NMEA, JSON, Parquet or Excel, plain or packed as gz, bz2, xz, zst or zip. A folder or
        a pattern such as ``"2023/*.csv"`` stands for its files, in name order.
    columns, units, day_first, time_zone, decimal, encoding, members : optional
        What the file does not say for itself: see :func:`shipcalc.readers.read_table`.
        ``units={"lon": "0-360"}`` is for longitudes counted eastward all the way round.

    Returns
    -------
    DataFrame
        ``mmsi time lat lon sog_kn cog_deg heading_deg draught_m status ship_type imo name
        length_m beam_m``, in the order of the files. ``time`` is in UTC. The first four columns
        are never missing; rows that lack one are in :func:`shipcalc.left_out`. An anonymised
        ship gets a number of 15 digits as its ``mmsi``, and keeps its identifier in ``name``.

    Raises
    ------
    ReadError
        If the layout is unknown, a date, number or unit is ambiguous, the file is damaged or gives
        no fix, or the result would not fit in memory. For that, see
        :func:`shipcalc.archive.ingest`.

    Examples
    --------
    >>> raw = pd.DataFrame({"MMSI": 219000001, "Epoch": [1675245600, 1675249200],
    ...                     "Latitude": [55.3, 91], "Longitude": [11.0, 181], "NavStat": 1})
    >>> ais = read_ais(raw)
    >>> ais[["mmsi", "time", "lat", "lon", "status"]]
            mmsi                      time   lat   lon     status
    0  219000001 2023-02-01 10:00:00+00:00  55.3  11.0  at anchor
    >>> ais.attrs["left_out"]
    {'no position': 1}
    """
    options = Options(columns, units, day_first, time_zone, decimal, encoding, members)
    sources = expand(source)
    sizes = [item.stat().st_size if isinstance(item, Path) else 0 for item in sources]
    available = memory.available_bytes()
    parts, held, finished = [], 0, 0
    stream = FixStream(sources, options)
    for index, size in enumerate(sizes):
        for fixes in stream.batches(index, min(pa.cpu_count(), _THREADS_AT_MOST)):
            parts.append(fixes)
            held += fixes.kept.memory_usage().sum() + fixes.left_out.memory_usage().sum()
            read = finished + fixes.done * size
            # Joining the batches copies them. A forecast from a small start would be unsound.
            needed = 2 * held * (sum(sizes) / read if read and held > 2**23 else 1)
            if needed > available:
                raise TooLarge(
                    f"reading this would take about {needed / 1e9:,.1f} GB of memory, and "
                    f"{available / 1e9:,.1f} GB is free. Put the files in an archive with "
                    "`shipcalc ingest FILES... DIR` or shipcalc.archive.ingest, and work through "
                    "it with shipcalc.archive.apply."
                )
        finished += size
    kept, left_out, _ = zip(*parts or [no_fixes()], strict=True)
    ais, dropped = pd.concat(kept, ignore_index=True), pd.concat(left_out, ignore_index=True)
    if ais.empty and len(dropped):
        raise nothing_read(dropped["file"].iloc[0], Counter(dropped["reason"]))
    damaged = dropped[~dropped["reason"].isin(_ROUTINE)]
    is_rare = len(damaged) < len(ais) / 100
    warn_of_damage(damaged[~damaged["reason"].isin(_ROUTINE_IF_RARE)] if is_rare else damaged)
    return with_left_out(ais, dropped)
