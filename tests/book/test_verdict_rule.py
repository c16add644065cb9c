"""The one rule for verdicts on claims, and the intervals that it judges."""

import base64
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

from shipcalc import datasets
from shipcalc._core import records
from shipcalc.book import Estimate, Paper, _claims, resample, within_rounding
from shipcalc.book import _display as display
from shipcalc.publish._summaries import in_reading_order

INSIDE, ACROSS, OUTSIDE = Estimate(0, -4, 5), Estimate(8, 2, 14), Estimate(20, 15, 25)


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(display, "display", lambda data, **kw: outputs.append({"data": data, **kw}))
    return outputs


@pytest.fixture
def claim(monkeypatch, shown):
    """Judge a made-up claim that needs −10 to 10%, and return its record."""
    listed = pd.DataFrame({"id": ["general", "own"], "scope": ["general", "own"]}).assign(
        paper="lightship", claim="Alike.", measure="A <gap>", unit="%", need_low=-10, need_high=10
    )
    monkeypatch.setattr(datasets, "table", lambda name: listed)

    def judged(name="general", evidence="paper-data", **options):
        Paper("lightship").claim(name, evidence=evidence, found="So.", **options)
        return shown[-1]["data"][records.CLAIM]

    return judged


@pytest.mark.parametrize(
    ("interval", "needed", "expected"),
    [
        ((11, 30), (10, np.nan), "holds"),
        ((10, 30), (10, np.nan), "too close to call"),
        ((-5, 10), (10, np.nan), "too close to call"),
        ((-5, 9.9), (10, np.nan), "fails"),
        ((-5, 3), (np.nan, 3.5), "holds"),
        ((4, 5), (np.nan, 3.5), "fails"),
        ((0.89, 1.32), (0.9, 1.1), "too close to call"),
        ((0.95, 1.05), (0.9, 1.1), "holds"),
        ((1.2, 1.3), (0.9, 1.1), "fails"),
    ],
)
def test_an_interval_is_judged_against_the_range(interval, needed, expected):
    assert _claims.judge(*interval, *needed) == expected


def test_a_wider_interval_never_decides_what_a_narrower_one_leaves_open():
    for low, high, more in np.sort(np.random.default_rng(0).uniform(-3, 3, (500, 3))):
        wider = _claims.judge(low, more, -1, 1)
        assert wider in (_claims.judge(low, high, -1, 1), "too close to call")


@pytest.mark.parametrize(
    ("tests", "expected", "deciding"),
    [
        ([INSIDE, Estimate(1, -1, 9)], "holds", 1),
        ([INSIDE, OUTSIDE], "holds in part", 20),
        ([INSIDE, ACROSS], "holds in part", 8),
        ([OUTSIDE, ACROSS], "too close to call", 8),
        ([OUTSIDE, OUTSIDE], "fails", 20),
    ],
)
def test_named_conditions_give_one_verdict(claim, tests, expected, deciding):
    record = claim(test=dict(zip("ab", tests, strict=True)))
    assert (record["verdict"], record["estimate"]) == (expected, deciding)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"also": {"another way": OUTSIDE}},
        {"test": OUTSIDE, "evidence": "simulated"},
        {"test": OUTSIDE, "evidence": "other-real-data", "name": "own"},
        {"test": Estimate(20, 15, 25, ships=19)},
    ],
)
def test_some_things_are_no_test(claim, options):
    record = claim(**options)
    assert record["verdict"] == "untested"
    assert "estimate" not in record


def test_other_real_ships_decide_a_general_claim(claim):
    test = Estimate(20, 15, 25, ships=20)
    assert claim(test=test, also={"x": INSIDE}, evidence="other-real-data")["verdict"] == "fails"


def test_the_picture_puts_the_interval_across_the_end_of_the_range(claim, shown):
    claim(test=ACROSS)
    html = shown[-1]["data"]["text/html"]
    assert "A &lt;gap&gt;. The claim needs this to be between −10% and 10%" in html
    svg = ElementTree.fromstring(base64.b64decode(re.search('base64,([^"]+)', html)[1]))
    band, dot = svg.findall("{*}rect")[1], svg.find("{*}circle")
    share = (float(dot.get("cx")) - float(band.get("x"))) / float(band.get("width"))
    assert share == pytest.approx((8 + 10) / 20, abs=0.01)


