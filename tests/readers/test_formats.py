"""The kinds of file that people have, in memory and through the archive."""

import ast
import gzip
import json
import re
import zipfile
from functools import reduce
from operator import xor
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import shapely
from pandas.testing import assert_frame_equal
from pyais import encode_dict

from shipcalc import ReadError, archive, left_out, read_ais, read_mrv, read_ships
from shipcalc._io import files, json_records
from shipcalc.cli import main
from shipcalc.readers import Column, read_table
from shipcalc.waterway import read_weather

FORMATS = Path(__file__).parents[1] / "inputs" / "formats"
TEN = pd.Timestamp("2024-03-14 10:00Z")
MINUTES = list(pd.date_range(TEN, periods=3, freq="min"))
FIX = {"mmsi": 219000101, "time": 1710410400, "lat": 55.5, "lon": 11.25}
nan = np.nan

RIGHT = {
    "json_lines.jsonl": {"sog_kn": [10.3] * 4},
    "geojson.json": {"time": [TEN] * 2, "ship_type": [nan] * 2, "lat": [60.4] * 2},
    "geometry_only.parquet": {"lat": [40.5] * 3, "lon": [-73.9, -73.896, -73.892]},
    "noaa_2025.csv.zst": {"draught_m": [9.1] * 3},
    "danish_no_header.csv": {
        "ship_type": ["tanker"] * 2,
        "lat": [55.9, 55.899],
        "sog_kn": [12.5, 12.4],
    },
    **{path.name: {"time": MINUTES} for path in FORMATS.glob("time_*.nmea")},
    "two_on_a_line.nmea": {"time": MINUTES, "ship_type": ["tanker"] * 3, "draught_m": [8.5] * 3},
    "static_in_earlier_file": {"ship_type": ["tanker"] * 12, "draught_m": [8.5] * 12},
    "short_payload.nmea": {
        "lat": [55.5] * 3,
        "cog_deg": [245.6, 245.6, nan],
        "heading_deg": [246, nan, nan],
    },
    "second_and_tagblock_time.csv": {"time": [TEN + pd.Timedelta(seconds=s) for s in (17, 27)]},
    "type_is_message_type.csv": {
        "mmsi": [219000101, 219000102],
        "ship_type": [nan] * 2,
        "sog_kn": [10.1, nan],
    },
    "message_nr.csv": {"sog_kn": [10.1, nan], "cog_deg": [90, nan]},
    "type_one_digit.csv": {"ship_type": ["tanker", "cargo"]},
    "text_ship_id.csv": {"name": ["ab12cd34ef56"] * 2},
}
RIGHT_WITH_THE_ADVICE = {
    "course_tenths.csv": {"cog_deg": [90.5, 271.2, 12.5, 180], "sog_kn": [10.4, 10.6, 10.1, 10]},
    "speed_tenths_in_port.csv": {
        "sog_kn": np.array([2, 3, 2, 4, 3, 2, 5, 3, 2, 4, 2, 3, 4, 2]) / 10
    },
    "draught_tenths_small_craft.csv": {"draught_m": [2.4, 1.8, 6.8]},
    "raw_units.csv": {
        "lat": [1.2, 1.198167],
        "lon": [103.5, 103.502333],
        "sog_kn": [10.7] * 2,
        "cog_deg": [129, 130],
    },
}


def check(table, expected):
    expected = pd.DataFrame(expected).astype(table[list(expected)].dtypes)
    assert_frame_equal(table[list(expected)], expected, rtol=1e-6)


def advice(source):
    with pytest.raises(ReadError, match="units=") as refusal:
        read_ais(source)
    return {"units": ast.literal_eval(re.search(r"units=(\{.*\})", str(refusal.value))[1])}


@pytest.mark.parametrize("name", [*RIGHT, *RIGHT_WITH_THE_ADVICE])
def test_in_memory_and_through_the_archive(name, tmp_path):
    options = {} if name in RIGHT else advice(FORMATS / name)
    ais = read_ais(FORMATS / name, **options)
    check(ais, (RIGHT | RIGHT_WITH_THE_ADVICE)[name])
    report = archive.ingest(FORMATS / name, tmp_path, progress=False, **options)
    assert_frame_equal(archive.read(tmp_path), ais)
    assert report.attrs["left_out"] == ais.attrs["left_out"]


