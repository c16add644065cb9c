"""How the effects of wind and current vary with beam (Zhou et al. 2020, section 3.3.3)."""

import warnings

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from shipcalc._core.checks import as_array, like, require_columns
from shipcalc.waterway._regression import (
    MODELS,
    complete_rows,
    flow_terms,
    size_of,
    warn_of_outliers,
)
from shipcalc.waterway._steps import require_steps

_BIN_EDGES_M = np.r_[0, 5, 10:33, 33:200:5]
_FEWEST_BINS = 3
_CHOICES = ["Linear", "Logarithmic", "Inverse"]


def _fit_bin(messages: pd.DataFrame, model: str) -> list[dict[str, object]]:
    rows = complete_rows(messages, model)
    flows = flow_terms(rows, model)
    x = rows[list(flows.values())].to_numpy(float)
    beam, y = rows["beam_m"].to_numpy(float), rows[MODELS[model][0]].to_numpy(float)
    if len(rows) <= len(flows) + 2 or np.ptp(y) == 0:
        return []
    if model in ("speed", "surge") and np.ptp(beam) > 0:
        x = np.column_stack([x, np.log(beam)])
    estimates, _, rank, _ = np.linalg.lstsq(np.column_stack([x, np.ones(len(y))]), y)
    if rank <= x.shape[1]:
        return []
    about = {"model": model, "beam_m": beam.mean(), "transits": rows["transit"].nunique()}
    return [
        about | {"flow": flow, "estimate": estimate, "standardised": estimate * spread / y.std()}
        for flow, estimate, spread in zip(flows, estimates, x.std(axis=0), strict=False)
    ]


def fit_bins(
    messages: pd.DataFrame, *, models: tuple[str, ...] = ("speed", "drift")
) -> pd.DataFrame:
    """Fit Equations 5 and 6 to ships of similar beam: step 2 of the method.

    Bins are 1 m wide for beams of 10 to 32 m, and 5 m wide outside. A bin whose messages
    cannot determine the coefficients has no row.

    Parameters
    ----------
    messages : DataFrame
        From `terms`.
    models : tuple of {"speed", "drift", "surge", "sway"}
        The paper gives no equations for the last two. Surge takes the terms of speed, and
        sway those of drift.

    Returns
    -------
    DataFrame
        ``direction size model flow beam_m transits estimate standardised``, where ``flow`` is
        wind or current and ``beam_m`` is the bin's mean.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, Equations 5 and 6.
    """
    require_steps(messages, "sog_ms transit direction beam_m")
    models = (models,) if isinstance(models, str) else models
    if {"drift", "sway"} & set(models):
        warn_of_outliers(messages)
    wanted = {name for model in MODELS.values() for name in model} | {"transit", "beam_m"}
    narrow = messages[[name for name in messages if name in wanted]]  # each group is a copy
    bins = np.digitize(as_array("beam_m", messages["beam_m"]), _BIN_EDGES_M)
    rows = [
        row | {"direction": direction}
        for (direction, _), similar in narrow.groupby([messages["direction"], bins])
        if direction in ("inbound", "outbound")
        for model in models
        for row in _fit_bin(similar, model)
    ]
    names = ["direction", "model", "flow", "beam_m", "transits", "estimate", "standardised"]
    fits = pd.DataFrame(rows, columns=names)
    fits.insert(1, "size", size_of(fits["beam_m"]))
    return fits


def _r_squared(x: NDArray, y: NDArray) -> float:
    return np.corrcoef(x, y)[0, 1] ** 2 if np.ptp(x) > 0 and np.ptp(y) > 0 else np.nan


