from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import shipcalc
from shipcalc.ais import clean, steps

INPUTS = Path(__file__).parents[1] / "inputs"
RULES = ["tracks", "even-odd"]


@pytest.mark.parametrize("rule", RULES)
def test_bad_first_fix_file(rule):
    cleaned = clean(shipcalc.read_ais(INPUTS / "bad_first_fix.csv"), rule=rule)
    assert cleaned["lat"].tolist() == [10] * 23


@pytest.mark.parametrize("rule", RULES)
def test_shared_mmsi_file(rule):
    cleaned = clean(shipcalc.read_ais(INPUTS / "shared_mmsi.csv"), rule=rule)
    assert cleaned["lat"].tolist() == [10] * 20
    assert cleaned.attrs["left_out"] == {"other track": 4}
    assert shipcalc.left_out(cleaned)["lat"].tolist() == [35] * 4


def test_duplicates_file():
    cleaned = clean(shipcalc.read_ais(INPUTS / "duplicates_unsorted.csv"))
    assert cleaned["time"].dt.hour.tolist() == [0, 1, 2, 3, 4, 5]
    assert cleaned.attrs["left_out"] == {"duplicate": 2}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("off_nm", [20, 100, 3000])
def test_a_single_spike_goes(track, rule, off_nm):
    hours = np.arange(24)
    cleaned = clean(track(hours, 12 * hours, off_nm * (hours == 9)), rule=rule)
    assert cleaned["lat"].tolist() == [0] * 23
    assert cleaned.attrs["left_out"] == {"impossible fix": 1}


@pytest.mark.parametrize("bad", [[0], [23], [0, 1], [5, 6], [5, 7], [0, 23]])
@pytest.mark.parametrize("off_nm", [100, 1000])
def test_bad_fixes_at_the_ends_and_in_pairs(track, bad, off_nm):
    hours = np.arange(24)
    cleaned = clean(track(hours, 12 * hours, off_nm * np.isin(hours, bad)))
    assert cleaned["lat"].tolist() == [0] * (24 - len(bad))


def test_three_interleaved_ships_defeat_only_the_papers_rule(track):
    hours = np.arange(200)
    north_nm = np.random.default_rng(0).choice([0, 1000, -2000], 200, p=[0.5, 0.3, 0.2])
    ais = track(hours, 12 * hours, north_nm)
    assert clean(ais)["lat"].tolist() == [0] * (north_nm == 0).sum()
    assert clean(ais, rule="even-odd")["lat"].nunique() > 1


def test_three_ships_in_strict_rotation_leave_one_whole(track):
    hours = np.arange(90)
    cleaned = clean(track(hours, 12 * hours, 1000 * (hours % 3)))
    assert (len(cleaned), cleaned["lat"].nunique()) == (30, 1)


def test_two_ships_in_one_harbour(track):
    hours = np.arange(600) / 120
    other = np.random.default_rng(1).random(600) < 0.35
    assert clean(track(hours, 0, 4.0 * other))["lat"].tolist() == [0] * (~other).sum()


def test_two_ships_that_report_at_the_same_moments(track):
    hours = np.arange(24)
    ais = pd.concat([track(hours[5:12], 0, 900), track(hours, 12 * hours)])
    assert clean(ais)["lat"].tolist() == [0] * 24


def test_a_long_visit_by_another_ship_goes_whole(track):
    # The middle of the visit is within reach of both ends, but its own ends are jumps.
    hours = np.arange(300)
    cleaned = clean(track(hours, 0, 600 * ((hours >= 100) & (hours < 200))))
    assert cleaned["lat"].tolist() == [0] * 200


@pytest.mark.parametrize("burst", [1, 3])
@pytest.mark.parametrize("gap", ["before", "after"])
def test_a_jump_hidden_by_a_gap_on_one_side(track, gap, burst):
    false = np.arange(burst) + (100 - burst if gap == "before" else 60)
    hours = np.r_[np.arange(60), false, np.arange(100, 150)]
    ais = track(hours, 10 * hours, 500 * np.isin(hours, false))
    assert clean(ais)["lat"].tolist() == [0] * 110


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("jump_nm", "gap_h", "kept"), [(130, 1, 50), (150, 7, 50), (150, 1, 30), (300, 11, 30)]
)
def test_a_split_needs_both_distance_and_speed(track, rule, jump_nm, gap_h, kept):
    hours = np.r_[np.arange(30), 29 + gap_h + np.arange(20)]
    assert len(clean(track(hours, 0, jump_nm * (hours > 29)), rule=rule)) == kept


@pytest.mark.parametrize("with_speed", [True, False])
@pytest.mark.parametrize("interval_s", [10, 180, 3600])
def test_a_fast_ferry_survives_turns_and_a_long_gap(track, interval_s, with_speed):
    hours = np.arange(0, 36, interval_s / 3600)
    hours = hours[(hours < 13) | (hours > 18)]
    east_nm = 40 * np.abs((hours + 6) % 12 - 6)
    ais = track(hours, east_nm, **({"sog_kn": 40.0} if with_speed else {}))
    assert len(clean(ais)) == len(ais)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("speed_kn", [0, 14, 38])
def test_dense_jittery_fixes_survive(track, rule, speed_kn):
    rng = np.random.default_rng(2)
    hours = np.arange(5000) / 1800
    clock_error_h, jitter_nm = rng.uniform(-15, 15, 5000) / 3600, rng.normal(0, 0.02, (2, 5000))
    ais = track(hours, speed_kn * (hours + clock_error_h) + jitter_nm[0], jitter_nm[1])
    assert steps(ais)["speed_kn"].median() > 50
    assert len(clean(ais.assign(sog_kn=speed_kn), rule=rule)) == 5000


