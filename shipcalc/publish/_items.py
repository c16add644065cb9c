"""A paper's tables and figures, each with all that the notebooks made of it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from html import unescape
from pathlib import Path
from typing import Any

import pandas as pd

from shipcalc._core.records import BELONGS_TO, EVIDENCE, outputs, shown_html
from shipcalc.publish._gathering import scoreboard

ITEM_COLUMNS = ["paper", "item", "title", "about", "outcome", "shape", "drawn_from"]


@dataclass(frozen=True)
class Attempt:
    """What one notebook did with some of an item's printed numbers, on one kind of evidence."""

    evidence: str
    reading: str
    address: str  # of its output, from the root of the site
    captions: list[str]
    reasons: list[str]  # why numbers differ, are out of reach or are only quoted
    tolerances: list[str]
    results: dict[str, tuple[str, str]]  # our number and the verdict, by quantity


@dataclass(frozen=True)
class Redrawing:
    """Our own version of a figure, or of a table that has no numbers to compare."""

    evidence: str
    address: str
    caption: str
    outputs: list[Any]


@dataclass(frozen=True)
class Item:
    """A row of ``data/items.csv``, with its printed numbers and our results."""

    paper: str
    name: str
    title: str
    about: str
    outcome: str
    shape: str
    drawn_from: str
    printed: pd.DataFrame
    attempts: list[Attempt]
    redrawings: list[Redrawing]

    @property
    def anchor(self) -> str:
        """The item's place on its page."""
        return anchor(self.name)

    @property
    def verdicts(self) -> list[str]:
        """The verdict on every number that has one, and on every redrawing."""
        judged = (verdict for one in self.attempts for _, verdict in one.results.values())
        return [*filter(None, judged), *["redrawn"] * len(self.redrawings)]


def anchor(item: str) -> str:
    """Return the place of an item on its paper's page: ``table-3`` for "Table 3"."""
    return re.sub(r"\W+", "-", item.lower())


def _read(file: Path, columns: list[str]) -> pd.DataFrame:
    """Read a table as text. A file or column that a book lacks counts as empty."""
    found = pd.read_csv(file, dtype=str, keep_default_na=False) if file.exists() else pd.DataFrame()
    return found.reindex(columns=columns, fill_value="").astype(str)


def printed_numbers(root: Path, paper: str) -> pd.DataFrame:
    """Return a paper's printed numbers, each with the name that the scoreboard gives it."""
    cells = _read(root / "data" / "printed" / f"{paper}.csv", ["item", "row", "column", "printed"])
    names = cells["row"].where(cells["column"] == "", cells["row"] + ": " + cells["column"])
    return cells.assign(quantity=names)


def results(root: Path, pages: Mapping[str, Any], paper: str) -> pd.DataFrame:
    """Return a paper's rows of the scoreboard, quoted numbers too, with the address of each."""
    board = scoreboard(root, pages, with_quoted=True).astype(str)
    board = board[board["paper"] == paper]
    return board.assign(address=board["page"] + ".html#" + board["anchor"])


def items(root: Path, pages: Mapping[str, Any], paper: str) -> list[Item]:
    """Gather a paper's items in the order of ``data/items.csv``, from the notebooks in `pages`."""
    listed = _read(root / "data" / "items.csv", ITEM_COLUMNS)
    printed, board = printed_numbers(root, paper), results(root, pages, paper)
    gathered = []
    for _, row in listed[listed["paper"] == paper].iterrows():
        ours = board[board["item"] == row["item"]]
        is_redrawn = ours["verdict"] == "redrawn"
        item = Item(
            paper=paper,
            name=row["item"],
            title=row["title"],
            about=row["about"],
            outcome=row["outcome"],
            shape=row["shape"],
            drawn_from=row["drawn_from"],
            printed=printed[printed["item"] == row["item"]],
            attempts=_attempts(ours[~is_redrawn], pages),
            redrawings=[_redrawing(one, pages) for _, one in ours[is_redrawn].iterrows()],
        )
        gathered.append(item)
    return gathered


def _attempts(board: pd.DataFrame, pages: Mapping[str, Any]) -> list[Attempt]:
    """Join comparisons that a notebook only split to fit its page. The best evidence leads."""
    kinds = [board["page"], board["evidence"], board["reading"], board["verdict"] == ""]
    found = [_attempt(rows, pages) for _, rows in board.groupby(kinds, sort=False)]
    return sorted(found, key=lambda attempt: list(EVIDENCE).index(attempt.evidence))


def split_reading(rows: pd.DataFrame) -> pd.DataFrame:
    """Cut each "quantity [reading]" in two. Old records do not give the reading apart."""
    return rows["quantity"].str.extract(r"^(.*?)(?: \[([^][]*)\])?$").fillna("")


def _attempt(rows: pd.DataFrame, pages: Mapping[str, Any]) -> Attempt:
    first = rows.iloc[0]
    names = split_reading(rows)
    unmatched = rows[rows["verdict"].isin(["differs", "out-of-reach", ""])]
    tolerances = (_tolerance(pages[first["page"]], anchor) for anchor in rows["anchor"].unique())
    return Attempt(
        evidence=first["evidence"],
        reading=names[1].iloc[0],
        address=first["address"],
        captions=list(filter(None, rows["caption"].unique())),
        reasons=list(filter(None, unmatched["why"].unique())),
        tolerances=list(filter(None, dict.fromkeys(tolerances))),
        results=dict(zip(names[0], zip(rows["ours"], rows["verdict"], strict=True), strict=True)),
    )


def _tolerance(notebook: Mapping[str, Any], anchor: str) -> str:
    """Read what counted as agreement from the note under a comparison. Its record lacks that."""
    for html in map(shown_html, outputs(notebook)):
        rule = re.search(r"Tolerance: ([^<]*)\. <span", html)
        if rule and html.startswith(f'<div id="{anchor}">'):
            return unescape(rule[1])
    return ""


def _redrawing(row: pd.Series, pages: Mapping[str, Any]) -> Redrawing:
    owned = [
        output
        for output in outputs(pages[row["page"]])
        if output.get("metadata", {}).get(BELONGS_TO) == row["anchor"]
    ]
    return Redrawing(row["evidence"], row["address"], row["caption"], owned)
