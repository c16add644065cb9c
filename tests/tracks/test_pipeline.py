"""All the steps together, on simulated voyages and on real tracks."""

import numpy as np
import pandas as pd
import pytest

import shipcalc
from shipcalc import ais, datasets, real, simulate

STEPS = {
    "clean": ais.clean,
    "even-odd": lambda fixes: ais.clean(fixes, rule="even-odd"),
    "fill_hourly": ais.fill_hourly,
    "fill without speed": lambda fixes: ais.fill_hourly(fixes.drop(columns="sog_kn")),
    "stops": ais.stops,
    "stops without speed": lambda fixes: ais.stops(fixes.drop(columns="sog_kn")),
    "stops by radius": lambda fixes: ais.stops(fixes, radius_nm=0.5),
    "port_calls": lambda fixes: ais.port_calls(fixes, merge_nm=30),
    "trips": ais.trips,
}
each_step = pytest.mark.parametrize("step", STEPS.values(), ids=STEPS)


@pytest.fixture(scope="module")
def sim():
    """More rows than one batch holds."""
    faults = simulate.Faults(spikes=0.01, shared_mmsi=0.5)
    return simulate.voyages(simulate.fleet(8), days=90, interval_min=20, faults=faults)


@each_step
def test_a_ships_result_ignores_other_ships_and_row_order(sim, step):
    together = step(sim.ais.sample(frac=1, random_state=0))
    apart = pd.concat([step(one) for _, one in sim.ais.groupby("mmsi")], ignore_index=True)
    assert len(together) > 8
    pd.testing.assert_frame_equal(together, apart, check_exact=True)


@each_step
@pytest.mark.parametrize("rows", [0, 1, 2])
def test_tiny_tables_give_the_same_columns_and_types(sim, step, rows):
    pd.testing.assert_series_equal(step(sim.ais[:rows]).dtypes, step(sim.ais[:3000]).dtypes)


@each_step
def test_the_input_is_not_changed(sim, step):
    fixes = sim.ais[:3000].copy()
    step(fixes)
    pd.testing.assert_frame_equal(fixes, sim.ais[:3000])
    assert fixes.attrs == sim.ais.attrs


def test_cleaning_finds_the_planted_faults_and_loses_no_row(sim):
    cleaned = ais.clean(sim.ais)
    removed = sim.ais.index.isin(shipcalc.left_out(cleaned).index)
    planted = (sim.truth["fault"] != "none").to_numpy()
    assert len(cleaned) + removed.sum() == len(sim.ais)
    assert planted[removed].mean() > 0.99
    assert removed[planted].mean() > 0.9


def test_cleaning_leaves_faultless_voyages_alone():
    perfect = simulate.voyages(simulate.fleet(20), days=90, faults=None).ais
    pd.testing.assert_frame_equal(ais.clean(perfect), perfect)


def test_long_planted_stops_are_found(sim):
    found = ais.stops(ais.clean(sim.ais))
    planted = sim.stops.query("duration_h > 24")
    middles = planted.assign(time=planted["start"] + (planted["end"] - planted["start"]) / 2)
    assert len(planted) > 20
    assert (ais.locate(middles, found) >= 0).mean() > 0.95


def test_new_york_ferries_survive():
    raw = shipcalc.read_ais(datasets.path("tracks/new_york_2020-06-30.csv.gz"))
    cleaned = ais.clean(raw)
    assert (cleaned["sog_kn"] > 25).sum() == (raw["sog_kn"] > 25).sum() > 50
    assert cleaned.attrs["refuted_speeds"] < len(raw) / 500


def test_santa_barbara(santa_barbara):
    raw = santa_barbara
    cleaned = ais.clean(raw)
    before, after = ais.steps(raw), ais.steps(cleaned)
    # This receiver's times are up to five minutes late, which is 2 nm for a fast ship.
    assert ((before["distance_nm"] > 3) & (before["speed_kn"] > 30)).any()
    assert not ((after["distance_nm"] > 3) & (after["speed_kn"] > 30)).any()
    late = cleaned.attrs["left_out"]["late fix"]
    assert late < 0.005 * len(raw)
    assert len(cleaned) + late > 0.9995 * len(raw.drop_duplicates(["mmsi", "time"]))
    hourly = ais.fill_hourly(cleaned)
    assert np.nanmax(hourly.loc[hourly["filled"], "sog_kn"]) < 30
    calls = ais.port_calls(hourly)
    assert {"Long Beach", "Los Angeles", "Port Hueneme", "Ensenada"} <= set(calls["port"])
    assert set(calls["country"]) <= {"US", "MX"}


def test_singapore(outside):
    outside("singapore")
    raw = real.singapore()
    cleaned = ais.clean(raw)
    # These are tankers of at most 19 kn, and the receivers cover only the strait.
    assert raw["sog_kn"].max() > 90 and cleaned["sog_kn"].max() < 19
    assert cleaned["lat"].between(1, 1.5).all() and len(cleaned) > 0.99 * len(raw)
    trips = ais.trips(cleaned)
    assert trips["mean_speed_kn"].max() < 19
    assert trips.loc[trips["duration_h"] > 200, "may_hide_call"].all()
