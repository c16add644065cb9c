"""Signs and units, pinned by cases worked by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from shipcalc import waterway
from shipcalc._core.checks import RangeWarning
from shipcalc.waterway import KNOT_MS, zhou_drift, zhou_speed


@pytest.mark.parametrize(
    ("course", "heading", "drift"),
    [(2, 359, 3), (359, 2, -3), (180, 0, 180), (0, 180, 180), (360, 0, 0), (90.5, 90, 0.5)],
)
def test_drift_angle(course, heading, drift):
    assert waterway.drift_angle(course, heading) == drift


def test_drift_angle_keeps_the_index_and_missing_values():
    drift = waterway.drift_angle(pd.Series([10, None], index=["a", "b"], dtype="Int64"), 5)
    pd.testing.assert_series_equal(drift, pd.Series([5, np.nan], index=["a", "b"]))


def test_the_code_for_no_heading_is_refused():
    with pytest.raises(ValueError, match="heading_deg"):
        waterway.drift_angle(10, 511)


def test_a_set_to_port_is_negative_sway():
    assert waterway.surge_sway(2, -30) == approx((3**0.5, -1))


@pytest.mark.parametrize(("towards", "knots"), [(90, 1), (270, 7), (0, 5), (180, 5)])
def test_speed_through_water(towards, knots):
    current = {"current_ms": 3 * KNOT_MS, "current_to_deg": towards}
    assert waterway.speed_through_water(4, 90, **current) == approx(knots)


def test_a_speed_that_is_not_available_gives_no_speed_through_water():
    with pytest.warns(UserWarning, match="2 of 3 results are missing"):
        knots = waterway.speed_through_water([102.2, 102.3, 9], 0, current_ms=0, current_to_deg=0)
    assert knots == approx([np.nan, np.nan, 9], nan_ok=True)


def test_a_ship_at_anchor_moves_through_the_water():
    assert waterway.speed_through_water(0, np.nan, current_ms=KNOT_MS, current_to_deg=5) == 1


def test_current_angle_recovers_the_drift_of_a_vector_sum():
    rng = np.random.default_rng(0)
    heading, towards = rng.uniform(0, 360, (2, 500))
    water, current = rng.uniform(3, 9, 500), rng.uniform(0, 2, 500)
    ground = water * np.exp(1j * np.radians(heading)) + current * np.exp(1j * np.radians(towards))
    course, sog = np.angle(ground, deg=True) % 360, np.abs(ground)
    drift = waterway.drift_angle(course, heading)
    assert waterway.current_angle(sog, heading, current, towards) == approx(drift)
    flow = {"current_ms": current, "current_to_deg": towards}
    assert waterway.speed_through_water(sog / KNOT_MS, course, **flow) == approx(water / KNOT_MS)


@pytest.mark.parametrize(
    ("beam", "direction", "speed"),
    [
        (16, "inbound", 5.555),
        (32, "inbound", 5.578),
        (22.9999, "inbound", 6.782),
        (23, "inbound", 6.513),
        (16, "outbound", 6.542),
        (32, "outbound", 6.321),
    ],
)
def test_calm_water_speed(beam, direction, speed):
    assert zhou_speed(beam, direction) == approx(speed, abs=5e-4)


@pytest.mark.parametrize(
    ("beam", "conditions", "gain"),
    [
        (16, {"wind_ms": 10, "wind_from_deg": 90}, -0.25),
        (16, {"wind_ms": 10, "wind_from_deg": 270}, 0.25),
        (16, {"wind_ms": 10, "wind_from_deg": 0}, 0),
        (16, {"current_ms": 1, "current_to_deg": 90}, 1.833 - 16 * 0.051),
        (40, {"current_ms": 1, "current_to_deg": 270}, -14.861 / 40),
    ],
)
def test_speed_of_an_eastbound_ship(beam, conditions, gain):
    speed = zhou_speed(beam, "inbound", cog_deg=90, **conditions)
    assert speed - zhou_speed(beam, "inbound") == approx(gain)


@pytest.mark.parametrize(
    ("beam", "direction", "conditions", "drift"),
    [
        (16, "inbound", {"wind_ms": 8, "wind_from_deg": 270}, 4 * 0.121 - 0.136),
        (32, "outbound", {"wind_ms": 8, "wind_from_deg": 90}, -4 * 0.379 + 0.259),
        (16, "outbound", {"current_ms": 2, "current_to_deg": 90}, 30 * 0.882 + 0.109),
        (32, "inbound", {"current_ms": 2, "current_to_deg": 270}, -30 * 0.412 - 0.561),
    ],
)
def test_drift_of_a_northbound_ship(beam, direction, conditions, drift):
    assert zhou_drift(beam, direction, sog_ms=4, heading_deg=0, **conditions) == approx(drift)


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        ({"sog_ms": [0.5, 5], "current_ms": 1, "current_to_deg": 90}, "arcsine"),
        ({"sog_ms": [0, 5]}, "divides by sog_ms"),
        ({"sog_ms": [0.3, 5], "wind_ms": 15, "wind_from_deg": 90}, "passes 90"),
    ],
)
def test_too_slow_a_ship_gets_no_number(conditions, message):
    with pytest.warns(RangeWarning, match=message):
        drift = zhou_drift(16, "inbound", heading_deg=0, **conditions)
    assert np.isnan(drift).tolist() == [True, False]


def test_no_headway_gets_no_number():
    with pytest.warns(RangeWarning, match="zero or less"):
        assert np.isnan(zhou_speed(8, "inbound", cog_deg=0, current_ms=3, current_to_deg=180))


def test_predictor_takes_columns_with_gaps():
    ships = pd.DataFrame({"beam": [16, 32, None, 16], "way": ["inbound", "outbound"] * 2})
    ships.loc[3, "way"] = None
    for way in (ships["way"], ships["way"].astype("string"), ships["way"].astype("category")):
        speed = zhou_speed(ships["beam"], way)
        assert speed.tolist() == approx([5.555, 6.321, np.nan, np.nan], abs=1e-3, nan_ok=True)


def test_predictor_checks_its_input():
    with pytest.warns(RangeWarning, match="8 to 60"):
        zhou_speed(65, "inbound")
    with pytest.raises(ValueError, match="beam_m"):
        zhou_speed(0, "inbound")
    for direction in ("upstream", 112):
        with pytest.raises(ValueError, match="direction"):
            zhou_speed(16, direction)
    with pytest.raises(ValueError, match="wind_from_deg"):
        zhou_speed(16, "inbound", cog_deg=0, wind_ms=5)
    with pytest.raises(ValueError, match="cog_deg"):
        zhou_speed(16, "inbound", current_ms=1, current_to_deg=0)


def test_direction_may_be_typed_in_any_case():
    typed = pd.Series(["Inbound ", None, "OUTBOUND"], index=[5, 5, 1])
    expected = [3.383 * np.log(16) - 3.825, np.nan, 2.549 * np.log(16) - 0.525]
    assert zhou_speed(16, typed).tolist() == approx(expected, nan_ok=True)


def test_a_calm_needs_no_direction():
    calm = {"wind_ms": 0, "wind_from_deg": np.nan, "current_ms": 0, "current_to_deg": np.nan}
    assert zhou_speed(16, "inbound", cog_deg=100, **calm) == approx(5.555, abs=5e-4)
    assert zhou_drift(16, "inbound", sog_ms=5, heading_deg=100, **calm) == approx(-0.136)


def test_a_current_in_centimetres_a_second_is_refused():
    with pytest.raises(ValueError, match="current_ms must be at most 10"):
        zhou_speed(16, "inbound", cog_deg=100, current_ms=80, current_to_deg=100)
