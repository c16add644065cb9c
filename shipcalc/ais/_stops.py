"""Where and when ships stood still."""

import numpy as np
import pandas as pd

from shipcalc import geography
from shipcalc._core.checks import as_limit, numbers
from shipcalc._core.left_out import with_left_out
from shipcalc._core.vectors import Flags, Floats, Rows, position
from shipcalc.ais._fixes import Fixes, accept, pick, reduce_between, runs
from shipcalc.ais._refuting import SILENCE_H, WINDOW_H, refuted_speeds

SWING_NM = 0.5  # Between two fixes of a stop, a ship may swing this far.
HELD_FAST_KN = 0.15  # Drifting ships report more than this.


def stops(
    ais: pd.DataFrame,
    *,
    min_duration_h: float = 1,
    max_speed_kn: float = 1,
    radius_nm: float | None = None,
    max_gap_h: float = 72,
) -> pd.DataFrame:
    """Find the periods in which ships stood still, by speed or by radius.

    Parameters
    ----------
    ais : DataFrame
        Clean fixes, with ``mmsi time lat lon`` and, if known, ``sog_kn``.
    min_duration_h : float
        The shortest stop, in hours from its first fix to its last.
    max_speed_kn : float
        A stop is a run of fixes no faster than this. Where ``sog_kn`` is missing or the positions
        refute it, the speed comes from the positions, over at least ten minutes. One faster
        reading, or a few minutes of them, does not end a stop if the ship stays within a quarter
        of a mile. Two slow fixes are in different stops if the ship moved between them by more
        than half a mile plus this speed for up to three hours, or by more than a mile if both
        report 0.1 kn or less.
    radius_nm : float, optional
        Find stops by radius instead: a stop lasts while each fix is within this distance of the
        mean of those before it. This ignores speed, and suits a ship that swings at anchor.
    max_gap_h : float
        A longer silence ends a stop, since the ship may have left and come back.

    Returns
    -------
    DataFrame
        ``mmsi start end duration_h lat lon``, sorted by ship and start. The position is the mean
        on the globe, so it holds at the date line.

    Examples
    --------
    >>> time = pd.date_range("2023-02-01", periods=6, freq="h", tz="UTC")
    >>> ais = pd.DataFrame({"mmsi": 1, "time": time, "lat": [0, 0.2, 0.2, 0.2, 0.2, 0.4], "lon": 5})
    >>> stops(ais, min_duration_h=2)[["duration_h", "lat", "lon"]].round(2)
       duration_h  lat  lon
    0         3.0  0.2  5.0
    """
    ais = accept(ais, only=["sog_kn"])
    fixes, sog_kn = Fixes.of(ais), numbers(ais, "sog_kn")
    first, last = _find(fixes, sog_kn, min_duration_h, max_speed_kn, radius_nm, max_gap_h)
    return _describe(ais, fixes, first, last)


def port_calls(
    ais: pd.DataFrame,
    *,
    min_duration_h: float = 12,
    max_speed_kn: float = 1,
    radius_nm: float | None = None,
    max_gap_h: float = 72,
    max_coast_nm: float = 200,
    max_port_nm: float | None = None,
    merge_nm: float | None = None,
) -> pd.DataFrame:
    """Find the stops that count as port calls, and name the nearest port to each.

    The defaults are those of footnote 6 of the emissions paper: at most 1 kn for at least 12 h,
    within 200 nm of a coast. By that rule a wait at anchor is a call of its own.

    Parameters
    ----------
    ais : DataFrame
        Clean fixes, with ``mmsi time lat lon`` and, if known, ``sog_kn``.
    min_duration_h, max_speed_kn, radius_nm, max_gap_h : float
        As in `stops`.
    max_coast_nm : float
        The furthest out to sea that a call can be. Ports on rivers and lakes always count.
    max_port_nm : float, optional
        The furthest from a port that a call can be.
    merge_nm : float, optional
        Join successive calls if the ship sailed less than this between them, as from anchorage
        to berth. The joined call has the start of the first, and the end and place of the last.

    Returns
    -------
    DataFrame
        The columns of `stops`, and ``port country port_distance_nm coast_distance_nm``.
        `shipcalc.left_out` gives the stops that were too far from a coast or port.

    References
    ----------
    "Improving Maritime Shipping Emissions Estimates Using Machine Learning" (2024), footnote 6.

    Examples
    --------
    >>> time = pd.date_range("2023-02-01", periods=24, freq="h", tz="UTC")
    >>> ais = pd.DataFrame({"mmsi": 1, "time": time, "lat": -20.31, "lon": 118.57})
    >>> port_calls(ais)[["port", "country", "duration_h"]].values.tolist()
    [['Port Hedland', 'AU', 23.0]]
    """
    max_coast_nm = as_limit("max_coast_nm", max_coast_nm)
    max_port_nm = np.inf if max_port_nm is None else as_limit("max_port_nm", max_port_nm)
    merge_nm = 0 if merge_nm is None else as_limit("merge_nm", merge_nm)
    ais = accept(ais, only=["sog_kn"])
    fixes, sog_kn = Fixes.of(ais), numbers(ais, "sog_kn")
    first, last = _find(fixes, sog_kn, min_duration_h, max_speed_kn, radius_nm, max_gap_h)
    found = _describe(ais, fixes, first, last)
    lat, lon = found["lat"].to_numpy(), found["lon"].to_numpy()
    found = found.join(geography.nearest_port(lat, lon))
    found["coast_distance_nm"] = geography.coast_distance_nm(lat, lon)

    at_sea = found["coast_distance_nm"].to_numpy() > max_coast_nm
    if at_sea.any():
        at_sea[at_sea] = ~geography.on_land(lat[at_sea], lon[at_sea])
    is_call = ~at_sea & (found["port_distance_nm"].to_numpy() <= max_port_nm)
    reason = np.where(at_sea, "far from a coast", "far from a port")
    dropped = found.assign(reason=reason)[~is_call]

    first, last = first[is_call], last[is_call]
    # The distance is NaN from one ship to the next, which never joins.
    sailed_nm = reduce_between(np.add, fixes.step_nm, last[:-1], first[1:])
    silence_h = reduce_between(np.maximum, fixes.step_h, last[:-1], first[1:])
    is_new = np.ones(len(first), bool)
    is_new[1:] = ~((sailed_nm < merge_nm) & (silence_h <= max_gap_h))
    opening, closing = runs(is_new)
    calls = found[is_call].take(closing).reset_index(drop=True)
    calls["start"] = pick(ais, "time", fixes.row[first[opening]])
    calls["duration_h"] = fixes.apart_h(first[opening], last[closing])
    return with_left_out(calls, dropped)


