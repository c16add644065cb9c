"""A reader understands each part of a header, or says what it did not."""

import ast
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from shipcalc import ReadError, read_ais, read_ships, write_csv
from shipcalc.readers import Column, read_table
from shipcalc.waterway import read_current, read_weather

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
LAYOUTS = Path(__file__).parents[1] / "inputs" / "layouts"
FIX = {"mmsi": 219000101, "time": 1710410400, "lat": 55.5, "lon": 11.25}
TEN = "2023-03-01 10:00"


def utc(text):
    return pd.Timestamp(text, tz="UTC")


def test_brackets_that_change_the_meaning():
    with pytest.warns(UserWarning, match=r"'Draught \(air\)', 'Power kW \(auxiliary\)'") as said:
        ships = read_ships(LAYOUTS / "fleet_bracket_changes_meaning.csv")
    assert str(said[0].message).endswith('"your header"}.'), "it must not advise using them"
    assert ships[["design_draught_m", "power_kw"]].isna().all(axis=None)


@pytest.mark.parametrize(
    ("header", "key"),
    [
        ("Power [bow thruster, kW]", "power_kw"),
        ("Length (cargo hold) (m)", "loa_m"),
        ("Speed (max)", "design_speed_kn"),
        ("Name (owner)", "name"),
    ],
)
def test_another_thing_is_used_only_if_the_user_says_so(header, key):
    typed = pd.DataFrame({"imo": [9000003], "dwt": 900, header: 150})
    with pytest.warns(UserWarning, match=re.escape(header)):
        assert read_ships(typed)[key].isna().all()
    assert read_ships(typed, columns={key: header})[key].notna().all()


@pytest.mark.parametrize(
    ("header", "key", "value"),
    [
        ("Draught (summer, ft)", "design_draught_m", 3.048),
        ("Draught (loaded) [ft]", "design_draught_m", 3.048),
        ("Beam (moulded, in metres)", "beam_m", 10),
        ("Power (MCR, MW)", "power_kw", 10_000),
        ("LOA [1]", "loa_m", 10),
    ],
)
def test_a_unit_among_harmless_words(header, key, value):
    assert read_ships(pd.DataFrame({"imo": [9000003], header: 10}))[key][0] == approx(value)


def test_giving_a_unit_does_not_make_a_height_a_draught():
    typed = pd.DataFrame(FIX | {"Draught (air)": [50], "Draft": 10})
    assert read_ais(typed, units={"draught_m": "ft"})["draught_m"][0] == approx(3.048)


def test_a_row_of_units_under_a_header_with_a_remark(saved):
    ships = read_ships(saved("IMO,Draught (summer)\n-,ft\n9000003,10\n"))
    assert ships["design_draught_m"][0] == approx(3.048)


def test_unknown_words_are_named_until_the_user_settles_them():
    typed = pd.DataFrame(FIX | {"Draught (fathoms)": [4.5]})
    with pytest.warns(UserWarning, match="as draught_m, but did not understand 'fathoms'"):
        read_ais(typed)
    assert read_ais(typed, units={"draught_m": 1.8288})["draught_m"][0] == approx(8.2296)


def test_prefixed_headers_of_a_known_publisher():
    ais = read_ais(LAYOUTS / "headers_with_prefixes.csv")
    assert (
        ais[["sog_kn", "draught_m", "ship_type"]].to_numpy().tolist() == [[12.8, 7.5, "cargo"]] * 10
    )
    assert ais["time"][1] == utc("2023-03-01 01:00")


@pytest.mark.parametrize("form", ["ais_{}", "last.{}", "{}_reported"])
def test_the_warning_of_like_names_gives_the_option(form):
    values = {"sog": [12.8], "draught": 7.5, "nav_status": 1}
    table = pd.DataFrame(FIX | {form.format(name): value for name, value in values.items()})
    with pytest.warns(UserWarning, match="did not use") as caught:
        read_ais(table)
    columns = ast.literal_eval(re.search(r"columns=(\{.*\})", str(caught[0].message))[1])
    fix = read_ais(table, columns=columns).iloc[0]
    assert fix[["sog_kn", "draught_m", "status"]].tolist() == [12.8, 7.5, "at anchor"]


WEATHER = {
    "era5_cfgrib_forecast.csv": ("2024-03-14 01:00", 1, 270),
    "wind_tens_of_degrees.csv": (TEN, 5, 270),
    "wind_blowing_towards.csv": (TEN, 8, 270),
    "wind_unrecognised_beside_visibility.csv": ("2023-07-01 10:00", 5, 270),
    "wind_zone_above_header.csv": ("2023-07-01 08:00", 5, 270),
    "buoy_time_in_five_columns.txt": (TEN, 5, 270),
    "coops_wind.csv": ("2024-03-14 00:00", 4.47, 224),
}


@pytest.mark.parametrize("name", WEATHER)
def test_weather_as_published(name):
    time, *wind = WEATHER[name]
    options = {"units": {"wind_ms": "m/s"}} if "coops" in name else {}
    first = read_weather(LAYOUTS / name, **options).iloc[0]
    assert first["time"] == utc(time)
    assert first[["wind_ms", "wind_from_deg"]].tolist() == approx(wind)


