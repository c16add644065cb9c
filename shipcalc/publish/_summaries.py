"""The claims and their chart, as HTML made from the notebooks' outputs."""

from html import escape

import pandas as pd

from shipcalc._core.claims import note_html, tests_html
from shipcalc._core.records import CLAIM_MARKS, badge


def table_html(header: list[str], rows: list[str], kind: str) -> str:
    """Lay out rows that are already HTML, as a table of the class `kind`."""
    head = "".join(f"<th>{name}</th>" for name in header)
    return (
        f'<div class="sc-scroll"><table class="dataframe sc-table {kind}">'
        f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table></div>"
    )


def cells_html(*texts: str) -> str:
    """Make a cell of each text, which is already HTML."""
    return "".join(f"<td>{text}</td>" for text in texts)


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
            heading = f"To test what follows, we would need {escape(str(needs))}."
            rows.append(f'<tr class="sc-needs"><td colspan="2">{heading}</td></tr>')
        for _, row in group.iterrows():
            verdict = f'<a href="{up}{row.page}.html#{row.anchor}">{badge(row.verdict)}</a>'
            text = '<span class="sc-main">Main claim</span> ' * row.main
            text += f"<strong>{escape(row.claim)}</strong><br>{escape(row.found)}"
            if not brief:
                claim = {str(column): value for column, value in row.items()}
                text += tests_html(claim, row.tests)
                text += note_html(claim, row.evidence, has_test=bool(row.tests))
            rows.append(f"<tr>{cells_html(text, verdict)}</tr>")
    return table_html(["What the paper says, and what we found", "Verdict"], rows, "sc-claims")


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
        "claim, and links to its test. A paper's main claims come first, with a border. A "
        "claim is untested when we lack the data that would decide it.</figcaption></figure>"
    )
