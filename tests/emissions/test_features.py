from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import shipcalc
from shipcalc import ais, emissions, fuel, simulate

SHIP = pd.DataFrame(
    {
        "mmsi": [299000001],
        "imo": 9000003,
        "ship_type": "Bulk carrier",
        "dwt_t": 82_000,
        "power_kw": 10_000,
        "design_speed_kn": 14.5,
        "design_draught_m": 14.5,
        "year_built": 2012,
    }
)
NM_PER_DEG = 60.04046


def northbound(hours, start="2020-06-01"):
    """A ship that sails north through the Atlantic at 12 kn."""
    time = pd.date_range(start, periods=hours, freq="h", tz="UTC")
    lat = np.arange(hours) * 12 / NM_PER_DEG
    columns = {"time": time, "lat": lat, "lon": -30.0, "sog_kn": 12.0, "draught_m": 14.5}
    return pd.DataFrame({"mmsi": 299000001} | columns)


def calls_at(fixes, countries):
    start = fixes.time[list(countries)].array
    return pd.DataFrame({"mmsi": 299000001, "start": start, "country": list(countries.values())})


def counted_hours(countries, start="2020-06-01"):
    fixes = northbound(50, start)
    return emissions.eu_trips(ais.fill_hourly(fixes), calls_at(fixes, countries)).index.tolist()


@pytest.fixture(scope="module")
def fleet():
    ships = simulate.fleet(12)
    ports = ["Europoort", "Teesport", "Sines", "Norfolk", "Santa Marta", "Conakry"]
    return ships, simulate.voyages(ships, start="2020-09-01", days=240, ports=ports, faults=None)


def test_a_trip_counts_if_either_end_is_in_the_eu():
    assert counted_hours({10: "BR", 20: "NO", 30: "US", 40: "BR"}) == list(range(10, 30))


def test_the_first_and_last_trips_count_by_their_known_end():
    assert counted_hours({10: "NL", 20: "US", 30: "BR", 40: "GP"}) == [*range(20), *range(30, 50)]


@pytest.mark.parametrize("country", ["RU", "TR", "FO", "GL", "SJ", "CW", "JE", "NA", None])
def test_neighbours_and_overseas_territories_do_not_count(country):
    assert counted_hours({10: country}) == []


def test_the_united_kingdom_counts_until_the_end_of_2020():
    assert counted_hours({10: "GB"}, start="2020-12-31") == list(range(24))
    assert counted_hours({10: "IE"}, start="2020-12-31") == list(range(50))


def test_country_names_and_unsorted_hours_are_refused():
    with pytest.raises(ValueError, match="two-letter"):
        counted_hours({10: "Netherlands"})
    fixes = northbound(5)
    with pytest.raises(ValueError, match="sorted"):
        emissions.eu_trips(ais.fill_hourly(fixes)[::-1], calls_at(fixes, {1: "NL"}))


def test_features_equal_a_calculation_by_hand():
    # Ten hours at rest, then 100 at 12 kn, of which 20 go unheard and the last 50 are in ballast.
    fixes = northbound(110)
    fixes["lat"] = (fixes.lat - fixes.lat[9]).clip(lower=0)
    fixes.loc[:9, "sog_kn"] = 0
    fixes.loc[60:, "draught_m"] = 7.25
    hourly = ais.fill_hourly(fixes.drop(range(20, 40)))
    hours = emissions.eu_trips(hourly, calls_at(fixes, {0: "NL", 70: "DE"}))
    row = emissions.sum_features(hours, SHIP).iloc[0]

    c, half, speed = 1 / (0.867 * 0.917), 0.5**0.66, 12 / 14.5
    load = c * speed**3 * np.array([1, half])
    main_kg = 10_000 * load * 0.175 * (0.455 * load**2 - 0.710 * load + 1.280)
    assert main_kg[0] == pytest.approx(1253.980, abs=1e-3)  # the peer package cetos
    expected = {
        "year": 2020,
        "age_years": 8,
        "size_category": 2,
        "port_fraction": 10 / 110,
        "distance_nm": 1200,
        "trips": 2,
        "draught_term": 60 + 50 * half,
        "instantaneous_term": 50 * (1 + half) * 14.5**0.66 * 12**3,
        "speed_term": 100 * speed**3,
        "static_term": c / (14.5**0.66 * 14.5**3),
        "calculated_fuel_t": (50 * main_kg.sum() + 100 * 410 * 0.195) / 1000,
        "relative_draught": 85,
        "relative_speed": 100 * speed,
        "interpolated_fraction": 0.2,
        "longest_distance_nm": 21 * 12,
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-5)
    assert row[["net_tonnage", "tpc_t_per_cm", "lbp_m"]].isna().all()
    study = emissions.sum_features(hours, SHIP, parameters=fuel.IMO4).iloc[0]
    assert study.static_term == pytest.approx(expected["static_term"])


def test_an_unfilled_gap_adds_no_distance():
    fixes = northbound(50)
    hourly = ais.fill_hourly(fixes.drop(range(20, 40)), max_gap_h=6)
    hours = emissions.eu_trips(hourly, calls_at(fixes, {0: "NL"}))
    assert hours.step_nm.sum() == pytest.approx(28 * 12, rel=1e-5)


def test_static_features_equal_the_authors(outside):
    outside("emissions")
    theirs = emissions.authors_tables().drop_duplicates("imo").reset_index(drop=True)
    ships = theirs.assign(mmsi=theirs.index + 1, ship_type="Bulk carrier")
    hours = northbound(1).drop(columns="mmsi").merge(ships.mmsi, how="cross")
    hours = hours.assign(filled=False, trip=0, step_nm=0.0, received_step_nm=0.0)
    ours = emissions.sum_features(hours, ships)
    assert (ours.size_category == theirs.size_category).mean() > 0.97
    assert (ours.static_term / theirs.static_term).median() == pytest.approx(1)


