"""The records that `book` leaves in a notebook's outputs, and that `publish` reads.

Users' notebooks hold these, so a record of any release must stay readable.
"""

import re
from ast import literal_eval
from collections.abc import Iterator, Mapping
from typing import Any

COMPARISON = "application/vnd.shipcalc.comparison+json"
CLAIM = "application/vnd.shipcalc.claim+json"
CHANGE_NOTE = "shipcalc_change_note"  # a key in the metadata of the output that is one
BELONGS_TO = "shipcalc_belongs_to"  # in the metadata of a redrawn figure or table
GLUE_PREFIX = "application/papermill.record/"
COLUMNS = ["paper", "item", "quantity", "printed", "ours", "evidence", "verdict"]
ROW_COLUMNS = ["quantity", "printed", "ours", "verdict"]  # of each row in a comparison's record
COMPARISON_DEFAULTS = {"why": "", "caption": "", "reading": "", "shows": "numbers"}
CLAIM_COLUMNS = [
    *("paper", "claim", "evidence", "verdict", "found", "id", "main"),
    *("estimate", "low", "high", "need_low", "need_high"),
]
EVIDENCE = {
    "paper-data": "the paper's own data",
    "printed": "other printed numbers",
    "other-real-data": "the method on other real data",
    "simulated": "simulated data, which can neither confirm nor refute a paper",
    "none": "none",
}
SIMULATED = '<strong class="sc-simulated">Simulated data.</strong> '
MARKS = {
    "reproduced": "✓",
    "consistent": "≈",
    "differs": "≠",
    "illustrated": "◇",
    "calibrated": "○",
    "out-of-reach": "–",
    "redrawn": "✎",
}
CLAIM_MARKS = {
    "holds": "✓",
    "holds in part": "◐",
    "too close to call": "↔",
    "fails": "✗",
    "untested": "?",
}


def badge(verdict: str) -> str:
    """Return a verdict as HTML, with a mark so that colour is not needed to tell it."""
    mark = (MARKS | CLAIM_MARKS)[verdict]
    return f'<span class="sc-verdict sc-{verdict.replace(" ", "-")}">{mark} {verdict}</span>'


def comparison(record: Mapping[str, Any]) -> dict[str, Any]:
    """Return a comparison's record with every field, whichever release stored it.

    `places` gives the row and column of each of its `rows`. `shows` says whether it holds
    numbers, or stands for the figure or table whose metadata name its anchor under `BELONGS_TO`.
    """
    # An older record has only the quantity, which joins the two. It is kept whole, as the row.
    places = [[quantity, ""] for quantity, *_ in record["rows"]]
    return {**COMPARISON_DEFAULTS, "places": places, **record}


def readable(number: str) -> str:
    """Give a number written as text a true minus sign and thousands separators."""
    grouped = re.sub(r"(?<![.\d])\d{4,}", lambda digits: f"{int(digits[0]):,}", number)
    return grouped.replace("-", "\N{MINUS SIGN}")


def outputs(notebook: Mapping[str, Any]) -> Iterator[Any]:
    """Yield every output of a notebook."""
    for cell in notebook["cells"]:
        yield from cell.get("outputs", [])


def is_change_note(output: Mapping[str, Any]) -> bool:
    """Say whether an output is the line that tells of a result other than the published one."""
    return CHANGE_NOTE in output.get("metadata", {})


def shown_html(output: Mapping[str, Any]) -> str:
    """Return the HTML of an output, which a file may store line by line."""
    return "".join(output.get("data", {}).get("text/html", ""))


def has_changed(notebook: Mapping[str, Any]) -> bool:
    """Say whether any result of a notebook is other than the published one."""
    return any(map(is_change_note, outputs(notebook)))


def glued(notebook: Mapping[str, Any]) -> dict[str, str]:
    """Return the numbers that a notebook names for the prose."""
    return {
        output["metadata"]["scrapbook"]["name"]: literal_eval(
            "".join(output["data"][GLUE_PREFIX + "text/plain"])
        )
        for output in outputs(notebook)
        if "scrapbook" in output.get("metadata", {})
    }
