"""The data and the equations that Frančić et al. (2023) print."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shipcalc import datasets
from shipcalc._core.checks import Values, like, shared_index, warn_outside
from shipcalc._core.fleets import sparing_the_fleet
from shipcalc.lightship._inputs import (
    MISSING,
    broadcast,
    dimensions,
    group_codes,
    ranges,
    warn_of_wrong_group,
)
from shipcalc.lightship._model import Model, fit

#: The paper's tanker size groups, smallest first.
GROUPS = ("Handy", "Panamax", "Aframax", "Suezmax", "VLCC")


def tankers() -> pd.DataFrame:
    """Return the 80 oil tankers of Frančić et al. (2023), Table A1.

    Returns
    -------
    pandas.DataFrame
        ``group``, ``loa_m``, ``beam_m`` and ``lightship_t``, indexed by the paper's ship number.

    Examples
    --------
    >>> tankers().head(2)  # doctest: +NORMALIZE_WHITESPACE
            group  loa_m  beam_m  lightship_t
    number
    1       Handy   83.4    13.0       1133.0
    2       Handy   88.8    14.8       1748.7
    """
    return datasets.table("lightship/tankers.csv").set_index("number")


@sparing_the_fleet
def francic(loa_m: ArrayLike, beam_m: ArrayLike, group: ArrayLike) -> Values:
    """Lightship weight of an oil tanker, by Equations 10 to 14 of Frančić et al. (2023).

    The weight is ``47.85 loa_m + 253.55 beam_m`` plus a constant for the size group. It jumps
    where the group changes, by 14,000 t from Suezmax to VLCC: `estimate` flags ships near a border.

    Parameters
    ----------
    loa_m : float, array or Series
        Length overall in metres.
    beam_m : float, array or Series
        Breadth in metres.
    group : str, array or Series
        Handy, Panamax, Aframax, Suezmax or VLCC, in any letter case. The paper's Panamax group
        starts at 170 m, so it takes in ships that others call Handy: see `size_group`.

    Returns
    -------
    float, array or Series
        Lightship weight in tonnes; missing where an input is missing.

    Raises
    ------
    ValueError
        If a dimension is not positive, the beam is not less than the length, or the group is
        unknown.

    Warns
    -----
    RangeWarning
        Outside the lengths (83.4 to 336.17 m) or beams (13 to 60.05 m) of Table A1. Just below
        that range the straight line falls under zero. Also if the length is not 3 to 12 times the
        beam, or the ship is far from the size of its group, which can be wrong by 20,000 t.

    References
    ----------
    Frančić, V., Hasanspahić, N., Mandušić, M. and Strabić, M. (2023). Journal of Marine Science
    and Engineering 11, 961, Equations 10 to 14. https://doi.org/10.3390/jmse11050961

    Examples
    --------
    >>> round(francic(250, 44, "Aframax"))
    18755
    """
    shared_index(loa_m=loa_m, beam_m=beam_m, group=group)
    loa, beam = dimensions(loa_m, beam_m)
    loa, beam, code = broadcast(loa_m=loa, beam_m=beam, group=group_codes(group, GROUPS))
    sample = tanker_model()._sample
    for limits in ranges(sample, loa, beam):
        warn_outside(*limits)
    warn_of_wrong_group(sample, loa * beam, code)
    per_length, per_beam, constant = _equations()[:, code]
    weight_t = per_length * loa + per_beam * beam + constant
    return like(np.where(code == MISSING, np.nan, weight_t), loa_m, beam_m, group)


@cache
def tanker_model() -> Model:
    """The model in logarithms, fitted to Table A1."""
    return fit(tankers())


@cache
def _equations() -> np.ndarray:
    """The printed coefficients: a row for each term, and a column for each group."""
    printed = [datasets.printed("lightship", f"Equation {number}") for number in range(10, 15)]
    terms = ["Length (t/m)", "Beam (t/m)", "Constant (t)"]
    return pd.concat(printed).loc[list(GROUPS), terms].to_numpy().T
