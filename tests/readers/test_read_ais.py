"""Layouts, codes and rows left out."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pandas.testing import assert_frame_equal

from shipcalc import left_out, read_ais
from shipcalc._io import lines as _lines
from shipcalc._io import memory as _memory
from shipcalc.readers import ReadError

HEADER = "mmsi,time,lat,lon,sog\n"
GOOD = "219000001,2023-02-01T10:00:00Z,55.5,11.5,10.5\n"
TYPES = {"mmsi": "int64", "time": "datetime64[us, UTC]"}
TYPES |= dict.fromkeys(["lat", "lon", "sog_kn", "cog_deg", "heading_deg", "draught_m"], "float64")
TYPES |= {"status": "str", "ship_type": "str", "imo": "Int64", "name": "str"}
TYPES |= {"length_m": "float64", "beam_m": "float64"}


def utc(text):
    return pd.Timestamp(text, tz="UTC")


def fixes(**columns):
    return pd.DataFrame({"mmsi": 219000001, "time": 1675245600, "lat": 55, "lon": 11} | columns)


@pytest.mark.parametrize("rows", [GOOD, ""])
def test_columns_and_types_are_always_the_same(saved, rows):
    ais = read_ais(saved(HEADER + rows))
    assert list(ais.dtypes.astype(str).items()) == list(TYPES.items())


def test_not_available_codes_are_missing_and_zeros_stay(inputs):
    ais = read_ais(inputs / "not_available.csv")
    np.testing.assert_array_equal(
        ais[["sog_kn", "cog_deg", "heading_deg", "draught_m"]],
        [[np.nan] * 4, [10, np.nan, np.nan, 8.5], [0, 0, 0, 8.5]],
    )
    assert ais.attrs["left_out"] == {"no position": 1}
    assert left_out(ais)[["row", "sog_kn"]].to_numpy().tolist() == [[3, 10]]


def test_noaa_signed_values_are_unwrapped(inputs):
    ais = read_ais(inputs / "noaa_negative.csv")
    np.testing.assert_array_equal(ais[["sog_kn", "cog_deg"]], [[11, 299], [np.nan, np.nan]])
    assert ais["time"][0] == utc("2020-06-30")
    assert ais["imo"].tolist() == [9000003, pd.NA]


def test_a_negative_course_elsewhere_is_not_unwrapped():
    assert read_ais(fixes(cog=[-110.6]))["cog_deg"].isna().all()


def test_newer_noaa_layout_has_longitude_first(inputs):
    fix = read_ais(inputs / "noaa_lower_case.csv").iloc[0]
    assert fix[["lat", "lon", "beam_m", "ship_type"]].tolist() == [40.5, -73.9, 32, "cargo"]


def test_danish_layout_saved_by_a_spreadsheet(inputs):
    fix = read_ais(inputs / "danish_spreadsheet.csv").iloc[0]
    assert fix["time"] == utc("2023-02-01 10:00")
    assert fix[["status", "ship_type", "draught_m"]].tolist() == ["at anchor", "tanker", 8.5]
    assert fix["name"] == "SØLØVEN"


def test_ambiguous_dates_name_the_column_and_the_option(inputs):
    path = inputs / "ambiguous_dates.csv"
    with pytest.raises(ReadError, match="ambiguous_dates.csv, column 'time'.*day_first=True"):
        read_ais(path)
    assert read_ais(path, day_first=True)["time"][0] == utc("2023-02-01 10:00")
    assert read_ais(path, day_first=False)["time"][0] == utc("2023-01-02 10:00")


def test_offsets_across_a_clock_change(inputs):
    expected = pd.date_range("2023-10-28 23:00", periods=4, freq="h", tz="UTC")
    assert read_ais(inputs / "clock_change.csv")["time"].tolist() == list(expected)


@pytest.mark.parametrize(
    ("column", "code", "word", "expected"),
    [
        ("status", 0, "Under way using engine", "under way using engine"),
        ("status", 1, "AtAnchor", "at anchor"),
        ("status", 3, "Restricted maneuverability", "restricted manoeuvrability"),
        ("status", 4, "Constrained by her draught", "constrained by draught"),
        ("status", 5, "5 - MOORED", "moored"),
        ("status", 8, "Under way sailing", "under way sailing"),
        ("status", 9, "Reserved for future amendment [HSC]", "reserved"),
        ("status", 15, "Unknown value", "missing"),
        ("ship_type", 71, "Cargo, hazardous category A", "cargo"),
        ("ship_type", 84, "Crude Oil Tanker", "tanker"),
        ("ship_type", 1004, "Bulk carrier", "cargo"),
        ("ship_type", 40, "HSC", "high-speed craft"),
        ("ship_type", 51, "SAR", "search and rescue"),
        ("ship_type", 56, "Spare 1", "other"),
        ("ship_type", 0, "Undefined", "missing"),
    ],
)
def test_codes_and_words_come_out_the_same(column, code, word, expected):
    ais = read_ais(fixes(**{column: [code, float(code), f"{code}.0", word]}))
    assert set(ais[column].fillna("missing")) == {expected}


def test_column_map_units_and_time_zone(saved):
    path = saved("Boat,When,N,E,Pace,Deep\n219000001,2023-07-01 12:00,55,350,105,10\n")
    names = {"mmsi": "boat", "time": "When", "lat": "N", "lon": "E"}
    names |= {"sog_kn": "Pace", "draught_m": "Deep"}
    options = {"units": {"sog_kn": 0.1, "draught_m": "ft", "lon": "0-360"}, "time_zone": "CET"}
    ais = read_ais(path, columns=names, **options)
    assert ais["time"][0] == utc("2023-07-01 10:00")
    assert ais[["lon", "sog_kn", "draught_m"]].iloc[0].tolist() == pytest.approx([-10, 10.5, 3.048])
    assert_frame_equal(read_ais(path, columns={v: k for k, v in names.items()}, **options), ais)


@pytest.mark.parametrize(
    ("header", "knots"),
    [("Speed (km/h)", 10), ("speed_kmh", 10), ("SpeedOverGround", 18.52), ("SOG [m/s]", 36)],
)
def test_units_in_the_header_are_converted(header, knots):
    assert read_ais(fixes(**{header: [18.52]}))["sog_kn"][0] == pytest.approx(knots)


def test_size_from_the_distances_to_the_antenna():
    ais = read_ais(fixes(A=[184], B=80, C=13, D=19))
    assert (ais["length_m"][0], ais["beam_m"][0]) == (264, 32)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"speed": "x"}}, "'speed' is not one of mmsi"),
        ({"columns": {"sog_kn": "Pace"}}, r"Missing: sog_kn \(given as 'Pace'\)"),
        ({"units": {"sog_kn": "ft"}}, "cannot convert sog_kn"),
        ({"time_zone": "Mars/Olympus"}, "time_zone 'Mars/Olympus' is unknown"),
        ({"encoding": "klingon"}, "encoding 'klingon' is unknown"),
        ({"decimal": ";"}, "decimal must be"),
    ],
)
def test_mistaken_options_are_named(saved, options, message):
    with pytest.raises(ValueError, match=message):
        read_ais(saved(HEADER + GOOD), **options)


def test_unknown_layout_lists_columns_found_and_missing(saved):
    with pytest.raises(ReadError, match="found: 'Boat', 'When', 'Lat', 'Lon'. Missing: mmsi, time"):
        read_ais(saved("My export\nBoat;When;Lat;Lon\n1;2;3;4\n"))


def test_two_columns_with_the_same_claim_are_refused(saved):
    with pytest.raises(ReadError, match="columns 3 .* and 5 .* could both be lat"):
        read_ais(saved("mmsi,time,lat,lon,LAT\n219000001,1675245600,55,11,56\n"))


def test_times_of_day_under_an_unknown_header_are_not_lost(saved):
    path = saved("mmsi,date,klokken,lat,lon\n219000001,2023-02-01,10:15,55,11\n")
    with pytest.raises(ReadError, match="dates alone. If 'klokken' holds"):
        read_ais(path)
    assert read_ais(path, columns={"time": "klokken"})["time"][0] == utc("2023-02-01 10:15")


def test_mmsis_rounded_by_a_spreadsheet_are_refused(saved):
    with pytest.raises(ReadError, match="a spreadsheet has rounded"):
        read_ais(saved(HEADER + GOOD.replace("219000001", "2.19E+08")))


def test_bad_rows_are_left_out_with_their_place_and_text(saved):
    rows = [GOOD, "\n", GOOD.replace("10.5", "fast"), HEADER, GOOD.replace("55.5", "95")]
    rows += [GOOD.replace("219000001", ""), GOOD.replace("02-01", "02-30"), GOOD, GOOD[:38]]
    with pytest.warns(UserWarning, match="5 row.* left out .*file.csv, row 4"):
        ais = read_ais(saved(HEADER + "".join(rows)))
    assert len(ais) == 2
    assert left_out(ais)[["row", "reason", "text"]].fillna("").to_numpy().tolist() == [
        [4, "unreadable sog_kn", "fast"],
        [5, "repeated header", "time"],
        [6, "position out of range", ""],
        [7, "no valid MMSI", ""],
        [8, "unreadable time", "2023-02-30T10:00:00Z"],
        [10, "wrong number of cells", GOOD[:38]],
    ]


def test_a_column_that_is_bad_throughout_is_an_error(saved):
    with pytest.raises(ReadError, match="row 2, column 'sog': 'Inbound' is not a number"):
        read_ais(saved(HEADER + GOOD.replace("10.5", "Inbound") * 3))


@pytest.mark.parametrize("names", [['"ODD', "B", 'C"', "D"], ['"ODD', "B", "C", "D"]])
def test_a_lone_quote_swallows_no_rows(saved, names):
    text = HEADER.replace("\n", ",name\n") + "".join(f"{GOOD[:-1]},{name}\n" for name in names)
    assert read_ais(saved(text))["name"].tolist() == names


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("threads", [1, 3])
def test_the_result_does_not_depend_on_batches(saved, monkeypatch, newline, threads):
    rows = [
        f'{219000000 + i};{1 + i // 3:02}/02/2023 10:00;{91 if i == 30 else 55},5;11;"É{i}\nb"\n'
        for i in range(40)  # only the last four dates show that the day is first
    ]
    path = saved(("Title\n\nmmsi;time;lat;lon;name\n" + "".join(rows)).replace("\n", newline))
    with pytest.warns(UserWarning, match="row 64"):
        whole = read_ais(path)
        monkeypatch.setattr(_lines, "BLOCK_BYTES", 397)
        monkeypatch.setattr(pa, "cpu_count", lambda: threads)
        pieces = read_ais(path)
    assert whole["name"].tolist() == [f"É{i} b" for i in range(40) if i != 30]
    assert whole["time"][0] == utc("2023-02-01 10:00")
    assert_frame_equal(pieces, whole)
    assert_frame_equal(left_out(pieces), left_out(whole))


def test_blocks_that_are_read_in_different_ways_join_up(saved, monkeypatch):
    rows = [f"{219000000 + i},2023-02-01T10:00:00Z,55.5,11.5,{i / 10}\n" for i in range(600)]
    rows[250] = rows[250].replace("25.0", "25 kn")  # its block is read as text
    rows[400] = "219000400,2023-02-01T10:00\n"  # and this one's line by line
    monkeypatch.setattr(_lines, "BLOCK_BYTES", 1000)
    with pytest.warns(UserWarning, match="row 402"):
        ais = read_ais(saved(HEADER + "".join(rows)))
    assert ais["sog_kn"].tolist() == [i / 10 for i in range(600) if i != 400]
    assert left_out(ais)["row"].tolist() == [402]


def test_reading_its_own_result_changes_nothing(inputs):
    ais = read_ais([inputs / "noaa_negative.csv", inputs / "danish_spreadsheet.csv"])
    before = ais.copy()
    assert_frame_equal(read_ais(ais), before)
    assert_frame_equal(read_ais(ais.set_index("time").astype({"status": "category"})), before)
    assert_frame_equal(ais, before)


def test_too_much_for_memory_points_to_the_archive(saved, monkeypatch):
    monkeypatch.setattr(_memory, "available_bytes", lambda: 10_000)
    with pytest.raises(MemoryError, match="shipcalc ingest"):
        read_ais(saved(HEADER + GOOD * 100))


@pytest.mark.parametrize(
    ("name", "rows", "from_ships"),
    [("dma_2018.csv", 138, 116), ("noaa_2023.csv", 1000, 1000), ("satellite_2021.csv", 2498, 2342)],
)
def test_every_row_of_real_files_is_accounted_for(outside, name, rows, from_ships):
    ais = read_ais(outside("formats") / name)
    assert (len(ais), len(ais) + len(left_out(ais))) == (from_ships, rows)
    assert ais["name"].notna().any()
    assert not (ais["draught_m"] > 25.5).any()


def test_real_receiver_log_agrees_with_pandas(outside, tmp_path):
    log = (outside("santa_barbara") / "AIS_SBARC_180601-05.txt").read_text("latin-1")
    lines = [line.split(";") for line in log.splitlines()]
    rows = [
        f"{f[7]},2018-06-01 {f[0][:8]},{f[13]},{f[12]}\n" for f in lines if f[5:7] == ["1", "0"]
    ]
    path = tmp_path / "hour.csv"
    path.write_text("mmsi,time,lat,lon\n" + "".join(rows))
    plain = pd.read_csv(path, parse_dates=["time"]).query("abs(lat) <= 90 and abs(lon) <= 180")
    ais = read_ais(path)
    assert len(ais) > 1000
    np.testing.assert_allclose(ais[["mmsi", "lat", "lon"]], plain[["mmsi", "lat", "lon"]], 1e-15)
    np.testing.assert_array_equal(ais["time"].dt.tz_localize(None), plain["time"])


def test_real_zip_with_old_mac_line_ends(outside):
    ais = read_ais(outside("waterway") / "sample.zip", members="sample/2020-*.csv")
    assert ais["time"].dt.date.nunique() == 14
    assert ais["lat"].between(31, 33).all() and ais["length_m"].notna().mean() > 0.9
