"""The final regression models of Zhou et al. (2020): Equations 3, 4 and 7 to 9."""

import warnings
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc._core.accepting import as_fixes
from shipcalc._core.checks import as_array
from shipcalc._core.constants import KNOT_MS
from shipcalc.waterway import _heading, _motion
from shipcalc.waterway._steps import require_steps
from shipcalc.waterway._zhou import LARGE_BEAM_M

# Each model's response, wind term and current term.
MODELS = {
    "speed": ("sog_ms", "following_wind_ms", "following_current_ms"),
    "drift": ("drift_deg", "leeway_term", "current_angle_deg"),
    "surge": ("surge_ms", "following_wind_ms", "following_current_ms"),
    "sway": ("sway_ms", "leeway_term", "current_angle_deg"),
}
_EQUATIONS_7_TO_9 = {
    ("small", "speed"): {"current": "Linear"},
    ("small", "drift"): {"current": "Linear"},
    ("large", "speed"): {"current": "Inverse"},
    ("large", "drift"): {},
}
_MOST_INFLUENCE = 0.1


def warn_of_outliers(messages: pd.DataFrame) -> None:
    """Warn if a few messages decide the drift models: least squares counts each by its square."""
    used = messages["direction"].isin(["inbound", "outbound"]) & messages["drift_deg"].notna()
    suspects = {
        "leeway_term": (messages["sog_ms"] < 2 * KNOT_MS, "under 2 kn", "sog_kn >= 2"),
        "drift_deg": (messages["drift_deg"].abs() > 45, "with over 45° of drift", "smaller angles"),
    }
    for column in messages.columns.intersection(list(suspects)):
        (suspect, what, remedy), influence = suspects[column], messages[column].where(used) ** 2
        if influence[suspect].sum() > _MOST_INFLUENCE * influence.sum():
            count = f"{(suspect & used).sum():,} message(s) {what}"
            advice = f"have undue weight in the drift models: keep only {remedy}"
            warnings.warn(f"{count} {advice}", stacklevel=3)


def size_of(beam_m: pd.Series) -> pd.Series:
    """Return "small" or "large", and missing for an unknown beam."""
    beam = as_array("beam_m", beam_m, above=0)
    code = np.where(np.isnan(beam), -1, beam >= LARGE_BEAM_M)
    names = pd.array(["small", "large"], dtype="str").take(code, allow_fill=True)
    return pd.Series(names, index=beam_m.index)


def _warn_of_faults(why: pd.Series) -> None:
    faults = why[~why.isin(["", _heading.NO_COURSE, _heading.NO_HEADING])].value_counts()
    if len(faults):
        counts = ", ".join(f"{fault} in {count:,}" for fault, count in sorted(faults.items()))
        message = f"{faults.sum():,} of {len(why):,} messages give no drift: {counts}"
        warnings.warn(f"{message}. See the column why_no_drift", stacklevel=3)


def terms(messages: pd.DataFrame, *, check_heading: bool = True) -> pd.DataFrame:
    """Add the responses and the terms of Equations 3 and 4 to messages: step 1 of the method.

    Drift needs a heading from a working compass. So each ship's heading is checked, in her fixes
    at 3 kn or more. These faults give a warning, and no drift, surge, sway or terms of Equation 4:

    - It copies the course, whole, rounded or cut off, in nearly every fix, and changes with it.
    - It is stuck at one value while her course turns by over 12°, or while she seems to slide
      sideways at over 2.5 kn.
    - It is in radians, or mostly over 45° from the direction in which her positions move, as when
      it is reversed or she goes astern. A course that far off loses the terms of Equation 3 too.

    A fault must show in several fixes, of a transit or of the ship. A heading that is stuck near
    the course of a straight channel looks like good steering, and is kept.

    Parameters
    ----------
    messages : DataFrame
        With ``sog_kn cog_deg heading_deg beam_m``, and the columns of `add_weather` or
        `add_current` or both. AIS's codes for "not available", such as 102.3 kn, are missing.
        The check of the heading needs ``mmsi`` or ``transit``, and uses ``time lat lon`` if given.
    check_heading : bool
        False takes every heading and course on trust.

    Returns
    -------
    DataFrame
        The messages with ``size`` (large from 23 m of beam), ``sog_ms drift_deg surge_ms
        sway_ms``, and for wind ``following_wind_ms leeway_term``, and for current
        ``following_current_ms current_angle_deg``. ``why_no_drift`` names the cause of a missing
        drift, and is otherwise empty.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, Equations 3 and 4.
    """
    messages = as_fixes(messages, ["sog_kn", "cog_deg", "heading_deg", "beam_m"], "messages")
    sog = as_array("sog_kn", messages["sog_kn"], at_least=0) * KNOT_MS
    why = pd.Series(_heading.why_no_drift(messages, check=check_heading), messages.index, "str")
    course = messages["cog_deg"].mask((why == _heading.WRONG_COURSE).to_numpy())
    heading = messages["heading_deg"].where(why.isin(["", _heading.NO_COURSE]).to_numpy())
    _warn_of_faults(why)
    drift = _motion.drift_angle(course, heading)
    added: dict[str, Any] = {"size": size_of(messages["beam_m"]), "sog_ms": sog, "drift_deg": drift}
    added["surge_ms"], added["sway_ms"] = _motion.surge_sway(sog, drift)
    if "wind_ms" in messages:
        require_steps(messages, "wind_from_deg")
        wind = messages["wind_ms"], messages["wind_from_deg"]
        added["following_wind_ms"] = _motion.following_wind(course, *wind)
        added["leeway_term"] = _motion.leeway_term(sog, heading, *wind)
    if "current_ms" in messages:
        require_steps(messages, "current_to_deg")
        current = messages["current_ms"], messages["current_to_deg"]
        added["following_current_ms"] = _motion.following_current(course, *current)
        added["current_angle_deg"] = _motion.current_angle(sog, heading, *current)
    return messages.assign(**added, why_no_drift=why)


