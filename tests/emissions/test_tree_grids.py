import json

import pytest
from sklearn.model_selection import ParameterGrid, cross_val_score

from shipcalc import datasets


@pytest.mark.parametrize("learner", ["Random forest", "Gradient boosting", "CatBoost"])
def test_a_stored_score_is_what_the_script_finds(outside, script, learner):
    outside("emissions")
    search = script("search_tree_grids")
    every = {
        (name, json.dumps(settings, sort_keys=True), fold)
        for name, grid in search.GRIDS.items()
        for settings in ParameterGrid(grid)
        for fold in range(5)
    }
    stored = datasets.table("emissions/tree_grids.csv").set_index(["learner", "settings", "fold"])
    assert stored.index.is_unique
    assert set(stored.index) <= every
    wanted = next(key for key in stored.index if key[0] == learner)
    ((*key, r2),) = search.scores(done=every - {wanted})
    assert tuple(key) == wanted
    assert r2 == pytest.approx(stored["r2"].to_dict()[wanted], abs=1e-5)


def test_the_chapters_forest_scores_as_its_point_of_the_grid(chapter):
    forest = chapter.model("Random forest")
    point = {"max_depth": forest["fit"].max_depth, "n_estimators": forest["fit"].n_estimators}
    stored = datasets.table("emissions/tree_grids.csv").sort_values("fold")
    stored = stored[stored["settings"] == json.dumps(point)]

    def r2(fitted, x, y):
        return chapter.in_tonnes(fitted, x, y)["R²"]

    refitted = cross_val_score(forest, chapter.X, chapter.y, scoring=r2, cv=5)
    assert refitted.tolist() == pytest.approx(stored["r2"].tolist(), abs=1e-5)
