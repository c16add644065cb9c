"""Tonnes aboard from draught, by Archimedes' principle: Equations 1 to 5 of Jia et al. (2019)."""

import inspect
import warnings

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from shipcalc import datasets
from shipcalc._core.checks import RangeWarning, as_array, like, refuse, warn_outside
from shipcalc._core.constants import SEAWATER_T_M3
from shipcalc._core.fleets import sparing_the_fleet
from shipcalc.payload._kristensen import (
    LPP_OVER_LOA,
    as_deadweight,
    as_length,
    kristensen_lightship,
)

# A register may list a design draught about a tenth short of the load line.
DEEPEST_OVER_DESIGN = 1.15
# Any ship carries more than this share of what the box around her hull would float.
LEAST_DWT_OVER_BOX = 0.01


def as_draught(name: str, draught_m: ArrayLike) -> NDArray[np.float64]:
    """Check a draught. No ship has drawn 35 m, so the limit catches centimetres and decimetres."""
    return as_array(name, draught_m, above=0, at_most=35)


def _known(name: str, value: ArrayLike | None) -> NDArray[np.float64]:
    return as_array(name, np.nan if value is None else value, above=0)


@sparing_the_fleet
def proportional_lightweight(
    draught_m: ArrayLike,
    tpc_t_per_cm: ArrayLike | None = None,
    *,
    loa_m: ArrayLike | None = None,
    beam_m: ArrayLike | None = None,
    cargo_share: ArrayLike | None = None,
    density_in_tpc: bool = False,
) -> float | np.ndarray | pd.Series:
    """Estimate cargo as a fixed share of displacement: Equation 1 of Jia et al. (2019).

    Cargo is 100 x TPC x 1.025 x ``cargo_share`` x draught.

    Parameters
    ----------
    draught_m : array_like
        Draught in metres. The equation as printed takes the design draught, and so gives one
        number per ship. Pass the observed draught to make it respond to loading.
    tpc_t_per_cm : array_like, optional
        Tonnes needed to sink the ship by one centimetre.
    loa_m, beam_m : array_like, optional
        Length overall and beam in metres. Their product replaces 100 x TPC where that is missing.
    cargo_share : array_like, optional
        Cargo over displacement. The default is the paper's 0.775, for Capesize bulk carriers.
    density_in_tpc : bool
        A register's TPC is already in tonnes of seawater, yet the equation multiplies it by
        1.025. True leaves that factor out. Length times beam is an area, and always takes it.

    Returns
    -------
    float, ndarray or Series
        Cargo in tonnes.

    References
    ----------
    Jia, Prakash and Smith (2019), Int. J. Shipping and Transport Logistics 11(1), 25-40,
    Equation 1.

    Examples
    --------
    >>> round(proportional_lightweight(18.2, 121))
    174937
    >>> round(proportional_lightweight(18.2, 121, density_in_tpc=True))
    170670
    """
    if tpc_t_per_cm is None and (loa_m is None or beam_m is None):
        raise ValueError("give tpc_t_per_cm, or both loa_m and beam_m")
    if cargo_share is None:
        cargo_share = datasets.printed("payload", "Equation 1")["Cargo share of displacement"]
    share = as_array("cargo_share", cargo_share, above=0, at_most=1)
    from_tpc = 100 * _known("tpc_t_per_cm", tpc_t_per_cm) * (1 if density_in_tpc else SEAWATER_T_M3)
    loa = as_length("loa_m", _known("loa_m", loa_m))
    from_box = loa * _known("beam_m", beam_m) * SEAWATER_T_M3
    tonnes_per_m = np.where(np.isnan(from_tpc), from_box, from_tpc)
    cargo = tonnes_per_m * share * as_draught("draught_m", draught_m)
    return like(cargo, draught_m, tpc_t_per_cm, loa_m, beam_m, cargo_share)


def block_coefficient(
    draught_m: ArrayLike, design_draught_m: ArrayLike, design_block_coefficient: ArrayLike
) -> float | np.ndarray | pd.Series:
    """Give the block coefficient at another draught: Equation 4 of Jia et al. (2019).

    The block coefficient is the share of a box around the underwater hull that the hull fills.

    Parameters
    ----------
    draught_m, design_draught_m : array_like
        Present and design draught in metres.
    design_block_coefficient : array_like
        The coefficient at the design draught, between 0 and 1.

    Returns
    -------
    float, ndarray or Series

    References
    ----------
    Jia, Prakash and Smith (2019), Int. J. Shipping and Transport Logistics 11(1), 25-40,
    Equation 4, which they take from MAN (2011).

    Examples
    --------
    >>> round(block_coefficient(9, 18, 0.8), 3)
    0.748
    """
    design = as_array("design_block_coefficient", design_block_coefficient, above=0, at_most=1)
    ratio = as_draught("design_draught_m", design_draught_m) / as_draught("draught_m", draught_m)
    block = 1 - (1 - design) * np.cbrt(ratio)
    return like(block, draught_m, design_draught_m, design_block_coefficient)


