import shutil

import pandas as pd
import pytest

from shipcalc import archive, datasets

EXAMPLE = datasets.path("closing/example")
NEW_YORK = datasets.path("tracks/new_york_2020-06-30.csv.gz")


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.glob("*.csv")}


def write_ship(path, mmsi, name="PLAIN"):
    fixes = {"mmsi": mmsi, "time": ["2023-02-01 00:00", "2023-02-01 00:10"], "lat": 55, "lon": 5}
    pd.DataFrame(fixes | {"name": name}).to_csv(path, index=False)


@pytest.fixture(scope="module")
def shipped(run_page, tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    run_page("own_data", RESULTS=folder)
    return folder


def test_a_second_run_reads_no_file_again_and_writes_the_same_results(run_page, shipped):
    before = contents(shipped)
    page = run_page("own_data", RESULTS=shipped)
    assert set(page["ingested"]["outcome"]) == {"already there"}
    assert contents(shipped) == before
    for name in page["NAMES"]:
        assert set(pd.read_csv(shipped / f"{name}.csv")["data"]) == {"simulated"}


def test_new_paths_leave_nothing_of_the_example(run_page, shipped, tmp_path):
    folder = shutil.copytree(shipped, tmp_path / "results")
    (folder / "notes.csv").write_text("mine")
    page = run_page("own_data", RESULTS=folder, AIS_FILES=NEW_YORK)
    assert set(page["heard"]["mmsi"]) == set(pd.read_csv(NEW_YORK)["MMSI"])
    files = contents(folder)
    assert files["notes.csv"] == b"mine"
    assert "cargo.csv" not in files
    assert not any(b"simulated" in text.lower() for text in files.values())


def test_the_archive_follows_files_that_are_added_and_edited(run_page, tmp_path):
    settings = {"RESULTS": tmp_path / "results", "AIS_FILES": str(tmp_path / "day*.csv")}
    write_ship(tmp_path / "day1.csv", 219000001)
    run_page("own_data", **settings)
    write_ship(tmp_path / "day2.csv", 219000002)
    assert list(run_page("own_data", **settings)["ingested"]["outcome"]) == [
        "already there",
        "added",
    ]
    write_ship(tmp_path / "day1.csv", 219000003, name="=1+1")
    run_page("own_data", **settings)
    heard = pd.read_csv(tmp_path / "results" / "ships_heard.csv")
    assert heard.set_index("mmsi")["name"].to_dict() == {219000002: "PLAIN", 219000003: "'=1+1"}


def test_a_mistyped_path_keeps_the_last_results(run_page, shipped, tmp_path):
    before = contents(shipped)
    with pytest.raises(FileNotFoundError, match="AIS_FILES"):
        run_page("own_data", RESULTS=shipped, AIS_FILES=tmp_path / "absent.csv")
    assert contents(shipped) == before


def test_the_users_own_files_stay_even_under_our_names(run_page, tmp_path):
    write_ship(tmp_path / "day.csv", 219000001)
    folder = tmp_path / "results"
    (folder / "own-data-archive").mkdir(parents=True)
    (folder / "own-data-archive" / "notes.txt").write_text("mine")
    (folder / "cargo.csv").write_text("mine")
    (folder / "fuel.csv").write_text("mmsi,ship_type,dwt\n219000001,Bulk carrier,82000\n")
    before = contents(folder)
    settings = {"AIS_FILES": tmp_path / "day.csv", "FLEET_LIST": folder / "fuel.csv"}
    page = run_page("own_data", RESULTS=folder, **settings)
    assert contents(folder).items() > before.items()
    assert {"cargo-2.csv", "fuel-2.csv"} < {file.name for file in page["files"].values()}
    assert [file.name for file in (folder / "own-data-archive").iterdir()] == ["notes.txt"]


def test_an_unreadable_file_keeps_the_last_results_and_their_archive(run_page, shipped, tmp_path):
    folder = shutil.copytree(shipped, tmp_path / "results")
    before = contents(folder), len(archive.read(folder / "own-data-archive"))
    (tmp_path / "junk.csv").write_text("no,ships\nhere,at all\n")
    with pytest.raises(ValueError, match="No fix was kept"), pytest.warns(UserWarning):
        run_page("own_data", RESULTS=folder, AIS_FILES=tmp_path / "junk.csv")
    assert (contents(folder), len(archive.read(folder / "own-data-archive"))) == before
