from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import shipcalc
from shipcalc import datasets, fuel, geography

RATES = ["main_kg_per_h", "aux_kg_per_h", "boiler_kg_per_h", "co2_kg_per_h"]
BULKER = {
    "mmsi": 219000001,
    "imo": 9000003,
    "ship_type": "Bulk carrier",
    "dwt_t": 82_000,
    "power_kw": 10_000,
    "design_speed_kn": 14.5,
    "design_draught_m": 14.5,
    "year_built": 2012,
}
TANKER = BULKER | {
    "mmsi": 219000002,
    "imo": 9000015,
    "ship_type": "Oil tanker",
    "dwt_t": 110_000,
    "power_kw": 13_500,
    "design_speed_kn": 15,
}


def fixes(sog_kn=(12,), **columns):
    ocean = {"mmsi": BULKER["mmsi"], "lat": 45.0, "lon": -30.0, "draught_m": 14.5}
    return pd.DataFrame({"sog_kn": list(sog_kn), **ocean, **columns})


def fleet(*ships):
    return pd.DataFrame(list(ships))


def one_fix(**particulars):
    return fuel.hourly(fixes(), fleet(BULKER | particulars)).iloc[0]


@pytest.mark.parametrize("parameters", [fuel.IMO4, fuel.PAPER])
def test_main_engine_agrees_with_cetos(parameters):
    ais = fixes([12, 12], mmsi=[BULKER["mmsi"], TANKER["mmsi"]])
    result = fuel.hourly(ais, fleet(TANKER, BULKER), parameters=parameters)
    assert result["main_kg_per_h"].tolist() == pytest.approx([1253.980, 1538.879], abs=5e-4)


def test_auxiliaries_and_co2_by_hand():
    result = fuel.hourly(fixes([0, 12]), fleet(BULKER))
    assert result["aux_kg_per_h"].tolist() == pytest.approx([400 * 0.195, 410 * 0.195])
    assert result["boiler_kg_per_h"].tolist() == pytest.approx([260 * 0.340, 0])
    assert result["co2_kg_per_h"].tolist() == pytest.approx([518.17, 4153.86], abs=0.01)


def test_only_the_study_cuts_off_and_caps_the_load():
    ais = fixes([5.5, 20])
    assert fuel.hourly(ais, fleet(BULKER))["load"].tolist() == [0, 1]
    paper = fuel.hourly(ais, fleet(BULKER), parameters=fuel.PAPER)
    assert paper["load"].tolist() == pytest.approx([0.0686, 3.3006], abs=1e-4)


def test_the_papers_ship_burns_nothing_at_rest_until_the_rule_is_switched():
    ais = fixes([0, 4])  # 4 kn demands 264 kW
    paper = fuel.hourly(ais, fleet(BULKER), parameters=fuel.PAPER)
    assert paper["aux_kg_per_h"].tolist() == pytest.approx([0, 0.05 * 264.05 * 0.195], abs=1e-3)
    assert paper["co2_kg_per_h"][0] == 0
    switched = replace(fuel.PAPER, small_engine_rule="installed")
    assert fuel.hourly(ais, fleet(BULKER), parameters=switched)["aux_kg_per_h"][0] == 78


def test_phases_come_from_the_map():
    lat, lon = geography.ports().query("port == 'Walvis Bay'")[["lat", "lon"]].iloc[0]
    ais = fixes([0, 2, 4, 8, 0, 4], lat=[lat] * 4 + [-23] * 2, lon=[lon] * 4 + [10] * 2)
    study = fuel.hourly(ais, fleet(BULKER))["phase"]
    assert "|".join(study) == "at berth|anchored|manoeuvring|manoeuvring|anchored|at sea"
    paper = fuel.hourly(ais, fleet(BULKER), parameters=fuel.PAPER)["phase"]
    assert "|".join(paper) == "anchored|anchored|manoeuvring|at sea|anchored|at sea"


