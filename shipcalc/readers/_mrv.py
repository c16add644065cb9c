"""Read the EU's MRV emission reports, as EMSA publishes them."""

import re
from collections.abc import Mapping

import pandas as pd

from shipcalc._core.vocabulary import register_ship_type
from shipcalc._io import Options, Source
from shipcalc._io.columns import described
from shipcalc._io.rows import join, leave_out, parsers, read_rows, split

_FIELDS = described("mrv", ship_type=register_ship_type)


def _derive(rows: pd.DataFrame) -> pd.DataFrame:
    """Take apart the cells that hold text, and work out the distance."""
    period = rows["year"]  # "2024", or "2024 (1/1 - 21/10)" for part of a year
    digits = period.str.replace(r"^2[., ]0", "20", regex=True)  # with a thousands separator
    year = digits.str.extract(r"^((?:19|20)\d\d)\b", expand=False).astype("Int64")
    rows = rows.assign(text=rows["text"].fillna(period.where(year.isna())))
    rows = leave_out(rows, year.isna(), "unreadable year")
    on_partial_sheet = rows["file"].str.contains(r", sheet [^/]*partial[^/]*$", case=False)
    # A number after "Not Applicable", or on its own, is of no known index, so it stays missing.
    efficiency = rows["efficiency_kind"].str.extract(
        r"(EEDI|EEXI|EIV)(?:\W*?(\d+(?:[.,]\d+)*)(E[-+]?\d\d?)?)?", flags=re.IGNORECASE | re.ASCII
    )
    # Only the last mark is the decimal one, as in 1,234.5 and 1.234,5.
    digits = efficiency[1].str.replace(r"[.,](?=.*[.,])", "", regex=True)
    stated = (digits.str.replace(",", ".") + efficiency[2].fillna("")).astype(float)
    per_mile = rows["fuel_kg_per_nm"].where(rows["fuel_kg_per_nm"] > 0)
    return rows.assign(
        year=year,
        partial=on_partial_sheet
        | period.str.contains(r"\d/\d")
        | (rows["partial"].str.lower() == "true"),
        efficiency_kind=efficiency[0].str.upper(),
        efficiency_g_per_t_nm=rows["efficiency_g_per_t_nm"].fillna(stated.where(stated > 0)),
        distance_nm=rows["distance_nm"].fillna(1000 * rows["fuel_t"] / per_mile),
    )


def _one_row_per_ship_and_year(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the full report or, if there is none, the partial one with the most fuel."""
    usable = rows[rows["reason"].isna()]
    order = usable.assign(size=usable["fuel_t"].where(usable["partial"], 0))
    order = order.sort_values(["partial", "size"], ascending=[True, False], kind="stable")
    extra = order.duplicated(["imo", "year"]).reindex(rows.index, fill_value=False)
    rows = leave_out(rows, extra & rows["partial"], "partial report of a ship already counted")
    return leave_out(rows, extra, "second report for the ship and year")


def read_mrv(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str | float] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    members: str | None = None,
) -> pd.DataFrame:
    """Read EU MRV emission reports: a row for each ship and year.

    EMSA publishes no distance, so ``distance_nm`` is fuel divided by fuel per mile. From 2024, a
    ship that changed company has partial reports as well. A ship's full report is kept if it has
    one, and otherwise its largest partial report, flagged in ``partial``. The others are in
    :func:`shipcalc.left_out`.

    Parameters
    ----------
    source : path, list of paths or DataFrame
        EMSA's workbooks, or the same tables as CSV or Parquet.
    columns, units, decimal, encoding, members : optional
        What the file does not say for itself: see :func:`shipcalc.readers.read_table`.

    Returns
    -------
    DataFrame
        ``imo name ship_type year fuel_t co2_t distance_nm time_at_sea_h fuel_kg_per_nm
        co2_kg_per_nm efficiency_kind efficiency_g_per_t_nm co2_between_t co2_departing_t
        co2_arriving_t co2_at_berth_t ice_class port_of_registry partial co2_g_per_t_nm
        co2_laden_t co2_laden_kg_per_nm``.

    Notes
    -----
    ``co2_g_per_t_nm`` is CO2 for each tonne of cargo carried one mile. So
    ``1000 * co2_kg_per_nm / co2_g_per_t_nm`` is the ship's mean cargo in tonnes, over all her
    miles, laden or not. Some reports give 0, or a cargo that the ship could not hold. The two
    ``laden`` columns cover voyages with cargo, and most ships leave them empty.

    Examples
    --------
    >>> report = pd.DataFrame({"IMO Number": ["9000003"], "Reporting Period": 2021,
    ...                        "Total fuel consumption [m tonnes]": 1200.0,
    ...                        "Fuel consumption per distance [kg / n mile]": 80.0})
    >>> read_mrv(report)[["imo", "year", "fuel_t", "distance_nm"]]
           imo  year  fuel_t  distance_nm
    0  9000003  2021  1200.0      15000.0
    """
    options = Options(columns, units, decimal=decimal, encoding=encoding, members=members)
    parts = [read_rows(parser) for parser in parsers(source, _FIELDS, options)]
    return split(_one_row_per_ship_and_year(_derive(join(parts, _FIELDS))), list(_FIELDS))
