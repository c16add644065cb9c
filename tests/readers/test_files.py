"""One table, saved in many ways, must always read the same. Bad files must say what is wrong."""

import bz2
import gzip
import io
import lzma
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from shipcalc import read_ais, read_ships, write_csv
from shipcalc._io import files as _files
from shipcalc._io import tables as _tables
from shipcalc.readers import ReadError

TEXT = (
    "mmsi,time,lat,lon,sog,name\n"
    "219000001,2023-02-13 10:00:00,55.125,-11.5,10.5,SØLØVEN\n"
    "219000002,2023-02-13 11:30:00,56.25,12.75,0.1,BRAVO\n"
)
DATA = TEXT.encode()
HEADER, BODY = TEXT.split("\n", 1)


@pytest.fixture(scope="module")
def expected():
    ais = read_ais(pd.read_csv(io.StringIO(TEXT)))
    assert ais[["lat", "name"]].to_numpy().tolist() == [[55.125, "SØLØVEN"], [56.25, "BRAVO"]]
    return ais


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


FRAME = pd.read_csv(io.StringIO(TEXT), parse_dates=["time"])
ROWS = [list(FRAME), *FRAME.to_numpy().tolist()]
SAVED_AS = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16 with tabs": TEXT.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-le"),
    "Windows": TEXT.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": TEXT.replace("\n", "\r"),
    "doubled line ends": TEXT.replace("\n", "\r\r\n"),
    "no last line end": TEXT.strip(),
    "decimal commas": TEXT.replace(",", ";").replace(".", ","),
    "quoted decimal commas": "\n".join(
        ",".join(f'"{cell.replace(".", ",")}"' for cell in line.split(","))
        for line in TEXT.split("\n")[:-1]
    ),
    "bars and spaces": TEXT.replace(",", " | "),
    "quotes after spaces": TEXT.replace(",BRAVO", ', "BRAVO"'),
    "lined up with spaces": TEXT.replace(" ", "T").replace(",", "   "),
    "comments": "# From the port, with thanks\n" + TEXT + "# The end\n",
    "numbers guarded from rounding": TEXT.replace("219000001", '="219000001"'),
    "capitals": HEADER.upper() + "\n" + BODY,
    "title": 'sep=,\n"Fleet export, February"\nMMSI,all\n\n' + TEXT,
    "empty rows": TEXT.replace("\n", "\n\n,,,,,\n   \n"),
    "empty rows to the sheet's end": TEXT + ",,,,,\n" * 5000,
    "separator after the header": HEADER + ",\n" + BODY,
    "separator after each row": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "row of units": HEADER + "\n-,UTC,deg,deg,kn,-\n" + BODY,
    "date and time apart": TEXT.replace("time", "date,time").replace("13 ", "13,"),
    "gz": gzip.compress(DATA),
    "bz2": bz2.compress(DATA),
    "xz": lzma.compress(DATA),
    "zip": zipped({"a/day.csv": DATA, "README.txt": "Hello", "__MACOSX/a/._day.csv": b"\0\5"}),
    "gz in a zip": zipped({"day.csv.gz": gzip.compress(DATA)}),
    "Parquet": FRAME.astype({"sog": "float32", "name": "category"}).to_parquet(),
    "Parquet with an index": FRAME.set_index("time").to_parquet(),
    "Parquet in a zip": zipped({"day.parquet": FRAME.to_parquet()}),
    "Excel": workbook(Notes=[["From the port"]], Fixes=[["Title"], [], *ROWS]),
    "Excel with a sheet for each ship": workbook(A=ROWS[:2], B=ROWS[::2]),
    "Excel with date and time apart": workbook(
        A=[["date", "time", "mmsi", *ROWS[0][2:]]]
        + [[row[1].date(), row[1].time(), row[0], *row[2:]] for row in ROWS[1:]]
    ),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_however_it_was_saved(saved, expected, form):
    assert_frame_equal(read_ais(saved(SAVED_AS[form], "no extension")), expected)


def test_lists_folders_and_patterns(saved, tmp_path, expected):
    first, second = BODY.splitlines()
    paths = [saved(f"{HEADER}\n{first}", "1.csv"), saved(f"{HEADER}\n{second}", "2.csv")]
    saved("Notes", "README.md")
    for source in (paths, iter(paths), tmp_path, str(tmp_path / "*.csv")):
        assert_frame_equal(read_ais(source), expected)
    for absent in ("3.csv", "*.gz"):
        with pytest.raises(FileNotFoundError):
            read_ais(tmp_path / absent)