def test_every_size_class_agrees_with_the_formulas():
    rng = np.random.default_rng(0)
    classes = datasets.table("imo4/ship_classes.csv")
    size = classes["size_min"] + 1
    ships = pd.DataFrame(BULKER | {"mmsi": classes.index + 1, "ship_type": classes["ship_type"]})
    for name in ("dwt_t", "teu", "capacity_cbm", "gross_tonnage"):
        ships[name] = size.where(classes["size_column"] == name)
    count = 40_000  # more than one block
    own = rng.integers(len(ships), size=count)
    port_nm, coast_nm = rng.uniform(0, 8, (2, count))
    ais = fixes(
        rng.uniform(0, 16, count),
        mmsi=own + 1,
        draught_m=rng.uniform(6, 15, count),
        port_distance_nm=port_nm,
        coast_distance_nm=coast_nm,
    )
    result = fuel.hourly(ais, ships)

    kind, size = classes["ship_type"].to_numpy()[own], size.to_numpy()[own]
    tanker = classes["ship_type"].str.contains("tanker").to_numpy()[own]
    phase = fuel.operating_phase(ais["sog_kn"], port_nm, coast_nm, tanker=tanker)
    correction = fuel.power_correction(kind, size)
    load = fuel.engine_load(ais["sog_kn"], 14.5, ais["draught_m"], 14.5, correction=correction)
    load = load.clip(upper=1).where(load >= 0.07, 0)
    assert result["phase"].tolist() == phase.tolist()
    np.testing.assert_allclose(result[RATES[0]], 10 * load * fuel.specific_consumption(load, 175))
    np.testing.assert_allclose(result[RATES[1]], 0.195 * fuel.auxiliary_power(kind, size, phase))
    np.testing.assert_allclose(result[RATES[2]], 0.340 * fuel.boiler_power(kind, size, phase))


def test_engines_and_fuels():
    diesel = one_fix()
    main_kw, curve = 10_000 * diesel["load"], diesel["main_kg_per_h"] / 175
    assert one_fix(engine_rpm=500)["main_kg_per_h"] == pytest.approx(185 * curve)
    assert one_fix(fuel_type=" lng ")["main_kg_per_h"] == pytest.approx(156 * curve)
    assert one_fix(engine_type="steam turbine")["main_kg_per_h"] == pytest.approx(0.34 * main_kw)
    assert one_fix(fuel_type="Methanol")["aux_kg_per_h"] == pytest.approx(410 * 0.185)
    gas = one_fix(engine_type="LNG-Diesel")
    pilot = 0.006 * main_kw
    assert gas["main_kg_per_h"] == pytest.approx(135 * curve + pilot)
    assert gas["co2_kg_per_h"] == pytest.approx(2.75 * (135 * curve + 410 * 0.156) + 3.206 * pilot)


def test_joins_by_imo_first_and_lends_it_to_fixes_without_one():
    imo = pd.array([TANKER["imo"], None, TANKER["imo"], 1234567], dtype="Int64")
    ais = fixes([12] * 4, mmsi=[5, 5, BULKER["mmsi"], BULKER["mmsi"]], imo=imo)
    result = fuel.hourly(ais, fleet(BULKER, TANKER))
    assert result["main_kg_per_h"].round().tolist() == [1539, 1539, 1539, 1254]


def test_a_missing_number_matches_nothing():
    with pytest.warns(fuel.LeftOutWarning):
        result = fuel.hourly(fixes(mmsi=5, imo=np.nan), fleet(BULKER | {"imo": np.nan}))
    assert result.empty


@pytest.mark.parametrize(
    ("others", "reason"),
    [
        ([], "not in the fleet list"),
        ([TANKER | {"power_kw": None}], "no power_kw"),
        ([TANKER | {"design_draught_m": None}], "no design_draught_m"),
        ([TANKER | {"ship_type": None}], "no ship_type"),
        ([TANKER | {"ship_type": "Container"}], "no teu"),
        ([TANKER | {"ship_type": "Tug"}], "ship_type is not one the study's tables cover"),
        ([TANKER | {"fuel_type": "coal"}], "fuel_type is not recognised"),
        ([TANKER, TANKER | {"dwt_t": 1}], "in the fleet list twice with different particulars"),
    ],
)
def test_ships_without_a_result_are_reported(others, reason):
    ais = fixes([12, 11, 10], mmsi=[TANKER["mmsi"], BULKER["mmsi"], TANKER["mmsi"]])
    with pytest.warns(fuel.LeftOutWarning, match=f"{reason} .mmsi {TANKER['mmsi']}"):
        result = fuel.hourly(ais, fleet(*others, BULKER))
    assert result.attrs["left_out"] == {reason: 2}
    assert shipcalc.left_out(result)["sog_kn"].tolist() == [12, 10]
    alone = fuel.hourly(ais.iloc[[1]], fleet(BULKER))
    pd.testing.assert_frame_equal(result[RATES], alone[RATES])


