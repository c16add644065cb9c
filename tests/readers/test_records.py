"""Each record is read by its own kind and its own keys, in memory and through the archive."""

import json
import os
import zipfile
from functools import reduce
from operator import xor
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely
from pandas.testing import assert_frame_equal
from pyais import encode_dict
from pytest import approx

from shipcalc import ReadError, archive, left_out, read_ais, read_ships
from shipcalc._io import json_records
from shipcalc.arrival import read_port_calls
from shipcalc.cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
LAYOUTS = Path(__file__).parents[1] / "inputs" / "layouts"
FIX = {"mmsi": 219000101, "time": 1710410400, "lat": 55.5, "lon": 11.25}
TEN = pd.Timestamp("2023-03-01 10:00Z")
RIGHT = {
    "stream_type_lost.jsonl": {"ship_type": ["tanker"], "length_m": [183]},
    "aisstream_other_messages.jsonl": {"sog_kn": [10.5, 10.5]},
    "rounded_props.geojson": {"lat": [55.50004, 55.5034, 55]},
    "comment_above_json.json": {"lat": [55.5, 55.7]},
    "net_buoy.csv": {"mmsi": [219900001]},
    "static_in_own_file": {"ship_type": ["tanker"], "draught_m": [9.5]},
    "snapshot_time_on_top.json": {"time": [TEN, TEN]},
    "geoparquet_shape.parquet": {"lon": [11.25, 11.26]},
    "geoparquet_3857_whole.parquet": {"lat": approx([55.5, 55.5], abs=1e-4)},
}


def lines(records):
    return "\n".join(map(json.dumps, records))


@pytest.mark.parametrize("name", RIGHT)
def test_in_memory_and_through_the_archive(name, tmp_path):
    ais = read_ais(LAYOUTS / name)
    assert ais[list(RIGHT[name])].to_dict("list") == RIGHT[name]
    archive.ingest(LAYOUTS / name, tmp_path, progress=False)
    assert_frame_equal(archive.read(tmp_path), ais)


def test_only_position_messages_are_fixes():
    ais = read_ais(pd.DataFrame(FIX | {"msg_type": range(1, 28), "sog": range(1, 28)}))
    assert ais["sog_kn"].tolist() == [1, 2, 3, 18, 19, 27]
    assert ais.attrs["left_out"] == {"not a ship": 4, "other message": 15, "static report": 2}


def test_kinds_in_words_and_columns_that_are_no_kind():
    kinds = ["StandardClassBPositionReport", "BinaryAcknowledge", "Weather"]
    with pytest.warns(UserWarning, match="unknown kind of message: 1"):
        assert len(read_ais(pd.DataFrame(FIX | {"MessageType": kinds}))) == 1
    assert len(read_ais(pd.DataFrame(FIX | {"MessageType": ["satellite", "terrestrial"]}))) == 2
    assert len(read_ais(pd.DataFrame(FIX | {"Message ID": range(1, 300)}))) == 299


@pytest.mark.parametrize("write", [lines, json.dumps])
def test_records_may_name_a_value_differently(saved, write, tmp_path):
    other = {"userid": 219000102, "timestamp": "2024-03-14T10:00:00Z", "latitude": 55.5}
    other |= {"longitude": 11.25, "speed_kmh": 18.52, "shiptype": 80}
    path = saved(write([FIX | {"sog": 10, "ship_type": "Tanker"}, other]))
    ais = read_ais(path)
    assert_frame_equal(ais[1:].reset_index(drop=True), ais[:1].assign(mmsi=219000102))
    archive.ingest(path, tmp_path / "archive", progress=False)
    assert_frame_equal(archive.read(tmp_path / "archive"), ais)


def test_a_message_s_own_position_beats_the_service_s_copy(saved):
    about = {"MMSI": 219000101, "latitude": 55.4, "longitude": 11.2, "time_utc": FIX["time"]}
    message = {
        "MetaData": about,
        "Message": {"PositionReport": {"Latitude": 55.5, "Longitude": 11.25}},
    }
    assert read_ais(saved(lines([message] * 2)))["lat"].tolist() == [55.5, 55.5]


def test_flat_lines_read_alike_whichever_way_a_block_goes(saved, monkeypatch):
    records = [FIX | {"time": f"2023-03-01T10:{n:02}:00Z", "Sog": n / 2} for n in range(40)]
    records[15]["Sog"], records[25]["more"], records[35]["draught"] = "nan", {"imo": 9000003}, 8.5
    path = saved(lines(records).replace("10:30:00Z", "10:30:00Z\n"))
    with pytest.warns(UserWarning, match="not a JSON record: 2.*row 31"):
        whole = read_ais(path, time_zone="Asia/Tokyo")
        monkeypatch.setattr(json_records, "_BLOCK_BYTES", 500)
        assert_frame_equal(read_ais(path, time_zone="Asia/Tokyo"), whole)
    assert whole["time"][0] == TEN
    assert whole[["sog_kn", "imo", "draught_m"]].count().tolist() == [38, 1, 1]