def flow_terms(messages: pd.DataFrame, model: str) -> dict[str, str]:
    """Name the columns of a model's wind and current terms, as far as the messages have them."""
    if model not in MODELS:
        raise ValueError(f"model must be one of {', '.join(MODELS)}, not {model!r}")
    named = zip(("wind", "current"), MODELS[model][1:], strict=True)
    return {flow: column for flow, column in named if column in messages}


def complete_rows(messages: pd.DataFrame, model: str) -> pd.DataFrame:
    """Return the columns that a model uses, for the messages that have them all."""
    columns = [*flow_terms(messages, model).values(), MODELS[model][0], "beam_m", "transit"]
    return messages[columns].dropna()


def regressors(
    messages: pd.DataFrame, model: str, size: str, *, functions: Mapping[str, str] | None = None
) -> pd.DataFrame:
    """Return the right-hand side of a final model, for a regression library.

    Parameters
    ----------
    messages : DataFrame
        From `terms`.
    model : {"speed", "drift"}
    size : {"small", "large"}
        Chooses among Equations 7 to 9. It does not select rows.
    functions : dict, optional
        In place of those equations: how "wind" and "current" vary with beam, as "None",
        "Linear", "Logarithmic" or "Inverse". Like Equation 9, the inverse has no constant part.

    Returns
    -------
    DataFrame
        A column per term, named as in Tables 6 and 7 of the book, with the constant last.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, Equations 3, 4 and 7 to 9.
    """
    require_steps(messages, "size beam_m")
    if (size, model) not in _EQUATIONS_7_TO_9:
        raise ValueError("model must be 'speed' or 'drift', and size 'small' or 'large'")
    functions = _EQUATIONS_7_TO_9[size, model] if functions is None else functions
    if unknown := sorted(set(functions) - {"wind", "current"}):
        raise ValueError(f"the keys of functions must be 'wind' or 'current', not {unknown[0]!r}")
    beam = as_array("beam_m", messages["beam_m"], above=0)
    factors: dict[str, dict[str, NDArray | float]] = {
        "None": {"": 1},
        "Linear": {" × B": beam, "": 1},
        "Logarithmic": {" × ln B": np.log(beam), "": 1},
        "Inverse": {" / B": 1 / beam},
    }
    columns = {"ln B": np.log(beam)} if model == "speed" else {}
    for flow, column in flow_terms(messages, model).items():
        function = functions.get(flow, "None")
        if function not in factors:
            raise ValueError(f"functions must be among {', '.join(factors)}, not {function!r}")
        term = messages[column].to_numpy(float)
        columns |= {flow + name: term * factor for name, factor in factors[function].items()}
    return pd.DataFrame(columns | {"constant": 1.0}, index=messages.index)


