"""Marks in the prose that read as ordinary text in any Markdown viewer.

A number is ``<span data-n="name">1,234</span>``, or ``data-n="part/page:name"`` when another
page computes it. ``<div data-claims="paper"></div>`` holds a paper's verdicts. Both are rewritten
from the notebooks' outputs. ``<div data-references></div>`` holds the bibliography. An exercise is
a heading, which the site turns into a box.
"""

import re
from collections.abc import Mapping
from html import unescape
from pathlib import Path

import nbformat
import pandas as pd
from nbformat import NotebookNode
from pybtex.backends.plaintext import Backend
from pybtex.database import parse_file
from pybtex.exceptions import PybtexError
from pybtex.style.formatting.plain import Style

from shipcalc._core.records import CLAIM_MARKS
from shipcalc.publish._summaries import in_reading_order

NUMBER = re.compile(r'<span data-n="([\w/:]+)">([^<]*)</span>')
CLAIMS = re.compile(r'^<div data-claims="(\w+)">.*?</div>', re.MULTILINE | re.DOTALL)
REFERENCES = re.compile(r"^<div data-references>.*?</div>", re.MULTILINE | re.DOTALL)
EXERCISE = re.compile(r"^### Exercise: (.*) <!-- ([\w-]+) -->$", re.MULTILINE)
_AS_STORED = (
    "*This text stays as it is when you run cells. If your run gives another number or verdict, "
    "its cell says so.*"
)
_SOLUTION = "#### Solution"
_END_OF_BOX = "````\n"
_END_OF_SOLUTION = "```{solution-end}\n```\n"
_GLUE_ROLE = re.compile(r"\{glue:text\}`(\w+)`")


def with_spans(text: str) -> str:
    """Turn MyST's ``glue:text`` roles, which Jupyter cannot show, into empty spans."""
    return _GLUE_ROLE.sub(r'<span data-n="\1"></span>', text)


def without_marks(text: str) -> str:
    """Leave only the numbers of the spans."""
    return NUMBER.sub(lambda span: unescape(span[2]), text)


def _literal(text: str) -> str:
    """Keep Markdown from reading anything into a text."""
    return re.sub(r"[&<>*_$|`\[\]\\]", lambda sign: f"&#{ord(sign[0])};", text)


def fill_numbers(
    text: str, page: str, numbers: Mapping[str, Mapping[str, str]], *, strict: bool = False
) -> str:
    """Write the current numbers into the text of `page`. `numbers` holds those of each page.

    A reader's edited notebook may lack a number that another page quotes. Unless `strict`, that
    page then keeps the number it came with.
    """

    def filled(span: re.Match[str]) -> str:
        source, _, name = span[1].rpartition(":")
        known = numbers.get(f"notebooks/{source}" if source else page, {})
        if name not in known and source and span[2] and not strict:
            return span[0]
        if name not in known:
            raise ValueError(f"{page} quotes the number {span[1]!r}, which no cell passes to glue")
        return f'<span data-n="{span[1]}">{_literal(known[name])}</span>'

    return NUMBER.sub(filled, text)


def fill_claims(text: str, claims: pd.DataFrame) -> str:
    """Write each paper's claims and verdicts into the text, as a Markdown table."""

    def filled(box: re.Match[str]) -> str:
        rows = "".join(
            f"| {'**Main claim.** ' * row.main}{_literal(row.claim)} "
            f"| {CLAIM_MARKS[row.verdict]}&nbsp;{row.verdict} |\n"
            for _, row in in_reading_order(claims[claims["paper"] == box[1]]).iterrows()
        )
        header = "| The paper says | Verdict |\n|---|---|\n"
        return f'<div data-claims="{box[1]}">\n\n{header}{rows}\n{_AS_STORED}\n\n</div>'

    return CLAIMS.sub(filled, text)


def fill_references(text: str, bibliography: Path) -> str:
    """Write the works of a BibTeX file into the text, as a Markdown list."""

    def filled(_box: re.Match[str]) -> str:
        try:
            entries = Style().format_bibliography(parse_file(bibliography))
        except PybtexError as error:
            raise ValueError(f"{bibliography}: {error}") from None
        listed = "".join(f"- {_literal(entry.text.render(Backend()))}\n" for entry in entries)
        return f"<div data-references>\n\n{listed}\n</div>"

    return REFERENCES.sub(filled, text)


def with_exercise_boxes(notebook: NotebookNode, label_prefix: str = "") -> NotebookNode:
    """Return a copy whose exercises are directives. A solution runs up to the next heading.

    An exercise's box ends at its solution, or at a cell of starter code before that.
    """
    copy, label, solving = nbformat.from_dict(notebook), "", False
    for cell in copy.cells:
        if cell.cell_type != "markdown":
            continue
        lines, in_box = [], False
        for line in cell.source.split("\n"):
            if solving and re.match("#{2,3} ", line):
                lines.append(_END_OF_SOLUTION)
                solving = False
            if exercise := EXERCISE.match(line):
                title, label = exercise[1], label_prefix + exercise[2]
                line, in_box = f"````{{exercise}} {title}\n:label: {label}", True
            elif label and line == _SOLUTION:
                line = f"```{{solution-start}} {label}\n:class: dropdown\n```"
                lines += [_END_OF_BOX] * in_box
                label, solving, in_box = "", True, False
            lines.append(line)
        cell.source = "\n".join(lines + [_END_OF_BOX] * in_box)
    if solving:
        copy.cells.append(nbformat.v4.new_markdown_cell(_END_OF_SOLUTION))
    return copy
