"""The rule that gives a verdict on a printed number."""

import math
from decimal import Decimal

from shipcalc.book._display import number

# The verdict that each kind of evidence gives when the numbers agree.
AGREEMENT = {
    "paper-data": "reproduced",
    "printed": "reproduced",
    "other-real-data": "consistent",
    "simulated": "illustrated",
}


def check_evidence(evidence: str, *also: str) -> None:
    """Refuse evidence that is neither a kind that numbers can have nor among `also`."""
    if evidence not in (kinds := [*AGREEMENT, *also]):
        raise ValueError(f"evidence must be one of {', '.join(kinds)}, not {evidence!r}")


def last_digit(printed: str) -> int:
    """Return the power of ten of the last printed digit: -3 for 0.990."""
    return int(Decimal(printed.lstrip("<>")).as_tuple().exponent)


def verdict(
    printed: str, ours: float, evidence: str, tolerance: float | None, calibrated: bool
) -> str:
    """Judge `ours` against a printed number or bound."""
    if evidence == "simulated":
        return "calibrated" if calibrated else "illustrated"
    value = float(printed.lstrip("<>"))
    if printed[0] in "<>":
        agrees = ours < value if printed[0] == "<" else ours > value
    else:
        allowed = 10.0 ** last_digit(printed) if tolerance is None else tolerance
        agrees = abs(ours - value) <= allowed * (1 + 1e-9)
    return AGREEMENT[evidence] if agrees else "differs"


def rounded(printed: str, ours: float, tolerance: float | None) -> str:
    """Write `ours` with the digits that the verdict rests on, and no more."""
    # A count needs no digit beyond the printed ones.
    decimals = (abs(ours - round(ours)) > 1e-9) - last_digit(printed)
    # A number far from the printed one, or with a wide spread, has no use for fine digits.
    slack = max(tolerance or 0, abs(ours - float(printed.lstrip("<>"))) / 10)
    if slack > 0 and math.isfinite(slack) and printed[0] not in "<>":
        decimals = min(decimals, 1 - math.floor(math.log10(slack)))
    return number(ours, f".{max(decimals, 0)}f").replace("\N{MINUS SIGN}", "-")