def _fit(
    y: pd.Series, x: pd.DataFrame, transit: pd.Series, errors: str, weight: str
) -> pd.DataFrame:
    from statsmodels.regression.linear_model import WLS

    group = pd.factorize(transit)[0]
    weights = 1 / np.bincount(group)[group] if weight == "transit" else np.ones(len(y))
    model = WLS(y, x, weights=weights, hasconst=True)
    if errors == "clustered":
        fit = model.fit(cov_type="cluster", cov_kwds={"groups": group}, use_t=True)
    else:
        fit = model.fit()
    spread = np.sqrt(np.diag(np.cov(np.column_stack([x, y]).T, aweights=weights)))
    low, high = fit.conf_int().to_numpy().T
    result = {
        "estimate": fit.params,
        "std_error": fit.bse,
        "t": fit.tvalues,
        "p": fit.pvalues,
        "low": low,
        "high": high,
        "standardised": (fit.params * spread[:-1] / spread[-1]).drop("constant"),
    }
    whole = {"r2": fit.rsquared, "f": fit.fvalue, "messages": len(y), "transits": group.max() + 1}
    return pd.DataFrame(result | whole, index=x.columns)


def fit_models(
    messages: pd.DataFrame,
    *,
    errors: Literal["clustered", "independent"] = "clustered",
    weight: Literal["message", "transit"] = "message",
    functions: pd.Series | None = None,
) -> pd.DataFrame:
    """Fit the final models of speed and drift, by direction and size (Tables 6 and 7).

    Without wind or without current, those terms are left out. A model uses the messages that
    have all its values, and is skipped with a warning if they cannot determine it. Messages
    under 2 kn or with over 45° of drift can swamp the drift models, which also gives a warning.

    Parameters
    ----------
    messages : DataFrame
        From `terms`.
    errors : {"clustered", "independent"}
        Standard errors clustered by transit, or the much smaller ones of ordinary least
        squares, which the paper prints. The estimates are the same.
    weight : {"message", "transit"}
        What counts equally: each message, as in the paper, or each transit.
    functions : Series, optional
        The column ``chosen`` of `size_functions`. The default is Equations 7 to 9. Where it is
        missing, the effect is assumed not to vary with beam, with a warning.

    Returns
    -------
    DataFrame
        By ``direction size model term``: ``estimate std_error t p``, the 95% interval ``low
        high``, ``standardised``, and the model's ``r2 f messages transits``. With `functions`,
        ``assumed`` names the effects for which no trend with beam could be tested.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, Equations 3, 4 and 7 to 9.
    """
    require_steps(messages, "sog_ms size transit direction")
    if errors not in ("clustered", "independent"):
        raise ValueError(f"errors must be 'clustered' or 'independent', not {errors!r}")
    if weight not in ("message", "transit"):
        raise ValueError(f"weight must be 'message' or 'transit', not {weight!r}")
    if functions is not None and not (
        isinstance(functions, pd.Series) and functions.index.nlevels == 4
    ):
        raise ValueError('functions must be the whole column size_functions(bins)["chosen"]')
    warn_of_outliers(messages)
    fits, skipped, guessed = {}, [], []
    functions = None if functions is None else functions.sort_index()
    for direction in ("inbound", "outbound"):
        for size, model in _EQUATIONS_7_TO_9:
            key = (direction, size, model)
            chosen = (messages["direction"] == direction) & (messages["size"] == size)
            if not chosen.any():
                continue
            rows = complete_rows(messages[chosen], model)
            own = None if functions is None else dict(functions.get(key, {}))
            unknown = [flow for flow, function in (own or {}).items() if pd.isna(function)]
            own = own and own | dict.fromkeys(unknown, "None")
            y = rows[MODELS[model][0]].astype(float)
            x = regressors(rows.assign(size=size), model, size, functions=own)
            count = x.shape[1]
            enough = 1 < count < rows["transit"].nunique() and y.nunique() > 1
            if enough and np.linalg.matrix_rank(x) == count:
                fits[key] = _fit(y, x, rows["transit"], errors, weight)
                if own is not None:
                    fits[key]["assumed"] = ", ".join(f"no trend in {flow}" for flow in unknown)
                    guessed += [" ".join([*key, flow]) for flow in unknown]
            else:
                skipped.append(" ".join(key))
    why = "a model needs more transits than terms, with known and varying beam, angles and flows"
    if not fits:
        raise ValueError(f"messages cannot determine any model: {why}")
    if skipped:
        warnings.warn(f"Skipped {', '.join(skipped)}: {why}", stacklevel=2)
    if guessed:
        message = f"Assumed no trend with beam, as none could be tested, for {', '.join(guessed)}"
        warnings.warn(message, stacklevel=2)
    return pd.concat(fits, names=["direction", "size", "model", "term"]).sort_index(
        level=[0, 1, 2], sort_remaining=False
    )
