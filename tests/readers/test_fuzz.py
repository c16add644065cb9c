"""Whatever the bytes, a reader gives a table or a ReadError, and damage stays in its own row."""

import os
import random
import re
from contextlib import suppress
from functools import partial, reduce
from operator import xor
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from shipcalc import ReadError, left_out, read_ais, read_mrv, read_ships

INPUTS = Path(__file__).parents[1] / "inputs"
ROUNDS = int(os.environ.get("SHIPCALC_FUZZ_ROUNDS", 12))
RAW = "1/600000deg"
SAMPLES = {
    "formats/geojson.json": read_ais,
    "formats/json_lines.jsonl": read_ais,
    "formats/two_on_a_line.nmea": read_ais,
    "formats/time_gatehouse.nmea": read_ais,
    "formats/time_gps_sentence.nmea": read_ais,
    "formats/time_catcher_json.nmea": read_ais,
    "formats/noaa_2025.csv.zst": read_ais,
    "formats/geometry_only.parquet": read_ais,
    "formats/danish_no_header.csv": read_ais,
    "formats/type_is_message_type.csv": read_ais,
    "formats/text_ship_id.csv": read_ais,
    "formats/raw_units.csv": partial(
        read_ais, units={"lat": RAW, "lon": RAW, "sog_kn": 0.1, "cog_deg": 0.1}
    ),
    "ships_as_typed.csv": read_ships,
    "formats/mrv_exponent.csv": read_mrv,
}
AWKWARD = [*(bytes([byte]) for byte in b'\0\r\n",;{}[]\\*!-.:\xff'), b"9" * 400, b"1e999", b"NaN"]
AWKWARD += [
    b"null",
    b"true",
    b"\\ud800",
    b"[[1]]",
    b'{"a":{}}',
    "٣é²".encode(),
    b"\xb3\xa4\xbd\xad",
]


def damaged(data, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        stop = start + rng.choice([0, 1, 1, 5, 40])
        if rng.random() < 0.5 and (words := list(re.finditer(rb"[\w.]+", data))):
            start, stop = rng.choice(words).span()
        new = rng.choice(
            [b"", rng.choice(AWKWARD), rng.choice(AWKWARD), rng.randbytes(3), data[:start]]
        )
        data = data[:start] + new + data[stop:]
    # Right checksums let the damage reach the decoder.
    return re.sub(
        rb"([!$\\])([^!$\\*]+)\*\w\w",
        lambda m: b"%b%b*%02X" % (m[1], m[2], reduce(xor, m[2])),
        data,
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_files(saved, name):
    data, rng = (INPUTS / name).read_bytes(), random.Random(name)
    assert len(SAMPLES[name](saved(data))), "the undamaged file must read"
    for content in [rng.randbytes(200), *(damaged(data, rng) for _ in range(ROUNDS))]:
        with suppress(ReadError):
            table = SAMPLES[name](saved(content))
            assert table.dtypes.iloc[0].kind == "i"
            if "lat" in table:
                assert table["lat"].between(-90, 90).all() and table["time"].notna().all()


NUMBERS = range(1, 10)
TABLES = {
    "CSV": (
        read_ais,
        "mmsi,time,lat,lon,sog\n",
        "21900000{0},2024-03-14T10:0{0}:00Z,55.{0},11.25,1{0}.5",
    ),
    "JSON lines": (
        read_ais,
        "",
        '{{"mmsi": 21900000{0}, "time": "2024-03-14T10:0{0}:00Z", "lat": 55.{0}, "lon": 11.25}}',
    ),
    "NMEA": (
        read_ais,
        "",
        "2024-03-14 10:0{0}:00 !AIVDM,1,1,,A,13@ne9OP1T0kOqPOhN83Q2l1P000,0*25",
    ),
    "fleet list": (read_ships, "IMO,Name,DWT,LOA\n", "900000{0},SHIP {0},8{0}000,22{0}.5"),
    "MRV": (read_mrv, "IMO Number,Reporting Period,Fuel\n", "900000{0},2021,120{0}.5"),
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", TABLES)
def test_one_damaged_row_changes_no_other(saved, name):
    """No refusal passes here: the other rows must come back, with their values."""
    reader, header, row = TABLES[name]
    lines, rng = [row.format(number).encode() for number in NUMBERS], random.Random(name)

    def read(lines):
        return reader(saved(header.encode() + b"\n".join(lines)))

    whole = read(lines[:5] + lines[6:])
    assert len(whole) == len(lines) - 1
    for _ in range(ROUNDS // 2):
        start = rng.randrange(len(lines[5]))
        junk = rng.choice([piece for piece in AWKWARD if piece.isascii()])
        bad = lines[5][:start] + junk + lines[5][start + rng.choice([1, 5, 40]) :]
        table = read([*lines[:5], bad, *lines[6:]])
        others = pd.concat([table[:5], table[-3:]], ignore_index=True)
        assert_frame_equal(others, whole, obj=str(bad))
        assert len(table) + len(left_out(table)) >= len(lines) or not bad.strip(b'\0\r\n ",-.'), bad
