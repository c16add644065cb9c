"""What the notebooks leave in their outputs for the build, and how to get it back."""

import json
import re
from ast import literal_eval
from collections.abc import Iterator, Mapping
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

COMPARISON = "application/vnd.shipcalc.comparison+json"
CLAIM = "application/vnd.shipcalc.claim+json"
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


def stored(root: Path) -> dict[str, Any]:
    """Read the executed notebooks under `root`, by the name of their page."""
    return {
        file.relative_to(root).with_suffix("").as_posix(): json.loads(file.read_bytes())
        for file in sorted(root.glob("notebooks/*/*.ipynb"))
    }


def glued(notebook: Mapping[str, Any]) -> dict[str, str]:
    """Return the numbers that a notebook names for the prose."""
    return {
        output["metadata"]["scrapbook"]["name"]: literal_eval(
            "".join(output["data"][GLUE_PREFIX + "text/plain"])
        )
        for output in outputs(notebook)
        if "scrapbook" in output.get("metadata", {})
    }


def _records(pages: Mapping[str, Any], kind: str) -> Iterator[dict[str, Any]]:
    for page, notebook in pages.items():
        for output in outputs(notebook):
            if record := output.get("data", {}).get(kind):
                yield {**record, "page": page}


def claims(root: Path, pages: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Gather the verdicts on claims, in the order of ``data/claims.csv``.

    They come from `pages`, or else from the notebooks stored under `root`.
    """
    columns = ["paper", "id", "evidence", "verdict", "found", "page", "anchor"]
    tested = pd.DataFrame(_records(pages or stored(root), CLAIM), columns=columns, dtype=str)
    listed = pd.read_csv(root / "data" / "claims.csv", dtype=str, keep_default_na=False)
    return listed.drop(columns="verdict").merge(tested, on=["paper", "id"])


def scoreboard(
    root: Path, pages: Mapping[str, Any] | None = None, *, with_quoted: bool = False
) -> pd.DataFrame:
    """Gather the comparisons, with the place of each, from the same notebooks as `claims`.

    Numbers that are only quoted earn no verdict, and have no row unless `with_quoted`.
    """
    rows = [
        {**record, **dict(zip(ROW_COLUMNS, row, strict=True))}
        for record in _records(pages or stored(root), COMPARISON)
        for row in record["rows"]
        if row[-1] or with_quoted
    ]
    papers = list(pd.read_csv(root / "data" / "papers.csv")["paper"])
    rows.sort(key=lambda row: (papers.index(row["paper"]), _item_order(row["item"])))
    return pd.DataFrame(rows, columns=[*COLUMNS, "why", "page", "anchor"])


def _item_order(item: str) -> tuple[int, int, str]:
    kind, _, number = item.partition(" ")
    kinds = ["Table", "Figure", "Equation", "Text"]
    return kinds.index(kind), int(number) if number.isdigit() else 1000, number
