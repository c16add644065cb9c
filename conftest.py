import pytest

from shipcalc.publish import _notebooks as notebooks


def pytest_collection_modifyitems(items):
    """Skip the cells of a notebook whose outside data are absent."""
    files = {item.path for item in items if item.path.suffix == ".ipynb"}
    absent = {file: notebooks.absent_sets(notebooks.read(file)) for file in files}
    for item in items:
        if sets := absent.get(item.path):
            reason = f"needs outside data: run `shipcalc fetch {' '.join(sets)}`"
            item.add_marker(pytest.mark.skip(reason=reason))
