"""Score the emissions paper's three tree learners over five seeds and 30 folds (Tables 5 and 4).

shipcalc fetch emissions
python scripts/score_tree_learners.py data/emissions/tree_scores.csv

The 105 fits take about six minutes on one core. The rows, learners, seeds and folds are not
repeated here: they come from the cells of the chapter that are tagged `definition`.
"""

import argparse
from pathlib import Path
from types import ModuleType

import jupytext
import pandas as pd

from shipcalc._core.files import write_whole

CHAPTER = Path(__file__).resolve().parents[1] / "notebooks" / "emissions" / "replication.md"


def definitions() -> ModuleType:
    """Run the chapter's cells that are tagged `definition`, and return what they define."""
    chapter = ModuleType("chapter")
    for cell in jupytext.read(CHAPTER).cells:
        if "definition" in cell.metadata.get("tags", []):
            exec(cell.source, vars(chapter))
    return chapter


def scores(chapter: ModuleType) -> pd.DataFrame:
    """Fit each tree learner with every seed and on every fold, and return a row for each fit."""
    trials = [(chapter.over_seeds, chapter.seeds), (chapter.over_folds, chapter.folds)]
    found = {}
    for name in chapter.TREES:
        for score_over, repeats in trials:
            print(f"{name}: {repeats}", flush=True)
            found[name, chapter.settings_of(name), repr(repeats)] = score_over(name, repeats)
    return pd.concat(found, names=["learner", "settings", "repeats", "repeat"])


def main() -> None:
    """Write the scores to the file named on the command line."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scores", type=Path, help="the CSV file to write")
    path = parser.parse_args().scores
    if not path.parent.is_dir():
        parser.error(f"there is no folder {path.parent}")
    write_whole(path, scores(definitions()).to_csv(float_format="%.12g", lineterminator="\n"))


if __name__ == "__main__":
    main()
