"""Kristensen's (2012) regressions of a ship's main dimensions on her deadweight."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from shipcalc import datasets
from shipcalc._core.checks import as_array, like, refuse, warn_outside
from shipcalc._core.constants import SEAWATER_T_M3
from shipcalc._core.fleets import sparing_the_fleet
from shipcalc._core.vocabulary import ship_family, spell_each

LPP_OVER_LOA = 0.97
LARGEST_FITTED_DWT_T = 330_000


def family(ship_type: ArrayLike) -> NDArray[np.object_]:
    """Give "bulk" or "tanker" for each ship type, and None for any other or for none."""
    families = spell_each(ship_type, ship_family)
    return np.where((families == "bulk") | (families == "tanker"), families, np.array(None))


def _regress(
    quantities: list[str], dwt: NDArray[np.float64], ship_type: ArrayLike
) -> dict[str, np.ndarray]:
    """Evaluate each quantity in each ship's size class, and name the class."""
    families = family(ship_type)
    unknown = pd.isna(families) & pd.notna(np.asarray(ship_type, dtype=object))
    if np.any(unknown):
        name = np.asarray(ship_type, dtype=object)[unknown].flat[0]
        advice = ": Kristensen fitted bulk carriers and tankers"
        same = np.asarray(ship_type, dtype=object).astype(str) == str(name)
        refuse(same, f"ship_type {name!r} has no regression", advice)
    warn_outside("dwt_t", dwt, 0, LARGEST_FITTED_DWT_T, "the range Kristensen fitted")

    dwt, families = np.broadcast_arrays(dwt, families)
    result: dict[str, np.ndarray] = {name: np.full(dwt.shape, np.nan) for name in quantities}
    result["size_class"] = np.full(dwt.shape, None, dtype=object)
    table = datasets.table("payload/kristensen.csv")
    table = table[table["quantity"].isin(quantities)]
    for (fitted_to, quantity), classes in table.groupby(["ship_type", "quantity"]):
        ships = (families == fitted_to) & ~np.isnan(dwt)
        position = np.searchsorted(classes["dwt_from_t"], dwt[ships], side="right") - 1
        term = {name: column.to_numpy()[position] for name, column in classes.items()}
        size = dwt[ships] - term["origin_t"]
        value = term["constant"] + term["slope"] * size ** term["power"] + term["square"] * size**2
        result[str(quantity)][ships] = np.fmin(term["factor"] * value, term["cap"])
        result["size_class"][ships] = term["size_class"]
    return result


def as_deadweight(dwt_t: ArrayLike) -> NDArray[np.float64]:
    """Check a deadweight. No ship has reached a million tonnes."""
    return as_array("dwt_t", dwt_t, above=0, at_most=1_000_000)


def as_length(name: str, length_m: ArrayLike) -> NDArray[np.float64]:
    """Check a length. No ship has reached 500 m, so the limit catches a large ship in feet."""
    return as_array(name, length_m, above=0, at_most=500)


@sparing_the_fleet
def kristensen_lightship(
    dwt_t: ArrayLike,
    lpp_m: ArrayLike,
    beam_m: ArrayLike,
    depth_m: ArrayLike,
    *,
    ship_type: ArrayLike = "Bulk carrier",
) -> float | np.ndarray | pd.Series:
    """Estimate the weight of the empty ship, after Kristensen (2012).

    The weight is length times beam times depth, times a coefficient that depends on the
    deadweight and its size class.

    Parameters
    ----------
    dwt_t : array_like
        Deadweight in tonnes. Above 330,000 the last class is extended, with a warning.
    lpp_m, beam_m : array_like
        Length between perpendiculars and beam, in metres.
    depth_m : array_like
        Height of the hull from keel to main deck, in metres. It is not the draught.
    ship_type : str or array_like
        A bulk carrier or a tanker, in any usual spelling.

    Returns
    -------
    float, ndarray or Series
        Lightship weight in tonnes.

    References
    ----------
    Kristensen, H. O. (2012). Determination of regression formulas for main dimensions of tankers
    and bulk carriers based on IHS Fairplay data. Technical University of Denmark, Project
    2010-56, Work Package 2, Report 02. The appendices, one for each size class.

    Examples
    --------
    >>> round(kristensen_lightship(180_000, 283, 45, 24.7))
    22947
    """
    box_m3 = (
        as_length("lpp_m", lpp_m)
        * as_array("beam_m", beam_m, above=0)
        * as_array("depth_m", depth_m, above=0)
    )
    fitted = _regress(["lightship_t_per_m3"], as_deadweight(dwt_t), ship_type)
    return like(fitted["lightship_t_per_m3"] * box_m3, dwt_t, lpp_m, beam_m, depth_m, ship_type)


@sparing_the_fleet
def kristensen_dimensions(
    dwt_t: ArrayLike, *, ship_type: ArrayLike = "Bulk carrier"
) -> pd.DataFrame:
    """Give the particulars of a typical ship of a given deadweight, after Kristensen (2012).

    Parameters
    ----------
    dwt_t : array_like
        Deadweight in tonnes. A ship on the border of two size classes takes the larger.
        Above 330,000 the last class is extended, with a warning.
    ship_type : str or array_like
        A bulk carrier or a tanker, in any usual spelling.

    Returns
    -------
    DataFrame
        A row per ship: ``size_class``, ``loa_m``, ``lpp_m``, ``beam_m``, ``depth_m``,
        ``design_draught_m``, ``lightship_t``, ``tpc_t_per_cm`` (tonnes per centimetre of
        draught) and ``design_speed_kn`` (bulk carriers only).

    Notes
    -----
    ``loa_m`` is ``lpp_m / 0.97``, the ratio that Jia et al. (2019) use. ``tpc_t_per_cm``
    follows from Kristensen's waterplane coefficient, 0.24 + 0.81 times the block coefficient.

    References
    ----------
    Kristensen (2012), the appendices: see :func:`kristensen_lightship`.

    Examples
    --------
    >>> ships = kristensen_dimensions([75_000, 180_000])
    >>> ships[["size_class", "lpp_m", "beam_m", "design_draught_m"]].round(1)
      size_class  lpp_m  beam_m  design_draught_m
    0    Panamax  218.0    32.2              13.9
    1   Capesize  280.8    46.2              18.1
    """
    dwt = np.atleast_1d(as_deadweight(dwt_t))
    if dwt.ndim > 1:
        raise ValueError("dwt_t must be one number or a flat list of numbers")
    measures = ["lpp_m", "beam_m", "depth_m", "design_draught_m"]
    fitted = _regress([*measures, "lightship_t_per_m3"], dwt, ship_type)
    lpp, beam, depth, draught = (fitted[name] for name in measures)
    lightship = fitted["lightship_t_per_m3"] * lpp * beam * depth
    block = (dwt + lightship) / (SEAWATER_T_M3 * lpp * beam * draught)
    speed = np.minimum(15, 0.613 * np.log(dwt) + 7.74)
    return pd.DataFrame(
        {
            "size_class": pd.array(fitted["size_class"], dtype="str"),
            "loa_m": lpp / LPP_OVER_LOA,
            **{name: fitted[name] for name in measures},
            "lightship_t": lightship,
            "tpc_t_per_cm": (0.24 + 0.81 * block) * lpp * beam * SEAWATER_T_M3 / 100,
            "design_speed_kn": np.where(family(ship_type) == "bulk", speed, np.nan),
        },
        index=getattr(like(lpp, dwt_t, ship_type), "index", None),
    )
