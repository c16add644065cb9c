"""The one account of what a ship did while she was not heard."""

import numpy as np
import pandas as pd

from shipcalc import geography
from shipcalc._core.checks import as_limit
from shipcalc._core.constants import STILL_KN
from shipcalc._core.hearing import VOUCHED_H, is_filled
from shipcalc._core.vectors import Flags, Floats, Rows
from shipcalc.ais._fixes import accept
from shipcalc.ais._refuting import UNDER_WAY_KN, WINDOW_H
from shipcalc.ais._stays import LONGEST_SILENT_STAY_H, Tracks, is_slow, spans, stays_put

STAYED, PASSAGE, IN_AND_OUT, UNKNOWN = "stayed", "passage", "in and out of a port", "unknown"
SHORTEST_CALL_H = 12
PORT_NM = 30
READ = ["imo", "sog_kn", "draught_m", "filled"]
_LONGEST_UNHEARD_CALL_H = 7 * 24
_LONGEST_ROUTED_H = 30 * 24
_ORDINARY_KN = 10  # Any merchant ship can make this, though she was heard only in harbour.
# No gap is crossed faster, unless the ship has shown that she can. A sea route gets less room,
# because one that is too long must not be made to fit.
_FASTEST_STRAIGHT_KN, _FASTEST_ROUTED_KN = 25, 16
_KIEL_DRAUGHT_M = 9.5
_HARBOUR_NM, _HARBOUR_KN = 3, 8  # So near and so slow, she is inside, whichever way she heads.
_FAIRWAY_NM = 10  # Nearer to a port than this, ships wind, and need not head for it.


def gaps(
    ais: pd.DataFrame, *, min_gap_h: float = VOUCHED_H, max_stay_h: float = LONGEST_SILENT_STAY_H
) -> pd.DataFrame:
    """List each ship's silences, and say what she can have done in each.

    A fix vouches for at most the next hour. Any longer step is a gap, of one of four kinds:

    - "stayed": she lay still at one place before and after.
    - "passage": the distance by sea takes up the time, at the pace that she was heard to sail.
    - "in and out of a port": she was last heard coming in or lying there, and next heard leaving
      or lying there, within a week. Many receivers do not reach the berths.
    - "unknown": anything else, such as sailing out of range and coming back.

    Parameters
    ----------
    ais : DataFrame
        Clean fixes, with ``mmsi time lat lon`` and, if known, ``sog_kn`` and ``imo``. Filled
        rows are no fixes, and are passed over.
    min_gap_h : float
        List only the steps that are longer than this.
    max_stay_h : float
        A longer silence is never "stayed", since the ship may have left and come back.

    Returns
    -------
    DataFrame
        ``mmsi start end duration_h``, sorted by ship and start; the positions before and after,
        ``lat lon end_lat end_lon``; the ``kind``; and the ``port`` that she went in and out of.
        ``distance_nm`` is by sea where the straight line ``crosses_land``, and missing if no way
        round was found that she could have sailed in the time, or if the gap is over 30 days.
        ``spare_h`` is the time left over
        had she sailed at her top speed, taken as at least 10 kn. Unless she stayed, a gap with 12
        hours to spare ``may_hide_call``. There is no gap between two hulls that used one MMSI.

    Examples
    --------
    A ship makes 12 kn. She is not heard for five hours, and later for a whole day.

    >>> time = pd.Timestamp("2023-02-01") + pd.to_timedelta([0, 1, 6, 30], unit="h")
    >>> ais = pd.DataFrame({"mmsi": 1, "time": time, "lat": [0, 0.2, 1.2, 1.4], "lon": -30})
    >>> gaps(ais.assign(sog_kn=12))[["duration_h", "kind", "may_hide_call"]].values.tolist()
    [[5.0, 'passage', False], [24.0, 'unknown', True]]
    """
    table = accept(ais, only=READ)
    tracks = Tracks.of(table[~is_filled(table)])
    found = find_gaps(tracks, as_limit("min_gap_h", min_gap_h), as_limit("max_stay_h", max_stay_h))
    return found.loc[:, :"may_hide_call"]


