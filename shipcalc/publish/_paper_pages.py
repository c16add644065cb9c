"""The Sphinx extension behind ``book/papers/NAME.md``, the page of the paper called NAME."""

from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from docutils import nodes
from pybtex.database import parse_file
from pybtex.style.formatting.plain import Style
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import SphinxDirective, SphinxRole

from shipcalc._core.records import readable
from shipcalc.publish import _folds, _item_html, _items, _summaries
from shipcalc.publish._gathering import claims
from shipcalc.publish._items import Item
from shipcalc.publish._pictures import raw_html, stored_once


@cache
def _results(root: Path, paper: str) -> pd.DataFrame:
    return _items.results(root, stored_once(root), paper)


def _place(env: BuildEnvironment) -> tuple[Path, str, str]:
    """Return the book's folder, the page's paper, and the way from the page to the site's root."""
    return Path(env.srcdir), env.docname.rpartition("/")[2], "../" * env.docname.count("/")


class Citation(SphinxDirective):
    """``{paper-citation} KEY``: a work of ``book/references.bib``, in full."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        (key,) = self.arguments
        works = parse_file(Path(self.env.srcdir) / "book" / "references.bib").entries
        if key not in works:
            return [raw_html(_absent(f"book/references.bib has no entry {key}."))]
        text = Style().format_entry(key, works[key]).text.render_as("html")
        return [raw_html(f'<p class="sc-citation">{text}</p>')]


class MainClaims(SphinxDirective):
    """``{paper-claims}``: the paper's main claims, with their verdicts."""

    def run(self) -> list[nodes.Node]:
        root, paper, up = _place(self.env)
        rows = claims(root, stored_once(root))
        main = rows[(rows["paper"] == paper) & rows["main"]]
        return [raw_html(_summaries.claims_html(main, up, brief=True))]


class Items(SphinxDirective):
    """``{paper-items}``: a section for each table and figure that ``data/items.csv`` lists."""

    def run(self) -> list[nodes.Node]:
        root, paper, up = _place(self.env)
        titles = pd.read_csv(root / "data" / "papers.csv", index_col="paper")["title"]
        names = [paper, titles.get(paper, paper)]
        items = _items.items(root, stored_once(root), paper)
        sections = [self._section(item, names, up) for item in items]
        return [raw_html(_item_html.overview_html(items)), *sections]

    def _section(self, item: Item, names: list[str], up: str) -> nodes.section:
        try:
            html = _item_html.item_html(item, up)
        except ValueError as error:
            raise self.error(f"data/items.csv, {item.paper} {item.name}: {error}") from None
        section = nodes.section(ids=[item.anchor])
        section += nodes.title(text=f"{item.name}. {item.title}")
        # Search puts a main entry of the index before any match in a title or a text.
        entries = [("single", one, item.anchor, "main", None) for one in _searches(item, names)]
        section += addnodes.index(entries=entries)
        if item.about:
            section += nodes.paragraph(text=item.about)
        section += nodes.paragraph(text=item.outcome, classes=["sc-outcome"])
        section += raw_html(html)
        return section


def _searches(item: Item, names: list[str]) -> list[str]:
    """List what a reader may type to find an item, given the names of its paper."""
    spellings = {item.name, *(item.name.replace("Figure", short) for short in ("Fig.", "Fig"))}
    named = [(name, one) for name in names for one in spellings]
    both_ways = [f"{name} {one}" for name, one in named] + [f"{one} {name}" for name, one in named]
    return sorted({*spellings, *both_ways})


class ItemLink(SphinxRole):
    """``{item}`Table 9```: a link to that item on the same page."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        return [nodes.reference("", self.text, refid=_items.anchor(self.text))], []


class Printed(SphinxRole):
    """``{printed}`Table 9, RMSE (t): XGBoost```: a printed number, by its item and quantity."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        root, paper, _ = _place(self.env)
        found = _named(_items.printed_numbers(root, paper), self.text)
        if found.empty:
            return [raw_html(_absent("[not among the printed numbers]"))], []
        return [nodes.Text(readable(found["printed"].iloc[0]))], []


class Ours(SphinxRole):
    """``{ours}`Table 9, RMSE (t): XGBoost```: our number, linked to its cell. Never simulated.

    Where a number was tried in several ways, end its name with ``[the reading]``.
    """

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        root, paper, up = _place(self.env)
        rows = _results(root, paper)
        rows = rows[(rows["evidence"] != "simulated") & (rows["ours"] != "")]
        found = _named(rows, self.text)
        if found.empty:
            found = _named(rows.assign(quantity=_items.split_reading(rows)[0]), self.text)
        if found.empty:
            return [raw_html(_absent("[not computed]"))], []
        address, number = escape(up + found["address"].iloc[0]), readable(found["ours"].iloc[0])
        return [raw_html(f'<a class="sc-to-cell" href="{address}">{escape(number)}</a>')], []


def _named(numbers: pd.DataFrame, name: str) -> pd.DataFrame:
    return numbers[numbers["item"] + ", " + numbers["quantity"] == " ".join(name.split())]


def _absent(text: str) -> str:
    """Mark what a reader's edited book no longer has. That is no reason to stop her build."""
    return f'<span class="sc-absent">{escape(text)}</span>'


def name_folds(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Let a screen reader say what a fold holds."""
    if "body" in context:
        context["body"] = _folds.without_stock_labels(context["body"])


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.add_directive("paper-citation", Citation)
    app.add_directive("paper-claims", MainClaims)
    app.add_directive("paper-items", Items)
    app.add_role("item", ItemLink())
    app.add_role("printed", Printed())
    app.add_role("ours", Ours())
    app.add_css_file("papers.css", priority=900)
    app.connect("html-page-context", name_folds)
    return {"parallel_read_safe": True}
