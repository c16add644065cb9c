"""The ship-year tables that the emissions paper's authors published, and their outlier rule."""

from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd

from shipcalc import datasets
from shipcalc._core.checks import as_array, require_columns
from shipcalc._core.constants import NM_M
from shipcalc._core.left_out import leave_out

_FILES = {"500 nm": "abs", "10%": "rel"}
_SIZES = {"Handysize": 0, "Handymax": 1, "Panamax": 2, "Capesize": 3}
_COLUMNS = {
    "IMO.Number": "imo",
    "year": "year",
    "age": "age_years",
    "Beam.Mld..m.": "beam_m",
    "Dwt": "dwt_t",
    "Draught..m.": "design_draught_m",
    "LBP..m.": "lbp_m",
    "LOA..m.": "loa_m",
    "ME_W_ref_first": "power_kw",
    "NT": "net_tonnage",
    "Size.Category": "size_category",
    "Speed..knots.": "design_speed_kn",
    "TPC": "tpc_t_per_cm",
    "port_frac": "port_fraction",
    "distance_sum": "distance_nm",
    "trip_nunique": "trips",
    "t_over_t_ref_with_m_sum": "draught_term",
    "t_m_times_v_n_sum": "instantaneous_term",
    "v_over_v_ref_with_n_sum": "speed_term",
    "W_component_first": "static_term",
    "cal_fc": "calculated_fuel_t",
    "t_over_t_ref_without_m_sum": "relative_draught",
    "v_over_v_ref_without_n_sum": "relative_speed",
    "missing_frac_sea": "interpolated_fraction",
    "longest_jump": "longest_distance_nm",
    "report_fc": "reported_fuel_t",
    "MRV.EU.distance": "reported_distance_nm",
    "timestamp_count": "eu_trips_h",
    "Sister.Vessel.Code": "sisters",
}


def authors_tables(criterion: Literal["500 nm", "10%"] = "500 nm") -> pd.DataFrame:
    """The authors' training and test tables as one, with the column names of this package.

    They are an outside set: run ``shipcalc fetch emissions`` first.

    Parameters
    ----------
    criterion : {"500 nm", "10%"}
        How closely the tracked distance must agree with the reported one. The paper uses 500 nm,
        and 10% as a check.

    Returns
    -------
    DataFrame
        A row for each ship and year, outliers included: ``imo``, ``year``, the 23 ``FEATURES``,
        ``reported_fuel_t`` and ``reported_distance_nm``. The longest distance, which the files
        hold in kilometres, is converted to nautical miles. ``eu_trips_h`` is how long her EU trips
        lasted in all, stays in port included. ``sisters`` names her group of sister ships by the
        register's code; a ship without a code is a group of her own.
    """
    if criterion not in _FILES:
        raise ValueError(f"criterion must be '500 nm' or '10%', not {criterion!r}")
    folder = datasets.outside("emissions")
    files = [folder / f"df_ml_{_FILES[criterion]}_{part}.csv" for part in ("train", "test")]
    table = pd.concat([pd.read_csv(f, usecols=list(_COLUMNS)) for f in files], ignore_index=True)
    table = table[list(_COLUMNS)].rename(columns=_COLUMNS)
    table["size_category"] = table["size_category"].map(_SIZES)
    table["longest_distance_nm"] /= NM_M / 1000
    code = table["sisters"].map("design {:.0f}".format, na_action="ignore")
    table["sisters"] = code.fillna("ship " + table["imo"].astype(str))
    return table


def trim_outliers(
    table: pd.DataFrame,
    *,
    training_years: int | Iterable[int] = (2019, 2020),
    deviations: float = 3.0,
) -> pd.DataFrame:
    """Leave out ship-years whose calculated fuel is far from the reported fuel (Section 3.2).

    The discrepancy is log(1 + reported) - log(1 + calculated). The rule reads the report, so it
    cannot be applied to a ship whose fuel is unknown.

    Parameters
    ----------
    table : DataFrame
        With ``year``, ``reported_fuel_t`` and ``calculated_fuel_t``.
    training_years : int or iterable of int
        The years that give the discrepancy's mean and standard deviation.
    deviations : float
        How many standard deviations from the mean a ship-year may lie.

    Returns
    -------
    DataFrame
        The rows kept. :func:`shipcalc.left_out` returns the others.

    References
    ----------
    Improving Maritime Shipping Emissions Estimates Using Machine Learning (2024),
    Section 3.2.
    """
    if not deviations > 0:
        raise ValueError(f"deviations must be above 0, not {deviations}")
    require_columns("table", table, ["year", "reported_fuel_t", "calculated_fuel_t"])
    reported, calculated = (
        np.log1p(as_array(name, table[name], at_least=0))
        for name in ("reported_fuel_t", "calculated_fuel_t")
    )
    discrepancy = reported - calculated
    unknown = np.isnan(discrepancy)
    years = list(training_years) if isinstance(training_years, Iterable) else [training_years]
    training = discrepancy[table["year"].isin(years).to_numpy() & ~unknown]
    if len(training) < 2:
        raise ValueError("the table has fewer than two usable rows in training_years")
    kept = np.abs(discrepancy - training.mean()) <= deviations * training.std(ddof=1)
    return leave_out(table, {"no reported or calculated fuel": unknown, "outlier": ~kept})
