"""One table or figure of a paper as HTML: the printed numbers with ours, and our pictures."""

from collections import Counter
from collections.abc import Iterable
from decimal import Context, Decimal
from html import escape
from itertools import groupby
from typing import Any

from shipcalc._core.records import EVIDENCE, MARKS, SIMULATED, badge, readable, shown_html
from shipcalc.publish import _downloads, _shapes
from shipcalc.publish._items import Attempt, Item, Redrawing
from shipcalc.publish._shapes import Grid, Heading

_IN_ITALICS = ' <strong class="sc-simulated">Simulated data</strong> are in italics.'
_DRAWN_FROM = {
    "caption": "Drawn from the paper's caption.",
    "text": "Drawn from the paper's text.",
}
# A diagram or a list of terms rests on the paper's words as much as on its numbers.
_DRAWING_EVIDENCE = EVIDENCE | {"printed": "what the paper prints"}
_WIDE_COLUMNS = 7


def overview_html(items: list[Item]) -> str:
    """A list of the items, each with a link to its place and a count of its verdicts."""
    rows = "".join(
        f'<li><a href="#{item.anchor}">{escape(item.name)}</a><span>{escape(item.title)}</span>'
        f"<span>{_overall(item)}</span></li>"
        for item in items
    )
    return f'<ul class="sc-contents">{rows}</ul>'


def _overall(item: Item) -> str:
    is_simulated = any(one.evidence == "simulated" for one in item.redrawings)
    note = ' <span class="sc-illustrated">from simulated data</span>' * is_simulated
    return (_tally(item.verdicts) or "not shown") + note


def _counted(verdict: str, count: int) -> str:
    numbers = "" if verdict == "redrawn" else f": {count} number{'s' * (count != 1)}"
    return f'<span class="sc-count">{badge(verdict)}{numbers}</span>'


def _tally(verdicts: Iterable[str]) -> str:
    counts = Counter(verdicts)
    return " ".join(_counted(name, counts[name]) for name in MARKS if name in counts)


def item_html(item: Item, up: str) -> str:
    """All that we have of an item. `up` leads from the page to the root of the site."""
    redrawn = [_redrawing_html(item, one, up) for one in item.redrawings]
    numbers = [] if item.printed.empty else [_numbers_html(item, up)]
    parts = [*redrawn, *numbers] if item.name.startswith("Figure") else [*numbers, *redrawn]
    if not (item.attempts or item.redrawings):
        parts.insert(0, '<p class="sc-note sc-absent">No notebook of this book shows it.</p>')
    return f'<div class="sc-item">{"".join(parts)}</div>'


def _cell_link(address: str, up: str) -> str:
    return f'<a class="sc-to-cell" href="{escape(up + address)}">Go to the cell that made it</a>'


def _redrawing_html(item: Item, redrawing: Redrawing, up: str) -> str:
    name = f"{item.paper}-{item.anchor}" + "-simulated" * (redrawing.evidence == "simulated")
    shown, download = "", ""
    for output in redrawing.outputs:
        if "image/png" in output["data"]:
            shown, download = _picture(output, name)
        elif "<table" in (html := shown_html(output)):
            shown = html[html.index('<div class="sc-scroll') :]
            table = _downloads.shown_table(html, redrawing.evidence)
            download = _downloads.csv_link(f"{name}-ours", table)
    labels = SIMULATED * (redrawing.evidence == "simulated")
    unseen = ""
    if item.drawn_from in _DRAWN_FROM:
        labels += f'<strong class="sc-unseen">{_DRAWN_FROM[item.drawn_from]}</strong> '
        unseen = "We never saw the paper's image, which may look different. "
    return (
        f'<p class="sc-caption">{labels}{escape(redrawing.caption)}</p>{shown}'
        f'<p class="sc-note">{unseen}Evidence: {_DRAWING_EVIDENCE[redrawing.evidence]}. '
        f"{_cell_link(redrawing.address, up)}.</p><p>{download}</p>"
    )


def _picture(output: Any, name: str) -> tuple[str, str]:
    """Return a stored picture as HTML, and a link that saves it."""
    encoded = "".join("".join(output["data"]["image/png"]).split())
    about = output["metadata"]["image/png"]
    picture = (
        f'<p class="cell_output"><img alt="{escape(about["alt"])}" width="{int(about["width"])}" '
        f'src="data:image/png;base64,{escape(encoded)}"></p>'
    )
    text = "Download the figure (PNG)"
    return picture, _downloads.link(f"{name}.png", "image/png", encoded, text)


