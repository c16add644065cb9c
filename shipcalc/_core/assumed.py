"""The column `assumed`, which names what was assumed in each row: "power_kw, draught_m"."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from shipcalc._core.vocabulary import spell_each


def add_flags(flags: NDArray, cases: Mapping[str, ArrayLike]) -> NDArray[np.object_]:
    """Add each name to the flags of the rows where it holds, unless it is there."""
    flags = flags.astype(object)
    for name, holds in cases.items():
        rows = np.broadcast_to(np.asarray(holds, bool), len(flags))
        flags[rows] = spell_each(flags[rows], partial(_with_name, name))
    return flags


def _with_name(name: str, listed: str) -> str:
    return listed if name in listed.split(", ") else f"{listed}, {name}".removeprefix(", ")


def all_flags(flags: pd.Series, groups: NDArray, count: int) -> pd.api.extensions.ExtensionArray:
    """For each of `count` numbered groups of rows, every name that its rows' flags hold."""
    codes, texts = pd.factorize(flags)
    names = [set(text.split(", ")) for text in texts]
    cases = {}
    for name in sorted(set().union(*names) - {""}):
        has_name = np.array([*(name in own for own in names), False])[codes]
        cases[name] = np.bincount(groups[has_name], minlength=count) > 0
    return pd.array(add_flags(np.full(count, ""), cases), "str")