def test_a_repeated_row_in_the_fleet_list_does_not_repeat_fixes():
    assert len(fuel.hourly(fixes(), fleet(BULKER, BULKER | {"name": "New name"}))) == 1


def test_filled_particulars_are_flagged():
    ships = fleet(BULKER | {"power_kw": None, "design_draught_m": None}, TANKER)
    ais = fixes([12] * 3, mmsi=[219000001, 219000002, 219000002], draught_m=[9, 14.5, np.nan])
    result = fuel.hourly(ais, ships, fill=True)
    assert result["assumed"].tolist() == ["power_kw, design_draught_m", "", "draught_m"]
    expected = [1253.980 * 9748 / 10_000, 1538.879, 1538.879]
    assert result["main_kg_per_h"].tolist() == pytest.approx(expected, abs=1e-3)
    beforehand = fuel.hourly(ais, fuel.fill_particulars(ships), fill=True)
    pd.testing.assert_frame_equal(beforehand, result)


@pytest.mark.parametrize("parameters", [fuel.IMO4, fuel.PAPER])
def test_no_speed_gives_no_fuel(parameters):
    result = fuel.hourly(fixes([np.nan]), fleet(BULKER), parameters=parameters)
    assert result[["phase", "load", *RATES]].isna().all(axis=None)


def test_inputs_are_kept_as_they_were():
    ais = fixes([12, 0], draught_m=[0, 9]).set_axis(["x", "x"])
    before = ais.copy()
    result = fuel.hourly(ais, fleet(BULKER))
    pd.testing.assert_frame_equal(ais, before)
    pd.testing.assert_frame_equal(result[ais.columns], before)


def test_empty_tables():
    assert fuel.hourly(fixes().iloc[:0], fleet(BULKER))[RATES].empty
    with pytest.warns(fuel.LeftOutWarning):
        assert fuel.hourly(fixes(), fleet(BULKER).iloc[:0]).empty


@pytest.mark.parametrize(
    ("ais", "ships", "message"),
    [
        (fixes([-1]), fleet(BULKER), "sog_kn"),
        (fixes(), fleet(BULKER | {"power_kw": -5}), "power_kw"),
        (fixes(), fleet(BULKER | {"dwt_t": "large"}), "dwt_t"),
        (fixes(), fleet(BULKER).drop(columns="mmsi"), "mmsi column or an imo"),
        (fixes().drop(columns="lat"), fleet(BULKER), "lacks the column lat"),
    ],
)
def test_bad_tables_are_refused(ais, ships, message):
    with pytest.raises(ValueError, match=message):
        fuel.hourly(ais, ships)


def test_totals_weigh_fixes_by_time_and_skip_gaps():
    time = pd.Timestamp("2021-01-01", tz="UTC") + pd.to_timedelta([0, 0.5, 2, 12, 13], unit="h")
    rates = fuel.hourly(fixes([12, 0, 12, np.nan, 12], time=time), fleet(BULKER))
    with pytest.warns(fuel.LeftOutWarning, match="most of their time"):
        total = fuel.totals(rates.iloc[::-1]).loc[BULKER["mmsi"]]
    assert total[["counted_h", "uncounted_h"]].tolist() == [2, 11]
    expected_kg = 0.5 * (1253.98 + 79.95) + 1.5 * (78 + 88.4)
    assert total["fuel_t"] == pytest.approx(expected_kg / 1000)


def test_the_code_for_an_unknown_speed_is_not_a_speed():
    rates = fuel.hourly(fixes([12, 102.3]), fleet(BULKER), parameters=fuel.PAPER)
    assert rates["main_kg_per_h"].isna().tolist() == [False, True]


@pytest.mark.parametrize(("interval", "speed"), [("12h", 12), ("1h", np.nan)])
def test_totals_warn_when_most_fixes_do_not_count(interval, speed):
    time = pd.date_range("2021-01-01", periods=3, freq=interval, tz="UTC")
    rates = fuel.hourly(fixes([speed] * 3, time=time), fleet(BULKER))
    with pytest.warns(fuel.LeftOutWarning, match="too low"):
        fuel.totals(rates)
