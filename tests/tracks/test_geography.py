import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.figure import Figure
from pyproj import Geod

from shipcalc import geography
from shipcalc.book.maps import base_map, draw_tracks

SPHERE = Geod(a=6_371_000, f=0)


def anywhere(count, seed):
    rng = np.random.default_rng(seed)
    return np.degrees(np.arcsin(rng.uniform(-1, 1, count))), rng.uniform(-180, 180, count)


def test_great_circles_agree_with_pyproj():
    (lat1, lon1), (lat2, lon2) = anywhere(500, 0), anywhere(500, 1)
    bearing, _, metres = SPHERE.inv(lon1, lat1, lon2, lat2)
    ends = (lat1, lon1, lat2, lon2)
    np.testing.assert_allclose(geography.distance_nm(*ends), metres / 1852, rtol=1e-6)
    np.testing.assert_allclose(geography.bearing_deg(*ends), bearing % 360, atol=1e-8)
    lon, lat, _ = SPHERE.fwd(lon1, lat1, bearing, 0.3 * metres)
    np.testing.assert_allclose(geography.interpolate(*ends, 0.3), [lat, lon], atol=1e-7)
    on_ellipsoid = Geod(ellps="WGS84").inv(lon1, lat1, lon2, lat2)[2]
    np.testing.assert_allclose(geography.distance_nm(*ends), on_ellipsoid / 1852, rtol=0.006)


@pytest.mark.parametrize(
    "function",
    [
        lambda lat: geography.distance_nm(lat, 0, 1, 1),
        lambda lat: geography.bearing_deg(lat, 0, 1, 1),
        lambda lat: geography.interpolate(lat, 0, 1, 1, 0.5)[1],
        lambda lat: geography.port_distance_nm(lat, 0),
        lambda lat: geography.coast_distance_nm(lat, 0, within_nm=5),
        lambda lat: geography.nearest_port(lat, 0)["port"],
    ],
)
def test_the_index_is_kept_missing_stays_missing_and_nonsense_is_refused(function):
    result = function(pd.Series([10, np.nan], index=["a", "b"]))
    assert result.isna().to_dict() == {"a": False, "b": True}
    with pytest.raises(ValueError, match="lat"):
        function(91)


def test_the_nearest_port_is_that_of_a_full_search():
    ports, (lat, lon) = geography.ports(), anywhere(400, 2)
    every_nm = geography.distance_nm(lat[:, None], lon[:, None], *ports[["lat", "lon"]].values.T)
    found = geography.nearest_port(lat, lon)
    np.testing.assert_allclose(found["port_distance_nm"], every_nm.min(axis=1))
    assert found["port"].tolist() == ports["port"][every_nm.argmin(axis=1)].tolist()


def test_the_coast_is_no_further_than_its_nearest_corner():
    corner_lon, corner_lat = shapely.get_coordinates(geography.land()).T
    for lat, lon in [(54, 3), (-35, 17), (38, 25.5), (-17, -179.5), (10, -140)]:
        corner_nm = geography.distance_nm(lat, lon, corner_lat, corner_lon).min()
        assert corner_nm - 0.5 < geography.coast_distance_nm(lat, lon) < corner_nm + 0.01


def test_the_edges_of_the_map_are_no_coast():
    assert geography.coast_distance_nm(-90, 0) > 200
    assert geography.coast_distance_nm(67, 180) > 30  # Inland Chukotka
    assert geography.on_land([-89, 67, 67, 0], [0, 179, 181, 180]).tolist() == [1, 1, 1, 0]


@pytest.mark.parametrize("distance", [geography.port_distance_nm, geography.coast_distance_nm])
def test_neither_a_limit_nor_the_order_changes_a_distance(distance):
    ports = geography.ports()
    offsets = np.random.default_rng(3).normal(0, 0.1, (2, len(ports)))
    lat, lon = ports[["lat", "lon"]].to_numpy().T + offsets
    lat, lon = np.r_[lat, 90, -90, 0], np.r_[lon, 180, -180, 360]
    full = distance(lat, lon)
    np.testing.assert_array_equal(distance(lat, lon, within_nm=5), np.where(full > 5, np.inf, full))
    np.testing.assert_array_equal(distance(lat[::-1], lon[::-1])[::-1], full)


