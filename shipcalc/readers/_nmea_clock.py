"""The clock of an NMEA log whose times stand in sentences of their own."""

import math
import re
import warnings
from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

_TIME = r"(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)(?:\.(?P<fraction>\d*))?"
_GATEHOUSE = re.compile(
    r"PGHP,1,(?P<year>\d{4}),(?P<month>\d\d?),(?P<day>\d\d?),"
    r"(?P<hour>\d\d?),(?P<minute>\d\d?),(?P<second>\d\d?),(?P<fraction>\d{1,3}),"
)
_ZDA = re.compile(rf"..ZDA,{_TIME},(?P<day>\d\d),(?P<month>\d\d),(?P<year>\d{{4}})")
_RMC = re.compile(rf"..RMC,{_TIME},A,(?:[^,]*,){{6}}(?P<day>\d\d)(?P<month>\d\d)(?P<year>\d\d),")
_GPS_ERA = pd.Timedelta(weeks=1024)  # after which a GPS's count of weeks starts again
# Under one reading of the clock, a ship that has gone this far or sent this much shows it is old.
_FARTHEST_NM = 1
_MOST_MESSAGES = 200


class Clock:
    """A GPS's time holds until its next one. Gatehouse's holds for the next message only."""

    def __init__(self) -> None:
        self._time, self._is_from_gps = "", False
        self._first_places: dict[int, tuple[float, float]] = {}  # by ship, under this reading
        self._messages = Counter[int]()
        self._is_stale = False

    def set(self, sentence: str, *, is_intact: bool) -> None:
        """Take the time from a sentence, if it is of a kind that tells one."""
        if not sentence.startswith("PGHP,1,") and sentence[2:5] not in ("ZDA", "RMC"):
            return
        told = _GATEHOUSE.match(sentence) or _ZDA.match(sentence) or _RMC.match(sentence)
        time, self._is_from_gps = "", not sentence.startswith("PGHP")
        if told and is_intact:  # after a damaged one, the time is not known
            parts = {name: digits.zfill(2) for name, digits in told.groupdict("").items()}
            parts["year"] = ("20" + parts["year"])[-4:]
            parts["fraction"] = (told["fraction"] or "0").zfill(1 if self._is_from_gps else 3)
            time = "{year}-{month}-{day}T{hour}:{minute}:{second}.{fraction}Z".format_map(parts)
        if time != self._time:
            self._time, self._first_places, self._is_stale = time, {}, False
            self._messages.clear()

    def take(self) -> str:
        """The time for the next AIS sentence, or no text."""
        time, self._time = self._time, self._time if self._is_from_gps else ""
        return time

    def has_stopped(self, message: Mapping[str, Any]) -> bool:
        """Note a message that took the clock's time, and say whether that time is too old."""
        ship, lat, lon = (message.get(name) for name in ("mmsi", "lat", "lon"))
        if self._time and ship and lat and lon and abs(lat) <= 90 and message["msg_type"] != 27:
            first_lat, first_lon = self._first_places.setdefault(ship, (lat, lon))
            east = ((lon - first_lon + 180) % 360 - 180) * math.cos(math.radians(lat))
            self._messages[ship] += 1
            self._is_stale |= 60 * math.hypot(lat - first_lat, east) > _FARTHEST_NM
            self._is_stale |= self._messages[ship] > _MOST_MESSAGES
        return self._is_stale


def warn_if_rolled_over(name: str, times: pd.Series) -> None:
    """An old GPS gives dates 1,024 weeks early. Few true logs are as old as those."""
    if (first := times.min()) < pd.Timestamp.now("UTC") - _GPS_ERA:
        warnings.warn(
            f"{name}: has the date {first:%Y-%m-%d}. An old GPS is 1,024 weeks early, so it may be "
            f"{first + _GPS_ERA:%Y-%m-%d}. If so, add pd.Timedelta(weeks=1024) to the times.",
            stacklevel=2,
        )
