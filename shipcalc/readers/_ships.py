"""Read a fleet list."""

import re
import warnings
from collections.abc import Mapping

import pandas as pd

from shipcalc._core.constants import NO_BEAM_M, NO_LENGTH_M, REGISTER_UNKNOWN
from shipcalc._core.vocabulary import ais_ship_type, register_ship_type, squash
from shipcalc._io import Options, Parser, Source, factor, quoted
from shipcalc._io.columns import described
from shipcalc._io.notices import warn_of_unused
from shipcalc._io.rows import join, leave_out, leave_out_impossible, parsers, read_rows, split
from shipcalc.readers._ais_columns import ANONYMOUS, ANTENNA, size_m


def _year_of_date(text: str) -> str:
    date = re.fullmatch(
        r"((?:19|20)\d\d)[-/]\d\d?(?:[-/][\d :.TZ+]+)?"
        r"|(?:\d\d?[-/. ])?(?:\d\d?[-/.]|"
        r"(?i:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)\w*[-/. ])"
        r"((?:19|20)\d\d)",
        text,
    )
    return (date[1] or date[2]) if date else text


def _ship_type(text: str) -> str | None:
    """A list that was made from AIS has AIS's codes."""
    is_code = re.fullmatch(r"([2-9]\d|0)(\.0*)?", text)
    return ais_ship_type(text) if is_code else register_ship_type(text)


_ALWAYS = described("ships", ship_type=_ship_type, year_built=_year_of_date)
_WHEN_PRESENT = described("ships_when_present")
_FIELDS = _ALWAYS | _WHEN_PRESENT | ANTENNA
_IDENTITY = ["imo", "mmsi", "name"]
# No method multiplies by these, so a ship is kept without one that cannot be right.
_LABELS = {"imo": (1_000_000, 9_999_999), "mmsi": (1, 999_999_999), "year_built": (1800, 2200)}
_UNKNOWN = [*REGISTER_UNKNOWN, -999, -9999]
_AIS_CEILINGS = {"loa_m": NO_LENGTH_M, "beam_m": NO_BEAM_M}  # in lists that were made from AIS
_NEEDED = [key for key in _ALWAYS if key not in (*_IDENTITY, "lightship_t", "year_built")]
# Columns that show a list to be a tracking site's view of the present moment.
_OF_THE_MOMENT = re.compile(
    "lat(itude)?|course|cog|heading|(reported)?(destination|eta)|nav(igation(al)?)?status|"
    "current(port|location)|.*(last|latest)position.*|vesseltype(generic|detailed)"
)
_OFTEN_IN_THOUSANDS = {
    "dwt_t": "deadweight",
    "lightship_t": "lightship weight",
    "power_kw": "power",
}


def _check_values(parser: Parser, rows: pd.DataFrame) -> pd.DataFrame:
    """Registers write 0 or -99 for an unknown value. Other impossible values are mistakes."""
    for key, match in parser.found.items():
        if _FIELDS[key].kind != "text" and key not in ANTENNA:
            written = (rows[key] / match.scale).round(6)
            rows[key] = rows[key].mask(written.isin(_UNKNOWN) | (written == _AIS_CEILINGS.get(key)))
    is_named_total = (rows["reason"] == "totals row") & rows["imo"].between(*_LABELS["imo"])
    rows = _without_bad_labels(parser, rows.assign(reason=rows["reason"].mask(is_named_total)))
    for key, size in (("loa_m", "length_m"), ("beam_m", "beam_m")):
        metres = size_m(rows, size, rows[key].to_numpy())
        rows[key] = rows[key].mask(metres > 0, metres)
    for key in (key for key in parser.found if _FIELDS[key].kind == "number"):
        rows = leave_out_impossible(parser, rows, key, rows[key] < 0, f"is not a possible {key}.")
    return _without_thousands(parser, rows)


