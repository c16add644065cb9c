"""A regression in logarithms, with a factor and a spread for each size group."""

from dataclasses import dataclass, field
from importlib import import_module

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from shipcalc import datasets
from shipcalc._core.accepting import as_ships
from shipcalc._core.checks import as_array, shared_index, warn_outside
from shipcalc._core.fleets import sparing_the_fleet
from shipcalc.lightship._inputs import (
    MISSING,
    broadcast,
    dimensions,
    group_codes,
    nearest_group,
    ranges,
    spelling_key,
    warn_of_wrong_group,
)

# With fewer ships a group's spread, and so its interval, means nothing.
_FEWEST_IN_GROUP = 4


# Saved models name this module and these fields, so neither may change.
@dataclass(frozen=True, eq=False)
class Model:
    """The model ``lightship_t = factor * loa_m ** a * beam_m ** b``, as returned by `fit`.

    Attributes
    ----------
    loa_exponent, beam_exponent : float
        The exponents ``a`` and ``b``, shared by all groups.
    groups : pandas.DataFrame
        A row per size group, smallest first: the number of ``ships``, the ``factor``, and the
        ``spread``, which is the standard deviation of the errors in log weight.
    """

    loa_exponent: float
    beam_exponent: float
    groups: pd.DataFrame = field(repr=False)
    _sample: pd.DataFrame = field(repr=False)
    _covariance: np.ndarray = field(repr=False)
    _degrees_of_freedom: np.ndarray = field(repr=False)

    @sparing_the_fleet
    def estimate(
        self,
        loa_m: ArrayLike,
        beam_m: ArrayLike,
        group: ArrayLike | None = None,
        *,
        level: float = 0.9,
        scrap_usd_per_t: float | None = None,
    ) -> pd.DataFrame:
        """Estimate lightship weights. Arguments and columns are those of `estimate`.

        The interval comes from the scatter of the fitted ships, so it holds for ships like them.

        Returns
        -------
        DataFrame
            A row for each ship, with her weight and the ends of its interval, in tonnes.
        """
        if not 0 < level < 1:
            raise ValueError(f"level must lie between 0 and 1, such as 0.9 for 90%, got {level}")
        in_2021 = datasets.printed("lightship", "Text")["Scrap price in 2021 (USD/t)"]
        asked = in_2021 if scrap_usd_per_t is None else scrap_usd_per_t
        price = as_array("scrap_usd_per_t", asked, at_least=0)
        index = shared_index(
            loa_m=loa_m, beam_m=beam_m, group=group, scrap_usd_per_t=scrap_usd_per_t
        )
        loa, beam = dimensions(loa_m, beam_m)
        given = group_codes(group, list(self.groups.index))
        inputs = broadcast(loa_m=loa, beam_m=beam, group=given, scrap_usd_per_t=price)
        loa, beam, given, price = map(np.atleast_1d, inputs)
        if loa.ndim > 1:
            raise ValueError(f"loa_m and beam_m must be one-dimensional, got shape {loa.shape}")
        for limits in ranges(self._sample, loa, beam):
            warn_outside(*limits)
        warn_of_wrong_group(self._sample, loa * beam, given)

        narrower, nearest, wider = (
            nearest_group(self._sample, loa * (beam + step_m)) for step_m in (-1, 0, 1)
        )
        code = np.where(given == MISSING, nearest, given)
        factor, spread = self.groups[["factor", "spread"]].to_numpy()[code].T
        weight_t = factor * loa**self.loa_exponent * beam**self.beam_exponent

        # A new ship misses by its group's scatter plus the uncertainty of the coefficients.
        design = _design(loa, beam, code, len(self.groups))
        variance = spread**2 + ((design @ self._covariance) * design).sum(axis=1)
        student_t = stdtrit(self._degrees_of_freedom, (1 + level) / 2)[code]
        margin = np.exp(student_t * np.sqrt(variance))
        low_t, high_t = weight_t / margin, weight_t * margin
        columns = {
            "group": pd.array(np.array([*self.groups.index, None])[code], dtype="str"),
            "lightship_t": weight_t,
            "low_t": low_t,
            "high_t": high_t,
            "scrap_usd": price * weight_t,
            "scrap_error_usd": price * (high_t - low_t) / 2,
            "near_border": pd.arrays.BooleanArray(
                (given == MISSING) & (narrower != wider), mask=np.isnan(weight_t)
            ),
        }
        return pd.DataFrame(columns, index=index)


