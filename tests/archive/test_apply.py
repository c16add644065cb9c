"""A step run across the archive must give exactly what it gives in memory."""

import os
import warnings

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

from shipcalc import ais, archive, arrival, emissions, fuel, left_out, payload, read_ais
from shipcalc.archive import _apply, _reading

STEPS = {
    "cleaning": lambda fixes, ships: ais.clean(fixes),
    "stops": lambda fixes, ships: ais.stops(ais.clean(fixes)),
    "fuel": lambda fixes, ships: fuel.hourly(ais.clean(fixes), ships),
    "annual features": emissions.annual_features,
    "anchorages": lambda fixes, ships: arrival.anchorages(ais.clean(fixes)),
    "cargo": lambda fixes, ships: payload.cargo_per_call(ais.clean(fixes), ships),
}


@pytest.fixture(autouse=True)
def two_ships_a_call(monkeypatch):
    monkeypatch.setattr(_apply, "STEP_ROWS", 3000)


def speeds(fixes):
    return fixes.groupby("mmsi")["sog_kn"].mean()


@pytest.mark.parametrize("name", STEPS)
def test_results_equal_those_in_memory(full, days, ships, name):
    expected = STEPS[name](read_ais(days), ships)
    result = archive.apply(full, STEPS[name], ships, workers=1, progress=False)
    assert len(expected) > 0
    assert_frame_equal(result, expected, check_exact=True)
    if name in ("cleaning", "annual features"):
        assert result.attrs["left_out"] == expected.attrs["left_out"]
        by_ship = left_out(expected).sort_values("mmsi", kind="stable", ignore_index=True)
        assert_frame_equal(left_out(result), by_ship)


def test_fewer_rows_a_call_give_more_calls_with_the_same_rows(full):
    def size(fixes):
        return pd.DataFrame({"rows": [len(fixes)]})

    whole = archive.apply(full, size, ais_rows=10**9, progress=False)
    parts = archive.apply(full, size, ais_rows=1000, workers=1, progress=False)
    assert len(whole) == 1 < len(parts)
    assert parts["rows"].sum() == whole["rows"].sum()


def test_a_stop_that_spans_two_daily_files(tmp_path):
    times = pd.date_range("2023-02-01 18:00", "2023-02-02 06:00", freq="h", tz="UTC")
    fixes = pd.DataFrame({"mmsi": 219000001, "time": times, "lat": 55, "lon": 11, "sog": 0})
    for day in (2, 1):
        fixes[times.day == day].to_csv(tmp_path / f"{day}.csv", index=False)
        archive.ingest(tmp_path / f"{day}.csv", tmp_path / "archive", progress=False)
    stops = archive.apply(tmp_path / "archive", ais.stops, min_duration_h=10, progress=False)
    assert stops["duration_h"].tolist() == [12]


def test_large_groups_are_cut_between_ships(in_memory, tmp_path, monkeypatch):
    one_group = in_memory.assign(mmsi=31 * (1 + in_memory["mmsi"].factorize()[0]))
    archive.ingest([one_group[::2], one_group[1::2]], tmp_path, progress=False)
    monkeypatch.setattr(_reading, "TASK_ROWS", 6000)

    def sizes(fixes):
        return fixes.groupby("mmsi").size().to_frame("rows").assign(in_call=len(fixes))

    result = archive.apply(tmp_path, sizes, workers=1, progress=False)
    assert_series_equal(result["rows"], sizes(one_group)["rows"])
    assert result["in_call"].max() <= 3000 + result["rows"].max()


def test_a_step_may_change_its_table(full, days):
    def repeat_second_row(fixes):
        for column in range(fixes.shape[1]):
            fixes.iloc[0, column] = fixes.iloc[1, column]
        return fixes[:2]

    for pair in (
        repeat_second_row(read_ais(days[0])),
        archive.apply(full, repeat_second_row, workers=1),
    ):
        assert pair[:2].duplicated().tolist() == [False, True]


def test_on_local_cores(full, in_memory):
    def step(fixes):
        warnings.warn("the same in every call", UserWarning, stacklevel=1)
        return fixes.groupby("mmsi")[["sog_kn"]].mean().assign(process=os.getpid())

    with pytest.warns(UserWarning, match="the same in every call") as caught:
        result = archive.apply(full, step, workers=2, progress=False)
    assert len(caught) == 1
    assert os.getpid() not in result["process"].tolist()
    assert_series_equal(result["sog_kn"], speeds(in_memory), check_exact=True)


