"""A tanker's weight, with an interval set by the errors on tankers that were scrapped."""

import re
import warnings

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shipcalc import datasets
from shipcalc._core.checks import RangeWarning, Words, as_array, shared_index
from shipcalc._core.fleets import sparing_the_fleet
from shipcalc._core.vocabulary import (
    ais_ship_type,
    register_ship_type,
    ship_family,
    spell_each,
    squash,
)
from shipcalc.lightship._inputs import broadcast, dimensions, nearest_group
from shipcalc.lightship._paper import GROUPS, tanker_model

# Few of the scrapped tankers are older than this and none is newer, so the trend stops here.
_YEARS = (1980, 2005)


@sparing_the_fleet
def estimate(
    loa_m: ArrayLike,
    beam_m: ArrayLike,
    group: ArrayLike | None = None,
    *,
    level: float = 0.9,
    scrap_usd_per_t: float | None = None,
    year_built: ArrayLike | None = None,
    ship_type: ArrayLike | None = None,
) -> pd.DataFrame:
    """Lightship weight of oil and chemical tankers, with a prediction interval and scrap value.

    The weight is that of `fit` applied to the paper's 80 tankers. It misses other tankers by 13%
    on average, with each design counted once.

    The interval is set by those misses, on about 250 tankers built up to 2005 and
    since scrapped: it is the weight times ``(1 - level) ** ±m``, where ``m`` is the mean miss in
    log weight for a ship of that size, year and type. Length and beam from AIS are enough. For
    other ship types, call `fit` on ships of that type.

    Parameters
    ----------
    loa_m, beam_m : float, array or Series
        Length overall and breadth in metres.
    group : str, array or Series, optional
        Size group as Table A1 uses it. Where it is not given, `size_group` infers it.
    level : float
        The share of ships whose true weight the interval should hold. Checked from 0.5 to 0.95.
    scrap_usd_per_t : float, optional
        Price of a lightship tonne. The default is the paper's 450 US dollars, from 2021.
    year_built : float, array or Series, optional
        Narrows the interval of a newer ship, and widens that of an older one.
    ship_type : str, array or Series, optional
        "Crude oil tanker" narrows the interval. A products, chemical or shuttle tanker varies
        more, so name a shuttle tanker as such. "Tanker", "Oil tanker" and AIS's codes 80 to 89
        change nothing.

    Returns
    -------
    pandas.DataFrame
        A row per ship, with the index of a Series given: ``group``; the median estimate
        ``lightship_t``; the interval ``low_t`` to ``high_t``; ``scrap_usd``, the value of the
        estimate; ``scrap_error_usd``, the value of half the interval's width; and
        ``near_border``, true where a metre of beam would change the inferred group, and with it
        the weight by up to 14%, which the interval spans when no year or type narrows it. The
        row is missing where a dimension is, or for a gas carrier or other ship that is no such
        tanker.

    Raises
    ------
    ValueError
        If a dimension is not positive, the beam is not less than the length, the group is
        unknown, or the year is impossible.

    Warns
    -----
    RangeWarning
        Outside the lengths (83.4 to 336.17 m) or beams (13 to 60.05 m) of Table A1, if the
        length is not 3 to 12 times the beam, if the group contradicts the dimensions, or if the
        type is not an oil or chemical tanker.

    References
    ----------
    Frančić, V., Hasanspahić, N., Mandušić, M. and Strabić, M. (2023). Journal of Marine Science
    and Engineering 11, 961, Table A1. https://doi.org/10.3390/jmse11050961

    Examples
    --------
    >>> estimate([120, 250], [20, 44]).loc[:, "group":"high_t"].round(-2)
         group  lightship_t    low_t   high_t
    0    Handy       3700.0   2700.0   5100.0
    1  Aframax      19300.0  15500.0  23900.0
    """
    given = {"loa_m": loa_m, "beam_m": beam_m, "group": group, "scrap_usd_per_t": scrap_usd_per_t}
    index = shared_index(**given, year_built=year_built, ship_type=ship_type)
    loa, beam = dimensions(loa_m, beam_m)
    year = as_array("year_built", np.asarray(year_built), at_least=1850, at_most=2100)
    loa, beam, year, types = broadcast(
        loa_m=loa, beam_m=beam, year_built=year, ship_type=np.asarray(ship_type, dtype=object)
    )
    kind = spell_each(types, _kind)
    if (refused := kind == "no tanker").any():
        message = "ship_type is not an oil or chemical tanker, so there is no estimate"
        count = f"{refused.sum():,} of {refused.size:,} ships, such as {types[refused][0]!r}"
        warnings.warn(f"{message} for {count}", RangeWarning, stacklevel=2)
    loa = np.where(refused, np.nan, loa)
    crude = np.select([kind == "crude", kind == "other"], [1, 0], np.nan)
    result = tanker_model().estimate(loa, beam, group, level=level, scrap_usd_per_t=scrap_usd_per_t)
    # The misses follow a Laplace distribution: a share exp(-k) of them exceed k times the mean.
    margin = (1 - level) ** -_mean_miss(loa * beam, year, crude)
    result["low_t"] = result["lightship_t"] / margin
    result["high_t"] = result["lightship_t"] * margin
    result["scrap_error_usd"] = result["scrap_usd"] * (margin - 1 / margin) / 2
    return result if index is None else result.set_axis(index)


