"""Every claim has one test, its verdict is the one on record, and the prose says the same."""

import re

import pytest
from PIL import Image

from shipcalc import datasets
from shipcalc._core import claims
from shipcalc.datasets import SOURCES
from shipcalc.publish import _answers, _gathering
from shipcalc.publish import _notebooks as notebooks
from shipcalc.publish import _refreshing as refreshing

LISTED = claims.listed(datasets.table("claims.csv"))
# A user's edited notebook may name any of these.
RELEASED_IDS = {
    "lightship": "two-dimensions groups-help small-errors similar-models xgboost-advantage "
    "other-tankers other-types more-data",
    "payload": "draught-reliable draught-helps models-agree overestimate model-8-best "
    "collinearity largest-cargoes ports",
    "emissions": "beats-calculation accurate learner filter speed subset period world",
    "arrival": "few-wait already-slow flat-curve cube-overstates too-slow share-saved "
    "earlier-estimates marginal",
    "waterway": "beam current-speed wind-drift size explained carry-over mechanism small-turns",
}
each_paper = pytest.mark.parametrize("paper", datasets.table("papers.csv")["paper"])


@pytest.fixture(scope="module")
def tested():
    return _gathering.claims(SOURCES)


@pytest.fixture(scope="module")
def fill():
    return refreshing.prose_filler(SOURCES, _gathering.stored(SOURCES), strict=True)


@each_paper
def test_a_paper_has_five_to_ten_claims_each_with_its_measure_and_range(paper):
    listed = LISTED[LISTED["paper"] == paper]
    assert 5 <= len(listed) == listed["id"].nunique() <= 10
    assert set(RELEASED_IDS.get(paper, "").split()) <= set(listed["id"])
    assert 1 <= listed["main"].sum() <= 2
    assert (listed[["claim", "where", "measure", "refuted_if"]] != "").all(axis=None)
    assert listed["scope"].isin(claims.SCOPES).all()
    assert listed["ends"].isin(claims.ENDS).all()
    assert listed[["need_low", "need_high"]].notna().any(axis=1).all()
    assert not (listed["need_low"] >= listed["need_high"]).any()
    assert list(listed["needs"] != "") == list(listed["verdict"] == "untested")


@each_paper
def test_no_chapter_decides_a_verdict_for_itself(tested, paper):
    decided = tested[(tested["paper"] == paper) & (tested["verdict"] != "untested")]
    assert list(decided.loc[decided["estimate"].isna(), "id"]) == []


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


def test_the_readme_gives_the_front_page_s_five_answers():
    answers = _answers.read_answers(SOURCES)
    readme = " ".join((SOURCES / "README.md").read_text(encoding="utf-8").split())
    assert len(answers) == 5
    for question, answer in answers.items():
        assert f"**{question}** {' '.join(answer.split())}" in readme, "run `make refresh`"


@pytest.mark.parametrize(
    "source", notebooks.sources(SOURCES), ids=lambda file: f"{file.parent.name}/{file.stem}"
)
def test_the_prose_has_no_role_that_plain_jupyter_cannot_show(source):
    cells = [cell.source for cell in notebooks.read(source).cells if cell.cell_type == "markdown"]
    assert re.findall(r"\{[\w:]+\}`[^`]*`", "\n".join(cells)) == []


def test_the_readmes_picture_shows_todays_verdicts():
    with Image.open(SOURCES / "book/_static/verdicts.png") as picture:
        drawn = picture.text["verdicts"]
    today = datasets.table("claims.csv")[["id", "main", "verdict"]].to_csv(index=False)
    assert drawn.splitlines() == today.splitlines(), "run scripts/make_pictures.py"
