"""An estimate with its interval: from resampling ships, or from the rounding of printed numbers."""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shipcalc.book._display import number
from shipcalc.book._verdicts import last_digit

MOST_ROUNDED_NUMBERS = 12  # every combination of their ends is tried


@dataclass(frozen=True)
class Estimate:
    """A number, and the interval in which its true value probably lies.

    Printing one gives ``7.0 [−11.2, 25.3]``, and ``f"{estimate:.0f}"`` formats all three numbers.

    Attributes
    ----------
    value, low, high
        The estimate and the ends of its 95% interval.
    ships
        How many ships were resampled, counting a group of sisters once.
    is_rounding
        Whether the interval is only what the rounding of printed numbers allows.
    """

    value: float
    low: float
    high: float
    ships: int | None = None
    is_rounding: bool = False

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, (self.value, self.low, self.high))) or self.low > self.high:
            raise ValueError(f"an estimate needs finite numbers, with low up to high: {self!r}")

    def __format__(self, spec: str) -> str:
        spec = spec or self.spec
        value, low, high = (number(x, spec) for x in (self.value, self.low, self.high))
        return f"{value} [{low}, {high}]"

    def __str__(self) -> str:
        return format(self)

    @property
    def spec(self) -> str:
        """The format that shows two digits of the interval's width, and at most three in all."""
        size = max(abs(self.low), abs(self.high)) or 1
        width = float(f"{max(self.high - self.low, size / 10):.6g}")
        return f",.{max(0, 1 - math.floor(math.log10(width)))}f"


def resample(
    rows: pd.DataFrame,
    measure: Callable[[pd.DataFrame], float],
    *,
    by: str | list[str] | None = None,
    draws: int = 1000,
    seed: int = 0,
) -> Estimate:
    """Measure something on a table of ships, and find how much it depends on which ships they are.

    Each draw picks as many ships as the table has, at random and with replacement. The middle 95%
    of the draws' results is the interval: this is the percentile bootstrap.

    Parameters
    ----------
    rows
        The data. To compare rival models on the same draws, give each a column.
    measure
        A function from such a table to one number.
    by
        The column or columns that name a ship, or a group of sister ships. Their rows are drawn
        together. Without it, each row is a ship.
    draws, seed
        How many draws to make, and the seed of their random numbers.

    Returns
    -------
    Estimate
        The measure on all the rows, with its 95% interval.

    Examples
    --------
    >>> ships = pd.DataFrame({"miss_t": range(100)})
    >>> print(f"{resample(ships, lambda drawn: drawn['miss_t'].mean()):.0f}")
    50 [44, 55]
    """
    if rows.empty:
        raise ValueError("there are no rows to resample")
    if by is not None and rows[by].isna().to_numpy().any():
        raise ValueError(f"{by!r} has missing values, so some rows belong to no ship")
    ship = np.arange(len(rows)) if by is None else rows.groupby(by).ngroup().to_numpy()
    count = int(ship.max()) + 1
    generator = np.random.default_rng(seed)
    results = np.empty(draws)
    for draw in range(draws):
        times_drawn = np.bincount(generator.integers(count, size=count), minlength=count)
        drawn = np.repeat(np.arange(len(rows)), times_drawn[ship])
        results[draw] = measure(rows.take(drawn).reset_index(drop=True))
    if failed := int((~np.isfinite(results)).sum()):
        raise ValueError(f"the measure gave no number on {failed} of {draws} draws")
    low, high = np.percentile(results, [2.5, 97.5])
    return Estimate(float(measure(rows)), float(low), float(high), ships=count)


def within_rounding(measure: Callable[..., float], printed: Mapping[str, str]) -> Estimate:
    """Do arithmetic on printed numbers, and find how far their rounding could move the result.

    Each number is tried half a unit in its last digit above and below. That finds the whole
    interval if the measure only rises, or only falls, with each of them.

    Parameters
    ----------
    measure
        A function with an argument for each printed number.
    printed
        The numbers by those names, as text, which keeps their digits: see :meth:`Paper.digits`.

    Returns
    -------
    Estimate
        The result for the numbers as printed, and the least and greatest that they allow.

    Examples
    --------
    >>> print(within_rounding(lambda a, b: a - b, {"a": "0.075", "b": "0.074"}))
    0.0010 [0.0000, 0.0020]
    """
    if len(printed) > MOST_ROUNDED_NUMBERS:
        raise ValueError(f"give at most {MOST_ROUNDED_NUMBERS} numbers, not {len(printed)}")
    if not all(isinstance(text, str) for text in printed.values()):
        raise ValueError("give the printed numbers as text, such as '0.50', to keep their digits")
    values = np.array([float(text) for text in printed.values()])
    slack = np.array([10.0 ** last_digit(text) / 2 for text in printed.values()])
    trials = [tuple(values), *itertools.product(*zip(values - slack, values + slack, strict=True))]
    # Rounded, so that noise in the last bits cannot move an end off the limit that it touches.
    results = np.round([measure(**dict(zip(printed, one, strict=True))) for one in trials], 12)
    return Estimate(float(results[0]), float(results.min()), float(results.max()), is_rounding=True)
