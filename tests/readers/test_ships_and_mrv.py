import numpy as np
import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from shipcalc import left_out, read_mrv, read_ships, write_csv
from shipcalc.readers import ReadError


def test_a_fleet_list_as_typed(inputs):
    ships = read_ships(inputs / "ships_as_typed.csv")
    assert ships["imo"].tolist() == [9000003, 9000015]
    assert ships["name"].tolist() == ["Alpha", "=Bravo"]
    assert ships["ship_type"].tolist() == ["Bulk carrier", "Oil tanker"]
    np.testing.assert_array_equal(
        ships[["dwt_t", "power_kw", "beam_m", "design_draught_m", "year_built"]].astype(float),
        [[82000, 10000, 32.26, 14.5, 2012], [110000, np.nan, 44, 15, 2008]],
    )
    assert ships["mmsi"].isna().all() and "depth_m" not in ships


def test_further_columns_and_other_units(saved):
    path = saved(
        "Ship,LOA ft,Power (hp),Depth moulded,TPC,NT,Main engine type,Air draft,Lightship\n"
        "Alpha,1000,10000,20.1,71.9,27000,SSD,45,0\n"
    )
    with pytest.warns(UserWarning, match="did not use the column.s. 'Air draft'. If"):
        ship = read_ships(path).iloc[0]
    assert ship[["loa_m", "power_kw"]].tolist() == pytest.approx([304.8, 7457], abs=0.01)
    assert ship[["depth_m", "tpc_t_per_cm", "net_tonnage"]].tolist() == [20.1, 71.9, 27000]
    assert ship["engine_type"] == "SSD"
    assert ship[["design_draught_m", "lightship_t"]].isna().all()


def test_ship_types_are_spelled_as_the_imo_study_does():
    spelled = {
        "BULKER": "Bulk carrier",
        "Crude Oil Tanker": "Oil tanker",
        "Chemical/Oil Products Tanker": "Chemical tanker",
        "LNG carrier": "Liquefied gas tanker",
        "Container ship": "Container",
        "Refrigerated cargo carrier": "Refrigerated bulk",
        "Ro-pax ship": "Ferry-RoPax",
        "Container/ro-ro cargo ship": "Container/ro-ro cargo ship",
        "Icebreaker": "Icebreaker",
    }
    ships = read_ships(pd.DataFrame({"type": list(spelled), "dwt": 1000}))
    assert ships["ship_type"].tolist() == list(spelled.values())


def test_totals_notes_and_duplicates_are_left_out(saved):
    ships = read_ships(
        saved(
            "Name,DWT,Built\nAlpha,500,2001\nAlpha,500,2001\nBravo,700\nTOTAL,1200,\n* on order\n"
        )
    )
    assert ships["name"].tolist() == ["Alpha", "Bravo"]
    assert ships.attrs["left_out"] == {"duplicate": 1, "note": 1, "totals row": 1}


def test_a_date_of_build_gives_its_year():
    built = ["2012-05-01", "01/05/2013", "May 2014", "2.015e3", pd.Timestamp("2016-05-01")]
    ships = read_ships(pd.DataFrame({"Built": built, "DWT": 500}))
    assert ships["year_built"].tolist() == [2012, 2013, 2014, 2015, 2016]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name,DWT\nAlpha,about 500", "row 2, column 'DWT': 'about 500' is not a number in t"),
        ("Name,DWT\nAlpha,-6\nBravo,-5", "row 2, column 'DWT': -6 is not a possible dwt_t"),
        ("Name,Colour\nAlpha,red", "Columns found: 'Name', 'Colour'. Missing: imo, mmsi"),
        ("Fruit,Colour\nApple,red", "Columns found: 'Fruit', 'Colour'. Missing: imo, mmsi"),
    ],
)
def test_a_bad_fleet_list_says_where(saved, text, message):
    with pytest.raises(ReadError, match=message):
        read_ships(saved(text))


