import os
import shutil
import subprocess
import sys

from shipcalc.datasets import SOURCES
from shipcalc.publish import _notebooks as notebooks


def test_a_changed_formula_turns_the_notebook_test_red(tmp_path):
    """The lightship chapter, up to its first use of Equations 10 to 14, on a copy of the code."""
    for part in ["shipcalc", "data"]:
        shutil.copytree(SOURCES / part, tmp_path / part)
    chapter = notebooks.read(SOURCES / "notebooks/lightship/replication.ipynb")
    cells = notebooks.code_cells(chapter)
    first_use = next(n for n, cell in enumerate(cells) if "lightship.francic(" in cell.source)
    chapter.cells = cells[: first_use + 1]
    notebooks.write(chapter, tmp_path / "chapter.ipynb")

    def nbval():
        command = [
            sys.executable,
            "-m",
            "pytest",
            "--nbval",
            "--nbval-current-env",
            "chapter.ipynb",
        ]
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    assert nbval().returncode == 0
    term = "+ per_beam * beam"
    (file,) = [f for f in tmp_path.glob("shipcalc/lightship/*.py") if term in f.read_text("utf-8")]
    file.write_text(file.read_text("utf-8").replace(term, "+ 1.001 * per_beam * beam"), "utf-8")
    changed = nbval()
    assert changed.returncode == 1
    assert "Cell outputs differ" in changed.stdout