def test_a_wrong_speed_does_not_excuse_a_spike(track):
    hours = np.arange(24)
    ais = track(hours, 12 * hours, 50 * (hours == 9), sog_kn=np.where(hours == 9, 102.2, 12))
    assert clean(ais)["lat"].tolist() == [0] * 23


def test_unusable_rows_are_counted_and_returned(track):
    ais = track(np.arange(6), 0.0).astype({"mmsi": "Int64"})
    ais.loc[1, "lat"], ais.loc[2, "lat"], ais.loc[3, "time"], ais.loc[4, "mmsi"] = (
        np.nan,
        91,
        pd.NaT,
        pd.NA,
    )
    cleaned = clean(ais)
    assert cleaned.attrs["left_out"] == {"no position": 2, "no ship or time": 2}
    assert shipcalc.left_out(cleaned).index.tolist() == [1, 2, 3, 4]


def test_the_fuller_of_two_duplicates_stays(track):
    assert clean(track([0, 0], 0.0, draught_m=[np.nan, 9]))["draught_m"].tolist() == [9]


def test_pure_noise_leaves_no_jump(track):
    rng = np.random.default_rng(3)
    ais = track(np.arange(20_000) / 60, *rng.uniform(-4000, 4000, (2, 20_000)))
    left = steps(clean(ais))
    assert not ((left["distance_nm"] > 140) & (left["speed_kn"] > 26)).any()


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda ais: ais.drop(columns="lon"), {}, "lacks the column lon"),
        (lambda ais: ais.astype({"time": str}), {}, "time must hold times"),
        (lambda ais: ais.assign(lat="north"), {}, "lat must be numeric"),
        (lambda ais: ais, {"rule": "odd"}, "rule must be"),
        (lambda ais: ais, {"jump_kn": np.nan}, "jump_kn must be"),
    ],
)
def test_bad_input_is_named(track, change, options, message):
    with pytest.raises(ValueError, match=message):
        clean(change(track([0, 1], 0.0)), **options)


def test_messages_relayed_minutes_late_cost_only_themselves(track):
    rng = np.random.default_rng(4)
    hours = np.arange(3000) / 120
    late_h = np.where(rng.random(3000) < 0.05, rng.uniform(0, 5 / 60, 3000), 0)
    cleaned = clean(track(hours + late_h, 17 * hours, sog_kn=17.0, late=late_h > 0))
    assert (~cleaned["late"]).sum() >= 0.995 * (late_h == 0).sum()


def test_a_spike_before_a_gap_does_not_take_over_the_track(track):
    # The spike falls where the ship is next heard, and is within reach of where it was before.
    hours = np.r_[np.arange(30), np.arange(40, 70), np.arange(100, 200)]
    east_nm = np.where(hours == 69, 1000, 10 * hours)
    cleaned = clean(track(hours, east_nm, 40 * (hours == 69)))
    assert cleaned["lat"].tolist() == [0] * 159


def test_a_distant_ship_that_outlasts_the_first_is_not_joined_to_it(track):
    hours = np.r_[np.arange(400), np.arange(410, 600)]
    ais = pd.concat([track(hours, 5 * hours), track(np.arange(550, 800) + 0.5, 2000, 2500)])
    assert (clean(ais)["lat"] == 0).sum() == len(hours)


def test_ships_that_pass_each_other_keep_their_own_tracks(track):
    hours, brief = np.arange(400), np.arange(150, 330) + 0.5
    ais = pd.concat([track(hours, 12 * hours), track(brief, 2400 - 12 * (brief - 200), 1)])
    kept = clean(ais)["lat"]
    assert (kept == 0).all()
    assert len(kept) >= 399  # The fix at the very meeting fits both ships.


def test_columns_of_every_type_move_with_their_rows(track):
    ais = pd.concat([track([0, 1, 2], 0.0, mmsi=mmsi) for mmsi in (2, 1)], ignore_index=True)
    words = ["SØLØVEN", None, "a", "b", "a", ""]
    extra = {
        "text": pd.array(words, "str"),
        "strict text": pd.array(words, "string"),
        "blank": pd.array([None] * 6, "str"),
        "objects": pd.Series(words, dtype=object),
        "category": pd.Categorical(words),
        "whole": pd.array([1, None, 3, 4, 5, 6], "Int64"),
        "flag": np.arange(6) > 1,
    }
    ais = ais.assign(**extra)
    ais = pd.concat([ais[:2], ais[2:]]).set_axis([7] * 6)
    expected = ais.sort_values(["mmsi", "time"], ignore_index=True)
    pd.testing.assert_frame_equal(clean(ais), expected)


@pytest.mark.parametrize("kind", ["str", "string", "category", object])
def test_text_stays_with_its_fix_when_ships_take_turns(kind):
    log = pd.DataFrame(
        {
            "name": pd.Series(["Åland", "Borg", None, "Borg", "", "Borg II"], dtype=kind),
            "mmsi": [219000002, 219000001] * 3,
            "status": pd.Series([None] * 6, dtype="str"),
            "time": pd.date_range("2023-02-01", periods=6, freq="10min", tz="UTC"),
            "lat": 45.0,
            "lon": -30.0,
        }
    )
    log = pd.concat([log[:2], log[2:]]).set_axis(list("abcabc"))  # as from two files
    expected = log.iloc[[1, 3, 5, 0, 2, 4]].reset_index(drop=True)
    pd.testing.assert_frame_equal(clean(log), expected)