def test_the_command_line_gives_the_advice_as_flags(tmp_path, capsys):
    command = ["ingest", str(FORMATS / "raw_units.csv"), str(tmp_path), "--quiet"]
    assert main(command) == 1
    flags = re.search(r"say so with (.*)\. If not", capsys.readouterr().err)[1]
    assert main(command + flags.split()) == 0
    check(archive.read(tmp_path), RIGHT_WITH_THE_ADVICE["raw_units.csv"])


def under_way(true_kn, stated):
    """Northward, with a fix every six minutes."""
    lat = 55 + np.cumsum(true_kn) / 600
    return pd.DataFrame(
        FIX | {"time": FIX["time"] + 360 * np.arange(len(lat)), "lat": lat, "sog": stated}
    )


def test_positions_tell_whole_knots_from_tenths():
    assert advice(under_way([3.1, 3.2, 3.4], [31, 32, 34])) == {"units": {"sog_kn": 0.1}}
    for knots in ([31, 32, 34], [55, 56, 57], [2, 3, 4] * 5):
        assert read_ais(under_way(knots, knots))["sog_kn"].tolist() == knots


def test_raw_units_keep_their_codes_and_message_27_its_own():
    raw = pd.DataFrame(FIX | {"type": [1, 1, 27], "lat": [33_300_000, 54_600_000, 33_300]})
    raw = raw.assign(
        lon=[6_750_000, 108_600_000, 6750], speed=[107, 1023, 11], course=[905, 3600, 91]
    )
    ais = read_ais(raw, **advice(raw))
    check(ais, {"lat": [55.5] * 2, "lon": [11.25] * 2, "sog_kn": [10.7, 11], "cog_deg": [90.5, 91]})
    assert ais.attrs["left_out"] == {"no position": 1}


def test_singapore_as_published(outside):
    path = outside("singapore") / "9664225.csv"
    options = advice(path)
    assert set(options["units"]) == {"lat", "lon", "sog_kn", "cog_deg"}
    assert read_ais(path, **options)["lon"].median() == pytest.approx(103.8, abs=0.3)


FEATURE = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [11.25, 55.5]}}
FEATURE |= {"properties": {"mmsi": 219000101, "time": "2024-03-14T10:00:00Z"}}
DOCUMENTS = {
    "array on one long line": [FIX | {"note": "x" * 2**20}],
    "one record": FIX,
    "feature collection": {"type": "FeatureCollection", "name": "layer", "features": [FEATURE]},
    "wrapped": {"status": "ok", "vessels": [FIX]},
    "after a summary": [{"ERROR": False, "RECORDS": 1}, [FIX]],
    "a ship's track": {
        "data": {"mmsi": 219000101, "positions": [{"lat": 55.5, "lon": 11.25, "ts": 1710410400}]}
    },
    "with a list of its own": [FIX | {"calls": [{"name": "A"}, {"name": "B"}]}],
    "with another position": [FIX | {"destination": {"lat": 1.0, "lon": 2.0}}],
}


