"""The eight regressions of Jia et al. (2019), and the tools for testing them."""

from collections.abc import Mapping, Sequence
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
        case _:  # VLC
            labels = "draught_m", "dwt_t", "loa_m", "beam_m", "design_draught_m"
            return variable_lightweight(*map(column, labels)) - as_deadweight(calls["dwt_t"])


def _dummies(
    calls: pd.DataFrame, label: str, paper: Mapping[str, str], listed: Sequence[str] | None
) -> pd.DataFrame:
    """Give a column of 0 and 1 for each country or cargo but the first, which is the base case."""
    require_columns("calls", calls, [label], "this model needs it")
    if isinstance(listed, str):
        raise ValueError(f"give a list of each {label}, not the text {listed!r}")
    text = spelt(calls[label], paper)
    papers = list(dict.fromkeys(paper.values()))
    found = sorted(text.dropna().unique(), key=lambda name: (name != papers[0], name.lower(), name))
    if listed is None:
        listed = papers if set(found) <= set(papers) else found
    names = spelt(pd.Series(list(listed), dtype="str"), paper).dropna()
    names = names[~names.str.lower().duplicated()]
    lower = text.str.lower()
    if len(other := text[text.notna() & ~lower.isin(names.str.lower())]):
        raise ValueError(f"{label} {other.iloc[0]!r} is not one of the model's: {', '.join(names)}")
    dummies = {name: np.where(text.isna(), np.nan, lower == name.lower()) for name in names[1:]}
    return pd.DataFrame(dummies, index=calls.index)


def regressors(
    calls: Calls,
    specification: int,
    *,
    countries: Sequence[str] | None = None,
    cargoes: Sequence[str] | None = None,
) -> pd.DataFrame:
    """Build the explanatory variables of one regression in Table 3 of Jia et al. (2019).

    Parameters
    ----------
    calls : DataFrame or dict
        A row per port call with ``dwt_t`` and, as the specification needs them, ``draught_m``
        (laden), ``design_draught_m``, ``loa_m``, ``beam_m``, ``country`` and ``cargo``.
        Capitals do not matter, and the paper's five countries may be given by ISO code.
    specification : int
        The model's number, 1 to 8.
    countries, cargoes : list of str, optional
        For Models 6 and 7: those that the model tells apart, with the base case first. Any other
        in `calls` is an error. The default is the paper's list if that covers `calls`, and
        otherwise those in `calls`, in alphabetical order after Australia or coal. Give the lists
        to fit only some of the paper's, and to get the same columns for new calls as for the fit.

    Returns
    -------
    DataFrame
        A column per term, with the constant, ready for ``statsmodels``. The paper's dependent
        variable is cargo in thousands of tonnes. The base cases, which in the paper are Australia
        and coal, have no column.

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
    >>> ship |= {"draught_m": 17, "loa_m": 292, "beam_m": 45}
    >>> regressors(ship | {"country": ["Canada", "Norway"]}, 6)["Norway"].tolist()
    [0.0, 1.0]
    """
    if not isinstance(calls, pd.DataFrame):
        one_ship = all(np.ndim(value) == 0 for _, value in calls.items())
        calls = pd.DataFrame(dict(calls), index=[0] if one_ship else None)
    printed = _printed_coefficients(specification).index
    measured = printed.difference([*COUNTRIES.values(), *_CARGOES.values()], sort=False)
    terms = {name: np.asarray(_term(name, calls)) for name in measured}
    for label, paper, listed in [("country", COUNTRIES, countries), ("cargo", _CARGOES, cargoes)]:
        if printed.isin(paper.values()).any():
            for name, dummy in _dummies(calls, label, paper, listed).items():
                # A country and a cargo may both be called "Other".
                terms[f"{name} ({label})" if name in terms else name] = dummy.to_numpy()
    terms["Constant"] = terms.pop("Constant")  # last, as in the paper
    return pd.DataFrame(terms, index=calls.index)


def printed_regression(calls: Calls, specification: int = 8) -> pd.DataFrame:
    """Predict a laden ship's cargo with the coefficients printed in Table 3 of Jia et al. (2019).

    Parameters
    ----------
    calls : DataFrame or dict
        As for :func:`regressors`. The paper fitted laden bulk carriers of about 90,000 to
        400,000 dwt; other sizes give a warning. Models 6 and 7 have coefficients only for
        Australia, Brazil, China, India and South Africa, and for coal and iron ore.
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
    countries, cargoes = list(COUNTRIES.values()), list(_CARGOES.values())
    terms = regressors(calls, specification, countries=countries, cargoes=cargoes)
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
