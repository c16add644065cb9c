"""Find anchorages in AIS data, as section 3 of Merkel, Kalantari and Mubder does."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc import geography
from shipcalc._core.accepting import as_fixes, microseconds, sort_key
from shipcalc._core.checks import as_limit, numbers
from shipcalc._core.left_out import leave_out, left_out, with_left_out
from shipcalc.ais import steps

HOUR = np.timedelta64(1, "h")
_MEASURES = ["speed_kn", "speed_24h_kn", "observed_h", "draught_m", "imo"]
# Of a longer silence between two fixes, only this much counts as seen.
_LONGEST_STEP_H = 1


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
        :func:`shipcalc.left_out` returns the anchorages that are too short, and the fixes that
        lack a ship, time or position.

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
    radius_nm, max_gap_h = as_limit("radius_nm", radius_nm), as_limit("max_gap_h", max_gap_h)
    min_duration_h = as_limit("min_duration_h", min_duration_h)
    under_way_kn = as_limit("under_way_kn", under_way_kn)
    fixes = in_order(ais)
    mmsi, time = fixes["mmsi"].to_numpy(), fixes["time"].dt.tz_localize(None).to_numpy()
    spans = _spans(fixes, radius_nm, max_gap_h)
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
    speed = numbers(fixes, "sog_kn", at_least=0)
    if np.isnan(speed).any():
        speed = np.where(np.isnan(speed), steps(fixes)["speed_kn"], speed)
    silence_h = np.append(silence_before_h(fixes), np.nan)
    unheard = {"unheard_before_h": silence_h[first], "unheard_after_h": silence_h[last + 1]}
    longest_h = found["anchor_h"] + silence_h[first] + silence_h[last + 1]
    glimpsed = (speed[first] < under_way_kn) & ~(longest_h < max(min_duration_h, _LONGEST_STEP_H))
    reason = np.where(glimpsed, "heard too briefly to time", f"shorter than {min_duration_h:g} h")
    first, last = first[long_enough], last[long_enough]

    reported = pd.DataFrame({name: numbers(fixes, name) for name in ("draught_m", "imo")})
    latest = reported.where(reported > 0).groupby(mmsi).ffill().to_numpy()
    measures = []
    for begin, end, ship in zip(first, last, np.searchsorted(mmsi, mmsi[first]), strict=True):
        day = slice(ship + np.searchsorted(time[ship:begin], time[begin] - 24 * HOUR), begin)
        approach = _approach((time[begin] - time[day]) / HOUR, speed[day], under_way_kn)
        measures.append([*approach, *latest[end]])
    measured = pd.DataFrame(measures, columns=_MEASURES, dtype=float).astype({"imo": "Int64"})
    kept = found[long_enough].reset_index(drop=True).join(measured)
    kept = kept.assign(**{name: silence[long_enough] for name, silence in unheard.items()})
    dropped = found.assign(reason=reason)[~long_enough]
    if len(unusable := left_out(fixes)):
        dropped = pd.concat([dropped, unusable.rename(columns={"time": "start"})])
    return with_left_out(kept, dropped.reset_index(drop=True))


def in_order(ais: pd.DataFrame) -> pd.DataFrame:
    """The usable fixes by ship and time, with the others left out."""
    required = ["mmsi", "time", "lat", "lon"]
    fixes = as_fixes(ais, [*required, "status"])
    fixes = fixes.filter([*required, "status", "sog_kn", "draught_m", "imo"])
    fixes = leave_out(fixes, {f"fix with no {name}": fixes[name].isna() for name in required})
    usable = fixes.astype({"mmsi": "int64", "status": "str"})
    usable = usable.assign(time=usable["time"].dt.as_unit("us"))
    usable = usable.sort_values(["mmsi", "time"], kind="stable", ignore_index=True)
    return with_left_out(usable, left_out(fixes)[[*required, "reason"]])


def hours(durations: pd.Series) -> NDArray[np.float64]:
    """Durations as numbers of hours."""
    return durations.to_numpy("timedelta64[us]") / HOUR


def silence_before_h(fixes: pd.DataFrame) -> NDArray[np.float64]:
    """Hours since the ship's previous fix, for fixes in order; missing at her first."""
    return np.where(fixes["mmsi"].diff() == 0, hours(fixes["time"].diff()), np.nan)


def rows_until(fixes: pd.DataFrame, mmsi: pd.Series, time: pd.Series) -> NDArray[np.intp]:
    """The row of each ship's last fix at or before a time, for fixes in order."""
    known = sort_key(fixes["mmsi"], microseconds(fixes["time"]))
    return known.searchsorted(sort_key(mmsi, microseconds(time)), side="right") - 1


def _spans(fixes: pd.DataFrame, radius_nm: float, max_gap_h: float) -> Iterator[tuple[int, int]]:
    """The rows of the first and the last fix of each anchorage."""
    lat, lon = numbers(fixes, "lat"), numbers(fixes, "lon")
    breaks = np.append(np.flatnonzero(~(silence_before_h(fixes) <= max_gap_h)), len(fixes))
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
    steps_h = np.minimum(-np.diff(hours_before), _LONGEST_STEP_H)
    over_12, over_24 = (speed_kn[own].mean() if own.any() else np.nan for own in (recent, moving))
    return over_12, over_24, steps_h[recent[:-1] & recent[1:]].sum()
