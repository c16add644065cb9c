"""What each release promised still holds. tests/released_record.py made the records."""

import dataclasses
import gzip
import pickle

import pandas as pd
import pytest
import released_record
from released_record import RECORDS, RELEASES, recorded

from shipcalc import ais, arrival, fuel, left_out, readers, simulate, waterway

# scikit-learn warns whenever it is newer than the pickle; the answers are compared all the same.
pytestmark = pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")


@pytest.fixture(params=RELEASES)
def release(request):
    return request.param


@pytest.fixture
def stored(release):
    def load(name):
        return pickle.loads(gzip.decompress((RECORDS / release / f"{name}.pickle.gz").read_bytes()))

    return load


def still_fits(then, today):
    """Whether every call that fitted the old parameters means the same with the new."""
    if then is None or today is None:
        return then is today
    in_order = [[p for p in side if p[1].startswith("POSITIONAL")] for side in (then, today)]
    named = {name: (kind, default) for name, kind, default in today}
    added = [p for p in today if p[0] not in {name for name, *_ in then}]
    return (
        [p[0] for p in in_order[0]] == [p[0] for p in in_order[1]][: len(in_order[0])]
        and all(
            name in named and named[name][0] == kind and default in (None, named[name][1])
            for name, kind, default in then
        )
        and all(default is not None or kind.startswith("VAR") for _, kind, default in added)
    )


def test_public_names_and_signatures(release):
    promised, today = recorded(release, "names"), released_record.public_names()
    names = [name for name in promised if not name.startswith("$")]
    assert [name for name in names if name not in today] == []
    assert [name for name in names if not still_fits(promised[name], today[name])] == []


@pytest.mark.parametrize(
    ("changed", "fits"),
    [
        (lambda a, b=1, *, c=2, new=3: 0, True),
        (lambda a, b=1, *, c=2, new: 0, False),
        (lambda a, new=0, b=1, *, c=2: 0, False),
        (lambda a, b=5, *, c=2: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, b=1: 0, False),
    ],
)
def test_the_comparison_allows_additions_only(changed, fits):
    then = released_record.parameters(lambda a, b=1, *, c=2: 0)
    assert still_fits(then, released_record.parameters(changed)) is fits


def test_commands_and_flags(release):
    today = released_record.command_line()
    for name, flags in recorded(release, "names").items():
        if name.startswith("$"):
            assert set(flags) <= set(today[name[2:]]), name


def test_a_pickle_finds_every_function_and_class_where_the_release_kept_it(release):
    today = released_record.public_things()
    for name, home in recorded(release, "homes").items():
        assert pickle.loads(f"c{home}\n{name.partition(':')[2]}\n.".encode()) is today[name]


def test_a_pickled_result_keeps_its_rows_left_out(stored):
    cleaned = stored("cleaned")
    assert cleaned.attrs["left_out"]["duplicate"] >= 3
    assert left_out(cleaned)["reason"].value_counts().to_dict() == cleaned.attrs["left_out"]


def test_pickled_models_give_the_answers_they_gave(stored):
    for answer, then in [
        (stored("lightship").estimate([183, 274], [32.2, 48]), stored("lightship_answer")),
        (stored("hybrid").interval(stored("features")), stored("hybrid_answer")),
    ]:
        pd.testing.assert_frame_equal(answer[then.columns], then)


def test_pickled_settings_equal_todays(stored):
    assert stored("parameters") == fuel.PAPER
    assert stored("curve") == arrival.SPEED_DEPENDENT
    assert stored("faults") == simulate.Faults()
    assert stored("column") == readers.Column("number", "depth", unit="m")
    assert isinstance(stored("channel"), waterway.Channel)
    assert round(stored("channel").length_m) == 6868


@pytest.mark.parametrize(
    ("name", "simulation"),
    [
        ("voyages", lambda: simulate.voyages(simulate.fleet(30)[:1], days=5)),
        ("traffic", lambda: simulate.channel_traffic(days=1)),
        ("reports", lambda: simulate.port_reports(ships=2, reports=3)),
    ],
)
def test_pickled_simulations_equal_todays(stored, name, simulation):
    then, today = stored(name), simulation()
    assert type(then) is type(today) and repr(then)
    for field in dataclasses.fields(then):
        if isinstance(table := vars(then).get(field.name), pd.DataFrame):
            pd.testing.assert_frame_equal(getattr(today, field.name)[table.columns], table)
    assert len(ais.clean(then.ais))
