"""A ship's movements from one port call to the next."""

import numpy as np
import pandas as pd

from shipcalc._core.accepting import microseconds, sort_key
from shipcalc._core.checks import numbers, require_columns
from shipcalc._core.constants import HOUR_US
from shipcalc._core.left_out import leave_out
from shipcalc._core.vectors import Flags, Floats, Rows
from shipcalc.ais._calls import port_calls
from shipcalc.ais._cleaning import RELAY_SLACK_H
from shipcalc.ais._fixes import Fixes, accept, locate, pick, reduce_between, ship_keys
from shipcalc.ais._gaps import READ, spare_before_h, top_speeds_kn
from shipcalc.ais._stays import Tracks

FAST_SHIP_KN = 40  # No trip is faster, unless the ship's own fixes show that she can be.


def trips(ais: pd.DataFrame, calls: pd.DataFrame | None = None) -> pd.DataFrame:
    """Return the trips between successive port calls, as section 2 of the emissions paper does.

    What a ship sailed before its first call and after its last is no trip.

    Parameters
    ----------
    ais : DataFrame
        Clean fixes, with ``mmsi time lat lon`` and, if known, ``draught_m``.
    calls : DataFrame, optional
        Port calls, with ``mmsi start end`` and, if known, ``port country``. A ship's calls must
        not overlap. The default is ``port_calls(ais)``.

    Returns
    -------
    DataFrame
        ``mmsi start end duration_h from_port from_country to_port to_country distance_nm
        mean_speed_kn draught_m longest_gap_h may_hide_call heard_h filled_h``, sorted by ship and
        start. The distance runs from fix to fix, so it is too short where ``longest_gap_h`` hides
        a bend, and missing for a trip with fewer than two fixes. The draught is the median of
        those reported on the way. ``may_hide_call`` is true if it is so for one of the trip's
        :func:`gaps`: the row may then be several trips, and its distance and speed far too low.
        ``heard_h`` is the time that fixes vouch for, and ``filled_h`` the rest of the duration.
        `shipcalc.left_out` gives the trips that no one ship made: "faster than the ship" and
        "two hulls on one MMSI".

    References
    ----------
    "Improving Maritime Shipping Emissions Estimates Using Machine Learning" (2024), section 2.

    Examples
    --------
    >>> time = pd.date_range("2023-02-01", periods=32, freq="h", tz="UTC")
    >>> lat = np.interp(range(32), [14, 16], [51.12, 50.97])
    >>> lon = np.interp(range(32), [14, 16], [1.33, 1.85])
    >>> found = trips(pd.DataFrame({"mmsi": 1, "time": time, "lat": lat, "lon": lon}))
    >>> found[["from_country", "to_country", "distance_nm"]].round().values.tolist()
    [['GB', 'FR', 22.0]]
    """
    from shipcalc._core.compiled import SPEED_MARGIN

    calls = port_calls(ais) if calls is None else calls
    ais = accept(ais, only=READ)
    fixes = Fixes.of(ais)
    tracks = Tracks(ais, fixes.by_hull(ais))
    require_columns("calls", calls, ("mmsi", "start", "end"))
    if calls[["mmsi", "start", "end"]].isna().any(axis=None):
        raise ValueError("every row of calls needs its mmsi, start and end")
    calls = calls.assign(mmsi=ship_keys(calls)).sort_values(["mmsi", "start", "end"])
    ship, ships = calls["mmsi"].factorize()
    arrived_us, left_us = microseconds(calls["start"]), microseconds(calls["end"])
    origin = np.flatnonzero(ship[1:] == ship[:-1])
    start_us, end_us = left_us[origin], arrived_us[origin + 1]
    wrong = np.append(origin[end_us < start_us], np.flatnonzero(left_us < arrived_us))
    if len(wrong):
        mmsi, start = calls[["mmsi", "start"]].iloc[wrong[0]]
        raise ValueError(
            f"the call of {mmsi} at {start} ends before it starts or overlaps the next one"
        )

    found = pd.DataFrame(
        {
            "mmsi": pick(calls, "mmsi", origin),
            "start": pick(calls, "end", origin),
            "end": pick(calls, "start", origin + 1),
            "duration_h": (end_us - start_us) / HOUR_US,
        }
    )
    for side, rows in (("from", origin), ("to", origin + 1)):
        for name in ("port", "country"):
            unknown = pd.array([None] * len(rows), "str")
            found[f"{side}_{name}"] = pick(calls, name, rows) if name in calls else unknown

    heard = pd.Index(pick(ais, "mmsi", fixes.row[fixes.is_first]))
    number = heard.get_indexer(pd.Index(ships))[ship[origin]]
    key = sort_key(fixes.ship_number, fixes.time_us)
    first = key.searchsorted(sort_key(number, start_us))
    last = key.searchsorted(sort_key(number, end_us), side="right") - 1
    found["distance_nm"] = reduce_between(np.add, fixes.step_nm, first, last)
    tracked_h = reduce_between(np.add, fixes.step_h, first, last)
    found["mean_speed_kn"] = found["distance_nm"] / tracked_h
    draught_m = pd.Series(numbers(ais, "draught_m"))
    found["draught_m"] = draught_m.groupby(locate(ais, found)).median().reindex(found.index)
    found["longest_gap_h"] = reduce_between(np.maximum, fixes.step_h, first, last)

    spare_h = spare_before_h(ais)[fixes.row]
    found["may_hide_call"] = ~(reduce_between(np.maximum, spare_h, first, last) == 0)
    found["heard_h"] = tracks.heard_h(first, last)
    found["filled_h"] = found["duration_h"] - found["heard_h"]

    limit_kn = np.maximum(FAST_SHIP_KN, SPEED_MARGIN * top_speeds_kn(tracks))
    changes_hull = reduce_between(np.logical_or, tracks.fixes.is_first, first, last) > 0
    no_trips = {
        "faster than the ship": _too_fast(fixes, limit_kn, first, last),
        "two hulls on one MMSI": changes_hull,
    }
    return leave_out(found, no_trips).reset_index(drop=True)


def _too_fast(fixes: Fixes, limit_kn: Floats, first: Rows, last: Rows) -> Flags:
    """Flag the trips that beat the limit as a whole, or in one step despite a late message."""
    excess_nm = fixes.step_nm - limit_kn * fixes.step_h
    leaps = reduce_between(np.maximum, excess_nm - limit_kn * RELAY_SLACK_H, first, last) > 0
    return leaps | (reduce_between(np.add, excess_nm, first, last) > 0)
