import re
import subprocess
import sys

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from shipcalc.cli import main
from shipcalc.datasets import SOURCES
from shipcalc.publish import _handouts as handouts
from shipcalc.publish import _notebooks as notebooks
from shipcalc.publish._prose import without_marks
from shipcalc.publish._running import execute

CHAPTERS = [f"{file.parent.name}/{file.stem}" for file in notebooks.sources(SOURCES)]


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


def test_starter_code_takes_the_place_of_the_empty_cell():
    cells = [
        new_markdown_cell("### Exercise: Five minutes: add <!-- add -->\n\nAdd them."),
        new_code_cell("total = ...", metadata={"tags": ["starter"]}),
        new_markdown_cell("#### Solution"),
        new_code_cell("total = 2"),
    ]
    left = handouts.plain(handouts.without_solutions(new_notebook(cells=cells)), SOURCES).cells
    task = "**Exercise: Five minutes: add**\n\nAdd them."
    assert [cell.source for cell in left] == [task, "total = ..."]


@pytest.mark.parametrize(
    ("opening", "kept"),
    [
        ("**The answer.** Secret.\n\nSecret too.\n\n> **Before you start**", "Before you start"),
        ("**The answer.** Secret.\n\nA student's note.\n\n## Idea\n\n> A quote", "student's note"),
    ],
)
def test_conclusions_are_taken_out_and_all_code_stays(opening, kept):
    cells = [
        new_markdown_cell(opening),
        new_markdown_cell("A step.\n\n## The verdicts\n\nSecret."),
        new_code_cell("judge()"),
        new_markdown_cell("Secret.\n\n## Run it\n\nThus.\n\n## Key points\n\n- Secret."),
    ]
    left = handouts.without_conclusions(new_notebook(cells=cells)).cells
    text = "\n".join(cell.source for cell in left)
    assert "Secret" not in text
    assert all(words in text for words in [kept, "Your guess", "A step.", "judge()", "Thus."])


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


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_handout_holds_no_answer_verdict_or_key_point(handed_out, name):
    chapter = without_marks((SOURCES / "notebooks" / f"{name}.md").read_text(encoding="utf-8"))
    cells = notebooks.read(handed_out / f"{name}.ipynb").cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    answer = chapter.split("**The answer.**")[1].split("> **Before you start")[0]
    key_points = re.split("\n## |\n```", chapter.split("\n## Key points\n")[1])[0]
    secrets = [line.strip() for line in (answer + key_points).splitlines() if len(line) > 40]
    assert len(secrets) > 3
    assert [line for line in secrets if line in prose] == []
    assert "The paper says | Verdict" not in prose


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_handout_is_plain_markdown_and_needs_nothing_from_a_solution(handed_out, name):
    file = handed_out / f"{name}.ipynb"
    handout = notebooks.read(file)
    prose = "\n".join(cell.source for cell in handout.cells if cell.cell_type == "markdown")
    assert not re.findall(r"```\{.*|\{[\w:]+\}`.*|\*\*Solution\*\*", prose)
    places = [
        cell
        for cell in handout.cells
        if cell.source == "# Your answer" or "starter" in cell.metadata.get("tags", [])
    ]
    assert prose.count("**Exercise: ") == len(places)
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
