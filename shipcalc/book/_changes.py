"""One quiet line under a result that is not the published one, which the text was written for.

A kernel is not told which notebook it runs. So a result is looked up among all the published
ones by what it is, which works in a hand-out and on Colab too.
"""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from difflib import SequenceMatcher
from functools import cache
from html import escape
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from IPython.display import display

from shipcalc import datasets
from shipcalc._core import records

Shown = dict[str, str]  # what a result shows, by label
CHANGES_NAMED = 3
WORDS_QUOTED_WHOLE = 5


def note_if_changed(data: Mapping[str, Any]) -> None:
    """Say if an output's claim, comparison or table differs from the published one."""
    if result := _result(data):
        name, ours = result
        published = [shown for other, shown in _published(datasets.book_root()) if other == name]
        has_reason = "<strong>Why:" in data["text/html"]
        _note(ours, published, " The reason above is for the published results." * has_reason)


def note_if_numbers_changed(numbers: Shown) -> None:
    """Say if the numbers for the prose differ from the published ones."""
    # Chapters reuse a name such as "ships", so a call is known by having mostly the same names.
    alike = [
        {name: shown[name] for name in shown if name in numbers}
        for kind, shown in _published(datasets.book_root())
        if kind == "glue" and len(shown.keys() & numbers) > len(shown.keys() | numbers) / 2
    ]
    _note(numbers, alike)


def published_numbers() -> Shown:
    """Return the numbers that the published notebooks name. A reused name keeps only one."""
    calls = (shown for kind, shown in _published(datasets.book_root()) if kind == "glue")
    return {name: text for shown in calls for name, text in shown.items()}


def _note(ours: Shown, candidates: list[Shown], ending: str = "") -> None:
    changes = min((_changes(then, ours) for then in candidates), key=len, default=[])
    if changes:
        text = "Not as published. " + " ".join(changes[:CHANGES_NAMED])
        if more := len(changes[CHANGES_NAMED:]):
            text += f" {more} more differ{'s' * (more == 1)}."
        text += ending
        html = f'<p class="sc-note"><small><em>{escape(text)}</em></small></p>'
        bundle = {"text/html": html, "text/plain": text}
        display(bundle, raw=True, metadata={records.CHANGE_NOTE: True})


def _changes(then: Shown, ours: Shown) -> list[str]:
    return [
        "{}: the text was written for {}, and this run gave {}.".format(
            label, *_what_differs(value, ours.get(label, "none"))
        )
        for label, value in then.items()
        if ours.get(label) != value
    ]


def _what_differs(then: str, ours: str) -> tuple[str, str]:
    """Return two numbers or verdicts as they are, and of two sentences the words that differ."""
    old, new = then.split(), ours.split()
    if min(len(old), len(new)) <= WORDS_QUOTED_WHOLE:
        return then, ours
    edits = [edit for edit in SequenceMatcher(None, old, new).get_opcodes() if edit[0] != "equal"]
    # The word after each says what was counted: "2 of", "1,261 t".
    old_words = " … ".join(" ".join(old[start : stop + 1]) for _, start, stop, _, _ in edits)
    new_words = " … ".join(" ".join(new[start : stop + 1]) for _, _, _, start, stop in edits)
    return f"“{old_words}”", f"“{new_words}”"


@cache
def _published(root: Path) -> list[tuple[str, Shown]]:
    """Every result of the published notebooks, under the name that it is known by."""
    results = []
    for file in datasets.published_notebooks(root).values():
        for cell in json.loads(file.read_bytes())["cells"]:
            if numbers := records.glued({"cells": [cell]}):
                results.append(("glue", numbers))
            bundles = (output.get("data", {}) for output in cell.get("outputs", []))
            results += filter(None, map(_result, bundles))
    return results


def _result(data: Mapping[str, Any]) -> tuple[str, Shown] | None:
    """Return the name of the result in an output, and what it shows."""
    if claim := data.get(records.CLAIM):
        shown = {"The verdict": f"“{claim['verdict']}”", "The finding": claim["found"]}
        for test in claim.get("tests", []):
            shown[test["name"] or "The estimate"] = "{} [{}, {}]".format(*test["text"])
        return claim["anchor"], shown
    if comparison := data.get(records.COMPARISON):
        rows = [row for row in comparison["rows"] if row[2]]
        shown = {name: f"{records.readable(ours)} ({verdict})" for name, _, ours, verdict in rows}
        return comparison["anchor"], shown
    caption, opening, rest = "".join(data.get("text/html", "")).partition("<table")
    # A caption may quote results, so it names its table without them.
    with suppress(ElementTree.ParseError):
        table = ElementTree.fromstring(opening + rest.removesuffix("</div>"))
        return re.sub(r"[-\N{MINUS SIGN}+\d.,]", "", caption), _cells(table)
    return None


def _cells(table: ElementTree.Element) -> Shown:
    """Return the cells of an HTML table, each labelled by its row and column."""

    def texts(row: ElementTree.Element, tag: str) -> list[str]:
        cells = ((cell, int(cell.get("colspan", 1))) for cell in row.iter(tag))
        return ["".join(cell.itertext()) for cell, columns in cells for _ in range(columns)]

    headers = [texts(row, "th") for row in table.iterfind("thead/tr")]
    shown: Shown = {}
    for number, row in enumerate(table.iterfind("tbody/tr"), start=1):
        name, values = texts(row, "th") or [f"Row {number}"], texts(row, "td")
        for from_right, value in enumerate(values, start=-len(values)):
            label = ", ".join(filter(None, [*name, *(header[from_right] for header in headers)]))
            shown[f"{label} (row {number})" if label in shown else label] = value
    return shown
