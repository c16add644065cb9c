"""One fix for every hour."""

import numpy as np
import pandas as pd

from shipcalc import geography
from shipcalc._core.checks import as_limit, numbers
from shipcalc._core.constants import HOUR_US
from shipcalc._core.left_out import with_left_out
from shipcalc.ais._fixes import Fixes, accept, changes

# What a filled row takes from the fix before it.
CARRIED = ("mmsi", "imo", "name", "call_sign", "ship_type", "length_m", "beam_m")


def fill_hourly(ais: pd.DataFrame, *, max_gap_h: float = 72) -> pd.DataFrame:
    """Return one row for each ship and clock hour, filling empty hours along the great circle.

    This follows section 2 of the emissions paper. An hour with fixes keeps its first, at its own
    time. An empty hour gets a row on the hour, placed as if the ship had crossed the gap at a
    constant speed. The great circle takes no notice of land.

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
        A filled row has the speed and course of the gap, and the ship's particulars; heading,
        status and any columns of your own are missing. In every row, a missing draught is the
        last one reported, and a missing speed is that towards the next hour's fix.
        `shipcalc.left_out` gives the later fixes of each hour.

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
    ais = accept(ais)
    fixes = Fixes.of(ais)
    hour = fixes.time_us // HOUR_US
    opens_hour = fixes.is_first | changes(hour)
    empty_hours = np.maximum(np.roll(hour, -1) - hour - 1, 0)
    empty_hours[~(np.roll(fixes.step_h, -1) <= max_gap_h)] = 0

    # Each fix gives its own row, if it opens an hour, then a row for each empty hour after it.
    count = opens_hour + empty_hours
    source = np.repeat(np.arange(len(fixes)), count)
    hours_on = np.arange(len(source)) - (np.cumsum(count) - count - ~opens_hour)[source]
    filled = hours_on > 0
    rows, before = fixes.row[source], source[filled]
    time_us = (hour[before] + hours_on[filled]) * HOUR_US

    lat, lon = numbers(ais, "lat"), numbers(ais, "lon")
    start, end = fixes.row[before], fixes.row[before + 1]
    speed_kn = fixes.apart_nm(before, before + 1) / fixes.step_h[before + 1]
    course_deg = geography.bearing_deg(lat[start], lon[start], lat[end], lon[end])
    sailed_nm = speed_kn * ((time_us - fixes.time_us[before]) / HOUR_US)
    new_lat, new_lon = geography.destination(lat[start], lon[start], course_deg, sailed_nm)
    made = {"lat": new_lat, "lon": new_lon, "sog_kn": speed_kn}
    if "cog_deg" in ais:
        course_deg = geography.bearing_deg(new_lat, new_lon, lat[end], lon[end])
        made["cog_deg"] = np.where(speed_kn > 0, course_deg, np.nan)

    columns = {}
    observed = np.where(filled, -1, rows)
    for name in dict.fromkeys([*ais.columns, "sog_kn", "filled"]):
        if name in made:
            values = numbers(ais, name)[rows]
            values[filled] = made[name]
        elif name == "time":
            values = ais["time"].array.take(rows)
            on_the_hour = pd.DatetimeIndex(time_us.view("datetime64[us]"), tz="UTC")
            values[filled] = on_the_hour.tz_convert(ais["time"].dt.tz) if len(before) else []
        elif name == "draught_m":
            draught_m = pd.Series(numbers(ais, name)[fixes.row])
            values = np.asarray(draught_m.groupby(fixes.ship).ffill(), np.float64)[source]
        elif name == "filled":
            values = filled | (numbers(ais, name)[rows] == 1)
        elif name in CARRIED:
            values = ais[name].array.take(rows)
        else:
            values = _nullable(ais[name]).array.take(observed, allow_fill=True)
        columns[name] = values

    unknown = np.isnan(columns["sog_kn"])
    if unknown.any():
        kept = fixes[opens_hour]
        behind_kn = np.where(kept.step_h <= max(max_gap_h, 2), kept.step_kn, np.nan)
        ahead_kn = np.roll(behind_kn, -1)
        implied_kn = np.where(np.isnan(ahead_kn), behind_kn, ahead_kn)
        columns["sog_kn"][unknown & ~filled] = implied_kn[unknown[~filled]]

    dropped = ais.take(fixes.row[~opens_hour]).assign(reason="not the first of its hour")
    return with_left_out(pd.DataFrame(columns, copy=False), dropped)


def _nullable(column: pd.Series) -> pd.Series:
    """Let whole numbers and flags be missing, so that a column's type does not depend on gaps."""
    return column.convert_dtypes() if column.dtype.kind in "iub" else column
