"""Notebooks to use away from the site: plain Markdown, and for students no answers."""

import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell
from pybtex.database import parse_file

from shipcalc._core import records
from shipcalc._core.files import write_whole
from shipcalc.publish import _notebooks, _prose, _stored
from shipcalc.publish._notebooks import BookError

INSTALL = """# Install shipcalc, on Colab or wherever it is missing. This takes a few minutes, once.
import importlib.metadata
import importlib.util

if importlib.util.find_spec("shipcalc") is None:
    # The running kernel's own packages stay as they are.
    own = "ipykernel ipython jupyter_client jupyter_core pyzmq tornado traitlets".split()
    keep = " ".join(f"{{name}}=={{importlib.metadata.version(name)}}" for name in own)
    %pip install --quiet git+{repository} {{keep}}
    importlib.invalidate_caches()
    if importlib.util.find_spec("shipcalc") is None:
        raise RuntimeError("shipcalc could not be installed: pip's message above says why")
    print("Installed. Python restarts once, to load the new NumPy and pandas.")
    print("Colab may call that a crash: it is not. Choose Run all again.", flush=True)
    get_ipython().kernel.do_shutdown(restart=True)"""
FETCH = """
else:
    from shipcalc import datasets

    datasets.fetch({sets})"""
_DIRECTIVE = re.compile(
    r"^(`{3,}|:{3,})\{([\w-]+)\} *(.*)\n((?::[\w-]+:.*\n)*)((?:.*\n)*?)\1[ \t]*$", re.MULTILINE
)
_SOLUTION_MARK = re.compile(r"^```\{solution-(start|end)\}.*\n(?:.*\n)*?```[ \t]*$", re.MULTILINE)
# The answer runs up to the box "Before you start". A chapter without one has a single paragraph.
_ANSWER = re.compile(
    r"^\*\*The answer\.\*\*(?:(?:(?!^#).)*?(?=\n\n> )|.*?(?=\n\n|\Z))", re.MULTILINE | re.DOTALL
)
_GUESS = "**Your guess.** Before you run anything, write down the answer that you expect."
_JUDGE = "From what you have seen, is the paper right? Decide first, and then run any cells below."
_TASKS = {
    "## The verdict": _JUDGE,
    "## The verdicts": _JUDGE,
    "## Key points": "Write three key points of your own. Was your guess at the start right?",
}


def plain(notebook: NotebookNode, root: Path, *, repository: str = "") -> NotebookNode:
    """Return a copy that reads well in any Jupyter, and installs shipcalc from `repository`."""
    copy = nbformat.from_dict(notebook)
    copy.metadata = {key: copy.metadata[key] for key in copy.metadata.keys() & {"kernelspec"}}
    glued, cited = records.glued(copy), _citations(root)
    _notebooks.change_prose(copy, lambda text: _plain_markdown(text, glued, cited))
    if repository:
        setup = INSTALL.format(repository=repository)
        if needed := _notebooks.needed_sets(copy):
            setup += FETCH.format(sets=needed)
        copy.cells.insert(1, new_code_cell(setup))
    return copy


def _citations(root: Path) -> dict[str, str]:
    """Map each key of the bibliography to its author and year."""
    cited = {}
    for key, entry in parse_file(root / "book" / "references.bib").entries.items():
        authors = [person.last_names[-1].strip("{}") for person in entry.persons.get("author", [])]
        name = authors[0] + " et al." * (len(authors) > 1) if authors else entry.fields["title"]
        cited[key] = f"{name} ({entry.fields['year']})" if "year" in entry.fields else name
    return cited


