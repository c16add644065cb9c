"""A heading that no compass gave yields no drift, and an honest one is left alone."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from shipcalc import ais, read_ais, waterway

REPORTED = Path(__file__).parents[1] / "inputs/reported/heading_not_from_a_compass.csv"
FIXES = 40
WOBBLE = 2.5 * np.sin(np.arange(FIXES) / 2)
BEND = np.linspace(0, 30, FIXES)
FLOWS = {"wind_ms": 8.0, "wind_from_deg": 200.0, "current_ms": 0.3, "current_to_deg": 20.0}
OF_HEADING = ["drift_deg", "surge_ms", "sway_ms", "leeway_term", "current_angle_deg"]
each_direction = pytest.mark.parametrize("direction", [112, 292, 359])


def sail(course, heading, *, sog_kn=10.0, transit=0):
    """A ship at the equator whose positions follow `course`, with a fix every 15 s."""
    course = np.round(np.broadcast_to(course, FIXES), 1) % 360
    place = np.cumsum(np.exp(1j * np.radians(course))) * sog_kn * 15 / 3600 / 60
    times = pd.date_range(f"2023-03-0{transit + 1}", periods=FIXES, freq="15s", tz="UTC")
    fixes = pd.DataFrame({"time": times, "lat": place.real, "lon": place.imag, "cog_deg": course})
    heading = heading(course) if callable(heading) else heading
    ship = {"mmsi": 219900001, "beam_m": 25.0, "transit": transit, "sog_kn": sog_kn}
    return fixes.assign(heading_deg=heading % 360, **ship, **FLOWS)


def causes(fixes):
    with pytest.warns(UserWarning, match="give no drift"):
        result = waterway.terms(fixes)
    faulty = result["why_no_drift"] != ""
    assert result.loc[faulty, OF_HEADING].isna().all(axis=None)
    assert result.loc[~faulty, OF_HEADING].notna().all(axis=None)
    assert result["sog_ms"].notna().all()
    return result["why_no_drift"]


def test_the_reported_file():
    channel = waterway.Channel.around([(51.985, 4.085), (51.9772, 4.1161)], width_m=650)
    inside = waterway.transits(ais.clean(read_ais(REPORTED)), channel)
    with pytest.warns(UserWarning, match="heading copies the course in .* heading is stuck in"):
        result = waterway.terms(waterway.undisturbed(inside, min_visibility_m=None))
    assert result["drift_deg"].isna().all()
    assert result.groupby("mmsi")["why_no_drift"].agg(set).to_dict() == {
        219900001: {"heading copies the course"},
        219900002: {"heading is stuck"},
    }


@each_direction
@pytest.mark.parametrize("copy", [np.floor, np.round, np.array])
def test_a_copy_of_the_course(direction, copy):
    fixes = sail(direction + WOBBLE, copy).sample(frac=1, random_state=0)
    assert set(causes(fixes)) == {"heading copies the course"}


def test_a_copy_of_a_course_in_whole_degrees():
    assert set(causes(sail(np.round(112 + WOBBLE), np.array))) == {"heading copies the course"}


@pytest.mark.parametrize(
    ("course", "heading", "cause"),
    [
        (112 + WOBBLE, 0, "heading is stuck"),
        (20 + WOBBLE, 0, "heading is stuck"),
        (100 + BEND, 115, "heading is stuck"),
        (345 + BEND, 0, "heading is stuck"),
        (112 + WOBBLE, lambda course: np.round(course + 178), "heading is far from her track"),
        (112 + WOBBLE, lambda course: course / 10, "heading is far from her track"),
        (112 + WOBBLE, np.radians, "heading is in radians"),
        (25 + WOBBLE, np.radians, "heading is in radians"),
    ],
)
def test_a_heading_that_does_not_follow_the_ship(course, heading, cause):
    assert set(causes(sail(course, heading))) == {cause}


def test_the_positions_decide_when_the_course_is_wrong():
    fixes = sail(112 + WOBBLE, lambda course: course - 2)
    for wrong in (["cog_deg"], ["cog_deg", "heading_deg"]):
        reversed_ = fixes.assign(**(fixes[wrong] + 180))
        assert set(causes(reversed_)) == {"course is far from her track"}


def test_a_heading_stuck_along_the_channel_shows_when_she_comes_back():
    both_ways = pd.concat([sail(112 + WOBBLE, 112), sail(292 + WOBBLE, 112, transit=1)])
    assert set(causes(both_ways)) == {"heading is stuck"}


def test_only_the_faulty_transit_or_spell_is_lost():
    honest = sail(100 + BEND, lambda course: np.round(course - 2))
    fixes = pd.concat([honest, sail(112 + WOBBLE, np.floor, transit=1)])
    assert list(causes(fixes)) == [""] * FIXES + ["heading copies the course"] * FIXES
    honest.loc[10:, "heading_deg"] = 107
    assert list(causes(honest)) == [""] * 10 + ["heading is stuck"] * 30


@each_direction
@pytest.mark.parametrize(
    ("wander", "heading", "sog_kn"),
    [
        pytest.param(WOBBLE, lambda course: course - 0.3, 10, id="a small steady drift"),
        pytest.param(WOBBLE, lambda course: np.round(course - 1), 10, id="one degree"),
        pytest.param(WOBBLE, lambda course: np.round(course + 0.3), 10, id="less than rounding"),
        pytest.param(
            WOBBLE, lambda course: np.round(course + WOBBLE[::-1] / 4), 10, id="to and fro"
        ),
        pytest.param(0.2 + WOBBLE / 20, np.floor, 10, id="a steady course"),
        pytest.param(0, np.array, 10, id="dead straight"),
        pytest.param(WOBBLE, lambda course: np.round(course[0]), 10, id="a steady heading"),
        pytest.param(0, lambda course: course - 25, 4, id="slow across a tide"),
        pytest.param(BEND, lambda course: course + 100, 1, id="moved by tugs"),
    ],
)
def test_an_honest_ship_stays_as_she_is(direction, wander, heading, sog_kn):
    fixes = sail(direction + wander, heading, sog_kn=sog_kn)
    result = waterway.terms(fixes)
    assert set(result["why_no_drift"]) == {""}
    expected = (fixes["cog_deg"] - fixes["heading_deg"] + 180) % 360 - 180
    assert result["drift_deg"].to_numpy() == approx(expected.to_numpy())


def test_one_wild_course_is_not_a_turn():
    fixes = sail(112, 111)
    fixes.loc[7, "cog_deg"] = 200
    assert waterway.terms(fixes)["drift_deg"].notna().all()


def test_missing_values_are_named_and_the_check_can_be_turned_off():
    fixes = sail(112 + WOBBLE, 0)
    fixes.loc[0, "heading_deg"], fixes.loc[1, "cog_deg"] = 511, 360
    trusted = waterway.terms(fixes, check_heading=False)
    assert list(trusted["why_no_drift"][:3]) == ["no heading", "no course", ""]
    assert trusted["drift_deg"][2:].to_numpy() == approx(fixes["cog_deg"][2:].to_numpy())


def test_tables_with_few_columns_or_no_rows():
    fixes = sail(112 + WOBBLE, np.floor)
    assert set(causes(fixes.drop(columns=["time", "lat", "lon", "transit"]))) != {""}
    assert waterway.terms(fixes.drop(columns=["mmsi", "transit"]))["drift_deg"].notna().all()
    assert waterway.terms(fixes[:0]).empty
    assert set(waterway.terms(fixes.assign(heading_deg=511))["why_no_drift"]) == {"no heading"}


def test_a_small_drift_that_once_looks_like_a_cut_course():
    fixes = sail(112 + WOBBLE, np.floor)
    fixes.loc[[5, 30], "heading_deg"] += 2  # No copy misses its course by so much.
    assert set(waterway.terms(fixes)["why_no_drift"]) == {""}


def test_real_ships_keep_their_drift_but_for_three(outside):
    """One cuts her course off in four transits, one sends 7° both ways, and one goes astern."""
    fixes = read_ais(outside("waterway") / "sample.zip", members="sample/2020-*.csv")
    charleston = [(32.657, -79.672), (32.690, -79.742), (32.723, -79.811)]
    savannah = [(31.972, -80.735), (31.996, -80.786), (32.009, -80.797), (32.033, -80.820)]
    found = set()
    for axis in (charleston, savannah):
        inside = waterway.transits(fixes, waterway.Channel.around(axis, width_m=700))
        with pytest.warns(UserWarning, match="give no drift"):
            result = waterway.terms(inside)
        faulty = result[~result["why_no_drift"].isin(["", "no heading", "no course"])]
        found |= set(zip(faulty["mmsi"], faulty["why_no_drift"], strict=True))
    assert sorted(cause for _, cause in found) == [
        "heading copies the course",
        "heading is far from her track",
        "heading is stuck",
    ]
