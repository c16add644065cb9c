"""What goes into an archive, and what comes out."""

import gzip
import json
import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from shipcalc import archive, left_out, read_ais
from shipcalc._io import lines as _lines
from shipcalc._io import memory as _memory
from shipcalc.archive import _staging
from shipcalc.cli import main
from shipcalc.readers import ReadError

INPUTS = Path(__file__).parents[1] / "inputs"


def snapshot(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != "_lock")
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


def test_the_archive_holds_what_read_ais_reads(full, in_memory):
    assert_frame_equal(archive.read(full), in_memory, check_exact=True)
    assert archive.sources(full)["rows"].sum() == len(in_memory)


def test_a_file_larger_than_the_buffers(days, tmp_path, monkeypatch):
    expected = read_ais(days[0]).sort_values("mmsi", kind="stable", ignore_index=True)
    monkeypatch.setattr(_lines, "BLOCK_BYTES", 100_000)
    monkeypatch.setattr(_staging, "_BUFFER_ROWS", 500)
    monkeypatch.setattr(_staging, "_ROW_GROUP_ROWS", 40)
    archive.ingest(days[0], tmp_path, progress=False)
    assert_frame_equal(archive.read(tmp_path), expected, check_exact=True)


def test_unknown_numbers_are_stored_as_null(tmp_path):
    speeds = [10, None, 102.3, 0, 5, 6, 7, 8, None, 9]  # more than one byte of flags
    fixes = {"mmsi": 219000001, "time": "2023-02-01", "lat": 55, "lon": 11, "sog": speeds}
    archive.ingest(pd.DataFrame(fixes), tmp_path, progress=False)
    stored = duckdb.sql(f"SELECT sog_kn FROM '{tmp_path}/fixes/*/*/*.parquet'").fetchall()
    assert [speed for (speed,) in stored] == [10, None, None, 0, 5, 6, 7, 8, None, 9]


def test_other_tools_read_it_as_it_is(full, in_memory):
    by_pandas = pd.read_parquet(full)
    assert len(by_pandas) == len(in_memory)
    assert (by_pandas["ship_group"].astype(int) == by_pandas["mmsi"] % 31).all()
    mmsi = int(in_memory["mmsi"][0])
    one_ship = pd.read_parquet(full, filters=[("ship_group", "=", mmsi % 31), ("mmsi", "=", mmsi)])
    assert len(one_ship) == (in_memory["mmsi"] == mmsi).sum()
    query = "select mmsi, count(*), max(lat) from read_parquet(?) group by mmsi order by mmsi"
    by_duckdb = duckdb.execute(query, [f"{full}/**/*.parquet"]).fetchall()
    assert by_duckdb == list(in_memory.groupby("mmsi")["lat"].agg(["size", "max"]).itertuples())


def test_files_added_later_in_any_order(days, in_memory, tmp_path):
    archive.ingest(days[2], tmp_path, progress=False)
    report = archive.ingest(days, tmp_path, progress=False)
    assert report["outcome"].tolist() == ["added", "added", "already there"]
    assert_frame_equal(archive.read(tmp_path), in_memory)


def test_ingesting_twice_changes_nothing(days, tmp_path):
    folder, copy = tmp_path / "archive", shutil.copy(days[0], tmp_path / "renamed.csv")
    first = archive.ingest([days[0], copy], folder, workers=2, progress=False)
    assert sorted(first["outcome"]) == ["added", "already there"]
    before = snapshot(folder)
    again = archive.ingest([copy, days[0]], folder, progress=False)
    assert set(again["outcome"]) == {"already there"}
    with pytest.warns(UserWarning, match="with other filters"):
        archive.ingest(copy, folder, start="2021-01-05", progress=False)
    assert snapshot(folder) == before


def test_an_archive_may_lie_among_its_sources(days, tmp_path):
    shutil.copy(days[0], tmp_path)
    for outcome in ("added", "already there"):
        report = archive.ingest(tmp_path, tmp_path / "archive", progress=False)
        assert report["outcome"].tolist() == [outcome]


def test_a_corrupt_file_among_hundreds_is_named_and_the_rest_go_in(days, tmp_path, monkeypatch):
    (tmp_path / "in").mkdir()
    for number in range(200):
        text = f"mmsi,time,lat,lon\n219000001,{1675245600 + number},55,11\n"
        (tmp_path / "in" / f"{number:03}.csv").write_text(text)
    # This one fails only after some of its rows have been written.
    (tmp_path / "in" / "100.csv").write_bytes(gzip.compress(days[0].read_bytes() * 8)[:-50])
    monkeypatch.setattr(_lines, "BLOCK_BYTES", 10**6)
    monkeypatch.setattr(_staging, "_BUFFER_ROWS", 5000)
    with pytest.warns(UserWarning, match="1 file.* not added:\n.*100.csv: damaged or cut short"):
        report = archive.ingest(tmp_path / "in", tmp_path / "archive", workers=1, progress=False)
    assert report["outcome"].value_counts().to_dict() == {"added": 199, "failed": 1}
    assert len(pd.read_parquet(tmp_path / "archive")) == 199