def spare_before_h(ais: pd.DataFrame) -> Floats:
    """For each row, the hours to spare in the gap before it if that may hide a call, or else 0."""
    table = accept(ais, only=READ)
    real = np.flatnonzero(~is_filled(table))
    tracks = Tracks.of(table if len(real) == len(table) else table.take(real))
    found = find_gaps(tracks, SHORTEST_CALL_H - 1, route_from_spare_h=SHORTEST_CALL_H)
    hiding = found[found["may_hide_call"]]
    spare_h = np.zeros(len(table))
    spare_h[real[tracks.fixes.row[hiding["last"]]]] = hiding["spare_h"]
    return spare_h


def top_speeds_kn(tracks: Tracks) -> Floats:
    """Return, for every fix, the highest speed that her hull has shown; 0 if it has shown none."""
    from shipcalc._core.compiled import top_speeds, world_now

    fixes = tracks.fixes
    return top_speeds(world_now(), fixes.xyz, fixes.time_us, fixes.ship, tracks.sog_kn)


def find_gaps(
    tracks: Tracks,
    min_gap_h: float,
    max_stay_h: float = LONGEST_SILENT_STAY_H,
    *,
    route_from_spare_h: float = 0,
    route_up_to_h: float = _LONGEST_ROUTED_H,
) -> pd.DataFrame:
    """Return the columns of `gaps`, and after them what the other steps need to know of each.

    Routes are slow to find, so a caller says for which gaps one could change its answer.
    """
    from shipcalc._core.compiled import SPEED_MARGIN

    last = np.flatnonzero(tracks.fixes.step_h > min_gap_h)
    ends = np.array([last - 1, last])
    lat, lon = (tracks.numbers(name)[ends] for name in ("lat", "lon"))
    hours = tracks.fixes.step_h[last]
    slow = is_slow(tracks, STILL_KN)
    stayed = stays_put(tracks, slow, STILL_KN)[last] & (hours <= max_stay_h)
    end_kn = np.where(slow[ends], 0, _end_speeds_kn(tracks, ends))
    shown_kn = np.fmax(top_speeds_kn(tracks)[last], np.fmax(*end_kn))
    top_kn = np.maximum(shown_kn, _ORDINARY_KN)

    straight_nm = tracks.fixes.step_nm[last]
    crosses = (hours - straight_nm / top_kn).clip(0) >= route_from_spare_h
    crosses[crosses] = geography.crosses_land(
        *np.array([lat[0], lon[0], lat[1], lon[1]])[:, crosses]
    )
    fastest_kn = np.where(crosses, _FASTEST_ROUTED_KN, _FASTEST_STRAIGHT_KN)
    reach_nm = hours * np.maximum(fastest_kn, SPEED_MARGIN * top_kn)
    fits_kiel = ~(tracks.numbers("draught_m")[last] > _KIEL_DRAUGHT_M)
    routes, distance_nm = np.full(len(last), None), np.where(crosses, np.nan, straight_nm)
    for gap in np.flatnonzero(crosses & (straight_nm <= reach_nm) & (hours <= route_up_to_h)):
        start, end = zip(lat[:, gap], lon[:, gap], strict=True)
        route = geography.sea_route(*start, *end, kiel_canal=fits_kiel[gap])
        if (route_nm := geography.length_nm(route)) <= reach_nm[gap]:
            routes[gap], distance_nm[gap] = route, route_nm
    is_possible = distance_nm <= reach_nm
    spare_h = (hours - np.fmax(distance_nm, straight_nm) / top_kn).clip(0)

    under_way = end_kn > UNDER_WAY_KN
    pace_kn = np.where((end_kn > STILL_KN).all(axis=0), end_kn.mean(axis=0), top_kn)
    passage = is_possible & (spare_h < SHORTEST_CALL_H) & (distance_nm >= pace_kn * hours / 2)
    port = _port_visited(tracks, ends, end_kn, top_kn, ~stayed & ~passage)
    kind = np.select(
        [stayed, passage, port["port"].notna()], [STAYED, PASSAGE, IN_AND_OUT], UNKNOWN
    )
    return spans(tracks, *ends).assign(
        **{"lat": lat[0], "lon": lon[0], "end_lat": lat[1], "end_lon": lon[1]},
        kind=pd.array(kind, "str"),
        port=port["port"],
        crosses_land=crosses,
        distance_nm=distance_nm,
        spare_h=spare_h,
        may_hide_call=~stayed & (spare_h >= SHORTEST_CALL_H),
        first=ends[0],
        last=last,
        route=pd.Series(routes, dtype=object),
        is_possible=is_possible,
        rests_before=slow[ends[0]],
        rests_after=slow[last],
        sailing_kn=np.where(under_way.any(axis=0), np.fmax(*end_kn), top_kn),
        **port.drop(columns="port"),
    )


