"""Set a parser to a table of AIS, by what the table's values show about its headers."""

import re
from dataclasses import replace

from shipcalc._core.vocabulary import ais_ship_type, headers, squash
from shipcalc._io import Options, Parser, Wanted
from shipcalc._io.points import PointTable
from shipcalc._io.tables import Table
from shipcalc.readers._ais_columns import FIELDS, KNOWN_MESSAGES, message_type

# MarineTraffic gives only the first digit of the type.
_ONE_DIGIT_TYPES = {digit: f"{digit}0" for digit in "4678"}
# Headers that mislead: what most of the values look like, and what the column then is.
_MISLEADING = [
    ("timestamp", r"([1-5]?\d|6[0-3])([.,]0*)?", "second of the minute"),
    ("type", r"([1-9]|1\d|2[0-7])([.,]0*)?", "message type"),
    ("type", r"(?i)(position|static|safety|binary|base.?station).*|aton", "msg id"),
    ("messageid", r"[3-9]\d|\d{3,}", "serial number"),
    ("type", r"(?i)feature|point", "kind of record"),
]
_GEOMETRY = re.compile("(wkb)?geometry|(the)?geom|wk[tb]|point|position|location|shape")
_POINT = re.compile(r"(?i)point|0[01]0|$")  # WKT, WKB in hexadecimal, or not text
_HASH = re.compile(r"(?i)(?!imo|mmsi)(?=.*\d)(?=.*[a-df-z])[\w+/=-]{8,}")
_ID_HEADERS = {squash(name) for name in headers.SHIP_ID.split(",")}


def mend_header(table: Table, wanted: Wanted) -> Table:
    """Correct the names that a table's values belie, and find its positions."""
    chosen = {squash(name) for name in wanted.columns.values()}
    has_messages = "message_type" in wanted.match(table.header)
    for position, name in enumerate(map(squash, table.header)):
        for misleading, pattern, meaning in _MISLEADING:
            if name != misleading or name in chosen or (has_messages and meaning == "message type"):
                continue
            fits = [bool(re.fullmatch(pattern, text)) for text in table.first_values(position)]
            if sum(fits) > 0.75 * len(fits):
                table.header[position] = meaning
    found = wanted.match(table.header)
    # Beside a column of points, x and y may be in the same projection.
    has_degrees = "lat" in found and squash(table.header[found["lat"].position]) != "y"
    if table.geometry in table.header and not has_degrees:
        return PointTable(table, table.header.index(table.geometry))
    for position, name in enumerate([] if {"lat", "lon"} & set(found) else table.header):
        first_cell = table.sample[0][position] if table.sample else ""
        if _GEOMETRY.fullmatch(squash(name)) and _POINT.match(first_cell):
            return PointTable(table, position)
    return table


def recognise(table: Table, wanted: Wanted, options: Options) -> Parser:
    """A parser that is set to the table's habits."""
    parser = Parser(table, wanted, options)
    if match := parser.found.get("message_type"):
        kinds = set(map(message_type, table.first_values(match.position)))
        if kinds and kinds.isdisjoint(KNOWN_MESSAGES):  # such as the kind of receiver
            del parser.found["message_type"]

    if match := parser.found.get("ship_type"):
        types = {text.removesuffix(".0") for text in table.first_values(match.position)}
        one_digit = types - {"0"} and all(len(text) == 1 for text in types)
        if codes := parser.layout.type_codes or (one_digit and _ONE_DIGIT_TYPES):
            column = replace(
                FIELDS["ship_type"],
                spelling=lambda text: ais_ship_type(codes.get(text.removesuffix(".0"), text)),
            )
            parser.fields = {**parser.fields, "ship_type": column}

    ships = table.first_values(parser.found["mmsi"].position)
    hashed = 2 * sum(bool(_HASH.fullmatch(text)) for text in ships) > len(ships)
    if hashed or squash(parser.header_of("mmsi")) in _ID_HEADERS:
        parser.found["anonymous_id"] = parser.found.pop("mmsi")
    return parser