@pytest.mark.parametrize(
    ("lat", "lon", "country"),
    [
        (51.95, 4.05, "NL"),
        (28.14, -15.41, "ES"),  # Las Palmas
        (-20.93, 55.32, "RE"),
        (12.11, -68.93, "CW"),
        (18.07, -63.09, "MF"),
        (60.09, 19.93, "AX"),
        (78.23, 15.6, "SJ"),
        (64.17, -51.73, "GL"),
        (36.13, -5.36, "GI"),
        (-22.27, 166.43, "NC"),
        (-22.94, 14.49, "NA"),
    ],
)
def test_territories_have_their_own_codes(lat, lon, country):
    assert geography.nearest_port(lat, lon)["country"].item() == country


def test_a_map_can_straddle_the_date_line(track):
    ais = track([0, 1, 2], 0.0, -1000).assign(lon=[179.0, 179.9, -179.2])
    ax = base_map(Figure().subplots(), ais["lat"], ais["lon"] % 360)
    land_lon = np.concatenate([patch.get_path().vertices[:, 0] for patch in ax.patches])
    assert land_lon.min() < 179 and land_lon.max() > 181  # Fiji lies on both sides.
    assert np.isnan(draw_tracks(ax, ais).get_xdata()).tolist() == [1, 0, 0, 1, 0]


def test_the_gulf_of_guinea_has_no_island_at_zero():
    assert not geography.on_land(0, 0)
    assert geography.coast_distance_nm(0, 0) > 300


@pytest.mark.parametrize(
    ("lat", "lon", "country"),
    [
        (-12.72, 45.17, "YT"),  # Longoni
        (-12.78, 45.25, "YT"),  # Dzaoudzi
        (-20.93, 55.32, "RE"),
        (16.23, -61.54, "GP"),
        (14.6, -61.06, "MQ"),
        (18.08, -63.09, "MF"),
        (4.85, -52.27, "GF"),
        (5.5, -54.03, "GF"),  # Saint-Laurent, across the river from Suriname
        (35.29, -2.93, "ES"),  # Melilla
        (35.27, -2.92, "MA"),  # Nador, in the same bay
        (35.895, -5.315, "ES"),  # Ceuta
        (28.14, -15.42, "ES"),
        (37.74, -25.66, "PT"),
        (32.74, -16.73, "PT"),
        (60.09, 19.93, "AX"),
    ],
)
def test_outlying_parts_of_the_eu_have_their_own_ports(lat, lon, country):
    assert geography.nearest_port(lat, lon)["country"].item() == country


def test_land_is_that_of_the_whole_map_on_every_meridian():
    lat, lon = anywhere(20_000, 4)
    lon[::2] = lon[::2].round(-1)  # where the map may be cut, the date line too
    lon[np.abs(lon) == 180] *= 1 - 1e-9
    world = shapely.multipolygons(geography.land())
    shapely.prepare(world)
    expected = shapely.intersects_xy(world, lon, lat)
    np.testing.assert_array_equal(geography.on_land(lat, lon), expected)
    np.testing.assert_array_equal(geography.on_land(lat, lon % 360), expected)


@pytest.mark.parametrize("lat, lon", [(38, 25), (56, 11), (-17, 180)], ids=str)
def test_a_line_crosses_land_if_a_walk_along_it_goes_a_mile_further_inland(lat, lon):
    rng = np.random.default_rng(5)
    lats, lons = (rng.uniform(-1.5, 1.5, (2, 150, 1)) + middle for middle in (lat, lon))
    ends = lats[0], lons[0], lats[1], lons[1]
    walk = geography.interpolate(*ends, np.linspace(0, 1, 400))
    inland_nm = geography.coast_distance_nm(*walk) * geography.on_land(*walk)
    further_nm = inland_nm.max(axis=1) - inland_nm[:, [0, -1]].max(axis=1)
    crosses = geography.crosses_land(*ends).ravel()
    # Points a mile and a half apart can miss the deepest one, by up to half of that.
    assert crosses[further_nm > 1.8].all()
    assert not crosses[further_nm < 0.7].any()
    assert 20 < crosses.sum() < 130
