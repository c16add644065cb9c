"""A simulated fleet list."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from shipcalc import fuel
from shipcalc._core.checks import as_array, as_count
from shipcalc._core.constants import SEAWATER_T_M3
from shipcalc._core.matching import is_imo_number
from shipcalc._core.vocabulary import register_ship_type

# Block over waterplane coefficient: draught grows as displacement to this power.
DRAUGHT_EXPONENT = 0.9
MAX_SHIPS = 100_000
# Lightship weight relative to a bulk carrier of the same deadweight.
_STEEL = {"Bulk carrier": 1.0, "Oil tanker": 1.1, "Chemical tanker": 1.2, "General cargo": 1.15}


def fleet(
    n: int,
    *,
    ship_type: str | Sequence[str] = "Bulk carrier",
    dwt_t: tuple[float, float] | ArrayLike = (10_000, 210_000),
    seed: int = 0,
) -> pd.DataFrame:
    """Simulate a fleet list.

    Each hull is sized by Archimedes' principle from its deadweight and from typical
    proportions, with scatter. Power and design speed scatter about the fleet averages of
    the Fourth IMO GHG Study; general cargo ships borrow those of bulk carriers.

    Parameters
    ----------
    n : int
        Number of ships, from 1 to 100,000.
    ship_type : str or sequence of str
        "Bulk carrier", "Oil tanker", "Chemical tanker" or "General cargo". Each ship draws
        its type from a sequence.
    dwt_t : tuple or array
        A tuple ``(low, high)`` of deadweights in tonnes, between which sizes are drawn evenly
        in the logarithm, or a list or array with the deadweight of each ship.
    seed : int
        The same seed gives the same fleet.

    Returns
    -------
    DataFrame
        The columns of :func:`shipcalc.read_ships`, and ``lbp_m``, ``depth_m``,
        ``tpc_t_per_cm`` and ``net_tonnage``.

    Examples
    --------
    >>> ships = fleet(2, dwt_t=[28_000, 180_000])
    >>> ships.name.tolist()
    ['SIMULATED 1', 'SIMULATED 2']
    >>> bool(ships.loa_m.is_monotonic_increasing)
    True
    """
    n = as_count("n", n, MAX_SHIPS)
    choices = [ship_type] if isinstance(ship_type, str) else list(ship_type)
    choices = [register_ship_type(str(choice)) or "" for choice in choices]
    if not choices or not set(choices) <= set(_STEEL):
        raise ValueError(f"ship_type must be among {list(_STEEL)}, not {ship_type!r}")
    rng = np.random.default_rng(seed)

    def scatter(sd: float) -> NDArray[np.float64]:
        return rng.lognormal(0, sd, n)

    types = pd.Series(rng.choice(np.array(choices), n), dtype="str")
    dwt = _deadweights(dwt_t, n, rng)
    lightship = typical_lightship_t(dwt) * types.map(_STEEL).to_numpy(float) * scatter(0.06)
    displacement = dwt + lightship
    block = np.clip(0.78 + 0.03 * np.log(dwt / 10_000), 0.7, 0.87) * scatter(0.01)
    length_to_beam, beam_to_draught = 6.2 * scatter(0.04), 2.5 * scatter(0.05)
    beam = np.cbrt(displacement / SEAWATER_T_M3 / block / length_to_beam * beam_to_draught)
    lbp, draught = beam * length_to_beam, beam / beam_to_draught
    power, speed = _class_averages(types, dwt)
    faster = scatter(0.025)
    number = np.arange(1, n + 1)
    imo = 3_000_010 + np.arange(10 * n)  # one in each ten has the right check digit
    return pd.DataFrame(
        {
            "imo": pd.array(imo[is_imo_number(imo)], dtype="Int64"),
            "mmsi": 299_000_000 + number,
            "name": [f"SIMULATED {i}" for i in number],
            "ship_type": types,
            "dwt_t": dwt,
            "loa_m": (lbp * 1.04 * scatter(0.005)).round(1),
            "beam_m": beam.round(1),
            "design_draught_m": draught.round(2),
            "lightship_t": lightship.round(),
            "power_kw": (power * faster**2 * scatter(0.12)).round(),
            "design_speed_kn": (speed * faster).round(1),
            "year_built": pd.array(2018 - rng.triangular(0, 5, 25, n).astype(int), dtype="Int64"),
            "lbp_m": lbp.round(1),
            "depth_m": (draught * 1.38 * scatter(0.02)).round(1),
            "tpc_t_per_cm": (displacement / DRAUGHT_EXPONENT / (100 * draught)).round(1),
            "net_tonnage": (0.33 * dwt * scatter(0.05)).round(),
        }
    )


def typical_lightship_t(dwt_t: NDArray[np.float64]) -> NDArray[np.float64]:
    """Assumed weight of an empty bulk carrier."""
    return 13_500 * (dwt_t / 82_000) ** 0.72


def _deadweights(dwt_t: ArrayLike, n: int, rng: np.random.Generator) -> NDArray[np.float64]:
    given = as_array("dwt_t", dwt_t, at_least=100, at_most=600_000)
    if np.isnan(given).any():
        raise ValueError("dwt_t has missing values")
    if isinstance(dwt_t, tuple) and given.shape == (2,) and given[0] <= given[1]:
        return np.exp(rng.uniform(np.log(given[0]), np.log(given[1]), n)).round()
    if isinstance(dwt_t, tuple) or given.shape not in [(), (n,)]:
        raise ValueError(f"dwt_t must be a tuple (low, high), or a list of {n} deadweights")
    return np.full(n, given)


def _class_averages(types: pd.Series, dwt: NDArray[np.float64]) -> NDArray[np.float64]:
    """Power and design speed, interpolated between size classes on logarithmic axes."""
    averages = fuel.fleet_averages()
    types = types.replace("General cargo", "Bulk carrier")
    result = np.empty((2, len(dwt)))
    for name in types.unique():
        classes, rows = averages[averages.ship_type == name], (types == name).to_numpy()
        for values, column in zip(result, ["power_kw", "design_speed_kn"], strict=True):
            values[rows] = np.exp(
                np.interp(np.log(dwt[rows]), np.log(classes.dwt_t), np.log(classes[column]))
            )
    return result
