"""Running the book's report notebook on a user's files, and saving it in three forms."""

import json
import os
import pprint
import re
import shutil
import tempfile
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from threading import Event
from typing import NamedTuple

import nbformat
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode
from tqdm import tqdm

from shipcalc import datasets
from shipcalc._core.own_files import write_results
from shipcalc.publish import _notebooks, _prose, _running
from shipcalc.publish._notebooks import BookError

RECORD = ".shipcalc-report.json"
TITLE = "Ships, port calls, cargo and fuel"
_OPENING = f"""# {TITLE}

`shipcalc report` wrote this notebook. Run its cells to get the report's tables as pandas tables,
and carry on from there. The report itself begins at *Summary*."""
# This cell is run last, and is not kept.
_SAVING = """report.save("report.xlsx")
import json
print(json.dumps([tracks.errors, tracks.simulated]))"""
_LINK_INTO_THE_BOOK = re.compile(r"\[([^]]+)\]\((?!https?:)[^)]+\)")


class Written(NamedTuple):
    """The files of a report, and the errors of any AIS files that it had to do without."""

    files: list[Path]
    errors: list[str]


def write_report(settings: Mapping[str, object], folder: Path, *, progress: bool = True) -> Written:
    """Run the report with these values in its first cell, and write its three files to `folder`.

    Nothing is replaced until all three are whole, and no file of the user's ever is.
    """
    notebook = _recipe(settings)
    with tempfile.TemporaryDirectory(prefix="shipcalc-") as name:
        scratch = Path(name)
        notebook.cells.append(nbformat.v4.new_code_cell(_SAVING))
        _run(notebook, scratch, progress)
        errors, simulated = json.loads(notebook.cells.pop().outputs[-1].text)
        page, cells = _as_page(notebook).encode(), _notebooks.as_ipynb(notebook).encode()
        writers = {
            "report.html": lambda file: file.write_bytes(page),
            "report.xlsx": lambda file: shutil.copyfile(scratch / "report.xlsx", file),
            "report.ipynb": lambda file: file.write_bytes(cells),
        }
        files = write_results(writers, folder / RECORD, simulated=simulated)
    return Written(list(files.values()), errors)


def _tagged(notebook: NotebookNode, tag: str) -> int:
    return next(n for n, cell in enumerate(notebook.cells) if tag in cell.metadata.get("tags", []))


def _recipe(settings: Mapping[str, object]) -> NotebookNode:
    """Return the chapter from its settings to the report's end, with the user's settings."""
    # The published copy, so that a student's experiments with the chapter change no report.
    chapter = _notebooks.read(datasets.SOURCES / datasets.PUBLISHED / "closing" / "report.ipynb")
    cells = chapter.cells[_tagged(chapter, "parameters") : _tagged(chapter, "after-report")]
    lines = (f"{name} = {pprint.pformat(value, width=88)}" for name, value in settings.items())
    cells[0].source = "\n".join(lines)
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(_OPENING), *cells])
    notebook.metadata["kernelspec"] = chapter.metadata["kernelspec"]
    for cell in _notebooks.code_cells(notebook):
        cell.outputs, cell.execution_count = [], None
    _notebooks.change_prose(notebook, _prose.without_marks)
    _notebooks.change_prose(notebook, lambda text: _LINK_INTO_THE_BOOK.sub(r"*\1*", text))
    return notebook


def _run(notebook: NotebookNode, scratch: Path, progress: bool) -> None:
    """Run every cell. The kernel's temporary files go to `scratch`, so none is left behind."""
    environment = _running.environment(datasets.SOURCES)
    environment |= dict.fromkeys(["TMPDIR", "TEMP"], os.fspath(scratch))
    stop = Event()
    begun: list[NotebookNode] = []
    bar = tqdm(
        desc="Starting",
        total=len(notebook.cells),
        bar_format="{desc:<32.32} {percentage:3.0f}%|{bar}| {elapsed}",
        disable=not progress,
        leave=False,
    )
    with bar, ThreadPoolExecutor(1) as pool:
        try:
            job = pool.submit(
                _running.run_cells, notebook, scratch, environment, stop, on_cell=begun.append
            )
            while wait([job], timeout=0.5).not_done:
                text = "\n".join(cell.source for cell in begun if cell.cell_type == "markdown")
                bar.desc = ["Starting", *re.findall(r"(?m)^##+ (.*)", text)][-1]
                bar.n = len(begun)
                bar.refresh()
            job.result()
        except CellExecutionError as error:
            is_plain = re.fullmatch(
                r"(Value|Read|OS|File\w+|Permission)Error|TooLarge", error.ename
            )
            cause = error.evalue if is_plain else f"{error.ename}: {error.evalue}"
            raise BookError(" ".join(cause.split())) from None
        except DeadKernelError:
            raise BookError("the run was cut off, perhaps for lack of memory") from None
        finally:
            stop.set()


def _as_page(notebook: NotebookNode) -> str:
    """Return the report proper as one HTML page, with no code and nothing to load."""
    from nbconvert import HTMLExporter

    shown = nbformat.from_dict(notebook)
    shown.cells = shown.cells[_tagged(shown, "report") :]
    for cell in _notebooks.code_cells(shown):
        cell.outputs = [output for output in cell.outputs if output.output_type != "stream"]
    exporter = HTMLExporter(template_name="basic", exclude_input=True, exclude_anchor_links=True)
    exporter.exclude_input_prompt = exporter.exclude_output_prompt = True
    body, _ = exporter.from_notebook_node(shown)
    style = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{TITLE}</title>\n<style>\n{style}</style>\n<h1>{TITLE}</h1>\n{body}</html>\n"
    )