def test_tracked_distance_matches_the_simulated_truth(fleet):
    ships, sim = fleet
    features = emissions.annual_features(sim.ais, ships)
    assert features.columns.tolist() == [
        "mmsi",
        "imo",
        "year",
        *emissions.FEATURES,
        "heard_h",
        "filled_h",
        "assumed",
    ]
    assert len(emissions.FEATURES) == 23 and features.notna().all(axis=None)
    both = features.merge(simulate.mrv_reports(sim, ships), on=["imo", "year"])
    assert (both.distance_nm_x / both.true_distance_nm - 1).abs().median() < 0.01


def test_ships_are_independent_and_order_does_not_matter(fleet):
    ships, _ = fleet
    fixes = simulate.voyages(ships, days=90, faults=simulate.Faults(shared_mmsi=0.5)).ais
    together = emissions.annual_features(fixes.sample(frac=1, random_state=0), ships)
    apart = [emissions.annual_features(part, ships) for _, part in fixes.groupby(fixes.mmsi % 4)]
    apart = pd.concat(apart).sort_values(["mmsi", "year"], ignore_index=True)
    pd.testing.assert_frame_equal(together, apart, check_exact=True)


def test_positions_alone_and_a_list_without_mmsi_will_do(fleet):
    ships, sim = fleet
    full = emissions.annual_features(sim.ais, ships)
    bare = sim.ais[["mmsi", "imo", "time", "lat", "lon"]]
    features = emissions.annual_features(bare, ships.drop(columns="mmsi"))
    assert features.distance_nm.sum() == pytest.approx(full.distance_nm.sum(), rel=0.02)
    assert features.relative_draught.equals(features.draught_term)


def test_the_150_kw_rule_changes_only_the_calculated_fuel(fleet):
    ships, sim = fleet
    installed = replace(fuel.PAPER, small_engine_rule="installed")
    before = emissions.annual_features(sim.ais, ships)
    after = emissions.annual_features(sim.ais, ships, parameters=installed)
    assert before.columns[(before != after).any()].tolist() == ["calculated_fuel_t"]
    assert after.calculated_fuel_t.sum() > before.calculated_fuel_t.sum()


def test_ships_without_a_row_are_given_a_reason():
    ships = simulate.fleet(4)
    european = simulate.voyages(ships.head(3), ports=["Fos", "Sines"]).ais
    distant = simulate.voyages(ships.tail(1), ports=["Santos", "Tubarao"]).ais
    listed = ships.assign(power_kw=[9_000, np.nan, 9_000, 9_000]).drop(2)
    with pytest.warns(fuel.LeftOutWarning):
        features = emissions.annual_features(pd.concat([european, distant]), listed)
    reasons = shipcalc.left_out(features).reason.tolist()
    assert features.mmsi.tolist() == [ships.mmsi[0]]
    assert "power_kw" in reasons[0] and reasons[1:] == ["not in the fleet list", "no EU trip"]


@pytest.mark.parametrize("hours", [0, 1, 30])
def test_no_eu_trip_gives_an_empty_table_of_the_same_types(hours, fleet):
    ships, sim = fleet
    usual = emissions.annual_features(sim.ais.head(2000), ships)
    empty = emissions.annual_features(northbound(hours), SHIP)
    assert empty.empty and not usual.empty
    pd.testing.assert_series_equal(empty.dtypes, usual.dtypes)


def test_raw_codes_and_numbers_as_text_change_nothing(fleet):
    ships, sim = fleet
    fixes = sim.ais[sim.ais.mmsi == ships.mmsi[0]]
    known = np.arange(len(fixes)) % 100 > 0
    tidy = fixes.assign(sog_kn=fixes.sog_kn.where(known))
    raw = fixes.assign(sog_kn=fixes.sog_kn.where(known, 102.3), mmsi=fixes.mmsi.astype(str))
    expected = emissions.annual_features(tidy, ships)
    assert len(expected) > 0
    pd.testing.assert_frame_equal(emissions.annual_features(raw, ships), expected)


def test_the_first_hour_of_an_eu_trip_has_its_step_from_the_hours_left_out():
    fixes = northbound(50).drop(index=range(17, 22))
    hourly = ais.fill_hourly(fixes)
    hours = emissions.eu_trips(hourly, calls_at(hourly, {5: "BR", 20: "US", 40: "NL"}))
    assert hours.index.tolist() == list(range(20, 50))
    assert hours["step_nm"].tolist() == pytest.approx([12] * 30)
    assert hours["received_step_nm"].tolist() == pytest.approx([0, 0, 72] + [12] * 27)


def test_an_hour_with_no_speed_adds_its_distance_and_nothing_else():
    fixes = northbound(10)
    hours = emissions.eu_trips(ais.fill_hourly(fixes), calls_at(fixes, {0: "NL"}))
    unknown = hours.assign(sog_kn=hours["sog_kn"].mask(hours.index == 4))
    features = emissions.sum_features(unknown, SHIP).iloc[0]
    assert features["relative_speed"] == pytest.approx(9 * 12 / 14.5)
    assert features["distance_nm"] == pytest.approx(9 * 12)


def test_a_trip_over_new_year_counts_in_both_years():
    fixes = northbound(50, "2019-12-31")
    calls = calls_at(fixes, {0: "NL", 10: "NL", 30: "NL", 40: "NL"})
    features = emissions.sum_features(emissions.eu_trips(ais.fill_hourly(fixes), calls), SHIP)
    assert features[["year", "trips", "heard_h"]].values.tolist() == [[2019, 2, 24], [2020, 3, 26]]
