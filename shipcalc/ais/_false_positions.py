"""Positions that look plausible one by one, and are false together."""

import numpy as np

from shipcalc import geography
from shipcalc._core.constants import EARTH_RADIUS_NM
from shipcalc._core.hearing import VOUCHED_H
from shipcalc._core.vectors import Flags, Floats, Rows, position
from shipcalc.ais._fixes import Fixes, changes, runs
from shipcalc.ais._refuting import UNDER_WAY_KN, WINDOW_H

_ROUNDED_PER_DEG = 100  # Two decimals put a ship up to 0.4 nm from where she is.
_FEWEST_ROUNDED, _DEGREE_ACROSS_NM = 3, 90
_JUMP_KN = 25
_INLAND_NM, _FROM_A_PORT_NM, _STAY_NM = 2, 5, 5
_CIRCLING_H, _FEWEST_CIRCLING = 2, 12
_SMALLEST_CIRCLE_NM, _LARGEST_CIRCLE_NM = 0.02, 3


def repeats(fixes: Fixes, sog_kn: Floats) -> tuple[Flags, Flags]:
    """Flag the fixes that only repeat a position while the ship sailed on.

    The second result says which of them do so because all her positions are rounded. If she moves
    on from where she stood, the speed was false instead, and the fixes stay.
    """
    stale, is_rounded = np.zeros((2, len(fixes)), bool)
    x, y, z = fixes.xyz
    at = 1 + np.flatnonzero((x[1:] == x[:-1]) & ~(sog_kn[1:] <= UNDER_WAY_KN))
    at = at[(y[at] == y[at - 1]) & (z[at] == z[at - 1]) & ~fixes.is_first[at]]
    if not len(at):
        return stale, is_rounded
    opening, closing = runs(changes(at - np.arange(len(at))))
    fresh, last = at[opening] - 1, at[closing]
    earlier = np.where(fixes.is_first[fresh], fresh, fresh - 1)
    later = np.where(np.append(fixes.is_first, True)[last + 1], last, last + 1)

    speed_kn, frozen_h = sog_kn[last], fixes.apart_h(fresh, last)
    onward_nm, onward_h = fixes.apart_nm(last, later), fixes.apart_h(last, later)
    sailed_h = frozen_h + onward_h
    # Without a speed, only a leap shows that she had sailed on.
    leaps = onward_nm > 0.1 + np.where(np.isnan(speed_kn), _JUMP_KN, 1.25 * speed_kn) * onward_h
    had_time = onward_nm <= 1 + np.fmax(_JUMP_KN, 1.25 * speed_kn) * sailed_h
    came_kn = fixes.apart_nm(earlier, fresh) / fixes.apart_h(earlier, fresh).clip(1e-6)
    # No ship stops dead from full speed, so one that is then lost had not stopped either.
    stops_dead = (np.abs(came_kn / sog_kn[fresh].clip(UNDER_WAY_KN) - 1) < 0.25) & (speed_kn > 0)
    is_lost = (later == last) | ((onward_h > VOUCHED_H) & (onward_nm > speed_kn))
    was_sailing = (speed_kn > 0) | (came_kn > UNDER_WAY_KN) & (onward_nm < 1.5 * came_kn * sailed_h)
    is_frozen = (leaps & had_time & was_sailing) | (stops_dead & is_lost & (frozen_h >= WINDOW_H))

    ship = fixes.ship_number
    rounds = (
        np.bincount(ship[fresh], leaps & had_time & (onward_nm < _DEGREE_ACROSS_NM), ship[-1] + 1)
        >= _FEWEST_ROUNDED
    )
    if rounds.any():
        cells = np.array(position(fixes.xyz[:, rounds[ship]])) * _ROUNDED_PER_DEG
        off_grid = (np.abs(cells - np.rint(cells)) > 1e-3).any(axis=0)
        rounds[ship[rounds[ship]][off_grid]] = False
    is_rounded[at] = rounds[ship[at]]
    stale[at] = np.repeat(is_frozen, closing - opening + 1) | is_rounded[at]
    return stale, is_rounded & stale


def stays_inland(fixes: Fixes, track: Rows, first: Rows, last: Rows, size: Rows) -> Flags:
    """Flag the pieces of those tracks that stand still inland, while the MMSI has another track.

    Interference with GPS can put a ship on an airport for days.
    """
    names, own = track[first], np.flatnonzero(size >= 2)
    is_contested = np.zeros(len(fixes), bool)
    rivals = np.unique(names[own])
    is_contested[rivals] = np.bincount(fixes.ship_number[rivals])[fixes.ship_number[rivals]] > 1
    is_contested[names[own][fixes.apart_nm(names[own], last[own]) > _STAY_NM]] = False
    if len(asked := np.flatnonzero(is_contested)):
        lat, lon = position(fixes.xyz[:, asked])
        is_contested[asked] = inland = np.asarray(geography.on_land(lat, lon))
        lat, lon = lat[inland], lon[inland]
        if inland.any():
            is_clear = np.asarray(geography.coast_distance_nm(lat, lon)) > _INLAND_NM
            is_clear &= np.asarray(geography.port_distance_nm(lat, lon)) > _FROM_A_PORT_NM
            is_contested[asked[inland]] = is_clear
    return is_contested[names]


def circles(fixes: Fixes, sog_kn: Floats) -> Flags:
    """Flag the fixes that run round one exact circle for hours, as under interference with GPS.

    A ship that really turns circles drifts off them with wind and current.
    """
    from shipcalc._core import compiled

    circling = np.zeros(len(fixes), bool)
    limits = (UNDER_WAY_KN, 2 * _LARGEST_CIRCLE_NM, _CIRCLING_H)
    spell = compiled.going_nowhere(
        compiled.world_now(), fixes.xyz, fixes.time_us, fixes.is_first, sog_kn, *limits
    )
    for first, last in spell:
        if last - first >= _FEWEST_CIRCLING:
            rows = np.arange(first, last + 1)
            on_circle = _on_one_circle(fixes.xyz[:, rows])
            if (
                fixes.apart_h(rows[1:], rows[:-1])[on_circle[1:] & on_circle[:-1]].sum()
                >= _CIRCLING_H
            ):
                circling[rows] = on_circle
    return circling


def _on_one_circle(xyz: Floats) -> Flags:
    """Flag the positions on the circle round which the middle ones run, if they do."""
    middle = slice(xyz.shape[1] // 4, -(xyz.shape[1] // 4))
    offsets = (xyz.T - xyz[:, middle].mean(axis=1)) * EARTH_RADIUS_NM
    flat = offsets @ np.linalg.svd(offsets[middle], full_matrices=False)[2][:2].T
    # On a circle, x² + y² is linear in x and y, and the slopes give the centre.
    design = np.column_stack([2 * flat, np.ones(len(flat))])
    centre = np.linalg.lstsq(design[middle], (flat[middle] ** 2).sum(axis=1))[0][:2]
    east, north = (flat - centre).T
    distance_nm = np.hypot(east, north)
    radius_nm = np.median(distance_nm[middle])
    on_circle = np.abs(distance_nm - radius_nm) < 0.1 * radius_nm
    sixths = np.unique(np.arctan2(north, east)[middle] // (np.pi / 3))
    is_circle = len(sixths) >= 6 and on_circle[middle].mean() > 0.9
    return on_circle & is_circle & (_SMALLEST_CIRCLE_NM < radius_nm < _LARGEST_CIRCLE_NM)
