"""Which stored outputs count, so that a run that failed or stopped half-way does no harm."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from nbformat import NotebookNode

from shipcalc import datasets
from shipcalc.publish import _notebooks
from shipcalc.publish._notebooks import BookError


def whole_runs(source: Path, root: Path) -> Iterator[NotebookNode]:
    """Yield the run in a notebook's .ipynb if it is whole, and then the published run."""
    published = datasets.published_notebooks(root).get(_notebooks.page_name(source, root))
    for file in filter(None, [source.with_suffix(".ipynb"), published]):
        with suppress(BookError, FileNotFoundError):
            if _notebooks.is_whole_run(run := _notebooks.read(file)):
                yield run


def last_whole_runs(root: Path) -> dict[str, NotebookNode]:
    """Return the latest whole run of each notebook that has one, by the name of its page."""
    runs = {source: next(whole_runs(source, root), None) for source in _notebooks.sources(root)}
    return {_notebooks.page_name(source, root): run for source, run in runs.items() if run}


def take_stored_outputs(notebook: NotebookNode, source: Path, root: Path) -> None:
    """Give a notebook the outputs of a whole run of the same code, without running it."""
    if any(_notebooks.take_outputs(notebook, run) for run in whole_runs(source, root)):
        return
    advice = "Run it with `shipcalc refresh`"
    if absent := _notebooks.absent_sets(notebook):
        advice = f"To run it, first get its outside data with `shipcalc fetch {' '.join(absent)}`"
    if _notebooks.page_name(source, root) in datasets.published_notebooks(root):
        advice += ". Or go back to the published chapter with `shipcalc restore`, which keeps yours"
    raise BookError(
        f"{source} has no results for its code: that has changed since it was last run, or the "
        f"run did not end. {advice}."
    )
