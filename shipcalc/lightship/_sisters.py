"""A ship's weight from her sisters: ships that seem to have been built to the same design."""

import numpy as np
import pandas as pd

from shipcalc._core.accepting import as_ships
from shipcalc._core.checks import as_limit, numbers, words
from shipcalc._core.vocabulary import register_ship_type, ship_family, spell_each

_CLUES = ["loa_m", "beam_m", "dwt_t", "year_built"]


def from_sisters(
    ships: pd.DataFrame,
    known: pd.DataFrame | None = None,
    *,
    dwt_share: float = 0.01,
    years: float = 3,
) -> pd.DataFrame:
    """Lightship weight of each ship, as the median weight of her likely sisters.

    A likely sister has the same length and beam in whole metres, nearly the same deadweight, and
    nearly the same year of build. Where both ships have a ``ship_type``, it must be of one family,
    such as tankers. No ship is her own sister: she is told by her row, and by ``imo`` if given.

    Parameters
    ----------
    ships : pandas.DataFrame
        The ships to weigh, with ``loa_m``, ``beam_m``, ``dwt_t`` and ``year_built``.
    known : pandas.DataFrame, optional
        The ships to search, with those columns and ``lightship_t``. Any that lacks one of the
        five values is passed over. By default, each ship is sought among the other `ships`.
    dwt_share : float
        How far a sister's deadweight may be from the ship's, as a share of it: 0.01 is 1%.
    years : float
        How many years apart the two may have been built.

    Returns
    -------
    pandas.DataFrame
        A row per ship, with her index: the number of ``sisters``; their median weight,
        ``lightship_t``; the weights of the lightest and the heaviest, ``lightest_t`` and
        ``heaviest_t``, which are no prediction interval; and, where there is no weight, the
        ``reason``.

    Raises
    ------
    ValueError
        If a column is absent, a value is impossible, or a limit is negative.

    References
    ----------
    The rule is this package's own. The chapters on other tankers and other types measure its error.

    Examples
    --------
    >>> fleet = pd.DataFrame({"loa_m": 183, "beam_m": 32, "dwt_t": [46_000, 46_200, 51_000]})
    >>> fleet = fleet.assign(year_built=[2004, 2005, 2005], lightship_t=[None, 9_500, 10_800])
    >>> from_sisters(fleet)[["sisters", "lightship_t"]].head(1)
       sisters  lightship_t
    0        1       9500.0
    """
    dwt_share, years = as_limit("dwt_share", dwt_share), as_limit("years", years)
    if 1 <= dwt_share < np.inf:
        raise ValueError(f"dwt_share must be a share, such as 0.01 for 1%, but got {dwt_share:g}")
    sought = _described(ships, "ships", _CLUES)
    searched = ships if known is None else known
    others = _described(searched, "ships" if known is None else "known", [*_CLUES, "lightship_t"])
    pairs = sought.dropna(subset=_CLUES).merge(
        others.dropna(subset=[*_CLUES, "lightship_t"]),
        on=["loa_m", "beam_m"],
        suffixes=("", "_other"),
    )
    herself = pairs["imo"] == pairs["imo_other"]
    if searched is ships:
        herself |= pairs["row"] == pairs["row_other"]
    families = pairs[["family", "family_other"]]
    alike = (
        ((pairs["dwt_t"] - pairs["dwt_t_other"]).abs() <= dwt_share * pairs["dwt_t"])
        & ((pairs["year_built"] - pairs["year_built_other"]).abs() <= years)
        & (families.isna().any(axis=1) | (pairs["family"] == pairs["family_other"]))
    )
    found = pairs[alike & ~herself].groupby("row")["lightship_t"]
    summaries = {"sisters": found.size(), "lightship_t": found.median()}
    summaries |= {"lightest_t": found.min(), "heaviest_t": found.max()}
    result = pd.DataFrame(summaries).reindex(sought["row"])
    result["sisters"] = result["sisters"].fillna(0).astype(int)
    lacking = [sought[name].isna() for name in _CLUES]
    reasons = [f"{name} is missing" for name in _CLUES]
    result["reason"] = np.select([*lacking, result["sisters"] == 0], [*reasons, "no sister"], "")
    return result.set_axis(ships.index)


def _described(ships: pd.DataFrame, name: str, columns: list[str]) -> pd.DataFrame:
    """Return the checked `columns`, with each ship's row, IMO number and family of types."""
    ships = as_ships(ships, columns, name)
    table = pd.DataFrame({column: numbers(ships, column, above=0) for column in columns})
    numbers(ships, "year_built", at_least=1850, at_most=2100)
    return table.round({"loa_m": 0, "beam_m": 0}).assign(
        row=np.arange(len(ships)),
        imo=numbers(ships, "imo"),
        family=spell_each(words(ships, "ship_type"), _family),
    )


def _family(ship_type: str) -> str | None:
    return ship_family(ship_type) or register_ship_type(ship_type) or None
