"""Paired notebooks: the markdown file is the source, and the .ipynb holds its outputs."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import jupytext
import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode

from shipcalc import datasets
from shipcalc._core import records
from shipcalc.publish import _gathering, _prose, machine

_FOLDED_TAGS = {"remove-input", "remove-cell", "hide-input", "hide-cell"}


class BookError(RuntimeError):
    """The book could not be run or built. The message says where and why."""


def is_checkout(root: Path) -> bool:
    """Say whether a book has the package's source beside it, which its notebooks then use."""
    return (root / "shipcalc" / "__init__.py").is_file()


def sources(root: Path) -> list[Path]:
    """List the markdown notebooks of the book in `root`."""
    return sorted(root.glob("notebooks/*/*.md"))


def read(file: Path) -> NotebookNode:
    """Read either file of a pair."""
    return nbformat.read(file, as_version=4) if file.suffix == ".ipynb" else jupytext.read(file)


def write(notebook: NotebookNode, file: Path) -> None:
    """Write an .ipynb file whose text changes only when its content does."""
    for position, cell in enumerate(notebook.cells):
        cell.id = f"cell-{position}"
        if _FOLDED_TAGS & set(cell.metadata.get("tags", [])):
            cell.metadata["jupyter"] = {"source_hidden": True}
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")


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
    named = re.findall(r"""\boutside\(\s*["'](\w+)["']""", code)
    # Each loader in `shipcalc.real` is named after its set.
    loaded = set(re.findall(r"\breal\.(\w+)\(", code))
    return sorted({*named, *loaded.intersection(datasets.table("outside/sets.csv")["set"])})


def absent_sets(notebook: NotebookNode) -> list[str]:
    """Name the outside sets that a notebook needs and this computer lacks."""
    return [name for name in needed_sets(notebook) if not datasets.is_present(name)]


def in_step(one: NotebookNode, other: NotebookNode) -> bool:
    """Say whether two notebooks have the same cells, outputs aside."""

    def inputs(notebook: NotebookNode) -> list[tuple[str, str, list[str]]]:
        return [(c.cell_type, c.source.strip(), c.metadata.get("tags", [])) for c in notebook.cells]

    return inputs(one) == inputs(other)


def take_outputs(notebook: NotebookNode, executed: NotebookNode) -> bool:
    """Copy outputs from `executed`, if it ran the same code, and say whether it did."""
    ours, theirs = code_cells(notebook), code_cells(executed)
    if [cell.source for cell in ours] != [cell.source for cell in theirs]:
        return False
    for cell, done in zip(ours, theirs, strict=True):
        cell.outputs, cell.execution_count = done.outputs, done.execution_count
    return True


def read_source(source: Path) -> NotebookNode:
    """Read a markdown notebook, unless later edits to its .ipynb would be passed over."""
    notebook, paired = read(source), source.with_suffix(".ipynb")
    is_newer = paired.exists() and paired.stat().st_mtime > source.stat().st_mtime + 2
    if is_newer and not in_step(notebook, read(paired)):
        raise BookError(
            f"{paired} was edited after {source.name}. Run `jupytext --sync` on it to keep those "
            "edits, or delete it to drop them."
        )
    return notebook


def execute(notebook: NotebookNode, source: Path, root: Path) -> None:
    """Run a notebook in this Python. An error or a warning in any cell is a `BookError`."""
    name = Path(os.path.relpath(source, root)).as_posix()
    # One thread each: notebooks run side by side, and sums come out in the same order.
    threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
    places = {"SHIPCALC_BOOK": str(root), "SHIPCALC_DATA": str(datasets.outside_root())}
    if is_checkout(root):
        places["PYTHONPATH"] = str(root)
    with tempfile.TemporaryDirectory() as scratch:
        # With no folders to search, "python3" can only mean the Python that runs this.
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name == "posix":
            manager.transport, manager.ip = "ipc", f"{scratch}/kernel"
        client = NotebookClient(
            notebook, manager, record_timing=False, coalesce_streams=True, startup_timeout=300
        )
        try:
            client.execute(cwd=source.parent, env=os.environ | threads | places, cleanup_kc=True)
        except (CellExecutionError, DeadKernelError) as error:
            _raise_first_problem(notebook, name)
            raise BookError(f"{name} stopped: {error}") from None
    _raise_first_problem(notebook, name)
    notebook.metadata.pop("language_info", None)


def _raise_first_problem(notebook: NotebookNode, name: str) -> None:
    problems: list[str] = []
    for position, cell in enumerate(code_cells(notebook), start=1):
        where = f"{name}, code cell {position}"
        may_fail = "raises-exception" in cell.metadata.get("tags", [])
        for output in cell.outputs:
            if output.output_type == "error" and not may_fail:
                trace = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(output.traceback))
                problems.insert(0, f"{where} failed:\n{trace}")
            elif output.get("name") == "stderr":
                problems.append(f"{where} gave a warning:\n{cell.source}\n\n{output.text}")
    if problems:
        raise BookError(problems[0])


