"""A result that is not the published one says so, and computed sentences follow the result."""

import re

import pandas as pd
import pytest

from shipcalc._core import records
from shipcalc.book import _changes, _display, glue, table
from shipcalc.datasets import SOURCES
from shipcalc.publish import _notebooks as notebooks


@pytest.fixture
def shown(monkeypatch):
    """Every output, as a notebook would store it."""
    outputs = []

    def display(data, raw, metadata=None):
        outputs.append({"data": data, "metadata": metadata or {}})

    for module in (_changes, _display):
        monkeypatch.setattr(module, "display", display)
    return outputs


def notes(outputs):
    return [output["data"]["text/plain"] for output in outputs if records.is_change_note(output)]


def test_the_lightship_chapter_with_another_tree_method(shown):
    chapter = notebooks.read(SOURCES / "notebooks/lightship/replication.md")
    names = {}
    for cell in notebooks.code_cells(chapter):
        exec(cell.source.replace('tree_method="exact"', 'tree_method="hist"'), names)
        if 'paper.printed("Table 10")' in cell.source:
            break
    claims = [output["data"].get(records.CLAIM) for output in shown]
    found = {claim["id"]: claim["found"] for claim in claims if claim}
    # 2,590 t against 1,344 t.
    assert "typical error is 93% larger than the regression's" in found["xgboost-advantage"]
    said = " ".join(notes(shown))
    assert "verdict: the text was written for “holds”, and this run gave “holds in part”" in said
    assert "XGBoost, RMSE (t): the text was written for 1,261, and this run gave 2,590." in said
    assert "loo_exact: the text was written for 1,261, and this run gave 2,590." in said
    assert "Regression, RMSE" not in said
    assert (
        "Handy, On unseen ships, XGBoost: the text was written for 756, and this run gave 714"
        in said
    )
    assert "“6% smaller than”, and this run gave “93% larger than”" in said


def test_a_students_own_numbers_and_tables_get_no_note(shown):
    glue(loo_exact="99%")  # one of the many names of a chapter's cell
    table(pd.DataFrame({"R²": [0.5]}, ["XGBoost"]), caption="My own scores.")
    assert len(shown) == 2 and notes(shown) == []


@pytest.mark.parametrize("source", notebooks.sources(SOURCES), ids=lambda file: file.stem)
def test_a_change_in_any_number_of_the_prose_would_be_noted(shown, source):
    for cell in notebooks.code_cells(notebooks.read(source.with_suffix(".ipynb"))):
        assert len(re.findall(r"\bglue\(", cell.source)) <= 1, "call glue once in a cell"
        if numbers := records.glued({"cells": [cell]}):
            shown.clear()
            glue(**numbers)
            assert notes(shown) == []
            glue(**numbers | {min(numbers): "another"})
            assert len(notes(shown)) == 1