def test_on_a_dask_cluster_that_loses_a_worker(full, in_memory, tmp_path):
    distributed = pytest.importorskip("distributed")
    victim, marker = in_memory["mmsi"].iloc[-1], tmp_path / "lost"

    def step(fixes):
        if (fixes["mmsi"] == victim).any() and not marker.exists():
            marker.touch()
            os._exit(1)
        return ais.stops(ais.clean(fixes))

    with (
        distributed.LocalCluster(
            host="127.0.0.1",
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            local_directory=str(tmp_path),
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        before = set(client.nthreads())
        result = archive.apply(full, step, client=client, progress=False)
        assert marker.exists() and before - set(client.nthreads())
    assert_frame_equal(result, ais.stops(ais.clean(in_memory)), check_exact=True)


def test_a_large_result_goes_to_a_folder(full, in_memory, tmp_path):
    output, expected = tmp_path / "clean", ais.clean(in_memory)
    files = archive.apply(full, ais.clean, output=output, workers=1, progress=False)
    written = pd.read_parquet(output).sort_values("mmsi", kind="stable", ignore_index=True)
    assert_frame_equal(written, expected)
    assert files["rows"].sum() == len(expected)
    assert files.attrs["left_out"] == expected.attrs["left_out"]
    assert len(pd.read_parquet(output / "_left_out")) == len(left_out(expected)) > 0
    with pytest.raises(FileExistsError):
        archive.apply(full, ais.clean, output=output)


def test_a_failing_step_names_its_ships_and_leaves_no_output(full, tmp_path):
    with pytest.raises(KeyError, match=r"The step had \d+ ships, MMSI \d+"):
        archive.apply(full, lambda f: f["wind"], output=tmp_path / "out", workers=1, progress=False)
    assert not any(tmp_path.iterdir())
    with pytest.raises(TypeError, match="must return a DataFrame or Series, not int"):
        archive.apply(full, len, workers=1, progress=False)


def test_an_empty_archive_gives_an_empty_result(days, in_memory, tmp_path):
    archive.ingest(days[0], tmp_path, start="2030-01-01", progress=False)
    stops = archive.apply(tmp_path, ais.stops, progress=False)
    assert stops.empty and list(stops) == list(ais.stops(in_memory))


def test_a_step_gets_only_the_columns_it_asks_for(tmp_path):
    day = pd.DataFrame({"mmsi": [219000002, 219000001], "time": "2023-02-01", "lat": 55, "lon": 11})
    archive.ingest(day.assign(name=["B", "A"]), tmp_path, progress=False)
    got = archive.apply(tmp_path, pd.DataFrame.copy, ais_columns=["name", "lat"], progress=False)
    pd.testing.assert_frame_equal(got, archive.read(tmp_path)[["mmsi", "lat", "name"]])
    with pytest.raises(ValueError, match="no column speed, only mmsi"):
        archive.apply(tmp_path, pd.DataFrame.copy, ais_columns=["speed"], progress=False)


def test_a_hull_that_changes_mmsi_is_one_ship_as_in_memory(ships, in_memory, tmp_path):
    late = (in_memory["time"] > in_memory["time"].median()) & in_memory["mmsi"].isin(ships.mmsi[:5])
    fixes = in_memory.assign(mmsi=in_memory["mmsi"] + 1000 * late)
    archive.ingest(fixes, tmp_path, progress=False)
    options = {"workers": 1, "progress": False}
    features = archive.apply(tmp_path, emissions.annual_features, ships, **options)
    assert features["imo"].is_unique
    assert_frame_equal(features, emissions.annual_features(archive.read(tmp_path), ships))
    next(tmp_path.glob("fixes/*/_ships.arrow")).unlink()  # an archive need not have it
    assert_frame_equal(
        archive.apply(tmp_path, emissions.annual_features, ships, **options), features
    )
    assert_frame_equal(archive.apply(tmp_path, lambda f: f, **options), archive.read(tmp_path))


@pytest.fixture
def threads(tmp_path):
    """A Dask client with one worker of several threads, in this process."""
    distributed = pytest.importorskip("distributed")
    options = {"protocol": "tcp://", "local_directory": str(tmp_path / "dask")}
    options |= {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.Client(
        processes=False, host="127.0.0.1", n_workers=1, threads_per_worker=3, **options
    ) as client:
        yield client


def test_a_cluster_warns_as_a_laptop_does(full, ships, threads):
    messages = []
    for where in ({"workers": 1}, {"client": threads}):
        with pytest.warns(fuel.LeftOutWarning) as caught:
            archive.apply(full, fuel.hourly, ships[:1], progress=False, **where)
        messages.append([str(w.message) for w in caught if w.category is fuel.LeftOutWarning])
    assert messages[0] == messages[1] and "more like these" in messages[0][0]


def test_a_worker_that_cannot_see_the_archive_says_so(days, tmp_path, threads, monkeypatch):
    archive.ingest(days[0], tmp_path / "here", progress=False)
    submit = threads.submit

    def submit_elsewhere(*args, **kwargs):
        if (tmp_path / "here").exists():
            (tmp_path / "here").rename(tmp_path / "elsewhere")
        return submit(*args, **kwargs)

    monkeypatch.setattr(threads, "submit", submit_elsewhere)
    with pytest.raises(FileNotFoundError, match="at the same paths"):
        archive.apply(tmp_path / "here", speeds, client=threads, progress=False)


@pytest.mark.parametrize("address", ["s3://bucket/ais", "file:///ais"])
def test_an_address_is_no_folder(address, full, days, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for call in (
        lambda: archive.ingest(days[0], address),
        lambda: archive.read(address),
        lambda: archive.sources(address),
        lambda: archive.apply(address, speeds),
        lambda: archive.apply(full, speeds, output=address),
    ):
        with pytest.raises(ValueError, match="must be a folder on a disk"):
            call()
    assert not any(tmp_path.iterdir())
