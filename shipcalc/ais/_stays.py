"""The one finder of stays: the runs of fixes in which a ship stood still."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from shipcalc._core.checks import as_limit, numbers
from shipcalc._core.constants import HOUR_US
from shipcalc._core.hearing import VOUCHED_H, heard_before_us, is_filled
from shipcalc._core.vectors import Flags, Floats, Rows, position
from shipcalc.ais._fixes import Fixes, pick, reduce_between
from shipcalc.ais._refuting import SILENCE_H, WINDOW_H, refuted_speeds

SWING_NM = 0.5  # Between two fixes of a stop, a ship may swing this far.
HELD_FAST_KN = 0.15  # Drifting ships report more than this.
LONGEST_SILENT_STAY_H = 72


@dataclass(frozen=True)
class Tracks:
    """An accepted table with its fixes in order, hull by hull, and what the steps ask of both."""

    table: pd.DataFrame
    fixes: Fixes

    @classmethod
    def of(cls, table: pd.DataFrame) -> Self:
        """Sort an accepted table."""
        return cls(table, Fixes.of(table).by_hull(table))

    def numbers(self, name: str) -> Floats:
        """Return a column in the order of the fixes, or NaN if there is none."""
        return numbers(self.table, name)[self.fixes.row]

    def pick(self, name: str, at: Rows) -> pd.api.extensions.ExtensionArray:
        """Return a column's values at some fixes, keeping its type."""
        return pick(self.table, name, self.fixes.row[at])

    @cached_property
    def sog_kn(self) -> Floats:
        """The reported speeds, less those that the positions refute."""
        sog_kn = self.numbers("sog_kn")
        sog_kn[refuted_speeds(self.fixes, sog_kn)] = np.nan
        return sog_kn

    @cached_property
    def filled(self) -> Flags:
        """Flag the rows that are no fixes, but were made up to fill a gap."""
        filled = is_filled(self.table)
        return filled[self.fixes.row] if filled.any() else filled

    def heard_h(self, first: Rows, last: Rows) -> Floats:
        """Return the time heard from each fix `first` to the fix `last` of the same hull."""
        if not len(first) or not len(self.fixes):
            return np.zeros(len(first))
        ends = np.clip([first, last], 0, len(self.fixes) - 1)
        ends_us = heard_before_us(self.fixes.is_first, self.fixes.time_us, self.filled, ends)
        return np.where(last > first, ends_us[1] - ends_us[0], 0) / HOUR_US


def find_stays(
    tracks: Tracks,
    min_duration_h: float,
    max_speed_kn: float,
    radius_nm: float | None,
    max_gap_h: float,
) -> pd.DataFrame:
    """Return a row for each stay: the columns of `stops`, and its `first` and `last` fix."""
    fixes, min_duration_h = tracks.fixes, as_limit("min_duration_h", min_duration_h)
    max_speed_kn = as_limit("max_speed_kn", max_speed_kn)
    is_break = ~(fixes.step_h <= as_limit("max_gap_h", max_gap_h))
    if radius_nm is None:
        continues = stays_put(tracks, is_slow(tracks, max_speed_kn), max_speed_kn) & ~is_break
    else:
        from shipcalc._core.compiled import stays_within, world_now

        radius_nm = as_limit("radius_nm", radius_nm)
        continues = stays_within(
            world_now(), fixes.xyz, fixes.time_us, is_break, radius_nm, min_duration_h
        )
    # Most fixes are under way, so look only where a run of several begins or ends.
    is_continued = np.roll(continues, -1)
    first = np.flatnonzero(is_continued & ~continues)
    last = np.flatnonzero(continues & ~is_continued)
    long_enough = fixes.apart_h(first, last) >= min_duration_h
    first, last = first[long_enough], last[long_enough]

    sums = [reduce_between(np.add, axis, first - 1, last) for axis in fixes.xyz]
    lat, lon = position(np.array(sums))
    stays = spans(tracks, first, last).assign(lat=lat, lon=lon)
    stays["heard_h"] = tracks.heard_h(first, last)
    stays["filled_h"] = stays["duration_h"] - stays["heard_h"]
    stays["inferred"] = ~_heard_at_rest(tracks, first, last, max_speed_kn)
    return stays.assign(first=first, last=last)


def spans(tracks: Tracks, first: Rows, last: Rows) -> pd.DataFrame:
    """Return ``mmsi start end duration_h`` of the periods between pairs of fixes."""
    return pd.DataFrame(
        {
            "mmsi": tracks.pick("mmsi", first),
            "start": tracks.pick("time", first),
            "end": tracks.pick("time", last),
            "duration_h": tracks.fixes.apart_h(first, last),
        }
    )


def is_slow(tracks: Tracks, max_speed_kn: float) -> Flags:
    """Flag the fixes at which the ship was slow, by her own word unless her positions refute it."""
    fixes, slow = tracks.fixes, tracks.sog_kn <= max_speed_kn
    # Without a speed, she was slow if she was so either just before or just after.
    at = np.flatnonzero(np.isnan(tracks.sog_kn))
    sides = fixes.around(at, WINDOW_H)
    moved_nm, hours = fixes.apart_nm(at, sides), fixes.apart_h(at, sides)
    stood = (hours > 0) & (moved_nm <= max_speed_kn * np.minimum(hours, SILENCE_H))
    # But a ship that sails out of range comes back into it at about the same place.
    is_heard = hours <= VOUCHED_H
    sailing = (is_heard & (hours > 0) & ~stood).any(axis=0)
    slow[at] = (stood & (is_heard | ~sailing | (moved_nm < SWING_NM / 2))).any(axis=0)
    # A brief reading above the limit, as when she swings at anchor, does not end her stay.
    at = np.flatnonzero(~slow & (fixes.step_nm < SWING_NM / 2))
    sides = fixes.around(at, WINDOW_H)
    slow[at] = (slow[sides] & (fixes.apart_nm(at, sides) < SWING_NM / 2)).all(axis=0)
    return slow


def stays_put(tracks: Tracks, slow: Flags, max_speed_kn: float) -> Flags:
    """Flag the slow fixes at which the ship lies where she lay, slow, at the fix before."""
    fixes = tracks.fixes
    near = fixes.step_nm <= SWING_NM + max_speed_kn * np.minimum(fixes.step_h, SILENCE_H)
    # A ship that is held fast before and after did not drift there: she shifted unheard.
    held = tracks.sog_kn <= HELD_FAST_KN
    shifted = held & np.roll(held, 1) & (fixes.step_nm > 2 * SWING_NM)
    return slow & np.roll(slow, 1) & near & ~shifted


def _heard_at_rest(tracks: Tracks, first: Rows, last: Rows, max_speed_kn: float) -> Flags:
    """Say of each stay whether a fix reports rest, or ten minutes of heard positions show it."""
    said_so = (tracks.sog_kn <= max_speed_kn) & ~tracks.filled
    heard = reduce_between(np.logical_or, said_so, first - 1, last) > 0
    if not heard.all():
        is_real = ~tracks.filled & ~np.roll(tracks.filled, 1)
        shows = is_real & (tracks.fixes.step_h <= VOUCHED_H) & ~(tracks.sog_kn > max_speed_kn)
        shown_h = reduce_between(np.add, np.where(shows, tracks.fixes.step_h, 0), first, last)
        heard |= shown_h >= WINDOW_H
    return heard
