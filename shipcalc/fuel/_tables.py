"""Look-ups in the study's tables, which are kept in ``data/imo4``."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc import datasets
from shipcalc._core.vocabulary import spell_each, squash

PHASES = ("at berth", "anchored", "manoeuvring", "at sea")
AT_BERTH, ANCHORED, MANOEUVRING, AT_SEA = range(4)

_SYNONYMS = {
    "SSD": ["slow-speed diesel", "slow speed"],
    "MSD": ["medium-speed diesel", "medium speed"],
    "HSD": ["high-speed diesel", "high speed"],
    "HFO": ["heavy fuel oil", "IFO", "IFO 180", "IFO 380", "HSFO", "LSHFO", "VLSFO", "VLS IFO"],
    "MDO": ["marine diesel oil", "marine gas oil", "MGO", "LSMGO", "diesel"],
    "LNG": ["liquefied natural gas"],
    "Methanol": ["MeOH"],
    "manoeuvring": ["maneuvering"],
}


@cache
def table(name: str) -> pd.DataFrame:
    """One of the study's tables. It is shared: do not change it."""
    return datasets.table(f"imo4/{name}.csv")


def respell(values: Any, names: Iterable[str]) -> NDArray[np.object_]:
    """Spell each value as in `names`, whatever its case and punctuation, or give None."""
    spellings = {squash(text): name for name in names for text in [name, *_SYNONYMS.get(name, [])]}
    return spell_each(values, lambda text: spellings.get(squash(text)))


def one_of(argument: str, values: Any, names: Iterable[str]) -> NDArray[np.object_]:
    """Like `respell`, but refuse a value that is neither known nor missing."""
    names = list(dict.fromkeys(names))
    values = np.asarray(values, dtype=object)
    spelt = respell(values, names)
    unknown = values[pd.isna(spelt) & pd.notna(values)]
    if unknown.size:
        raise ValueError(f"{argument} must be one of {', '.join(names)}; got {unknown[0]!r}")
    return spelt


def class_rows(name: str, ship_type: NDArray, size: NDArray) -> NDArray[np.intp]:
    """The row of a table of size classes that each ship falls in, or -1."""
    ship_type, size = np.broadcast_arrays(ship_type, size)
    classes = table(name)
    rows = np.full(size.shape, -1)
    for kind in set(ship_type.ravel()):
        own = np.flatnonzero(classes["ship_type"].to_numpy() == kind)
        if own.size:
            ships = (ship_type == kind) & ~np.isnan(size)
            lower_edges = classes["size_min"].to_numpy()[own]
            rows[ships] = own[np.searchsorted(lower_edges, size[ships], side="right") - 1]
    return rows


def pick(values: Any, rows: NDArray) -> NDArray[np.float64]:
    """`values` at `rows`, and missing where the row is -1."""
    values = np.asarray(values, dtype=float)
    return np.concatenate([values, np.full((1, *values.shape[1:]), np.nan)])[rows]


def correction(rows: NDArray) -> NDArray[np.float64]:
    """The speed-power factor over the weather and fouling efficiencies of each class."""
    classes = table("ship_classes")
    return pick(classes["delta_w"] / (classes["eta_weather"] * classes["eta_fouling"]), rows)


def power_by_phase(machine: str, rows: NDArray) -> NDArray[np.float64]:
    """Table 17 for "aux" or "boiler", in kW, with a last axis in the order of `PHASES`."""
    columns = [f"{machine}_{phase}_kw" for phase in ("berth", "anchored", "manoeuvring", "sea")]
    return pick(table("ship_classes")[columns], rows)


def engine_rows(engine_type: Any, fuel_type: Any) -> NDArray[np.intp]:
    """The row of Table 19 for each engine and fuel, or -1."""
    engine_type, fuel_type = np.broadcast_arrays(engine_type, fuel_type)
    engines = table("base_consumption")
    pairs = zip(engines["engine_type"], engines["fuel_type"], strict=True)
    row_of = {pair: row for row, pair in enumerate(pairs)}
    rows = [row_of.get(pair, -1) for pair in zip(engine_type.flat, fuel_type.flat, strict=True)]
    return np.array(rows, dtype=np.intp).reshape(engine_type.shape)


def base_g_per_kwh(rows: NDArray, year_built: NDArray) -> NDArray[np.float64]:
    """Table 19. An engine older than any listed takes the figure of the oldest listed."""
    generations = table("base_consumption")[["to_1983", "from_1984", "from_2001"]].to_numpy(float)
    old, middle, new = np.moveaxis(pick(generations, rows), -1, 0)
    middle = np.where(np.isnan(middle), new, middle)
    old = np.where(np.isnan(old), middle, old)
    ages = [year_built < 1984, year_built < 2001, year_built >= 2001]
    return np.select(ages, [old, middle, new], np.nan)


def co2_t_per_t(fuel_type: Any) -> NDArray[np.float64]:
    """Table 21, for fuels spelt as it spells them."""
    factors = table("co2_factors")
    rows = pd.Index(factors["fuel_type"], dtype=object).get_indexer(np.ravel(fuel_type))
    return pick(factors["co2_t_per_t"], rows.reshape(np.shape(fuel_type)))
