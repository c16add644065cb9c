import pytest

from shipcalc import datasets, real


@pytest.fixture(scope="session")
def outside():
    """Give the folder of an outside set, or skip the test where the set is absent."""

    def folder(name):
        if not datasets.is_present(name):
            pytest.skip(f"needs outside data: run `shipcalc fetch {name}`")
        return datasets.outside(name)

    return folder


@pytest.fixture(scope="session")
def _santa_barbara(outside):
    outside("santa_barbara")
    return real.santa_barbara()


@pytest.fixture
def santa_barbara(_santa_barbara):
    """Give a test its own copy of the Santa Barbara fixes, which are read once."""
    return _santa_barbara.copy()
