"""`refresh` loses nothing, whatever goes wrong while it runs."""

import os
import signal
import subprocess
import sys

import pytest

from shipcalc.publish import BookError, refresh
from shipcalc.publish import _notebooks as notebooks

NOTES = "".join(f"\nMy own paragraph number {n}, which exists nowhere else.\n" for n in range(400))


def files_of(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_a_source_that_cannot_be_rewritten_stays_whole(book, disk_that_fills):
    book.write("pyproject.toml", "")  # so that the code is formatted
    source = book.notebook("one", "x=1")
    source.write_text(source.read_text() + NOTES)
    before = files_of(source.parent)
    with disk_that_fills(), pytest.raises(OSError, match="one.md"):
        refresh(book.root)
    assert files_of(source.parent) == before


def test_outputs_that_cannot_be_written_leave_the_earlier_ones(book, disk_that_fills):
    source = book.notebook("one", "x = 1")
    notebook = notebooks.read(source)
    notebooks.write_outputs(notebook, source)
    before = files_of(source.parent)
    notebook.cells[0].source += NOTES
    with disk_that_fills(), pytest.raises(OSError, match="one.ipynb"):
        notebooks.write_outputs(notebook, source)
    assert files_of(source.parent) == before


@pytest.mark.parametrize("damage", ['{"cells": [', "", "[]", '{"nbformat": 4}', "<<<<<<< HEAD"])
def test_a_damaged_ipynb_is_named_and_left(book, damage):
    paired = book.notebook("one", "x = 1").with_suffix(".ipynb")
    paired.write_text(damage)
    with pytest.raises(BookError, match="one.ipynb is damaged.*Move it away"):
        refresh(book.root)
    assert paired.read_text() == damage


def test_one_failing_notebook_does_not_hold_up_the_others(book):
    book.notebook("damaged", "x = 1").with_suffix(".ipynb").write_text("{")
    book.notebook("failing", "1 / 0")
    good = book.notebook("good", 'print("afloat")')
    with pytest.raises(BookError, match="(?s)damaged.ipynb.*failing.md"):
        refresh(book.root)
    assert notebooks.read(good.with_suffix(".ipynb")).cells[1].outputs[0].text == "afloat\n"


@pytest.mark.parametrize(
    ("suffix", "old", "error"),
    [
        (".ipynb", "# A page", "one.ipynb was edited after one.md"),
        (".md", "x = 1", "edited while it ran"),
        (".md", "# A page", None),
    ],
)
def test_an_edit_saved_during_the_run_is_kept(book, suffix, old, error):
    saving = f"""from pathlib import Path

x = 1
file = Path("one{suffix}")
file.write_text(file.read_text().replace("{old}", "{old} * 42", 1))"""
    source = book.notebook("one", saving)
    notebooks.write_outputs(notebooks.read(source), source)
    if error:
        with pytest.raises(BookError, match=error):
            refresh(book.root)
    else:
        refresh(book.root)
        assert "* 42" in notebooks.read(source.with_suffix(".ipynb")).cells[0].source
    assert f"{old} * 42" in str(
        notebooks.read(source.with_suffix(suffix)).cells[0 if "#" in old else 1].source
    )


@pytest.mark.skipif(os.name != "posix", reason="needs signals and a named pipe")
def test_ctrl_c_ends_the_running_cell_and_starts_no_other(book, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    waiting = f"import time\n\nwith open({str(pipe)!r}, 'w'):\n    time.sleep(120)"
    source = book.notebook("one", waiting, "open('second cell ran', 'w').close()")
    command = [sys.executable, "-m", "shipcalc", "refresh"]
    with subprocess.Popen(command, cwd=book.root, stderr=subprocess.PIPE, text=True) as running:
        with pipe.open() as from_kernel:  # opens once the first cell runs
            running.send_signal(signal.SIGINT)
            assert from_kernel.read() == ""  # returns once the kernel has gone
        assert running.stderr.read().strip() == "shipcalc: stopped. No file is left half written."
    assert running.returncode == 130
    assert list(files_of(source.parent)) == ["one.md"]