def test_a_key_that_first_appears_late_is_found(saved, monkeypatch):
    monkeypatch.setattr(json_records, "_KEY_BLOCK_BYTES", 2**11)
    records = [FIX | {"Name": 'A "draught": 1'}] * 400
    ais = read_ais(saved(lines([*records, FIX | {"draught": 8.5}, *records])))
    assert ais["draught_m"].dropna().to_dict() == {400: 8.5}


def test_a_wrapper_lends_only_what_its_records_need(saved):
    ship = {"mmsi": 219000101, "lat": 55.5, "lon": 11.25}
    wrapper = {"status": "ok", "name": "snapshot", "timestamp": "2023-03-01T10:00:00Z"}
    later = ship | {"position_time": "2023-03-01T09:00:00Z"}
    ais = read_ais(saved(lines([wrapper | {"ships": [ship]}, wrapper | {"data": [later]}])))
    assert ais["time"].dt.hour.tolist() == [10, 9]
    assert ais[["status", "name"]].isna().all(axis=None)


@pytest.mark.parametrize("above", ["# saved\n# by me\n", "/* a\nb */\n", "HTTP/2 200\n\n"])
def test_text_above_a_json_document(saved, above):
    assert len(read_ais(saved(above + json.dumps([FIX], indent=1)))) == 1


def test_geometry_places_a_feature_unless_it_is_projected(saved):
    def feature(x, y, **more):
        properties = {"mmsi": 219000101, "time": FIX["time"]} | more
        point = {"type": "Point", "coordinates": [x, y]}
        return saved(json.dumps({"type": "Feature", "properties": properties, "geometry": point}))

    assert read_ais(feature(11.254, 55.504, lat=55.5, lon=11.25))["lat"][0] == 55.504
    assert read_ais(feature(1252344, 7459517, lat=55.5, lon=11.25))["lat"][0] == 55.5
    with pytest.raises(ReadError, match="projected x"):
        read_ais(feature(1252344, 7459517))


def test_points_in_another_projection(tmp_path):
    x, y = pyproj.Transformer.from_crs(4326, 25832).transform(55.5, 11.25)
    table = {"mmsi": [219000101], "time": [TEN], "x": [x], "y": [y]}
    table["geom"] = [shapely.to_wkb(shapely.Point(x, y))]
    geo = {"primary_column": "geom", "columns": {"geom": {"crs": pyproj.CRS(25832).to_json_dict()}}}
    pq.write_table(pa.table(table, metadata={"geo": json.dumps(geo)}), tmp_path / "a.parquet")
    assert read_ais(tmp_path / "a.parquet").loc[0, ["lat", "lon"]].tolist() == approx([55.5, 11.25])
    with pytest.raises(ReadError, match="projection that it does not name"):
        read_ais(pd.DataFrame(table).drop(columns=["x", "y"]))


def test_static_reports_apart_in_any_order_or_packing(tmp_path):
    fixes = pd.DataFrame([FIX])
    static = pd.DataFrame([FIX]).drop(columns=["lat", "lon"]).assign(shiptype=80, draught=9.5)
    with zipfile.ZipFile(tmp_path / "day.zip", "w") as packed:
        packed.writestr("a.csv", fixes.to_csv(index=False))
        packed.writestr("b.csv", static.to_csv(index=False))
    for source in ([fixes, static], [static, fixes], tmp_path / "day.zip"):
        assert read_ais(source)[["ship_type", "draught_m"]].to_numpy().tolist() == [["tanker", 9.5]]
    for source in (static, [fixes, static.assign(N=55.5123, E=11.2512)]):
        with pytest.raises(ReadError, match="Missing: lat, lon"):
            read_ais(source)


