"""Port calls: read from a port's log, or found in AIS data."""

import re
from typing import Any

import numpy as np
import pandas as pd

from shipcalc import geography
from shipcalc._core.vocabulary import headers, port_key, squash
from shipcalc._io import Column, Options, Parser, ReadError, Source
from shipcalc._io.columns import Match
from shipcalc._io.notices import warn_of_unused
from shipcalc._io.rows import join, leave_out, parsers, read_rows, split
from shipcalc.ais import locate, stops

_BERTHED = "atb, berthed, berthing time, berthing date, berthing, time of berthing, all fast"
_ANY_TIME = "start, time, date, ata atd, event time, timestamp, date time"
_LOG = {
    "imo": Column("integer", headers.IMO),
    "mmsi": Column("integer", headers.MMSI),
    "port": Column("text", f"{headers.PORT}, to port, arrival port, destination, harbour"),
    "arrival": Column("time", f"{_BERTHED}, {headers.ARRIVAL}, {_ANY_TIME}", required=True),
    # Found only beside a column headed "arrival", which the field above takes first.
    "time_at_berth": Column("time", _BERTHED),
    "departure": Column("time", f"{headers.DEPARTURE}, end"),
    "from_port": Column("text", "origin, port of origin, previous port, last port, from"),
    "distance_nm": Column(
        "number", "distance, voyage distance, sea distance", unit="nm", typical=(5, 15_000)
    ),
}
_ARRIVES = r"(port.?)?(arr(iv\w*)?|at[ab]|a|in(bound)?|ent(ry|er\w*)|berth(ed|ing)?)"
_DEPARTS = r"(port.?)?(dep(art\w*)?|atd|d|out(bound)?|exit|left|sail(ed|ing)|unberth\w*)"
_MIN_STAY_H = 2
_ALONGSIDE_NM = 2
_SWING_NM = 0.3
SAME_PORT_NM = 30


def _find_events(parser: Parser) -> None:
    """A log with one column of times may say in another whether a ship came or went."""
    header = squash(parser.header_of("arrival"))
    if "departure" in parser.found or re.search("arriv|berth|^at[ab](?!atd)", header):
        return
    for position in range(len(parser.table.header)):
        texts = parser.table.first_values(position)
        events = [text for text in texts if re.fullmatch(f"{_ARRIVES}|{_DEPARTS}", text, re.I)]
        are_berths = any(re.fullmatch("[BCE]", text) for text in texts)  # lettered A, B, C, D
        has_departures = any(re.fullmatch(_DEPARTS, text, re.I) for text in events)
        if has_departures and 2 * len(events) > len(texts) and not are_berths:
            parser.fields, parser.found["event"] = _LOG | {"event": Column("text")}, Match(position)


def _pair_events(log: pd.DataFrame) -> pd.DataFrame:
    """Give each arrival the departure that follows it, from the same port."""
    leaves, comes = (log["event"].str.fullmatch(x, case=False) for x in (_DEPARTS, _ARRIVES))
    log = leave_out(log, log["event"].notna() & ~leaves & ~comes, "neither arrival nor departure")
    events = log[log["reason"].isna() & (leaves | comes)].sort_values("arrival", kind="stable")
    events = events.assign(label=events.index, leaves=leaves)
    following = events.groupby(["imo", "mmsi"], dropna=False).shift(-1)
    here, there = (x["port"].fillna("").map(port_key) for x in (events, following))
    ends = following[~events["leaves"] & following["leaves"].eq(True) & (here == there)]
    log = log.assign(departure=log["departure"].fillna(ends["arrival"]))
    return leave_out(log, leaves, "departure with no arrival").drop(ends["label"])


