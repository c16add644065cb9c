"""Recognise how a table of AIS is laid out. Each publisher's habits are a row of `_LAYOUTS`."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from shipcalc._core.vocabulary import ais_ship_type, squash
from shipcalc._io import Options, Parser, Wanted
from shipcalc._io.delimited import CsvTable
from shipcalc._io.points import PointTable
from shipcalc._io.tables import Table
from shipcalc.readers._ais_columns import FIELDS, SHIP_ID


class Layout(NamedTuple):
    sign: str = ""  # a header that only this layout has
    day_first: bool | None = None
    signed: bool = False  # speeds and courses above half their range are stored as negative
    type_codes: Mapping[str, str] = {}  # its own codes for types, with the standard ones


_LAYOUTS = {
    "Danish Maritime Authority": Layout("(?i)# timestamp|type.?of.?mobile", day_first=True),
    # NOAA's table of 2018 has 21 and 22 as towing vessels. The standard has wing in ground.
    "NOAA": Layout("(?i)base.?date.?time", signed=True, type_codes={"21": "31", "22": "31"}),
}
# MarineTraffic gives only the first digit of the type.
_ONE_DIGIT_TYPES = {digit: f"{digit}0" for digit in "4678"}

# Files with no header: how a row starts, and the columns.
_HEADERLESS = {
    r'"?\d\d/\d\d/\d{4} \d\d:\d\d(?::\d\d)?"?([;,\t])"?[A-Z][A-Za-z ]+"?\1"?\d+"?\1': (
        "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,Navigational status,ROT,SOG,COG,"
        "Heading,IMO,Callsign,Name,Ship type,Cargo type,Width,Length,Fixing device,Draught,"
        "Destination,ETA,Data source type,A,B,C,D"
    )
}
# Headers that mislead: what most of the values look like, and what the column then is.
_MISLEADING = [
    ("timestamp", r"([1-5]?\d|6[0-3])([.,]0*)?", "second of the minute"),
    ("type", r"([1-9]|1\d|2[0-7])([.,]0*)?", "message type"),
    ("type", r"(?i)position\w*|static\w*|aton", "msg id"),
    ("type", r"(?i)feature|point", "kind of record"),
]
_GEOMETRY = {
    "geometry",
    "geom",
    "thegeom",
    "wkbgeometry",
    "wkt",
    "wkb",
    "point",
    "position",
    "location",
}
_POINT = re.compile(r"(?i)point|0[01]0|$")  # WKT, WKB in hexadecimal, or not text
_HASH = re.compile(r"(?i)(?!imo|mmsi)(?=.*\d)(?=.*[a-df-z])[\w+/=-]{8,}")
_ID_HEADERS = {squash(name) for name in SHIP_ID.split(",")}


def mend_header(table: Table, wanted: Wanted) -> Table:
    """Supply the names that a table lacks, and correct those that its values belie."""
    if isinstance(table, CsvTable) and wanted.missing(wanted.match(table.header)):
        for start, names in _HEADERLESS.items():
            if row := re.search(f"(?m)^{start}[^\r\n]*", table.lines.start[:5000]):
                table.supply_header(names.split(","), row[1], row[0])
    chosen = {squash(name) for name in wanted.columns.values()}
    has_messages = "message_type" in wanted.match(table.header)
    for position, name in enumerate(map(squash, table.header)):
        for misleading, pattern, meaning in _MISLEADING:
            if name != misleading or name in chosen or (has_messages and meaning == "message type"):
                continue
            fits = [bool(re.fullmatch(pattern, text)) for text in table.first_values(position)]
            if sum(fits) > 0.75 * len(fits):
                table.header[position] = meaning
    if not {"lat", "lon"} & set(wanted.match(table.header)):
        for position, name in enumerate(map(squash, table.header)):
            texts = [row[position] for row in table.sample] if name in _GEOMETRY else []
            if name in _GEOMETRY and all(map(_POINT.match, texts[:1])):
                return PointTable(table, position)
    return table


def recognise(table: Table, wanted: Wanted, options: Options) -> tuple[Parser, Layout]:
    """A parser that is set to the table's habits."""
    parser = Parser(table, wanted, options)
    parser.refuse_twins()
    known = (
        x for x in _LAYOUTS.values() if any(re.fullmatch(x.sign, h.strip()) for h in table.header)
    )
    layout = next(known, Layout())
    parser.usual_day_first = layout.day_first

    if match := parser.found.get("ship_type"):
        types = {text.removesuffix(".0") for text in table.first_values(match.position)}
        one_digit = types - {"0"} and all(len(text) == 1 for text in types)
        if codes := layout.type_codes or (one_digit and _ONE_DIGIT_TYPES):
            column = replace(
                FIELDS["ship_type"],
                spelling=lambda text: ais_ship_type(codes.get(text.removesuffix(".0"), text)),
            )
            parser.fields = {**parser.fields, "ship_type": column}

    ships = table.first_values(parser.found["mmsi"].position)
    hashed = 2 * sum(bool(_HASH.fullmatch(text)) for text in ships) > len(ships)
    if hashed or squash(parser.header_of("mmsi")) in _ID_HEADERS:
        parser.found["anonymous_id"] = parser.found.pop("mmsi")
    return parser, layout