def execute_all(notebooks: dict[Path, NotebookNode], root: Path) -> Iterator[Path]:
    """Run notebooks side by side, report on each, and yield those that succeed."""

    def run(source: Path) -> float:
        report(source, root, "running")
        start = time.perf_counter()
        execute(notebooks[source], source, root)
        return time.perf_counter() - start

    if notebooks and (problem := machine.openmp_problem()):
        raise BookError(problem)
    failures = []
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        jobs = {pool.submit(run, source): source for source in notebooks}
        try:
            for count, job in enumerate(as_completed(jobs), start=1):
                try:
                    seconds = job.result()
                except BookError as error:
                    report(jobs[job], root, "FAILED")
                    failures.append(str(error))
                else:
                    report(jobs[job], root, f"ran in {seconds:.0f} s ({count} of {len(jobs)})")
                    yield jobs[job]
        finally:
            pool.shutdown(cancel_futures=True)
    if failures:
        raise BookError("\n\n".join(failures))


def report(source: Path, root: Path, state: str) -> None:
    """Print one line of progress."""
    print(f"{source.relative_to(root).as_posix()}: {state}\n", end="", flush=True)


def stored_outputs(notebook: NotebookNode, source: Path, absent: Sequence[str]) -> None:
    """Give a notebook that cannot run here the outputs stored in its .ipynb."""
    paired = source.with_suffix(".ipynb")
    if not (paired.exists() and take_outputs(notebook, read(paired))):
        raise BookError(
            f"the code of {source} has changed since it was last run, and running it needs "
            f"outside data: run `shipcalc fetch {' '.join(absent)}` first"
        )


def refresh(root: Path, files: Sequence[Path] = ()) -> None:
    """Run markdown notebooks, all of them by default, and rewrite their .ipynb files."""
    runnable = {}
    for source in [file.resolve().with_suffix(".md") for file in files] or sources(root):
        if source not in sources(root):
            raise BookError(f"{source} is not a notebook of the book in {root}")
        notebook = read_source(source)
        if _rewrite(source, _prose.with_spans):
            notebook = read(source)
        _format_code(notebook, source)
        if absent := absent_sets(notebook):
            stored_outputs(notebook, source, absent)
            write(notebook, source.with_suffix(".ipynb"))
            report(source, root, f"outputs kept, for want of outside data ({', '.join(absent)})")
        else:
            runnable[source] = notebook
    for source in execute_all(runnable, root):
        write(runnable[source], source.with_suffix(".ipynb"))
        if not in_step(runnable[source], read(source)):
            # The markdown was edited during the run, so it must stay the newer of the two.
            source.touch()
    renew_prose(root)


def _rewrite(file: Path, change: Callable[[str], str]) -> bool:
    """Change the text of a file, and say whether that made a difference."""
    text = file.read_text(encoding="utf-8")
    if (changed := change(text)) != text:
        file.write_text(changed, encoding="utf-8", newline="\n")
    return changed != text


def prose_files(root: Path) -> list[Path]:
    """List the files whose prose may quote numbers and verdicts."""
    return [*sources(root), *sorted(root.glob("book/*.md")), *root.glob("README.md")]


def prose_filler(
    root: Path, pages: Mapping[str, NotebookNode] | None = None, *, strict: bool = False
) -> Callable[[Path, str], str]:
    """Return a function that fills a file's text from `pages`, or from the stored notebooks."""
    pages = _gathering.stored(root) if pages is None else pages
    numbers = {name: records.glued(page) for name, page in pages.items()}
    claims = _gathering.claims(root, pages)

    def fill(file: Path, text: str) -> str:
        page = file.relative_to(root).with_suffix("").as_posix()
        return _prose.fill_claims(_prose.fill_numbers(text, page, numbers, strict=strict), claims)

    return fill


def renew_prose(root: Path) -> None:
    """Rewrite the numbers and verdicts in all prose, in both files of each pair."""
    fill, faults = prose_filler(root), []
    for file in prose_files(root):
        paired, renew = file.with_suffix(".ipynb"), partial(fill, file)
        try:
            if not paired.exists():
                _rewrite(file, renew)
            # A pair that is out of step waits for its own refresh.
            elif in_step(notebook := read(paired), read(file)) and _rewrite(file, renew):
                change_prose(notebook, renew)
                write(notebook, paired)
        except ValueError as error:
            faults.append(str(error))
    if faults:
        raise BookError("\n".join(faults))


def _format_code(notebook: NotebookNode, source: Path) -> None:
    """Format the code cells as the checks demand, where ruff is installed."""
    if not find_spec("ruff"):
        return
    command = [sys.executable, "-m", "ruff", "format", "--stdin-filename"]
    done = subprocess.run(
        [*command, source.with_suffix(".ipynb")],
        input=nbformat.writes(notebook),
        capture_output=True,
        encoding="utf-8",
    )
    # On a syntax error, running the notebook gives the better message.
    if done.returncode == 0 and not in_step(notebook, tidy := nbformat.reads(done.stdout, 4)):
        notebook.cells = tidy.cells
        jupytext.write(notebook, source, fmt="md:myst")
