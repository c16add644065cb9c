"""Whether land lies between two positions, and the way round it by sea."""

import warnings
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shipcalc._core.checks import Answers, like
from shipcalc._core.vectors import Flags, Floats, as_position
from shipcalc.geography._places import coast_distance_nm, on_land
from shipcalc.geography._sphere import bearing_deg, destination, distance_nm

# As (lon, lat): searoute's node in the Elbe, the two locks, and its node off Kiel.
_KIEL_CANAL = [(9.041942, 53.874321), (9.14, 53.89), (10.15, 54.37), (10.310669, 54.454073)]
_SHORE_ERROR_NM = 1
_PROBE_NM, _MOST_PROBES = 1.5, 400  # A line is tried for land at points this far apart.
_SIGHT_NM = 40  # Looking further for a shore takes longer than it saves.


def _shore_nm(lat: Floats, lon: Floats) -> Floats:
    """How far each position is from the shore, at least."""
    return np.minimum(coast_distance_nm(lat, lon, within_nm=_SIGHT_NM), _SIGHT_NM)


def _inland_nm(lat: Floats, lon: Floats, shore_nm: Floats) -> Floats:
    """How far each position lies behind the shore. At sea it is negative."""
    ashore = np.asarray(on_land(lat, lon))
    inland_nm, far = np.where(ashore, shore_nm, -shore_nm), ashore & (shore_nm == _SIGHT_NM)
    inland_nm[far] = coast_distance_nm(lat[far], lon[far])
    return inland_nm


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

    # Most lines are too short to reach a shore, whether they are at sea or on a lake.
    lat, lon = ends[::2, lines], ends[1::2, lines]
    shore_nm = _shore_nm(lat.T, lon.T).T
    near = shore_nm.sum(axis=0) < length[lines]
    lines, inland_nm = lines[near], _inland_nm(lat[:, near], lon[:, near], shore_nm[:, near])
    crosses[lines] = _goes_inland(ends[:, lines], length[lines], inland_nm)
    return like(crosses.reshape(given[0].shape), lat1, lon1, lat2, lon2)


def _goes_inland(ends: Floats, length_nm: Floats, inland_nm: Floats) -> Flags:
    """Halve each line until a point is too far inland, or no piece is long enough to hold one."""
    limit_nm = inland_nm.max(axis=0).clip(0) + _SHORE_ERROR_NM
    steps = np.clip(length_nm / _PROBE_NM, 3, _MOST_PROBES).astype(int) - 1
    step_nm, course_deg = length_nm / steps, np.asarray(bearing_deg(*ends))
    found = np.zeros(len(steps), bool)
    # A piece is its line, and the two probes that bound it. `inland_nm` is that of the probes.
    line = np.flatnonzero(inland_nm.clip(0).sum(axis=0) < length_nm)
    probes, inland_nm = np.array([0 * line, steps[line]]), inland_nm[:, line]
    while True:
        apart = probes[1] - probes[0]
        deepest_nm = (inland_nm.sum(axis=0) + apart * step_nm[line]) / 2
        is_open = (apart > 1) & (deepest_nm > limit_nm[line]) & ~found[line]
        if not is_open.any():
            return found
        line, probes, inland_nm = line[is_open], probes[:, is_open], inland_nm[:, is_open]
        middle = probes.sum(axis=0) // 2
        (from_lat, from_lon), along_nm = ends[:2, line], middle * step_nm[line]
        lat, lon = np.asarray(destination(from_lat, from_lon, course_deg[line], along_nm))
        middle_nm = _inland_nm(lat, lon, _shore_nm(lat, lon))
        found[line[middle_nm > limit_nm[line]]] = True
        line = line.repeat(2)
        probes, inland_nm = _halves(probes, middle), _halves(inland_nm, middle_nm)


def _halves(bounds: NDArray, middle: NDArray) -> NDArray:
    """The bounds of the two halves of each piece, one after the other."""
    return np.stack([[bounds[0], middle], [middle, bounds[1]]], axis=-1).reshape(2, -1)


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
