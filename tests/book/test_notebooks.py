"""What nbval does not check: that the pairs are in step, were run, and cover the papers."""

import ast
import re

import pytest

from shipcalc import datasets
from shipcalc._core.records import is_change_note, outputs
from shipcalc.datasets import SOURCES
from shipcalc.publish import _notebooks as notebooks
from shipcalc.publish import _pdf as pdf
from shipcalc.publish import _prose as prose
from shipcalc.publish._gathering import scoreboard

PAPERS = datasets.table("papers.csv").set_index("paper")
each_notebook = pytest.mark.parametrize(
    "source", notebooks.sources(SOURCES), ids=lambda file: f"{file.parent.name}/{file.stem}"
)
each_paper = pytest.mark.parametrize("paper", PAPERS.index)


@pytest.fixture(scope="module")
def board():
    return scoreboard(SOURCES)


def test_every_notebook_is_paired_and_in_the_contents():
    pages = {SOURCES / name for name in pdf.page_names(SOURCES) if name.startswith("notebooks")}
    for suffix in ["md", "ipynb"]:
        assert {file.with_suffix("") for file in SOURCES.glob(f"notebooks/*/*.{suffix}")} == pages


@each_notebook
def test_the_pair_is_in_step_and_was_run_from_top_to_bottom(source):
    paired = notebooks.read(source.with_suffix(".ipynb"))
    assert notebooks.in_step(notebooks.read(source), paired), "run `make refresh`"
    counts = [cell.execution_count for cell in notebooks.code_cells(paired)]
    assert counts == list(range(1, len(counts) + 1)), "run `make refresh`"


def all_but_pictures(notebook):
    """What a notebook printed, and what else it showed. Jupyter stores a print in pieces."""
    printed = "".join(output.get("text", "") for output in outputs(notebook))
    shown = [output.data for output in outputs(notebook) if "data" in output]
    return printed, [data for data in shown if "image/png" not in data]


@each_notebook
def test_the_published_copy_is_the_notebook_and_gives_back_its_source(source):
    copy = datasets.published_notebooks(SOURCES).get(notebooks.page_name(source, SOURCES))
    advice = "run `make accept` to publish this change, or `make restore` to go back"
    assert copy, advice
    published, paired = notebooks.read(copy), notebooks.read(source.with_suffix(".ipynb"))
    assert notebooks.in_step(published, paired), advice
    assert all_but_pictures(published) == all_but_pictures(paired), advice
    assert not any(map(is_change_note, outputs(published)))
    # Jupyter makes the same comparison, and refuses to open a newer .ipynb that fails it.
    assert notebooks.as_markdown(published) == source.read_text(encoding="utf-8")


def test_no_published_copy_outlives_its_notebook():
    pages = {notebooks.page_name(source, SOURCES) for source in notebooks.sources(SOURCES)}
    assert set(datasets.published_notebooks(SOURCES)) == pages


@each_notebook
def test_a_notebook_asks_for_all_its_outside_sets_before_it_uses_one(source):
    notebook = notebooks.read(source)
    code = "\n".join(cell.source for cell in notebooks.code_cells(notebook))
    first = re.search(r"datasets\.require\((.*)\)", code)
    asked = sorted(ast.literal_eval(f"[{first[1]}]")) if first else []
    assert asked == notebooks.needed_sets(notebook)
    assert "datasets.outside(" not in code[: first.start() if first else None]


def test_a_changed_word_puts_a_pair_out_of_step(book):
    before = notebooks.read(book.notebook("one", "x = 1"))
    assert not notebooks.in_step(before, notebooks.read(book.notebook("one", "x = 2")))


@each_notebook
def test_outputs_are_made_for_reading(source):
    paired = notebooks.read(source.with_suffix(".ipynb"))
    assert not [output for output in outputs(paired) if output.output_type == "execute_result"]
    for cell in notebooks.code_cells(paired):
        pictures = [output for output in cell.outputs if "image/png" in output.get("data", {})]
        assert len(pictures) <= 1, "a cell has room for one alt text"
        assert all(picture.metadata["image/png"]["alt"] for picture in pictures)


@each_notebook
def test_a_chapter_has_three_exercises_with_solutions(source):
    text = "\n".join(c.source for c in prose.with_exercise_boxes(notebooks.read(source)).cells)
    labels = re.findall(r"\{exercise\}.*\n:label: (\S+)", text)
    assert len(labels) >= 3
    assert re.findall(r"\{solution-start\} (\S+)\n:class: dropdown", text) == labels


@each_paper
def test_every_table_and_figure_is_on_the_scoreboard(board, paper):
    expected = {f"Table {number}" for number in PAPERS.loc[paper, "tables"].split()}
    expected |= {f"Figure {number}" for number in PAPERS.loc[paper, "figures"].split()}
    assert expected - set(board.loc[board["paper"] == paper, "item"]) == set()


@each_paper
def test_every_printed_number_is_on_the_scoreboard_or_quoted(paper):
    board = scoreboard(SOURCES, with_quoted=True)
    printed = datasets.table(f"printed/{paper}.csv")
    names = printed["row"].astype(str) + (": " + printed["column"].astype("str")).fillna("")
    assert not printed.duplicated(["item", "row", "column"]).any()
    ours = board[board["paper"] == paper]
    compared = ours["quantity"].str.replace(r" \[[^][]*\]$", "", regex=True)
    assert set(printed["item"] + ", " + names) - set(ours["item"] + ", " + compared) == set()


def test_no_comparison_is_counted_twice(board):
    numbers = board[board["verdict"] != "redrawn"]
    assert numbers[numbers.duplicated(["paper", "item", "quantity", "evidence"])].empty


def test_every_difference_has_its_reason(board):
    unexplained = board[board["verdict"].isin(["differs", "out-of-reach"]) & (board["why"] == "")]
    assert set(unexplained["anchor"]) == set()


@each_paper
def test_every_paper_has_a_notebook_that_needs_no_outside_data(paper):
    sources = SOURCES.glob(f"notebooks/{paper}/*.md")
    assert any(not notebooks.needed_sets(notebooks.read(source)) for source in sources)


def test_the_pdf_has_the_pages_that_the_contents_give_by_a_pattern(tmp_path):
    (tmp_path / "mine").mkdir()
    for name in ("mine/b.md", "mine/a.md", "mine/a.ipynb"):
        (tmp_path / name).touch()
    toc = "format: jb-book\nroot: index\nchapters:\n- file: first\n- glob: mine/*\n"
    (tmp_path / "_toc.yml").write_text(toc)
    assert pdf.page_names(tmp_path) == ["index", "first", "mine/a", "mine/b"]