@pytest.mark.parametrize(
    "text",
    [
        f"time,wind (m/s),wind_to_direction\n{TEN},5,90",
        f"time,wind (m/s),Direction (to)\n{TEN},5,E",
        f"time,wind (m/s),Direction (degrees from north)\n{TEN},5,270",
        f"time,wind (m/s),Direction (0 to 360)\n{TEN},5,270",
        f"time,FF (0.1 m/s),DD (tens of degrees)\n{TEN},50,27",
        f"time,Wind (gust) (m/s),Wind (m/s),dir\n{TEN},9,5,270",
        f"time,Wind (at 10 m) (m/s),Direction (10-minute mean)\n{TEN},5,270",
        "Day,Month,Year,Hour,wind (m/s),dir\n1,3,2023,10,5,270",
        "YY MM DD hh WD WSPD\n23 03 01 10 270 5.0",
        "Times are in UTC-03:30\ntime,wind (m/s),dir\n2023-03-01 06:30,5,270",
        f"EAST PORT LIST, saved 2023-03-02 09:00 CET\ntime,wind (m/s),dir\n{TEN},5,270",
        f"Anchorage zone 3, Europe/Asia berths\nTime zone: utc\ntime,wind (m/s),dir\n{TEN},5,270",
        f"Time zone: Europe/Oslo\ntime (UTC),wind (m/s),dir\n{TEN},5,270",
        "Time zone: Europe/Oslo\ntime,wind (m/s),dir\n2023-03-01 11:00+01:00,5,270",
    ],
)
def test_one_wind_written_in_other_ways(saved, text):
    assert read_weather(saved(text)).iloc[0].tolist() == [utc(TEN), approx(5), approx(270)]


@pytest.mark.parametrize(
    "title", ["# Time zone: Europe/Oslo", "All times are local", "Times in CET", "timezone,MEZ"]
)
def test_a_zone_above_the_header_must_be_given(saved, title):
    path = saved(f"{title}\nmmsi,time,lat,lon\n219000101,2023-03-01 11:00,55,11\n")
    with pytest.raises(ReadError, match="local times, by .*time_zone="):
        read_ais(path)
    assert read_ais(path, time_zone="Europe/Oslo")["time"][0] == utc(TEN)


def test_a_unit_above_the_header_is_named(saved):
    path = saved("All lengths in feet\nIMO,LOA\n9000003,300\n")
    with pytest.warns(UserWarning, match="above the header says 'feet'"):
        read_ships(path)
    assert read_ships(path, units={"loa_m": "ft"})["loa_m"][0] == approx(91.44)


def test_a_buoy_s_codes_for_no_value(saved):
    header = "#YY  MM DD hh mm WDIR WSPD GST  VIS\n#yr  mo dy hr mn degT m/s  m/s  nmi\n"
    rows = ["270 5.0 6.0 99.0", "999 99.0 99.0 1.0", "MM MM MM MM", "99 5.0 MM MM"]
    weather = read_weather(saved(header + "".join(f"2023 03 01 10 00 {row}\n" for row in rows)))
    nan = np.nan
    np.testing.assert_array_equal(
        weather.iloc[:, 1:], [[5, 270, nan], [nan, nan, 1852], [nan] * 3, [5, 99, nan]]
    )


def test_unknown_wind_beside_visibility_is_named(saved):
    with pytest.warns(UserWarning, match="no wind_ms.*'Vent', 'Secteur'"):
        read_weather(saved(f"time,visibility (m),Vent,Secteur\n{TEN},9000,18,270"))


def test_noaa_s_predicted_current():
    with pytest.raises(ReadError, match="no unit is stated"):
        read_current(LAYOUTS / "coops_pred.csv")
    table = pd.read_csv(LAYOUTS / "coops_pred.csv")
    both = pd.concat([table, table.assign(**{" Velocity_Major": 1.2})])
    current = read_current(both, units={"current_ms": "kn", "depth_m": "ft"})
    assert current[["current_ms", "current_to_deg", "depth_m"]].to_numpy() == approx(
        np.array([[0.6173, 200, 1.524], [0.6173, 20, 1.524]]), abs=1e-4
    )
    with pytest.warns(UserWarning, match="Depth.*unit not given"):
        read_current(both, units={"current_ms": "kn"})


def test_a_current_given_as_from_is_turned_round(saved):
    current = read_current(saved(f"time,speed (m/s),direction (coming from)\n{TEN},1,20"))
    assert current["current_to_deg"][0] == 200


def test_the_limit_of_rows_above_the_header_is_named():
    with pytest.raises(ReadError, match="At most 99 rows may stand above the header"):
        read_ais(LAYOUTS / "hundred_title_rows.csv")


@pytest.mark.parametrize("cell", ["AU1048576", "XFD3", "XFD1048576"])
def test_a_stray_cell_in_a_workbook_costs_nothing(tmp_path, cell):
    book = openpyxl.Workbook()
    for row in [["IMO", "DWT"], [9000003, 82000]]:
        book.active.append(row)
    book.active[cell], book.active["A90000"], book.active["B90000"] = "x", 9000015, 500
    book.save(tmp_path / "fleet.xlsx")
    assert read_ships(tmp_path / "fleet.xlsx")["dwt_t"].tolist() == [82000, 500]


@pytest.mark.parametrize("name", ["A;=1+1;", "A; +1", 'A;"@x', "A;-1;=2"])
def test_no_formula_at_any_separator(tmp_path, name):
    write_csv(pd.DataFrame({"id": [1], "name": name}), tmp_path / "out.csv")
    assert not re.search(r'[,;][ "]*[=+@-]', (tmp_path / "out.csv").read_text())
    assert read_table(tmp_path / "out.csv", {"name": Column("text")})["name"][0] == name
