"""Paired notebooks: the markdown file is the source, and the .ipynb holds its outputs."""

import glob
import hashlib
import json
import os
import re
import shutil
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import count, pairwise
from pathlib import Path

import jupytext
import nbformat
import yaml
from nbformat import NotebookNode

from shipcalc import datasets
from shipcalc._core.files import replacing, write_whole

_FOLDED_TAGS = {"remove-input", "remove-cell", "hide-input", "hide-cell"}
# Jupytext names a markdown file's code cells after this. Without it, the pair seems to differ.
_LANGUAGE = {"name": "python", "pygments_lexer": "ipython3"}
_STAMP = "shipcalc"


class BookError(RuntimeError):
    """The book could not be run or built. The message says where and why."""


def is_checkout(root: Path) -> bool:
    """Say whether a book has the package's source beside it, which its notebooks then use."""
    return (root / "shipcalc" / "__init__.py").is_file()


def sources(root: Path) -> list[Path]:
    """List the markdown notebooks of the book in `root`."""
    return sorted(root.glob("notebooks/*/*.md"))


def page_name(source: Path, root: Path) -> str:
    """Name a file as the table of contents does: ``notebooks/payload/draught``."""
    return source.relative_to(root).with_suffix("").as_posix()


def chosen(
    root: Path, files: Sequence[Path], among: Collection[Path], kind: str = "notebook"
) -> list[Path]:
    """List the markdown notebooks that a command names by either file, or else all `among`."""
    named = [file.parent.resolve() / f"{file.stem}.md" for file in files]
    if unknown := [source for source in named if source not in among]:
        raise BookError(f"{unknown[0]} is not a {kind} of the book in {root}")
    return list(dict.fromkeys(named)) or sorted(among)


def read(file: Path) -> NotebookNode:
    """Read either file of a pair. A damaged one is a `BookError` that says what to do."""
    try:
        if file.suffix == ".ipynb":
            return nbformat.read(file, as_version=4)
        return jupytext.read(file)
    # JSON that is no notebook fails in nbformat with the last three.
    except (
        ValueError,
        yaml.YAMLError,
        nbformat.ValidationError,
        AttributeError,
        TypeError,
    ) as error:
        cause = str(error).partition("\n")[0][:100]
        advice = "Mend it"
        if file.suffix == ".ipynb":
            advice = f"Move it away, and `shipcalc refresh` makes it anew from {file.stem}.md"
        raise BookError(
            f"{file} is damaged ({cause}). {advice}. For a chapter of the book, "
            "`shipcalc restore` brings back the published one."
        ) from None


def as_ipynb(notebook: NotebookNode) -> str:
    """Return the text of an .ipynb file, which changes only when the content does."""
    notebook.metadata["language_info"] = _LANGUAGE
    for position, cell in enumerate(notebook.cells):
        cell.id = f"cell-{position}"
        if _FOLDED_TAGS & set(cell.metadata.get("tags", [])):
            cell.metadata["jupyter"] = {"source_hidden": True}
    return nbformat.writes(notebook) + "\n"


def as_markdown(notebook: NotebookNode) -> str:
    """Return the text of a notebook's markdown file."""
    return jupytext.writes(notebook, fmt="md:myst")


def write(notebook: NotebookNode, file: Path) -> None:
    """Write an .ipynb file, whole or not at all."""
    write_whole(file, as_ipynb(notebook))


def write_outputs(notebook: NotebookNode, source: Path) -> None:
    """Write the .ipynb file of the markdown notebook `source`."""
    # An editor saves changed cells with their old outputs. These hashes tell that it has.
    notebook.metadata[_STAMP] = _hashes(notebook)
    write(notebook, source.with_suffix(".ipynb"))
    # The newer file of a pair counts as the edited one, here and in Jupyter.
    os.utime(source)


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    """List the cells that run."""
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def change_prose(notebook: NotebookNode, change: Callable[[str], str]) -> None:
    """Change the text of each markdown cell, in place."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = change(cell.source)


def needed_sets(notebook: NotebookNode) -> list[str]:
    """Name the outside sets that a notebook's code asks for."""
    code = "\n".join(cell.source for cell in code_cells(notebook))
    calls = re.findall(r"\b(?:outside|datasets\.require)\(([^)]*)", code)
    named = re.findall(r"""["'](\w+)["']""", " ".join(calls))
    # Each loader in `shipcalc.real` is named after its set.
    loaded = set(re.findall(r"\breal\.(\w+)\(", code))
    return sorted({*named, *loaded.intersection(datasets.table("outside/sets.csv")["set"])})


