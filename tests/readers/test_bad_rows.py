"""One bad row refuses no table, and no fleet. It is counted, named, and can be had back."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from shipcalc import ReadError, datasets, left_out, lightship, payload, read_mrv, read_ships
from shipcalc.arrival import read_port_calls
from shipcalc.waterway import read_current, read_rotterdam, read_weather

DAY = "2023-03-01 10:00"
TABLES = [
    (read_ships, "Name,DWT,LOA", "S{},82000,229", "B,about 500,229", "unreadable dwt_t"),
    (read_ships, "Name,DWT,LOA", "S{},82000,229", "B,82000,-229", "impossible loa_m"),
    (read_ships, "IMO,DWT,LOA", "900000{},82000,229", "x,about 500,229", "unreadable dwt_t"),
    (read_ships, "Name,DWT,LOA", "S{},82000,229", "B,82,229", "impossible dwt_t"),
    (read_ships, "Name,DWT,LOA", "S{},82000,229", "B, C,82000,229", "wrong number of cells"),
    (read_mrv, "IMO,Reporting Period,Fuel", "900000{},2021,5", "9000015,soon,5", "unreadable year"),
    (
        read_weather,
        "time,wind (kn),dir",
        DAY + ",{},90",
        DAY + ",5,left",
        "unreadable wind_from_deg",
    ),
    (read_current, "time,speed (kn),dir", DAY + ",{},90", DAY + ",-1,90", "reading out of range"),
    (read_port_calls, "IMO,ATA", "900000{}," + DAY, "9000015,2023-02-30", "unreadable arrival"),
    (
        payload.read_lineup,
        "Vessel,Country,ETA,ETD",
        f"S{{}},Brazil,{DAY},{DAY}",
        f"B,Brazil,{DAY},on completion",
        "unreadable etd",
    ),
]


@pytest.mark.parametrize(("reader", "header", "good", "bad", "reason"), TABLES)
def test_one_bad_row_is_left_out(saved, reader, header, good, bad, reason):
    path = saved("\n".join([header, good.format(1), bad, good.format(2)]))
    with pytest.warns(UserWarning, match=f"{reason}: 1.*row 3"):
        table = reader(path)
    assert len(table) == 2
    assert left_out(table)[["row", "reason"]].to_numpy().tolist() == [[3, reason]]
    with pytest.raises(ReadError):
        reader(saved("\n".join([header, bad, bad])))


def test_one_bad_record_of_rotterdam():
    records = pd.read_csv(datasets.path("waterway/example_table1.csv"), dtype=str)
    records.loc[0, "AIS x-position"] = "lost"
    with pytest.warns(UserWarning, match="unreadable ais_x: 1"):
        assert len(read_rotterdam(records)) == 2


def test_a_ship_is_kept_without_a_junk_number():
    path = Path(__file__).parents[1] / "inputs" / "layouts" / "fleet_one_junk_imo.csv"
    with pytest.warns(UserWarning, match="1 ship.* without their imo.*'222' in row 3"):
        assert read_ships(path)["imo"].tolist() == [9000003, pd.NA, 9000015]
    typed = {"IMO": ["pending", "9000003"], "MMSI": [5, 2190001010], "Built": [20012, 2012]}
    with pytest.warns(UserWarning, match="kept without their (imo|mmsi|year_built)"):
        ships = read_ships(pd.DataFrame(typed | {"DWT": 500}))
    assert ships[["imo", "mmsi", "year_built", "dwt_t"]].count().tolist() == [1, 1, 1, 2]


def test_a_ship_may_be_called_total(saved):
    ships = read_ships(saved("IMO,Name,DWT\n9000003,TOTAL,500\n,Total,500\n"))
    assert ships["imo"].tolist() == [9000003]


FLEET = pd.DataFrame(
    {"dwt_t": 180_000, "loa_m": 292, "beam_m": 45, "design_draught_m": 18.2, "ship_type": "Bulker"},
    index=["Alder", "Birch", "Cedar"],
)


@pytest.mark.parametrize(
    ("column", "value"),
    [("beam_m", 4), ("dwt_t", 180), ("loa_m", -1), ("ship_type", "Container")],
)
def test_one_impossible_hull_is_named_and_spares_the_fleet(column, value):
    fleet = FLEET.copy()
    fleet.loc["Birch", column] = value
    with pytest.warns(UserWarning, match=f"1 of 3 rows: .*{column}.*Birch"):
        aboard_t = payload.variable_lightweight(18.2, **fleet)
    np.testing.assert_allclose(aboard_t, [180_000, np.nan, 180_000])
    assert left_out(aboard_t)[column].to_dict() == {"Birch": value}
    with pytest.raises(ValueError, match=column):
        payload.variable_lightweight(18.2, **fleet.loc["Birch"])
    with pytest.raises(ValueError, match=f"{column}.*Birch"):
        payload.variable_lightweight(18.2, **fleet[1:])


def test_other_formulas_spare_the_fleet_too():
    with pytest.warns(UserWarning, match="less than loa_m .1, at index 1"):
        weights = lightship.estimate([250, 44, 250], [44, 250, 44])
    assert weights["lightship_t"].isna().tolist() == [False, True, False]
    assert weights["lightship_t"][0] == lightship.estimate(250, 44)["lightship_t"][0]
    with pytest.warns(UserWarning, match="dwt_t must be above 0"):
        assert payload.kristensen_dimensions([75_000, 0, 180_000])["loa_m"].count() == 2
    with pytest.raises(ValueError, match="density"):
        payload.variable_lightweight(18.2, **FLEET, density_t_m3=1025)