def _outwards(tracks: Tracks, ends: Rows, hours: float) -> Rows:
    """The fix some time before each gap and the one some time after, as far as she was heard."""
    fixes = tracks.fixes
    return np.array([fixes.around(ends[0], hours)[0], fixes.around(ends[1], hours)[1]])


def _end_speeds_kn(tracks: Tracks, ends: Rows) -> Floats:
    """Her speed before and after each gap: as reported, or else from the positions outside it."""
    outer = _outwards(tracks, ends, WINDOW_H)
    hours = tracks.fixes.apart_h(ends, outer)
    implied_kn = tracks.fixes.apart_nm(ends, outer) / np.where(hours >= WINDOW_H, hours, np.nan)
    return np.where(np.isnan(tracks.sog_kn[ends]), implied_kn, tracks.sog_kn[ends])


def _port_visited(
    tracks: Tracks, ends: Rows, end_kn: Floats, top_kn: Floats, asked: Flags
) -> pd.DataFrame:
    """Name the port that a ship went into and out of in a gap, and give her fix nearer to it."""
    fixes, lat, lon = tracks.fixes, tracks.numbers("lat"), tracks.numbers("lon")
    asked = asked & (fixes.apart_h(*ends) <= _LONGEST_UNHEARD_CALL_H)
    asked &= fixes.apart_nm(*ends) <= 2 * PORT_NM
    found = pd.DataFrame({"port": pd.array([None] * len(asked), "str"), "nearer_port": ends[0]})
    found[["port_lat", "port_lon"]] = np.nan
    if not asked.any():
        return found
    ends, end_kn = ends[:, asked], end_kn[:, asked]
    any_port_nm = np.asarray(geography.port_distance_nm(lat[ends], lon[ends]))
    nearer = np.where(any_port_nm[0] <= any_port_nm[1], ends[0], ends[1])
    port = geography.listed_port(lat[nearer], lon[nearer])
    place = port[["lat", "lon"]].to_numpy()

    def port_nm(at: Rows) -> Floats:
        return np.asarray(geography.distance_nm(lat[at], lon[at], *place.T))

    # Her way is judged by the next fix outwards and by one an hour away, as harbours wind.
    outer = np.array([_outwards(tracks, ends, hours) for hours in (1 / 3600, VOUCHED_H)])
    end_nm = port_nm(ends)
    closed_nm = port_nm(outer) - end_nm
    is_closing = closed_nm > STILL_KN * fixes.apart_h(outer, ends)
    # Further out she must head for the port: a ship that only passes it also comes nearer.
    is_closing &= (end_nm <= _FAIRWAY_NM) | (closed_nm > fixes.apart_nm(outer, ends) / 2)
    is_there = (end_kn == 0) | ((any_port_nm <= _HARBOUR_NM) & (end_kn <= _HARBOUR_KN))
    in_port = ((any_port_nm <= PORT_NM) & (is_there | is_closing.any(axis=0))).all(axis=0)
    had_time = end_nm.sum(axis=0) / top_kn[asked] < fixes.apart_h(*ends)
    in_port &= had_time | (end_kn == 0).any(axis=0)

    found.loc[asked, "port"] = port["port"].where(in_port).array
    found.loc[asked, ["port_lat", "port_lon"]] = place
    found.loc[asked, "nearer_port"] = nearer
    return found
