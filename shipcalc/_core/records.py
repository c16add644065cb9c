"""The records that `book` leaves in a notebook's outputs, and that `publish` reads.

Users' notebooks hold these, so a record of any release must stay readable.
"""

import re
from ast import literal_eval
from collections.abc import Iterator, Mapping
from html import escape
from typing import Any

COMPARISON = "application/vnd.shipcalc.comparison+json"
CLAIM = "application/vnd.shipcalc.claim+json"
CHANGE_NOTE = "shipcalc_change_note"  # a key in the metadata of the output that is one
GLUE_PREFIX = "application/papermill.record/"
COLUMNS = ["paper", "item", "quantity", "printed", "ours", "evidence", "verdict"]
ROW_COLUMNS = ["quantity", "printed", "ours", "verdict"]  # of each row in a comparison's record
CLAIM_COLUMNS = ["paper", "claim", "evidence", "verdict", "found"]
EVIDENCE = {
    "paper-data": "the paper's own data",
    "printed": "other printed numbers",
    "other-real-data": "the method on other real data",
    "simulated": "simulated data, which can neither confirm nor refute a paper",
    "none": "none",
}
MARKS = {
    "reproduced": "✓",
    "consistent": "≈",
    "differs": "≠",
    "illustrated": "◇",
    "calibrated": "○",
    "out-of-reach": "–",
    "redrawn": "✎",
}
CLAIM_MARKS = {"holds": "✓", "holds in part": "◐", "fails": "✗", "untested": "?"}


def badge(verdict: str) -> str:
    """Return a verdict as HTML, with a mark so that colour is not needed to tell it."""
    mark = (MARKS | CLAIM_MARKS)[verdict]
    return f'<span class="sc-verdict sc-{verdict.replace(" ", "-")}">{mark} {verdict}</span>'


def claim_note(where: str, refuted_if: str, evidence: str) -> str:
    """Return the small print under a claim, as HTML."""
    return (
        f'<p class="sc-note">Where: {escape(where)}. What would refute it: '
        f"{escape(refuted_if.rstrip('.'))}. Evidence: {EVIDENCE[evidence]}.</p>"
    )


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
