import re
import subprocess
import sys

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from shipcalc.cli import main
from shipcalc.datasets import SOURCES
from shipcalc.publish import _handouts as handouts
from shipcalc.publish import _notebooks as notebooks
from shipcalc.publish._running import execute


@pytest.fixture(scope="module")
def handed_out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    assert main(["exercises", str(folder)]) == 0
    return folder


def test_only_the_solutions_are_taken_out():
    cells = [
        new_markdown_cell("Task 1\n```{solution-start} a\n:class: dropdown\n```\nHint"),
        new_code_cell("secret = 1"),
        new_markdown_cell("Secret\n```{solution-end}\n```\nTask 2"),
        new_code_cell("kept = 1"),
    ]
    left = handouts.without_solutions(new_notebook(cells=cells)).cells
    assert [cell.source for cell in left] == ["Task 1", "# Your answer", "Task 2", "kept = 1"]


def test_answers_are_not_overwritten(handed_out, capsys):
    assert main(["exercises", str(handed_out)]) == 1
    assert "choose a new folder" in capsys.readouterr().err


def test_a_failed_try_can_be_repeated_unless_it_holds_answers(book, tmp_path, disk_that_fills):
    for name, code in {"a": "x = 1", "b": f"x = '{'long ' * 3000}'"}.items():
        source = book.notebook(name, code)
        notebook = notebooks.read(source)
        notebook.cells[1].execution_count = 1
        notebooks.write_outputs(notebook, source)
    target = tmp_path / "class"
    with disk_that_fills(), pytest.raises(OSError, match="b.ipynb"):
        handouts.write_exercises(book.root, target)
    (first,) = (target / "part").iterdir()
    untouched = first.read_text()

    first.write_text(untouched.replace("x = 1", "x = 42"))
    with pytest.raises(notebooks.BookError, match="a.ipynb exists and may hold someone's answers"):
        handouts.write_exercises(book.root, target)
    first.write_text(untouched)
    assert [file.name for file in handouts.write_exercises(book.root, target)] == [
        "a.ipynb",
        "b.ipynb",
    ]
    assert "long long" in notebooks.read(target / "part/b.ipynb").cells[1].source


@pytest.mark.parametrize(
    "name", [f"{file.parent.name}/{file.stem}" for file in notebooks.sources(SOURCES)]
)
def test_a_handout_is_plain_markdown_and_needs_nothing_from_a_solution(handed_out, name):
    file = handed_out / f"{name}.ipynb"
    handout = notebooks.read(file)
    prose = "\n".join(cell.source for cell in handout.cells if cell.cell_type == "markdown")
    assert not re.findall(r"```\{.*|\{[\w:]+\}`.*|\*\*Solution\*\*", prose)
    assert prose.count("**Exercise: ") == [c.source for c in handout.cells].count("# Your answer")
    # nbval runs these same cells, so all that can go wrong is a name that a solution defined.
    whole = iter(notebooks.code_cells(notebooks.read(SOURCES / "notebooks" / f"{name}.md")))
    for cell in notebooks.code_cells(handout):
        assert cell.source == "# Your answer" or any(cell.source == c.source for c in whole)
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821", file]
    checked = subprocess.run(command, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout


def test_a_handout_runs_away_from_the_book(handed_out):
    file = handed_out / "tracks/reading.ipynb"
    handout = notebooks.read(file)
    execute(handout, file, SOURCES)
    assert all(cell.execution_count for cell in notebooks.code_cells(handout))
