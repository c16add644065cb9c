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


def heard_before_us(is_first: Flags, time_us: Rows, filled: Flags) -> Rows:
    """Return a running total of the time heard, at each of the rows in order of ship and time.

    The difference between two rows of one ship is the time heard between them.
    """
    vouched_us: Rows | int = VOUCHED_H * HOUR_US
    if filled.any():
        latest_fix = np.maximum.accumulate(np.arange(len(filled)) * (is_first | ~filled))
        left_us = (vouched_us - (time_us - time_us[latest_fix])).clip(0) * ~filled[latest_fix]
        vouched_us = np.roll(left_us, 1)
    heard_us = np.minimum(np.diff(time_us, prepend=0), vouched_us)
    heard_us[is_first] = 0
    return np.cumsum(heard_us)
