"""Gathering the claims and comparisons of all notebooks into tables."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from shipcalc import datasets
from shipcalc._core.claims import listed
from shipcalc._core.records import CLAIM, COLUMNS, COMPARISON, ROW_COLUMNS, comparison, outputs
from shipcalc.publish._notebooks import page_name


def stored(root: Path) -> dict[str, Any]:
    """Read the executed notebooks under `root`, by the name of their page."""
    return {
        page_name(file, root): json.loads(file.read_bytes())
        for file in sorted(root.glob("notebooks/*/*.ipynb"))
    }


def _records(root: Path, pages: Mapping[str, Any], kind: str) -> list[dict[str, Any]]:
    """List the records of one kind. A user's copy of a published chapter adds no second one."""
    found = [
        {**record, "page": page}
        for page, notebook in pages.items()
        for output in outputs(notebook)
        if (record := output.get("data", {}).get(kind))
    ]
    published = datasets.published_notebooks(root)
    taken = {record["anchor"] for record in found if record["page"] in published}
    return [one for one in found if one["page"] in published or one["anchor"] not in taken]


def claims(root: Path, pages: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Gather the verdicts on claims, in the order of ``data/claims.csv``.

    They come from `pages`, or else from the notebooks stored under `root`.
    """
    columns = ["paper", "id", "evidence", "verdict", "found", "page", "anchor", "tests"]
    pages = stored(root) if pages is None else pages
    found = [{"tests": [], **record} for record in _records(root, pages, CLAIM)]
    tested = pd.DataFrame(found, columns=[*columns, "estimate", "low", "high"])
    known = listed(pd.read_csv(root / "data" / "claims.csv", dtype=str))
    return known.drop(columns="verdict").merge(tested, on=["paper", "id"])


def scoreboard(
    root: Path, pages: Mapping[str, Any] | None = None, *, with_quoted: bool = False
) -> pd.DataFrame:
    """Gather the comparisons, with the place of each, from the same notebooks as `claims`.

    Numbers that are only quoted earn no verdict, and have no row unless `with_quoted`.
    """
    pages = stored(root) if pages is None else pages
    rows = [
        {**record, **dict(zip([*ROW_COLUMNS, "row", "column"], [*row, *place], strict=True))}
        for record in map(comparison, _records(root, pages, COMPARISON))
        for row, place in zip(record["rows"], record["places"], strict=True)
        if row[-1] or with_quoted
    ]
    papers = list(pd.read_csv(root / "data" / "papers.csv")["paper"])
    rows.sort(key=lambda row: (papers.index(row["paper"]), _item_order(row["item"])))
    about = ["row", "column", "why", "caption", "reading", "shows"]
    return pd.DataFrame(rows, columns=[*COLUMNS, *about, "page", "anchor"])


def _item_order(item: str) -> tuple[int, int, str]:
    kind, _, number = item.partition(" ")
    kinds = ["Table", "Figure", "Equation", "Text"]
    return kinds.index(kind), int(number) if number.isdigit() else 1000, number
