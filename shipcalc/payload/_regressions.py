"""The eight regressions of Jia et al. (2019), and the tools for testing them."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shipcalc import datasets
from shipcalc._core.checks import as_array, as_count, like, require_columns, warn_outside
from shipcalc.payload._hydrostatics import as_draught, variable_lightweight
from shipcalc.payload._kristensen import as_deadweight, as_length

COUNTRIES = {
    **dict.fromkeys(["AU", "AUS"], "Australia"),
    **dict.fromkeys(["BR", "BRA", "Brasil"], "Brazil"),
    **dict.fromkeys(["CN", "CHN", "PRC", "PR China", "People's Republic of China"], "China"),
    **dict.fromkeys(["IN", "IND"], "India"),
    **dict.fromkeys(["ZA", "ZAF", "RSA"], "South Africa"),
}
_CARGOES = {"coal": "Coal", "iron ore": "Iron ore"}

Calls: TypeAlias = pd.DataFrame | Mapping[str, ArrayLike]


def spelt(values: pd.Series, names: Mapping[str, str]) -> pd.Series:
    """Turn any key or value of `names`, in any case, into that value. Other text stays."""
    spellings = {text.lower(): name for key, name in names.items() for text in (key, name)}
    text = values.astype("str").str.strip()
    return text.str.lower().str.replace(".", "").map(spellings).fillna(text).where(text != "")


def _printed_coefficients(specification: int) -> pd.Series:
    """Give one column of Table 3 as text, so that the number of digits is kept."""
    specification = as_count("specification", specification, 8)
    printed = datasets.printed_text("payload", "Table 3")
    model = printed[printed["column"] == f"Model {specification}"].set_index("row")["printed"]
    return model[[term for term in model.index if f"{term}, t" in model.index]]


def _term(name: str, calls: pd.DataFrame) -> ArrayLike:
    def column(label: str) -> pd.Series:
        require_columns("calls", calls, [label], f"the term {name!r} needs it")
        return calls[label]

    def dummy(label: str, names: Mapping[str, str]) -> pd.Series:
        text = spelt(column(label), names)
        other = text[text.notna() & ~text.isin(names.values())]
        if len(other):
            known = ", ".join(dict.fromkeys(names.values()))
            raise ValueError(f"{label} {other.iloc[0]!r} is not one the paper fitted: {known}")
        return (text == name).astype(float).where(text.notna())

    match name:
        case "Constant":
            return np.ones(len(calls))
        case "Deadweight (1000 t)":
            return as_deadweight(column("dwt_t")) / 1000
        case "Design draught (m)":
            return as_draught("design_draught_m", column("design_draught_m"))
        case "Observed draught (m)":
            return as_draught("draught_m", column("draught_m"))
        case "Length x beam (m²)":
            loa = as_length("loa_m", column("loa_m"))
            return loa * as_array("beam_m", column("beam_m"), above=0)
        case "VLC (t)":
            labels = "draught_m", "dwt_t", "loa_m", "beam_m", "design_draught_m"
            return variable_lightweight(*map(column, labels)) - as_deadweight(calls["dwt_t"])
        case "Iron ore":
            return dummy("cargo", _CARGOES)
        case _:
            return dummy("country", COUNTRIES)


def regressors(calls: Calls, specification: int) -> pd.DataFrame:
    """Build the explanatory variables of one regression in Table 3 of Jia et al. (2019).

    Parameters
    ----------
    calls : DataFrame or dict
        A row per port call with ``dwt_t`` and, as the specification needs them, ``draught_m``
        (laden), ``design_draught_m``, ``loa_m``, ``beam_m``, ``country`` (name or ISO code) and
        ``cargo`` ("coal" or "iron ore").
    specification : int
        The model's number, 1 to 8.

    Returns
    -------
    DataFrame
        A column per term, with the constant, ready for ``statsmodels``. The paper's dependent
        variable is cargo in thousands of tonnes. Australia and coal are the base cases.

    Notes
    -----
    ``VLC (t)`` is the variable lightweight estimate *minus the deadweight*. The paper calls it
    the estimate itself, but its printed coefficients make sense only as the difference.

    References
    ----------
    Jia, Prakash and Smith (2019), Int. J. Shipping and Transport Logistics 11(1), 25-40,
    Table 3 and Equations 6 and 7.

    Examples
    --------
    >>> ship = {"dwt_t": 180_000, "design_draught_m": 18.2}
    >>> regressors(ship, 2)
       Deadweight (1000 t)  Design draught (m)  Constant
    0                180.0                18.2       1.0
    """
    if not isinstance(calls, pd.DataFrame):
        one_ship = all(np.ndim(value) == 0 for _, value in calls.items())
        calls = pd.DataFrame(dict(calls), index=[0] if one_ship else None)
    terms = _printed_coefficients(specification).index
    return pd.DataFrame({name: np.asarray(_term(name, calls)) for name in terms}, index=calls.index)


def printed_regression(calls: Calls, specification: int = 8) -> pd.DataFrame:
    """Predict a laden ship's cargo with the coefficients printed in Table 3 of Jia et al. (2019).

    Parameters
    ----------
    calls : DataFrame or dict
        As for :func:`regressors`. The paper fitted laden bulk carriers of about 90,000 to
        400,000 dwt; other sizes give a warning.
    specification : int
        The model's number, 1 to 8. The paper recommends 8.

    Returns
    -------
    DataFrame
        ``cargo_t``, and ``rounding_t``: the most by which the rounding of the printed
        coefficients can have moved it, either way. This is not the model's own error.

    Warnings
    --------
    Models 4 to 7 print the coefficient on length x beam to one digit. That alone is worth
    ±6,600 t for a Capesize ship, the same way for every ship, so it does not average out.

    References
    ----------
    Jia, Prakash and Smith (2019), Int. J. Shipping and Transport Logistics 11(1), 25-40,
    Table 3.

    Examples
    --------
    >>> ship = {"dwt_t": 180_000, "loa_m": 292, "beam_m": 45, "draught_m": 17}
    >>> printed_regression(ship, 5).round(-2)
        cargo_t  rounding_t
    0  170200.0      6700.0
    """
    terms = regressors(calls, specification)
    dwt = 1000 * terms["Deadweight (1000 t)"].to_numpy()
    warn_outside("dwt_t", dwt, 90_000, 400_000, "the range the paper fitted")
    printed = _printed_coefficients(specification)
    half_digit = 0.5 * 10.0 ** -printed.str.partition(".")[2].str.len()
    return 1000 * pd.DataFrame(
        {"cargo_t": terms @ printed.astype(float), "rounding_t": terms.abs() @ half_digit}
    )


def half_split(calls: pd.DataFrame, *, seed: int = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Split a table at random into a half for fitting and a half for testing.

    Parameters
    ----------
    calls : DataFrame
        Any table. With an odd number of rows, the testing half gets the extra one.
    seed : int
        The same seed gives the same split.

    Returns
    -------
    fitting, testing : DataFrame
        Each in the order of `calls`.

    References
    ----------
    Jia, Prakash and Smith (2019), Int. J. Shipping and Transport Logistics 11(1), 25-40,
    section 4.3.
    """
    fitting = np.random.default_rng(seed).permutation(len(calls)) < len(calls) // 2
    return calls[fitting], calls[~fitting]


def relative_error(estimate_t: ArrayLike, actual_t: ArrayLike) -> float | np.ndarray | pd.Series:
    """Give (estimate - actual) / actual, the measure in Table 4 of Jia et al. (2019).

    Parameters
    ----------
    estimate_t, actual_t : array_like
        Estimated and reported cargo in tonnes.

    Returns
    -------
    float, ndarray or Series
        A fraction, positive where the estimate is too high.

    References
    ----------
    Jia, Prakash and Smith (2019), Int. J. Shipping and Transport Logistics 11(1), 25-40,
    section 5.

    Examples
    --------
    >>> round(relative_error(180_000, 172_000), 3)
    0.047
    """
    error = as_array("estimate_t", estimate_t) / as_array("actual_t", actual_t, above=0) - 1
    return like(error, estimate_t, actual_t)
