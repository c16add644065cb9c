"""The scoreboard as HTML: its summary by paper and item, its differences, and all its rows."""

from collections.abc import Mapping
from decimal import Decimal
from html import escape
from urllib.parse import urlencode

import pandas as pd

from shipcalc._core.records import EVIDENCE, MARKS, badge, readable
from shipcalc.publish._items import anchor
from shipcalc.publish._summaries import cells_html, table_html

_ROWS_SHOWN = 4
_ROWS_ANCHOR = "comparisons"
_LEAST_SHARE_SHOWN = 0.001
# The sizes of a difference, each with the share of the printed number at which it ends.
_SIZES = {"slight": 0.01, "moderate": 0.1, "large": float("inf")}
_SIZE_NAMES = {"slight": "under 1%", "moderate": "1% to 10%", "large": "10% or more"}


def with_differences(board: pd.DataFrame) -> pd.DataFrame:
    """Add the `gap`, `share` and `extent` of each row that differs.

    The gap is ours minus the printed number, as both are shown, and the share is of the printed
    number. A gap from zero has no share, and counts as large.
    """
    found = []
    for printed, ours, verdict in board[["printed", "ours", "verdict"]].itertuples(index=False):
        if verdict != "differs":
            found.append(("", float("nan"), ""))
            continue
        value = Decimal(printed.lstrip("<>"))
        gap = Decimal(ours) - value
        share = float(gap / abs(value)) if value else float("nan")
        extent = next((name for name, end in _SIZES.items() if abs(share) < end), "large")
        found.append((f"{gap:+f}", share, extent))
    return board.join(pd.DataFrame(found, board.index, ["gap", "share", "extent"]))


def _percent(share: float, sign: str = "+") -> str:
    if abs(share) < _LEAST_SHARE_SHOWN:
        return "under 0.1%"
    return readable(format(share, f"{sign}.1%" if abs(share) < 0.1 else f"{sign}.0%"))


def _meter(extent: str) -> str:
    """One to three filled squares, so that the large differences stand out in a column."""
    filled = list(_SIZES).index(extent) + 1
    squares = "■" * filled + "□" * (len(_SIZES) - filled)
    return f'<span class="sc-meter" role="img" aria-label="{extent}">{squares}</span>'


def _difference(row: pd.Series) -> str:
    if not row.extent:
        return ""
    share = "" if pd.isna(row.share) else f" {_percent(row.share)}"
    return f"{_meter(row.extent)}{share} <small>({readable(row.gap)})</small>"


def _link(row: pd.Series, text: str) -> str:
    # These pages live in book/, beside notebooks/.
    return f'<a href="../{row["page"]}.html#{row["anchor"]}">{escape(text)}</a>'


def _view(**filters: str) -> str:
    """Return the address of a filtered view of the rows."""
    return escape(f"?{urlencode(filters)}#{_ROWS_ANCHOR}")


def _counts(rows: pd.DataFrame) -> dict[str, int]:
    counts = rows["verdict"].value_counts()
    return {verdict: int(counts[verdict]) for verdict in MARKS if verdict in counts}


def _largest_difference(rows: pd.DataFrame) -> str:
    """Say how large the differences are, such as "up to 13%"."""
    shares = rows.loc[rows["verdict"] == "differs", "share"].abs().fillna(float("inf"))
    if shares.empty:
        return ""
    if shares.max() > 1:
        return "by over 100%" if shares.min() > 1 else "some by over 100%"
    is_upper_end = len(shares) > 1 and shares.max() >= _LEAST_SHARE_SHOWN
    return f"{'up to' if is_upper_end else 'by'} {_percent(shares.max(), sign='')}"


def _item_tile(paper: str, item: str, rows: pd.DataFrame, page: str) -> str:
    """The item's name leads to its place on the paper's `page`, and its counts to its rows."""
    counts = _counts(rows)
    marks = " ".join(
        f'<span class="sc-verdict sc-{verdict}">'
        f"{MARKS[verdict]}&nbsp;{verdict if verdict == 'redrawn' else count}</span>"
        for verdict, count in counts.items()
    )
    words = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
    if size := _largest_difference(rows):
        marks += f" <small>≠ {size}</small>"
        words += f" ({size})"
    name = escape(item)
    if page and item.startswith(("Table", "Figure")):
        name = f'<a href="{escape(page)}#{anchor(item)}">{name}</a>'
    extent = next((one for one in reversed(_SIZES) if one in set(rows["extent"])), "")
    return (
        f'<div data-difference="{extent}"><strong>{name}</strong>'
        f'<a href="{_view(paper=paper, item=item)}" title="{words}" '
        f'aria-label="{escape(item)}: {words}">{marks}</a></div>'
    )


