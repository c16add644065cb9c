"""A ship's engine from her type and size.

Two power laws are stored for each type. One gives the installed power. The other gives her
*level*: the kilowatts that she needs in service at her design draught, over the cube of her speed.
The design speed is the one at which the fuel model then has that level.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc.fuel import _tables

LAW_TERMS = ("constant", "area_exponent", "dwt_exponent")
SMALLEST_REPORTING_GT = 5000
_LARGEST_KW = 80_000  # about the largest engine built
_DWT_PER_CBM = 0.58  # a round figure, between ships for natural gas and for petroleum gas
# Kristensen's three laws for container ships, as data/particulars/README.md cites them:
# dwt = factor * teu**exponent, up to a deadweight.
_TEU_LAWS = ((35_000, 15.19, 0.9814), (60_000, 28.81, 0.902), (np.inf, 37.0, 0.875))
_SPEED_LEEWAY = 1.25  # how far a listed power may move the design speed from that of her kind


@dataclass(frozen=True)
class Engine:
    """Arrays of one shape, with the level in kW per knot cubed."""

    power_kw: NDArray[np.float64]
    design_speed_kn: NDArray[np.float64]
    level: NDArray[np.float64]


def teu_from_dwt(dwt_t: NDArray) -> NDArray[np.float64]:
    """The containers that a container ship of this deadweight holds."""
    return np.select(
        [dwt_t <= largest for largest, _, _ in _TEU_LAWS],
        [(dwt_t / factor) ** (1 / exponent) for _, factor, exponent in _TEU_LAWS],
        np.nan,
    )


def dwt_from_capacity(ship_type: NDArray, teu: NDArray, capacity_cbm: NDArray) -> NDArray:
    """The deadweight that a container ship's or a gas tanker's capacity implies."""
    by_law = [factor * teu**exponent for _, factor, exponent in _TEU_LAWS]
    fits = [dwt_t <= law[0] for dwt_t, law in zip(by_law, _TEU_LAWS, strict=True)]
    return np.select(
        [ship_type == "Container", ship_type == "Liquefied gas tanker"],
        [np.select(fits, by_law, np.nan), capacity_cbm * _DWT_PER_CBM],
        np.nan,
    )


def sizes(dwt_t: NDArray, gross_tonnage: NDArray) -> dict[str, NDArray]:
    """A ship's size in each of the units by which the study classes ships."""
    return {
        "dwt_t": dwt_t,
        "teu": teu_from_dwt(dwt_t),
        "capacity_cbm": dwt_t / _DWT_PER_CBM,
        "gross_tonnage": gross_tonnage,
    }


def size_column(ship_type: str) -> str:
    """The unit by which the study classes ships of this type."""
    classes = _tables.table("ship_classes")
    return str(classes.loc[classes["ship_type"] == ship_type, "size_column"].iloc[0])


def typical(
    law: pd.Series, area_m2: NDArray, dwt_t: NDArray, gross_tonnage: NDArray
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The power and the level of ships of one type. `area_m2` is length times beam.

    The laws know no ship too small to report. Such a ship is taken as a scale model of the smallest
    that does: her level shrinks with her surface, and her power with her volume.
    """
    volume = np.minimum(gross_tonnage / SMALLEST_REPORTING_GT, 1)
    surface = volume ** (2 / 3)
    power_kw, level = (
        np.exp(law[f"{name}_constant"])
        * (area_m2 / surface) ** law[f"{name}_area_exponent"]
        * (dwt_t / volume) ** law[f"{name}_dwt_exponent"]
        for name in ("power", "level")
    )
    return np.minimum(power_kw * volume, _LARGEST_KW), level * surface


def complete(
    typical_kw: NDArray, level: NDArray, correction: NDArray, power_kw: NDArray, speed_kn: NDArray
) -> Engine:
    """Fill in a missing power or design speed, so that she keeps the level of her kind."""
    typical_kn = np.cbrt(typical_kw * correction / level)
    implied_kn = np.cbrt(np.where(np.isnan(power_kw), typical_kw, power_kw) * correction / level)
    implied_kn = np.clip(implied_kn, typical_kn / _SPEED_LEEWAY, typical_kn * _SPEED_LEEWAY)
    speed_kn = np.where(np.isnan(speed_kn), implied_kn, speed_kn)
    implied_kw = np.minimum(level * speed_kn**3 / correction, _LARGEST_KW)
    power_kw = np.where(np.isnan(power_kw), implied_kw, power_kw)
    return Engine(power_kw, speed_kn, power_kw * correction / speed_kn**3)
