"""Directives that show a notebook's figure on a prose page: alone, or on a paper's card."""

from collections.abc import Mapping
from functools import cache
from html import escape
from itertools import pairwise
from pathlib import Path
from typing import Any

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.util.docutils import SphinxDirective

from shipcalc._core.records import SIMULATED, outputs, shown_html
from shipcalc.publish._gathering import stored

# Each build is a process of its own, during which the notebooks do not change.
stored_once = cache(stored)


def raw_html(html: str) -> nodes.raw:
    return nodes.raw("", html, format="html")


def find_picture(pages: Mapping[str, Any], page: str, words: str) -> tuple[str, str]:
    """Return the image with `words` in its alt text, and its label if the data are simulated.

    Both are empty if there is none, as a reader's edited copy of the notebook may not draw it.
    """
    shown: list[Any] = [*outputs(pages.get(f"notebooks/{page}", {"cells": []})), {}]
    for output, following in pairwise(shown):
        picture = output.get("metadata", {}).get("image/png", {})
        if "alt" in picture and words in picture["alt"]:
            caption = shown_html(following)
            image = (
                f'<img alt="{escape(picture["alt"])}" width="{picture["width"]}" '
                f'src="data:image/png;base64,{output["data"]["image/png"]}">'
            )
            return image, SIMULATED * ('class="sc-simulated"' in caption)
    return "", ""


class NotebookFigure(SphinxDirective):
    """``{notebook-figure} PART/PAGE WORDS``: the figure with those words in its alt text.

    The directive's content is the caption.
    """

    required_arguments = 2
    final_argument_whitespace = True
    has_content = True

    def run(self) -> list[nodes.Node]:
        image, label = find_picture(stored_once(Path(self.env.srcdir)), *self.arguments)
        if not image:
            return []
        return [
            raw_html(f'<figure class="sc-figure">{image}<figcaption>{label}'),
            *self.parse_content_to_nodes(),
            raw_html("</figcaption></figure>"),
        ]


class PaperCard(SphinxDirective):
    """``{paper-card} PAPER QUESTION``: a paper's question, a thumbnail and, as content, the answer.

    ``:picture:`` names a figure as `NotebookFigure` does, and ``:title:`` is the paper's own.
    """

    required_arguments = 2
    final_argument_whitespace = True
    has_content = True
    option_spec = {"picture": directives.unchanged_required, "title": directives.unchanged}

    def run(self) -> list[nodes.Node]:
        paper, question = self.arguments
        page, _, words = self.options.get("picture", "").partition(" ")
        image, label = find_picture(stored_once(Path(self.env.srcdir)), page, words)
        heading = escape(question)
        if opening := self._opening_page(paper):
            address = escape(f"{'../' * self.env.docname.count('/')}{opening}.html")
            heading = f'<a href="{address}">{heading}</a>'
            image = image and f'<a href="{address}" tabindex="-1">{image}</a>'
        title = escape(self.options.get("title", ""))
        return [
            raw_html(f'<div class="sc-card"><h3>{heading}</h3>'),
            raw_html(f'<div class="sc-thumbnail">{image}{label}</div><div class="sc-answer">'),
            *self.parse_content_to_nodes(),
            raw_html(f'<p class="sc-note"><cite>{title}</cite></p></div></div>'),
        ]

    def _opening_page(self, paper: str) -> str | None:
        """Return the paper's own page or, in a book without one, the first chapter of its part."""
        in_order = [*self.config.external_site_map, *sorted(self.env.found_docs)]
        chapters = (page for page in in_order if page.startswith(f"notebooks/{paper}/"))
        candidates = [f"book/papers/{paper}", *chapters]
        return next((page for page in candidates if page in self.env.found_docs), None)
