"""How much of a ship's time was heard: a fix vouches for at most the next hour."""

import numpy as np
import pandas as pd

from shipcalc._core.constants import HOUR_US
from shipcalc._core.vectors import Flags, Rows

VOUCHED_H = 1
# Words of the column `filled_as`, which the steps that fill gaps write and the totals read.
LEFT_OPEN, ACROSS_LAND = "left open", "across land"


def is_filled(table: pd.DataFrame) -> Flags:
    """Flag the rows that were made up to fill a gap."""
    if "filled" not in table:
        return np.zeros(len(table), bool)
    return table["filled"].eq(True).to_numpy(bool, na_value=False)


def heard_before_us(is_first: Flags, time_us: Rows, filled: Flags, at: Rows) -> Rows:
    """Return a running total of the time heard, `at` some of the rows in order of ship and time.

    The difference between two rows of one ship is the time heard between them.
    """
    fixes = np.flatnonzero(is_first | ~filled)
    fix_us, vouched_us = time_us[fixes], VOUCHED_H * HOUR_US * ~filled[fixes]
    total_us = np.append(0, np.diff(fix_us).clip(0, vouched_us[:-1]).cumsum())
    latest = fixes.searchsorted(at, side="right") - 1
    return total_us[latest] + (time_us[at] - fix_us[latest]).clip(0, vouched_us[latest])
