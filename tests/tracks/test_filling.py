from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

import shipcalc
from shipcalc.ais import fill_hourly


def test_date_line_file():
    hourly = fill_hourly(shipcalc.read_ais(Path(__file__).parents[1] / "inputs/date_line_gap.csv"))
    assert hourly["filled"].tolist() == [False, True, True, True, False]
    assert hourly["lon"][[1, 3]].tolist() == pytest.approx([179.8, -179.8])
    assert abs(hourly["lon"][2]) == pytest.approx(180)
    assert hourly["sog_kn"].tolist() == pytest.approx([12] * 5, abs=0.01)
    assert hourly["draught_m"].tolist() == [7] * 5


def test_a_long_gap_follows_pyprojs_great_circle(track):
    ais = track([0, 200], 0.0).assign(lat=[35, 48], lon=[141, -160], cog_deg=0.0)
    filled = fill_hourly(ais, max_gap_h=np.inf).query("filled")
    expected = Geod(a=6_371_000, f=0).npts(141, 35, -160, 48, 199)
    np.testing.assert_allclose(filled[["lon", "lat"]], expected, atol=1e-8)
    assert filled["cog_deg"].is_monotonic_increasing


def test_only_gaps_up_to_the_longest_are_filled(track):
    assert len(fill_hourly(track([0, 72, 145], 0.0))) == 74


def test_an_hour_keeps_its_first_fix_and_a_gap_starts_from_its_last(track):
    ais = track([0.25, 0.5, 2.5], 0, [0, 6, 26], draught_m=[np.nan, 11, np.nan], sog_kn=9.0)
    hourly = fill_hourly(ais)
    assert hourly["time"].dt.strftime("%H:%M").tolist() == ["00:15", "01:00", "02:30"]
    assert (hourly["lat"] * 60.0405).tolist() == pytest.approx([0, 11, 26])
    assert hourly["sog_kn"].tolist() == pytest.approx([9, 10, 9])
    np.testing.assert_equal(hourly["draught_m"].to_numpy(), [np.nan, 11, 11])
    assert hourly.attrs["left_out"] == {"not the first of its hour": 1}


def test_nothing_passes_from_one_ship_to_the_next(track):
    ais = pd.concat([track([0], 0.0, draught_m=12.0), track([5], 9.0, mmsi=2, draught_m=np.nan)])
    hourly = fill_hourly(ais)
    assert hourly["draught_m"].isna().tolist() == [False, True]
    assert hourly["sog_kn"].isna().all()


def test_filled_rows_keep_particulars_and_invent_no_observations(track):
    ais = track([0, 2], [0, 20], name="ALPHA", status="moored", heading_deg=90.0, receiver=7)
    row = fill_hourly(ais).iloc[1]
    assert row["name"] == "ALPHA"
    assert row[["status", "heading_deg", "receiver"]].isna().all()


@pytest.mark.parametrize("zone", [None, "UTC", "Asia/Kolkata"])
def test_filling_twice_changes_nothing_in_any_time_zone(track, zone):
    ais = track([0.3, 4.5, 5.1], [0, 40, 47])
    once = fill_hourly(ais.assign(time=ais["time"].dt.tz_convert(zone)))
    assert once["filled"].sum() == 3
    pd.testing.assert_frame_equal(fill_hourly(once), once)


def test_a_missing_speed_is_that_towards_the_next_hour_or_else_from_the_last(track):
    one = track([0, 1, 2, 100, 200, 201], [0, 10, 22, 500, 900, 908])
    other = track([202], 920.0, mmsi=2)
    speed_kn = fill_hourly(pd.concat([one, other]))["sog_kn"]
    np.testing.assert_allclose(speed_kn, [10, 12, 12, np.nan, 8, 8, np.nan], atol=1e-3)


def test_a_missing_draught_is_the_ships_own_last_one(track):
    rng = np.random.default_rng(0)
    draught_m = np.where(rng.random(300) < 0.7, np.nan, rng.uniform(5, 15, 300))
    ais = track(np.arange(300), 0.0, mmsi=1 + np.arange(300) // 6, draught_m=draught_m)
    expected = ais.groupby("mmsi")["draught_m"].ffill()
    pd.testing.assert_series_equal(fill_hourly(ais)["draught_m"], expected)