def compare_functions(beam_m: ArrayLike, values: ArrayLike) -> pd.Series:
    """Return the R² of each function of beam that Tables 3 and 5 try.

    Parameters
    ----------
    beam_m, values : array_like
        Beams in metres, and the speeds or coefficients that go with them. Pairs with a
        missing value are skipped.

    Returns
    -------
    Series
        ``Linear``, ``Logarithmic``, ``Inverse`` and two readings of the last function.
        ``Exponential`` fits ln(values) to the beam, and is missing unless all are positive.
        ``exp(B)`` fits the values to exp(beam), as Table 3 writes it.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, Table 3.

    Examples
    --------
    >>> compare_functions([25, 30, 40, 60], [12 / 25, 12 / 30, 12 / 40, 12 / 60]).idxmax()
    'Inverse'
    """
    beam, y = as_array("beam_m", beam_m, above=0), as_array("values", values)
    if beam.shape != y.shape:
        raise ValueError("beam_m and values must have the same length")
    known = ~np.isnan(np.asarray(like(beam + y, beam_m, values)))  # Refuses unaligned Series.
    beam, y = beam[known], y[known]
    if len(y) < _FEWEST_BINS:
        raise ValueError(f"beam_m and values need at least {_FEWEST_BINS} complete pairs")
    return pd.Series(
        {
            "Linear": _r_squared(beam, y),
            "Logarithmic": _r_squared(np.log(beam), y),
            "Inverse": _r_squared(1 / beam, y),
            "Exponential": _r_squared(beam, np.log(y)) if (y > 0).all() else np.nan,
            "exp(B)": _r_squared(np.exp(beam - beam.max()), y),
        }
    )


def size_functions(
    bins: pd.DataFrame, *, min_transits: int = 30, level: float = 0.01
) -> pd.DataFrame:
    """Test each coefficient for a trend with beam, and choose its function: step 3.

    Parameters
    ----------
    bins : DataFrame
        From `fit_bins`.
    min_transits : int
        Thinner bins are not used.
    level : float
        The significance level of the two-sided test of Pearson's correlation.

    Returns
    -------
    DataFrame
        By ``direction size model flow``: the number of ``bins``, the correlation ``r`` and its
        ``p`` (Table 4), the R² of `compare_functions` (Table 5), and ``chosen``, for
        `fit_models`. That is "None" without a significant trend, and otherwise the best of
        "Linear", "Logarithmic" and "Inverse". The exponential is never chosen, because its R²
        is on another scale. With fewer than three usable bins a trend cannot be tested:
        ``chosen`` is then missing, ``why_unknown`` gives the reason, and there is a warning.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, section 3.3.3, Tables 4 and 5.
    """
    from scipy.stats import pearsonr

    keys, rows = ["direction", "size", "model", "flow"], []
    require_columns("bins", bins, [*keys, "beam_m", "transits", "estimate"])
    if not 0 < level < 1:
        raise ValueError(f"level must be between 0 and 1, not {level}")
    for key, group in bins.groupby(keys):
        used = group[group["transits"] >= min_transits].dropna(subset=["beam_m", "estimate"])
        row = dict(zip(keys, key, strict=True)) | {"bins": len(used), "why_unknown": ""}
        if len(used) < _FEWEST_BINS:
            row["why_unknown"] = (
                f"{len(used)} of {len(group)} bins have a fit to {min_transits} or more transits, "
                f"and a trend needs {_FEWEST_BINS}"
            )
        else:
            r, p = pearsonr(used["beam_m"], used["estimate"])
            fits = compare_functions(used["beam_m"], used["estimate"])
            chosen = fits[_CHOICES].idxmax() if p < level else "None"
            row |= {"r": r, "p": p, **fits, "chosen": chosen}
        rows.append(row)
    results = ["bins", "r", "p", *_CHOICES, "Exponential", "exp(B)", "chosen", "why_unknown"]
    trends = pd.DataFrame(rows, columns=keys + results).astype({"chosen": "str"}).set_index(keys)
    unknown = trends["chosen"].isna()
    if unknown.any() or trends.empty:
        which = f"{unknown.sum()} of {len(trends)} effects vary" if rows else "any effect varies"
        warnings.warn(
            f"Cannot know whether {which} with beam: a trend needs {_FEWEST_BINS} bins of "
            f"{min_transits} or more transits. Add data, or lower min_transits",
            stacklevel=2,
        )
    return trends
