"""Running notebooks in kernels of their own, side by side, until they end or the user stops."""

import asyncio
import os
import re
import tempfile
import time
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from threading import Event

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode

from shipcalc import datasets
from shipcalc.publish import machine
from shipcalc.publish._notebooks import BookError, code_cells, errors, is_checkout


def environment(root: Path) -> dict[str, str]:
    """Return the environment in which the notebooks of the book in `root` run."""
    # One thread each: notebooks run side by side, and sums come out in the same order.
    threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
    places = {"SHIPCALC_BOOK": str(root), "SHIPCALC_DATA": str(datasets.outside_root())}
    if is_checkout(root):
        places["PYTHONPATH"] = str(root)
    return os.environ | threads | places


def execute(notebook: NotebookNode, source: Path, root: Path, stop: Event | None = None) -> None:
    """Run a notebook in this Python. An error or a warning in any cell is a `BookError`."""
    name = Path(os.path.relpath(source, root)).as_posix()
    try:
        run_cells(notebook, source.parent, environment(root), stop or Event())
    except (CellExecutionError, DeadKernelError) as error:
        _raise_first_problem(notebook, name)
        raise BookError(f"{name} stopped: {error}") from None
    _raise_first_problem(notebook, name)


def run_cells(
    notebook: NotebookNode,
    cwd: Path,
    env: dict[str, str],
    stop: Event,
    on_cell: Callable[[NotebookNode], object] = lambda cell: None,
) -> None:
    """Run a notebook up to its first error, and tell `on_cell` of each cell as it begins."""
    with tempfile.TemporaryDirectory() as scratch:
        # With no folders to search, "python3" can only mean the Python that runs this.
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name == "posix":
            manager.transport, manager.ip = "ipc", f"{scratch}/kernel"
        client = NotebookClient(
            notebook, manager, record_timing=False, coalesce_streams=True, startup_timeout=300
        )
        client.on_cell_start = lambda cell, cell_index: on_cell(cell)
        run_sync(_run_until)(stop, client, cwd, env)


async def _run_until(stop: Event, client: NotebookClient, cwd: Path, env: dict[str, str]) -> None:
    """A kernel does not hear the terminal's Ctrl-C, so end it when `stop` is set."""
    run = asyncio.create_task(client.async_execute(cwd=cwd, env=env, cleanup_kc=True))
    while not run.done() and not stop.is_set():
        await asyncio.wait([run], timeout=0.1)
    if not run.done():
        client.shutdown_kernel = "immediate"
        run.cancel()
        await asyncio.wait([run])
        # The client leaves the tasks that watch the kernel behind.
        watchers = asyncio.all_tasks() - {asyncio.current_task()}
        for watcher in watchers:
            watcher.cancel()
        await asyncio.gather(*watchers, return_exceptions=True)
    await run


def _raise_first_problem(notebook: NotebookNode, name: str) -> None:
    cells = {f"{name}, code cell {n}": cell for n, cell in enumerate(code_cells(notebook), start=1)}
    for where, cell in cells.items():
        if failed := errors(cell):
            trace = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(failed[0].traceback))
            raise BookError(f"{where} failed:\n{trace}")
    for where, cell in cells.items():
        if warned := [output.text for output in cell.outputs if output.get("name") == "stderr"]:
            raise BookError(f"{where} gave a warning:\n{cell.source}\n\n{warned[0]}")


def execute_all(notebooks: dict[Path, NotebookNode], root: Path) -> Generator[Path, None, None]:
    """Run notebooks side by side, report on each, and yield those that succeed.

    Closing the generator stops the notebooks that are still running.
    """

    def run(source: Path) -> float:
        report(source, root, "running")
        start = time.perf_counter()
        execute(notebooks[source], source, root, stop)
        return time.perf_counter() - start

    if notebooks and (problem := machine.openmp_problem()):
        raise BookError(problem)
    failures, stop = [], Event()
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        try:
            jobs = {pool.submit(run, source): source for source in notebooks}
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
            stop.set()
            pool.shutdown(cancel_futures=True)
    if failures:
        raise BookError("\n\n".join(failures))


def report(source: Path, root: Path, state: str) -> None:
    """Print one line of progress."""
    print(f"{source.relative_to(root).as_posix()}: {state}\n", end="", flush=True)
