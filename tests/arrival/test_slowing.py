"""Equations 1 to 6 against hand calculations, and the properties that follow from them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from shipcalc import arrival, datasets, fuel, simulate
from shipcalc._core.checks import RangeWarning

LITERAL = replace(arrival.SPEED_DEPENDENT, continuous=False)


def call(**changes):
    known = {"speed_kn": 12, "anchor_h": 4, "power_kw": 5000, "design_speed_kn": 15}
    return pd.DataFrame([known | {"distance_nm": 480} | changes])


@pytest.fixture(scope="module")
def calls():
    return simulate.swedish_calls(seed=1)


@pytest.mark.parametrize(
    ("speed", "notice", "anchor", "expected"),
    [(12, 12, 4, 9), (12, 4, 20, 7), (6, 12, 4, 6), (12, 12, 0, 12), (12, 0, 0, 12), (0, 4, 4, 0)],
)
def test_pseudo_speed(speed, notice, anchor, expected):
    assert arrival.pseudo_speed(speed, notice, anchor) == pytest.approx(expected)


def test_pseudo_speed_keeps_index_and_missing_values():
    speed = pd.Series([12, None, 12], index=list("abc"), dtype="Float64")
    result = arrival.pseudo_speed(speed, 12, [4, 4, np.nan], floor_kn=10)
    pd.testing.assert_series_equal(result, pd.Series([10, np.nan, np.nan], index=list("abc")))


@pytest.mark.parametrize("name", ["speed_kn", "notice_h", "anchor_h", "floor_kn"])
def test_pseudo_speed_refuses_negative_values(name):
    with pytest.raises(ValueError, match=name):
        arrival.pseudo_speed(**{"speed_kn": 12, "notice_h": 4, "anchor_h": 4, name: -1})


def test_cubic_saving_by_hand():
    # 12 kn: load 0.85 * 0.8^3 = 0.4352, 2176 kW at 175 * 1.057185 g/kWh, 0.402576 t/h for 12 h.
    # 9 kn: load 0.85 * 0.6^3 = 0.1836, 918 kW at 175 * 1.164982 g/kWh, 0.187154 t/h for 16 h.
    saved = arrival.savings(call(), curve=arrival.CUBIC).iloc[0]
    assert saved[["pseudo_speed_kn", "extra_sailing_h", "late_h"]].tolist() == [9, 4, 0]
    assert saved.fuel_saved_t == pytest.approx(4.83091 - 2.99447, abs=1e-4)
    assert saved.co2_saved_t == pytest.approx(1.83644 * 3.114, abs=1e-3)
    assert saved.share == pytest.approx(1.83644 / (40 * 0.402576), abs=1e-5)


def test_speed_dependent_saving_by_hand():
    # 12 kn: load 0.85 * 0.8^2.25 = 0.514485, factor 1.035152, 0.465999 t/h for 12 h.
    # 10 kn: load 0.85 * (2/3)^2.25 = 0.341361, factor 1.090654, 0.325768 t/h for 14.4 h.
    saved = arrival.savings(call()).iloc[0]
    assert saved.pseudo_speed_kn == 10
    assert saved.fuel_saved_t == pytest.approx(5.59199 - 4.69106, abs=1e-4)


def test_draught_enters_with_exponent_two_thirds():
    light = arrival.savings(call(speed_kn=15, draught_m=1, design_draught_m=8))
    assert light.load[0] == pytest.approx(0.85 / 4)
    assert arrival.savings(call(speed_kn=15, draught_m=0, design_draught_m=8)).load[0] == 0.85


@pytest.mark.parametrize(
    ("machinery", "base", "factor"),
    [
        ({"fuel_type": "MDO", "engine_type": "MSD", "year_built": 1990}, 185, 3.206),
        ({"fuel_type": "lng"}, 156, 2.75),
        ({"fuel_type": None}, 175, 3.114),
        ({"fuel_type": "MDO", "sfc_g_per_kwh": 200}, 200, 3.206),
    ],
)
def test_machinery_follows_the_imo_tables(machinery, base, factor):
    saved = arrival.savings(call(**machinery), curve=arrival.CUBIC).iloc[0]
    assert saved.fuel_saved_t == pytest.approx(1.83644 * base / 175, abs=1e-4)
    assert saved.co2_saved_t == pytest.approx(saved.fuel_saved_t * factor)


def test_cubic_rate_is_that_of_the_fuel_model():
    ship = call(mmsi=1, ship_type="Bulk carrier", dwt_t=30_000, design_draught_m=10, draught_m=7)
    fix = pd.DataFrame({"mmsi": [1], "lat": 45.0, "lon": -30.0, "sog_kn": 12.0, "draught_m": 7.0})
    settings = replace(fuel.PAPER, correction=0.85, draught_exponent=2 / 3)
    expected = fuel.hourly(fix, ship, parameters=settings).main_kg_per_h[0] / 1000
    assert arrival.fuel_rate(ship, 12, curve=arrival.CUBIC)[0] == pytest.approx(expected)


def test_literal_curve_jumps_at_the_threshold():
    below, above = LITERAL.relative_power([10 - 1e-9, 10], 13)
    assert below / above == pytest.approx(1.3**1.85)


@pytest.mark.parametrize("design", [8, 10, 13, 16])
def test_continuous_curve_has_the_printed_elasticities(design):
    speed = np.arange(3, 18, 0.25)
    power = arrival.SPEED_DEPENDENT.relative_power(speed, design)
    middle = speed[1:] - 0.125
    expected = np.select([middle < 10, middle < design], [0.4, 2.25], 3)
    assert np.diff(np.log(power)) / np.diff(np.log(speed)) == pytest.approx(expected)
    assert power[speed == design] == pytest.approx(1)


def test_the_two_readings_save_the_same_at_the_papers_floor(calls):
    calls = calls[calls.design_speed_kn >= 10].drop(columns="distance_nm")
    literal = arrival.savings(calls, curve=LITERAL).fuel_saved_t
    assert literal.to_numpy() == pytest.approx(arrival.savings(calls).fuel_saved_t.to_numpy())


def test_slowing_below_the_threshold_costs_fuel():
    assert arrival.savings(call(speed_kn=9)).fuel_saved_t[0] == 0
    assert arrival.savings(call(speed_kn=9), floor_kn=7).fuel_saved_t[0] < 0


@pytest.mark.parametrize("curve", [arrival.CUBIC, arrival.SPEED_DEPENDENT])
def test_more_notice_saves_more_but_never_more_per_hour(calls, curve):
    hours, calls = np.array([1, 4, 8, 12, 48]), calls.drop(columns="distance_nm")
    runs = [arrival.savings(calls, notice_h=h, curve=curve) for h in hours]
    saved = np.column_stack([run.fuel_saved_t for run in runs])
    assert (saved >= 0).all()
    assert (np.diff(saved) >= -1e-12).all()
    assert (np.diff(saved / hours) <= 1e-12).all()
    assert all((run.late_h == 0).all() for run in runs)


def test_notice_can_be_cut_to_the_voyage():
    short = call(distance_nm=48)
    with pytest.warns(RangeWarning, match="1 of 1 calls.*within_voyage=True"):
        as_printed = arrival.savings(short, curve=arrival.CUBIC)
    assert arrival.summarise(as_printed).no_share["All"] == 1
    assert np.isnan(as_printed.share[0]) and np.isnan(arrival.summarise(as_printed).share["All"])
    assert "notice longer than the voyage" in as_printed.assumed[0]
    cut = arrival.savings(short, within_voyage=True)
    pd.testing.assert_frame_equal(cut, arrival.savings(short, notice_h=4))
    unknown = arrival.savings(call(distance_nm=np.nan), within_voyage=True)
    assert unknown.fuel_saved_t[0] == arrival.savings(call()).fuel_saved_t[0]


@pytest.mark.filterwarnings("ignore:notice_h is longer")
@pytest.mark.parametrize("within_voyage", [False, True])
@pytest.mark.parametrize("curve", [arrival.CUBIC, arrival.SPEED_DEPENDENT])
def test_shares_lie_between_zero_and_one(calls, curve, within_voyage):
    rng = np.random.default_rng(0)
    calls = calls.assign(distance_nm=10 ** rng.uniform(0, 3.5, len(calls)))
    notice_h = rng.uniform(0, 72, len(calls))
    saved = arrival.savings(calls, notice_h=notice_h, curve=curve, within_voyage=within_voyage)
    assert saved.share.dropna().between(0, 1).all()
    assert saved.share.notna().mean() > (0.999 if within_voyage else 0.2)
    totals = arrival.summarise(saved, by=["category", "ship_type"])
    assert totals[["share", "share_of_all"]].stack().between(0, 1).all()


@pytest.mark.filterwarnings("error")
def test_no_call_saves_more_than_her_voyage_burns_without_a_warning(calls):
    with pytest.warns(RangeWarning, match="longer than the whole voyage"):
        printed = arrival.savings(calls, notice_h=48, curve=arrival.CUBIC)
    cut = arrival.savings(calls, notice_h=48, curve=arrival.CUBIC, within_voyage=True)
    assert (printed.fuel_saved_t > printed.voyage_fuel_t).any()
    assert not (cut.fuel_saved_t > cut.voyage_fuel_t).any()
    assert arrival.savings(call(distance_nm=48, speed_kn=9)).fuel_saved_t[0] == 0


@pytest.mark.parametrize(
    ("anchor_h", "after_h", "flagged"),
    [(1, 0.1, False), (1, 6, True), (1, np.nan, True), (20, 6, False)],
)
def test_a_wait_partly_unheard_is_flagged_where_it_matters(anchor_h, after_h, flagged):
    saved = arrival.savings(call(anchor_h=anchor_h, unheard_before_h=0.1, unheard_after_h=after_h))
    assert ("anchor_h" in saved.assumed[0]) == flagged


def test_a_draught_in_feet_is_refused():
    with pytest.raises(ValueError, match="row 0.*metres"):
        arrival.savings(call(draught_m=25, design_draught_m=8))


def test_a_speed_in_km_per_hour_gives_a_warning_and_no_estimate():
    calls = pd.concat([call(speed_kn=12 * 1.852), call()], ignore_index=True)
    with pytest.warns(RangeWarning, match="1 of 2 calls.*km/h"):
        saved = arrival.savings(calls)
    assert saved.why_missing.tolist() == ["far above design speed", ""]
    assert saved.fuel_saved_t.isna().tolist() == [True, False]
    with pytest.warns(RangeWarning, match="km/h"):
        arrival.fuel_rate(call(), 22)


def test_a_brief_approach_gives_no_estimate_unless_the_voyage_is_as_brief():
    brief = arrival.savings(call(speed_kn=6, observed_h=2))
    assert np.isnan(brief.fuel_saved_t[0]) and brief.why_missing[0] == "approach heard too briefly"
    assert arrival.summarise(brief).no_estimate["All"] == 1
    assert arrival.savings(call(observed_h=2), min_observed_h=0).fuel_saved_t[0] > 0
    assert arrival.savings(call(observed_h=2, distance_nm=40), notice_h=2).fuel_saved_t[0] > 0


def test_assumptions_are_flagged_once_and_counted():
    known = call(draught_m=8, design_draught_m=9, fuel_type="MDO")
    saved = arrival.savings(arrival.savings(pd.concat([known, call(assumed="power_kw")])))
    assert saved.assumed.tolist() == ["", "power_kw, draught_m, fuel_type"]
    assert arrival.summarise(saved).assumed["All"] == 1


def test_a_forecast_that_is_too_long_makes_the_ship_late():
    saved = arrival.savings(call(), curve=arrival.CUBIC, forecast_h=6).iloc[0]
    assert (saved.pseudo_speed_kn, saved.late_h) == (8, 2)


def test_no_notice_saves_nothing():
    assert arrival.savings(call(), notice_h=0, floor_kn=0).fuel_saved_t[0] == 0


def test_summary_counts_what_the_shares_leave_out():
    rows = [call(), call(distance_nm=np.nan), call(speed_kn=9), call(power_kw=np.nan)]
    saved = arrival.savings(pd.concat(rows).assign(port=["A", "A", "A", None]))
    total = arrival.summarise(saved).loc["All"]
    assert total[["calls", "saving", "no_estimate", "no_distance"]].tolist() == [4, 2, 1, 1]
    assert total.fuel_saved_t == pytest.approx(2 * 0.90093, abs=1e-3)
    assert total.share == pytest.approx(0.90093 / (40 * 0.465999), abs=1e-5)
    assert total.share_of_all == pytest.approx(0.90093 / saved.voyage_fuel_t.sum(), abs=1e-5)
    by_port = arrival.summarise(saved, by="port")
    assert by_port.calls.tolist() == [3, 1]
    assert by_port.fuel_saved_t.isna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("calls", "options", "message"),
    [
        (call().drop(columns="power_kw"), {}, "power_kw"),
        (call(design_speed_kn=0), {}, "design_speed_kn"),
        (call(distance_nm=-5), {}, "distance_nm"),
        (call(power_kw=5), {}, "megawatts"),
        (call(fuel_type="coal"), {}, "coal"),
        (call(), {"notice_h": [4, 8, 12]}, "notice_h must be one number"),
        (call(), {"notice_h": pd.Series([4], index=[9])}, "indexes"),
        (call(), {"design_load": 85}, "design_load"),
    ],
)
def test_bad_input_is_named(calls, options, message):
    with pytest.raises(ValueError, match=message):
        arrival.savings(calls, **options)


def test_bad_curves_are_refused():
    with pytest.raises(ValueError, match="middle"):
        replace(arrival.CUBIC, middle=-1)
    with pytest.raises(TypeError, match="curve"):
        arrival.savings(call(), curve="cubic")


def test_simulated_calls_have_the_printed_summary(calls):
    ours = calls.groupby("category").agg(
        n=("anchor_h", "size"),
        mean=("anchor_h", "mean"),
        median=("anchor_h", "median"),
        speed=("speed_kn", "mean"),
        day=("speed_24h_kn", "mean"),
        dwt=("dwt_t", "mean"),
    )
    printed = datasets.printed("arrival", "Table 1").loc[ours.index]
    np.testing.assert_allclose(ours, printed, rtol=1e-6)
    assert calls.distance_nm.isna().sum() == 453
    pd.testing.assert_frame_equal(calls, simulate.swedish_calls(seed=1))


def test_simulated_calls_follow_their_assumptions():
    calls = simulate.swedish_calls(speed_sd_kn=2, distance_correlation=0.6)
    assert calls.speed_kn.std() == pytest.approx(2, abs=0.1)
    logs = np.log(calls[["distance_nm", "dwt_t"]])
    assert logs.corr().iloc[0, 1] == pytest.approx(0.6, abs=0.05)
    with pytest.raises(ValueError, match="distance_correlation"):
        simulate.swedish_calls(distance_correlation=2)


def test_one_row_of_a_table_is_refused_with_the_remedy():
    with pytest.raises(TypeError, match="for one call"):
        arrival.savings(call().iloc[0])


def test_a_tankers_design_speed_in_km_per_hour_is_refused():
    call = {"speed_kn": 12, "anchor_h": 20, "power_kw": 5000, "design_speed_kn": 26}
    with pytest.raises(ValueError, match="km/h"):
        arrival.savings(pd.DataFrame([call | {"ship_type": "Crude oil tanker"}]))
    assert arrival.savings(pd.DataFrame([call | {"ship_type": "Container"}]))["load"].notna().all()


@pytest.mark.parametrize("in_ms", [["speed_kn"], ["speed_kn", "design_speed_kn"]])
def test_speeds_in_metres_a_second_give_a_warning(in_ms):
    calls = pd.DataFrame({"speed_kn": [12, 13], "design_speed_kn": 14.0})
    calls[in_ms] *= 0.514
    with pytest.warns(RangeWarning, match="m/s"):
        arrival.savings(calls.assign(anchor_h=20, power_kw=5000))


def test_a_saving_on_a_voyage_of_unknown_length_is_flagged():
    calls = pd.DataFrame({"speed_kn": 12, "distance_nm": [500, None], "design_speed_kn": 14})
    saved = arrival.savings(calls.assign(anchor_h=20, power_kw=5000), within_voyage=True)
    assert saved["assumed"].str.contains("voyage as long as the notice").tolist() == [False, True]
