"""Writing files whole, and replacing only those that we wrote."""

import os

import pandas as pd
import pytest

from shipcalc._core.files import write_whole
from shipcalc.book import save_results

ONE, TWO = pd.DataFrame({"t": [1]}), pd.DataFrame({"t": [2]})


def tables_in(folder):
    return {file.name: file.read_text("utf-8-sig").split() for file in folder.glob("*.csv")}


@pytest.mark.skipif(os.name != "posix", reason="needs links and permissions")
def test_a_link_stays_a_link_and_a_private_file_private(tmp_path):
    file, link = tmp_path / "file", tmp_path / "link"
    file.touch(0o600)
    link.symlink_to(file)
    write_whole(link, "new")
    assert (link.is_symlink(), file.read_text(), file.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )


def test_a_run_replaces_and_removes_only_the_untouched_files_of_the_last(tmp_path):
    (tmp_path / "cargo.csv").write_text("mine")
    save_results(dict.fromkeys(["cargo", "fuel", "calls", "ships", "waits"], ONE), tmp_path)
    (tmp_path / "calls.csv").write_text("edited")
    tables = dict.fromkeys(["cargo", "fuel", "ships"], TWO)
    files = save_results(tables, tmp_path, inputs=[tmp_path / "ships.csv"])
    assert [file.name for file in files.values()] == ["cargo-2.csv", "fuel.csv", "ships-2.csv"]
    assert tables_in(tmp_path) == {
        "cargo.csv": ["mine"],
        "calls.csv": ["edited"],
        "ships.csv": ["t", "1"],
        **{file.name: ["t", "2"] for file in files.values()},
    }


def test_no_result_is_replaced_unless_all_are_written(tmp_path, disk_that_fills):
    save_results({"fuel": ONE, "cargo": ONE}, tmp_path)
    before = tables_in(tmp_path)
    with disk_that_fills(), pytest.raises(OSError, match=r"[/\\]cargo.csv"):
        save_results({"fuel": TWO, "cargo": pd.DataFrame({"t": range(9000)})}, tmp_path)
    assert tables_in(tmp_path) == before
    assert len(list(tmp_path.iterdir())) == 3


def test_a_name_cannot_lead_out_of_the_folder(tmp_path):
    with pytest.raises(ValueError, match="plain names"):
        save_results({"../fuel": ONE}, tmp_path / "results")


def test_the_simulated_example_never_replaces_real_results(tmp_path):
    save_results({"fuel": ONE}, tmp_path)
    for _ in range(2):
        save_results({"fuel": TWO}, tmp_path, simulated=True)
    assert tables_in(tmp_path) == {"fuel.csv": ["t", "1"], "fuel-2.csv": ["t", "2"]}
