import os
import subprocess
import sys
import zipfile

import pytest
from hatchling.builders.wheel import WheelBuilder

from shipcalc.datasets import PUBLISHED, SOURCES
from shipcalc.publish import _layout as layout
from shipcalc.publish._notebooks import BookError


def test_an_upgrade_renews_untouched_files_and_keeps_edited_ones(book, tmp_path):
    mine = tmp_path / "mine"
    names = ["book/index.md", "book/other.md", "notebooks/a/b.md", "notebooks/a/b.ipynb"]
    for name in names:
        book.write(name, "old")
    assert layout.lay_out(mine, book.root) == []
    for name in names:
        book.write(name, "new")
    for name in names[1:3]:
        (mine / name).write_text("edited")
    for _ in range(2):
        assert layout.lay_out(mine, book.root) == names[1:3]
        assert [(mine / name).read_text() for name in names] == ["new", "edited", "edited", "old"]


def test_edits_survive_the_loss_of_the_record(book, tmp_path):
    layout.lay_out(tmp_path / "mine", book.root)
    (tmp_path / "mine" / layout.RECORD).write_text("damaged")
    (tmp_path / "mine/book/index.md").write_text("edited")
    assert layout.lay_out(tmp_path / "mine", book.root) == ["book/index.md"]


def test_another_book_is_left_alone(book, tmp_path):
    (tmp_path / "_toc.yml").write_text("root: theirs")
    with pytest.raises(BookError, match="another Jupyter Book"):
        layout.lay_out(tmp_path, book.root)


def test_the_wheel_lays_out_the_whole_book(tmp_path):
    (wheel,) = WheelBuilder(str(SOURCES)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    code = (
        "import pathlib; from shipcalc.publish import _layout as layout; "
        "print(layout.SOURCES.name, layout.find_book()); layout.lay_out(pathlib.Path('mine'))"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment)
    assert printed.split() == [b"_sources", b"None"]

    def contents(root):
        files = layout.files_in(*(root / part for part in layout.PARTS))
        return {file.relative_to(root): layout.sha256(file) for file in files}

    assert contents(tmp_path / "mine") == contents(SOURCES)
    published = (tmp_path / "site/shipcalc/_sources" / PUBLISHED).glob("*/*.ipynb")
    assert len(list(published)) == len(list(SOURCES.glob("notebooks/*/*.md")))