def read_port_calls(source: Source, **options: Any) -> pd.DataFrame:
    """Read a log of port calls.

    Parameters
    ----------
    source : path, list of paths or DataFrame
        A table with the ship's IMO number or MMSI, and the time of berthing or else of arrival.
        Optional are the port, the time of departure, the previous port and the voyage's distance.
        A log with a row for each arrival and each departure is paired into calls.
    **options
        ``columns``, ``day_first``, ``time_zone`` and the rest, as for :func:`shipcalc.read_ais`.

    Returns
    -------
    DataFrame
        ``imo mmsi port arrival departure from_port distance_nm``, and ``date_only``, which is
        true if every arrival is at midnight. Rows that name no ship are left out.
        ``at_berth`` is true if ``arrival`` is the time of berthing: its header says so (``ATB``,
        ``Berthed``, ``All fast``), is exactly ``arrival``, or is named in ``columns``. Any other,
        and ``ATA`` always, may be the time of reaching the anchorage, and does not end a wait.

    Examples
    --------
    >>> import pandas as pd
    >>> from shipcalc import arrival
    >>> log = pd.DataFrame({"IMO No": [9000003], "Port": "Visby", "ATA": "2019-03-01 14:00"})
    >>> str(arrival.read_port_calls(log, time_zone="Europe/Stockholm").arrival[0])
    '2019-03-01 13:00:00+00:00'
    """
    settings, parts = Options(**options), []
    for parser in parsers(source, _LOG, settings):
        _find_events(parser)
        header = parser.header_of("arrival")
        named = header == "arrival" or "arrival" in parser.wanted.columns
        berthing = any(word in squash(header) for word in ("atb", "berth", "allfast"))
        at_berth = berthing or (named and not squash(header).startswith("ata"))
        parts.append(read_rows(parser).assign(at_berth=at_berth))
        warn_of_unused(parser, ["imo", "mmsi", "departure"])
    log = join(parts, _LOG)
    unnamed = ~(log[["imo", "mmsi"]].fillna(0) > 0).any(axis=1)
    usable = log["reason"].isna()
    if usable.any() and unnamed[usable].all():
        where = "the table" if isinstance(source, pd.DataFrame) else source
        raise ReadError(f"{where}: no call has an imo or an mmsi; name the column with columns=")
    log = leave_out(log, unnamed, "no imo or mmsi")
    log = _pair_events(log) if "event" in log else log
    arrival = log["time_at_berth"].fillna(log["arrival"])
    local = (
        arrival[log["reason"].isna()]
        .dt.tz_convert(settings.time_zone or "UTC")
        .dt.tz_localize(None)
    )
    log = log.assign(
        arrival=arrival,
        distance_nm=log["distance_nm"].replace(0, np.nan),  # how logs write "unknown"
        date_only=bool((local == local.dt.normalize()).all()),
        at_berth=log["time_at_berth"].notna() | log["at_berth"],
    )
    return split(log, [*(key for key in _LOG if key != "time_at_berth"), "date_only", "at_berth"])


def berth_stays(fixes: pd.DataFrame, anchorages: pd.DataFrame) -> pd.DataFrame:
    """Stays at a berth, in the columns of a log: stops while moored, or right by a port."""
    # Coarse data may have no moving fix between anchorage and berth, so each stretch of track
    # between two reports of "at anchor" is searched as if it were a ship of its own.
    anchored = fixes["status"] == "at anchor"
    stretch = (anchored | fixes["begins_hull"]).cumsum()
    ship = fixes["mmsi"].groupby(stretch).first()
    fixes = fixes.drop(columns="imo", errors="ignore").assign(mmsi=stretch)[~anchored]
    status = fixes["status"]
    stays = stops(fixes, min_duration_h=_MIN_STAY_H)
    stay = locate(fixes, stays)
    moored = (status == "moored").groupby(stay).mean().reindex(range(len(stays))).to_numpy() > 0.5
    nearest = geography.port_at(stays["lat"].to_numpy(), stays["lon"].to_numpy())
    distance = nearest["port_distance_nm"].to_numpy()
    nearest.loc[distance > SAME_PORT_NM, ["port", "country"]] = None
    calls = pd.DataFrame(
        {
            "imo": pd.array([None] * len(stays), dtype="Int64"),
            "mmsi": ship[stays["mmsi"]].array,
            "port": nearest["port"].array,
            "country": nearest["country"].array,
            "arrival": stays["start"].array,
            "departure": stays["end"].array,
            "date_only": False,
            "at_berth": True,
        }
    )
    # A stop on the very spot where she reports anchoring is a lapse of her status, not a berth.
    spots = anchorages[["mmsi", "start", "lat", "lon"]].sort_values("start")
    stopped = stays[["start", "lat", "lon"]].assign(mmsi=calls["mmsi"]).sort_values("start")
    swinging = np.zeros(len(calls), bool)
    for direction in ("backward", "forward"):
        pairs = pd.merge_asof(stopped, spots, on="start", by="mmsi", direction=direction)
        apart_nm = geography.distance_nm(*pairs[["lat_x", "lon_x", "lat_y", "lon_y"]].to_numpy().T)
        swinging[stopped.index] |= apart_nm <= _SWING_NM
    return calls[((distance <= _ALONGSIDE_NM) & ~swinging) | moored].reset_index(drop=True)
