"""Ships are built to standard designs, so some of a hull's measures tell the others.

A design is a cluster of ships of one type, stored as the centre and the spread of the logarithms
of their `MEASURES`. Together the designs make a Gaussian mixture.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import logsumexp, ndtr

CARGO = ("Bulk carrier", "Container", "General cargo", "Refrigerated bulk", "Ro-Ro", "Vehicle")
TANKERS = ("Chemical tanker", "Liquefied gas tanker", "Oil tanker")
TYPES = (*CARGO, *TANKERS)
OFFSHORE = "Offshore"  # supply boats, which often send "cargo", have designs only to be told apart
MEASURES = ("loa_m", "beam_m", "design_draught_m", "dwt_t", "gross_tonnage")
LENGTH, BEAM, DRAUGHT, DEADWEIGHT, TONNAGE = range(len(MEASURES))
PAIRS = {
    f"{MEASURES[first]}_with_{MEASURES[second]}": (first, second)
    for first, second in combinations(range(len(MEASURES)), 2)
}

_ROUNDING = np.array([0.7, 0.4, 0, 0, 0])  # AIS sends length and beam in whole metres
_TAILS = 6  # degrees of freedom of Student's t: odd ships are commoner than a bell curve allows
_SHIPS_AT_ONCE = 250


@dataclass(frozen=True)
class Likeness:
    """What each ship would be, were she of each type. The first axes are ship and type."""

    log_weight: NDArray[np.float64]  # how common ships with her measures are in that type
    distance: NDArray[np.float64]  # to the nearest design, in standard deviations
    mean: NDArray[np.float64]  # of the logarithm of each measure
    variance: NDArray[np.float64]


def compare(
    measures: NDArray[np.float64], designs: pd.DataFrame, types: tuple[str, ...] = TYPES
) -> Likeness:
    """Compare ships with every design. `measures` has a column for each of `MEASURES`, or NaN."""
    designs = designs[designs["ship_type"].isin(types)]
    centre = np.log(designs[list(MEASURES)].to_numpy())
    covariance = _covariance(designs)
    log_ships = np.log(designs["ships"].to_numpy())
    members = [np.flatnonzero(designs["ship_type"] == name) for name in types]

    log_weight, nearest = np.empty((2, len(measures), len(types)))
    mean, variance = np.empty((2, len(measures), len(types), len(MEASURES)))
    for start in range(0, len(measures), _SHIPS_AT_ONCE):
        block = slice(start, start + _SHIPS_AT_ONCE)
        density, distance, expected, spread = _condition(measures[block], centre, covariance)
        weight = density + log_ships
        for kind, own in enumerate(members):
            log_weight[block, kind] = logsumexp(weight[:, own], axis=1)
            nearest[block, kind] = distance[:, own].min(axis=1)
            share = np.exp(weight[:, own] - log_weight[block, kind, None])[..., None]
            mean[block, kind] = (share * expected[:, own]).sum(axis=1)
            apart = expected[:, own] - mean[block, kind, None]
            variance[block, kind] = (share * (spread[:, own] + apart**2)).sum(axis=1)

    known = ~np.isnan(measures)[:, None]
    mean = np.where(known, np.log(measures)[:, None], mean)
    return Likeness(log_weight, nearest, mean, np.where(known, 0, variance))


def _covariance(designs: pd.DataFrame) -> NDArray[np.float64]:
    spread = designs[[f"{name}_spread" for name in MEASURES]].to_numpy()
    correlation = np.tile(np.eye(len(MEASURES)), (len(designs), 1, 1))
    for column, (first, second) in PAIRS.items():
        correlation[:, first, second] = correlation[:, second, first] = designs[column]
    return correlation * spread[:, :, None] * spread[:, None, :]


def _condition(
    measures: NDArray, centre: NDArray, covariance: NDArray
) -> tuple[NDArray, NDArray, NDArray, NDArray]:
    """For each ship and design: log density, distance, and each measure's mean and variance.

    The known measures are taken in one at a time, so any of them may be missing.
    """
    mean = np.tile(centre, (len(measures), 1, 1))
    covariance = np.tile(covariance, (len(measures), 1, 1, 1))
    squared, log_volume = np.zeros((2, *mean.shape[:2]))
    for column, values in enumerate(measures.T):
        rows = np.flatnonzero(~np.isnan(values))
        value = values[rows, None]
        surprise = np.log(value) - mean[rows, :, column]
        shared = covariance[rows, :, column]
        variance = shared[..., column] + (_ROUNDING[column] / np.maximum(value, 5)) ** 2
        slope = shared / variance[..., None]
        mean[rows] += slope * surprise[..., None]
        covariance[rows] -= slope[..., :, None] * shared[..., None, :]
        squared[rows] += surprise**2 / variance
        log_volume[rows] += np.log(variance) / 2

    freedom = _TAILS + (~np.isnan(measures)).sum(axis=1, keepdims=True)
    density = -log_volume - freedom / 2 * np.log1p(squared / _TAILS)
    variance = np.diagonal(covariance, axis1=2, axis2=3) * ((_TAILS + squared) / freedom)[..., None]
    return density, np.sqrt(squared), mean, variance


def quantile(level: float, chance: NDArray, mean: NDArray, variance: NDArray) -> NDArray:
    """A quantile of each row's mixture of bell curves, found by halving."""
    spread = np.sqrt(variance + 1e-12)
    low, high = (mean - 5 * spread).min(axis=1), (mean + 5 * spread).max(axis=1)
    for _ in range(24):
        middle = (low + high) / 2
        is_above = (chance * ndtr((middle[:, None] - mean) / spread)).sum(axis=1) > level
        low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
    return (low + high) / 2
