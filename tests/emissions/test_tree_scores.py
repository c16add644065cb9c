"""The stored scores over seeds and folds, against the chapter's own definitions.

Each run of the chapter also refits the first seed of every learner, and prints whether it agrees.
"""

import joblib
import pandas as pd
import pytest
from sklearn.model_selection import RepeatedKFold

from shipcalc import datasets

FOREST = "Random forest"


def test_every_seed_and_fold_is_stored_once_under_the_chapters_settings(chapter):
    counts = {repr(chapter.seeds): len(chapter.seeds)}
    counts[repr(chapter.folds)] = chapter.folds.get_n_splits()
    expected = [
        [name, chapter.settings_of(name), repeats, repeat]
        for name in chapter.TREES
        for repeats, count in counts.items()
        for repeat in range(count)
    ]
    stored = datasets.table("emissions/tree_scores.csv")
    keys = stored[["learner", "settings", "repeats", "repeat"]].to_numpy().tolist()
    assert keys == expected, "run scripts/score_tree_learners.py"


@pytest.mark.parametrize(
    ("name", "fold"), [("CatBoost", 0), ("Gradient boosting", 14), (FOREST, 29)]
)
def test_a_stored_fold_is_what_the_chapter_finds(chapter, name, fold):
    """The three folds come from the three shuffles."""
    split = list(chapter.folds.split(chapter.X))[fold]
    with joblib.parallel_config(backend="sequential"):
        refitted = chapter.over_folds(name, [split]).loc[0]
    stored = chapter.stored_scores(name, chapter.folds).loc[fold]
    assert refitted.to_dict() == pytest.approx(stored.to_dict())


def test_a_later_seed_is_what_the_chapter_finds(chapter):
    refitted = chapter.over_seeds(FOREST, chapter.seeds[-1:]).loc[0]
    stored = chapter.stored_scores(FOREST, chapter.seeds).iloc[-1]
    assert refitted.to_dict() == pytest.approx(stored.to_dict())


@pytest.fixture
def unchanged(chapter, monkeypatch):
    """The chapter as it stands after a first fit of the forest that gave the stored scores."""
    first = chapter.stored_scores(FOREST, chapter.seeds).loc[0].to_dict()
    monkeypatch.setattr(chapter, "first_scores", {FOREST: first}, raising=False)
    monkeypatch.setattr(chapter, "REFIT", False, raising=False)
    return chapter


def fits_afresh(chapter, repeats):
    afresh = pd.DataFrame()
    return chapter.stored_or_fitted(lambda name, repeats: afresh, FOREST, repeats) is afresh


def test_the_unchanged_chapter_says_that_its_scores_are_stored(unchanged, capsys):
    assert not fits_afresh(unchanged, unchanged.folds)
    assert "30 stored scores" in capsys.readouterr().out


def test_the_flag_fits_afresh(unchanged):
    unchanged.REFIT = True
    assert fits_afresh(unchanged, unchanged.folds)
    assert fits_afresh(unchanged, unchanged.seeds)


def test_a_changed_setting_is_fitted_afresh(unchanged, monkeypatch, capsys):
    deeper = unchanged.model(FOREST).set_params(fit__max_depth=50)
    monkeypatch.setattr(unchanged, "model", lambda name: deeper)
    assert fits_afresh(unchanged, unchanged.folds)
    assert "differs from the stored" in capsys.readouterr().out


@pytest.mark.parametrize("repeats", [[5, 6, 7, 8, 9], RepeatedKFold(n_splits=10, n_repeats=3)])
def test_other_seeds_or_folds_are_fitted_afresh(unchanged, repeats):
    assert fits_afresh(unchanged, repeats)


@pytest.mark.parametrize("score", ["MAE (t)", "A score of the student's own"])
def test_a_first_fit_that_scores_otherwise_is_followed_by_fresh_ones(unchanged, score):
    """Other features or training rows leave the settings alone, but show in the first fit."""
    first = unchanged.first_scores[FOREST]
    first[score] = first["MAE (t)"] + 0.01
    assert fits_afresh(unchanged, unchanged.folds)
