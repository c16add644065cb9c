"""Putting made-up rows among a ship's fixes, whichever way they were made."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shipcalc._core.checks import numbers
from shipcalc._core.hearing import ACROSS_LAND, LEFT_OPEN
from shipcalc._core.vectors import Flags, Floats, Rows
from shipcalc.ais._gaps import IN_AND_OUT, PASSAGE, STAYED
from shipcalc.ais._stays import Tracks

# What a filled row takes from the fix before it.
CARRIED = ("mmsi", "imo", "name", "call_sign", "ship_type", "length_m", "beam_m")
BY_SEA, STAY_AND_PASSAGE = "passage round land", "stay and passage"
WAYS = pd.CategoricalDtype(
    ["", STAYED, PASSAGE, BY_SEA, IN_AND_OUT, STAY_AND_PASSAGE, LEFT_OPEN]
    + ["great circle", ACROSS_LAND]
)
_MOST_ROWS, _MOST_FOR_EACH_FIX = 5_000_000, 10


def check_size(added: Rows, fixes: int) -> None:
    """Refuse to make up so many rows that they would fill the memory."""
    if (total := int(added.sum())) > max(_MOST_ROWS, _MOST_FOR_EACH_FIX * fixes):
        raise ValueError(
            f"filling the gaps would add {total:,} rows to {fixes:,} fixes, and the longest gap "
            f"lasts {added.max():,} hours. Give a lower max_gap_h, such as 72"
        )


def with_filled_rows(
    tracks: Tracks, is_kept: Flags, added: Rows, made: Mapping[str, Any], sog_kn: Floats
) -> pd.DataFrame:
    """Return each fix that `is_kept`, followed by `added` filled rows, whose values are `made`."""
    ais, fixes, count = tracks.table, tracks.fixes, is_kept + added
    source = np.repeat(np.arange(len(fixes)), count)
    filled = np.ones(len(source), bool)
    filled[(np.cumsum(count) - count)[is_kept]] = False
    rows = fixes.row[source]

    columns = {}
    for name in dict.fromkeys([*ais.columns, "sog_kn", "filled", "filled_as"]):
        values: Any
        if name == "time":
            values = ais["time"].array.take(rows)
            times = pd.DatetimeIndex(made["time"].view("datetime64[us]"), tz="UTC")
            values[filled] = times.tz_convert(ais["time"].dt.tz) if filled.any() else []
        elif name == "filled_as":
            codes = np.zeros(len(rows), np.int8)
            if name in ais:
                earlier = WAYS.categories.get_indexer(pd.Index(ais[name], dtype="str"))
                codes[:] = earlier.clip(0)[rows]
            codes[filled] = WAYS.categories.get_indexer(made[name])
            values = pd.Categorical.from_codes(codes, dtype=WAYS)
        elif name in made:
            values = sog_kn[source] if name == "sog_kn" else numbers(ais, name)[rows]
            values[filled] = made[name]
        elif name == "draught_m":
            draught_m = tracks.numbers(name)
            blank = np.flatnonzero(np.isnan(draught_m) & ~fixes.is_first)
            begins = np.diff(blank, prepend=-1) > 1  # a run of blanks, which takes the fix before
            draught_m[blank] = draught_m[np.maximum.accumulate((blank - 1) * begins)]
            values = draught_m[source]
        elif name == "filled":
            values = filled | tracks.filled[source]
        elif name in CARRIED:
            values = ais[name].array.take(rows)
        else:
            values = _nullable(ais[name]).array.take(np.where(filled, -1, rows), allow_fill=True)
        columns[name] = values
    table = pd.DataFrame(columns, copy=False)
    # The fleet list may know a hull only by an MMSI that cleaning replaced.
    if "changed_mmsi" in ais.attrs:
        table.attrs["changed_mmsi"] = ais.attrs["changed_mmsi"]
    return table


def _nullable(column: pd.Series) -> pd.Series:
    """Let whole numbers and flags be missing, so that a column's type does not depend on gaps."""
    return column.convert_dtypes() if column.dtype.kind in "iub" else column
