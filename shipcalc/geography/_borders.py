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
    """List the pieces of land near each position, nearest first: ``position country nm``."""
    tree, codes = _countries()
    points = shapely.points((lon + 180) % 360 - 180, lat)
    reach_deg = np.nan_to_num(within_nm / 60 / np.cos(np.radians(lat)).clip(0.1))
    position, piece = tree.query(points, "dwithin", reach_deg)
    lines = shapely.shortest_line(tree.geometries[piece], points[position])
    shore_lon, shore_lat = shapely.get_coordinates(lines)[::2].T
    nm = distance_nm(lat[position], lon[position], shore_lat, shore_lon)
    near = pd.DataFrame({"position": position, "country": codes[piece], "nm": nm})
    return near.sort_values(["nm", "country"])


@cache
def _country_on_map(port: str, country: str) -> str:
    """The map's code for the land of a port, which differs for some: it has Réunion as FR."""
    listed = ports().query("port == @port and country == @country")
    near = _land_near(listed["lat"].to_numpy(), listed["lon"].to_numpy(), 5)["country"].tolist()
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
    home, foreign = (
        land.drop_duplicates("position").set_index("position").reindex(range(len(found)))
        for land in (near[is_home], near[~is_home])
    )
    home_nm, foreign_nm = np.fmin(home["nm"].to_numpy(), port_nm), foreign["nm"].to_numpy()
    is_abroad = (foreign_nm <= _MAP_ERROR_NM) & (home_nm > foreign_nm + 2 * _MAP_ERROR_NM)
    return found.assign(
        port=found["port"].mask(is_abroad),
        country=found["country"].mask(is_abroad, foreign["country"].to_numpy()),
        country_unsure=~is_abroad & (foreign_nm < np.minimum(port_nm, home_nm + _MAP_ERROR_NM)),
    )