def _without_bad_labels(parser: Parser, rows: pd.DataFrame) -> pd.DataFrame:
    year = rows["year_built"]  # 201203 is March 2012
    rows["year_built"] = year.mask((year > 190_000) & (year % 100 <= 12), year // 100)
    has_more = rows[list(_FIELDS)].notna().any(axis=1)
    for key, (low, high) in _LABELS.items():
        is_anonymous = rows[key].between(ANONYMOUS[0], ANONYMOUS[-1]) & (key == "mmsi")
        impossible = ((rows[key] < low) | (rows[key] > high)) & ~is_anonymous
        unreadable = (rows["reason"] == f"unreadable {key}") & has_more
        cells = rows.loc[impossible | unreadable, ["row", key, "text"]].itertuples(index=False)
        bad = [f"{quoted(text if pd.isna(x) else int(x))} in row {row}" for row, x, text in cells]
        if bad:
            warnings.warn(
                f"{parser.table.name}: {len(bad):,} ship(s) kept without their {key}, which is not "
                f"a possible one: {', '.join(bad[:10])}{' and more' if bad[10:] else ''}.",
                stacklevel=4,
            )
        rows[key], rows["reason"] = rows[key].mask(impossible), rows["reason"].mask(unreadable)
    return rows


def _without_thousands(parser: Parser, rows: pd.DataFrame) -> pd.DataFrame:
    """No large ship has under 100 kW, or under a tonne for each metre of her length."""
    large = (rows["loa_m"] > 100) | (rows["dwt_t"] > 5000)
    # Only boats have under 100 kW, so a list of other ships that mostly do is in megawatts.
    boat = (rows["loa_m"] < 30) | (rows[["dwt_t", "gross_tonnage"]].max(axis=1) < 200)
    stated = "power_kw" in (parser.options.units or {})
    in_megawatts = ~boat & (not stated and rows["power_kw"][~boat].dropna().median() < 100)
    for key, word in _OFTEN_IN_THOUSANDS.items():
        unit = _FIELDS[key].unit
        least = rows["loa_m"].clip(lower=100).fillna(100) if unit == "t" else 100
        too_little = (large | in_megawatts if unit == "kW" else large) & (rows[key] < least)
        problem = (
            f"{unit} is too little {word} for a ship of this size. If the column "
            f'is in thousands of {unit}, say so with units={{"{key}": 1000}}.'
        )
        rows = leave_out_impossible(parser, rows, key, too_little, problem)
    return rows


def _set_aside_present_values(parser: Parser) -> None:
    """A speed or draught of the present moment is not the design value."""
    table, found = parser.table, parser.found
    speed = found.get("design_speed_kn")
    speeds = table.first_values(speed.position) if speed else []
    at_rest = [text for text in speeds if re.match(r"0?[.,]0*[1-9]|1([.,]|$)", text)]
    tracking = len(at_rest) > len(speeds) / 10 or any(
        _OF_THE_MOMENT.fullmatch(squash(name)) for name in table.header
    )
    for key in {"design_draught_m", "design_speed_kn"} & set(found) - set(parser.wanted.columns):
        is_design = re.search("(?i)design|service|summer|max|scant|ref", parser.header_of(key))
        if tracking and not is_design:
            del found[key]


def _notice_horsepower(parser: Parser) -> None:
    """Registers put this unit in the midst of a header, as in "HP Total Propulsion"."""
    match = parser.found.get("power_kw")
    if (
        match
        and not match.has_unit
        and re.search("(?i)^hp|horsepower", parser.header_of("power_kw"))
    ):
        parser.found["power_kw"] = match._replace(scale=factor("hp", "kW") or 1)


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
        taken for design values. A ship whose IMO number, MMSI or year cannot be right is kept
        without it. Totals, notes, exact duplicates and rows with any other bad cell are in
        :func:`shipcalc.left_out`.

    Warns
    -----
    UserWarning
        If a cell is bad, or the list lacks something that the methods need and has columns that
        were not used.

    Raises
    ------
    ReadError
        If the layout is unknown, a cell is ambiguous, or most of a column is unreadable or
        impossible.

    Examples
    --------
    >>> typed = pd.DataFrame({"IMO No.": ["IMO 9000003"], "TYPE": ["bulker"], "DWT": ["82,000"]})
    >>> read_ships(typed)[["imo", "ship_type", "dwt_t"]]
           imo     ship_type    dwt_t
    0  9000003  Bulk carrier  82000.0
    """
    options = Options(columns, units, decimal=decimal, encoding=encoding, members=members)
    parts, found = [], set[str]()
    for parser in parsers(source, _FIELDS, options, fewest=2):
        _set_aside_present_values(parser)
        _notice_horsepower(parser)
        found |= set(parser.found)
        parts.append(_check_values(parser, read_rows(parser, dispensable=_LABELS)))
        lacking = [key for key in _NEEDED if parts[-1][key].isna().all()]
        warn_of_unused(parser, _ALWAYS, needed=lacking)
    keys = [*_ALWAYS, *(key for key in _WHEN_PRESENT if key in found)]
    rows = join(parts, _FIELDS)
    numbers = [key for key in keys if _FIELDS[key].kind != "text"]
    if found & set(numbers):
        lone_text = rows[numbers].isna().all(axis=1) & (rows[keys].count(axis=1) == 1)
        rows = leave_out(rows, lone_text, "note")
    # Sister ships have the same particulars, so only a named ship can be a duplicate.
    named = rows[_IDENTITY].notna().any(axis=1)
    return split(leave_out(rows, named & rows.duplicated(keys), "duplicate"), keys)
