"""The loaders, against what each set's publisher or listing says of it."""

import numpy as np
import pandas as pd
import platformdirs
import pytest
import rdata
from pandas.testing import assert_frame_equal

from shipcalc import datasets, left_out, real


@pytest.mark.parametrize("name", real.__all__)
def test_an_absent_set_names_its_command(name, tmp_path, monkeypatch):
    monkeypatch.setenv("SHIPCALC_DATA", str(tmp_path))
    with pytest.raises(datasets.MissingDataError, match=f"shipcalc fetch {name}"):
        getattr(real, name)()


def test_santa_barbara_has_merchant_ships_with_their_static_reports(santa_barbara):
    fixes = santa_barbara
    assert not fixes["ship_type"].isin(["pleasure craft", "sailing", "fishing"]).any()
    assert set(fixes["time"].dt.strftime("%Y-%m-%d")) == {f"2018-06-0{d}" for d in range(1, 8)}
    # Most of this tanker's fixes came before the receiver knew her type.
    assert (fixes.loc[fixes["mmsi"] == 566847000, "ship_type"] == "tanker").any()
    suezmax = fixes[fixes["mmsi"] == 538090175]
    assert suezmax[["length_m", "beam_m"]].median().tolist() == [274, 48]
    assert suezmax["draught_m"].max() == pytest.approx(15.5)


def test_singapore_is_in_degrees_and_knots(outside):
    outside("singapore")
    fixes = real.singapore()
    assert fixes["imo"].nunique() == 8
    assert fixes[["lat", "lon"]].median().tolist() == pytest.approx([1.25, 103.8], abs=0.25)
    assert 8 < fixes["sog_kn"].quantile(0.99) < 20


def test_the_two_lists_agree_on_the_ships_they_share(outside):
    outside("fleet"), outside("scrapped")
    fleet = real.fleet()
    assert fleet["name"].isna().all()
    both = real.scrapped().merge(fleet, on="imo", validate="one_to_one")
    assert len(both) > 1000
    assert (both["year_built_x"] - both["year_built_y"]).abs().median() == 0


def test_each_fix_keeps_its_own_weather(outside):
    raw = np.genfromtxt(next(outside("weather_at_sea").glob("*.csv")), delimiter=",", names=True)
    fixes = real.weather_at_sea()
    np.testing.assert_allclose(fixes[["lat", "uo"]], np.column_stack([raw["LAT"], raw["uo"]]))


def test_displacement_grows_by_the_tonnes_per_centimetre(outside):
    outside("hydrostatics")
    table = real.hydrostatics()
    per_cm = table["displacement_t"].diff() / table["draught_m"].diff() / 100
    assert (per_cm / table["tpc_t_per_cm"]).median() == pytest.approx(1, abs=0.01)


FIX = "00:00:00:633;SHIP;80;9;148;1;0;219000001;0;0;{speed};0;-120.1;34.2;298;300;14;0;0;0;0;0;22\n"
REPORT = "00:01:48:970;5;0;219000001;0;9000003;OXXX;SHIP;80;230;44;30;18;1;396480;155;PORT;0\n"


@pytest.fixture
def log(tmp_path, monkeypatch):
    """Put a made-up log in place of the outside sets, and begin with an empty cache."""
    monkeypatch.setattr(real, "outside", lambda name: tmp_path)
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda name: tmp_path / "cache")
    file = tmp_path / "AIS_SBARC_180601-00.txt"
    file.write_text(REPORT + FIX.format(speed=11.5))
    return file


def test_logs_are_unpacked_once_and_give_the_same_fixes(log, monkeypatch):
    first = real.santa_barbara()
    monkeypatch.setattr(real, "_merchant_messages", lambda logs: pytest.fail("unpacked again"))
    again = real.santa_barbara()
    assert_frame_equal(again, first)
    assert_frame_equal(left_out(again), left_out(first))


def test_the_fleet_is_unpacked_once_and_its_copy_holds_no_names(log, monkeypatch):
    text = {"name": "SHIP", "callsign": "OXXX", "type": "Bulk Carrier"}
    sizes = {"built": 2010.0, "ship_draught": 12.0, "length": 190.0, "beam": 32.0}
    tonnages = {"GT": 32_000.0, "DWT": [57_000.0, np.nan]}
    ships = pd.DataFrame({"IMO": ["9000003", "9000015"], **text, **sizes, **tonnages})
    ships["MMSI"] = ["219000001", "219000002"]
    ships = ships.astype(dict.fromkeys(["IMO", "MMSI", *text], object))
    rdata.write_rda(log.with_name("MarineVessels.rda"), {"ships": ships})
    first = real.fleet()
    monkeypatch.setattr(rdata, "read_rda", lambda file: pytest.fail("unpacked again"))
    assert_frame_equal(real.fleet(), first)
    (copy,) = log.parent.glob("cache/unpacked/*")
    assert not {"name", "callsign"} & set(pd.read_parquet(copy))


def test_a_changed_log_is_unpacked_again(log):
    assert real.santa_barbara()["sog_kn"].tolist() == [11.5]
    log.write_text(REPORT + FIX.format(speed=12.5))
    assert real.santa_barbara()["sog_kn"].tolist() == [12.5]


