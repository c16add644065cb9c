"""The pieces that the report is made of."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import shipcalc
from shipcalc import ais, archive, arrival, fuel, simulate
from shipcalc._io import writing_workbooks
from shipcalc.book import OwnAis, Report


def hourly_track(mmsi, hours, **columns):
    time = pd.Timestamp("2023-02-01", tz="UTC") + pd.to_timedelta(hours, "h")
    return pd.DataFrame({"mmsi": mmsi, "time": time, "lat": 55.0, "lon": 5.0, **columns})


@pytest.fixture(scope="module")
def simulated():
    ships = simulate.fleet(6)
    return ships, ais.clean(simulate.voyages(ships, days=30).ais)


def test_totals_by_a_column_give_each_step_to_the_fix_that_begins_it():
    rates = hourly_track(219000001, [0, 1, 4, 5], phase=["at sea", "anchored", "at sea", "at sea"])
    rates = rates.assign(main_kg_per_h=[1000, 0, 2000, 9000], aux_kg_per_h=100, boiler_kg_per_h=0)
    totals = fuel.totals(rates.assign(co2_kg_per_h=3000), by="phase")
    assert totals[["fuel_t", "heard_h", "filled_h", "filled_co2_t"]].round(6).T.to_dict("list") == {
        "anchored": [0.3, 1, 2, 6],
        "at sea": [3.2, 2, 0, 0],
    }


def test_totals_are_the_same_however_they_are_grouped_or_ordered(simulated):
    ships, fixes = simulated
    rates = fuel.hourly(ais.fill_gaps(fixes), ships)
    grouped = fuel.totals(rates.sample(frac=1, random_state=0), by=["mmsi", "phase"])
    sums = ["co2_t", "heard_h", "filled_h"]
    pd.testing.assert_frame_equal(grouped.groupby("mmsi")[sums].sum(), fuel.totals(rates)[sums])


def test_two_hulls_under_one_mmsi_are_two_ships():
    first = hourly_track(219000001, [0, 1], imo=9000003, name="OLD")
    second = hourly_track(219000001, [500, 500.5], imo=9000015, name="NEW")
    heard = ais.ships_heard(pd.concat([second, first]))
    assert heard[["name", "fixes", "heard_h"]].values.tolist() == [["OLD", 2, 1], ["NEW", 2, 0.5]]


def test_a_ship_that_cleaning_left_no_fix_is_still_listed():
    lost = hourly_track(219000002, [0], name="LOST").assign(lat=91.0, lon=181.0)
    heard = ais.ships_heard(ais.clean(pd.concat([hourly_track(219000001, [0, 1]), lost])))
    assert heard["fixes"].tolist() == [2, 0]
    assert shipcalc.left_out(heard)[["mmsi", "fixes"]].values.tolist() == [[219000002, 1]]


def test_waits_are_matched_to_calls_that_were_found_before(simulated):
    ships, fixes = simulated
    calls = ais.port_calls(fixes, min_duration_h=6, merge_nm=30)
    alone, passed = (arrival.waiting_calls(fixes, ships, log) for log in (None, calls))
    assert len(alone) > 3
    columns = ["mmsi", "start", "anchor_h", "speed_kn"]
    pd.testing.assert_frame_equal(passed[columns], alone[columns])


def test_an_archive_is_filtered_as_its_files_would_be(tmp_path):
    tug = hourly_track(219000002, [0, 1], ship_type="tug")
    tanker = hourly_track(219000001, [0, 1, 30], ship_type="tanker")
    pd.concat([tug, tanker]).to_csv(tmp_path / "ais.csv", index=False)
    archive.ingest(tmp_path / "ais.csv", tmp_path / "archive", progress=False)
    for source in ["ais.csv", "archive"]:
        tracks = OwnAis(tmp_path / source, ship_types=["tanker"], end="2023-02-01")
        assert tracks.run(ais.ships_heard)[["mmsi", "fixes"]].values.tolist() == [[219000001, 2]]
        assert sum(tracks.left_out.values()) == 3
    with pytest.raises(ValueError, match="too late to give day_first"):
        OwnAis(tmp_path / "archive", day_first=True)


def test_the_workbook_is_rounded_and_labels_simulated_data(tmp_path):
    report = Report(simulated=True)
    rows = pd.DataFrame({"co2_t": [44_321.7, 0.12345, np.nan], "heard_h": 16.82027777777778})
    report.table("fuel", rows, caption="Fuel.")
    report.save(tmp_path / "report.xlsx")
    assert list(openpyxl.load_workbook(tmp_path / "report.xlsx")["fuel"].values) == [
        ("co2_t", "heard_h", "data"),
        (44_300, 16.8, "simulated"),
        (0.123, 16.8, "simulated"),
        (None, 16.8, "simulated"),
    ]


def test_a_table_too_long_for_a_sheet_goes_on_in_another(tmp_path, monkeypatch):
    monkeypatch.setattr(writing_workbooks, "_ROWS_IN_A_SHEET", 2)
    writing_workbooks.write_workbook({"calls": pd.DataFrame({"n": [1, 2, 3]})}, tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert {sheet.title: list(sheet.values) for sheet in book} == {
        "calls": [("n",), (1,), (2,)],
        "calls 2": [("n",), (3,)],
    }
