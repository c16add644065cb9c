"""The length of the voyage that ended in each call."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shipcalc import geography
from shipcalc._core.checks import Values, as_array, like, numbers
from shipcalc.ais import steps
from shipcalc.arrival._anchoring import rows_until

_KIEL_DRAUGHT_M = 9.5


def sea_distance_nm(
    lat1: ArrayLike,
    lon1: ArrayLike,
    lat2: ArrayLike,
    lon2: ArrayLike,
    *,
    kiel_canal: ArrayLike = True,
) -> Values:
    """Length of the shortest route by sea, in nautical miles, from the ``searoute`` package.

    Its network of shipping lanes is coarse and has the Suez and Panama canals. We add the Kiel
    Canal as a straight line, which is 7 nm shorter than its 53. Each point joins the nearest
    node in a straight line, so routes of under about 100 nm are rough.

    Parameters
    ----------
    lat1, lon1, lat2, lon2 : array_like
        The two ends, degrees.
    kiel_canal : bool or array_like
        Whether the ship may use the Kiel Canal, which takes draughts of up to 9.5 m.

    Returns
    -------
    float, array or Series
        Nautical miles.

    References
    ----------
    The route is the ``searoute`` package's, and each of its legs is measured by
    :func:`shipcalc.geography.distance_nm`.

    Examples
    --------
    From Rotterdam to Gothenburg:

    >>> from shipcalc import arrival
    >>> 450 < arrival.sea_distance_nm(51.95, 4.1, 57.68, 11.85) < 550
    True
    """
    ends = np.broadcast_arrays(
        as_array("lat1", lat1, at_least=-90, at_most=90),
        as_array("lon1", lon1, at_least=-180, at_most=180),
        as_array("lat2", lat2, at_least=-90, at_most=90),
        as_array("lon2", lon2, at_least=-180, at_most=180),
        np.asarray(kiel_canal, bool),
    )
    lengths = [_route_nm(*route) for route in np.reshape(ends, (5, -1)).T.tolist()]
    return like(np.reshape(lengths, ends[0].shape), lat1, lon1, lat2, lon2)


def add_distances(waits: pd.DataFrame, fixes: pd.DataFrame, berths: pd.DataFrame) -> pd.DataFrame:
    """Fill ``distance_nm`` from the user's figure, else the track, else a sea route."""
    given = numbers(waits, "distance_nm", above=0)
    tracked = _along_track(waits, fixes, berths)
    distance = np.where(np.isnan(given), tracked, given)
    origin = waits.reindex(columns=["from_port"])["from_port"].astype("str")
    wanted = np.isnan(distance) & origin.notna().to_numpy()
    if wanted.any():
        distance[wanted] = sea_distance_nm(
            *geography.find_port(origin[wanted])[["lat", "lon"]].to_numpy().T,
            *waits.loc[wanted, ["lat", "lon"]].to_numpy().T,
            kiel_canal=~(numbers(waits, "draught_m")[wanted] > _KIEL_DRAUGHT_M),
        )
    source = np.select(
        [~np.isnan(given), ~np.isnan(tracked), ~np.isnan(distance), wanted],
        ["given", "track", "sea route", "origin not recognised"],
        "none",
    )
    return waits.assign(distance_nm=distance, distance_from=pd.array(source, dtype="str"))


def _along_track(waits: pd.DataFrame, fixes: pd.DataFrame, berths: pd.DataFrame) -> np.ndarray:
    """From the last berth to this one, without the swinging at anchor."""
    distance = np.full(len(waits), np.nan)
    if waits.empty:
        return distance
    leg_nm, position = steps(fixes)["distance_nm"].to_numpy(), fixes[["lat", "lon"]].to_numpy(float)
    is_unknown = (fixes["hides_call"] | fixes["begins_hull"]).to_numpy()
    begun = waits[["mmsi", "start"]].reset_index().sort_values("start")
    departures = berths[["mmsi", "departure"]].sort_values("departure")
    last_berth = pd.merge_asof(begun, departures, left_on="start", right_on="departure", by="mmsi")
    sailed = last_berth.set_index("index")["departure"].reindex(waits.index)
    moments = [sailed, waits["start"], waits["end"], waits[["end", "arrival"]].max(axis=1)]
    edges = np.column_stack([rows_until(fixes, waits["mmsi"], time) + 1 for time in moments])
    for row in np.flatnonzero(sailed.notna()):
        left, anchored, weighed, berthed = edges[row]
        approach = slice(left, anchored)
        if not is_unknown[approach].any() and leg_nm[approach].sum() > 0:
            across_nm = geography.distance_nm(*position[anchored - 1], *position[weighed - 1])
            distance[row] = leg_nm[approach].sum() + across_nm + leg_nm[weighed:berthed].sum()
    return distance


@cache
def _route_nm(lat1: float, lon1: float, lat2: float, lon2: float, kiel_canal: bool) -> float:
    if np.isnan([lat1, lon1, lat2, lon2]).any():
        return np.nan
    return geography.length_nm(geography.along_lanes(lat1, lon1, lat2, lon2, kiel_canal))
