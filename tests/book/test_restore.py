"""A student can break any chapter of her copy of the book, which has no git, and get back."""

import shutil

import nbformat
import pytest

from shipcalc import datasets
from shipcalc.cli import main
from shipcalc.publish import _layout as layout
from shipcalc.publish import _notebooks as notebooks
from shipcalc.publish import _staging as staging
from shipcalc.publish._gathering import scoreboard

CHAPTER = "notebooks/lightship/unseen_tankers.md"


@pytest.fixture
def mine(tmp_path, monkeypatch):
    layout.lay_out(tmp_path / "mine")
    monkeypatch.chdir(tmp_path / "mine")
    monkeypatch.setenv("SHIPCALC_DATA", str(tmp_path / "no data"))
    return tmp_path / "mine"


def wipe_outputs(source):
    notebook = notebooks.read(source)
    notebook.cells.append(nbformat.v4.new_code_cell(""))  # as Shift-Enter leaves at the end
    notebooks.write_outputs(notebook, source)


def test_wiped_outputs_come_back_and_her_notes_stay(mine):
    source = mine / CHAPTER
    source.write_text(source.read_text("utf-8") + "\nMy note.\n", "utf-8")
    wipe_outputs(source)
    assert main(["restore", CHAPTER]) == 0
    restored = notebooks.read(source.with_suffix(".ipynb"))
    assert notebooks.is_whole_run(restored) and notebooks.in_step(restored, notebooks.read(source))
    assert restored.cells[-1].source.endswith("My note.")

    assert main(["restore", "--text", CHAPTER]) == 0
    assert layout.lay_out(mine) == []
    assert "My note." in (mine / "kept/1/lightship/unseen_tankers.md").read_text("utf-8")


def test_edited_damaged_and_deleted_chapters_come_back_and_nothing_is_lost(mine):
    edited, damaged = mine / CHAPTER, mine / "notebooks/arrival/cube.md"
    edited.write_text(edited.read_text("utf-8").replace(">= 1996", ">= 2005"), "utf-8")
    damaged.with_suffix(".ipynb").write_text("{my half of a file")
    for file in mine.glob("notebooks/tracks/reading.*"):
        file.unlink()
    assert main(["restore"]) == 0
    assert (mine / "notebooks/tracks/reading.md").exists()
    assert layout.lay_out(mine) == []
    assert ">= 2005" in (mine / "kept/1/lightship/unseen_tankers.md").read_text("utf-8")
    assert (mine / "kept/1/arrival/cube.ipynb").read_text() == "{my half of a file"
    assert len(list(mine.glob("kept/*/*/*"))) == 4


def test_a_notebook_of_her_own_has_nothing_to_go_back_to(mine, capsys):
    (mine / "notebooks/tracks/mine.md").write_text("# Mine")
    assert main(["restore", "notebooks/tracks/mine.md"]) == 1
    assert "not a published notebook" in capsys.readouterr().err


def test_a_changed_result_says_so_until_it_is_accepted(book, monkeypatch, capsys):
    monkeypatch.chdir(book.root)
    code = 'from shipcalc.book import glue\n\nglue(hull_t="1,234")'
    source = book.notebook("one", code)
    book.write("book/index.md", '# Front\n\nOnly <span data-n="part/one:hull_t"></span> t.')
    assert main(["accept"]) == 1
    assert main(["refresh"]) == main(["accept"]) == 0

    source.write_text(source.read_text().replace("1,234", "999"))
    assert main(["accept"]) == 1
    assert main(["refresh"]) == 0
    printed = capsys.readouterr().out
    assert "results differ from the published ones" in printed
    assert "book/index.md: now quotes your results" in printed
    pages = {source.relative_to(book.root): notebooks.read(source.with_suffix(".ipynb"))}
    staging.write(book.root, stage := book.root / "_build/stage", {}, pages)
    for name in ["book/index.md", "notebooks/part/one.ipynb"]:
        assert "These results are not the published ones" in (stage / name).read_text()
    paired = source.with_suffix(".ipynb")
    assert "the text was written for 1,234, and this run gave 999" in paired.read_text()

    assert main(["accept"]) == 0
    assert "1,234" not in paired.read_text()
    assert (book.root / datasets.PUBLISHED / "part/one.ipynb").read_bytes() == paired.read_bytes()


@pytest.mark.parametrize("command", ["restore", "refresh"])
def test_an_edit_in_the_ipynb_alone_is_kept_though_the_source_was_saved_later(mine, command):
    source, paired = mine / CHAPTER, (mine / CHAPTER).with_suffix(".ipynb")
    source.write_text(source.read_text("utf-8") + "\nA first note.\n", "utf-8")
    assert main([command, CHAPTER]) == 0
    assert not (mine / "kept").exists()

    notebook = notebooks.read(paired)
    notebook.cells.append(nbformat.v4.new_markdown_cell("My work"))
    nbformat.write(notebook, paired)
    source.write_text(source.read_text("utf-8") + "\nA later note.\n", "utf-8")
    assert main([command, CHAPTER]) == 0
    assert "My work" in (mine / "kept/1/lightship" / paired.name).read_text("utf-8")


def test_code_that_was_saved_but_never_run_has_no_results(mine, capsys):
    for file in mine.glob("notebooks/lightship/unseen_tankers.*"):
        file.write_text(file.read_text("utf-8").replace(">= 1996", ">= 2005"), "utf-8")
    assert main(["accept", CHAPTER]) == main(["refresh", CHAPTER]) == 1
    assert "has no results for its code" in capsys.readouterr().err


def test_a_copy_of_a_chapter_and_a_plain_note_disturb_nothing(mine):
    for suffix in [".ipynb", ".md"]:
        original = (mine / CHAPTER).with_suffix(suffix)
        shutil.copy(original, original.with_stem("unseen_tankers-Copy1"))
    (mine / "notebooks/lightship/untitled.md").write_text("my notes")
    assert main(["refresh", CHAPTER]) == main(["exercises", "class"]) == 0
    assert layout.lay_out(mine) == []
    assert len(scoreboard(mine)) == len(scoreboard(datasets.SOURCES))
