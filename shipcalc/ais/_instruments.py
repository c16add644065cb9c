"""Faults that run through a whole track: speeds or directions that its positions never bear out."""

import warnings
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shipcalc import geography
from shipcalc._core.constants import KNOT_MS, NM_M
from shipcalc._core.hearing import VOUCHED_H
from shipcalc._core.vectors import Flags, Floats, Rows, position
from shipcalc.ais._fixes import Fixes, changes
from shipcalc.ais._refuting import WINDOW_H

_SAMPLES, _FEWEST, _AGREEING = 24, 6, 0.8  # A ship is judged on so many stretches, most alike.
_SAILING = 2  # in knots or in m/s
_KNOTS_IN = {"m/s": 1 / KNOT_MS, "km/h": 1000 / NM_M, "miles an hour": 1609.344 / NM_M}
_KNOTS_IN["tenths of a knot"] = 0.1
_UNIT_WITHIN = 0.04
_TOO_LOW = 1.4  # A winding track explains a higher speed than the positions show, never a lower.
_DIRECTIONS = ("cog_deg", "heading_deg")
_COURSE_WITHIN_DEG = 15


class TrackWarning(UserWarning):
    """What some ships reported disagrees with their own positions, and was not used."""


def faulty_instruments(
    fixes: Fixes, sog: Floats, reported: Mapping[str, Floats]
) -> list[tuple[str, str, Rows]]:
    """Return each column that some ships get wrong throughout, the cause, and their fixes.

    `sog` has the fixes' speeds. `reported` has course and heading for the whole table, to which
    `fixes.row` points.
    """
    at, later = _stretches(fixes, sog)
    ship = fixes.ship_number[at]
    ratio = fixes.apart_nm(at, later) / fixes.apart_h(at, later) / ((sog[at] + sog[later]) / 2)
    faults = []

    def note(column: str, cause: str, is_so: Flags | np.bool_, is_tried: Flags) -> Flags:
        """Record the ships for which nearly every stretch tried is so, and flag their stretches."""
        tried = np.bincount(ship, is_tried)
        guilty = (tried >= _FEWEST) & (np.bincount(ship, is_so & is_tried) >= _AGREEING * tried)
        if guilty.any():
            their_fixes = np.isin(fixes.ship_number, np.flatnonzero(guilty))
            faults.append((column, cause, fixes.row[their_fixes]))
        return guilty[ship]

    unexplained = np.ones(len(at), bool)
    for unit, knots in _KNOTS_IN.items():
        fits = np.abs(ratio / knots - 1) < _UNIT_WITHIN
        unexplained &= ~note("sog_kn", f"seems to be in {unit}, not in knots", fits, unexplained)
    too_low = "is far below the speed between the positions"
    unexplained &= ~note("sog_kn", too_low, ratio > _TOO_LOW, unexplained)

    if all(np.isnan(reported[column][fixes.row[at]]).all() for column in _DIRECTIONS):
        return faults
    is_straight = (np.abs(ratio - 1) < 0.1) | ~unexplained
    bearing_deg = geography.bearing_deg(*position(fixes.xyz[:, at]), *position(fixes.xyz[:, later]))
    for column in _DIRECTIONS:
        sent = reported[column][fixes.row[[at, later]]]
        is_off = (_angle_deg(sent, bearing_deg) > _COURSE_WITHIN_DEG).all(axis=0)
        fits = _angle_deg(np.degrees(sent), bearing_deg) <= _COURSE_WITHIN_DEG
        in_radians = (fits & (sent <= 2 * np.pi) & (sent % 1 > 0)).any(axis=0)
        is_tried = is_straight & (_angle_deg(*sent) <= _COURSE_WITHIN_DEG)
        cause = "seems to be in radians, not in degrees"
        is_tried &= ~note(column, cause, in_radians, is_tried & is_off)
        # A bow may point anywhere: tugs and some ferries sail astern.
        if column == "cog_deg":
            note(column, "is not the direction in which the positions move", is_off, is_tried)
    return faults


def _stretches(fixes: Fixes, sog: Floats) -> tuple[Rows, Rows]:
    """Return the ends of some ten-minute stretches under way, spread over each track."""
    sailing = np.flatnonzero(sog > _SAILING)
    first, last = fixes.ends
    first, stop = sailing.searchsorted(first), sailing.searchsorted(last, "right")
    chosen = first[:, None] + (stop - first)[:, None] * np.arange(_SAMPLES) // _SAMPLES
    at = sailing[np.unique(chosen[stop - first >= _FEWEST])]
    later = fixes.around(at, WINDOW_H)[1]
    hours = fixes.apart_h(at, later)
    is_telling = (hours >= WINDOW_H) & (hours <= 1.5 * VOUCHED_H) & (sog[later] > _SAILING)
    # Stretches that all end at one fix are one piece of evidence.
    is_telling &= changes(later)
    return at[is_telling], later[is_telling]


def _angle_deg(one: Floats, other: ArrayLike) -> Floats:
    return np.abs((np.subtract(one, other) + 180) % 360 - 180)


def warn_of(mmsi: pd.Series, what: str) -> None:
    """Warn of a fault, naming the first of the ships that have it."""
    ships = mmsi.unique()
    more = f" and {len(ships) - 1:,} more ships" * (len(ships) > 1)
    warnings.warn(f"mmsi {ships[0]}{more}: {what}", TrackWarning, stacklevel=3)
