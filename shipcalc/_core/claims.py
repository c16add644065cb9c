"""A claim's test as it is stored in a notebook's outputs, and as a reader sees it."""

import base64
import math
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import pandas as pd

from shipcalc._core.records import EVIDENCE, badge, readable

LISTED_COLUMNS = [
    *("paper", "id", "main", "claim", "where", "scope", "measure", "unit"),
    *("need_low", "need_high", "ends", "refuted_if", "needs", "verdict"),
]
SCOPES = {"own": "the paper's own ships", "general": "ships in general"}
# Where the ends of a claim's range come from. The claims page explains ours.
ENDS = {
    "paper": "The limit comes from the paper.",
    "direction": "The paper gives a direction and no size, so the range ends at no difference.",
    "tenth": "The paper gives no limit, so we use a tenth, as for the other papers.",
    "quarter": "The paper gives no limit, so we use a quarter, as for the other papers.",
    "half": "The paper gives no limit, so we use a half, as for the other papers.",
}
_WIDTH, _MARGIN = 360, 24  # of a picture, in pixels


def listed(table: pd.DataFrame) -> pd.DataFrame:
    """Return ``data/claims.csv`` with every column, also from a release that had fewer."""
    table = table.reindex(columns=LISTED_COLUMNS)
    ends = table[["need_low", "need_high"]].apply(pd.to_numeric)
    text = table.astype(object).fillna("").astype(str)
    return text.assign(**ends.astype(float), main=text["main"] == "yes")


def range_in_words(claim: Mapping[str, Any]) -> str:
    """Say in which range of its measure a claim would be true."""
    low, high = (_with_unit(f"{claim[end]:g}", claim["unit"]) for end in ("need_low", "need_high"))
    if math.isnan(claim["need_high"]):
        return f"above {low}"
    return f"below {high}" if math.isnan(claim["need_low"]) else f"between {low} and {high}"


def _with_unit(number: str, unit: str) -> str:
    return readable(number) + (unit if unit in ("", "%") else f" {unit}")


def _found_in_words(test: Mapping[str, Any], unit: str) -> str:
    """Say what a test found: its estimate and interval."""
    estimate, low, high = test["text"]
    interval = "rounding allows" if test["is_rounding"] else "95% interval"
    ships = f", from {test['ships']:,} independent ships" if test["ships"] else ""
    return f"{_with_unit(estimate, unit)} ({interval} {low} to {high}{ships})"


def tests_html(claim: Mapping[str, Any], tests: Sequence[Mapping[str, Any]]) -> str:
    """Draw each test's interval against the range in which the claim would be true."""
    if not tests:
        return ""
    ends = [claim[end] for end in ("need_low", "need_high") if not math.isnan(claim[end])]
    numbers = [*ends, *(test[key] for test in tests for key in ("estimate", "low", "high"))]
    room = (max(numbers) - min(numbers)) / 8 or 1
    scale = (min(numbers) - room, max(numbers) + room)
    html = (
        f'<p class="sc-measure"><strong>The test:</strong> {escape(claim["measure"].rstrip("."))}. '
        f"The claim needs this to be {escape(range_in_words(claim))}, which is shaded.</p>"
    )
    for test in tests:
        found = _found_in_words(test, claim["unit"])
        label = f"{test['name']}: {found}" if test["name"] else f"We found {found}"
        outcome = f": {badge(test['verdict'])}" if len(tests) > 1 and test["decides"] else ""
        aside = "" if test["decides"] else ". This does not decide the verdict"
        picture = base64.b64encode(_picture(claim, test, scale).encode()).decode()
        alt = f"{found}, against the range {range_in_words(claim)}"
        html += (
            f'<p class="sc-test"><small>{escape(label)}{outcome}{aside}.</small><br>'
            f'<img width="{_WIDTH}" alt="{escape(alt)}" src="data:image/svg+xml;base64,{picture}">'
            "</p>"
        )
    return html


def _picture(claim: Mapping[str, Any], test: Mapping[str, Any], scale: tuple[float, float]) -> str:
    """One interval over the claim's range, as SVG. Jupyter strips SVG unless it is an image."""

    def x(value: float) -> float:
        share = (value - scale[0]) / (scale[1] - scale[0])
        return round(_MARGIN + share * (_WIDTH - 2 * _MARGIN), 1)

    low, high = claim["need_low"], claim["need_high"]
    left, right = 0 if math.isnan(low) else x(low), _WIDTH if math.isnan(high) else x(high)
    shapes = f'<rect x="{left}" width="{right - left:.1f}" height="20" fill="#b5e6d6"/>'
    shapes += f'<path d="M0 20H{_WIDTH}" stroke="#999"/>'
    is_narrow = right - left < 50  # the two labels then stand outside the range
    for end, side in ((low, "end"), (high, "start")):
        if not math.isnan(end):
            anchor = side if is_narrow and not math.isnan(low + high) else "middle"
            shapes += (
                f'<path d="M{x(end)} 0V24" stroke="#00694d"/><text x="{x(end)}" y="35" '
                f'text-anchor="{anchor}">{escape(_with_unit(f"{end:g}", claim["unit"]))}</text>'
            )
    colour = "#000" if test["decides"] else "#777"
    shapes += (
        f'<path d="M{x(test["low"])} 5v10m0-5H{x(test["high"])}m0-5v10" stroke="{colour}" '
        f'stroke-width="2"/><circle cx="{x(test["estimate"])}" cy="10" r="4" fill="{colour}"/>'
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} 39" font-size="12" '
        f'font-family="sans-serif"><rect width="{_WIDTH}" height="39" fill="#fff"/>{shapes}</svg>'
    )


def note_html(claim: Mapping[str, Any], evidence: str, *, has_test: bool) -> str:
    """Return the small print under a claim."""
    scope = f"It is a claim about {SCOPES[claim['scope']]}. " if claim["scope"] else ""
    ends = f"{ENDS[claim['ends']]} " if claim["ends"] and has_test else ""
    return (
        f'<p class="sc-note">Where: {escape(claim["where"])}. {scope}What would refute it: '
        f"{escape(claim['refuted_if'].rstrip('.'))}. {ends}Evidence: {EVIDENCE[evidence]}.</p>"
    )
