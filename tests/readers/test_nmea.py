"""NMEA logs, made here with pyais's encoder."""

import re

import pandas as pd
import pytest
from pyais import encode_dict

from shipcalc import left_out, read_ais
from shipcalc.readers import ReadError

NOON = 1675252800


def sentences(mmsi=219000001, **fields):
    return encode_dict({"mmsi": mmsi} | fields, radio_channel="A")


def position(mmsi=219000001):
    return sentences(
        mmsi, type=1, lat=55.5, lon=11.25, speed=10.5, course=90, heading=511, status=1
    )


def static(draught, mmsi=219000001, name="ALPHA"):
    size = {"to_bow": 200, "to_stern": 29, "to_port": 16, "to_starboard": 16}
    return sentences(
        mmsi, type=5, shipname=name, imo=9000003, ship_type=70, draught=draught, **size
    )


def tagged(second, parts, station="one"):
    """As receivers do, only the first part gets the time."""
    times = [f",c:{NOON + second}"] + [""] * len(parts)
    return [f"\\s:{station}{time}*00\\{part}" for time, part in zip(times, parts, strict=False)]


def test_static_reports_are_carried_onto_positions(saved):
    lines = tagged(0, position()) + tagged(3500, position()) + tagged(3600, static(8.5))
    lines += tagged(4000, position()) + tagged(7200, static(12.0)) + tagged(7300, position())
    ais = read_ais(saved("\n".join(lines + tagged(7300, position(219000002)))))
    assert ais["draught_m"].fillna(0).tolist() == [0, 8.5, 8.5, 12, 0]
    assert ais["name"].fillna("").tolist() == ["ALPHA"] * 4 + [""]
    fix = ais.iloc[0]
    assert fix["time"] == pd.Timestamp("2023-02-01 12:00Z")
    assert fix[["lat", "lon", "sog_kn", "length_m", "beam_m"]].tolist() == [
        55.5,
        11.25,
        10.5,
        229,
        32,
    ]
    assert fix[["status", "ship_type", "imo"]].tolist() == ["at anchor", "cargo", 9000003]
    assert pd.isna(fix["heading_deg"])


def test_parts_from_two_stations_may_interleave(saved):
    one = tagged(0, static(8.5), "one")
    two = tagged(0, static(9.5, 219000002, "BRAVO"), "two")
    lines = [
        one[0],
        two[0],
        one[1],
        two[1],
        *tagged(1, position()),
        *tagged(1, position(219000002)),
    ]
    assert read_ais(saved("\r\n".join(lines)))["name"].tolist() == ["ALPHA", "BRAVO"]


def test_class_b_reports_come_in_two_halves(saved):
    lines = tagged(0, sentences(type=24, partno=0, shipname="SLOOP"))
    lines += tagged(1, sentences(type=24, partno=1, ship_type=36, to_bow=8, to_stern=4))
    lines += tagged(2, sentences(type=18, lat=55, lon=11))
    fix = read_ais(saved("\n".join(lines))).iloc[0]
    assert fix[["name", "ship_type", "length_m"]].tolist() == ["SLOOP", "sailing", 12]


@pytest.mark.parametrize(
    "line", ["\\c:1675252800000*00\\{}", "2023-02-01T12:00:00Z {}", "{},rstation,1675252800"]
)
def test_other_places_for_the_time(saved, line):
    ais = read_ais(saved(line.format(*position())))
    assert ais["time"].tolist() == [pd.Timestamp("2023-02-01 12:00Z")]


@pytest.mark.parametrize(
    "line",
    [
        "2023-02-01 14:00:00+02 KIEL {}",
        "KIEL 2023-02-01 14:00:00 +02: {}",
        "base1 2023-02-01 12:00:00 AMSTERDAM {}",
        "2023-02-01 12:00:00 -75 {}",
        "2023-02-01 07:00:00 -5 {}",
        "2023-02-01 12:00:00,219000001,SAT,-12,{}",
        "2023-02-01;13:00:00;CET;{}",
        "2023-02-01\t14:00:00\t+02:00\t{}",
        "2023-02-01 12:00:00:000> {}",
        "2023-02-01 12:00:00,000 INFO {}",
        "2023-02-01 13:00:00 +0100 CET {}",
        "2023-02-01 14:00:00 UTC +02:00 {}",
        "Wed Feb 01 2023 13:00:00 GMT+0100 (CET) {}",
        "2023-02-01 12 pm {}",
        "20230201120000Z {}",
        "20230201140000+02 {}",
        "202302011200 {}",
        "12345678,1030,1675252800,{}",
        '{{"station": "KIEL", "time": "2023-02-01T14:00:00+02", "nmea": "{}"}}',
        "{};KIEL;1 Feb 2023 2:00 pm UTC+2",
    ],
)
def test_the_whole_of_a_time_is_read_and_nothing_beside_it(saved, line):
    ais = read_ais(saved(line.format(*position())))
    assert ais["time"].tolist() == [pd.Timestamp("2023-02-01 12:00Z")]


@pytest.mark.parametrize(
    "end", [" BST", " jst", ",IST", " SGT", " MSK", " local", " Europe/Oslo", "+2h", " +5.5", "+25"]
)
@pytest.mark.parametrize("line", ["{time} {sentence}", "{sentence},{time}"])
def test_a_time_with_an_unknown_end_is_quoted_in_the_error(saved, line, end):
    text = line.format(time=f"2023-02-01 12:00:00{end}", sentence=position()[0])
    with pytest.raises(ReadError, match=f"12:00:00 ?{re.escape(end.strip(' ,'))}' is not under"):
        read_ais(saved(text))


def test_damaged_sentences_are_counted(saved):
    (good,) = tagged(0, position())
    lines = [good, good.replace(",A,", ",B,"), "noise", tagged(0, static(8.5))[1], *position()]
    lines += tagged(0, sentences(2190001, type=4, lat=55, lon=11)) + tagged(0, static(8.5))[:1]
    with pytest.warns(UserWarning, match="left out"):
        ais = read_ais(saved("\n".join(lines)))
    assert len(ais) == 1
    assert left_out(ais).set_index("row")["reason"].to_dict() == {
        2: "wrong checksum",
        3: "not an AIS sentence",
        4: "incomplete message",
        5: "no time",
        6: "not a ship",
        7: "incomplete message",
    }


def test_a_log_without_times_is_refused(saved):
    with pytest.raises(ReadError, match="have no times"):
        read_ais(saved("\n".join(position() * 3)))


def test_real_norwegian_log(outside):
    ais = read_ais(outside("formats") / "kystverket.nm4")
    assert len(ais) == 742  # of 743 valid positions, one has the MMSI of an aid to navigation
    assert ais.attrs["left_out"] == {"no position": 5, "not a ship": 1, "static report": 129}
    assert ais["draught_m"].notna().any()
