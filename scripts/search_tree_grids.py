"""Score every point of the emissions paper's three tree grids, for its Table 6.

shipcalc fetch emissions
python scripts/search_tree_grids.py data/emissions/tree_grids.csv

The 280 scores take over an hour on one core. Each is saved as it is found, and a second run
carries on where the first stopped. Grids and folds are from the authors' repository. The rows
and the learners are those of notebooks/emissions/replication.md.
"""

import argparse
import csv
import json
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from score_tree_learners import definitions
from sklearn.model_selection import KFold, ParameterGrid
from sklearn.pipeline import Pipeline

GRIDS: dict[str, dict[str, list[float]]] = {
    "Random forest": {"max_depth": [10, 30, 50], "n_estimators": [200, 700, 1000]},
    "Gradient boosting": {
        "learning_rate": [0.005, 0.01, 0.05, 0.1, 0.2],
        "max_depth": [3, 4, 5, 6],
    },
    "CatBoost": {
        "depth": [6, 8, 10],
        "l2_leaf_reg": [1, 7, 15],
        "learning_rate": [0.01, 0.05, 0.1],
    },
}


def scores(done: set[tuple[str, str, int]]) -> Iterator[tuple[str, str, int, float]]:
    """Learner, settings, fold and R² in tonnes, for each fit that is not yet done."""
    chapter = definitions()
    x, y = chapter.X, chapter.y
    for learner, grid in GRIDS.items():
        # A warm forest keeps its trees and adds more, which gives the same trees as a new one.
        forests: dict[tuple[int, int], Pipeline] = {}
        for settings in ParameterGrid(grid):
            for fold, (learn, score) in enumerate(KFold(5).split(x)):
                key = (learner, json.dumps(settings, sort_keys=True), fold)
                if key in done:
                    continue
                model = chapter.model(learner)
                if learner == "Random forest":
                    model = forests.setdefault((settings["max_depth"], fold), model)
                    model["fit"].set_params(warm_start=True)
                model["fit"].set_params(**settings)
                model.fit(x[learn], y[learn])
                yield *key, round(chapter.in_tonnes(model, x[score], y[score])["R²"], 6)


def main() -> None:
    """Add the missing scores to the file named on the command line."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scores", type=Path, help="the CSV file to start or to complete")
    path = parser.parse_args().scores
    if not path.exists():
        path.write_text("learner,settings,fold,r2\n", encoding="utf-8")
    done = set(pd.read_csv(path).set_index(["learner", "settings", "fold"]).index)
    for row in scores(done):
        with path.open("a", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerow(row)


if __name__ == "__main__":
    main()
