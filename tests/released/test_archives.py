"""Archives of made-up ships, as each release wrote them. Never write one anew."""

import shutil

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from released_record import RECORDS, RELEASES

from shipcalc import archive, read_ais

SOURCE = RECORDS / "made_up.csv"


@pytest.fixture(params=RELEASES)
def stored(request, tmp_path):
    return shutil.copytree(RECORDS / request.param / "archive", tmp_path / "archive")


def test_it_opens_whole(stored):
    fixes = read_ais(SOURCE).query("time >= '2023-01-01T00:00Z'")
    expected = fixes.sort_values("mmsi", kind="stable", ignore_index=True)
    assert expected["lat"].tolist() == [55.5, 55.875, 56]
    assert_frame_equal(archive.read(stored), expected)
    assert archive.left_out(stored)[["reason", "row"]].to_numpy().tolist() == [["no position", 4]]
    assert archive.sources(stored)[["rows", "rows_left_out"]].to_numpy().tolist() == [[3, 2]]


def test_it_knows_its_source_and_takes_another(stored):
    later = pd.DataFrame({"mmsi": [219000001], "time": "2023-01-02", "lat": 57.0, "lon": 11.0})
    archive.ingest(SOURCE, stored, start="2023-01-01", progress=False)
    archive.ingest(later, stored, progress=False)
    assert archive.sources(stored)["rows"].sum() == 4
    assert sorted(archive.read(stored, mmsi=219000001)["lat"]) == [55.5, 55.875, 57]