@pytest.mark.parametrize(
    ("holds", "in_part", "expected"),
    [(np.True_, True, "holds"), (False, True, "holds in part"), (False, False, "fails")],
)
def test_a_notebook_may_still_judge_for_itself(claim, holds, in_part, expected):
    assert claim(holds=holds, in_part=in_part)["verdict"] == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"evidence": "simulated", "holds": True}, "decides no claim"),
        ({"evidence": "none", "holds": False}, "decides no claim"),
        ({"holds": np.nan}, "True or False"),
        ({"evidence": "hearsay"}, "evidence must be"),
        ({"name": "made-up"}, "no claim 'made-up'"),
        ({"test": 3.5}, "must be an Estimate"),
        ({"test": INSIDE, "holds": True}, "either test"),
    ],
)
def test_a_muddled_claim_is_refused(claim, options, message):
    with pytest.raises(ValueError, match=message):
        claim(**options)


def mean(rows):
    return rows["miss"].mean()


def test_resampling_agrees_with_scipy():
    miss = np.random.default_rng(1).lognormal(size=200)
    ours = resample(pd.DataFrame({"miss": miss}), mean, draws=4000)
    theirs = stats.bootstrap([miss], np.mean, method="percentile", rng=2).confidence_interval
    assert (ours.low, ours.high) == pytest.approx(theirs, rel=0.02)


def test_copies_of_a_ship_do_not_narrow_the_interval():
    ships = pd.DataFrame({"miss": np.random.default_rng(1).normal(size=30), "ship": range(30)})
    once, often = (resample(pd.concat([ships] * n), mean, by="ship", draws=200) for n in (1, 9))
    assert (often.low, often.high, often.ships) == pytest.approx((once.low, once.high, 30))


def test_a_measure_that_fails_on_some_draws_gives_no_interval():
    rows = pd.DataFrame({"miss": [1.0] + [np.nan] * 30})
    with pytest.raises(ValueError, match="no number on"):
        resample(rows, mean, draws=50)


def test_one_unit_of_rounding_is_too_close_to_call():
    gap = within_rounding(lambda ours, rival: ours - rival, {"ours": "0.075", "rival": "0.074"})
    assert (gap.low, gap.high) == (0, 0.002)
    assert _claims.judge(gap.low, gap.high, np.nan, 0) == "too close to call"


def test_untested_claims_come_last_by_the_data_that_they_need():
    claims = pd.DataFrame({"id": list("abcde"), "needs": ["logs", "", "tracks", "logs", ""]})
    claims["verdict"] = np.where(claims["needs"] == "", "holds", "untested")
    claims["main"] = claims["id"].isin(["c", "e"])
    assert "".join(in_reading_order(claims)["id"]) == "ebcad"


def test_a_record_keeps_row_column_and_caption(shown):
    paper = Paper("lightship")
    table = paper.printed("Table 4")
    paper.compare("Table 4", table, evidence="printed", caption="Errors.")
    record = shown[0]["data"][records.COMPARISON]
    assert record["places"][1] == [table.index[0], table.columns[1]]
    assert (record["caption"], record["shows"]) == ("Errors.", "numbers")


def test_a_redrawn_figure_names_its_record(shown):
    Paper("lightship").figure("Figure 1", Figure(), caption="C.", alt="A.", evidence="printed")
    display.table(pd.Series([1]), caption="Another.")
    anchor = shown[0]["data"][records.COMPARISON]["anchor"]
    owners = [output["metadata"].get(records.BELONGS_TO) for output in shown]
    assert owners == [None, anchor, anchor, None]


def test_an_older_record_gets_the_newer_fields():
    old = {"item": "Table 1", "why": "So.", "rows": [["Handy: n", "20", "20", "reproduced"]]}
    loaded = records.comparison(old)
    assert (loaded["places"], loaded["why"], loaded["caption"]) == ([["Handy: n", ""]], "So.", "")
