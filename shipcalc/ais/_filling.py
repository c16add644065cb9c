"""One fix for every hour, as the emissions paper fills a track."""

import numpy as np
import pandas as pd

from shipcalc import geography
from shipcalc._core.checks import as_limit, numbers
from shipcalc._core.constants import HOUR_US
from shipcalc._core.hearing import ACROSS_LAND
from shipcalc._core.left_out import with_left_out
from shipcalc._core.vectors import Floats, Rows
from shipcalc.ais._filled_rows import check_size, with_filled_rows
from shipcalc.ais._fixes import accept, changes
from shipcalc.ais._instruments import warn_of
from shipcalc.ais._refuting import UNDER_WAY_KN
from shipcalc.ais._stays import Tracks

_FEWEST_HOURS = 6  # A ship's hours are judged by their first fixes only if she has this many.


def fill_hourly(ais: pd.DataFrame, *, max_gap_h: float = 72) -> pd.DataFrame:
    """Return one row for each ship and clock hour, filling empty hours along the great circle.

    This follows section 2 of the emissions paper. An hour with fixes keeps its first, at its own
    time. An empty hour gets a row on the hour, placed as if the ship had crossed the gap at a
    constant speed. The great circle takes no notice of land, nor of what the ship can have done
    meanwhile. Unless you are replicating the paper, use :func:`fill_gaps`.

    Parameters
    ----------
    ais : DataFrame
        Clean fixes, with ``mmsi time lat lon``.
    max_gap_h : float
        The longest gap to fill, in hours. Longer ones stay empty. The paper fills every gap,
        which is ``numpy.inf``.

    Returns
    -------
    DataFrame
        The columns of `ais`, with ``sog_kn`` and the flag ``filled``, sorted by ship and time.
        ``filled_as`` is "great circle" in a filled row, or "across land" if that line is.
        A filled row has the speed and course of the gap, and the ship's particulars; heading,
        status and any columns of your own are missing. In every row, a missing draught is the
        last one reported, and a missing speed is that towards the next hour's fix.
        `shipcalc.left_out` gives the later fixes of each hour.

    Raises
    ------
    ValueError
        If there would be over five million filled rows, and over ten for each fix.

    Warns
    -----
    TrackWarning
        If the first fixes of a ship's hours are unlike the rest, as with a ferry's timetable.

    References
    ----------
    "Improving Maritime Shipping Emissions Estimates Using Machine Learning" (2024), section 2.

    Examples
    --------
    >>> time = pd.to_datetime(["2023-02-01 00:00", "2023-02-01 02:00"], utc=True)
    >>> ais = pd.DataFrame({"mmsi": 1, "time": time, "lat": [0, 0.4], "lon": -30})
    >>> fill_hourly(ais)[["lat", "sog_kn", "filled"]].round(1)
       lat  sog_kn  filled
    0  0.0    12.0   False
    1  0.2    12.0    True
    2  0.4    12.0   False
    """
    max_gap_h = as_limit("max_gap_h", max_gap_h)
    tracks = Tracks.of(accept(ais))
    fixes = tracks.fixes
    hour = fixes.time_us // HOUR_US
    opens_hour = fixes.is_first | changes(hour)
    empty_hours = np.maximum(np.roll(hour, -1) - hour - 1, 0)
    empty_hours[~(np.roll(fixes.step_h, -1) <= max_gap_h)] = 0
    check_size(empty_hours, len(fixes))

    start = np.flatnonzero(empty_hours)
    count, ends = empty_hours[start], np.array([start, start + 1])
    lat, lon = (numbers(tracks.table, name)[fixes.row[ends]] for name in ("lat", "lon"))
    gap = np.arange(len(start)).repeat(count)
    hours_on = 1 + np.arange(len(gap)) - (np.cumsum(count) - count)[gap]
    time_us = (hour[start][gap] + hours_on) * HOUR_US
    speed_kn = _speeds_kn(tracks, *ends)[gap]
    course_deg = np.asarray(geography.bearing_deg(lat[0], lon[0], lat[1], lon[1]))[gap]
    sailed_nm = speed_kn * ((time_us - fixes.time_us[start][gap]) / HOUR_US)
    new_lat, new_lon = geography.destination(lat[0][gap], lon[0][gap], course_deg, sailed_nm)
    made = {"time": time_us, "lat": new_lat, "lon": new_lon, "sog_kn": speed_kn}
    if "cog_deg" in ais:
        onward_deg = geography.bearing_deg(new_lat, new_lon, lat[1][gap], lon[1][gap])
        made["cog_deg"] = np.where(speed_kn > 0, onward_deg, np.nan)
    crosses = np.asarray(geography.crosses_land(lat[0], lon[0], lat[1], lon[1]))
    ways = pd.Index(["great circle", ACROSS_LAND])
    made["filled_as"] = pd.Categorical.from_codes(crosses[gap].astype(np.int8), ways)

    sog_kn, opening = tracks.numbers("sog_kn"), np.flatnonzero(opens_hour)
    _warn_if_unlike(tracks, sog_kn, opening)
    unknown = np.flatnonzero(np.isnan(sog_kn[opening]))
    for side in (1, -1):  # towards the next hour's fix, or else from the one before
        at, other = opening[unknown], opening.take(unknown + side, mode="clip")
        hours = fixes.apart_h(at, other)
        tells = (fixes.ship[at] == fixes.ship[other]) & (hours > 0) & (hours <= max(max_gap_h, 2))
        sog_kn[at[tells]] = _speeds_kn(tracks, at[tells], other[tells])
        unknown = unknown[~tells]

    hourly = with_filled_rows(tracks, opens_hour, empty_hours, made, sog_kn)
    dropped = tracks.table.take(fixes.row[~opens_hour]).assign(reason="not the first of its hour")
    return with_left_out(hourly, dropped)


def _speeds_kn(tracks: Tracks, one: Rows, other: Rows) -> Floats:
    """The mean speed between pairs of fixes, without the cost of every fix's unit vector."""
    rows = tracks.fixes.row[[one, other]]
    lat, lon = (numbers(tracks.table, name)[rows] for name in ("lat", "lon"))
    distance_nm = np.asarray(geography.distance_nm(lat[0], lon[0], lat[1], lon[1]))
    return distance_nm / tracks.fixes.apart_h(one, other)


def _warn_if_unlike(tracks: Tracks, sog_kn: Floats, opening: Rows) -> None:
    """Warn of the ships whose mean speed on the hour is under half or over twice the true one."""
    if len(opening) == len(sog_kn):
        return
    minutes = np.nan_to_num(np.roll(tracks.fixes.step_h, -1).clip(0, 1 / 4) * 60 + 0 * sog_kn)
    heard_min = np.add.reduceat(minutes, opening)
    mean_kn = np.add.reduceat(minutes * np.nan_to_num(sog_kn), opening) / heard_min.clip(1)
    is_whole = (heard_min >= 45) & ~np.isnan(sog_kn[opening])
    ship = tracks.fixes.ship_number[opening][is_whole]
    first, true = (np.bincount(ship, kn[is_whole]) for kn in (sog_kn[opening], mean_kn))
    hours = np.bincount(ship)
    is_unlike = np.maximum(first, true) > np.maximum(
        2 * np.minimum(first, true), UNDER_WAY_KN * hours
    )
    if len(ships := np.flatnonzero(is_unlike & (hours >= _FEWEST_HOURS))):
        mmsi = tracks.pick("mmsi", np.flatnonzero(tracks.fixes.is_first)[ships])
        what = "the first fix of each hour misses her mean speed by far. fill_gaps keeps every fix"
        warn_of(pd.Series(mmsi), what)
