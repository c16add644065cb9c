"""Find anchorages in AIS data, as section 3 of Merkel, Kalantari and Mubder does."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc import geography
from shipcalc._core.accepting import as_fixes, microseconds, sort_key
from shipcalc._core.checks import as_limit, numbers
from shipcalc._core.constants import HOUR_US
from shipcalc._core.hearing import VOUCHED_H, heard_before_us, is_filled
from shipcalc._core.left_out import leave_out, left_out, with_left_out
from shipcalc._core.matching import hull_numbers
from shipcalc.ais import checked_status, locate, steps, stops

HOUR = np.timedelta64(1, "h")
_MEASURES = ["speed_kn", "speed_24h_kn", "observed_h", "draught_m", "imo"]
_DRIFTING_KN = 1.5  # A ship that swings at anchor may report a little over a knot.


def anchorages(
    ais: pd.DataFrame,
    *,
    radius_nm: float = 1,
    min_duration_h: float = 0.5,
    max_gap_h: float = 24,
    under_way_kn: float = 1,
) -> pd.DataFrame:
    """Find each time that a ship lay at anchor, and how fast she came there.

    An anchorage begins at a fix with the status "at anchor". It lasts for as long as the ship
    stays near that position, whatever her status says. Other ships never affect the result.

    The status is checked against how she moves. She must be heard at rest, and a silence belongs
    to the anchorage only if she is at rest before and after it. A ship that lies by a quay on
    one heading for six hours is not at anchor, and one that swings round offshore is not moored.

    Parameters
    ----------
    ais : DataFrame
        Fixes in any order, with ``mmsi time lat lon status``, and if possible ``sog_kn``,
        ``draught_m`` and ``imo``. Clean them first: one stray position ends an anchorage.
    radius_nm : float
        How far the ship may move, nautical miles.
    min_duration_h : float
        Shorter anchorages are left out. They come from ships that steam on without changing
        their status. The paper states no minimum.
    max_gap_h : float
        A longer silence ends the anchorage, as the ship may have been away and come back.
    under_way_kn : float
        Slower fixes do not count towards the mean speeds, so that a stay in the last port does
        not lower them. 0 counts every fix.

    Returns
    -------
    DataFrame
        ``mmsi start end anchor_h lat lon``; the mean speed over ground of the fixes in the 12 and
        24 hours before, ``speed_kn`` and ``speed_24h_kn``; ``observed_h``, for how many of those
        12 hours she was heard under way; and the last ``draught_m`` and ``imo`` that she reported
        by the end of the anchorage. Where a fix has no speed, it comes from the positions.
        She may have lain there longer, by the silences ``unheard_before_h`` and
        ``unheard_after_h``. These are missing where her track begins or ends at anchor.
        ``heard_h`` is the part of ``anchor_h`` that fixes vouch for, and ``filled_h`` the rest.
        :func:`shipcalc.left_out` returns the anchorages that are too short or in which she was
        never at rest, and the fixes that lack a ship, time or position.

    References
    ----------
    Merkel, Kalantari and Mubder, Maritime Transport Research, Section 3.

    Examples
    --------
    >>> import pandas as pd
    >>> from shipcalc import arrival
    >>> ais = pd.DataFrame({
    ...     "mmsi": 265000001, "time": pd.date_range("2019-03-01", periods=6, freq="h", tz="UTC"),
    ...     "lat": [57.0, 57.2, 57.4, 57.4, 57.4, 57.6], "lon": 11.5,
    ...     "sog_kn": [12, 11, 0, 0, 0, 9],
    ...     "status": ["under way"] * 2 + ["at anchor"] * 3 + ["under way"],
    ... })
    >>> arrival.anchorages(ais)[["anchor_h", "speed_kn"]]
       anchor_h  speed_kn
    0       2.0      11.5
    """
    return find_anchorages(in_order(ais), radius_nm, min_duration_h, max_gap_h, under_way_kn)


def find_anchorages(
    fixes: pd.DataFrame,
    radius_nm: float = 1,
    min_duration_h: float = 0.5,
    max_gap_h: float = 24,
    under_way_kn: float = 1,
) -> pd.DataFrame:
    """Do the work of :func:`anchorages`, on fixes that are `in_order`."""
    radius_nm, max_gap_h = as_limit("radius_nm", radius_nm), as_limit("max_gap_h", max_gap_h)
    min_duration_h = as_limit("min_duration_h", min_duration_h)
    under_way_kn = as_limit("under_way_kn", under_way_kn)
    mmsi, time = fixes["mmsi"].to_numpy(), fixes["time"].dt.tz_localize(None).to_numpy()
    speed = numbers(fixes, "sog_kn", at_least=0)
    at_rest = _at_rest(fixes, speed)
    if np.isnan(speed).any():
        speed = np.where(np.isnan(speed), steps(fixes)["speed_kn"], speed)
    spans = _spans(fixes, at_rest, radius_nm, max_gap_h)
    first, last = np.array(list(spans), dtype=int).reshape(-1, 2).T
    found = pd.DataFrame(
        {
            "mmsi": mmsi[first],
            "start": fixes["time"].array[first],
            "end": fixes["time"].array[last],
            "anchor_h": (time[last] - time[first]) / HOUR,
            "lat": numbers(fixes, "lat")[first],
            "lon": numbers(fixes, "lon")[first],
        }
    )
    long_enough = found["anchor_h"].to_numpy() >= min_duration_h
    rests_so_far = np.append(0, np.cumsum(at_rest & ~is_filled(fixes)))
    is_wait = long_enough & (rests_so_far[last + 1] > rests_so_far[first])
    silence_h = np.append(silence_before_h(fixes), np.nan)
    unheard = {"unheard_before_h": silence_h[first], "unheard_after_h": silence_h[last + 1]}
    longest_h = found["anchor_h"] + silence_h[first] + silence_h[last + 1]
    glimpsed = (speed[first] < under_way_kn) & ~(longest_h < max(min_duration_h, VOUCHED_H))
    reason = np.where(glimpsed, "heard too briefly to time", f"shorter than {min_duration_h:g} h")
    reason = np.where(long_enough, "never heard at rest", reason)
    first, last = first[is_wait], last[is_wait]

    reported = pd.DataFrame({name: numbers(fixes, name) for name in ("draught_m", "imo")})
    latest = reported.where(reported > 0).groupby(mmsi).ffill().to_numpy()
    measures = []
    for begin, end, ship in zip(first, last, np.searchsorted(mmsi, mmsi[first]), strict=True):
        day = slice(ship + np.searchsorted(time[ship:begin], time[begin] - 24 * HOUR), begin)
        approach = _approach((time[begin] - time[day]) / HOUR, speed[day], under_way_kn)
        measures.append([*approach, *latest[end]])
    measured = pd.DataFrame(measures, columns=_MEASURES, dtype=float).astype({"imo": "Int64"})
    kept = found[is_wait].reset_index(drop=True).join(measured)
    kept = kept.assign(**{name: silence[is_wait] for name, silence in unheard.items()})
    kept["heard_h"] = heard_h(fixes, first, last)
    kept["filled_h"] = kept["anchor_h"] - kept["heard_h"]
    dropped = found.assign(reason=reason)[~is_wait]
    if len(unusable := left_out(fixes)):
        dropped = pd.concat([dropped, unusable.rename(columns={"time": "start"})])
    return with_left_out(kept, dropped.reset_index(drop=True))


def in_order(ais: pd.DataFrame) -> pd.DataFrame:
    """The usable fixes by ship and time, with their status checked and the others left out."""
    required = ["mmsi", "time", "lat", "lon"]
    fixes = as_fixes(ais, [*required, "status"])
    fixes = fixes.filter(
        [*required, "status", "sog_kn", "heading_deg", "draught_m", "imo", "filled"]
    )
    fixes = leave_out(fixes, {f"fix with no {name}": fixes[name].isna() for name in required})
    usable = fixes.astype({"mmsi": "int64", "status": "str"})
    usable = usable.assign(time=usable["time"].dt.as_unit("us"))
    usable = usable.sort_values(["mmsi", "time"], kind="stable", ignore_index=True)
    usable["status"] = checked_status(usable)
    usable["begins_hull"] = (usable["mmsi"].diff() != 0) | (
        np.diff(hull_numbers(usable), prepend=0) != 0
    )
    return with_left_out(usable, left_out(fixes)[[*required, "reason"]])


def hours(durations: pd.Series) -> NDArray[np.float64]:
    """Durations as numbers of hours."""
    return durations.to_numpy("timedelta64[us]") / HOUR


def silence_before_h(fixes: pd.DataFrame) -> NDArray[np.float64]:
    """Hours since the ship's previous fix, for fixes in order; missing at her first."""
    return np.where(fixes["begins_hull"], np.nan, hours(fixes["time"].diff()))


