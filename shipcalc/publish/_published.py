"""The published copy of each notebook: going back to it, and replacing it."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from nbformat import NotebookNode

from shipcalc import datasets
from shipcalc._core import records
from shipcalc._core.files import replacing, write_whole
from shipcalc.publish import _notebooks
from shipcalc.publish._notebooks import BookError, in_step, read
from shipcalc.publish._refreshing import prose_filler, renew_prose
from shipcalc.publish._running import report
from shipcalc.publish._stored import last_whole_runs

KEPT = "kept"  # the folder for a user's versions of the notebooks that she restores


def restore(root: Path, files: Sequence[Path] = (), *, text: bool = False) -> None:
    """Bring back the published outputs of notebooks, all of them by default.

    A notebook whose code is the published code keeps its own text, unless `text`. Any other is
    replaced whole, after its files are copied to a new folder under ``kept``.
    """
    copies = {
        root / f"{name}.md": file for name, file in datasets.published_notebooks(root).items()
    }
    keep_in = next(folder for n in count(1) if not (folder := root / KEPT / str(n)).exists())
    if own := [file for file in files if file.resolve().with_suffix(".md") not in copies]:
        raise BookError(f"{own[0]} is not a published notebook of the book in {root}")
    for source in _notebooks.chosen(root, files, copies):
        published = read(copies[source])
        if not text and (notebook := _with_outputs_of(published, source)):
            _notebooks.write_outputs(notebook, source)
            report(source, root, "has its published outputs")
            continue
        state = "is as published"
        if _keep_edits(source, published, keep_in / source.parent.name):
            state += f"; your version is in {keep_in.relative_to(root)}"
        write_whole(source, _notebooks.as_markdown(published))
        _notebooks.write_outputs(published, source)
        report(source, root, state)
    renew_prose(root)


def _with_outputs_of(published: NotebookNode, source: Path) -> NotebookNode | None:
    """Return the user's notebook with the published outputs, if it can be read and they fit."""
    with suppress(BookError, FileNotFoundError):
        notebook = _notebooks.read_source(source)
        if _notebooks.take_outputs(notebook, published):
            return notebook
    return None


def _keep_edits(source: Path, published: NotebookNode, folder: Path) -> bool:
    """Copy a pair to `folder` if either file differs from the published one, and say if so."""
    pair = [file for file in (source.with_suffix(".ipynb"), source) if file.exists()]
    with suppress(BookError):
        if all(in_step(read(file), published) for file in pair):
            return False
    folder.mkdir(parents=True, exist_ok=True)
    for file in pair:
        with replacing(folder / file.name) as unfinished:
            shutil.copy2(file, unfinished)
    return True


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
