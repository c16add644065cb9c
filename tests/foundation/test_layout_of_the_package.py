"""The package's folders show its design."""

import inspect
from importlib import import_module
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pytest
import released_record
from numba.core.dispatcher import Dispatcher

import shipcalc
from shipcalc._core import compiled, constants
from shipcalc._core.old_paths import MOVED
from shipcalc._core.vectors import unit_vectors
from shipcalc.datasets import SOURCES

PACKAGE = Path(shipcalc.__file__).parent


def test_only_released_modules_of_a_part_lack_an_underscore():
    plain = {file.relative_to(PACKAGE).as_posix() for file in PACKAGE.glob("[a-z]*/[a-z]*.py")}
    assert plain == {"book/maps.py", "publish/extension.py", "publish/machine.py"}


@pytest.mark.parametrize("path", MOVED)
def test_an_old_path_gives_the_very_module(path):
    assert import_module(path) is import_module(MOVED[path])
    assert import_module(path).__spec__.name == MOVED[path]


def test_no_compiled_loop_reads_a_constant_that_its_cache_does_not_watch():
    imported = {"constants", *(name for name in vars(constants) if name.isupper())}
    loops = inspect.getmembers(compiled, lambda thing: isinstance(thing, Dispatcher))
    assert len(loops) > 10
    assert [name for name, loop in loops if imported & set(loop.py_func.__code__.co_names)] == []


def test_a_changed_limit_reaches_a_loop_that_is_already_compiled(monkeypatch):
    # Half a degree of latitude is 30 nm, so she makes a steady 30 kn.
    xyz = unit_vectors(np.array([0, 0.5, 1]), np.zeros(3))
    track = xyz, np.arange(3) * constants.HOUR_US, np.ones(3, np.int64), np.full(3, np.nan)
    assert compiled.top_speeds(compiled.world_now(), *track) == pytest.approx(30, abs=0.1)
    monkeypatch.setattr(constants, "FASTEST_SHIP_KN", 25)
    assert compiled.top_speeds(compiled.world_now(), *track).tolist() == [0, 0, 0]


def public_functions():
    for name, thing in released_record.public_things().items():
        if name.startswith("shipcalc.publish"):  # for Sphinx to call
            continue
        if inspect.isclass(thing):
            yield from (getattr(thing, one) for one in vars(thing) if not one.startswith("_"))
        else:
            yield thing


def test_every_public_function_says_what_it_returns():
    functions = list(filter(inspect.isroutine, public_functions()))
    assert len(functions) > 100
    for function in functions:
        returned = inspect.signature(function).return_annotation
        assert Any not in (returned, *get_args(returned)), function
        assert returned is None or "Returns\n---" in inspect.getdoc(function), function


def test_the_api_page_has_every_public_module():
    page = (SOURCES / "book" / "api.md").read_text(encoding="utf-8")
    unlisted = [name for name in released_record.MODULES if f"automodule:: {name}\n" not in page]
    assert unlisted == ["shipcalc", "shipcalc.publish.extension"]
