"""Every claim has one test, its verdict is the one on record, and the prose says the same."""

import re

import pytest

from shipcalc import datasets
from shipcalc.datasets import SOURCES
from shipcalc.publish import _gathering
from shipcalc.publish import _notebooks as notebooks
from shipcalc.publish import _refreshing as refreshing

LISTED = datasets.table("claims.csv")
each_paper = pytest.mark.parametrize("paper", datasets.table("papers.csv")["paper"])


@pytest.fixture(scope="module")
def tested():
    return _gathering.claims(SOURCES)


@pytest.fixture(scope="module")
def fill():
    return refreshing.prose_filler(SOURCES, _gathering.stored(SOURCES), strict=True)


@each_paper
def test_a_paper_has_five_to_eight_claims_each_with_its_criterion(paper):
    listed = LISTED[LISTED["paper"] == paper]
    assert 5 <= len(listed) == listed["id"].nunique() <= 8
    assert listed.notna().all(axis=None)


@each_paper
def test_each_claim_is_tested_once_with_the_verdict_on_record(tested, paper):
    def verdicts(claims):
        return claims.loc[claims["paper"] == paper, ["id", "verdict"]].to_numpy().tolist()

    assert verdicts(tested) == verdicts(LISTED)


def test_simulated_data_decide_nothing(tested):
    assert set(tested.loc[tested["evidence"].isin(["simulated", "none"]), "verdict"]) <= {
        "untested"
    }
    simulated = _gathering.scoreboard(SOURCES).query("evidence == 'simulated'")
    assert set(simulated["verdict"]) <= {"illustrated", "calibrated", "redrawn"}
    assert set(simulated["why"]) == {""}


@pytest.mark.parametrize(
    "file", refreshing.prose_files(SOURCES), ids=lambda file: f"{file.parent.name}/{file.stem}"
)
def test_the_prose_agrees_with_the_outputs(fill, file):
    text = file.read_text(encoding="utf-8")
    assert fill(file, text) == text, "run `make refresh`"


@pytest.mark.parametrize(
    "source", notebooks.sources(SOURCES), ids=lambda file: f"{file.parent.name}/{file.stem}"
)
def test_the_prose_has_no_role_that_plain_jupyter_cannot_show(source):
    cells = [cell.source for cell in notebooks.read(source).cells if cell.cell_type == "markdown"]
    assert re.findall(r"\{[\w:]+\}`[^`]*`", "\n".join(cells)) == []
