"""Filling each gap with what the ship can have done in it."""

import numpy as np
import pandas as pd

from shipcalc import geography
from shipcalc._core.accepting import sort_key
from shipcalc._core.checks import as_limit
from shipcalc._core.constants import HOUR_US
from shipcalc._core.hearing import LEFT_OPEN, VOUCHED_H, is_filled
from shipcalc._core.left_out import with_left_out
from shipcalc._core.vectors import Floats, Rows
from shipcalc.ais._filled_rows import BY_SEA, STAY_AND_PASSAGE, check_size, with_filled_rows
from shipcalc.ais._fixes import accept
from shipcalc.ais._gaps import IN_AND_OUT, PASSAGE, STAYED, find_gaps
from shipcalc.ais._refuting import WINDOW_H
from shipcalc.ais._stays import LONGEST_SILENT_STAY_H, Tracks


def fill_gaps(ais: pd.DataFrame, *, max_gap_h: float = LONGEST_SILENT_STAY_H) -> pd.DataFrame:
    """Keep every fix, and add a row for each unheard hour of the gaps that can be accounted for.

    Each of the :func:`gaps` is filled by its kind, and ``filled_as`` says how:

    - "stayed": she lies where she was.
    - "passage": she sails straight at a steady speed, or as a "passage round land" by sea.
    - "in and out of a port": she sails to the port at the speed heard, lies there, and returns.
      If she was heard at rest before or after, she lies at that spot instead.
    - "stay and passage": in an unknown gap with one end at rest, she lies there for as long as
      she can, and sails the distance at the speed heard. This is the least that she did.
    - "left open": any other gap gets no rows. So it is if she was under way at both ends with
      time to spare, or if she could not have sailed the way by sea. The fix before it has this
      word, and :func:`shipcalc.fuel.totals` does not count the time.

    Parameters
    ----------
    ais : DataFrame
        Clean fixes, with ``mmsi time lat lon``. Rows that were filled before are made afresh.
    max_gap_h : float
        The longest gap to fill, in hours.

    Returns
    -------
    DataFrame
        The columns of `ais`, with ``sog_kn``, the flag ``filled`` and ``filled_as``, sorted by
        ship and time. A filled row has a position, speed and course, and the ship's particulars;
        heading, status and any columns of your own are missing. In every row, a missing draught
        is the last one reported, and a missing speed comes from the positions around it.
        `shipcalc.left_out` gives the gaps left open, each with its reason.

    Raises
    ------
    ValueError
        If there would be over five million filled rows, and over ten for each fix.

    Examples
    --------
    A ship makes 12 kn. She is not heard for three hours, and later for a whole day.

    >>> time = pd.Timestamp("2023-02-01") + pd.to_timedelta([0, 3, 27], unit="h")
    >>> ais = pd.DataFrame({"mmsi": 1, "time": time, "lat": [0, 0.6, 0.8], "lon": -30})
    >>> fill_gaps(ais.assign(sog_kn=12))["filled_as"].tolist()
    ['', 'passage', 'passage', 'left open', '']
    """
    max_gap_h = as_limit("max_gap_h", max_gap_h)
    table = accept(ais).drop(columns="filled_as", errors="ignore")
    tracks = Tracks.of(table[~is_filled(table)] if "filled" in table else table)
    gaps = find_gaps(
        tracks, VOUCHED_H, max(max_gap_h, LONGEST_SILENT_STAY_H), route_up_to_h=max_gap_h
    )
    at_rest = gaps["rests_before"] | gaps["rests_after"]
    reasons = {
        f"longer than {max_gap_h:g} h": gaps["duration_h"] > max_gap_h,
        "no way that she could have sailed": ~gaps["is_possible"] & (gaps["kind"] != STAYED),
        "she may have been anywhere": ~gaps["kind"].isin([PASSAGE, IN_AND_OUT]) & ~at_rest,
    }
    gaps["reason"] = pd.array(np.select(list(reasons.values()), list(reasons), ""), "str")
    left_open, gaps = gaps[gaps["reason"] != ""], gaps[gaps["reason"] == ""].reset_index(drop=True)

    added = np.zeros(len(tracks.fixes), np.int64)
    added[gaps["first"]] = np.ceil(gaps["duration_h"]) - 1
    check_size(added, len(added))
    made = _hours_of(tracks, gaps, added[gaps["first"]])
    filled = with_filled_rows(tracks, np.ones(len(added), bool), added, made, _speeds_kn(tracks))
    before_open = left_open["first"] + (np.cumsum(added) - added)[left_open["first"]]
    filled.loc[before_open, "filled_as"] = LEFT_OPEN
    dropped = left_open.loc[:, :"may_hide_call"].assign(reason=left_open["reason"])
    return with_left_out(filled, dropped.reset_index(drop=True))


