"""Which port and country a ship lies in, where a border may run between her and the port."""

from functools import cache

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike, NDArray

from shipcalc import datasets
from shipcalc._core.vectors import Floats, as_position
from shipcalc.geography._places import nearest_port, polygons, ports
from shipcalc.geography._sphere import distance_nm

_MAP_ERROR_NM = 1.5
_FARTHEST_NM = 60  # The map holds no land that is further than this from a foreign port.


@cache
def _countries() -> tuple[shapely.STRtree, NDArray[np.str_]]:
    vertices = pd.read_parquet(datasets.path("geography/countries_10m.parquet"))
    codes = vertices["country"][~vertices["polygon"].duplicated()]
    return shapely.STRtree(polygons(vertices)), codes.to_numpy(str)


def _land_near(lat: Floats, lon: Floats, within_nm: Floats | float) -> pd.DataFrame:
    """List the pieces of land near each position: ``position piece country``."""
    tree, codes = _countries()
    reach_deg = np.nan_to_num(within_nm / 60 / np.cos(np.radians(lat)).clip(0.1))
    position, piece = tree.query(_points(lat, lon), "dwithin", reach_deg)
    return pd.DataFrame({"position": position, "piece": piece, "country": codes[piece]})


def _nearest_first(near: pd.DataFrame, lat: Floats, lon: Floats) -> pd.DataFrame:
    """Add each piece's distance from its position, as ``nm``, and sort by it."""
    lat, lon = lat[near["position"]], lon[near["position"]]
    lines = shapely.shortest_line(_countries()[0].geometries[near["piece"]], _points(lat, lon))
    shore_lon, shore_lat = shapely.get_coordinates(lines)[::2].T
    return near.assign(nm=distance_nm(lat, lon, shore_lat, shore_lon)).sort_values(
        ["nm", "country"]
    )


def _points(lat: Floats, lon: Floats) -> NDArray[np.object_]:
    return np.asarray(shapely.points((lon + 180) % 360 - 180, lat))


@cache
def _country_on_map(port: str, country: str) -> str:
    """The map's code for the land of a port, which differs for some: it has Réunion as FR."""
    listed = ports().query("port == @port and country == @country")
    lat, lon = listed["lat"].to_numpy(), listed["lon"].to_numpy()
    near = _nearest_first(_land_near(lat, lon, 5), lat, lon)["country"].tolist()
    return country if country in near or not near else near[0]


def port_at(lat: ArrayLike, lon: ArrayLike) -> pd.DataFrame:
    """Return the port and the country of ships that lie still, with an eye to borders.

    The list of ports lacks many harbours, so the nearest one on it may be in the next country.

    Parameters
    ----------
    lat, lon : float, array or Series
        Degrees.

    Returns
    -------
    DataFrame
        The columns of :func:`nearest_port`, and ``country_unsure``. A position on the shore of
        one country, and clear of the nearest port's, gets that country and no port. Otherwise the
        country is unsure if foreign land is nearer than the port, and about as near as the port's
        own country.

    Examples
    --------
    The nearest listed port to Çeşme, in Türkiye, is on a Greek island.

    >>> nearest_port(38.32, 26.295)["country"].item(), port_at(38.32, 26.295)["country"].item()
    ('GR', 'TR')
    """
    found = nearest_port(lat, lon)
    y, x = (np.ravel(degrees) for degrees in np.broadcast_arrays(*as_position(lat, lon)))
    port_nm = found["port_distance_nm"].to_numpy()
    near = _land_near(y, x, np.minimum(port_nm, _FARTHEST_NM) + _MAP_ERROR_NM)
    names = found[["port", "country"]].to_numpy()[near["position"]]
    is_home = near["country"].to_numpy() == names[:, 1]
    is_home[~is_home] = near["country"][~is_home] == [_country_on_map(*n) for n in names[~is_home]]
    by_a_border = near["position"].isin(near["position"][~is_home])  # Only there is any doubt.
    near = _nearest_first(near.assign(is_home=is_home)[by_a_border], y, x)
    home, foreign = (
        land.drop_duplicates("position").set_index("position").reindex(range(len(found)))
        for land in (near[near["is_home"]], near[~near["is_home"]])
    )
    home_nm, foreign_nm = np.fmin(home["nm"].to_numpy(), port_nm), foreign["nm"].to_numpy()
    is_abroad = (foreign_nm <= _MAP_ERROR_NM) & (home_nm > foreign_nm + 2 * _MAP_ERROR_NM)
    return found.assign(
        port=found["port"].mask(is_abroad),
        country=found["country"].mask(is_abroad, foreign["country"].to_numpy()),
        country_unsure=~is_abroad & (foreign_nm < np.minimum(port_nm, home_nm + _MAP_ERROR_NM)),
    )
