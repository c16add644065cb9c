import numpy as np
import pandas as pd
import pytest

from shipcalc._core.records import COMPARISON
from shipcalc.book import Paper, glue, sliders, table
from shipcalc.book import _display as display
from shipcalc.book._verdicts import rounded, verdict


@pytest.fixture
def shown(monkeypatch):
    bundles = []
    monkeypatch.setattr(display, "display", lambda bundle, **_: bundles.append(bundle))
    return bundles


@pytest.mark.parametrize(
    ("printed", "ours", "evidence", "tolerance", "calibrated", "expected"),
    [
        ("253.55", 253.56, "paper-data", None, False, "reproduced"),
        ("253.55", 253.561, "paper-data", None, False, "differs"),
        ("0.990", 0.992, "printed", None, False, "differs"),
        ("0.99", 0.992, "printed", None, False, "reproduced"),
        ("17310", 17312, "paper-data", None, False, "differs"),
        ("1.2e-5", 1.29e-5, "paper-data", None, False, "reproduced"),
        ("<0.001", 0.0009, "paper-data", None, False, "reproduced"),
        ("<0.001", 0.0011, "paper-data", None, False, "differs"),
        ("100", 104, "other-real-data", 5, False, "consistent"),
        ("100", 100, "simulated", None, False, "illustrated"),
        ("100", 900, "simulated", None, False, "illustrated"),
        ("100", 100, "simulated", None, True, "calibrated"),
        ("100", 110, "simulated", 5, True, "calibrated"),
    ],
)
def test_verdicts(printed, ours, evidence, tolerance, calibrated, expected):
    assert verdict(printed, ours, evidence, tolerance, calibrated) == expected


@pytest.mark.parametrize(
    ("printed", "ours", "tolerance", "expected"),
    [
        ("47.85", 47.85123, None, "47.851"),
        ("1018.77", 1187.456, 150, "1187"),
        ("0.0", -1e-14, None, "0.0"),
        ("80", 80, None, "80"),
    ],
)
def test_ours_keeps_the_digits_that_matter(printed, ours, tolerance, expected):
    assert rounded(printed, ours, tolerance) == expected


def test_noise_in_the_last_bit_cannot_flip_a_tie():
    assert len({display.number(np.nextafter(124.495, to), ".2f") for to in (0, 200)}) == 1


def test_a_changed_cell_is_the_one_that_differs(shown):
    paper = Paper("lightship")
    ours = paper.printed("Table 9")
    ours.iloc[0, 0] += 1
    paper.compare("Table 9", ours, evidence="paper-data", why="<b>made up</b>")
    verdicts = [row[-1] for row in shown[0][COMPARISON]["rows"]]
    assert verdicts == ["differs", "reproduced", "reproduced", "reproduced"]
    assert "&lt;b&gt;made up" in shown[0]["text/html"]


def test_simulated_results_say_so(shown):
    paper = Paper("lightship")
    paper.compare("Table 9", paper.printed("Table 9"), evidence="simulated")
    assert "Simulated data" in shown[0]["text/html"]
    assert "reproduced" not in shown[0]["text/html"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"evidence": "none"}, "evidence must be"),
        ({"evidence": "printed", "calibrated": True}, "calibrated needs"),
        ({"evidence": "printed", "tolerance": 5}, "say where a tolerance comes from"),
        ({"evidence": "printed", "ours": {"Unprinted": 1}}, "has no"),
    ],
)
def test_comparisons_that_break_the_rules_are_refused(options, message):
    paper = Paper("lightship")
    with pytest.raises(ValueError, match=message):
        paper.compare("Table 9", **{"ours": paper.printed("Table 9"), **options})


def test_a_users_text_stays_text_in_a_table(shown):
    ships = pd.DataFrame({"<i>": ["<script>"], "mmsi": [219000001], "t": [1234.5]}, ["<u>"])
    table(ships.rename_axis("<s>"), caption="<b>", formats=",.1f")
    html = shown[0]["text/html"]
    assert not any(tag in html for tag in ["<i>", "<script>", "<u>", "<s>", "<b>"])
    assert "219000001" in html
    assert "1,234.5" in html


def test_glue_refuses_unrounded_numbers():
    with pytest.raises(ValueError, match="format share"):
        glue(share=1 / 3)


def test_sliders_drop_no_curve():
    with pytest.raises(ValueError, match="at most 9 curves"):
        sliders(lambda x: dict.fromkeys("abcdefghij", x), {"x": ("x", [1])}, y_label="", caption="")


def test_sliders_refuse_a_grid_too_large_for_a_page():
    with pytest.raises(ValueError, match="10,000"):
        sliders(np.abs, {"x": ("x", np.arange(10_001))}, y_label="y", caption="")


def test_a_quoted_number_earns_no_verdict(shown):
    Paper("lightship").quote("Table 9", why="An input.")
    assert {row[-1] for row in shown[0][COMPARISON]["rows"]} == {""}