def test_rows_left_out_are_counted_and_kept(tmp_path):
    path = INPUTS / "not_available.csv"
    report = archive.ingest([path, INPUTS / "clock_change.csv"], tmp_path, progress=False)
    assert report.attrs["left_out"] == archive.sources(tmp_path).attrs["left_out"]
    assert report.attrs["left_out"] == {"no position": 1}
    assert_frame_equal(archive.left_out(tmp_path), left_out(read_ais(path)))
    assert archive.left_out(tmp_path, file="clock_change.csv").empty


def test_filters(tmp_path):
    rows = [
        (1, "2023-02-01 00:00", 179.5, None),  # its type comes later in the file
        (1, "2023-02-02 23:59", -179.5, 70),
        (1, "2023-02-02 12:00", 0, 70),
        (1, "2023-01-31 23:59", 179.5, 70),
        (1, "2023-02-03 00:00", 179.5, 70),
        (2, "2023-02-01 12:00", 179.5, 30),
    ]
    fixes = pd.DataFrame(rows, columns=["mmsi", "time", "lon", "ship_type"]).assign(lat=-17)
    keep = {"area": (179, -20, -179, -10), "start": "2023-02-01", "end": "2023-02-02"}
    report = archive.ingest(fixes, tmp_path, **keep, ship_types=["Cargo"], progress=False)
    assert archive.read(tmp_path)["lon"].tolist() == [179.5, -179.5]
    reasons = [
        "outside the area",
        "before the start",
        "after the end",
        "other or unknown ship type",
    ]
    assert report.attrs["left_out"] == dict.fromkeys(reasons, 1)


def test_reading_part_of_an_archive(full, in_memory, monkeypatch):
    mmsi = in_memory["mmsi"].unique()[[1, 5]]
    wanted = in_memory[in_memory["mmsi"].isin(mmsi) & (in_memory["time"].dt.month == 2)]
    part = archive.read(full, mmsi=mmsi, start="2021-02-01", end="2021-02-28")
    assert_frame_equal(part, wanted.reset_index(drop=True))
    assert_frame_equal(archive.read(full, mmsi=1), in_memory[:0])
    monkeypatch.setattr(_memory, "available_bytes", lambda: 10_000)
    with pytest.raises(MemoryError, match="archive.apply"):
        archive.read(full)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"area": (0, 60, 10, 50)}, "west, south, east, north"),
        ({"start": "01/02/2023"}, "start must be a date such as"),
        ({"start": "2023-02-02", "end": "2023-02-01"}, "must come before"),
        ({"ship_types": "bulker"}, "must be among .*cargo"),
        ({"workers": 0}, "at least 1"),
        ({"columns": {"pace": "x"}}, "'pace' is not one of"),
    ],
)
def test_mistaken_options_make_no_archive(days, tmp_path, options, message):
    with pytest.raises(ValueError, match=message):
        archive.ingest(days, tmp_path / "archive", **options)
    assert not (tmp_path / "archive").exists()


def test_other_folders_and_files_are_left_alone(days, tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    for target in (tmp_path, tmp_path / "thesis.txt"):
        with pytest.raises(ReadError, match="is not an archive|must be a folder"):
            archive.ingest(days, target)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_later_format_version_is_refused(full, days, tmp_path):
    header = json.loads((full / "_archive.json").read_text())
    assert header == {"format": "shipcalc-archive", "version": 1, "ship_groups": 31}
    (tmp_path / "_archive.json").write_text(json.dumps(header | {"version": 2}))
    for use in (lambda: archive.read(tmp_path), lambda: archive.ingest(days, tmp_path)):
        with pytest.raises(ReadError, match="format version 2"):
            use()


@pytest.mark.parametrize("lost", [False, True])
def test_damage_to_the_archive_is_named(full, tmp_path, lost):
    folder = shutil.copytree(full, tmp_path / "copy")
    part = next(folder.rglob("*.parquet"))
    data = bytearray(part.read_bytes())
    data[len(data) // 3] ^= 1
    part.unlink() if lost else part.write_bytes(data)
    with pytest.raises(ReadError, match=f"{part.parent.name}.*missing or damaged"):
        archive.read(folder)


def test_the_command(tmp_path, capsys):
    files = [str(INPUTS / "not_available.csv"), str(INPUTS / "ambiguous_dates.csv")]
    assert main(["ingest", *files, str(tmp_path), "--area", "-10", "50", "11.12", "60"]) == 1
    out, err = capsys.readouterr()
    assert "Files: 1 added, 1 failed\nRows added: 2\n" in out
    assert "  no position: 1\n  outside the area: 1\n" in out
    assert "100%" in err and "ambiguous_dates.csv" in err and "--day-first or --month-first" in err

    command = ["ingest", files[1], str(tmp_path), "--month-first", "--unit", "draught_m=0.1"]
    assert main([*command, "--quiet"]) == 0
    assert capsys.readouterr().err == ""
    january = archive.read(tmp_path, end="2023-01-31")
    assert january["draught_m"].tolist() == pytest.approx([0.85, 0.85])