def _speeds_kn(tracks: Tracks) -> Floats:
    """Each fix's speed: as reported, or else towards a fix soon after, or from one soon before."""
    fixes, sog_kn = tracks.fixes, tracks.numbers("sog_kn")
    at = np.flatnonzero(np.isnan(sog_kn))
    sides = fixes.around(at, WINDOW_H)
    hours = fixes.apart_h(at, sides)
    before_kn, after_kn = fixes.apart_nm(at, sides) / np.where(hours > 0, hours, np.nan)
    is_better = (hours[1] > VOUCHED_H) & (hours[0] > 0) & (hours[0] <= VOUCHED_H)
    sog_kn[at] = np.where(is_better | np.isnan(after_kn), before_kn, after_kn)
    return sog_kn


def _corners(gaps: pd.DataFrame) -> pd.DataFrame:
    """Return the path of each gap, as rows of ``gap lat lon``, and where on it she `rests`."""
    straight = gaps[gaps["route"].isna()]
    # A ship that was heard at rest is taken to have stayed at that spot, not at the port's point.
    is_unheard = ~(straight["rests_before"] | straight["rests_after"])
    visits = straight[(straight["kind"] == IN_AND_OUT) & is_unheard]
    parts = [
        straight[["lat", "lon"]],
        visits[["port_lat", "port_lon"]].set_axis(["lat", "lon"], axis=1).assign(rests=True),
        straight[["end_lat", "end_lon"]].set_axis(["lat", "lon"], axis=1),
        *(
            pd.DataFrame(route, [gap] * len(route), ["lat", "lon"])
            for gap, route in gaps["route"].dropna().items()
        ),
    ]
    corners = pd.concat(parts).sort_index(kind="stable").reset_index(names="gap")
    return corners.assign(rests=corners["rests"].eq(True))


def _hours_of(tracks: Tracks, gaps: pd.DataFrame, count: Rows) -> dict[str, object]:
    """Return the values of `count` hourly rows in each gap."""
    corners = _corners(gaps)
    lat, lon, path = (corners[name].to_numpy() for name in ("lat", "lon", "gap"))
    leg_nm = np.asarray(geography.distance_nm(np.roll(lat, 1), np.roll(lon, 1), lat, lon))
    along_nm = pd.Series(np.where(np.diff(path, prepend=-1) == 0, leg_nm, 0)).groupby(path).cumsum()
    length_nm, hours = along_nm.groupby(path).last().to_numpy(), gaps["duration_h"].to_numpy()

    # She sails at one speed, and rests at one place for whatever time is left.
    is_steady = gaps["kind"].isin([STAYED, PASSAGE]).to_numpy()
    speed_kn = np.maximum(length_nm / hours, np.where(is_steady, 0, gaps["sailing_kn"]))
    rest_nm = np.where(gaps["rests_before"], 0, length_nm)
    rest_nm[path[corners["rests"]]] = along_nm[corners["rests"]]
    with np.errstate(invalid="ignore"):
        arrives_h = np.nan_to_num(rest_nm / speed_kn)
        leaves_h = hours - np.nan_to_num((length_nm - rest_nm) / speed_kn)

    gap = np.arange(len(gaps)).repeat(count)
    hour = 1 + np.arange(len(gap)) - (np.cumsum(count) - count)[gap]
    sailed_h = np.minimum(hour, arrives_h[gap]) + (hour - leaves_h[gap]).clip(0)
    sailed_nm = np.minimum(speed_kn[gap] * sailed_h, length_nm[gap])
    # A row stands for the hour after it, so it takes the speed of that hour's middle.
    middle_h = (hour + np.minimum(hour + 1, hours[gap])) / 2
    is_resting = (arrives_h[gap] < middle_h) & (middle_h < leaves_h[gap])
    sog_kn = np.where(is_resting | (gaps["kind"] == STAYED).to_numpy()[gap], 0, speed_kn[gap])

    corner = sort_key(path, along_nm.to_numpy()).searchsorted(sort_key(gap, sailed_nm), "right")
    corner = np.minimum(corner, path.searchsorted(gap, "right") - 1)
    last_lat, last_lon = lat[corner - 1], lon[corner - 1]
    course_deg = geography.bearing_deg(last_lat, last_lon, lat[corner], lon[corner])
    beyond_nm = sailed_nm - along_nm.to_numpy()[corner - 1]
    new_lat, new_lon = geography.destination(last_lat, last_lon, course_deg, beyond_nm)
    ways = np.select(
        [
            ~is_steady & (gaps["kind"] != IN_AND_OUT),
            (gaps["kind"] == PASSAGE) & gaps["crosses_land"],
        ],
        [STAY_AND_PASSAGE, BY_SEA],
        gaps["kind"].to_numpy(object),
    )
    return {
        "time": tracks.fixes.time_us[gaps["first"]][gap] + hour * HOUR_US,
        "lat": new_lat,
        "lon": new_lon,
        "sog_kn": sog_kn,
        "cog_deg": np.where(sog_kn > 0, course_deg, np.nan),
        "filled_as": ways[gap],
    }
