"""The one rule that turns a test of a claim into its verdict, and the box that shows it."""

import math
from collections.abc import Collection, Mapping
from html import escape
from typing import Any, TypeAlias

import numpy as np

from shipcalc import datasets
from shipcalc._core import claims, records
from shipcalc.book import _display
from shipcalc.book._estimates import Estimate
from shipcalc.book._verdicts import check_evidence

Tests: TypeAlias = Estimate | Mapping[str, Estimate]
FEWEST_SHIPS = 20  # with fewer, a resampled interval is too narrow to trust
TOO_CLOSE = "too close to call"


def judge(low: float, high: float, need_low: float, need_high: float) -> str:
    """Judge an interval against the range in which a claim is true. An open end is NaN."""
    if high < need_low or low > need_high:
        return "fails"
    if low <= need_low or high >= need_high:
        return TOO_CLOSE
    return "holds"


def overall(verdicts: Collection[str]) -> str:
    """Join the verdicts under several named conditions into one."""
    if len(set(verdicts)) <= 1:
        return next(iter(verdicts), "untested")
    return "holds in part" if "holds" in verdicts else TOO_CLOSE


def can_decide(evidence: str, scope: str, estimate: Estimate) -> bool:
    """Say whether an estimate from this evidence is a test of a claim with this scope."""
    if evidence in ("simulated", "none") or (evidence, scope) == ("other-real-data", "own"):
        return False
    return estimate.ships is None or estimate.ships >= FEWEST_SHIPS


def given_verdict(evidence: str, holds: bool | None, in_part: bool) -> str:
    """Word the outcome of a test that a notebook judged for itself. None means untested."""
    if holds is None and not in_part:
        return "untested"
    if evidence in ("simulated", "none"):
        raise ValueError(f"evidence {evidence!r} decides no claim: leave out holds and in_part")
    if not all(isinstance(outcome, bool | np.bool_) for outcome in (holds, in_part)):
        raise ValueError(f"holds and in_part must be True or False, not {holds!r}, {in_part!r}")
    return "holds" if holds else "holds in part" if in_part else "fails"


def show(
    paper: str,
    name: str,
    evidence: str,
    found: str,
    test: Tests | None,
    also: Mapping[str, Estimate] | None,
    outcome: tuple[bool | None, bool],
) -> None:
    """Judge a claim, show it and record it: see `Paper.claim`."""
    claim = _listed(paper, name)
    check_evidence(evidence, "none")
    if not found.strip():
        raise ValueError("found must say what was found")
    conditions = {"": test} if isinstance(test, Estimate) else {} if test is None else test
    if not isinstance(conditions, Mapping) or not all(
        isinstance(one, Estimate) for one in [*conditions.values(), *(also or {}).values()]
    ):
        raise ValueError("a test must be an Estimate, or a dict of them by name")
    tests = [
        _stored(label, estimate, claim, decides=can_decide(evidence, claim["scope"], estimate))
        for label, estimate in conditions.items()
    ]
    tests += [_stored(label, one, claim, decides=False) for label, one in (also or {}).items()]
    if outcome == (None, False):
        verdict = overall([one["verdict"] for one in tests if one["decides"]])
    elif conditions:
        raise ValueError("give either test, or holds and in_part")
    else:
        verdict = given_verdict(evidence, *outcome)
    anchor = f"claim-{paper}-{name}"
    says = "The paper says, as a main claim" if claim["main"] else "The paper says"
    html = (
        f'<div id="{anchor}" class="sc-claim sc-edge-{verdict.replace(" ", "-")}">'
        f"<p><strong>{says}:</strong> {escape(claim['claim'])}</p>"
        f"<p><strong>Verdict:</strong> {records.badge(verdict)}. {escape(found)}</p>"
        f"{claims.tests_html(claim, tests)}"
        f"{claims.note_html(claim, evidence, has_test=bool(tests))}</div>"
    )
    record: dict[str, Any] = {"paper": paper, "id": name, "evidence": evidence, "verdict": verdict}
    record |= {"found": found, "anchor": anchor, "tests": tests}
    record |= _deciding(tests, verdict, claim)
    text = f"{claim['claim']}\nVerdict: {verdict}. {found}"
    _display.show(html, text, {records.CLAIM: record})


def _listed(paper: str, name: str) -> dict[str, Any]:
    listed = claims.listed(datasets.table("claims.csv"))
    listed = listed[listed["paper"] == paper].set_index("id")
    if name not in listed.index:
        raise ValueError(f"the {paper} paper has no claim {name!r}, only {', '.join(listed.index)}")
    return {column: listed.at[name, column] for column in listed.columns}


def _stored(name: str, found: Estimate, claim: Mapping[str, Any], decides: bool) -> dict[str, Any]:
    """A test as it is recorded. It is judged on the stored digits, so that anyone can check it."""
    if math.isnan(claim["need_low"]) and math.isnan(claim["need_high"]):
        raise ValueError("data/claims.csv gives this claim no range: fill in need_low or need_high")
    estimate, low, high = (float(f"{x:.5g}") for x in (found.value, found.low, found.high))
    return {
        "name": name,
        "estimate": estimate,
        "low": low,
        "high": high,
        "text": [_display.number(x, found.spec) for x in (found.value, found.low, found.high)],
        "ships": found.ships,
        "is_rounding": found.is_rounding,
        "decides": decides,
        "verdict": judge(low, high, claim["need_low"], claim["need_high"]),
    }


def _deciding(
    tests: list[dict[str, Any]], verdict: str, claim: Mapping[str, Any]
) -> dict[str, float]:
    """The numbers of the test that decided: the least favourable of those with the verdict."""

    def room(test: Mapping[str, Any]) -> float:
        return float(np.fmin(test["low"] - claim["need_low"], claim["need_high"] - test["high"]))

    deciding = [test for test in tests if test["decides"]]
    if not deciding:
        return {}
    worst = min([test for test in deciding if test["verdict"] == verdict] or deciding, key=room)
    return {key: worst[key] for key in ("estimate", "low", "high")}
