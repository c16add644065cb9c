"""Joining weather and current, and predicting the tide."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from shipcalc import datasets
from shipcalc.waterway import add_current, add_weather, tidal_current

NAN = np.nan


def at(*minutes, **columns):
    time = pd.Timestamp("2014-06-01", tz="UTC") + pd.to_timedelta(list(minutes), unit="min")
    return pd.DataFrame({"time": time, **columns})


def test_wind_is_interpolated_as_a_vector():
    joined = add_weather(at(5), at(0, 10, wind_ms=10, wind_from_deg=[270, 0]))
    assert joined[["wind_ms", "wind_from_deg"]].iloc[0].tolist() == approx([50**0.5, 315])


def test_tolerance():
    weather = at(0, 100, wind_ms=[4, 8], wind_from_deg=90)
    joined = add_weather(at(-31, -30, 20, 50, 75, 100, 131), weather)
    assert joined["wind_ms"].tolist() == approx([NAN, 4, 4, NAN, 8, 8, NAN], nan_ok=True)
    assert add_weather(at(25), weather, tolerance="2h")["wind_ms"].item() == approx(5)


@pytest.mark.parametrize("tolerance", [30, "30", "soon", "-5min", None])
def test_tolerance_needs_a_unit(tolerance):
    with pytest.raises(ValueError, match="tolerance must be a duration"):
        add_weather(at(0), at(0, visibility_m=1), tolerance=tolerance)


def test_each_variable_bridges_its_own_gaps():
    weather = at(10, 0, 5, wind_ms=[6, 0, NAN], wind_from_deg=[90, NAN, NAN])
    joined = add_weather(at(4), weather.assign(visibility_m=[9000, NAN, 500]))
    assert joined.iloc[0, 1:].tolist() == approx([2.4, 90, 500])


def test_time_zones_and_resolutions_may_differ():
    weather = at(0, 10, wind_ms=[0, 10], wind_from_deg=0)
    weather["time"] = weather["time"].dt.tz_convert("Europe/Amsterdam").dt.as_unit("s")
    assert add_weather(at(3), weather)["wind_ms"].item() == approx(3)


def test_clashing_readings_are_refused_and_repeats_are_not():
    assert add_weather(at(0), at(0, 0, visibility_m=5))["visibility_m"].item() == 5
    with pytest.raises(ValueError, match="one station"):
        add_weather(at(0), at(0, 0, visibility_m=[5, 6]))
    assert add_current(at(0), at(0, 0, current_ms=1, current_to_deg=0))["current_ms"].item() == 1
    with pytest.raises(ValueError, match="tell them apart"):
        add_current(at(0), at(0, 0, current_ms=[1, 2], current_to_deg=0))


def test_matching_nothing_warns():
    with pytest.warns(UserWarning, match="time zone"):
        add_weather(at(500), at(0, visibility_m=5))
    station = at(0, lat=0, lon=0, current_ms=1, current_to_deg=0)
    with pytest.warns(UserWarning, match="max_distance_m"):
        add_current(at(0, lat=1, lon=0), station)


def test_the_tide_turns_through_slack_water():
    joined = add_current(at(5, 7.5), at(0, 10, current_ms=1, current_to_deg=[110, 290]))
    assert joined["current_ms"].tolist() == approx([0, 0.5], abs=1e-12)
    assert joined["current_to_deg"][1] == approx(290)


def test_a_message_takes_its_own_cell_only():
    grid = at(0, 10, 100, lat=52, lon=[4, 4, 4.01], current_ms=[1, 2, 5], current_to_deg=0)
    ships = at(5, 5, 100, 100, 5, 5, lat=52, lon=[4.004, 4.006, 4.006, 4.004, 3.9, NAN])
    speeds = add_current(ships, grid)["current_ms"].tolist()
    assert speeds == approx([1.5, NAN, 5, NAN, NAN, NAN], nan_ok=True)


@pytest.mark.parametrize(
    ("layers", "expected"),
    [("all", [1, 1, 1, 1]), ("top", [3, 3, 3, 3]), ("draught", [3, 2, 1, NAN])],
)
def test_layers_with_a_salt_wedge(layers, expected):
    profile = at(0, 0, 0, depth_m=[9, 1, 5], current_ms=[1, 3, 1], current_to_deg=[180, 0, 0])
    joined = add_current(at(0, 0, 0, 0, draught_m=[0.5, 5, 20, NAN]), profile, layers=layers)
    assert joined["current_ms"].tolist() == approx(expected, nan_ok=True)


def test_profiles_may_differ_in_their_number_of_layers():
    falling_tide = at(0, 0, 60, depth_m=[1, 5, 1], current_ms=[2, 1, 0.5], current_to_deg=0)
    assert add_current(at(0, 60), falling_tide)["current_ms"].tolist() == pytest.approx([1.5, 0.5])


def test_a_shuffled_grid_agrees_with_plain_interpolation():
    rng = np.random.default_rng(2)
    minutes, lons = np.arange(0, 150, 15), 4 + np.arange(5) / 100
    flow = rng.normal(size=(10, 5, 3)) + 1j * rng.normal(size=(10, 5, 3))
    minute, lon, layer = (a.ravel() for a in np.meshgrid(minutes, lons, [1, 2, 3], indexing="ij"))
    grid = at(*minute, lat=52, lon=lon, layer=layer, current_ms=np.abs(flow).ravel())
    grid["current_to_deg"] = np.angle(flow, deg=True).ravel() % 360
    when, cell = rng.integers(0, 135, 50), rng.integers(0, 5, 50)
    joined = add_current(at(*when, lat=52.001, lon=lons[cell]), grid.sample(frac=1, random_state=0))
    expected = [np.interp(t, minutes, flow[:, c].mean(1)) for t, c in zip(when, cell, strict=True)]
    ours = joined["current_ms"] * np.exp(1j * np.radians(joined["current_to_deg"]))
    assert ours.tolist() == approx(expected)


def test_tide_has_the_stations_mean_and_lunar_wave():
    year = pd.date_range("2020-01-01", "2020-12-31", freq="h", tz="UTC")
    flood = tidal_current("Charleston", year)["flood_kn"].to_numpy()
    waves = datasets.table("waterway/tide_constituents.csv").set_index(["station", "constituent"])
    lunar = waves.loc["Charleston", "M2"]
    local_h = np.arange(len(year)) - 5
    wave = 2 * np.mean(flood * np.exp(-1j * np.radians(lunar["speed_deg_h"] * local_h)))
    assert flood.mean() == approx(-0.217, abs=0.005)
    assert abs(wave) == approx(1.843, abs=0.02)
    assert np.angle(wave, deg=True) == approx(227.47 - 152.4, abs=1)


def test_tide_is_refused_outside_its_year_and_stations():
    with pytest.raises(ValueError, match="2020"):
        tidal_current("Savannah", ["2021-01-01 00:00Z"])
    with pytest.raises(ValueError, match="Charleston or Savannah"):
        tidal_current("Rotterdam", ["2020-01-01 00:00Z"])