def emsa_workbook(path, header, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in [
            ["Ship", None, None, "Annual monitoring results"],
            [None, "Totals"],
            header,
            *rows,
        ]:
            sheet.append(row)
    book.save(path)
    return path


SHIP = ["IMO Number", "Name", "Ship type", "Reporting Period", "Technical efficiency"]
FUEL = "Total fuel consumption [m tonnes]"


@pytest.mark.parametrize("hours", ["Annual Total time spent at sea", "Annual Time spent at sea"])
def test_mrv_as_published(tmp_path, hours):
    header = [*SHIP, "D", "D", FUEL, "Total CO₂ emissions [m tonnes]", f"{hours} [hours]"]
    header += ["Annual average Fuel consumption per distance [kg / n mile]"]
    header += ["Time spent at sea [hours]"]
    rows = [
        [
            "9000003",
            "A",
            "Bulk carrier",
            2021,
            "EEDI (3.9 gCO₂/t·nm)",
            "",
            "",
            1200,
            3737,
            1500,
            80,
        ],
        [
            "9000015",
            "B",
            "Oil tanker",
            2021,
            "Not Applicable",
            "",
            "",
            9,
            28,
            0,
            "Division by zero!",
        ],
    ]
    mrv = read_mrv(emsa_workbook(tmp_path / "2021.xlsx", header, year=rows))
    np.testing.assert_array_equal(
        mrv[["fuel_t", "co2_t", "distance_nm", "time_at_sea_h", "efficiency_g_per_t_nm"]],
        [[1200, 3737, 15000, 1500, 3.9], [9, 28, np.nan, 0, np.nan]],
    )
    assert mrv["efficiency_kind"].fillna("").tolist() == ["EEDI", ""]
    write_csv(mrv, tmp_path / "again.csv")
    assert_frame_equal(read_mrv(tmp_path / "again.csv"), mrv)


@pytest.mark.parametrize("average", ["Annual average ", ""])
def test_mrv_keeps_transport_work_by_mass_and_the_laden_voyages(tmp_path, average):
    work = "CO₂ emissions per transport work"
    cells = {
        FUEL: 1200,
        "CO₂ emissions assigned to On laden [m tonnes]": 2100,
        f"{average}CO₂ emissions per distance [kg CO₂ / n mile]": 250,
        f"{average}{work} (dwt) [g CO₂ / dwt carried · n miles]": 4,
        f"{average}{work} (mass) [g CO₂ / m tonnes · n miles]": 5,
        "CO₂ emissions per distance on laden voyages [kg CO₂ / n mile]": 280,
        f"{work} (mass) on laden voyages [g CO₂ / m tonnes · n miles]": 3,
    }
    row = ["9000003", "A", "Bulk carrier", 2021, "", *cells.values()]
    mrv = read_mrv(emsa_workbook(tmp_path / "2021.xlsx", [*SHIP, *cells], year=[row]))
    kept = ["co2_kg_per_nm", "co2_g_per_t_nm", "co2_laden_t", "co2_laden_kg_per_nm"]
    assert mrv[kept].to_numpy().tolist() == [[250, 5, 2100, 280]]
    write_csv(mrv, tmp_path / "again.csv")
    assert_frame_equal(read_mrv(tmp_path / "again.csv"), mrv)


def test_partial_reports_do_not_count_a_ship_twice(tmp_path):
    def report(imo, period, fuel_t):
        return [imo, "SHIP", "Bulk carrier", period, "", "5000001", "COMPANY", fuel_t]

    partial = [report(9000003, "2024 (1/1 - 21/10)", 700), report(9000015, 2024, 100)]
    partial += [report(9000015, "2024 (1/1 - 30/6)", 300)]
    sheets = {"2024 Partial ERs": partial, "2024 Full ERs": [report(9000003, 2024, 1000)]}
    path = emsa_workbook(tmp_path / "2024.xlsx", [*SHIP, "IMO Number", "Name", FUEL], **sheets)
    mrv = read_mrv(path).sort_values("imo")
    assert mrv[["imo", "name", "year", "fuel_t", "partial"]].to_numpy().tolist() == [
        [9000003, "SHIP", 2024, 1000, False],
        [9000015, "SHIP", 2024, 300, True],
    ]
    assert left_out(mrv)["fuel_t"].tolist() == [700, 100]
    assert len(read_mrv([path, path])) == 2


def test_real_mrv_workbooks(outside):
    mrv = read_mrv([outside("mrv") / "2019.xlsx", outside("mrv") / "2021.xlsx"])
    assert mrv.groupby("year").size().tolist() == [12420, 12484]
    assert mrv[mrv["ship_type"] == "Bulk carrier"].groupby("year").size().tolist() == [3675, 3841]
    # The distance could as well come from CO2 and CO2 per mile.
    ratio = mrv["distance_nm"] / (1000 * mrv["co2_t"] / mrv["co2_kg_per_nm"])
    assert ratio.quantile([0.01, 0.99]).tolist() == pytest.approx([1, 1], abs=0.001)
    assert mrv["time_at_sea_h"].notna().mean() > 0.99
    # A bulk carrier holds tens of thousands of tonnes, and sails only part of her miles laden.
    bulk = mrv[mrv["ship_type"] == "Bulk carrier"]
    assert 20_000 < (1000 * bulk["co2_kg_per_nm"] / bulk["co2_g_per_t_nm"]).median() < 60_000
    laden_nm = 1000 * bulk["co2_laden_t"] / bulk["co2_laden_kg_per_nm"]
    assert 0.5 < (laden_nm / bulk["distance_nm"]).median() < 1
