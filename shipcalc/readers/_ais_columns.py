"""The columns of AIS files, and what their values mean."""

import hashlib
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from shipcalc._core.constants import NO_DIRECTION_DEG, NO_SPEED_KN
from shipcalc._core.vocabulary import ais_ship_type, squash, status
from shipcalc._io.columns import described
from shipcalc._io.parsing import absent

STATIC = ["draught_m", "ship_type", "imo", "name", "length_m", "beam_m"]
POSITION_MESSAGES = ["1", "2", "3", "18", "19", "27"]
KNOWN_MESSAGES = [str(number) for number in range(1, 29)]
STATIC_MESSAGES = ["5", "19", "24"]
NOT_FROM_SHIPS = ["4", "9", "11", "21"]  # base stations, aircraft and aids to navigation
LONG_RANGE = "27"
# An anonymised ship gets a number of 15 digits: no MMSI, and whole in a float or a spreadsheet.
ANONYMOUS = range(10**14, 10**15)

# The first pattern found in the squashed text wins.
_MESSAGE_WORDS = {
    "basestation": "4",
    "aircraft": "9",
    "aidstonavigation|^aton": "21",
    "longrange": LONG_RANGE,
    "extendedclassb": "19",
    "static": "5",
    "binary|safety|interrogat|acknowledg|assign|management|inquiry": "8",  # all without a fix
    "^pos|position|location|dynamic|^class[ab]": "1",
}
# A distance from the antenna at its ceiling means "this much or more".
_SIZES = {
    "length_m": ("to_bow_m", "to_stern_m", 511),
    "beam_m": ("to_port_m", "to_starboard_m", 63),
}


def _station(text: str) -> str | None:
    """Of the Danish types of mobile, only Class A and Class B are ships."""
    not_a_ship = re.search(r"(?i)base.?station|aton|aid.?to|air|rescue|overboard|pirb|sart", text)
    return "not a ship" if not_a_ship else None


def message_type(text: str) -> str:
    if number := re.fullmatch(r"0*(\d+)([.,]0*)?", text):
        return number[1]
    return next((n for words, n in _MESSAGE_WORDS.items() if re.search(words, squash(text))), text)


RESULT = described("ais", status=status, ship_type=ais_ship_type)
ANTENNA = described("antenna")
FIELDS = RESULT | described("ais_helping", message_type=message_type, station=_station)
# Only in AIS does a letter alone stand for a distance from the antenna.
for letter, (key, column) in zip("abcd", ANTENNA.items(), strict=True):
    FIELDS[key] = replace(column, names=f"{column.names}, {letter}")


def _number_for(identifier: str) -> int:
    if re.fullmatch(r"[1-9]\d{8}", identifier, re.ASCII):
        return int(identifier)  # an MMSI after all
    digest = hashlib.sha256(identifier.encode()).digest()
    return ANONYMOUS[int.from_bytes(digest[:8]) % len(ANONYMOUS)]


def number_anonymous_ships(values: pd.DataFrame) -> None:
    """Give each identifier the same number in every file, and keep it in `name`."""
    identifiers = values["anonymous_id"]
    codes, distinct = pd.factorize(identifiers)
    values["mmsi"] = np.array([*map(_number_for, distinct), np.nan])[codes]
    names = values.get("name", identifiers.where(codes < 0))
    labels = (names + " (" + identifiers + ")").fillna(identifiers)
    values["name"] = labels.where(values["mmsi"] >= ANONYMOUS.start, names)


def has_no_ships_mmsi(fixes: pd.DataFrame) -> np.ndarray:
    """Where the MMSI is of a class that Recommendation ITU-R M.585 keeps for other stations."""
    mmsi = fixes["mmsi"].to_numpy()
    found = np.zeros(len(mmsi), bool)
    if len(rows := np.flatnonzero((mmsi < 2e8) | (mmsi >= 9.7e8))):
        odd, thousands = fixes.take(rows), mmsi[rows] // 1000

        def country_after(prefix: int, codes: np.ndarray) -> np.ndarray:
            return (codes >= 1000 * prefix + 201) & (codes <= 1000 * prefix + 775)

        # A boat's mistyped MMSI may look like a coast station's, but a station has no course.
        afloat = (odd["sog_kn"] > 0) | (odd["cog_deg"] > 0) | odd["ship_type"].notna()
        found[rows] = (
            (country_after(0, thousands // 10) & ~afloat.to_numpy())  # coast stations
            | country_after(111, thousands)  # rescue aircraft
            | country_after(99, thousands // 10)  # aids to navigation
            | np.isin(thousands // 1000, [970, 972, 974, 979])  # distress beacons and net buoys
        )
    return found


def size_m(values: pd.DataFrame, size: str, stated: np.ndarray) -> np.ndarray:
    """The stated length or beam or, failing that, the sum of the distances from the antenna."""
    one, other, ceiling = _SIZES[size]
    if one not in values or other not in values:
        return stated
    ends = values[[one, other]].to_numpy()
    return np.where((stated > 0) | ~(ends < ceiling).all(axis=1), stated, ends.sum(axis=1))


def standardise(values: pd.DataFrame) -> pd.DataFrame:
    """The columns of `RESULT`, with AIS's codes for "not available" made missing."""
    table = {
        key: values[key].array if key in values else absent(column, len(values))
        for key, column in RESULT.items()
    }

    def keep_between(key: str, low: float, high: float | np.ndarray) -> None:
        numbers = np.asarray(table[key])
        if (outside := (numbers < low) | (numbers >= high)).any():
            table[key] = np.where(outside, np.nan, numbers)

    for key in _SIZES:
        table[key] = size_m(values, key, np.asarray(table[key]))
    keep_between("length_m", 1e-9, 511)
    keep_between("beam_m", 1e-9, 126)
    keep_between("draught_m", 1e-9, np.inf)
    keep_between("imo", 1_000_000, 10_000_000)
    keep_between("cog_deg", 0, NO_DIRECTION_DEG)
    keep_between("heading_deg", 0, NO_DIRECTION_DEG)
    long_range = (
        (values["message_type"] == LONG_RANGE).to_numpy() if "message_type" in values else False
    )
    keep_between("sog_kn", 0, np.where(long_range, 63, NO_SPEED_KN))
    return pd.DataFrame(table, index=values.index, copy=False)