@sparing_the_fleet
def size_group(loa_m: ArrayLike, beam_m: ArrayLike) -> Words:
    """Size group of a tanker: that of the ship in Table A1 nearest in length times beam.

    Near a border the choice is doubtful. `estimate` gives the same group and flags such ships.

    Parameters
    ----------
    loa_m, beam_m : float, array or Series
        Length overall and breadth in metres.

    Returns
    -------
    str, array or Series
        One of `GROUPS`; missing where a dimension is.

    References
    ----------
    Frančić, V., Hasanspahić, N., Mandušić, M. and Strabić, M. (2023). Journal of Marine Science
    and Engineering 11, 961, Table A1, for the groups. The nearest-ship rule is ours.

    Examples
    --------
    >>> size_group(183, 32)
    'Panamax'
    """
    index = shared_index(loa_m=loa_m, beam_m=beam_m)
    loa, beam = dimensions(loa_m, beam_m)
    names = np.array([*GROUPS, None])[nearest_group(tanker_model()._sample, loa * beam)]
    return names if index is None else pd.Series(names, index=index, dtype="str", name="group")


def _kind(ship_type: str) -> str:
    """Sort a type into "crude", "other" tanker, "unknown" or "no tanker"."""
    if ship_type[:1].isdigit():
        ship_type = ais_ship_type(ship_type) or "unknown"
    word = squash(ship_type)
    is_tanker = ship_family(ship_type) == "tanker" or "bunker" in word
    if register_ship_type(ship_type) and not is_tanker:
        return "no tanker"
    if "crude" in word and "shuttle" not in word:
        return "unknown" if "product" in word else "crude"
    return "other" if re.search("product|chemical|shuttle|asphalt|bunker", word) else "unknown"


def _mean_miss(area_m2: np.ndarray, year: np.ndarray, crude: np.ndarray) -> np.ndarray:
    """Return the mean absolute error in log weight, by the fit that uses all that is known."""
    # The rows are in this order: size alone, with year, with type, with both.
    fits = datasets.table("lightship/misses.csv")[["constant", "size", "decades", "crude"]]
    row = np.isfinite(year) + 2 * np.isfinite(crude)
    constant, per_size, per_decade, if_crude = fits.to_numpy().T[:, row]
    decades, crude = np.nan_to_num((np.clip(year, *_YEARS) - 2000) / 10), np.nan_to_num(crude)
    # A ship larger than any in the sample is known no better than the largest.
    size = np.log(np.minimum(area_m2, tanker_model()._sample["area_m2"].max()) / 10_000)
    return np.exp(constant + per_size * size + per_decade * decades + if_crude * crude)
