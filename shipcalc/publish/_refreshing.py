"""``shipcalc refresh``: rerun notebooks, and rewrite their outputs and the numbers in the prose."""

import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode

from shipcalc._core import records
from shipcalc._core.files import write_whole
from shipcalc.publish import _answers, _gathering, _notebooks, _prose, _running, _stored
from shipcalc.publish._notebooks import BookError, in_step, read


def refresh(root: Path, files: Sequence[Path] = ()) -> None:
    """Run markdown notebooks, all of them by default, and rewrite their .ipynb files.

    A notebook that fails keeps its files as they are, and does not hold up the others.
    """
    faults: list[str] = []
    runnable, paired_before = {}, {}
    for source in _notebooks.chosen(root, files, _notebooks.sources(root)):
        with _noting(faults):
            paired_before[source] = _read_paired(source)
            notebook = _tidied(source)
            if absent := _notebooks.absent_sets(notebook):
                _stored.take_stored_outputs(notebook, source, root)
                _store(notebook, source, root, paired_before[source])
                state = f"outputs kept, for want of outside data ({', '.join(absent)})"
                _running.report(source, root, state)
            else:
                runnable[source] = notebook
    with _noting(faults), closing(_running.execute_all(runnable, root)) as succeeded:
        for source in succeeded:
            with _noting(faults):
                _store(runnable[source], source, root, paired_before[source])
                if records.has_changed(runnable[source]):
                    _running.report(source, root, "its results differ from the published ones")
    with _noting(faults):
        renew_prose(root)
    if faults:
        raise BookError("\n\n".join(faults))


@contextmanager
def _noting(faults: list[str]) -> Iterator[None]:
    """Note a fault for the end, and carry on after the block."""
    try:
        yield
    except (BookError, ValueError) as error:
        faults.append(str(error))


def _read_paired(source: Path) -> NotebookNode | None:
    paired = source.with_suffix(".ipynb")
    return read(paired) if paired.exists() else None


def _tidied(source: Path) -> NotebookNode:
    """Read a notebook, after bringing its marks and the format of its code up to date."""
    _notebooks.read_source(source)  # before a rewrite makes it look the newer of its pair
    _rewrite(source, lambda text: _with_formatted_code(_prose.with_spans(text), source))
    return read(source)


def _store(ran: NotebookNode, source: Path, root: Path, paired_before: NotebookNode | None) -> None:
    """Store a run's outputs, and lose no edit that was saved to either file during the run."""
    latest, paired = read(source), _read_paired(source)
    is_unedited = paired is None or (paired_before is not None and in_step(paired, paired_before))
    if paired and not (is_unedited or in_step(paired, latest)):
        raise _notebooks.edited_apart(source)
    if not _notebooks.take_outputs(latest, ran):
        raise BookError(f"the code of {source} was edited while it ran: refresh it again")
    if paired and not in_step(paired, latest) and not _notebooks.is_as_we_wrote_it(paired):
        # Both files have been saved since the last refresh, so either may hold edits of its own.
        kept = _notebooks.keep_copy(source, [source.with_suffix(".ipynb")], root)
        _running.report(source, root, f"its .ipynb had other cells, and a copy is in {kept}")
    _notebooks.write_outputs(latest, source)


def _rewrite(file: Path, change: Callable[[str], str]) -> bool:
    """Change the text of a file, and say whether that made a difference."""
    text = file.read_text(encoding="utf-8")
    if (changed := change(text)) == text:
        return False
    if file.read_text(encoding="utf-8") != text:
        raise BookError(f"{file} was saved just as it was being refreshed: refresh it again")
    write_whole(file, changed)
    return True


def _with_formatted_code(text: str, source: Path) -> str:
    """Format the code cells of a markdown notebook as the checks demand, where there are checks."""
    # Without the project's settings, ruff would lay out every cell anew.
    if not (find_spec("ruff") and (source.parents[2] / "pyproject.toml").is_file()):
        return text
    notebook = jupytext.reads(text, "md")
    command = [sys.executable, "-m", "ruff", "format", "--stdin-filename"]
    done = subprocess.run(
        [*command, source.with_suffix(".ipynb")],
        input=nbformat.writes(notebook),
        capture_output=True,
        encoding="utf-8",
    )
    # On a syntax error, running the notebook gives the better message.
    if done.returncode or in_step(notebook, tidy := nbformat.reads(done.stdout, 4)):
        return text
    notebook.cells = tidy.cells
    return _notebooks.as_markdown(notebook)


def prose_pages(root: Path) -> list[Path]:
    """List the book's pages that are not notebooks."""
    return [*sorted(root.glob("book/*.md")), *sorted(root.glob("book/papers/*.md"))]


def prose_files(root: Path) -> list[Path]:
    """List the files whose prose may quote numbers and verdicts."""
    return [*_notebooks.sources(root), *prose_pages(root), *root.glob("README.md")]


def prose_filler(
    root: Path, pages: Mapping[str, NotebookNode], *, strict: bool = False
) -> Callable[[Path, str], str]:
    """Return a function that fills a file's text from the outputs of `pages`."""
    numbers = {name: records.glued(page) for name, page in pages.items()}
    claims, references = _gathering.claims(root, pages), root / "book" / "references.bib"
    answers = _answers.read_answers(root)

    def fill(file: Path, text: str) -> str:
        text = _answers.fill_answers(text, answers, strict=strict)
        text = _prose.fill_numbers(text, _notebooks.page_name(file, root), numbers, strict=strict)
        return _prose.fill_references(_prose.fill_claims(text, claims), references)

    return fill


def quotes_a_change(file: Path, pages: Mapping[str, NotebookNode]) -> bool:
    """Say whether a file quotes a number of a notebook whose results are not as published."""
    names = (name for name, _ in _prose.NUMBER.findall(file.read_text(encoding="utf-8")))
    quoted = {f"notebooks/{name.rpartition(':')[0]}" for name in names}
    return any(records.has_changed(pages[page]) for page in quoted & pages.keys())


def renew_prose(root: Path) -> None:
    """Rewrite the numbers and verdicts in all prose, in both files of each pair."""
    pages = _stored.last_whole_runs(root)
    fill = prose_filler(root, pages)
    faults: list[str] = []
    for file in prose_files(root):
        with _noting(faults):
            if file.is_relative_to(root / "notebooks"):
                _renew_pair(file, partial(fill, file))
            elif _rewrite(file, partial(fill, file)) and quotes_a_change(file, pages):
                _running.report(file, root, "now quotes your results, so its words may be untrue")
    if faults:
        raise BookError("\n".join(faults))


def _renew_pair(source: Path, renew: Callable[[str], str]) -> None:
    """A pair that is damaged, out of step or half run waits for its own refresh."""
    try:
        paired, notebook = _read_paired(source), read(source)
    except BookError:
        return
    is_current = paired and _notebooks.is_whole_run(paired) and in_step(paired, notebook)
    if paired and is_current and _rewrite(source, renew):
        _notebooks.change_prose(paired, renew)
        _notebooks.write_outputs(paired, source)
