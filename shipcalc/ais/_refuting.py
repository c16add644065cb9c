"""Checking what a ship reports, and when, against where she is."""

import numpy as np
import pandas as pd

from shipcalc._core.checks import numbers
from shipcalc._core.constants import FASTEST_SHIP_KN, HOUR_US, STILL_KN
from shipcalc._core.hearing import VOUCHED_H
from shipcalc._core.vectors import Flags, Floats, Rows
from shipcalc.ais._fixes import Fixes

WINDOW_H = 1 / 6  # Over less than ten minutes, jitter would pass for speed.
SILENCE_H = 3  # Over longer than this, two positions say little about the speed between them.
OFF_THE_BERTH_NM = 0.5
UNDER_WAY_KN = 3  # No ship swings or drifts faster.
YEAR_US = 8766 * HOUR_US
AIS_BEGAN_US = 30 * YEAR_US  # the year 2000
COARSE_PER_DEG = 600  # Message 27 rounds positions to a tenth of a minute,
COARSE_ERROR_NM = 0.15  # which moves them by less than this.
FEWEST_COARSE = 3  # One exact fix in thousands lies on that grid by chance.


def refuted_speeds(fixes: Fixes, sog_kn: Floats, limit_kn: Floats | float = np.inf) -> Flags:
    """Flag the reported speeds that the positions before and after contradict.

    Above `limit_kn`, a speed needs the positions to bear out half of it.
    """
    refuted = sog_kn > FASTEST_SHIP_KN
    # Nearly every speed agrees with the step before or after it, and needs no closer look.
    at = np.flatnonzero(_differs(sog_kn, fixes.step_kn) & ~refuted)
    at = at[_differs(sog_kn[at], fixes.step_kn.take(at + 1, mode="wrap"))]
    reported_kn, sides = sog_kn[at], fixes.around(at, WINDOW_H)
    moved_nm, hours = fixes.apart_nm(at, sides), fixes.apart_h(at, sides)
    is_telling = (hours >= WINDOW_H) & (hours <= SILENCE_H)
    implied_kn = moved_nm / np.where(is_telling, hours, np.nan)

    # A ship may start and stop between two fixes, so ask only for a quarter of ten minutes' run.
    # One silence does not show it: she may have sailed out of range and back.
    is_shown = (is_telling & (hours <= VOUCHED_H)).any(axis=0) | is_telling.all(axis=0)
    went_nowhere = (reported_kn > STILL_KN) & is_shown
    went_nowhere &= (moved_nm <= reported_kn * np.minimum(hours, WINDOW_H) / 4).all(axis=0)
    too_fast = reported_kn > np.broadcast_to(limit_kn, len(fixes))[at]
    too_fast &= reported_kn > 2 * np.fmax(*implied_kn)
    # She may also pause between two fixes, so a low speed is false only if it stays low.
    highest_kn = np.fmax(reported_kn, np.fmax(*sog_kn[sides]))
    too_slow = implied_kn.min(axis=0) > 4 * np.maximum(highest_kn, STILL_KN)
    too_slow &= fixes.apart_nm(*sides) > moved_nm.max(axis=0)
    refuted[at] = went_nowhere | too_fast | too_slow
    return refuted


def _differs(sog_kn: Floats, step_kn: Floats) -> Flags:
    """Flag the known speeds that are not within half of a step's."""
    return ~(np.abs(sog_kn - step_kn) <= np.maximum(sog_kn, STILL_KN) / 2) & (sog_kn >= 0)


def stray_times(fixes: Fixes) -> Flags:
    """Flag the fixes whose date a broken clock has put years away from the rest of the track."""
    now_us = pd.Timestamp.now("UTC").value // 1000
    stray = fixes.time_us > now_us + 25 * YEAR_US
    after_a_year = fixes.step_us > YEAR_US
    if not after_a_year.any():
        return stray
    # A simulation may be set in any year, so an impossible date alone is no proof.
    spell, ship = np.cumsum(after_a_year | fixes.is_first), fixes.ship_number
    possible = (fixes.time_us >= AIS_BEGAN_US) & (fixes.time_us <= now_us + 24 * HOUR_US)
    stray |= (np.bincount(spell, possible)[spell] == 0) & (np.bincount(ship, possible)[ship] > 0)
    # Nor do a fix or two belong to a track that lies five years off.
    spell = np.cumsum((fixes.step_h > 5 * YEAR_US / HOUR_US) | fixes.is_first)
    return stray | ((np.bincount(spell)[spell] <= 2) & (np.bincount(ship, ~stray)[ship] >= 10))


def off_the_berth(fixes: Fixes, rows: Rows, sog_kn: Floats) -> Flags:
    """Flag those of `rows` that lie far from the two before and after, all still at one spot."""
    still = sog_kn[rows] <= STILL_KN
    at = 2 + np.flatnonzero(still[:-4] & still[1:-3] & still[3:-1] & still[4:])
    at = at[fixes.apart_nm(rows[at - 1], rows[at]) > OFF_THE_BERTH_NM]
    fix, others = rows[at], rows[at + np.array([[-1], [1], [-2], [2]])]
    stays = fixes.apart_nm(others[0], others) < OFF_THE_BERTH_NM / 2
    stays &= fixes.ship[others] == fixes.ship[fix]
    # If she reports a speed and had time for the errand, it may be true.
    hours = fixes.apart_h(fix, others[:2]).max(axis=0)
    off = np.zeros(len(rows), bool)
    off[at] = stays.all(axis=0) & (hours <= np.where(still[at], SILENCE_H, WINDOW_H))
    return off


def on_coarse_grid(table: pd.DataFrame) -> Flags:
    """Flag the rows that may come from the long-range message: rounded, and with no heading."""
    coarse = np.isnan(numbers(table, "heading_deg"))
    for name in ("lat", "lon"):
        cells = table[name].to_numpy(float)[coarse] * COARSE_PER_DEG
        coarse[coarse] = np.abs(cells - np.rint(cells)) < 0.004  # Files keep five decimals.
    return coarse


def coarse_detours(fixes: Fixes, coarse: Flags) -> Flags:
    """Flag the `coarse` fixes that lead a ship away from her exact position and back."""
    found = np.zeros(len(fixes), bool)
    if not FEWEST_COARSE <= coarse.sum() < len(fixes):
        return found
    at, fine = np.flatnonzero(coarse), np.flatnonzero(~coarse)
    sides = fine.take(fine.searchsorted(at) + np.array([[-1], [0]]), mode="clip")
    off_nm = fixes.apart_nm(at, sides)
    near = (off_nm < COARSE_ERROR_NM) & (fixes.apart_h(at, sides) <= SILENCE_H)
    between = (sides[0] < at) & (at < sides[1]) & (fixes.ship[sides] == fixes.ship[at]).all(axis=0)
    detour = off_nm.min(axis=0) > fixes.apart_nm(*sides)
    found[at] = between & near.all(axis=0) & detour
    ship = fixes.ship_number[found]
    found[found] = np.bincount(ship)[ship] >= FEWEST_COARSE
    return found
