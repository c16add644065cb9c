"""Simulated port calls that share the summary statistics of the virtual arrival paper."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import brentq

from shipcalc import datasets, fuel
from shipcalc._core.checks import as_number
from shipcalc.simulate._fleet import fleet

_TYPES = {
    "Tanker": ["Oil tanker", "Chemical tanker"],
    "Dry bulk": ["Bulk carrier"],
    "General cargo": ["General cargo"],
}
_PARTICULARS = ["ship_type", "dwt_t", "power_kw", "design_speed_kn", "design_draught_m"]
_SLOWEST_KN = 2.0


def swedish_calls(
    *,
    seed: int = 0,
    speed_sd_kn: float = 1.5,
    speed_correlation: float = 0.5,
    size_spread: float = 0.8,
    power_factor: float = 1.0,
    draught_ratio: float = 0.85,
    distance_spread: float = 0.8,
    distance_correlation: float = 0.0,
) -> pd.DataFrame:
    """Simulate the 3,023 calls of Merkel, Kalantari and Mubder, whose data are closed.

    Every sample has the counts, means and medians of the three categories in the paper's
    Table 1, the mean distance of its Figure 2 and the mean service speed of its Figure 3. As in
    the paper, 15% of the voyages have no distance. The ships come from :func:`fleet`, with
    slow-speed diesels that burn HFO. The options are assumptions: the paper prints none of them.

    Parameters
    ----------
    seed : int
        The same seed gives the same calls.
    speed_sd_kn : float
        Standard deviation of the speed before anchoring within a category, knots; up to 3.
    speed_correlation : float
        Correlation of that speed with design speed.
    size_spread, distance_spread : float
        Standard deviation of the logarithm of deadweight (up to 1.2) and of distance (up to 2).
    power_factor : float
        Installed power relative to the world fleet's ships of the same type and size.
    draught_ratio : float
        Draught over design draught.
    distance_correlation : float
        Correlation of the logarithms of distance and deadweight.

    Returns
    -------
    DataFrame
        A row for each call, ready for :func:`shipcalc.arrival.savings`, with Table 1's
        ``category``.

    Examples
    --------
    >>> calls = swedish_calls()
    >>> len(calls), round(float(calls.distance_nm.mean()))
    (3023, 495)
    """
    for name, value, low, high in [
        ("speed_sd_kn", speed_sd_kn, 0, 3),
        ("speed_correlation", speed_correlation, -1, 1),
        ("size_spread", size_spread, 0, 1.2),
        ("power_factor", power_factor, 0.1, 10),
        ("draught_ratio", draught_ratio, 0.1, 1.2),
        ("distance_spread", distance_spread, 0, 2),
        ("distance_correlation", distance_correlation, -1, 1),
    ]:
        as_number(name, value, at_least=low, at_most=high)
    rng = np.random.default_rng(seed)
    table_1 = datasets.printed("arrival", "Table 1")
    categories = []
    for category, types in _TYPES.items():
        printed = table_1.loc[category].to_dict()
        n = int(printed["Voyages"])
        sizes = np.exp(size_spread * rng.standard_normal(n).clip(-3, 3))
        dwt = _with_mean(sizes, printed["Mean size (dwt)"])
        ships = fleet(n, ship_type=types, dwt_t=dwt.clip(100, 6e5), seed=int(rng.integers(2**32)))
        deviation = _correlated(ships["design_speed_kn"].to_numpy(), speed_correlation, rng)
        speed = np.maximum(printed["Speed over 12 h (kn)"] + speed_sd_kn * deviation, _SLOWEST_KN)
        categories.append(
            ships[_PARTICULARS].assign(
                category=category,
                sfc_g_per_kwh=fuel.base_consumption(year_built=ships["year_built"]),
                anchor_h=_waits(n, printed["Mean wait (h)"], printed["Median wait (h)"], rng),
                speed_kn=_with_mean(speed, printed["Speed over 12 h (kn)"]),
                speed_24h_kn=_with_mean(speed, printed["Speed over 24 h (kn)"]),
            )
        )
    calls = pd.concat(categories, ignore_index=True)

    service_kn = datasets.printed("arrival", "Figure 3").to_dict()["Mean service speed (kn)"]
    voyage_nm = datasets.printed("arrival", "Figure 2").to_dict()["Mean voyage distance (nm)"]
    deviation = _correlated(np.log(calls["dwt_t"].to_numpy()), distance_correlation, rng)
    distance = np.exp(distance_spread * deviation)
    unknown = datasets.printed("arrival", "Text")["Voyages without a distance (%)"] / 100
    distance[rng.permutation(len(calls))[: round(unknown * len(calls))]] = np.nan
    return calls.assign(
        power_kw=calls["power_kw"] * power_factor,
        design_speed_kn=_with_mean(calls["design_speed_kn"].to_numpy(), service_kn),
        draught_m=calls["design_draught_m"] * draught_ratio,
        co2_t_per_t=fuel.co2_factor("HFO"),
        distance_nm=_with_mean(distance, voyage_nm),
    )


def _with_mean(values: NDArray, mean: float) -> NDArray[np.float64]:
    return values * mean / np.nanmean(values)


def _correlated(values: NDArray, correlation: float, rng: np.random.Generator) -> NDArray:
    """Deviations of unit variance that have about this correlation with `values`."""
    standard = (values - values.mean()) / values.std()
    return correlation * standard + np.sqrt(1 - correlation**2) * rng.standard_normal(len(values))


def _waits(n: int, mean_h: float, median_h: float, rng: np.random.Generator) -> NDArray[np.float64]:
    """A log-normal sample with exactly this mean and, for an odd count, this median."""
    normal = rng.standard_normal(n)
    centred = normal - np.median(normal)
    spread = brentq(lambda sd: median_h * np.exp(sd * centred).mean() - mean_h, 0, 5)
    return median_h * np.exp(spread * centred)
