"""AIS's navigational status and ship type, whether a file has codes or words."""

import re
from collections.abc import Mapping
from functools import lru_cache

from shipcalc._core.vocabulary.words import UNKNOWN, squash

_STATUS_CODES = {
    0: "under way using engine",
    1: "at anchor",
    2: "not under command",
    3: "restricted manoeuvrability",
    4: "constrained by draught",
    5: "moored",
    6: "aground",
    7: "engaged in fishing",
    8: "under way sailing",
    **dict.fromkeys([9, 10, 13], "reserved"),
    11: "towing astern",
    12: "pushing ahead or towing alongside",
    14: "search and rescue transmitter",
}
# The first pattern found in the squashed text wins.
_STATUS_WORDS = {
    "reserved|future": "reserved",
    "sail": "under way sailing",
    "underway|engine": "under way using engine",
    "anchor": "at anchor",
    "command|^nuc$": "not under command",
    "restricted": "restricted manoeuvrability",
    "constrained": "constrained by draught",
    "moor|berth": "moored",
    "aground": "aground",
    "fishing": "engaged in fishing",
    "astern": "towing astern",
    "pushing": "pushing ahead or towing alongside",
    "sart|rescue": "search and rescue transmitter",
}

_TYPE_CODES = {
    **dict.fromkeys([*range(1, 256), *range(1001, 1026)], "other"),
    **dict.fromkeys(range(20, 30), "wing in ground"),
    **dict.fromkeys([30, 1001, 1002], "fishing"),
    **dict.fromkeys([31, 32], "towing"),
    33: "dredging",
    34: "diving",
    **dict.fromkeys([35, 1021], "military"),
    36: "sailing",
    **dict.fromkeys([37, 1019], "pleasure"),
    **dict.fromkeys(range(40, 50), "high-speed craft"),
    50: "pilot",
    51: "search and rescue",
    **dict.fromkeys([52, 1023, 1025], "tug"),
    53: "port tender",
    54: "anti-pollution",
    55: "law enforcement",
    58: "medical",
    # The four-digit codes are the US Coast Guard's, grouped as in NOAA's table of 2018.
    **dict.fromkeys([*range(60, 70), *range(1012, 1016)], "passenger"),
    **dict.fromkeys([*range(70, 80), 1003, 1004, 1016], "cargo"),
    **dict.fromkeys([*range(80, 90), 1017, 1024], "tanker"),
}
_TYPE_WORDS = {
    "tanker|tankship|(lng|lpg|gas)carrier": "tanker",
    "passenger|ferry|cruise|ropax": "passenger",
    "^wig|wingin": "wing in ground",
    "^hsc|highspeed": "high-speed craft",
    "^other|^reserved|spare|conflict|combat": "other",
    "cargo|freight|bulk|container|roro|vehicle|reefer": "cargo",
    "fishing|trawler": "fishing",
    "^tug": "tug",
    "^towing": "towing",
    "dredg": "dredging",
    "diving": "diving",
    "military": "military",
    "sailing": "sailing",
    "pleasure|yacht": "pleasure",
    "pilot": "pilot",
    "^sar$|rescue": "search and rescue",
    "tender": "port tender",
    "pollution": "anti-pollution",
    "enforce": "law enforcement",
    "medical": "medical",
}
AIS_SHIP_TYPES = sorted(set(_TYPE_CODES.values()))


def _spell(text: str, codes: Mapping[int, str], words: Mapping[str, str]) -> str | None:
    if code := re.match(r"(-?\d{1,9})(?:[.,]0*)?(?:$|[ :(-])", text):
        return codes.get(int(code[1]))
    key = squash(text)
    if UNKNOWN.search(key):
        return None
    return next((word for pattern, word in words.items() if re.search(pattern, key)), text.lower())


@lru_cache(maxsize=4096)
def status(text: str) -> str | None:
    return _spell(text, _STATUS_CODES, _STATUS_WORDS)


@lru_cache(maxsize=4096)
def ais_ship_type(text: str) -> str | None:
    return _spell(text, _TYPE_CODES, _TYPE_WORDS)
