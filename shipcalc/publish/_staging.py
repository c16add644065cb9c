"""Write what Jupyter Book reads to a folder of its own, leaving the sources as they are."""

import ast
import re
import shutil
from functools import partial
from pathlib import Path

import yaml
from nbformat import NotebookNode
from sphinx_external_toc.parsing import parse_toc_yaml

from shipcalc._core.records import COMPARISON, has_changed, outputs
from shipcalc.publish import _folds, _notebooks, _prose
from shipcalc.publish._layout import book_files
from shipcalc.publish._refreshing import prose_filler, prose_pages, quotes_a_change

CHANGED = """```{admonition} These results are not the published ones
Numbers on this page come from your run. The words around them were written for the published \
results, and may no longer be true. `shipcalc restore` brings those back.
```"""


def write(root: Path, stage: Path, config: dict, pages: dict[Path, NotebookNode]) -> None:
    """Stage the book in `root`. The prose of `pages` gets their fresh numbers, in place."""
    for file in book_files(root):
        copy = stage / file.relative_to(root)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
    (stage / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    named = {name.with_suffix("").as_posix(): page for name, page in pages.items()}
    fill = prose_filler(root, named)
    # A reader's edited table of contents may not list a page that an upgrade added.
    listed = set(parse_toc_yaml(root / "_toc.yml"))
    for file in prose_pages(stage):
        text = fill(root / file.relative_to(stage), file.read_text(encoding="utf-8"))
        if quotes_a_change(file, named) or _gathers_a_change(file, named):
            text = _under_title(text, CHANGED)
        if _notebooks.page_name(file, stage) not in listed and not text.startswith("---"):
            text = "---\norphan: true\n---\n" + text
        file.write_text(_with_directives(text), encoding="utf-8")
    for name, page in named.items():
        _notebooks.change_prose(page, partial(fill, root / f"{name}.md"))
        if has_changed(page) or quotes_a_change(root / f"{name}.md", named):
            add_notice(page, CHANGED)
        # An unlisted page may be a copy of a chapter, whose exercises have the same labels.
        staged = _for_the_site(page, "" if name in listed else re.sub(r"\W", "-", f"{name}-"))
        if name not in listed:
            staged.metadata["orphan"] = True
        _notebooks.write(staged, stage / f"{name}.ipynb")


def _gathers_a_change(file: Path, pages: dict[str, NotebookNode]) -> bool:
    """Say whether a file is a paper's page, and shows a notebook whose results have changed."""
    return file.parent.name == "papers" and any(
        output.get("data", {}).get(COMPARISON, {}).get("paper") == file.stem
        for page in filter(has_changed, pages.values())
        for output in outputs(page)
    )


def add_notice(page: NotebookNode, notice: str) -> None:
    """Put a notice under the title of a notebook, in place."""
    if first := next((cell for cell in page.cells if cell.cell_type == "markdown"), None):
        first.source = _under_title(first.source, notice)


def _under_title(text: str, notice: str) -> str:
    return re.sub(r"(?m)^# .*$", lambda title: f"{title[0]}\n\n{notice}\n", text, count=1)


def _with_directives(text: str) -> str:
    text = _prose.REFERENCES.sub("```{bibliography}\n:all:\n```", text)
    return _prose.CLAIMS.sub(r"```{claims} \1\n:brief:\n```", text)


def _for_the_site(page: NotebookNode, label_prefix: str) -> NotebookNode:
    staged = _prose.with_exercise_boxes(page, label_prefix)
    _notebooks.change_prose(staged, _with_directives)
    for cell in _notebooks.code_cells(staged):
        _folds.label(cell)
        for output in cell.outputs:
            # MyST-NB looks for alt text on the cell, and Jupyter on the output.
            if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
                cell.metadata.setdefault("mystnb", {})["image"] = {"alt": alt}
                cell.source = without_caption(cell.source)
    return staged


def without_caption(code: str) -> str:
    """Leave out a last statement that only gives a figure its caption, which the page shows."""
    try:
        *drawing, last = ast.parse(code).body
    except (SyntaxError, ValueError):  # a cell with IPython's own syntax
        return code
    if drawing and re.match(r"(\w+\.)?figure\(.*\balt=", ast.unparse(last)):
        return "\n".join(code.split("\n")[: last.lineno - 1]).rstrip()
    return code
