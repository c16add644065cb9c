"""`shipcalc report`, run as a user would run it."""

import os
import re
import signal
import subprocess
import sys
import time
import zipfile

import nbformat
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hatchling.builders.wheel import WheelBuilder

from shipcalc import datasets

COMMAND = [sys.executable, "-m", "shipcalc", "report"]
FILES = ["report.html", "report.ipynb", "report.xlsx"]
NAMES = ["=1+1", "<script>alert(1)</script>", "![a](b)", "$x$ *y*"]
NEW_YORK = datasets.path("tracks/new_york_2020-06-30.csv.gz")


def report(*arguments, cwd, **options):
    command = [*COMMAND, *map(str, arguments), "--quiet"]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, **options)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def sheet(folder, name):
    return pd.read_excel(folder / "report.xlsx", name, engine="calamine")


def sailing(mmsi, name, ship_type="cargo"):
    """Ten hours due north at 12 kn in the open Atlantic, with no fix in hours 5 and 6."""
    hours = np.array([0, 1, 2, 3, 4, 7, 8, 9, 10])
    time = pd.Timestamp("2023-02-01") + pd.to_timedelta(hours, "h")
    track = {"mmsi": mmsi, "time": time, "lat": 40 + hours * 0.2, "lon": -30.0, "sog": 12.0}
    size = {"length": 229, "width": 32, "draught": 14.5}
    return pd.DataFrame(track | size | {"name": name, "ship_type": ship_type})


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A report on four cargo ships with awkward names, of which one is listed, and on a tug."""
    folder = tmp_path_factory.mktemp("user")
    ships = [sailing(219000001 + n, name) for n, name in enumerate(NAMES)]
    pd.concat([*ships, sailing(219000009, "TOWER", "tug")]).to_csv(folder / "ais.csv", index=False)
    (folder / "ships.csv").write_text(
        "mmsi,ship_type,dwt_t,power_kw,design_speed_kn,design_draught_m,year_built\n"
        "219000001,Bulk carrier,82000,10000,14.5,14.5,2012\n"
        "219000002,,,30000,,,\n"
    )
    result = report("ais.csv", "--ships", "ships.csv", cwd=folder)
    assert (result.returncode, result.stderr) == (0, "")
    return folder


def test_a_listed_ship_burns_what_a_hand_calculation_gives(made):
    ship = sheet(made / "report", "ships").set_index("mmsi").loc[219000001]
    load = (12 / 14.5) ** 3 / (0.867 * 0.917)  # the IMO's factors for weather and fouling
    main_kg = 10_000 * load * 0.175 * (0.455 * load**2 - 0.71 * load + 1.28)
    auxiliary_kg = 410 * 0.195
    assert ship["fuel_t"] == pytest.approx(10 * (main_kg + auxiliary_kg) / 1000, rel=0.005)
    assert ship["co2_t"] == pytest.approx(3.114 * ship["fuel_t"], rel=0.005)
    assert (ship["heard_h"], ship["filled_h"]) == (8, 2)


def test_estimates_are_marked_and_widen_the_range_and_the_list_wins(made):
    ships = sheet(made / "report", "ships").set_index("mmsi").fillna({"assumed": ""})
    listed, partly, unlisted = (ships.loc[219000000 + n] for n in (1, 2, 3))
    assert partly["power_kw"] == 30_000
    assert ["power_kw" in ship["assumed"] for ship in (listed, partly, unlisted)] == [0, 0, 1]
    width = ships["co2_high_t"] / ships["co2_low_t"]
    assert 1 < width[listed.name] < width[unlisted.name]
    assert "2 rows, and covers 2 of the ships" in " ".join(sheet(made / "report", "text")["text"])


def test_every_ship_has_fuel_or_a_reason(made):
    ships = sheet(made / "report", "ships")
    assert list(ships["group"]) == ["merchant ships"] * 4 + ["tugs"]
    assert list(ships["co2_t"].isna()) == list(ships["why_missing"].notna()) == [0, 0, 0, 0, 1]


def test_names_stay_text(made):
    page = (made / "report/report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert all(name in page for name in ["=1+1", "&lt;script&gt;", "![a](b)", "$x$ *y*"])
    cells = openpyxl.load_workbook(made / "report/report.xlsx")["ships"]["B"][1:5]
    assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s") for name in NAMES}


def test_the_page_stands_alone_with_no_code_and_no_path(made):
    page = (made / "report/report.html").read_text(encoding="utf-8")
    assert {source[:10] for source in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:image"}
    assert len(re.findall("<h2", page)) == 7
    assert 'alt="A map' in page
    assert "import " not in page
    assert str(made) not in page
    assert "imulated" not in page.replace(".sc-simulated", "")


def test_the_notebook_runs_again_from_any_folder(made, tmp_path, monkeypatch):
    notebook = nbformat.read(made / "report/report.ipynb", 4)
    nbformat.validate(notebook)
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
    co2_t = sheet(made / "report", "ships")["co2_t"].sum()
    assert names["total"]["co2_t"] == pytest.approx(co2_t, rel=0.005)


def test_a_second_run_replaces_our_files_and_none_of_the_users(made, tmp_path):
    folder = tmp_path / "report"
    folder.mkdir()
    for name, data in contents(made / "report").items():
        (folder / name).write_bytes(data)
    (folder / "report.xlsx").write_text("my changes")
    sailing(219000005, "ALONE").head(1).to_csv(tmp_path / "one.csv", index=False)
    (tmp_path / "junk.csv").write_text("no,ships\nhere,at all\n")

    result = report("one.csv", "junk.csv", cwd=tmp_path)
    assert result.returncode == 1
    assert "junk.csv" in result.stderr
    assert (folder / "report.xlsx").read_text() == "my changes"
    ships = pd.read_excel(folder / "report-2.xlsx", "ships", engine="calamine")
    assert ships[["name", "why_missing"]].values.tolist() == [["ALONE", "heard only once"]]
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "ALONE" in page
    assert "does without 1 file" in page


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.csv"], "absent.csv"),
        (["ships.csv"], "ships.csv"),
        (["ais.csv", "--ships", "absent.xlsx"], "absent.xlsx"),
        (["ais.csv", "--area", 0, 0, 1, 1], "no fix is left"),
        (["ais.csv", "--out", "ais.csv"], "--out must be a folder"),
    ],
)
def test_bad_input_gets_one_line_and_keeps_the_last_report(made, arguments, cause):
    before = contents(made / "report")
    result = report(*arguments, cwd=made)
    assert result.returncode == 1
    (line,) = result.stderr.splitlines()
    assert cause in line
    assert contents(made / "report") == before


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_an_interrupted_run_leaves_the_last_report_and_no_scratch(made, tmp_path):
    before = contents(made / "report")
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(
        [*COMMAND, NEW_YORK],
        cwd=made,
        env=environment,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as run:
        while run.poll() is None and not list(tmp_path.glob("shipcalc-*/shipcalc-*")):
            time.sleep(0.05)
        run.send_signal(signal.SIGINT)
        _, errors = run.communicate()
    assert run.returncode == 130
    assert b"Traceback" not in errors
    assert contents(made / "report") == before
    assert not list(tmp_path.glob("shipcalc-*"))


def test_an_archive_gives_the_same_report_as_its_files(made, tmp_path):
    ingest = [*COMMAND[:-1], "ingest", made / "ais.csv", tmp_path / "archive"]
    subprocess.run(ingest, check=True, capture_output=True)
    assert report("archive", "--ships", made / "ships.csv", cwd=tmp_path).returncode == 0
    expected = sheet(made / "report", "ships")
    pd.testing.assert_frame_equal(sheet(tmp_path / "report", "ships"), expected)


def test_the_wheel_alone_reports_on_a_real_hour(tmp_path):
    builder = WheelBuilder(str(datasets.SOURCES))
    (wheel,) = builder.build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "SHIPCALC_DATA": "absent"}
    assert report(NEW_YORK, cwd=tmp_path, env=environment).returncode == 0
    assert sorted(file.name for file in (tmp_path / "report").glob("report*")) == FILES
    ships = sheet(tmp_path / "report", "ships")
    assert set(ships["mmsi"]) == set(pd.read_csv(NEW_YORK)["MMSI"])
    assert (ships["co2_t"].isna() == ships["why_missing"].notna()).all()
    assert "lasts six hours" in " ".join(sheet(tmp_path / "report", "text")["text"])