@pytest.mark.parametrize("form", DOCUMENTS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_documents(saved, form, encoding):
    ais = read_ais(saved(json.dumps(DOCUMENTS[form]).encode(encoding)))
    assert_frame_equal(ais, read_ais(pd.DataFrame([FIX])))


def test_two_nested_positions_must_be_chosen_between(saved):
    record = {"mmsi": 219000101, "time": 1710410400, "port": {"lat": 1.5, "lon": 2.5}}
    path = saved(json.dumps([record | {"now": {"lat": 55.5, "lon": 11.25}}]))
    with pytest.raises(ReadError, match="'port.lat'.*'now.lat'.*Missing: lat, lon"):
        read_ais(path)
    assert read_ais(path, columns={"lat": "now.lat", "lon": "now.lon"})["lat"][0] == 55.5


def test_a_stream_of_nested_messages(saved, monkeypatch):
    monkeypatch.setattr(json_records, "_BLOCK_BYTES", 500)
    about = {"MMSI": 219000101, "latitude": 55.50001, "longitude": 11.25}
    about |= {"time_utc": "2024-03-14 10:00:00.000000123 +0000 UTC"}
    position = {"Latitude": 55.500008, "Longitude": 11.25, "Sog": 9.5, "Timestamp": 37}
    static = {"Type": 80, "MaximumStaticDraught": 8.5, "Dimension": {"A": 150, "B": 30}}
    messages = [("PositionReport", position)] * 201 + [("ShipStaticData", static)]
    lines = [
        json.dumps({"Message": {k: v}, "MessageType": k, "MetaData": about}) for k, v in messages
    ]
    with pytest.warns(UserWarning, match="not a JSON record: 1.*row 203"):
        ais = read_ais(saved("\n".join([*lines, lines[0][:50]])))
    check(ais, {"time": [TEN] * 201, "ship_type": "tanker", "draught_m": 8.5, "length_m": 180})


@pytest.mark.filterwarnings("ignore:.*left out")
@pytest.mark.parametrize(
    "name", ["json_lines.jsonl", "danish_no_header.csv", "type_is_message_type.csv"]
)
def test_a_banner_and_a_footer_change_no_fix(saved, name):
    framed = b"connected\n" + (FORMATS / name).read_bytes() + b"Total,53\n"
    assert_frame_equal(read_ais(saved(framed)), read_ais(FORMATS / name))


def test_a_header_with_a_unit_is_not_text():
    fields = {"cargo": Column("text"), "cargo_t": Column("number", "cargo", unit="t")}
    table = read_table(pd.DataFrame({"Cargo (t)": [500], "Cargo": "ore"}), fields)
    assert table.iloc[0].tolist() == ["ore", 500]


def test_gpsd_records_need_a_time(saved):
    ship = {"class": "AIS", "mmsi": 219000101, "scaled": True}
    records = [ship | {"type": 1, "lat": 55.5, "lon": 11.25, "speed": "nan", "second": 3}]
    records += [ship | {"type": 5, "shiptype": 80, "draught": 8.5}]
    with pytest.raises(ReadError, match="Missing: time"):
        read_ais(saved("\n".join(map(json.dumps, records))))
    ais = read_ais(saved("\n".join(json.dumps(x | {"time": FIX["time"]}) for x in records)))
    check(ais, {"time": [TEN], "sog_kn": nan, "ship_type": "tanker", "draught_m": 8.5})


def test_json_beside_other_files_is_a_description(saved, tmp_path):
    saved(json.dumps([FIX]), "a.json")
    assert len(read_ais(tmp_path)) == 1
    saved(pd.DataFrame([FIX] * 2).to_csv(), "b.csv")
    assert len(read_ais(tmp_path)) == 2


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


def test_limits_and_damage_in_json_and_zstandard(saved, monkeypatch):
    document = json.dumps([FIX] * 20_000).encode()
    for content, message in [
        (document[:-9], "cut short"),
        (zstd(document)[:-9], "cut short"),
        (b'[{"a":' * 10**5, "damaged"),
    ]:
        with pytest.raises(ReadError, match=message):
            read_ais(saved(content))
    monkeypatch.setattr(json_records, "MAX_DOCUMENT_BYTES", 10**6)
    with pytest.raises(ReadError, match="limit of 1 MB for a JSON document"):
        read_ais(saved(gzip.compress(document)))
    monkeypatch.setattr(files, "RATIO_APPLIES_FROM_BYTES", 10**6)
    with pytest.raises(ReadError, match="times its size"):
        read_ais(saved(zstd(document)))


@pytest.mark.parametrize(
    "write", [shapely.to_wkb, shapely.to_wkt, lambda shape: shapely.to_wkb(shape, hex=True)]
)
def test_positions_in_a_column_of_geometries(saved, write):
    shapes = [
        shapely.Point(11.25, 55.5),
        shapely.LineString([(0, 0), (1, 1)]),
        shapely.Point(),
        None,
    ]
    table = pd.DataFrame({"mmsi": 219000101, "time": TEN, "geometry": [write(x) for x in shapes]})
    sources = [table, saved(table.to_parquet(), "a.parquet")]
    for source in sources + [saved(table.to_csv())] * (write is not shapely.to_wkb):
        ais = read_ais(source)
        check(ais, {"lat": [55.5], "lon": [11.25]})
        assert ais.attrs["left_out"] == {"no position": 3}


def summed(body):
    return f"{body}*{reduce(xor, body.encode()):02X}"


(SENTENCE,) = encode_dict({"type": 1, "mmsi": 219000101, "lat": 55.5, "lon": 11.25})


@pytest.mark.parametrize(
    "line",
    [
        "[2024-03-14 10:00:00] {}",
        "station 7;14/03/2024;10:00:00;{}",
        "rx1,2024-03-14T11:00:00+01:00,-87,{}",
        "1710410400.000 10.0.0.1 {}",
        "{},d-080,S1234,t100000.00,r003669945,1710410400,tail",
        '"{}","14-Mar-2024 10:00:00 UTC"',
        "{}\t20240314_100000",
        "$" + summed("GPRMC,100000.00,A,5530.0,N,01115.0,E,0.0,0.0,140324,,") + "\n{}",
        "$" + summed("PGHP,1,2024,3,14,10,0,0,0,219,,2190001,1,7A") + " {}",
        "\\c:1710410400\\{}",
    ],
)
def test_a_time_beside_other_fields(saved, line):
    assert read_ais(saved(line.format(SENTENCE)))["time"].tolist() == [TEN]


@pytest.mark.parametrize("piece", ["{time} {sentence} ", "{sentence},{time}"])
def test_each_sentence_on_a_line_has_its_own_time(saved, piece):
    line = "".join(piece.format(time=time.value // 10**9, sentence=SENTENCE) for time in MINUTES)
    assert read_ais(saved(line))["time"].tolist() == MINUTES


def test_a_damaged_time_is_not_believed(saved):
    tagged = f"\\{summed('c:1710410400')}\\{SENTENCE}"
    clock = "$" + summed("GPZDA,100000,14,03,2024,00,00")
    gatehouse = "$" + summed("PGHP,1,2024,3,14,10,0,0,0,219,,2190001,1,7A")
    lines = [
        tagged + tagged.replace("c:17", "c:18"),
        clock,
        SENTENCE,
        clock.replace("2024", "2025"),
    ]
    lines += [SENTENCE, gatehouse, SENTENCE, SENTENCE]
    with pytest.warns(UserWarning):
        ais = read_ais(saved("\n".join(lines)))
    assert ais["time"].tolist() == [TEN] * 3
    assert left_out(ais)[["row", "reason"]].to_numpy().tolist() == [
        [1, "wrong checksum"],
        [5, "no time"],
        [8, "no time"],
    ]


def test_a_static_report_cut_anywhere_gives_right_values_or_none(saved):
    sent = {
        "imo": 9000003,
        "shipname": "TEST ALDER",
        "ship_type": 80,
        "draught": 8.5,
        "to_bow": 150,
        "to_stern": 30,
    }
    lines = []
    for cut in range(71):
        parts = encode_dict({"type": 5, "mmsi": 219000000 + cut} | sent)
        payload = "".join(part.split(",")[5] for part in parts)[:cut]
        lines += ["!" + summed(f"AIVDM,1,1,,A,{payload},0")] * (cut > 0)
        lines += encode_dict({"type": 1, "mmsi": 219000000 + cut, "lat": 55, "lon": 11})
    ais = read_ais(saved("\n".join(f"{line},1710410400" for line in lines)))
    right = {
        "imo": 9000003,
        "name": "TEST ALDER",
        "ship_type": "tanker",
        "draught_m": 8.5,
        "length_m": 180,
    }
    assert {key: set(ais[key].dropna()) for key in right} == {k: {v} for k, v in right.items()}


def test_static_reports_carry_over_in_a_zip_and_between_runs_but_not_for_days(saved, tmp_path):
    logs = sorted((FORMATS / "static_in_earlier_file").iterdir())
    with zipfile.ZipFile(tmp_path / "logs.zip", "w") as packed:
        for log in logs:
            packed.write(log, log.name)
            archive.ingest(log, tmp_path / "archive", ship_types="tanker", progress=False)
    for ais in (read_ais(tmp_path / "logs.zip"), archive.read(tmp_path / "archive")):
        check(ais, RIGHT["static_in_earlier_file"])
    later = saved(f"{SENTENCE},{FIX['time'] + 3 * 86_400}")
    assert read_ais([logs[0], later])["draught_m"].isna().tolist() == [False] * 6 + [True]


def test_mmsis_of_other_stations():
    ships = [219000101, 982191234, 12345, 999000002]  # the second is a ship's boat
    others = [2190009, 111219500, 992190009, 970010001, 972010001, 974010001]
    ais = read_ais(pd.DataFrame(FIX | {"mmsi": ships + others}))
    assert ais["mmsi"].tolist() == ships
    assert ais.attrs["left_out"] == {"not a ship": 6}


def test_danish_types_of_mobile():
    kinds = ["Class A", "Class B", "AtoN", "Base Station", "SAR Airborne", "Emergency PIRB"]
    kinds += ["Search and Rescue Transponder", "Man Overboard Device"]
    assert read_ais(pd.DataFrame(FIX | {"Type of mobile": kinds})).attrs["left_out"] == {
        "not a ship": 6
    }


def test_types_21_and_22_are_towing_only_for_noaa():
    table = pd.DataFrame(FIX | {"VesselType": [21, 22]})
    assert set(read_ais(table)["ship_type"]) == {"wing in ground"}
    assert set(read_ais(table.rename(columns={"time": "BaseDateTime"}))["ship_type"]) == {"towing"}


def test_sizes_at_the_ceiling_are_missing():
    whole = read_ais(pd.DataFrame(FIX | {"length": [1022, 488], "width": [126, 74]}))
    parts = read_ais(
        pd.DataFrame(FIX | {"A": [511, 400], "B": [511, 88], "C": [63, 37], "D": [5, 37]})
    )
    for ais in (whole, parts):
        check(ais, {"length_m": [nan, 488], "beam_m": [nan, 74]})
    assert pd.isna(read_ships(pd.DataFrame({"mmsi": [219000101], "length": 1022}))["loa_m"][0])


def test_anonymised_ships_stay_apart_and_the_same():
    names = [f"{number:08x}f" for number in range(30_000)]
    ais = read_ais(pd.DataFrame(FIX | {"mmsi": names}))
    assert ais["mmsi"].is_unique
    one = pd.DataFrame(FIX | {"mmsi": [names[7], "219000101"], "name": "ALDER"})
    again = read_ais(one.rename(columns={"mmsi": "vessel_id"}))
    check(again, {"mmsi": [ais["mmsi"][7], 219000101], "name": [f"ALDER ({names[7]})", "ALDER"]})
    assert_frame_equal(read_ais(again), again)


@pytest.mark.parametrize(
    ("reader", "text"),
    [
        (read_ais, "mmsi,time,lat,lon\n219000101,1710410400,,\n"),
        (read_ais, "mmsi,time,lat,lon\n219000101,1710410400,6150000.5,650000.5\n"),
        (read_ais, "mmsi,time,lat,lon\n992190009,1710410400,55,11\n"),
        (read_ais, "mmsi,time,lat,lon,p,q\n,,,,55,11\n"),
        (read_ais, "!" + summed("AIVDM,1,1,,A,85Mwp`1Kf3aCnsNvBWLi,0") + ",1710410400"),
        (read_ships, "IMO,DWT,Schiff,Tragfähigkeit\n,,Alpha,500\n"),
        (read_mrv, "IMO Number,Reporting Period,Fuel\n9000003,2022,\n"),
    ],
)
def test_data_from_which_nothing_is_read_is_an_error(saved, reader, text):
    with pytest.raises(ReadError, match="file.csv: nothing was read"):
        reader(saved(text))


def test_one_file_without_fixes_among_others(saved):
    good, header = FORMATS / "message_nr.csv", "mmsi,time,lat,lon\n"
    assert len(read_ais([good, saved(header + "992190009,1710410400,55,11")])) == 2
    with pytest.raises(ReadError, match="file.csv: nothing was read.*no time: 1"):
        read_ais([good, saved(header + "219000101,,55,11")])


NAMES = {
    "cp1251": ["Капитан Иванов", "ВОЛГОНЕФТЬ", "ВЫМПЕЛ", "Нева", "Академик Фёдоров"],
    "cp1253": ["ΑΓΙΟΣ ΝΙΚΟΛΑΟΣ", "Ελευθέριος Βενιζέλος"],
    "gbk": [
        "长江",
        "海洋石油",
        "中远海运宇宙",
        "新上海 远望六号 雪龙 育鲲 泰安口 振华 天津港 招商伊敦",
    ],
    "cp949": ["한진 부산", "현대 드림 아라온 세계로 한바다 새누리 팬스타 미라클 제주 독도"],
    "cp932": ["さんふらわあ さっぽろ", "日本丸"],
    "cp1255": ["צים ישראל"],
}


@pytest.mark.filterwarnings("ignore:.*which is a guess")
@pytest.mark.parametrize("encoding", NAMES)
def test_a_code_page_is_read_rightly_or_refused(saved, encoding):
    for name in NAMES[encoding]:
        path = saved(f"name,dwt\n{name},500\n".encode(encoding))
        try:
            ships = read_ships(path)
        except ReadError as error:
            assert "encoding=" in str(error)
            ships = read_ships(path, encoding=encoding)
        assert ships["name"][0] == name


@pytest.mark.parametrize(
    "header", ["Date,Time (LST/LDT)", "Date,Time_LST", "Local Date,Time", "Date,Time (CET/CEST)"]
)
def test_local_time_needs_its_zone(saved, header):
    path, fields = saved(f"{header}\n2024-03-14,06:00\n"), {"time": Column("time")}
    with pytest.raises(ReadError, match="local times.*time_zone="):
        read_table(path, fields)
    assert read_table(path, fields, time_zone="America/New_York")["time"][0] == TEN


@pytest.mark.parametrize("zone", ["CET", "CEST", "EET", "EEST"])
def test_a_zone_known_in_cells_is_known_in_headers(saved, zone):
    path, fields = saved(f"Time {zone}\n2024-03-14 12:00\n"), {"time": Column("time")}
    with pytest.raises(ReadError, match="local times.*time_zone="):
        read_table(path, fields)
    assert read_table(path, fields, time_zone="Europe/Helsinki")["time"][0] == TEN


def test_a_wind_file_in_local_time():
    with pytest.raises(ReadError, match="time_zone="):
        read_weather(FORMATS / "wind_local_time.csv")


def test_minus_99_is_unknown():
    ships = read_ships(FORMATS / "fleet_minus_99.csv")
    assert ships["imo"].tolist() == [9000003, pd.NA]


def test_present_speed_and_draught_are_not_design_values():
    with pytest.warns(UserWarning, match="'Speed', 'Draught'"):
        ships = read_ships(FORMATS / "fleet_tracking_export.csv")
        by_value = read_ships(pd.DataFrame({"dwt": 82000, "Speed": [0.1, 12], "Draught": 7.1}))
    check(ships, {"ship_type": ["Bulk carrier"], "dwt_t": 82000, "gross_tonnage": 44000})
    for table in (ships, by_value):
        assert table[["design_speed_kn", "design_draught_m"]].isna().all(axis=None)
    chosen = {"design_draught_m": "Draught", "design_speed_kn": "Speed"}
    assert (
        read_ships(FORMATS / "fleet_tracking_export.csv", columns=chosen)["design_draught_m"][0]
        == 7.1
    )


def test_unused_columns_are_named():
    with pytest.warns(UserWarning, match="no .*power_kw.*'ME output', 'Vs'.*columns="):
        assert len(read_ships(FORMATS / "fleet_unknown_headers.csv")) == 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("header", "power"),
    [
        (
            "LRIMOShipNo,ShiptypeLevel5,Deadweight,LengthOverallLOA,BreadthMoulded,Draught,Speed,"
            "YearOfBuild,TotalKilowattsofMainEngines",
            9694,
        ),
        (
            "IMO Number,Type,Dwt,LOA (m),Beam Mld (m),Draught (m),Speed (knots),"
            "Built Date,HP Total Propulsion",
            13000,
        ),
    ],
)
def test_commercial_registers(saved, header, power):
    row = f"9000003,Bulk Carrier,82000,229,32.26,14.5,14.1,2012,{power},Panamax,Someone,7"
    ships = read_ships(saved(f"{header},Group,Owner,Holds\n{row}")).round({"power_kw": 0})
    right = {"imo": [9000003], "dwt_t": 82000, "loa_m": 229, "beam_m": 32.26, "power_kw": 9694}
    check(
        ships,
        right
        | {
            "design_draught_m": 14.5,
            "design_speed_kn": 14.1,
            "year_built": 2012,
            "group": "Panamax",
        },
    )


@pytest.mark.parametrize("size", [{}, {"dwt": 3000}, {"loa": 90}])
def test_megawatts_do_not_pass_as_kilowatts(size):
    ships = pd.DataFrame({"imo": [9000003, 9000015], "power": [1.8, 2.4]} | size)
    with pytest.raises(ReadError, match='units={"power_kw": 1000}'):
        read_ships(ships)
    assert read_ships(ships, units={"power_kw": "MW"})["power_kw"].tolist() == [1800, 2400]
    assert read_ships(ships.assign(loa=9))["power_kw"].tolist() == [1.8, 2.4]


def test_mrv_efficiencies():
    assert read_mrv(FORMATS / "mrv_exponent.csv")["efficiency_g_per_t_nm"].tolist() == [
        60,
        120,
        4.1,
    ]
    report = {
        "imo": [9000003],
        "year": 2021,
        "fuel": 1,
        "Technical efficiency": "Not Applicable (38.89 gCO₂/t·nm)",
    }
    assert read_mrv(pd.DataFrame(report))["efficiency_g_per_t_nm"].isna().all()
