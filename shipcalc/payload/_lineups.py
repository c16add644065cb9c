"""Reading line-ups: the lists in which ports and agents announce ships and their cargoes."""

from typing import Any

import pandas as pd

from shipcalc import datasets
from shipcalc._core.vocabulary import headers
from shipcalc._io import Source
from shipcalc.readers import Column, parse_numbers, read_table

_LINEUP = {
    "imo": Column("integer", headers.IMO),
    "mmsi": Column("integer", headers.MMSI),
    "name": Column("text", headers.NAME),
    "port": Column("text", f"{headers.PORT}, harbour"),
    "country": Column("text", "port country", required=True),
    "lat": Column("number", f"{headers.LAT}, port lat, port latitude", unit="deg"),
    "lon": Column("number", f"{headers.LON}, port lon, port longitude", unit="deg"),
    "eta": Column("time", f"arrival, arrived, {headers.ARRIVAL}", required=True),
    "etd": Column("time", f"ets, departure, sailed, {headers.DEPARTURE}", required=True),
    "reported": Column("time", "report date, issued"),
    "operation": Column("text", "direction, activity"),
    "cargo_t": Column(
        "number", "cargo size, quantity, qty, tonnes", unit="t", typical=(500, 450_000)
    ),
    "cargo": Column("text", "cargo type, commodity"),
}


def read_lineup(source: Source, **options: Any) -> pd.DataFrame:
    """Read port agents' reports, for :func:`verify_reports`.

    Parameters
    ----------
    source : path, list of paths or DataFrame
        CSV, Excel or Parquet. It needs the country, ETA and ETD of each call. Usual headings
        such as "Vessel", "Commodity" and "Quantity" are recognised.
    **options
        As for :func:`shipcalc.read_ais`, such as ``columns``, ``day_first`` and ``decimal``.

    Returns
    -------
    DataFrame
        ``imo``, ``mmsi``, ``name``, ``port``, ``country``, the port's ``lat`` and ``lon``,
        ``eta``, ``etd``, ``reported`` (when the report was issued), ``operation``, ``cargo_t``
        and ``cargo``. What the file lacks is missing.
    """
    return read_table(source, _LINEUP, **options)


def paranagua_lineup() -> pd.DataFrame:
    """Read the port of Paranaguá's line-up of 18 February 2025, from the outside set ``lineup``.

    Returns
    -------
    DataFrame
        A row per parcel of cargo: ``section`` of the list, ``imo``, ``loa_m``, ``dwt_t``,
        ``operation`` ("load", "discharge" or "both"), ``cargo``, the planned ``cargo_t``
        (missing where the plan counts containers), and the declared ``draught_in_m`` and
        ``draught_out_m``.
    """
    sections = []
    for file in sorted(datasets.outside("lineup").glob("*.parquet")):
        section = pd.read_parquet(file)
        # Each heading is a pair written as text: "('ESPERADOS', 'DWT')".
        headings = section.columns.str.extract(r"\('(.*)', '(.*)'\)")
        sections.append(section.set_axis(list(headings[1]), axis=1).assign(section=headings[0][0]))
    raw = pd.concat(sections, ignore_index=True)
    dwt = raw["DWT"].astype("str")
    return pd.DataFrame(
        {
            "section": raw["section"],
            "imo": pd.to_numeric(raw["IMO"]).astype("Int64"),
            # Lengths and draughts have lost their decimal comma: 1200 is 12.00 m.
            "loa_m": pd.to_numeric(raw["LOA"]) / 100,
            # So have a few deadweights, which leaves their size unknown.
            "dwt_t": parse_numbers(dwt.where(dwt.str.contains(",")), decimal=","),
            "operation": raw["Sentido"].map({"Exp": "load", "Imp": "discharge", "Imp/Exp": "both"}),
            "cargo": raw["Mercadoria"],
            "cargo_t": parse_numbers(raw["Previsto"].str.extract(r"(.*) Tons\.")[0], decimal=","),
            "draught_in_m": pd.to_numeric(raw["Cal. Cheg."]) / 100,
            "draught_out_m": pd.to_numeric(raw["Cal. Saída"]) / 100,
        }
    )