def _numbers_html(item: Item, up: str) -> str:
    grid = _shapes.grid(item.printed, item.shape)
    has_ours = any(ours for one in item.attempts for ours, _ in one.results.values())
    key = "Each cell has the printed number above, and ours below."
    if not has_ours:
        key = "These are the printed numbers alone."
    if any(attempt.evidence == "simulated" for attempt in item.attempts):
        key += _IN_ITALICS
    notes = "".join(
        f'<p class="sc-note">{_letter(item, one)} {_attempt_html(one, up)}</p>'
        for one in item.attempts
    )
    table = _downloads.compared_table(item, grid)
    classes = "dataframe sc-table sc-compared" + " sc-dense" * (len(grid.columns) >= _WIDE_COLUMNS)
    return (
        f'<p class="sc-caption">{key}</p><div class="sc-scroll">'
        f'<table class="{classes}"><thead>{_head(grid)}</thead>'
        f"<tbody>{_body(item, grid)}</tbody></table></div>{notes}"
        f"<p>{_downloads.csv_link(f'{item.paper}-{item.anchor}', table)}</p>"
    )


def _letter(item: Item, attempt: Attempt) -> str:
    """The mark that ties a number to its note, where a table has several."""
    letter = chr(ord("a") + item.attempts.index(attempt))
    return f'<sup class="sc-letter">{letter}</sup>' * (len(item.attempts) > 1)


def _attempt_html(attempt: Attempt, up: str) -> str:
    verdicts = [verdict for _, verdict in attempt.results.values()]
    sentences = [*attempt.captions, f"Evidence: {EVIDENCE[attempt.evidence]}."]
    if attempt.tolerances:
        sentences.append(f"Tolerance: {'. For other numbers: '.join(attempt.tolerances)}.")
    if not any(verdicts):
        sentences = ["Not checked: we have nothing independent to compare these numbers with."]
    reading = attempt.reading[:1].upper() + attempt.reading[1:]
    html = f"<strong>{escape(reading)}.</strong> " * bool(reading)
    html += f"{escape(' '.join(sentences))} {_tally(verdicts)} "
    if attempt.reasons:
        html += f"<strong>Why:</strong> {escape(' '.join(attempt.reasons))} "
    return f"{html}{_cell_link(attempt.address, up)}."


def _head(grid: Grid) -> str:
    corner = "<th></th>" * _has_row_names(grid)
    groups = "".join(
        f'<th colspan="{len(list(columns))}" class="sc-group">{escape(group)}</th>'
        for group, columns in groupby(grid.columns, lambda column: column[0])
    )
    names = "".join(f'<th scope="col">{escape(name or "Value")}</th>' for _, name in grid.columns)
    has_groups = any(group for group, _ in grid.columns)
    return f"<tr>{corner}{groups}</tr>" * has_groups + f"<tr>{corner}{names}</tr>"


def _has_row_names(grid: Grid) -> bool:
    return any(map(any, grid.rows))


def _body(item: Item, grid: Grid) -> str:
    printed = dict(zip(item.printed["quantity"], item.printed["printed"], strict=True))

    def line(row: Heading) -> str:
        whole, part = row
        quantities = (grid.quantities.get((row, column)) for column in grid.columns)
        cells = "".join(
            _cell(item, quantity, printed[quantity]) if quantity else "<td></td>"
            for quantity in quantities
        )
        name = f'<th scope="row">{escape(part or whole)}</th>' * _has_row_names(grid)
        return f'<tr class="{"sc-part" if part else "sc-whole"}">{name}{cells}</tr>'

    html = ""
    for whole, rows in groupby(grid.rows, lambda row: row[0]):
        # Parts stand under the name of their row, even if that has no numbers of its own.
        html += "".join(map(line, dict.fromkeys([(whole, ""), *rows])))
    return html


def _cell(item: Item, quantity: str, printed: str) -> str:
    top, below = f'<span class="sc-printed">{escape(readable(printed))}</span>', ""
    for attempt in item.attempts:
        if quantity not in attempt.results:
            continue
        ours, verdict = attempt.results[quantity]
        if ours:
            below += f"<br>{_ours(ours, verdict)}{_letter(item, attempt)}"
            below += _gap(printed, ours) if verdict == "differs" else ""
        else:
            top += _letter(item, attempt)
    return f"<td>{top}{below}</td>"


def _ours(number: str, verdict: str) -> str:
    text = escape(readable(number))
    if verdict in ("illustrated", "calibrated"):
        return f'<em class="sc-ours sc-{verdict}" title="simulated">{text}</em>'
    classes = f"sc-ours sc-verdict sc-{verdict}"
    return f'<span class="{classes}" title="{verdict}">{MARKS[verdict]} {text}</span>'


def _gap(printed: str, ours: str) -> str:
    """Two digits tell a last digit from a disagreement, and ours may be rounded anyway."""
    gap = Context(prec=2).abs(Decimal(ours) - Decimal(printed.lstrip("<>")))
    return f"<br><small>off by {readable(f'{gap.normalize():f}')}</small>"
