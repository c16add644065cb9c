import importlib

import pytest

from shipcalc import datasets


@pytest.fixture(scope="module")
def script():
    """Import a script as Python would run it, with the other scripts within its reach."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(datasets.SOURCES / "scripts")
        yield importlib.import_module


@pytest.fixture(scope="module")
def chapter(outside, script):
    """Give the rows, learners and functions that the replication chapter defines."""
    outside("emissions")
    return script("score_tree_learners").definitions()
