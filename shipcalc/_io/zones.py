"""The time zone that a table states, in a column's header or in the lines above it."""

import datetime
import re
from collections.abc import Sequence

from shipcalc._core.vocabulary import squash
from shipcalc._io.errors import quoted
from shipcalc._io.tables import Table
from shipcalc._io.times import ZONE_HOURS

_UTC = re.compile(r"(?i)utc|gmt|z|etc/utc")
_OFFSET = r"(?i:(?:utc|gmt) ?([-+])(\d\d?)(?::?(\d\d))?)"
_AREA = "Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific"
_REGION = rf"(?:{_AREA})/(?!{_AREA})[\w/-]+"  # Europe/Asia is a trade
_ABBREVIATION = rf"(?i:{'|'.join(ZONE_HOURS)}|bst)|[A-Z]{{2,4}}T|MSK|MES?Z"
_LOCAL = re.compile(r"(?i)lo[ck]al|(?<![a-z])l[sd]?t(?![a-z])")  # local standard or daylight time
ZONE_IN_HEADER = re.compile(rf"{_OFFSET}|{_REGION}|\b(?:{_ABBREVIATION})\b|(?i:local|\bl[sd]?t\b)")
# In a title, PORT is no zone. Nor does the zone of "Saved at 10:00 CET" say much of the table.
_ZONE_IN_TITLE = re.compile(
    rf"\d:\d\d ?\(?[A-Z]{{3,4}}\b\S*|\b(?P<zone>{_OFFSET}|{_REGION}|UTC|GMT|[CE]ES?T|[A-Z][SD]T|"
    r"(?i:lo[ck]al \w* ?time|times? (are |is |in )*local)|(?<=imes in )[A-Z]{3,4}|"
    r"(?i:time.?zone[:=, ]++(?!utc|gmt|\w+/)[-+\w:]+))\b"
)
_HAS_OWN_ZONE = re.compile(r":\d\d(\.\d+)? ?(Z|UTC|[-+]\d\d:?\d\d)|^\d{10}(\d{3})?$")


class ZoneNeeded(ValueError):
    def __init__(self, said: str) -> None:
        super().__init__(
            f"these are local times, by {quoted(said)}. "
            'Give their zone, as in time_zone="Europe/Oslo" or time_zone="UTC".'
        )


def _zones_above(lines: Sequence[str]) -> list[str]:
    cells = [re.split(r"[,;\t]", line.replace('"', "")) for line in lines]
    for names, values in zip(cells, cells[1:], strict=False):
        # Open-Meteo's times keep this one offset all year, whatever zone is named beside it.
        stated = dict(zip(map(squash, names), values, strict=False)).get("utcoffsetseconds", "")
        if re.fullmatch(r" *(0|[-+]?\d{1,3}00) *", stated):
            hours, minutes = divmod(abs(int(stated)) // 60, 60)
            return [f"UTC{'-' if '-' in stated else '+'}{hours}:{minutes:02}"]
    found = (match["zone"] for line in lines for match in _ZONE_IN_TITLE.finditer(line))
    return list(dict.fromkeys(zone.strip() for zone in found if zone))


def zone_of(table: Table, positions: Sequence[int], note: str) -> datetime.tzinfo | None:
    """The zone of the times at `positions` that have no offset. None stands for UTC."""
    header = " ".join(table.header[position] for position in positions)
    said = [match[0] for match in ZONE_IN_HEADER.finditer(note)] or _LOCAL.findall(header)
    if not said and "utc" not in header.lower():
        said = _zones_above(table.above)
    if all(map(_UTC.fullmatch, said)):
        return None
    # "Local time (UTC+2)" is plain enough, but two zones are not.
    exact = [zone for zone in said if not _LOCAL.search(zone)]
    if len(exact) == 1 and (offset := re.fullmatch(_OFFSET, exact[0])):
        shift = datetime.timedelta(hours=int(offset[2]) % 23, minutes=int(offset[3] or 0) % 60)
        return datetime.timezone(-shift if offset[1] == "-" else shift)
    if any(map(_HAS_OWN_ZONE.search, table.first_values(positions[0]))):
        return None
    raise ZoneNeeded(", ".join(said))
