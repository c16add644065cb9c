"""Tables and pictures as links that save a file.

A link carries its file within it, because under ``file://`` a browser opens a linked file and
does not save it.
"""

import base64
import re
from decimal import Decimal
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from bs4 import BeautifulSoup, Tag

from shipcalc._io.writing import write_csv
from shipcalc.publish._items import Item
from shipcalc.publish._shapes import Grid

_NUMBER = re.compile(r"[-+]?(0|[1-9]\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?(e[-+]?\d+)?")


def link(name: str, media_type: str, encoded: str, text: str) -> str:
    """Return a link that saves `encoded`, which is base64, under `name`."""
    address = escape(f"data:{media_type};base64,{encoded}")
    return f'<a class="sc-download" download="{escape(name)}" href="{address}">{text}</a>'


def csv_link(name: str, table: pd.DataFrame) -> str:
    """Return a link that saves a table of text as CSV, with its numbers as numbers."""
    with TemporaryDirectory() as folder:
        file = Path(folder, "table.csv")
        write_csv(table.astype(object).map(_for_a_spreadsheet), file)
        encoded = base64.b64encode(file.read_bytes()).decode()
    return link(f"{name}.csv", "text/csv", encoded, "Download the table (CSV)")


def _for_a_spreadsheet(text: str) -> Decimal | str:
    """A Decimal keeps the printed digits, and is not guarded as text that starts with a minus."""
    plain = text.replace("\N{MINUS SIGN}", "-")
    return Decimal(plain.replace(",", "")) if _NUMBER.fullmatch(plain) else text


def compared_table(item: Item, grid: Grid) -> pd.DataFrame:
    """Keep the paper's rows and columns, with a line for each attempt at a row."""
    printed = dict(zip(item.printed["quantity"], item.printed["printed"], strict=True))
    lines = []
    for row in grid.rows:
        quantities = [grid.quantities.get((row, column), "") for column in grid.columns]
        tried = [
            (attempt.evidence, attempt.reading, attempt.results)
            for attempt in item.attempts
            if attempt.results.keys() & quantities
        ]
        for evidence, reading, results in tried or [("none", "", {})]:
            line = [": ".join(filter(None, row)), evidence, reading]
            for quantity in quantities:
                line += [printed.get(quantity, ""), *results.get(quantity, ("", ""))]
            lines.append(line)
    header = [
        ": ".join(filter(None, [*column, kind]))
        for column in grid.columns
        for kind in ("printed", "ours", "verdict")
    ]
    return pd.DataFrame(lines, columns=["row", "evidence", "reading", *header])


def shown_table(html: str, evidence: str) -> pd.DataFrame:
    """Read back a table that a notebook showed. Every line names the evidence."""
    soup = BeautifulSoup(html, "html.parser")
    levels = _lines(soup.select("thead tr"))
    header = [": ".join(filter(None, names)) for names in zip(*levels, strict=True)]
    lines = [[*line, evidence] for line in _lines(soup.select("tbody tr"))]
    return pd.DataFrame(lines, columns=[*header, "evidence"])


def _lines(rows: list[Tag]) -> list[list[str]]:
    """Return the text of each cell, repeated over all the rows and columns that it spans."""
    texts: list[dict[int, str]] = [{} for _ in rows]
    for top, row in enumerate(rows):
        for cell in row.select("th, td"):
            left = next(place for place in range(len(texts[top]) + 1) if place not in texts[top])
            height, width = (int(str(cell.get(span, "1"))) for span in ("rowspan", "colspan"))
            for line in texts[top : top + height]:
                line.update(dict.fromkeys(range(left, left + width), cell.get_text()))
    return [[line[place] for place in sorted(line)] for line in texts]