def summary_html(board: pd.DataFrame, titles: Mapping[str, str], pages: Mapping[str, str]) -> str:
    """For each paper, its count of each verdict and a tile for each item.

    `pages` has the address of each paper's own page. A reader's edited book may lack those.
    """
    html = ""
    for paper, rows in with_differences(board).groupby("paper", sort=False):
        name = str(paper)
        page, title = pages.get(name, ""), escape(titles[name])
        heading = f'<a href="{escape(page)}">{title}</a>' if page else title
        totals = " ".join(
            f'<a href="{_view(paper=name, verdict=verdict)}">{badge(verdict)}&nbsp;{count}</a>'
            for verdict, count in _counts(rows).items()
        )
        items = rows.groupby("item", sort=False)
        tiles = "".join(_item_tile(name, str(item), own, page) for item, own in items)
        html += (
            f'<div class="sc-tally"><h3>{heading}</h3>'
            f'<p class="sc-totals">{totals}</p><div class="sc-items">{tiles}</div></div>'
        )
    return html


def _menu(name: str, label: str, choices: Mapping[str, str]) -> str:
    options = "".join(
        f'<option value="{escape(value)}">{escape(text)}</option>'
        for value, text in {"": "all", **choices}.items()
    )
    return f'<label>{label} <select name="{name}">{options}</select></label>'


def _row(row: pd.Series) -> str:
    filters = {name: row[name] for name in ("paper", "item", "evidence", "verdict")}
    data = " ".join(f'data-{name}="{escape(value)}"' for name, value in filters.items())
    cells = cells_html(
        f"{row.paper} {_link(row, row['item'])}",
        escape(row.quantity),
        escape(readable(row.printed)),
        readable(row.ours),
        _difference(row),
        badge(row.verdict) + f" <small>{row.evidence}</small>" * (row.evidence != "none"),
    )
    return f'<tr {data} data-difference="{row.extent}">{cells}</tr>'


def rows_html(board: pd.DataFrame, titles: Mapping[str, str]) -> str:
    """Every comparison, under menus that `scoreboard.js` turns into filters."""
    # Each kind of item stays together, and a shorter number is a smaller one.
    kinds = list(dict.fromkeys(item.split()[0] for item in board["item"]))
    items = sorted(
        set(board["item"]), key=lambda item: (kinds.index(item.split()[0]), len(item), item)
    )
    menus = (
        _menu("paper", "Paper", titles)
        + _menu("item", "Item", {item: item for item in items})
        + _menu("evidence", "Evidence", {name: name for name in EVIDENCE})
        + _menu("verdict", "Verdict", {name: name for name in MARKS})
        + _menu("difference", "Difference", _SIZE_NAMES)
    )
    reached_first = with_differences(board).sort_values(
        "verdict", key=lambda verdicts: verdicts == "out-of-reach", kind="stable"
    )
    rows = [_row(row) for _, row in reached_first.iterrows()]
    header = ["Item", "Quantity", "Printed", "Ours", "Difference", "Verdict, evidence"]
    return (
        f'<form class="sc-filters" id="{_ROWS_ANCHOR}" autocomplete="off">{menus}'
        '<button type="button">Show all</button><output aria-live="polite"></output>'
        '<a href="../scoreboard.csv" download>scoreboard.csv</a></form>'
        + table_html(header, rows, "sc-board")
    )


def differences_html(board: pd.DataFrame) -> str:
    """Each comparison that differs: how many numbers, by how much, and why."""
    blocks = []
    board = with_differences(board[board["ours"] != ""])
    strongest_first = board.assign(
        rank=board["evidence"].map(list(EVIDENCE).index), size=-board["share"].abs()
    ).sort_values(["rank", "size"])
    for _, compared in strongest_first.groupby(["page", "anchor"], sort=False):
        differing = compared[compared["verdict"] == "differs"]
        if differing.empty:
            continue
        rows = [
            f"<tr>{cells_html(escape(row.quantity), escape(readable(row.printed)))}"
            f"{cells_html(readable(row.ours), _difference(row))}</tr>"
            for _, row in differing.iterrows()
        ]
        header = ["Quantity", "Printed", "Ours", "Difference"]
        tables = table_html(header, rows[:_ROWS_SHOWN], "sc-gaps")
        if rest := rows[_ROWS_SHOWN:]:
            label = f"{len(rest)} more {'difference' if len(rest) == 1 else 'differences'}"
            more = table_html(header, rest, "sc-gaps")
            tables += f"<details><summary>{label}</summary>{more}</details>"
        first = differing.iloc[0]
        item = "From the text" if first["item"] == "Text" else first["item"]
        blocks.append(
            f'<div class="sc-finding"><p><strong>{_link(first, item)}</strong>: '
            f"{len(differing)} of {len(compared)} compared differ{'s' * (len(differing) == 1)}. "
            f"<em>Evidence: {EVIDENCE[first.evidence]}.</em></p>"
            f"<p>{escape(first.why)}</p>{tables}</div>"
        )
    return "".join(blocks)
