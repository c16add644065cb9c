"""Read a fleet list."""

import re
import warnings
from collections.abc import Mapping

import pandas as pd

from shipcalc._core.constants import NO_BEAM_M, NO_LENGTH_M, REGISTER_UNKNOWN
from shipcalc._core.vocabulary import headers, register_ship_type, squash
from shipcalc._io import Column, Options, Parser, Source, factor
from shipcalc._io.errors import UnknownLayout, columns_found, quoted
from shipcalc._io.rows import cell_error, join, leave_out, parsers, read_rows, split
from shipcalc.readers._ais_columns import ANONYMOUS


def _metres(names: str) -> Column:
    return Column("number", names, unit="m", typical=(0, 999))


def _year_of_date(text: str) -> str:
    date = re.fullmatch(
        r"((?:19|20)\d\d)[-/]\d\d?(?:[-/][\d :.TZ+]+)?"
        r"|(?:\d\d?[-/. ])?(?:\d\d?[-/.]|"
        r"(?i:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)\w*[-/. ])"
        r"((?:19|20)\d\d)",
        text,
    )
    return (date[1] or date[2]) if date else text


_LARGE = (1000, 999_999)  # nobody gives these to three decimals
_ALWAYS = {
    "imo": Column("integer", headers.IMO),
    "mmsi": Column("integer", headers.MMSI),
    "name": Column("text", headers.NAME),
    "ship_type": Column("text", f"{headers.SHIP_TYPE}, category", spelling=register_ship_type),
    "dwt_t": Column("number", headers.DWT, unit="t", typical=_LARGE),
    "loa_m": _metres(headers.LOA),
    "beam_m": _metres(headers.BEAM),
    "design_draught_m": _metres(
        "design draught, design draft, summer draught, summer draft, draught summer, draft summer, "
        "max draught, max draft, maximum draught, maximum draft, scantling draught, "
        "scantling draft, draught, draft"
    ),
    "lightship_t": Column(
        "number",
        "lightship, lightship weight, lightweight, light displacement, "
        "light displacement tonnage, ldt, lwt",
        unit="t",
        typical=_LARGE,
    ),
    "power_kw": Column(
        "number",
        "main engine power, me power, installed power, engine power, propulsion power, mcr, "
        "main engine mcr, me mcr, smcr, total power, power, main engine kw, total kw main eng, "
        "total kilowatts of main engines, power kw max, kw total propulsion, "
        "hp total propulsion, total horsepower of main engines, kw",
        unit="kW",
        typical=(1000, 199_999),
    ),
    "design_speed_kn": Column(
        "number",
        "design speed, service speed, speed service, reference speed, speed",
        unit="kn",
        typical=(0, 99),
    ),
    "year_built": Column(
        "integer",
        "built year, build year, year of build, built, yob, delivery year, delivered, "
        "date of build, built date, year",
        typical=(1800, 2200),
        spelling=_year_of_date,
    ),
}
_WHEN_PRESENT = {
    "depth_m": _metres("depth, depth moulded, moulded depth, depth mld, depth molded"),
    "lbp_m": _metres(
        "lbp, lpp, length between perpendiculars, length between perpendiculars lbp, length bp"
    ),
    "tpc_t_per_cm": Column(
        "number",
        "tpc, tpcm, tonnes per centimetre, tonnes per cm, tonnes per centimetre immersion tpci",
        unit="t/cm",
        typical=(0, 999),
    ),
    "net_tonnage": Column("number", "nt, nrt, capacity nt", typical=_LARGE),
    "gross_tonnage": Column("number", "gt, grt, capacity gt", typical=_LARGE),
    "teu": Column("number", "teu capacity, capacity teu, nominal teu", typical=(50, 49_999)),
    "capacity_cbm": Column(
        "number",
        "gas capacity, tank capacity, cubic capacity, capacity liquid gas, cbm",
        unit="m3",
        typical=_LARGE,
    ),
    "engine_type": Column("text", "main engine type, me type"),
    "engine_rpm": Column("number", "rpm, main engine rpm, me rpm", unit="rpm", typical=(40, 9999)),
    "fuel_type": Column("text", "main engine fuel type, main fuel, fuel type 1 first, fuel"),
    "size_category": Column("text", "size class"),
    "flag": Column("text", "flag state, flag name"),
    "group": Column("text", "size group"),
}
_FIELDS = _ALWAYS | _WHEN_PRESENT
_IDENTITY = ["imo", "mmsi", "name"]
_RANGES = {"imo": (1_000_000, 9_999_999), "mmsi": (1, 999_999_999), "year_built": (1800, 2200)}
_UNKNOWN = [*REGISTER_UNKNOWN, -999, -9999]
_AIS_CEILINGS = {"loa_m": NO_LENGTH_M, "beam_m": NO_BEAM_M}  # in lists that were made from AIS
_NEEDED = [
    "ship_type",
    "dwt_t",
    "loa_m",
    "beam_m",
    "design_draught_m",
    "power_kw",
    "design_speed_kn",
]
# Columns that show a list to be a tracking site's view of the present moment.
_OF_THE_MOMENT = re.compile(
    "lat(itude)?|course|cog|heading|(reported)?(destination|eta)|nav(igation(al)?)?status|"
    "current(port|location)|.*(last|latest)position.*|vesseltype(generic|detailed)"
)
_OFTEN_IN_THOUSANDS = {
    "dwt_t": ("deadweight", "t"),
    "lightship_t": ("lightship weight", "t"),
    "power_kw": ("power", "kW"),
}


