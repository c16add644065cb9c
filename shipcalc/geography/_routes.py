"""Whether land lies between two positions, and the way round it by sea."""

import warnings
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shipcalc._core.checks import Answers, like
from shipcalc._core.vectors import Floats, as_position
from shipcalc.geography._places import coast_distance_nm, on_land
from shipcalc.geography._sphere import distance_nm, interpolate

# As (lon, lat): searoute's node in the Elbe, the two locks, and its node off Kiel.
_KIEL_CANAL = [(9.041942, 53.874321), (9.14, 53.89), (10.15, 54.37), (10.310669, 54.454073)]
_SHORE_ERROR_NM = 1
_PROBE_NM, _MOST_PROBES = 1.5, 400  # A line is tried for land at points this far apart.
_SIGHT_NM = 60  # Looking further for a shore takes longer than it saves.


def _inland_nm(lat: Floats, lon: Floats) -> Floats:
    """How far each position lies behind the shore; 0 at sea."""
    inland_nm, ashore = np.zeros(len(lat)), np.asarray(on_land(lat, lon))
    inland_nm[ashore] = coast_distance_nm(lat[ashore], lon[ashore])
    return inland_nm


def _open_sea_nm(lat: Floats, lon: Floats) -> Floats:
    """How far each position is from the shore, at least."""
    return np.minimum(coast_distance_nm(lat, lon, within_nm=_SIGHT_NM), _SIGHT_NM)


def crosses_land(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Answers:
    """Say whether the great circle between two positions runs over land.

    The map shows docks and rivers as land. So a line counts only if it goes more than a mile
    further inland than either of its ends.

    Parameters
    ----------
    lat1, lon1, lat2, lon2 : float, array or Series
        The two positions, in degrees.

    Returns
    -------
    bool, array or Series
        False where a position is missing.

    Examples
    --------
    From the Bay of Biscay to the Mediterranean, and to the Atlantic:

    >>> crosses_land(45, -5, [38, 45], [3, -20]).tolist()
    [True, False]
    """
    given = np.broadcast_arrays(*as_position(lat1, lon1, "1"), *as_position(lat2, lon2, "2"))
    ends = np.reshape(given, (4, -1))
    length = np.asarray(distance_nm(*ends))
    crosses = np.zeros(len(length), bool)
    lines = np.flatnonzero(length > 2 * _SHORE_ERROR_NM)
    if not len(lines):  # which spares loading the map
        return like(crosses.reshape(given[0].shape), lat1, lon1, lat2, lon2)

    def at_ends(measure: Callable[[Floats, Floats], Floats]) -> Floats:
        return np.array([measure(*ends[:2, lines]), measure(*ends[2:, lines])])

    # Most lines are too short to reach a shore, whether they are at sea or on a lake.
    lines = lines[at_ends(_open_sea_nm).sum(axis=0) < length[lines]]
    inland_nm = at_ends(_inland_nm)
    limit_nm = np.zeros(len(length))
    limit_nm[lines] = inland_nm.max(axis=0) + _SHORE_ERROR_NM
    lines = lines[inland_nm.sum(axis=0) < length[lines]]
    steps = np.clip(np.nan_to_num(length) / _PROBE_NM, 3, _MOST_PROBES).astype(int) - 1
    probe = np.ones(len(length))
    while len(lines):
        from_lat, from_lon, to_lat, to_lon = ends[:, lines]
        share = probe[lines] / steps[lines]
        lat, lon = np.asarray(interpolate(from_lat, from_lon, to_lat, to_lon, share))
        inland_nm = _inland_nm(lat, lon)
        crosses[lines] = inland_nm > limit_nm[lines]
        margin_nm, at_sea = limit_nm[lines] - inland_nm, inland_nm == 0
        margin_nm[at_sea] += _open_sea_nm(lat[at_sea], lon[at_sea])
        # No point within the margin can be too far inland, so those need not be tried.
        probe[lines] += 1 + margin_nm // (length[lines] / steps[lines])
        lines = lines[~crosses[lines] & (probe[lines] < steps[lines])]
    return like(crosses.reshape(given[0].shape), lat1, lon1, lat2, lon2)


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


def along_lanes(lat1: float, lon1: float, lat2: float, lon2: float, kiel_canal: bool) -> Floats:
    """Return the corners of a route along searoute's lanes, as rows of latitude and longitude."""
    import searoute

    closed = ["northwest"] if kiel_canal else ["northwest", "kiel"]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # no route: the result is empty
        route = searoute.searoute((lon1, lat1), (lon2, lat2), M=_lanes(), restrictions=closed)
    nodes = route.geometry.coordinates
    if not nodes:
        return np.empty((0, 2))
    lon, lat = np.array([(lon1, lat1), *(nodes if len(nodes) > 1 else []), (lon2, lat2)]).T
    return np.column_stack([lat, (lon + 180) % 360 - 180])


def length_nm(route: Floats) -> float:
    """Return the length of a route, or NaN if it is empty."""
    return float(np.sum(distance_nm(*route[:-1].T, *route[1:].T))) if len(route) else np.nan


def sea_route(
    lat1: float, lon1: float, lat2: float, lon2: float, *, kiel_canal: bool = True
) -> Floats:
    """Return a short way by sea between two positions.

    It starts from the shipping lanes of the ``searoute`` package, which are coarse, and cuts
    every corner that land allows. It knows nothing of depths, and among small islands a lane may
    itself cross land.

    Parameters
    ----------
    lat1, lon1, lat2, lon2 : float
        The two positions, in degrees.
    kiel_canal : bool
        Whether the ship may use the Kiel Canal, which takes draughts of up to 9.5 m.

    Returns
    -------
    array
        A row of latitude and longitude for each corner, from the first position to the second.
        It has no rows if the lanes give no way, or cannot be reached without crossing land.

    Examples
    --------
    From the Bay of Biscay to the Mediterranean, the way leads through the Strait of Gibraltar.

    >>> round(sea_route(45, -5, 38, 3)[:, 0].min())
    36
    """
    return _short_route(lat1, lon1, lat2, lon2, bool(kiel_canal)).copy()


@lru_cache(10_000)  # Each step of a job asks about the same gaps.
def _short_route(lat1: float, lon1: float, lat2: float, lon2: float, kiel_canal: bool) -> Floats:
    lanes = along_lanes(lat1, lon1, lat2, lon2, kiel_canal)
    corners = [0] if len(lanes) else []
    while corners and (here := corners[-1]) < len(lanes) - 1:
        # Looking only a few corners ahead keeps a long route quick.
        ahead = np.arange(here + 1, min(here + 13, len(lanes)))
        in_sight = ahead[~np.asarray(crosses_land(*lanes[here], *lanes[ahead].T))]
        if not len(in_sight) and here in (0, len(lanes) - 2):
            return lanes[:0]
        corners.append(in_sight[-1] if len(in_sight) else here + 1)  # a canal is land on the map
    return lanes[corners]
