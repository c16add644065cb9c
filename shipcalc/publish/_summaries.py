"""The claims, their chart and the scoreboard, as HTML made from the notebooks' outputs."""

from html import escape

import pandas as pd

from shipcalc._core.claims import note_html, tests_html
from shipcalc._core.records import CLAIM_MARKS, EVIDENCE, MARKS, badge, readable

_ROWS_SHOWN = 4


def _link(row: pd.Series, text: str) -> str:
    # These pages live in book/, beside notebooks/.
    return f'<a href="../{row["page"]}.html#{row["anchor"]}">{escape(text)}</a>'


def _table(header: list[str], rows: list[str], kind: str) -> str:
    head = "".join(f"<th>{name}</th>" for name in header)
    return (
        f'<div class="sc-scroll"><table class="dataframe sc-table {kind}">'
        f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table></div>"
    )


def _cells(*texts: str) -> str:
    return "".join(f"<td>{text}</td>" for text in texts)


def scoreboard_html(board: pd.DataFrame, titles: dict[str, str]) -> str:
    """Every comparison, under menus that `scoreboard.js` turns into filters."""
    menus = ""
    for name, values in {"paper": titles, "evidence": EVIDENCE, "verdict": MARKS}.items():
        options = "".join(f"<option>{value}</option>" for value in values)
        menus += (
            f'<label>{name.capitalize()} <select name="{name}">'
            f'<option value="">all</option>{options}</select></label>'
        )
    rows = [
        f'<tr data-paper="{row.paper}" data-evidence="{row.evidence}" data-verdict="{row.verdict}">'
        + _cells(row.paper, _link(row, row["item"]), escape(row.quantity))
        + _cells(escape(readable(row.printed)), readable(row.ours), row.evidence)
        + f"{_cells(badge(row.verdict))}</tr>"
        for _, row in board.iterrows()
    ]
    header = ["Paper", "Item", "Quantity", "Printed", "Ours", "Evidence", "Verdict"]
    return (
        f'<form class="sc-filters">{menus}<output aria-live="polite"></output>'
        '<a href="../scoreboard.csv" download>scoreboard.csv</a></form>'
        + _table(header, rows, "sc-board")
    )


def findings_html(board: pd.DataFrame) -> str:
    """Each comparison that differs: how many numbers, by how much, and why."""
    blocks = []
    board = board[board["ours"] != ""]
    printed = board["printed"].str.lstrip("<>").astype(float)
    gap = (board["ours"].astype(float) - printed).where(board["verdict"] == "differs")
    share = gap / printed.abs().where(printed != 0)
    strongest_first = board.assign(
        gap=gap, share=share, rank=board["evidence"].map(list(EVIDENCE).index), size=-share.abs()
    ).sort_values(["rank", "size"])
    for _, compared in strongest_first.groupby(["page", "anchor"], sort=False):
        differing = compared[compared["verdict"] == "differs"]
        if differing.empty:
            continue
        rows = [
            f"<tr>{_cells(escape(row.quantity), escape(readable(row.printed)))}"
            f"{_cells(readable(row.ours), _size(row))}</tr>"
            for _, row in differing.iterrows()
        ]
        header = ["Quantity", "Printed", "Ours", "Difference"]
        tables = _table(header, rows[:_ROWS_SHOWN], "sc-gaps")
        if rest := rows[_ROWS_SHOWN:]:
            more = _table(header, rest, "sc-gaps")
            tables += f"<details><summary>{len(rest)} more</summary>{more}</details>"
        first = differing.iloc[0]
        item = "From the text" if first["item"] == "Text" else first["item"]
        blocks.append(
            f'<div class="sc-finding"><p><strong>{_link(first, item)}</strong>: '
            f"{len(differing)} of {len(compared)} compared differ{'s' * (len(differing) == 1)}. "
            f"<em>Evidence: {EVIDENCE[first.evidence]}.</em></p>"
            f"<p>{escape(first.why)}</p>{tables}</div>"
        )
    return "".join(blocks)


def _size(row: pd.Series) -> str:
    if pd.isna(row.share):
        return readable(f"{row.gap:+g}")
    if abs(row.share) < 0.001:
        return "under 0.1%"
    return readable(f"{row.share:+.1%}" if abs(row.share) < 0.1 else f"{row.share:+.0%}")


def in_reading_order(claims: pd.DataFrame) -> pd.DataFrame:
    """Put main claims first, and untested ones last, by the data that would decide them."""
    is_last = claims["verdict"] == "untested"
    tested = claims[~is_last].sort_values("main", ascending=False, kind="stable").assign(needs="")
    untested = claims[is_last].sort_values("main", ascending=False, kind="stable")
    group = untested.groupby("needs", sort=False).ngroup()
    return pd.concat([tested, untested.iloc[group.argsort(kind="stable")]])


def claims_html(claims: pd.DataFrame, up: str, *, brief: bool) -> str:
    """A table of claims and verdicts. `up` leads from the page to the root of the site."""
    rows = []
    for needs, group in in_reading_order(claims).groupby("needs", sort=False):
        if needs:
            heading = f"Untested. To decide, we would need {escape(str(needs))}."
            rows.append(f'<tr class="sc-needs"><td colspan="2">{heading}</td></tr>')
        for _, row in group.iterrows():
            verdict = f'<a href="{up}{row.page}.html#{row.anchor}">{badge(row.verdict)}</a>'
            text = '<span class="sc-main">Main claim</span> ' * row.main
            text += f"<strong>{escape(row.claim)}</strong><br>{escape(row.found)}"
            if not brief:
                claim = {str(column): value for column, value in row.items()}
                text += tests_html(claim, row.tests)
                text += note_html(claim, row.evidence, has_test=bool(row.tests))
            rows.append(f"<tr>{_cells(text, verdict)}</tr>")
    return _table(["What the paper says, and what we found", "Verdict"], rows, "sc-claims")


def chart_html(claims: pd.DataFrame, titles: dict[str, str]) -> str:
    """A row of tiles for each paper: one for each claim, showing its verdict."""
    rows = ""
    rank = claims["verdict"].map(list(CLAIM_MARKS).index)
    ranked = claims.assign(rank=rank).sort_values(["main", "rank"], ascending=[False, True])
    for paper, title in titles.items():
        tiles = "".join(
            f'<a class="sc-fill-{row.verdict.replace(" ", "-")}{" sc-main-tile" * row.main}" '
            f'href="../{row.page}.html#{row.anchor}" title="{escape(row.claim)}" '
            f'aria-label="{row.verdict}: {escape(row.claim)}">{CLAIM_MARKS[row.verdict]}</a>'
            for _, row in ranked[ranked["paper"] == paper].iterrows()
        )
        rows += f'<span>{escape(title)}</span><div class="sc-tiles">{tiles}</div>'
    totals = claims["verdict"].value_counts()
    key = "".join(
        f'<span><i class="sc-fill-{name.replace(" ", "-")}">{mark}</i>'
        f"{name} ({totals.get(name, 0)})</span>"
        for name, mark in CLAIM_MARKS.items()
    )
    return (
        f'<figure class="sc-chart"><div class="sc-bars">{rows}</div><div class="sc-key">{key}</div>'
        f'<figcaption class="sc-note">Our verdicts on {len(claims)} claims. Each tile is one '
        "claim, and links to its test. A paper's main claims come first, with a dark border. A "
        "claim is untested when we lack the data that would decide it.</figcaption></figure>"
    )