def test_digitraffic_s_three_answers(saved):
    with pytest.warns(UserWarning, match="found no dwt_t"):
        ships = read_ships(LAYOUTS / "digitraffic_vessels.json")
    assert ships["ship_type"].tolist() == ["tanker"] * 3
    assert ships.loc[0, ["loa_m", "beam_m"]].tolist() == [101, 16]

    locations = LAYOUTS.parent / "formats" / "geojson.json"
    ais = read_ais([locations, LAYOUTS / "digitraffic_vessels.json"])
    assert ais["draught_m"].tolist() == approx([6.1, 9.5])

    berth = {
        "eta": "2023-03-01T09:00:00Z",
        "ata": "2023-03-01T10:00:00Z",
        "atd": "2023-03-02T10:00:00Z",
    }
    call = {
        "portCallTimestamp": "2023-02-01T00:00:00Z",
        "portToVisit": "FIHEL",
        "prevPort": "EETLL",
    }
    call |= {"imoLloyds": 9000003, "mmsi": 230000101, "agentInfo": [{"name": "A"}, {"name": "B"}]}
    answer = [call | {"portAreaDetails": [x]} for x in (berth, berth | {"ata": None, "atd": None})]
    calls = read_port_calls(saved(json.dumps({"dataUpdatedTime": "x", "portCalls": answer})))
    assert calls.iloc[0, :6].tolist() == [
        9000003,
        230000101,
        "FIHEL",
        TEN,
        TEN + pd.Timedelta(days=1),
        "EETLL",
    ]
    assert calls.attrs["left_out"] == {"no arrival": 1}


@pytest.mark.parametrize("name", ["port_log_events.csv", "port_log_header_skipped.csv"])
def test_an_arrival_and_a_departure_are_one_call(name):
    calls = read_port_calls(LAYOUTS / name)
    assert calls[["arrival", "departure"]].to_numpy().tolist() == [
        [TEN, TEN + pd.Timedelta(days=1)]
    ]


def test_events_of_several_ships_newest_first():
    log = pd.DataFrame(
        [
            (9000003, "Riga", "In", 6),
            (9000015, "Riga", "Out", 5),
            (9000003, "VISBY", "Out", 4),
            (9000003, "Visby", "Shift", 3),
            (9000015, "Visby", "In", 2),
            (9000003, "Visby", "In", 1),
        ],
        columns=["IMO", "Port", "Retning", "Timestamp"],
    )
    calls = read_port_calls(log.assign(Timestamp=20230300 + log["Timestamp"]))
    assert calls["arrival"].dt.day.tolist() == [6, 2, 1]
    assert calls["departure"].dt.day.fillna(0).tolist() == [0, 0, 4]
    assert calls.attrs["left_out"] == {
        "departure with no arrival": 1,
        "neither arrival nor departure": 1,
    }


def test_the_state_of_a_call_is_no_event():
    log = pd.DataFrame(
        {"IMO": 9000003, "Status": ["Departed", "Arrived"], "ATA": [20230301, 20230305]}
    )
    assert len(read_port_calls(log)) == 2


def clock(minute):
    body = f"GPZDA,10{minute:02}00,14,03,2024,00,00"
    return f"${body}*{reduce(xor, body.encode()):02X}"


def test_a_clock_that_stops_and_starts_again(saved):
    with pytest.warns(UserWarning, match="clock has stopped: 594"):
        assert len(read_ais(LAYOUTS / "one_zda_600_fixes.nmea")) == 6
    fixes = [
        encode_dict({"type": 1, "mmsi": 219000101, "lat": 55 + n / 100, "lon": 11})[0]
        for n in range(6)
    ]
    with pytest.warns(UserWarning, match="clock has stopped: 2"):
        ais = read_ais(saved("\n".join([clock(0), *fixes[:4], clock(30), *fixes[4:]])))
    assert ais["time"].dt.minute.tolist() == [0, 0, 30, 30]


def test_a_gps_that_has_rolled_over():
    with pytest.warns(UserWarning, match="2004-07-29.*1,024 weeks.*2024-03-14"):
        read_ais(LAYOUTS / "gps_week_rollover.nmea")


def test_a_few_unreadable_times_in_a_log_are_counted(saved):
    (sentence,) = encode_dict({"type": 1, "mmsi": 219000101, "lat": 55, "lon": 11})
    log = "\n".join(f"2024-03-14 10:00:00{zone} {sentence}" for zone in ["", " BST", "Z"])
    with pytest.warns(UserWarning, match="unreadable time: 1"):
        assert left_out(read_ais(saved(log)))["text"].tolist() == ["2024-03-14 10:00:00 BST"]


def test_file_names_that_are_not_utf_8(tmp_path):
    (folder := tmp_path / "in").mkdir()
    table = pd.DataFrame([FIX, FIX | {"lat": 91}])
    try:
        (folder / os.fsdecode(b"s\xf8.csv")).write_text(table.to_csv())
    except (OSError, UnicodeError):
        pytest.skip("this system allows no such name")
    (folder / os.fsdecode(b"t\xf8.parquet")).write_bytes(table.to_parquet())
    assert main(["ingest", str(folder), str(tmp_path / "out"), "--quiet"]) == 0
    assert archive.sources(tmp_path / "out")["rows"].tolist() == [1, 1]
    assert len(archive.left_out(tmp_path / "out")) == len(left_out(read_ais(folder))) == 2
