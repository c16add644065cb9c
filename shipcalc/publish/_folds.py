"""Labels that say what a folded cell holds, worked out from its outputs and its code."""

import ast
import re
from collections.abc import Iterable
from html import unescape
from textwrap import shorten

from nbformat import NotebookNode

from shipcalc._core.records import CLAIM, COMPARISON, is_change_note, shown_html

_CAPTION = re.compile(r'<p class="sc-caption">(.*?)</p>', re.DOTALL)
_NAMES_SHOWN = 3


def label(cell: NotebookNode) -> None:
    """Give a folded code cell its labels, in place, unless its author did."""
    tags = set(cell.metadata.get("tags", []))
    if tags & {"hide-cell", "hide-output"}:
        holds = _results(cell) or f"the code {_purpose(cell)}"
    elif "hide-input" in tags:
        holds = f"the code {_purpose(cell)}"
    else:
        return
    if {"hide-input", "hide-output"} <= tags:
        holds = f"the {{type}} of {holds}"  # MyST-NB makes two folds, and names each
    settings = cell.metadata.setdefault("mystnb", {})
    settings.setdefault("code_prompt_show", f"Show {holds}")
    settings.setdefault("code_prompt_hide", f"Hide {holds}")


def without_stock_labels(html: str) -> str:
    """Drop the label that MyST-NB gives every fold, which a screen reader says in place of ours."""
    return html.replace('<summary aria-label="Toggle hidden content">', "<summary>")


def _results(cell: NotebookNode) -> str:
    """Name what a cell shows, for a fold that hides its outputs."""
    if items := _paper_items(cell):
        return items
    for output in cell.outputs:
        if caption := _CAPTION.search(shown_html(output)):
            text = unescape(re.sub("<.*?>", "", caption[1]))
            return f"the {'figure' if _has(cell, 'image/png') else 'table'} {_quoted(text)}"
    printed = "".join(output.text for output in cell.outputs if output.output_type == "stream")
    if printed.strip():
        subject = re.split("[:\n]", printed.strip())[0]
        return f"the working for {_quoted(subject)}"
    return ""


def _purpose(cell: NotebookNode) -> str:
    """Say what a cell's code does, for a fold that hides only that."""
    if items := _paper_items(cell):
        return f"for {items}"
    if _has(cell, CLAIM):
        return "that records this verdict"
    if _has(cell, "image/png"):
        return "that draws this figure"
    html = "".join(shown_html(output) for output in cell.outputs if not is_change_note(output))
    if "sc-sliders" in html:
        return "behind these sliders"
    if tables := html.count("<table"):
        return "that makes this table" if tables == 1 else "that makes these tables"
    if any(output.output_type == "stream" for output in cell.outputs):
        return "that prints this"
    return _steps(cell.source)


def _has(cell: NotebookNode, kind: str) -> bool:
    return any(kind in output.get("data", {}) for output in cell.outputs)


def _paper_items(cell: NotebookNode) -> str:
    """Name the items that a cell compares or redraws: "the paper's Tables 3 and 4"."""
    numbers: dict[str, dict[str, None]] = {}
    for output in cell.outputs:
        if record := output.get("data", {}).get(COMPARISON):
            kind, _, number = record["item"].partition(" ")
            numbers.setdefault(kind, {})[number] = None
    has_text = numbers.pop("Text", None) is not None
    names = [f"{kind}{'s' * (len(some) > 1)} {_listed(some)}" for kind, some in numbers.items()]
    if not names:
        return "numbers from the paper's text" * has_text
    return "the paper's " + "; ".join(names) + ", and numbers from its text" * has_text


def _steps(code: str) -> str:
    """Describe code that shows nothing, by the files that it writes or the names that it makes."""
    try:
        tree = ast.parse(code)
    except (SyntaxError, ValueError):  # a cell with IPython's own syntax
        return "of this step"
    if "TemporaryDirectory(" in code and "write_csv(" in code:
        return "that writes the example files"
    if functions := [f"{one.name}()" for one in tree.body if isinstance(one, ast.FunctionDef)]:
        return f"that defines {_first_few(functions)}"
    targets = [target for one in tree.body if isinstance(one, ast.Assign) for target in one.targets]
    names = [target.id for target in targets if isinstance(target, ast.Name)]
    return f"that sets {_first_few(names)}" if names else "of this step"


def _first_few(names: list[str]) -> str:
    distinct = list(dict.fromkeys(names))
    return _listed(distinct[:_NAMES_SHOWN] + ["others"] * (len(distinct) > _NAMES_SHOWN))


def _listed(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def _quoted(text: str) -> str:
    return f"“{shorten(text, 100, placeholder=' …').removesuffix('.')}”"
