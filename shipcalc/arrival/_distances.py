"""The length of the voyage that ended in each call."""

import warnings
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shipcalc import geography
from shipcalc._core.checks import Values, as_array, like, numbers
from shipcalc.ais import steps
from shipcalc.arrival._anchoring import rows_until

# If a silence lasts this much longer than sailing straight across it would take, the ship may
# have rounded a headland or called somewhere.
_MAX_UNEXPLAINED_H = 12
# As (lon, lat): searoute's node in the Elbe, the two locks, and its node off Kiel.
_KIEL_CANAL = [(9.041942, 53.874321), (9.14, 53.89), (10.15, 54.37), (10.310669, 54.454073)]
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
    legs = steps(fixes)
    leg_nm, leg_h = legs["distance_nm"].to_numpy(), legs["duration_h"].to_numpy()
    position, speed_kn = fixes[["lat", "lon"]].to_numpy(dtype=float), numbers(waits, "speed_kn")
    earlier = waits[["mmsi", "start"]].reset_index().merge(berths[["mmsi", "departure"]])
    earlier = earlier[earlier["departure"] <= earlier["start"]]
    sailed = earlier.groupby("index")["departure"].max().reindex(waits.index)
    moments = [sailed, waits["start"], waits["end"], waits[["end", "arrival"]].max(axis=1)]
    edges = np.column_stack([rows_until(fixes, waits["mmsi"], time) + 1 for time in moments])
    for row in np.flatnonzero(sailed.notna()):
        left, anchored, weighed, berthed = edges[row]
        approach = slice(left, anchored)
        unexplained_h = (leg_h[approach] - leg_nm[approach] / speed_kn[row]).max(initial=0)
        if unexplained_h <= _MAX_UNEXPLAINED_H and leg_nm[approach].sum() > 0:
            across_nm = geography.distance_nm(*position[anchored - 1], *position[weighed - 1])
            distance[row] = leg_nm[approach].sum() + across_nm + leg_nm[weighed:berthed].sum()
    return distance


@cache
def _lanes() -> Any:
    """A copy of searoute's network with the Kiel Canal. Loading it takes a second or two."""
    import searoute

    lanes = searoute.setup_M.__wrapped__()  # past its cache, which other callers share
    west, west_lock, east_lock, east = _KIEL_CANAL
    lanes.add_edge(west, west_lock)
    lanes.add_edge(west_lock, east_lock, passage="kiel")
    lanes.add_edge(east_lock, east)
    return lanes


@cache
def _route_nm(lat1: float, lon1: float, lat2: float, lon2: float, kiel_canal: bool) -> float:
    if np.isnan([lat1, lon1, lat2, lon2]).any():
        return np.nan
    import searoute

    closed = ["northwest"] if kiel_canal else ["northwest", "kiel"]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # no route: the result is missing
        route = searoute.searoute((lon1, lat1), (lon2, lat2), M=_lanes(), restrictions=closed)
    nodes = route.geometry.coordinates
    if not nodes:
        return np.nan
    lon, lat = np.array([(lon1, lat1), *(nodes if len(nodes) > 1 else []), (lon2, lat2)]).T
    lon = (lon + 180) % 360 - 180
    return float(np.sum(geography.distance_nm(lat[:-1], lon[:-1], lat[1:], lon[1:])))
