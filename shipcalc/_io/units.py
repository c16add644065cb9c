"""Units as people write them in headers and cells."""

import math
import re
from functools import lru_cache

from shipcalc._core.constants import NM_M
from shipcalc._core.vocabulary import squash

# For each dimension, the size of a unit in the dimension's first unit, and its spellings.
_SPELLINGS: dict[str, dict[float, str]] = {
    "length": {
        1.0: "m, metre, metres, meter, meters, mtr, mtrs",
        0.1: "dm, decimetres, decimeters, 1/10 m, 0.1 m, m x10, x10, metres x10, meters x10, "
        "1/10 metres, 1/10 meters",
        0.01: "cm, centimetres, centimeters",
        0.001: "mm",
        0.3048: "ft, feet, foot",
        1000.0: "km, kilometres, kilometers",
        NM_M: "nm, nmi, n mile, n miles, nautical miles",
        1609.344: "mi, miles, statute miles",
    },
    "speed": {
        1.0: "kn, kt, kts, knot, knots, knts",
        0.1: "1/10 kn, 0.1 kn, 1/10 knot, 1/10 knots, kn x10, kts x10, knots x10, x10",
        3600 / NM_M: "m/s, mps, m s-1, metres per second, meters per second",
        360 / NM_M: "0.1 m/s, 1/10 m/s, dm/s",
        36 / NM_M: "cm/s",
        1000 / NM_M: "km/h, kph, km/hr",
        1609.344 / NM_M: "mph",
    },
    "mass": {
        1.0: "t, mt, tonne, tonnes, ton, tons, m tonnes, metric tons, metric tonnes, dwt",
        0.001: "kg",
        1000.0: "kt, 000, 000 t, 000 dwt, 000 tonnes, 1000 t, 1000 dwt, 1000 tonnes, "
        "thousands, thousand tonnes",
        1.0160469088: "lt, long tons",
        0.90718474: "short tons",
    },
    "power": {1.0: "kw, kilowatts", 1000.0: "mw", 0.745699872: "hp, bhp", 0.73549875: "ps"},
    "angle": {
        1.0: "deg, degree, degrees, °, decimal degrees, dd, deg t, degrees true",
        0.1: "1/10 deg, 0.1 deg, deg x10, degrees x10, x10",
        10.0: "10s deg, 10s degrees, 10s of degrees, tens of degrees, tens of deg, 10 deg",
        1 / 600_000: "1/600000 deg, 1/10000 min",
        180 / math.pi: "rad, radians",
    },
    "duration": {
        1.0: "h, hr, hrs, hour, hours",
        1 / 60: "min, mins, minutes, mn",
        1 / 3600: "s, sec, seconds",
        24.0: "d, day, days, dy",
    },
    "mass per distance": {
        1.0: "kg/nm, kg/n mile, kg CO2/n mile",
        1000.0: "t/nm, t/n mile, m tonnes/n mile",
    },
    "mass per transport work": {1.0: "g/t nm, g/m tonnes n miles, g CO2/m tonnes n miles"},
    "volume": {1.0: "m3, cbm, cu m, cubic metres, cubic meters", 0.028316846592: "cu ft, cbft"},
}


def _key(unit: str) -> str:
    return squash(unit.replace("°", "deg").replace("º", "deg"))


_SIZES = [
    {_key(name): size for size, names in units.items() for name in names.split(",")}
    for units in _SPELLINGS.values()
]
_UNITS = set().union(*_SIZES)


def is_unit(text: str) -> bool:
    return _key(text) in _UNITS


@lru_cache(maxsize=1024)
def factor(unit: str, target: str) -> float | None:
    """What to multiply by to go from `unit` to `target`, or None if one cannot."""
    unit, target = _key(unit), _key(target)
    if unit == target:
        return 1.0
    for sizes in _SIZES:
        if unit in sizes and target in sizes:
            return sizes[unit] / sizes[target]
    return None


def unit_among(text: str, target: str | None) -> tuple[float | None, str]:
    """The factor of the longest unit in a text such as "summer, ft", and the rest of the text."""
    if not target:
        return None, "" if is_unit(text) else text
    words = re.findall(r"°|[^\s,;_°]+", text)
    for length in range(min(len(words), 8), 0, -1):
        for start in range(len(words) - length + 1):
            if scale := factor(" ".join(words[start : start + length]), target):
                return scale, " ".join(words[:start] + words[start + length :])
    return None, text