def absent_sets(notebook: NotebookNode) -> list[str]:
    """Name the outside sets that a notebook needs and this computer lacks."""
    return [name for name in needed_sets(notebook) if not datasets.is_present(name)]


def in_step(one: NotebookNode, other: NotebookNode) -> bool:
    """Say whether two notebooks have the same cells, outputs and empty cells aside."""
    return _inputs(one) == _inputs(other)


def _inputs(notebook: NotebookNode) -> list[tuple[str, str, list[str]]]:
    cells = (cell for cell in notebook.cells if cell.source.strip())
    return [(cell.cell_type, cell.source.strip(), cell.metadata.get("tags", [])) for cell in cells]


def _filled_code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    """Jupyter adds an empty cell after the last that is run."""
    return [cell for cell in code_cells(notebook) if cell.source.strip()]


def _code(notebook: NotebookNode) -> list[str]:
    return [cell.source.strip() for cell in _filled_code_cells(notebook)]


def _hashes(notebook: NotebookNode) -> dict[str, str]:
    parts = {"cells": _inputs(notebook), "code": _code(notebook)}
    return {
        name: hashlib.sha256(json.dumps(it).encode()).hexdigest()[:12] for name, it in parts.items()
    }


def is_as_we_wrote_it(notebook: NotebookNode) -> bool:
    """Say whether the cells of an .ipynb file are known to be those that it was written with."""
    return notebook.metadata.get(_STAMP) == _hashes(notebook)


def take_outputs(notebook: NotebookNode, executed: NotebookNode) -> bool:
    """Copy outputs from `executed`, if it ran the same code, and say whether it did."""
    if _code(notebook) != _code(executed):
        return False
    for cell, done in zip(_filled_code_cells(notebook), _filled_code_cells(executed), strict=True):
        cell.outputs, cell.execution_count = done.outputs, done.execution_count
    return True


def is_whole_run(notebook: NotebookNode) -> bool:
    """Say whether a notebook's outputs come from running this code, in order, with no error."""
    cells = _filled_code_cells(notebook)
    counts = [cell.execution_count or 0 for cell in cells]
    in_order = all(earlier < later for earlier, later in pairwise([0, *counts]))
    # The first two releases recorded no hashes.
    now = _hashes(notebook)
    is_same_code = notebook.metadata.get(_STAMP, now).get("code") == now["code"]
    return in_order and is_same_code and not any(map(errors, cells))


def errors(cell: NotebookNode) -> list[NotebookNode]:
    """List the errors among a cell's outputs, unless it is meant to show one."""
    if "raises-exception" in cell.metadata.get("tags", []):
        return []
    return [output for output in cell.outputs if output.output_type == "error"]


def read_source(source: Path) -> NotebookNode:
    """Read a markdown notebook, unless later edits to its .ipynb would be passed over."""
    notebook, paired = read(source), source.with_suffix(".ipynb")
    is_newer = paired.exists() and paired.stat().st_mtime_ns > source.stat().st_mtime_ns
    if is_newer and not in_step(notebook, read(paired)):
        raise edited_apart(source)
    return notebook


def keep_copy(source: Path, files: Iterable[Path], root: Path) -> Path:
    """Copy files of a notebook to a folder under ``kept``, and return it as seen from `root`."""
    folders = (root / "kept" / str(number) / source.parent.name for number in count(1))
    folder = next(one for one in folders if not any(one.glob(f"{glob.escape(source.stem)}.*")))
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        with replacing(folder / file.name) as unfinished:
            shutil.copy2(file, unfinished)
    return folder.relative_to(root)


def edited_apart(source: Path) -> BookError:
    """Return the error for an .ipynb file that holds edits which its source lacks."""
    return BookError(
        f"{source.with_suffix('.ipynb')} was edited after {source.name}, and is left as it is. "
        "Run `jupytext --sync` on it to keep those edits, or move it away to drop them."
    )
