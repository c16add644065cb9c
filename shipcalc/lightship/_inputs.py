"""Checks on the dimensions and size groups that the lightship formulas take."""

import warnings
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shipcalc._core.checks import RangeWarning, as_array, refuse
from shipcalc._core.vocabulary import squash

MISSING = -1
# Length over beam. Beyond these, one of the two was probably mistyped.
_SLENDERNESS = (3, 12)
# A ship may be this many times larger or smaller than any known ship of her group.
_GROUP_MARGIN = 1.1


def dimensions(loa_m: ArrayLike, beam_m: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Return length and beam as arrays of one shape, refusing a hull that cannot exist."""
    loa, beam = broadcast(
        loa_m=as_array("loa_m", loa_m, above=0), beam_m=as_array("beam_m", beam_m, above=0)
    )
    too_wide = beam >= loa
    if too_wide.any():
        first = f"a beam of {beam[too_wide][0]:g} m on a length of {loa[too_wide][0]:g} m"
        refuse(too_wide, "beam_m must be less than loa_m", f", got {first}. Are the two swapped?")
    return loa, beam


def ranges(
    sample: pd.DataFrame, loa_m: np.ndarray, beam_m: np.ndarray
) -> Iterator[tuple[str, np.ndarray, float, float, str]]:
    """Yield the arguments of `warn_outside` for each way that a ship can be unlike the sample."""
    for name, values in (("loa_m", loa_m), ("beam_m", beam_m)):
        low, high = sample[name].min(), sample[name].max()
        yield name, values, low, high, "the range the model was fitted to"
    usual = [*_SLENDERNESS, *(sample["loa_m"] / sample["beam_m"])]
    yield "loa_m / beam_m", loa_m / beam_m, min(usual), max(usual), "the proportions of such ships"


def broadcast(**arrays: np.ndarray) -> tuple[np.ndarray, ...]:
    """Broadcast arrays, naming them if their shapes disagree."""
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} has shape {array.shape}" for name, array in arrays.items())
        raise ValueError(f"Give one value, or one for each ship: {shapes}") from None


def spelling_key(name: object) -> str:
    """Reduce a group's name to what matters: ' handy-sized' and 'Handy' are one group."""
    letters = squash(str(name))
    return letters.removesuffix("sized").removesuffix("size") or letters


def group_codes(group: ArrayLike | None, groups: Sequence[str]) -> np.ndarray:
    """Return each ship's position in `groups`, or MISSING where its group is blank."""
    given = np.asarray(group, dtype=object)
    codes, names = pd.factorize(given.ravel())
    position = {spelling_key(name): code for code, name in enumerate(groups)} | {"": MISSING}
    for name in names:
        if spelling_key(name) not in position:
            raise ValueError(f"group must be one of {', '.join(groups)}, got {name!r}")
    # factorize marks missing values -1, which picks the last entry.
    lookup = np.array([*(position[spelling_key(name)] for name in names), MISSING])
    return lookup[codes].reshape(given.shape)


def nearest_group(sample: pd.DataFrame, area_m2: np.ndarray) -> np.ndarray:
    """Return the ``code`` of the ship nearest, by ratio, in a sample sorted by ``area_m2``."""
    known_m2 = sample["area_m2"].to_numpy()
    nearest = np.searchsorted(np.sqrt(known_m2[:-1] * known_m2[1:]), area_m2)
    return np.where(np.isnan(area_m2), MISSING, sample["code"].to_numpy()[nearest])


def warn_of_wrong_group(sample: pd.DataFrame, area_m2: np.ndarray, code: np.ndarray) -> None:
    """Warn of ships well outside the sizes of their stated group, and nearer to another."""
    low_m2, high_m2 = sample.groupby("code")["area_m2"].agg(["min", "max"]).to_numpy().T[:, code]
    outside = (area_m2 < low_m2 / _GROUP_MARGIN) | (area_m2 > high_m2 * _GROUP_MARGIN)
    if wrong := np.sum(outside & (code != MISSING) & (code != nearest_group(sample, area_m2))):
        message = f"group does not fit the length and beam for {wrong:,} of {code.size:,} ships"
        advice = "estimate infers a group left out, and size_group chooses a tanker's"
        warnings.warn(f"{message}: {advice}", RangeWarning, stacklevel=3)
