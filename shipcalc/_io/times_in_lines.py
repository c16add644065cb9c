"""Find the field that holds the time in a line of a log, for `times` to read whole."""

import re
from functools import lru_cache

from shipcalc._io.times import MONTHS, SHAPES, ZONE_HOURS

_TO_SHAPE = str.maketrans("123456789", "0" * 9)
_SHAPES_WITHIN = [re.compile(rf"(?<![0.]){shape.pattern}", shape.flags) for shape in SHAPES]
_ZONE_OR_HALF = rf"(?i:{'|'.join(ZONE_HOURS)}|[a-z][sd]t|msk|local|lt|[ap]\.?m)\b"
# All that may change what a clock means belongs to its field, whether or not `times` knows it.
_REST_OF_FIELD = re.compile(
    rf"""(?:[A-Za-z\d+:.-]                                        # what touches it
    | [\s,;|]+ (?:\(?{_ZONE_OR_HALF} | [-+]\d\d:\d\d)             # a zone, even in the next field
    | \s* \(?(?:[A-Z]{{2,3}}T\b | [A-Z][a-z]+/[A-Z]\w+)           # SGT, Europe/Oslo
    | \s+ (?:\+\d | -(?:0?\d|1[0-4])(?:00|30|45)?(?![\d.]))       # +2 or -0500, but not -75 dB
    )*""",
    re.VERBOSE,
)
# 20240314100000, and then seconds to nanoseconds since 1970.
_NUMBERS = [
    re.compile(rf"(?<![\d.]){spelling}(?!\d)")
    for spelling in (r"20\d\d[01]\d[0-3]\d[0-2]\d{5}", r"[12]\d{9}(?:\d{3}){0,3}(?:\.\d+)?")
]
# 202403141000, and a spreadsheet's days. Among other fields, these could be anything.
_NUMBER_ALONE = re.compile(r"20\d\d[01]\d[0-3]\d[0-2]\d{3}|[34]\d{4}\.\d+")


@lru_cache(maxsize=1024)
def _clocks_in_shape(shape: str) -> list[re.Match[str]]:
    """Each date with a time of day in the shape of a line, from left to right."""
    found = [
        match
        for pattern in _SHAPES_WITHIN
        for match in pattern.finditer(shape)
        if match["minute"] or match["half"] or (match["hour"] and match[0] == shape)
        if match.groupdict().get("name", "jan")[:3].lower() in MONTHS
    ]
    return sorted(found, key=lambda match: (match.start(), -match.end()))


def _field(line: str, clock: re.Match[str]) -> str:
    stop = max(clock.end(part) for part in ("hour", "minute", "sec", "fraction"))
    # Where commas part the fields, only milliseconds or microseconds follow one.
    after_comma = clock["fraction"] and line[clock.end("sec")] == "," and line.count(",") > 1
    if after_comma and len(clock["fraction"]) not in (3, 6):
        stop = clock.end("sec")
    rest = _REST_OF_FIELD.match(line, stop)
    return line[clock.start() : stop] + re.sub(r"[\s,;|]+", " ", rest[0] if rest else "")


def _dated_clocks(line: str) -> list[str]:
    """Return each field that spells a date and a time of day, from left to right."""
    return [
        _field(line, clock).rstrip(":.-")
        for clock in _clocks_in_shape(line.translate(_TO_SHAPE))
        # Eight digits in a row have a date's shape, but may be a station's number.
        if len(clock["year"]) == 2 or line.startswith(("19", "20"), clock.start("year"))
    ]


def time_beside(before: str, after: str) -> str:
    """Return the time that stands before or after a message, or no text if there is none."""
    if found := _dated_clocks(before)[:1] or _dated_clocks(after)[-1:]:
        return found[0]
    for number in _NUMBERS:
        if found := number.findall(before)[:1] or number.findall(after)[-1:]:
            return found[0]
    before, after = (text.strip(' \t,;|[]":\\') for text in (before, after))
    # A clock without a date is passed on, so that the error can quote it.
    is_time = ":" in before or _NUMBER_ALONE.fullmatch(before)
    return before if is_time else after if _NUMBER_ALONE.fullmatch(after) else ""
