"""Sea routes between the simulator's ports, as shortest paths over a network of lanes."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pyproj import Geod
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from shipcalc import datasets, geography
from shipcalc._core.constants import NM_M

PHASES = ["berth", "anchor", "manoeuvring", "sea"]
BERTH, ANCHOR, MANOEUVRING, SEA = range(4)
# A ship sails straight in latitude and longitude between points this close together,
# which keeps it within 0.2 nm of the great circle.
_SEA_STEP_NM = 40.0
_CANAL_KN, _APPROACH_KN, _BERTHING_KN = 8.0, 6.0, 3.0
_SPHERE = Geod(ellps="sphere")


def ports() -> pd.DataFrame:
    """List the ports that the simulator's sea routes join.

    Returns
    -------
    DataFrame
        ``port``, ``country`` (ISO 3166 alpha-2), the berth's ``lat`` and ``lon``, and
        ``anchorage_lat`` and ``anchorage_lon``, in degrees.

    Examples
    --------
    >>> ports().query("country == 'ZA'").port.tolist()
    ['Richards Bay', 'Saldanha Bay']
    """
    approaches = datasets.table("simulate/approaches.csv").groupby("port", sort=False)
    anchorages = approaches[["lat", "lon"]].last().add_prefix("anchorage_")
    return approaches.first().join(anchorages).reset_index()


@dataclass(frozen=True)
class Network:
    """Every route, as a run of points. A point's phase and speed limit hold until the next."""

    lat: NDArray[np.float64]
    lon: NDArray[np.float64]
    phase: NDArray[np.int8]
    limit_kn: NDArray[np.float64]
    # Matrices by origin and destination.
    first: NDArray[np.int64]
    count: NDArray[np.int64]
    distance_nm: NDArray[np.float64]


@cache
def network() -> Network:
    """Join berth, way out, sea lanes, anchorage and way in for each pair of ports."""
    approaches = [
        rows[["lat", "lon"]].to_numpy()
        for _, rows in datasets.table("simulate/approaches.csv").groupby("port", sort=False)
    ]
    ways_out, ways_in = zip(*map(_harbour_passages, approaches), strict=True)
    crossings = _crossings(np.array([approach[-1] for approach in approaches]))
    n = len(approaches)
    routes = [
        np.concatenate([ways_out[a], *crossings[a][b], ways_in[b]])
        for a in range(n)
        for b in range(n)
    ]
    count = np.array([len(route) for route in routes])
    first = np.cumsum(count) - count
    lat, lon, phase, limit_kn, step_nm = np.concatenate(routes).T.copy()
    distance_nm = np.add.reduceat(step_nm, first)
    matrices = (values.reshape(n, n) for values in (first, count, distance_nm))
    return Network(lat, lon, phase.astype(np.int8), limit_kn, *matrices)


def _points(line: NDArray, step_nm: float, phase: int, limit_kn: float) -> NDArray[np.float64]:
    """Rows of (lat, lon, phase, limit, step) along a line, leaving out its end."""
    rows = []
    for (lat1, lon1), (lat2, lon2) in pairwise(line):
        length_nm = _SPHERE.inv(lon1, lat1, lon2, lat2)[2] / NM_M
        steps = int(length_nm / step_nm) + 1
        between = _SPHERE.npts(lon1, lat1, lon2, lat2, steps + 1, initial_idx=0, terminus_idx=0)
        rows += [(lat, lon, phase, limit_kn, length_nm / steps) for lon, lat in between[:-1]]
    return np.array(rows)


def _harbour_passages(approach: NDArray) -> tuple[NDArray, NDArray]:
    """The way out, which begins with a stay at berth, and the way in, with one at anchor."""
    way_out = _points(approach, 1.0, MANOEUVRING, _APPROACH_KN)
    way_in = _points(approach[::-1], 1.0, MANOEUVRING, _APPROACH_KN)
    way_out[0, 3] = way_in[-1, 3] = _BERTHING_KN
    return (
        np.vstack([[*approach[0], BERTH, 0, 0], way_out]),
        np.vstack([[*approach[-1], ANCHOR, 0, 0], way_in]),
    )


def _crossings(anchorages: NDArray) -> list[list[list[NDArray]]]:
    """The lanes sailed from each anchorage to each other."""
    lanes = datasets.table("simulate/lanes.csv")
    ends = lanes[["lat1", "lon1", "lat2", "lon2"]].to_numpy().reshape(-1, 2)
    nodes, number = np.unique(np.vstack([ends, anchorages]), axis=0, return_inverse=True)
    joined, terminals = number[: len(ends)].reshape(-1, 2), number[len(ends) :]
    length_nm = geography.distance_nm(lanes.lat1, lanes.lon1, lanes.lat2, lanes.lon2)
    graph = csr_array((length_nm, tuple(joined.T)), shape=(len(nodes),) * 2)
    _, previous = dijkstra(graph, directed=False, indices=terminals, return_predecessors=True)
    points = {}
    for (a, b), canal in zip(joined.tolist(), lanes.canal, strict=True):
        for way in [(a, b), (b, a)]:
            limit_kn = _CANAL_KN if canal else np.inf
            points[way] = _points(nodes[list(way)], _SEA_STEP_NM, SEA, limit_kn)

    def path(before: list[int], node: int) -> list[NDArray]:
        backwards = []
        while before[node] >= 0:
            backwards.append(points[before[node], node])
            node = before[node]
        return backwards[::-1]

    return [[path(before, end) for end in terminals.tolist()] for before in previous.tolist()]
