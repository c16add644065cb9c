"""Ports from the World Port Index, and land from Natural Earth."""

from functools import cache
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike, NDArray

from shipcalc import datasets
from shipcalc._core.checks import Answers, Values, as_array, like
from shipcalc._core.vectors import Floats, Rows, as_position, unit_vectors

if TYPE_CHECKING:
    from shipcalc.geography._search import LineTree

_SCALES = {"high": "10m", "low": "110m"}
_STRIP_DEG = 20


@cache
def _ports() -> pd.DataFrame:
    # Namibia's code is NA, which pandas would take for a missing value.
    return pd.read_csv(datasets.path("geography/ports.csv"), keep_default_na=False, na_values="")


def ports() -> pd.DataFrame:
    """Return the ports of the World Port Index, and some outlying EU ports that it lacks.

    Returns
    -------
    DataFrame
        ``port country lat lon size``. Each port is one point, mostly given to a minute of arc,
        and names repeat between countries. ``country`` is the two-letter ISO 3166 code. A
        territory with a code of its own has that code: Réunion is RE, not FR.

    Examples
    --------
    >>> ports().query("port == 'Walvis Bay'")["country"].item()
    'NA'
    """
    return _ports().copy()


def polygons(vertices: pd.DataFrame) -> NDArray[np.object_]:
    """Join a table of corners, as stored in ``data/geography``, into polygons."""
    rings = shapely.linearrings(vertices[["lon", "lat"]] / 1000, indices=vertices["ring"])
    return shapely.polygons(rings, indices=vertices.groupby("ring")["polygon"].first())


@cache
def _land(scale: str) -> NDArray[np.object_]:
    return polygons(pd.read_parquet(datasets.path(f"geography/land_{scale}.parquet")))


def land(*, detail: Literal["high", "low"] = "high") -> NDArray[np.object_]:
    """Return the land of Natural Earth.

    Parameters
    ----------
    detail : {"high", "low"}
        The scale: 1:10 million or 1:110 million.

    Returns
    -------
    array of shapely.Polygon
        In degrees, longitude first, cut at the date line. Lakes and most rivers count as land.
    """
    if detail not in _SCALES:
        raise ValueError(f"detail must be 'high' or 'low', but got {detail!r}")
    return _land(_SCALES[detail]).copy()


@cache
def _land_in_strips() -> NDArray[np.object_]:
    """The land from pole to pole, in overlapping strips that start at the date line.

    The test for a point counts the shores on its parallel, and a strip has few of them.
    """
    world, wests = shapely.multipolygons(land()), range(-180, 181, _STRIP_DEG)
    strips = np.array(
        [shapely.clip_by_rect(world, w - 1, -91, w + _STRIP_DEG + 1, 91) for w in wests]
    )
    shapely.prepare(strips)
    return strips


def on_land(lat: ArrayLike, lon: ArrayLike) -> Answers:
    """Say whether positions are on land, at a scale of 1:10 million.

    Docks, rivers and lakes are land at that scale, so this is no test of a bad fix.

    Parameters
    ----------
    lat, lon : float, array or Series
        Degrees.

    Returns
    -------
    bool, array or Series
        False where the position is missing.

    Examples
    --------
    >>> on_land([48.9, 45.0], [2.4, -30.0]).tolist()
    [True, False]
    """
    y, x = as_position(lat, lon)
    east = (x + 180) % 360
    strip = _land_in_strips()[np.nan_to_num(east / _STRIP_DEG).astype(int)]
    return like(shapely.intersects_xy(strip, east - 180, y), lat, lon)


@cache
def _port_tree() -> "LineTree":
    from shipcalc.geography._search import LineTree

    points = unit_vectors(_ports()["lat"].to_numpy(), _ports()["lon"].to_numpy()).T
    return LineTree(points, points)


@cache
def _coast_tree() -> "LineTree":
    from shipcalc.geography._search import LineTree

    # Short lines stay close to the surface of the globe.
    rings = shapely.segmentize(shapely.get_rings(land()), 0.1)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    lon, lat = points.T
    on_map_edge = (np.abs(lon) == 180) | (lat == -90)
    is_shore = (ring[1:] == ring[:-1]) & ~(on_map_edge[1:] & on_map_edge[:-1])
    vectors = unit_vectors(lat, lon).T
    return LineTree(vectors[:-1][is_shore], vectors[1:][is_shore])


def _nearest(
    tree: "LineTree", lat: ArrayLike, lon: ArrayLike, within_nm: float | None
) -> tuple[Rows, Floats]:
    y, x = np.broadcast_arrays(*as_position(lat, lon))
    if within_nm is None or within_nm == np.inf:
        within_nm = np.inf
    elif np.isnan(as_array("within_nm", within_nm, at_least=0)):
        raise ValueError("within_nm must be a number or None")
    nearest, distance_nm = tree.nearest(y.flatten(), x.flatten(), within_nm)
    return nearest, distance_nm.reshape(y.shape)


def port_distance_nm(lat: ArrayLike, lon: ArrayLike, *, within_nm: float | None = None) -> Values:
    """Return the great-circle distance to the nearest port.

    Parameters
    ----------
    lat, lon : float, array or Series
        Degrees.
    within_nm : float, optional
        Look no further than this, which is much faster.

    Returns
    -------
    float, array or Series
        Nautical miles; infinite where there is no port within `within_nm`.

    Examples
    --------
    >>> port_distance_nm(45, -30, within_nm=5)
    inf
    """
    return like(_nearest(_port_tree(), lat, lon, within_nm)[1], lat, lon)


def nearest_port(lat: ArrayLike, lon: ArrayLike, *, within_nm: float | None = None) -> pd.DataFrame:
    """Return the nearest port as the crow flies, and its country.

    Parameters
    ----------
    lat, lon : float, array or Series
        Degrees.
    within_nm : float, optional
        Look no further than this. Beyond it the port is missing and the distance infinite.

    Returns
    -------
    DataFrame
        ``port country port_distance_nm``, a row for each position, on a Series' index.

    Examples
    --------
    >>> nearest_port(-20.3, 118.57)[["port", "country"]].values.tolist()
    [['Port Hedland', 'AU']]
    """
    nearest, distance_nm = _nearest(_port_tree(), lat, lon, within_nm)
    names = {
        name: _ports()[name].array.take(nearest, allow_fill=True) for name in ("port", "country")
    }
    return pd.DataFrame({**names, "port_distance_nm": like(distance_nm.ravel(), lat, lon)})


def listed_port(lat: Floats, lon: Floats) -> pd.DataFrame:
    """Return the row of :func:`ports` that is nearest to each position."""
    return _ports().iloc[_nearest(_port_tree(), lat, lon, None)[0]]


def coast_distance_nm(lat: ArrayLike, lon: ArrayLike, *, within_nm: float | None = None) -> Values:
    """Return the distance to the nearest shoreline, from the sea or from the land.

    The shoreline is drawn at 1:10 million, so expect errors of about a nautical mile.

    Parameters
    ----------
    lat, lon : float, array or Series
        Degrees.
    within_nm : float, optional
        Look no further than this, which is much faster.

    Returns
    -------
    float, array or Series
        Nautical miles; infinite where there is no shore within `within_nm`.

    Examples
    --------
    >>> round(coast_distance_nm(51.0, 1.5))
    8
    """
    return like(_nearest(_coast_tree(), lat, lon, within_nm)[1], lat, lon)