def test_a_changed_loader_unpacks_again(log, monkeypatch):
    loader = log.with_name("real.py")
    monkeypatch.setattr(real, "__file__", str(loader))
    loader.write_text("before")
    assert real.santa_barbara()["heading_deg"].tolist() == [300]
    loader.write_text("after")
    monkeypatch.setitem(real._POSITION, "heading", real._POSITION["cog"])
    assert real.santa_barbara()["heading_deg"].tolist() == [298]


def test_a_damaged_copy_is_made_again(log):
    first = real.santa_barbara()
    (copy,) = log.parent.glob("cache/unpacked/*")
    whole = copy.read_bytes()
    for damaged in [b"", whole[:-20], whole.replace(b"11.5", b"17.5")]:
        copy.write_bytes(damaged)
        assert_frame_equal(real.santa_barbara(), first)
        assert copy.read_bytes() == whole


def test_a_set_loads_with_nowhere_to_keep_a_copy(log):
    log.with_name("cache").write_text("a file, where the folder should be")
    assert real.santa_barbara()["sog_kn"].tolist() == [11.5]


def test_the_engine_log_agrees_with_its_own_second_records(outside):
    folder = outside("ship_log")
    log = real.ship_log()
    reasons = log.attrs["left_out"]
    assert reasons["shifted by a column"] == 6
    assert reasons["frozen"] == pytest.approx(5000, rel=0.02)
    assert log.notna().all(axis=None)
    assert log.groupby("stretch")["time"].is_monotonic_increasing.all()
    # The loader reads this file's rates, and not its running total.
    sheet = pd.read_excel(folder / "out_1.xlsx", engine="calamine")
    total = sheet.filter(like="Eng1 Tot").sum(axis=1)
    same_days = log[log["time"].between(*sheet.iloc[[0, -1], 0])]
    burnt_kg = same_days["main_kg_per_h"].sum() / 60
    assert burnt_kg == pytest.approx(total.iloc[-1] - total.iloc[0], rel=0.005)
    # On 10 November the rates worked out from totals give way to metered ones.
    day = log[log["time"].dt.strftime("%m-%d") == "11-10"].groupby("averaged")
    from_meter, from_totals = day["main_kg_per_h"].sum() / day["power_kw"].sum()
    assert from_totals == pytest.approx(from_meter, rel=0.02)


@pytest.fixture
def sheet(tmp_path, monkeypatch):
    """Write a made-up file of the engine log, with a row at each of some minutes."""
    monkeypatch.setattr(real, "outside", lambda name: tmp_path)

    def write(name, minutes, columns):
        times = pd.Timestamp("2020-01-01") + pd.to_timedelta(minutes, "min")
        pd.DataFrame({"Dateime": times, **columns}).to_excel(tmp_path / name, index=False)

    write("out-file.xlsx", [0, 10, 20], MOTION | {"SpeedlogSpeed (kn)": [10, 11, 12]})
    return write


MOTION = {"SpeedlogSpeed (kn)": 12, "Gps Speed (kn)": 11, "Speed 1 (rpm)": 70, "Power1 (kW)": 3000}


def metered(main_kg_per_h):
    return MOTION | {"Consump1 Rate (kg/h)": main_kg_per_h, "Consump2 Rate  (kg/h)": 100}


def test_the_engine_log_keeps_the_order_of_writing(sheet):
    sheet("out_0.xlsx", [102, 43, 44], metered([603, 604, 605]))
    sheet("out_1.xlsx", [100, 101], metered([601, 602]))
    log = real.ship_log()
    assert log["main_kg_per_h"].tolist() == [601, 602, 603, 604, 605]
    assert log["stretch"].tolist() == [1, 1, 1, 2, 2]
    assert not log["averaged"].any()


def test_faulty_minutes_of_the_engine_log_are_left_out_by_reason(sheet):
    sheet("out_0.xlsx", range(7), metered([600, "W", 610, 610, 300, None, 620]))
    log = real.ship_log()
    assert log["main_kg_per_h"].tolist() == [600, 610, 620]
    assert log["stretch"].tolist() == [1, 1, 2]
    reasons = ["shifted by a column", "frozen", "fuel meter dropped out", "incomplete"]
    assert left_out(log)["reason"].tolist() == reasons


def test_running_totals_become_rates_and_a_repeated_hour_is_left_out(sheet):
    # She burns 10 kg a minute. The clock goes back from minute 19 to minute 10.
    total = 1000 + 30 * (np.arange(40) // 3)
    total[4] = 0
    totals = {"Eng1 Tot1 Mass (kg)": total, "Eng1 Tot2 Mass (kg)": 0}
    totals |= {"Eng2 Tot1 Mass (kg)": 0, "Eng2 Tot2 Mass (kg)": total / 10}
    sheet("out_4.xlsx", [*range(20), *range(10, 30)], totals)
    log = real.ship_log()
    assert log["time"].dt.minute.tolist() == [*range(1, 10), *range(20, 30)]
    assert log["speed_kn"].tolist() == [10] * 9 + [12] * 10
    np.testing.assert_allclose(log[["main_kg_per_h", "aux_kg_per_h"]], [[600, 60]] * 19)
    assert log["averaged"].all()
    assert log.attrs["left_out"] == {"clock showed this time twice": 20, "incomplete": 1}