def fit(ships: pd.DataFrame) -> Model:
    """Fit the model behind `estimate` to ships of known weight, by least squares in logarithms.

    Parameters
    ----------
    ships : pandas.DataFrame
        ``loa_m`` and ``beam_m`` in metres, ``lightship_t`` in tonnes and, optionally, a size
        ``group`` of any naming, with at least four ships in each. Keep one ship of each design:
        sister ships make the intervals too narrow.

    Returns
    -------
    Model
        Its ``estimate`` method works like `estimate`.

    Raises
    ------
    ValueError
        If a column or a value is missing or impossible, or the ships are too few or too alike.

    References
    ----------
    The model is this package's own: ``ln(weight) = ln(factor) + a ln(loa_m) + b ln(beam_m)``,
    with a factor for each group. For the paper's straight lines, see `francic`.

    Examples
    --------
    >>> from shipcalc.lightship import tankers
    >>> model = fit(tankers())
    >>> round(model.loa_exponent, 2), round(model.beam_exponent, 2)
    (0.86, 1.49)
    """
    sample, names = _sample(ships)
    code = sample["code"].to_numpy()
    design = _design(sample["loa_m"].to_numpy(), sample["beam_m"].to_numpy(), code, len(names))
    if np.linalg.matrix_rank(design) < design.shape[1]:
        raise ValueError("The ships are too alike: loa_m and beam_m must vary independently")
    solver = np.linalg.pinv(design)
    log_weight = np.log(sample["lightship_t"].to_numpy())
    coefficients = solver @ log_weight
    residual = log_weight - design @ coefficients
    leverage = (design * solver.T).sum(axis=1)
    degrees_of_freedom = np.bincount(code, 1 - leverage)
    variance = np.bincount(code, residual**2) / degrees_of_freedom
    groups = {
        "ships": np.bincount(code),
        "factor": np.exp(coefficients[2:]),
        "spread": np.sqrt(variance),
    }
    return Model(
        loa_exponent=float(coefficients[0]),
        beam_exponent=float(coefficients[1]),
        groups=pd.DataFrame(groups, index=pd.Index(names, name="group")),
        _sample=sample,
        _covariance=(solver * variance[code]) @ solver.T,
        _degrees_of_freedom=degrees_of_freedom,
    )


def _design(loa_m: np.ndarray, beam_m: np.ndarray, code: np.ndarray, groups: int) -> np.ndarray:
    return np.column_stack([np.log(loa_m), np.log(beam_m), np.eye(groups)[code]])


def _sample(ships: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Check the ships to fit. Return them in order of size, and their groups' names likewise."""
    ships = as_ships(ships, ["loa_m", "beam_m", "lightship_t"])
    loa, beam = dimensions(ships["loa_m"], ships["beam_m"])
    weight_t = as_array("lightship_t", ships["lightship_t"], above=0)
    labels = ships["group"] if "group" in ships else pd.Series("All", index=ships.index)
    labels = labels.astype("str").str.strip()
    keys = labels.map(spelling_key, na_action="ignore").replace("", None)
    sample = pd.DataFrame(
        {"loa_m": loa, "beam_m": beam, "lightship_t": weight_t, "group": keys.to_numpy()}
    )
    for column, gaps in sample.isna().sum().items():
        if gaps:
            raise ValueError(
                f"{column} is missing for {gaps} of {len(sample)} ships: fill it in or drop them"
            )
    if len(sample) < _FEWEST_IN_GROUP:
        raise ValueError(f"ships must hold at least {_FEWEST_IN_GROUP} ships, got {len(sample)}")
    sample = sample.assign(label=labels.to_numpy(), area_m2=loa * beam)
    groups = sample.groupby("group").agg(
        label=("label", "first"), ships=("label", "size"), area_m2=("area_m2", "median")
    )
    groups = groups.sort_values("area_m2", kind="stable")
    for label, count in zip(groups["label"], groups["ships"], strict=True):
        if count < _FEWEST_IN_GROUP:
            raise ValueError(
                f"Each group needs at least {_FEWEST_IN_GROUP} ships, but {label!r} has {count}: "
                "merge it with a neighbour"
            )
    sample["code"] = groups.index.get_indexer(pd.Index(sample["group"]))
    return sample.sort_values(["area_m2", "code"]), list(groups["label"])


def __getattr__(name: str) -> object:
    """Serve the pickles of the first release, which kept two more functions in this module."""
    if name in ("estimate", "size_group"):
        return getattr(import_module("shipcalc.lightship"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