def test_other_tables_in_a_zip_are_passed_over_aloud(saved, expected):
    summary = "mmsi,time,lat,lon\n1,1675245600,0,0\n"
    path = saved(zipped({"day.csv": DATA, "cache/summary.csv": summary, "empty.csv": ""}))
    with pytest.warns(UserWarning, match="passed over 2 table.*empty.csv"):
        assert_frame_equal(read_ais(path), expected)
    assert read_ais(path, members="cache/*")["mmsi"].tolist() == [1]


def test_another_code_page_is_a_stated_guess(saved):
    path = saved(TEXT.replace("SØLØVEN", "Капитан Иванов").encode("cp1251"))
    with pytest.warns(UserWarning, match="which is a guess.*encoding="):
        read_ais(path)
    assert read_ais(path, encoding="cp1251")["name"][0] == "Капитан Иванов"


BAD = {
    "empty": (b"", "is empty"),
    "picture": (b"\x89PNG" + bytes(range(256)) * 9, "not text"),
    "gz cut short": (gzip.compress(DATA)[:-20], "cut short"),
    "zip cut short": (zipped({"a.csv": DATA})[:-20], "cut short"),
    "Parquet cut short": (FRAME.to_parquet()[:-20], "cut short"),
    "empty zip": (zipped({}), "holds no table"),
    "broken workbook": (zipped({"xl/workbook.xml": "<"}), "not a readable workbook"),
    "long first line": (b"x" * 1_100_000, "longer than the limit of 1 MB"),
    "long later line": (DATA + b"x" * 1_100_000 + b"\n" + DATA, "longer than the limit of 1 MB"),
    "scattered cells": (
        workbook(A=[*ROWS, *({100 * (row % 160 + 1): 1} for row in range(3200))]),
        "past the limit of 50,000,000 cells",
    ),
}


@pytest.mark.parametrize("form", BAD)
def test_bad_files_are_named_with_the_cause(saved, form):
    content, message = BAD[form]
    with pytest.raises(ReadError, match=f"bad.file.*{message}"):
        read_ais(saved(content, "bad.file"))


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data})])
def test_what_unpacks_too_far_is_refused(saved, monkeypatch, pack):
    monkeypatch.setattr(_files, "RATIO_APPLIES_FROM_BYTES", 10**6)
    with pytest.raises(ReadError, match="200 times its size"):
        read_ais(saved(pack(DATA + b"\n" * 3_000_000)))
    monkeypatch.setattr(_files, "MAX_UNPACKED_BYTES", 100)
    with pytest.raises(ReadError, match="more than the limit"):
        read_ais(saved(pack(DATA)))


def test_a_workbook_that_unpacks_too_far_is_refused(saved, monkeypatch):
    monkeypatch.setattr(_tables, "MAX_WHOLE_BYTES", 1000)
    with pytest.raises(ReadError, match="the limit for a workbook"):
        read_ais(saved(workbook(A=ROWS)))


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(
    form=st.sampled_from(["Windows", "decimal commas", "UTF-16 with tabs", "zip", "Parquet", "gz"]),
    place=st.floats(0, 1),
    junk=st.binary(max_size=4),
)
def test_damage_gives_a_result_or_a_read_error(tmp_path_factory, form, place, junk):
    data = SAVED_AS[form] if isinstance(SAVED_AS[form], bytes) else SAVED_AS[form].encode()
    cut = int(place * len(data))
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(data[:cut] + junk + data[cut + len(junk) :] * bool(junk))
    try:
        assert len(read_ais(path)) <= 2
    except ReadError as error:
        assert "damaged" in str(error)


def test_written_text_cannot_run_as_a_formula(tmp_path):
    names = ["=1+1", "+1", "-x", "@SUM(A1)", "\t=1", "a\r=1", "Søren"]
    table = pd.DataFrame({"=name": pd.Categorical(names), "lon": -1.5}, pd.Index(names, name="key"))
    write_csv(table, tmp_path / "out.csv")
    written = pd.read_csv(tmp_path / "out.csv")
    assert list(written) == ["key", "'=name", "lon"]
    safe = [f"'{name}" for name in names[:4]] + ["'\t'=1", "a\r'=1", "Søren"]
    assert written["key"].tolist() == written["'=name"].tolist() == safe
    assert (written["lon"] == -1.5).all()
    assert [path.name for path in tmp_path.iterdir()] == ["out.csv"]


def test_what_is_written_reads_back(tmp_path, inputs, expected):
    ships = read_ships(inputs / "ships_as_typed.csv")
    fine = expected.assign(time=expected["time"] + pd.Timedelta(milliseconds=5))
    for table, reader in ((ships, read_ships), (fine, read_ais)):
        write_csv(table, tmp_path / "out.csv")
        assert_frame_equal(reader(tmp_path / "out.csv"), table)
