import sys

import pytest

from shipcalc.publish import _site as site
from shipcalc.publish import machine
from shipcalc.publish._notebooks import BookError


@pytest.mark.parametrize(
    ("python", "system", "processor", "message"),
    [
        ((3, 9), "Darwin", "arm64", "this is 3.9"),
        ((3, 15), "Linux", "x86_64", "this is 3.15"),
        ((3, 12), "Darwin", "x86_64", "Intel Macs"),
        ((3, 12), "Windows", "win-arm64", "64-bit x86 Python"),
        ((3, 12), "Linux", "armv7l", "no wheels for Linux on armv7l"),
    ],
)
def test_a_computer_without_wheels_is_told_so(python, system, processor, message):
    assert message in machine.install_problem(python, system, processor)


@pytest.mark.parametrize("computer", [("Darwin", "arm64"), ("Windows", "win-amd64")])
def test_the_usual_laptops_pass(computer):
    assert machine.install_problem((3, 13), *computer) == ""


def test_a_mac_without_openmp_is_told_before_any_notebook_runs(book, monkeypatch, capsys):
    book.notebook("one", "x = 1")
    stand_in = book.write("../lib/xgboost.py", "raise ValueError('libomp.dylib not loaded')")
    monkeypatch.syspath_prepend(stand_in.parent)
    monkeypatch.delitem(sys.modules, "xgboost", raising=False)
    monkeypatch.setattr(machine.platform, "system", lambda: "Darwin")
    with pytest.raises(BookError, match="brew install libomp"):
        site.build(book.root)
    assert "running" not in capsys.readouterr().out