def _find(
    fixes: Fixes,
    table_sog_kn: Floats,
    min_duration_h: float,
    max_speed_kn: float,
    radius_nm: float | None,
    max_gap_h: float,
) -> tuple[Rows, Rows]:
    """Return the first and the last fix of every stop."""
    min_duration_h = as_limit("min_duration_h", min_duration_h)
    max_speed_kn = as_limit("max_speed_kn", max_speed_kn)
    is_break = ~(fixes.step_h <= as_limit("max_gap_h", max_gap_h))
    if radius_nm is None:
        sog_kn = table_sog_kn[fixes.row]
        slow = _is_slow(fixes, sog_kn, max_speed_kn)
        stayed = fixes.step_nm <= SWING_NM + max_speed_kn * np.minimum(fixes.step_h, SILENCE_H)
        # A ship that is held fast before and after did not drift there: she shifted unheard.
        held = sog_kn <= HELD_FAST_KN
        stayed &= ~(held & np.roll(held, 1) & (fixes.step_nm > 2 * SWING_NM))
        continues = slow & np.roll(slow, 1) & stayed & ~is_break
    else:
        from shipcalc._core.compiled import stays_within, world_now

        radius_nm = as_limit("radius_nm", radius_nm)
        continues = stays_within(
            world_now(), fixes.xyz, fixes.time_us, is_break, radius_nm, min_duration_h
        )
    # Most fixes are under way, so look only where a run of several begins or ends.
    is_continued = np.roll(continues, -1)
    first, last = (
        np.flatnonzero(is_continued & ~continues),
        np.flatnonzero(continues & ~is_continued),
    )
    long_enough = fixes.apart_h(first, last) >= min_duration_h
    return first[long_enough], last[long_enough]


def _is_slow(fixes: Fixes, sog_kn: Floats, max_speed_kn: float) -> Flags:
    """Flag the fixes at which the ship was slow, by her own word unless her positions refute it."""
    unknown = np.isnan(sog_kn) | refuted_speeds(fixes, sog_kn)
    slow = sog_kn <= max_speed_kn
    # Without a speed, she was slow if she was so either just before or just after.
    at = np.flatnonzero(unknown)
    sides = fixes.around(at, WINDOW_H)
    hours = np.minimum(fixes.apart_h(at, sides), SILENCE_H)
    slow[at] = ((hours > 0) & (fixes.apart_nm(at, sides) <= max_speed_kn * hours)).any(axis=0)
    # A brief reading above the limit, as when she swings at anchor, does not end her stay.
    at = np.flatnonzero(~slow & (fixes.step_nm < SWING_NM / 2))
    sides = fixes.around(at, WINDOW_H)
    slow[at] = (slow[sides] & (fixes.apart_nm(at, sides) < SWING_NM / 2)).all(axis=0)
    return slow


def _describe(ais: pd.DataFrame, fixes: Fixes, first: Rows, last: Rows) -> pd.DataFrame:
    """Return a row for each stop, from its first and last fix."""
    sums = [reduce_between(np.add, axis, first - 1, last) for axis in fixes.xyz]
    lat, lon = position(np.array(sums))
    return pd.DataFrame(
        {
            "mmsi": pick(ais, "mmsi", fixes.row[first]),
            "start": pick(ais, "time", fixes.row[first]),
            "end": pick(ais, "time", fixes.row[last]),
            "duration_h": fixes.apart_h(first, last),
            "lat": lat,
            "lon": lon,
        }
    )