def heard_h(fixes: pd.DataFrame, first: NDArray, last: NDArray) -> NDArray[np.float64]:
    """The time heard between pairs of a ship's fixes, for fixes in order."""
    begins = fixes["begins_hull"].to_numpy()
    ends = np.array([first, last])
    ends_us = heard_before_us(begins, microseconds(fixes["time"]), is_filled(fixes), ends)
    return (ends_us[1] - ends_us[0]) / HOUR_US


def rows_until(fixes: pd.DataFrame, mmsi: pd.Series, time: pd.Series) -> NDArray[np.intp]:
    """The row of each ship's last fix at or before a time, for fixes in order."""
    known = sort_key(fixes["mmsi"], microseconds(fixes["time"]))
    return known.searchsorted(sort_key(mmsi, microseconds(time)), side="right") - 1


def _at_rest(fixes: pd.DataFrame, speed_kn: NDArray) -> NDArray[np.bool_]:
    """Flag the fixes that report rest, or that the positions put in a stop."""
    at_rest = speed_kn <= _DRIFTING_KN
    in_doubt = ~at_rest & (np.isnan(speed_kn) | (fixes["status"] == "at anchor"))
    if in_doubt.any():
        theirs = fixes[fixes["mmsi"].isin(fixes["mmsi"][in_doubt].unique())]
        heard_stops = stops(theirs, min_duration_h=0).query("not inferred")
        at_rest[theirs.index] |= locate(theirs, heard_stops) >= 0
    return at_rest


