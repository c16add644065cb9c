"""Join annual features to the ships' own reports, and keep those whose distances agree."""

import pandas as pd

from shipcalc._core.accepting import as_identifier
from shipcalc._core.checks import as_limit, require_columns
from shipcalc._core.left_out import leave_out

_KEY = ["imo", "year"]


def match_reports(features: pd.DataFrame, mrv: pd.DataFrame) -> pd.DataFrame:
    """Give each ship and year its reported fuel and distance, by IMO number.

    Parameters
    ----------
    features : DataFrame
        From :func:`annual_features`.
    mrv : DataFrame
        From :func:`shipcalc.read_mrv`: ``imo year fuel_t distance_nm``.

    Returns
    -------
    DataFrame
        The rows of `features` that have a report, with ``reported_fuel_t`` and
        ``reported_distance_nm``. :func:`shipcalc.left_out` returns the others. Those include
        reports for part of a year, and ships tracked under two MMSIs at once.

    Examples
    --------
    >>> features = pd.DataFrame({"imo": [9000003, 9000015], "year": 2020, "distance_nm": 9800})
    >>> mrv = pd.DataFrame({"imo": [9000003], "year": 2020, "fuel_t": 910, "distance_nm": 10100})
    >>> matched = match_reports(features, mrv)
    >>> matched.reported_fuel_t.tolist(), matched.attrs["left_out"]
    ([910.0], {'no report': 1})
    """
    require_columns("features", features, _KEY)
    require_columns("mrv", mrv, [*_KEY, "fuel_t", "distance_nm"])
    partial = mrv["partial"].fillna(False).astype(bool) if "partial" in mrv else False
    reports = _keys("mrv", mrv).assign(
        fuel_t=mrv["fuel_t"], distance_nm=mrv["distance_nm"], partial=partial
    )
    reports = reports.dropna(subset=_KEY).drop_duplicates()
    reports["conflict"] = reports.duplicated(_KEY, keep=False)
    keys = _keys("features", features)
    found = keys.merge(reports.drop_duplicates(_KEY), how="left", indicator=True)
    found = found.set_axis(features.index).astype({"fuel_t": float, "distance_nm": float})
    cases = {
        "no IMO number": keys["imo"].isna(),
        "no report": found["_merge"] == "left_only",
        "reports that disagree": found["conflict"].eq(True),
        "report for part of the year": found["partial"].eq(True),
        "no fuel reported": ~(found["fuel_t"] > 0),
        "tracked under several MMSIs": keys.duplicated(keep=False),
    }
    joined = features.assign(
        reported_fuel_t=found["fuel_t"], reported_distance_nm=found["distance_nm"]
    )
    return leave_out(joined, cases)


def distance_filter(
    matched: pd.DataFrame, *, within_nm: float = 500, within_share: float | None = None
) -> pd.DataFrame:
    """Keep the ship-years whose tracked distance agrees with the reported one (Section 2).

    Parameters
    ----------
    matched : DataFrame
        From :func:`match_reports`.
    within_nm : float
        The largest difference allowed, in nautical miles. The paper uses 500.
    within_share : float, optional
        Use this share of the reported distance instead. The paper's check uses 0.1.

    Returns
    -------
    DataFrame
        The rows that agree. :func:`shipcalc.left_out` returns the others.

    References
    ----------
    Improving Maritime Shipping Emissions Estimates Using Machine Learning (2024),
    Section 2.

    Examples
    --------
    >>> matched = pd.DataFrame({"distance_nm": [9500, 9400], "reported_distance_nm": 10_000})
    >>> len(distance_filter(matched)), len(distance_filter(matched, within_share=0.1))
    (1, 2)
    """
    require_columns("matched", matched, ["distance_nm", "reported_distance_nm"])
    within_nm = as_limit("within_nm", within_nm)
    if within_share is not None and not 0 <= within_share <= 1:
        raise ValueError(f"within_share must be from 0 to 1 (0.1 for 10%), not {within_share}")
    reported_nm = matched["reported_distance_nm"].astype(float)
    excess_nm = matched["distance_nm"].astype(float) - reported_nm
    limit_nm = within_nm if within_share is None else within_share * reported_nm
    cases = {
        "no distance": excess_nm.isna(),
        "tracked distance too short": excess_nm < -limit_nm,
        "tracked distance too long": excess_nm > limit_nm,
    }
    return leave_out(matched, cases)


def _keys(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """IMO number and year as numbers, even where a file held them as text."""
    try:
        return pd.DataFrame({key: as_identifier(table[key]).astype(float) for key in _KEY})
    except (TypeError, ValueError) as error:
        raise ValueError(f"imo and year of {name} must be numbers: {error}") from None