def _plain_markdown(text: str, glued: dict[str, str], cited: dict[str, str]) -> str:
    def role(match: re.Match[str]) -> str:
        name, target = match.groups()
        if name == "glue:text":
            return glued.get(target, target)
        if name.startswith("cite"):
            names = "; ".join(cited.get(key.strip(), key) for key in target.split(","))
            return f"[{names}]" if name == "cite:p" else names
        return re.sub(r"\s*<.*>$", "", target)

    def directive(match: re.Match[str]) -> str:
        _, name, title, _, body = match.groups()
        body = _DIRECTIVE.sub(directive, body)
        if name == "math":
            return f"$$\n{body.strip()}\n$$"
        headings = {"exercise": f"Exercise: {title}", "solution-start": "Solution"}
        heading = "" if name == "solution-end" else headings.get(name, title or name.capitalize())
        return f"**{heading}**\n\n{body.strip()}" if heading else ""

    text = re.sub(r"\{([\w:]+)\}`([^`]+)`", role, _prose.without_marks(text))
    text = _DIRECTIVE.sub(directive, text)
    text = re.sub(r"^\([\w-]+\)=\n| <!-- [\w-]+ -->$", "", text, flags=re.MULTILINE)
    # Prose pages exist only on the site; other notebooks are handed out beside this one.
    text = re.sub(r"\[([^\]]+)\]\([./]*book/[^)]*\)", r"\1", text)
    return re.sub(r"(\]\((?!http)[^)]*)\.md\b", r"\1.ipynb", text)


def without_solutions(notebook: NotebookNode) -> NotebookNode:
    """Return a copy with no solutions. An exercise with no starter code gets an empty cell."""
    copy, cells, inside = _prose.with_exercise_boxes(notebook), [], False
    for cell in copy.cells:
        if cell.cell_type != "markdown":
            cells += [] if inside else [cell]
            continue
        # Splitting gives prose, then "start" or "end", then prose, and so on.
        for position, piece in enumerate(_SOLUTION_MARK.split(cell.source)):
            if position % 2:
                inside = piece == "start"
                has_starter = cells and "starter" in cells[-1].metadata.get("tags", [])
                cells += [new_code_cell("# Your answer")] if inside and not has_starter else []
            elif piece.strip() and not inside:
                cells.append(new_markdown_cell(piece.strip()))
    copy.cells = cells
    return copy


def without_conclusions(notebook: NotebookNode) -> NotebookNode:
    """Return a copy that asks the student for the chapter's answer, verdicts and key points.

    All code stays, so that running it still gives the verdicts.
    """
    copy, cells, concluding = nbformat.from_dict(notebook), [], False
    for cell in copy.cells:
        if cell.cell_type == "markdown":
            text = _prose.CLAIMS.sub("", _ANSWER.sub(_GUESS, cell.source))
            kept = []
            for section in re.split(r"(?m)^(?=## )", text):
                heading = section.partition("\n")[0]
                if heading.startswith("## "):
                    concluding = heading in _TASKS
                    kept += [f"{heading}\n\n{_TASKS[heading]}\n\n"] if concluding else []
                kept += [] if concluding else [section]
            cell.source = "".join(kept).strip()
        if cell.source or cell.cell_type != "markdown":
            cells.append(cell)
    copy.cells = cells
    return copy


def write_exercises(root: Path, target: Path) -> list[Path]:
    """Write every notebook of the book in `root` to `target`, without answers or outputs."""
    handouts = {}
    for source in _notebooks.sources(root):
        notebook = _notebooks.read_source(source)
        if "{glue:text}" in source.read_text(encoding="utf-8"):  # Only outputs hold these numbers.
            _stored.take_stored_outputs(notebook, source, root)
        handout = plain(without_solutions(without_conclusions(notebook)), root)
        for cell in _notebooks.code_cells(handout):
            cell.outputs, cell.execution_count = [], None
        file = target / source.relative_to(root / "notebooks").with_suffix(".ipynb")
        handouts[file] = _notebooks.as_ipynb(handout).encode()
    # A try that failed may have left some of them, which need not stop this one.
    present = [file for file in handouts if file.exists()]
    taken = [file for file in present if file.read_bytes() != handouts[file]]
    if taken:
        raise BookError(f"{taken[0]} exists and may hold someone's answers: choose a new folder")
    if len(present) == len(handouts):
        raise BookError(f"{target} holds these hand-outs already: use them, or choose a new folder")
    for file in sorted(handouts.keys() - present):
        write_whole(file, handouts[file])
    return list(handouts)