def _spans(
    fixes: pd.DataFrame, at_rest: NDArray, radius_nm: float, max_gap_h: float
) -> Iterator[tuple[int, int]]:
    """The rows of the first and the last fix of each anchorage."""
    lat, lon, silence_h = numbers(fixes, "lat"), numbers(fixes, "lon"), silence_before_h(fixes)
    may_have_left = (silence_h > VOUCHED_H) & ~(at_rest & np.roll(at_rest, 1))
    breaks = np.append(np.flatnonzero(may_have_left | ~(silence_h <= max_gap_h)), len(fixes))
    anchored = np.flatnonzero(fixes["status"] == "at anchor")
    upcoming = 0
    while upcoming < len(anchored):
        first = anchored[upcoming]
        limit = breaks[np.searchsorted(breaks, first, side="right")]
        # Looking ahead in blocks that double keeps the work in proportion to the stay.
        beyond, block = first + 1, 256
        while beyond < limit:
            ahead = slice(beyond, min(beyond + block, limit))
            away_nm = geography.distance_nm(lat[first], lon[first], lat[ahead], lon[ahead])
            away = np.asarray(away_nm) > radius_nm
            if away.any():
                beyond += away.argmax()
                break
            beyond, block = ahead.stop, 2 * block
        yield first, beyond - 1
        upcoming = int(np.searchsorted(anchored, beyond))


def _approach(
    hours_before: NDArray, speed_kn: NDArray, under_way_kn: float
) -> tuple[float, float, float]:
    """Mean speed over the last 12 and 24 hours, and the hours heard under way in the 12."""
    moving = speed_kn >= under_way_kn
    recent = moving & (hours_before <= 12)
    steps_h = np.minimum(-np.diff(hours_before), VOUCHED_H)
    over_12, over_24 = (speed_kn[own].mean() if own.any() else np.nan for own in (recent, moving))
    return over_12, over_24, steps_h[recent[:-1] & recent[1:]].sum()