def _check_values(parser: Parser, rows: pd.DataFrame) -> pd.DataFrame:
    """Registers write 0 or -99 for an unknown value. Other impossible values are errors."""
    for key, match in parser.found.items():
        if _FIELDS[key].kind == "text":
            continue
        written = (rows[key] / match.scale).round(6)
        rows[key] = rows[key].mask(written.isin(_UNKNOWN) | (written == _AIS_CEILINGS.get(key)))
        if key == "year_built":  # 201203 is March 2012
            with_month = (rows[key] > 190_000) & (rows[key] % 100 <= 12)
            rows[key] = rows[key].mask(with_month, rows[key] // 100)
        low, high = _RANGES.get(key, (0, float("inf")))
        impossible = rows[((rows[key] < low) | (rows[key] > high)) & rows["reason"].isna()]
        if key == "mmsi":
            impossible = impossible[~impossible[key].between(ANONYMOUS[0], ANONYMOUS[-1])]
        for row, value in impossible[["row", key]].head(1).itertuples(index=False):
            raise cell_error(parser, key, row, f"{value:.12g} is not a possible {key}.")
    _refuse_thousands(parser, rows)
    return rows


def _refuse_thousands(parser: Parser, rows: pd.DataFrame) -> None:
    """No large ship has under 100 kW, or under a tonne for each metre of her length."""
    size = rows.reindex(columns=["loa_m", "dwt_t", "gross_tonnage", "power_kw"])
    large = (size["loa_m"] > 100) | (size["dwt_t"] > 5000)
    # Only boats have under 100 kW, so a list of other ships that mostly do is in megawatts.
    boat = (size["loa_m"] < 30) | (size[["dwt_t", "gross_tonnage"]].max(axis=1) < 200)
    stated = "power_kw" in (parser.options.units or {})
    in_megawatts = ~boat & (not stated and size["power_kw"][~boat].dropna().median() < 100)
    for key, (word, unit) in _OFTEN_IN_THOUSANDS.items():
        if key not in rows:
            continue
        least = size["loa_m"].clip(lower=100).fillna(100) if unit == "t" else 100
        doubtful = large | in_megawatts if unit == "kW" else large
        for _, row in rows[doubtful & (rows[key] < least)].iterrows():
            problem = (
                f"{row[key]:g} {unit} is too little {word} for a ship of this size. If the column "
                f'is in thousands of {unit}, say so with units={{"{key}": 1000}}.'
            )
            raise cell_error(parser, key, row["row"], problem)


def _set_aside_present_values(parser: Parser) -> None:
    """A speed or draught in ballast, or of the present moment, is not the design value."""
    table, found = parser.table, parser.found
    speed = found.get("design_speed_kn")
    speeds = table.first_values(speed.position) if speed else []
    at_rest = [text for text in speeds if re.match(r"0?[.,]0*[1-9]|1([.,]|$)", text)]
    tracking = len(at_rest) > len(speeds) / 10 or any(
        _OF_THE_MOMENT.fullmatch(squash(name)) for name in table.header
    )
    for key in {"design_draught_m", "design_speed_kn"} & set(found) - parser.chosen:
        is_design = re.search("(?i)design|service|summer|max|scant|ref", parser.header_of(key))
        if re.search("(?i)ballast|current|actual", found[key].note) or (tracking and not is_design):
            del found[key]


def _notice_horsepower(parser: Parser) -> None:
    """Registers put this unit in the midst of a header, as in "HP Total Propulsion"."""
    match = parser.found.get("power_kw")
    unstated = match and match.scale == 1 and "power_kw" not in (parser.options.units or {})
    if match and unstated and re.search("(?i)^hp|horsepower", parser.header_of("power_kw")):
        parser.found["power_kw"] = match._replace(scale=factor("hp", "kW") or 1)


def _warn_of_unused_columns(parser: Parser) -> None:
    """Name the columns that might hold what the methods need and the list seems to lack."""
    table, used = parser.table, {match.position for match in parser.found.values()}
    missing = [key for key in _NEEDED if key not in parser.found]
    kinds = {_FIELDS[key].kind for key in missing}
    unused = []
    for position, name in enumerate(table.header):
        texts = table.first_values(position) if position not in used and name.strip() else []
        numeric = 2 * sum(text[0].isdigit() for text in texts) > len(texts)
        if texts and ("number" if numeric else "text") in kinds:
            unused.append(quoted(name.strip(), 40))
    if unused:
        warnings.warn(
            f"{table.name}: found no {', '.join(missing)}, and did not use the column(s) "
            f"{', '.join(unused[:20])}{' and more' if unused[20:] else ''}. If one holds such a "
            f'value, name it with columns={{"{missing[-1]}": "your header"}}.',
            stacklevel=3,
        )


def read_ships(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str | float] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    members: str | None = None,
) -> pd.DataFrame:
    """Read a fleet list, as people type it.

    Parameters
    ----------
    source : path, list of paths or DataFrame
        CSV, JSON, Parquet or Excel, with at least two columns that are recognised.
    columns, units, decimal, encoding, members : optional
        What the file does not say for itself: see :func:`shipcalc.readers.read_table`.

    Returns
    -------
    DataFrame
        ``imo mmsi name ship_type dwt_t loa_m beam_m design_draught_m lightship_t power_kw
        design_speed_kn year_built`` and, where the file has them, ``depth_m lbp_m tpc_t_per_cm
        net_tonnage gross_tonnage teu capacity_cbm engine_type engine_rpm fuel_type size_category
        flag group``. Types of ship are spelled as in the Fourth IMO GHG Study where they are
        recognised. A zero or -99 is missing. A tracking site's present speed and draught are not
        taken for design values. Totals, notes and exact duplicates are in
        :func:`shipcalc.left_out`.

    Warns
    -----
    UserWarning
        If the list lacks something that the methods need, and has columns that were not used.

    Raises
    ------
    ReadError
        If the layout is unknown, or a cell is unreadable, ambiguous or impossible.

    Examples
    --------
    >>> typed = pd.DataFrame({"IMO No.": ["IMO 9000003"], "TYPE": ["bulker"], "DWT": ["82,000"]})
    >>> read_ships(typed)[["imo", "ship_type", "dwt_t"]]
           imo     ship_type    dwt_t
    0  9000003  Bulk carrier  82000.0
    """
    options = Options(
        columns=columns, units=units, decimal=decimal, encoding=encoding, members=members
    )
    parts, found, others = [], set(), []
    for parser in parsers(source, _FIELDS, options):
        if len(parser.found) < 2:
            others.append(parser)
            continue
        parser.refuse_twins()
        _set_aside_present_values(parser)
        _notice_horsepower(parser)
        found |= set(parser.found)
        parts += [_check_values(parser, rows) for rows in read_rows(parser)]
        _warn_of_unused_columns(parser)
    for parser in others:
        # A sheet of notes may stand beside the list, but a file of its own must be one.
        if not found or ", sheet " not in parser.table.name:
            missing = ", ".join(key for key in _ALWAYS if key not in parser.found)
            raise UnknownLayout(
                f"{parser.table.name}: unknown layout. {columns_found(parser.table.header)} "
                f'Missing: {missing}. Name at least two with columns={{"dwt_t": "your header"}}.'
            )
    keys = [key for key in _FIELDS if key in _ALWAYS or key in found]
    rows = join(parts, _FIELDS)
    numbers = [key for key in keys if _FIELDS[key].kind != "text"]
    if found & set(numbers):
        lone_text = rows[numbers].isna().all(axis=1) & (rows[keys].count(axis=1) == 1)
        rows = leave_out(rows, lone_text, "note")
    # Sister ships have the same particulars, so only a named ship can be a duplicate.
    named = rows[_IDENTITY].notna().any(axis=1)
    return split(leave_out(rows, named & rows.duplicated(keys), "duplicate"), keys)