def choose_lightship(
    dwt: np.ndarray,
    loa: np.ndarray,
    beam: np.ndarray,
    design_draught: np.ndarray,
    lightship: np.ndarray,
    depth: np.ndarray,
    ship_type: ArrayLike,
) -> np.ndarray:
    """Take for each ship her known weight, else Kristensen's by depth, else by design draught."""
    unknown = np.isnan(lightship)
    # The caller knows the ships by name, so it is the one to spare the fleet.
    estimate = inspect.unwrap(kristensen_lightship)(
        np.where(unknown, dwt, np.nan),
        LPP_OVER_LOA * loa,
        beam,
        np.where(np.isnan(depth), design_draught, depth),
        ship_type=np.where(unknown, np.asarray(ship_type, dtype=object), np.array(None)),
    )
    return np.where(unknown, estimate, lightship)


@sparing_the_fleet
def variable_lightweight(
    draught_m: ArrayLike,
    dwt_t: ArrayLike,
    loa_m: ArrayLike,
    beam_m: ArrayLike,
    design_draught_m: ArrayLike,
    *,
    lightship_t: ArrayLike | None = None,
    depth_m: ArrayLike | None = None,
    density_t_m3: ArrayLike = SEAWATER_T_M3,
    ship_type: ArrayLike = "Bulk carrier",
) -> float | np.ndarray | pd.Series:
    """Estimate the tonnes aboard from the draught: Equations 2 to 5 of Jia et al. (2019).

    The result is displacement minus lightship weight, so it counts fuel, stores and ballast
    water along with the cargo. At the design draught it equals the deadweight.

    Parameters
    ----------
    draught_m : array_like
        Observed draught in metres.
    dwt_t : array_like
        Deadweight in tonnes, at the design draught in seawater.
    loa_m, beam_m, design_draught_m : array_like
        Length overall, beam and design draught in metres.
    lightship_t : array_like, optional
        Weight of the empty ship in tonnes, where it is known.
    depth_m : array_like, optional
        Depth of the hull in metres, used where ``lightship_t`` is missing.
    density_t_m3 : array_like
        Density of the water she floats in: 1.025 at sea, 1.000 in a river.
    ship_type : str or array_like
        Chooses Kristensen's regression where ``lightship_t`` is missing.

    Returns
    -------
    float, ndarray or Series
        Tonnes aboard. A draught less than the empty ship's gives 0, with a warning. In a
        fleet, an impossible ship gets a missing value and a warning that names her, and a Series
        carries her for :func:`shipcalc.left_out`.

    Raises
    ------
    ValueError
        If the only ship is impossible, or at least half of the ships are.

    Notes
    -----
    With neither ``lightship_t`` nor ``depth_m``, the weight follows the paper, which puts the
    design draught where Kristensen has the depth. The Capesize constant is Kristensen's 0.0817;
    our copy of the paper prints 0.817. Ships under 85,000 dwt, which the paper does not treat,
    take Kristensen's smaller size classes in the same way.

    References
    ----------
    Jia, Prakash and Smith (2019), Int. J. Shipping and Transport Logistics 11(1), 25-40,
    Equations 2 to 5.

    Examples
    --------
    >>> round(variable_lightweight(18.2, 180_000, 292, 45, 18.2))
    180000
    >>> round(variable_lightweight(17, 180_000, 292, 45, 18.2))
    165981
    """
    draught = as_draught("draught_m", draught_m)
    design_draught = as_draught("design_draught_m", design_draught_m)
    dwt = as_deadweight(dwt_t)
    loa = as_length("loa_m", loa_m)
    beam = as_array("beam_m", beam_m, above=0, at_most=130)
    density = as_array("density_t_m3", density_t_m3, at_least=0.95, at_most=1.3)
    known = _known("lightship_t", lightship_t), _known("depth_m", depth_m)
    lightship = choose_lightship(dwt, loa, beam, design_draught, *known, ship_type)

    box_t = loa * beam * design_draught * SEAWATER_T_M3
    too_small = dwt < LEAST_DWT_OVER_BOX * box_t
    refuse(too_small, "dwt_t is far too small for the hull", ": give it in tonnes, not thousands")
    design_block = (lightship + dwt) / box_t
    if np.any(design_block > 1):
        refuse(
            design_block > 1,
            "dwt_t and the lightship weight exceed what a box of loa_m x beam_m x design_draught_m "
            "can float",
            f" (block coefficient {np.nanmax(design_block):.2f}): check their units",
        )
    warn_outside(
        "draught_m / design_draught_m",
        draught / design_draught,
        0,
        DEEPEST_OVER_DESIGN,
        "the plausible range",
    )
    block = block_coefficient(draught, design_draught, design_block)
    aboard = block * loa * beam * density * draught - lightship
    if np.any(aboard < 0):
        warnings.warn(
            "draught_m is below the range from the empty ship's draught to the design draught; "
            "0 t is returned there",
            RangeWarning,
            stacklevel=2,
        )
    inputs = draught_m, dwt_t, loa_m, beam_m, design_draught_m, lightship_t, depth_m, density_t_m3
    return like(np.maximum(aboard, 0), *inputs, ship_type)
