"""Weather, current and Table 1 files as people have them."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from shipcalc import datasets, left_out, write_csv
from shipcalc.readers import ReadError
from shipcalc.simulate import channel_traffic
from shipcalc.waterway import add_weather, read_current, read_rotterdam, read_weather

NOON = "2014-06-13 12:00"
TABLE_1 = datasets.path("waterway/example_table1.csv")


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "log.csv").write_text(text, encoding=encoding)
        return tmp_path / "log.csv"

    return save


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"time,wind_ms,wind_from_deg,visibility_m\n{NOON},9.26,270,1852", {}),
        (f"Time,Wind speed (kn),Wind direction (°),Visibility (nm)\n{NOON},18,W,1", {}),
        (f"time,wind_kn,wind_dir,vis_km\n{NOON},18,270°,1.852", {}),
        (f"time,wind,direction,visibility\n{NOON},18 kts,w,1852 m", {}),
        (f"time,WSPD,WDIR,VIS\nUTC,m/s,deg,m\n{NOON},9.26,270,1852", {}),
        (f"time,u10 (m/s),v10 (m/s),vis (m)\n{NOON},9.26,0,1852", {}),
        ("Pier\n\nDate;Time;Wind [m/s];Dir;Vis [m]\n13-06-2014;12:00;9,26;270,0;1852", {}),
        (
            "time,sknt,drct,vis (m)\n2014-06-13 14:00,18,270,1852",
            {
                "columns": {"wind_ms": "sknt"},
                "units": {"wind_ms": "kn"},
                "time_zone": "Europe/Amsterdam",
            },
        ),
    ],
)
def test_one_reading_written_many_ways(saved, text, options):
    weather = read_weather(saved(text, "utf-8-sig"), **options)
    assert weather["time"].item() == pd.Timestamp(NOON, tz="UTC")
    assert weather.iloc[0, 1:].to_dict() == approx(
        {"wind_ms": 9.26, "wind_from_deg": 270, "visibility_m": 1852}
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"time,wind speed,direction\n{NOON},18,270", "'wind speed': no unit"),
        (f"time,wind speed (Bft),direction\n{NOON},5,270", "no unit"),
        (f"time,wind,direction\n{NOON},18 kn,270\n{NOON},17,270", "no unit"),
        (f"time,visibility\n{NOON},10", "'visibility': no unit"),
        (f"time,u10,v10\n{NOON},3,", "no row has a complete reading"),
        (f"time,lat,lon,u10,v10\n{NOON},N,4,3,4\n{NOON},about 53,4,3,5", "row 2, column 'lat'"),
        (f"time,wind (kn)\n{NOON},18", "needs wind_ms and wind_from_deg"),
        (f"time,wind (kn),direction\n{NOON},18,left", "log.csv.*row 2.*'left'"),
    ],
)
def test_ambiguous_weather_is_refused(saved, text, message):
    with pytest.raises(ReadError, match=message):
        read_weather(saved(text))


def test_codes_for_no_reading(saved):
    rows = ["5,VRB", "99,10", "5,999", "-999,10", "0,Calm"]
    text = "time,wind (kn),dir\n" + "\n".join(f"{NOON},{row}" for row in rows)
    with pytest.warns(UserWarning, match="3 row.*row 3"):
        weather = read_weather(saved(text))
    assert len(weather) == 2 and weather["wind_from_deg"].isna().all()
    assert left_out(weather)["row"].tolist() == [3, 4, 5]


def test_visibility_alone(saved):
    assert list(read_weather(saved(f"time,vis (km)\n{NOON},2"))) == ["time", "visibility_m"]


def test_current_grid_by_parts(saved):
    text = f"time,latitude,longitude,depth (ft),u (cm/s),v (cm/s)\n{NOON},52,356,10,-30,-30"
    assert read_current(saved(text)).iloc[0, 1:].to_dict() == approx(
        {"lat": 52, "lon": -4, "depth_m": 3.048, "current_ms": 0.18**0.5, "current_to_deg": 225}
    )


def test_a_signed_current_is_refused(saved):
    with pytest.raises(ReadError, match="row 2 is negative"):
        read_current(saved(f"time,speed (kn),dir\n{NOON},-1.2,110"))


def test_simulated_files_come_back(tmp_path):
    traffic = channel_traffic(days=1)
    for table, reader in [(traffic.weather, read_weather), (traffic.current, read_current)]:
        write_csv(table, tmp_path / "table.csv")
        pd.testing.assert_frame_equal(reader(tmp_path / "table.csv"), table)


def test_table_1_units_and_cleaning():
    ais = read_rotterdam(TABLE_1)
    first = ais.iloc[0]
    assert first["time"] == pd.Timestamp("2014-06-01 12:00", tz="UTC")
    assert first[["length_m", "beam_m", "draught_m"]].tolist() == [134.4, 22.5, 7.6]
    assert first["sog_kn"] == approx(11.896, abs=1e-3)
    assert ais["beam_m"].iloc[-1] == 32 and ais["track"].tolist() == [17, 17, 19]
    assert left_out(ais)["reason"].tolist() == ["radar and AIS headings differ", "radar only"]
    assert len(read_rotterdam(TABLE_1, max_heading_gap_deg=40)) == 4
    assert len(read_rotterdam(TABLE_1, max_offset_m=4)) == 2


def test_the_origin_of_rijksdriehoek_is_the_tower_at_amersfoort():
    record = pd.read_csv(TABLE_1).head(1).drop(columns=["x-position", "y-position"])
    record[["AIS x-position", "AIS y-position"]] = 155_000, 463_000
    place = read_rotterdam(record)[["lat", "lon"]].to_numpy()
    assert place == approx(np.array([[52.15517, 5.38721]]), abs=2e-5)


def test_table_1_with_nothing_usable():
    ais = read_rotterdam(pd.read_csv(TABLE_1).assign(**{"AIS y-position": 0}))
    assert ais.empty and ais.attrs["left_out"] == {"position out of range": 4, "radar only": 1}


@pytest.mark.parametrize(
    "names", ["u10,v10", "eastward_wind,northward_wind", "u10 [m s**-1],v10 [m s**-1]"]
)
def test_standard_names_of_wind_are_in_metres_a_second(saved, names):
    weather = read_weather(saved(f"valid_time,latitude,longitude,{names}\n{NOON},52,4,3,4"))
    assert weather.iloc[0, 1:].to_dict() == approx({"wind_ms": 5, "wind_from_deg": 216.8699})


@pytest.mark.parametrize("names", ["uo,vo", "utotal,vtotal"])
def test_standard_names_of_current_are_in_metres_a_second(saved, names):
    current = read_current(saved(f"time,depth,latitude,longitude,{names}\n{NOON},0.49,52,4,.3,.4"))
    assert current.iloc[0, 1:].tolist() == approx([52, 4, 0.49, 0.5, 36.8699])


def test_a_stated_unit_beats_the_standard_and_other_names_need_one(saved):
    stated = read_current(saved(f"time,uo (cm/s),vo (cm/s)\n{NOON},30,40"))
    assert stated["current_ms"].item() == approx(0.5)
    with pytest.raises(ReadError, match="no unit"):
        read_current(saved(f"time,u,v\n{NOON},30,40"))


def test_a_grid_of_wind_gives_each_ship_its_own_cell(saved):
    cells = "\n".join(f"{NOON},52,{lon},{east},0" for lon, east in [(359.75, 3), (0, 8)])
    weather = read_weather(saved(f"valid_time,latitude,longitude,u10,v10\n{cells}"))
    ships = pd.DataFrame({"time": pd.Timestamp(NOON), "lat": 52, "lon": [-0.2, -0.1, 2]})
    assert add_weather(ships, weather)["wind_ms"].tolist() == approx([3, 8, np.nan], nan_ok=True)


def test_other_columns_of_a_station_do_no_harm(saved):
    text = "Date,T,Latitude,Longitude,wind (m/s),dir\n2014-06-13,17,51°59'N,pier,5,270"
    weather = read_weather(saved(text))
    assert weather.iloc[0].tolist() == [pd.Timestamp("2014-06-13", tz="UTC"), 5, 270]


def test_local_time_needs_its_zone(saved):
    log = saved("Date,Time (LST/LDT),Wind Speed (kn),Wind Dir (deg)\n2021/03/14,00:00,5.2,210")
    with pytest.raises(ReadError, match="time_zone="):
        read_weather(log)
    time = read_weather(log, time_zone="America/New_York")["time"].item()
    assert time == pd.Timestamp("2021-03-14 05:00", tz="UTC")
