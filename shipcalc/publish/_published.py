"""The published copy of each notebook: going back to it, and replacing it."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from nbformat import NotebookNode

from shipcalc import datasets
from shipcalc._core import records
from shipcalc._core.files import write_whole
from shipcalc.publish import _notebooks
from shipcalc.publish._notebooks import BookError, in_step, read
from shipcalc.publish._refreshing import prose_filler, renew_prose
from shipcalc.publish._running import report
from shipcalc.publish._stored import last_whole_runs


def restore(root: Path, files: Sequence[Path] = (), *, text: bool = False) -> None:
    """Bring back the published outputs of notebooks, all of them by default.

    A notebook whose code is the published code keeps its own text, unless `text`. Any other is
    replaced whole, after its files are copied to a folder under ``kept``.
    """
    copies = {
        root / f"{name}.md": file for name, file in datasets.published_notebooks(root).items()
    }
    for source in _notebooks.chosen(root, files, copies, "published notebook"):
        published = read(copies[source])
        if not text and (notebook := _with_outputs_of(published, source)):
            _notebooks.write_outputs(notebook, source)
            report(source, root, "has its published outputs")
            continue
        state = "is as published"
        pair = [file for file in (source.with_suffix(".ipynb"), source) if file.exists()]
        if not all(_has_cells_of(file, published) for file in pair):
            state += f"; your version is in {_notebooks.keep_copy(source, pair, root)}"
        write_whole(source, _notebooks.as_markdown(published))
        _notebooks.write_outputs(published, source)
        report(source, root, state)
    renew_prose(root)


def _with_outputs_of(published: NotebookNode, source: Path) -> NotebookNode | None:
    """Return the user's notebook with the published outputs, if they fit and nothing is lost."""
    paired = source.with_suffix(".ipynb")
    with suppress(BookError, FileNotFoundError):
        notebook = read(source)
        is_spare = not paired.exists() or _has_cells_of(paired, notebook, published)
        if is_spare and _notebooks.take_outputs(notebook, published):
            return notebook
    return None


def _has_cells_of(file: Path, *notebooks: NotebookNode) -> bool:
    """Say whether a file can be read, and has the cells of one of these notebooks."""
    with suppress(BookError):
        return any(in_step(read(file), notebook) for notebook in notebooks)
    return False


def accept(root: Path, files: Sequence[Path] = ()) -> None:
    """Make notebooks' present text and results the published ones, for all of them by default."""
    fill, accepted = prose_filler(root, last_whole_runs(root)), {}
    for source in _notebooks.chosen(root, files, _notebooks.sources(root)):
        paired, text = source.with_suffix(".ipynb"), source.read_text(encoding="utf-8")
        is_run = paired.exists() and _notebooks.is_whole_run(run := read(paired))
        if not (is_run and in_step(read(source), run) and fill(source, text) == text):
            raise BookError(f"{source} has changed since it was refreshed: use `shipcalc refresh`")
        accepted[source] = run
    copies = datasets.published_notebooks(root)
    for source, run in accepted.items():
        for cell in _notebooks.code_cells(run):
            cell.outputs = [output for output in cell.outputs if not records.is_change_note(output)]
        copy = copies.get(_notebooks.page_name(source, root))
        if not (copy and copy.read_text(encoding="utf-8") == _notebooks.as_ipynb(run)):
            place = source.relative_to(root / "notebooks").with_suffix(".ipynb")
            _notebooks.write(run, root / datasets.PUBLISHED / place)
            report(source, root, "is now the published version")
        _notebooks.write_outputs(run, source)
