"""Removing the fixes that a ship cannot have sent."""

from typing import Literal

import numpy as np
import pandas as pd

from shipcalc._core.checks import as_limit, numbers
from shipcalc._core.constants import FASTEST_SHIP_KN
from shipcalc._core.left_out import with_left_out
from shipcalc._core.matching import hull_mmsi
from shipcalc._core.vectors import Flags, Floats, Rows
from shipcalc.ais._false_positions import circles, repeats, stays_inland
from shipcalc.ais._fixes import Fixes, accept, changes, in_order, runs
from shipcalc.ais._instruments import faulty_instruments, warn_of
from shipcalc.ais._refuting import (
    coarse_detours,
    off_the_berth,
    on_coarse_grid,
    refuted_speeds,
    stray_times,
)

RELAY_SLACK_H = 5 / 60  # Relayed messages arrive minutes late, which must not break a track.
NEAR_ZERO_DEG = 0.001
_ANY_LEAP_KN = 1000  # With the slack for late messages, this allows a degree each way at once.

REASONS = ["", "no ship or time", "no position", "duplicate", "impossible fix", "other track"]
REASONS += ["impossible time", "coarse fix", "repeated position", "rounded position"]
REASONS += ["far inland", "circling position", "late fix"]
KEPT, NO_SHIP_OR_TIME, NO_POSITION, DUPLICATE, IMPOSSIBLE, OTHER_TRACK, STRAY, COARSE = range(8)
REPEATED, ROUNDED, INLAND, CIRCLING, LATE = range(8, 13)
# These faults spoil more than the fixes that are left out for them.
_WARNINGS = {
    ROUNDED: "the positions are rounded, to two decimals or fewer, and too coarse for stops, "
    "ports and distances. Fixes that repeat a position under way are left out",
    CIRCLING: "the positions run round a circle for hours, as under interference with GPS. "
    "They are left out, and a stay there is not heard",
}


def clean(
    ais: pd.DataFrame,
    *,
    rule: Literal["tracks", "even-odd"] = "tracks",
    jump_nm: float = 140,
    jump_kn: float = 25,
) -> pd.DataFrame:
    """Remove duplicates, impossible fixes, and the tracks of other ships with the same MMSI.

    This follows section 2 of the emissions paper. It drops single fixes that need a sharp turn
    at a speed the ship does not sail, and splits a track where a jump exceeds both `jump_nm`
    and `jump_kn`. Every step is allowed an error of a quarter of a mile and one minute, and
    five minutes before it breaks a track.

    Beyond the paper, it checks what a ship reports against where she is:

    - A position of 0, 0 is a receiver's default, and so is no position.
    - A time is impossible if it lies years from the rest of the track or decades in the future.
    - A long-range fix, rounded to 0.1 minute, goes if exact fixes at that spot surround it.
    - A speed that the positions before and after refute becomes missing. The fix stays.
    - So do all of a ship's speeds or courses if her positions never bear them out, as when they
      are in m/s or in radians. A warning names the cause.
    - A position that repeats at speed goes, if she is next heard as though she had sailed on.
    - A fix that lies astern of the one before goes, if she had no time to turn back. Two
      receivers whose clocks disagree cause this.
    - A stay inland goes, however long, if she cannot have sailed there from her other fixes.
    - Positions that run round one circle for two hours go, with a warning.
    - A hull that keeps her IMO number and changes her MMSI is given her first MMSI throughout.

    Parameters
    ----------
    ais : DataFrame
        Fixes, with ``mmsi time lat lon`` and, if known, ``sog_kn``.
    rule : {"tracks", "even-odd"}
        What to keep after the split. "even-odd" is the paper's rule: the even or the odd
        segments, whichever hold more fixes. "tracks" sorts the fixes into tracks that one ship
        could have sailed, and keeps the longest and whatever fits in with it. It also drops
        excursions shorter than `jump_nm` and single fixes half a mile from a moored ship, splits
        at 30 nm where the ship reports lying still at both ends, and raises `jump_kn` for a ship
        whose own fixes show that it is faster, up to a ship of 70 kn.
    jump_nm, jump_kn : float
        The distance and the implied speed beyond which a step is a jump.

    Returns
    -------
    DataFrame
        The same columns, sorted by ship and time, with one fix for each. `shipcalc.left_out`
        gives the other rows, each with its reason: "no ship or time", "no position",
        "duplicate", "impossible fix", "other track", "impossible time", "coarse fix",
        "repeated position", "rounded position", "far inland", "circling position" or "late fix".
        ``attrs["refuted_speeds"]`` counts the speeds made missing, and ``attrs["changed_mmsi"]``
        maps each later MMSI to the first.

    Warns
    -----
    TrackWarning
        If a ship's speeds, courses or positions are false or too coarse throughout.

    References
    ----------
    "Improving Maritime Shipping Emissions Estimates Using Machine Learning" (2024), section 2.

    Examples
    --------
    >>> time = pd.date_range("2023-02-01", periods=5, freq="h", tz="UTC")
    >>> ais = pd.DataFrame({"mmsi": 1, "time": time, "lat": [0, 0.2, 9, 0.6, 0.8], "lon": -30})
    >>> cleaned = clean(ais)
    >>> cleaned["lat"].tolist(), cleaned.attrs["left_out"]
    ([0.0, 0.2, 0.6, 0.8], {'impossible fix': 1})
    """
    if rule not in ("tracks", "even-odd"):
        raise ValueError(f"rule must be 'tracks' or 'even-odd', but got {rule!r}")
    jump_nm, jump_kn = as_limit("jump_nm", jump_nm), as_limit("jump_kn", jump_kn)
    table = accept(ais)
    reason = np.zeros(len(ais), np.int8)
    lat, lon = np.abs(numbers(table, "lat")), np.abs(numbers(table, "lon"))
    reason[~((lat <= 90) & (lon <= 360) & (np.maximum(lat, lon) > NEAR_ZERO_DEG))] = NO_POSITION
    reason[table["mmsi"].isna() | table["time"].isna()] = NO_SHIP_OR_TIME
    usable = np.flatnonzero(reason == KEPT)
    table = table if len(usable) == len(ais) else table.take(usable)

    reported = {name: numbers(table, name) for name in ("sog_kn", "cog_deg", "heading_deg")}
    coarse = on_coarse_grid(table)
    kept, refuted = [np.empty(0, np.int64)], np.zeros(len(table), bool)
    faults: dict[tuple[str, str], list[Rows]] = {}
    for fixes in Fixes.in_batches(table):
        fixes = _settle_ties(fixes, table)
        said_kn = reported["sog_kn"][fixes.row]
        verdict, limit_kn = _judge(fixes, said_kn, coarse[fixes.row], rule, jump_nm, jump_kn)
        left = verdict == KEPT
        reason[usable[fixes.row[~left]]] = verdict[~left]
        fixes, said_kn = fixes[left], said_kn[left]
        refuted[fixes.row[refuted_speeds(fixes, said_kn, limit_kn[left])]] = True
        for column, cause, rows in faulty_instruments(fixes, said_kn, reported):
            faults.setdefault((column, cause), []).append(rows)
        kept.append(fixes.row)

    for (column, cause), parts in faults.items():
        is_false = np.isin(np.arange(len(table)), np.concatenate(parts))
        warn_of(table["mmsi"][is_false], f"{column} {cause}, and was made missing")
        if column == "sog_kn":
            refuted |= is_false & (reported[column] >= 0)
        else:
            table = table.assign(**{column: table[column].mask(is_false)})
    for fault, what in _WARNINGS.items():
        if (reason == fault).any():
            warn_of(ais["mmsi"][reason == fault], what)
    if refuted.any():
        table = table.assign(sog_kn=table["sog_kn"].mask(refuted))
    cleaned, changed_mmsi = _join_hulls(in_order(table, np.concatenate(kept)))
    cleaned.attrs |= {"refuted_speeds": int(refuted.sum()), "changed_mmsi": changed_mmsi}
    gone = np.flatnonzero(reason)
    dropped = ais.take(gone).assign(reason=pd.array(REASONS, "str").take(reason[gone]))
    return with_left_out(cleaned, dropped)


def _judge(
    fixes: Fixes, sog_kn: Floats, coarse: Flags, rule: str, jump_nm: float, jump_kn: float
) -> tuple[Rows, Floats]:
    """Return the reason against each fix, and the speed that its ship was allowed."""
    from shipcalc._core import compiled

    # Each test applies to the fixes that the tests before it have left.
    verdict = np.full(len(fixes), KEPT)
    verdict[coarse_detours(fixes, coarse)] = COARSE
    verdict[stray_times(fixes)] = STRAY
    is_stale, is_rounded = repeats(fixes, sog_kn)
    verdict[is_stale], verdict[is_rounded] = REPEATED, ROUNDED
    verdict[circles(fixes, sog_kn)] = CIRCLING
    tied = np.flatnonzero(~(fixes.is_first | changes(fixes.time_us)))
    verdict[tied[fixes.apart_nm(tied - 1, tied) == 0]] = DUPLICATE
    world = compiled.world_now()
    top_kn = compiled.top_speeds(world, fixes.xyz, fixes.time_us, fixes.ship, sog_kn)
    limit_kn = np.maximum(jump_kn, compiled.SPEED_MARGIN * top_kn)

    if is_rounded.any():
        # Rounded positions leap from one corner of their grid to the next, which is no jump.
        limit_kn[np.isin(fixes.ship, fixes.ship[is_rounded])] = _ANY_LEAP_KN

    if rule == "tracks":
        left = verdict == KEPT
        verdict[left] = _off_track(fixes[left], sog_kn[left], limit_kn[left], jump_nm)
    rows, speeds = np.flatnonzero(verdict == KEPT), (sog_kn, top_kn, limit_kn)
    is_spike = compiled.spikes(world, fixes.xyz, fixes.time_us, fixes.ship, rows, *speeds)
    verdict[is_spike] = IMPOSSIBLE
    rows = np.flatnonzero(verdict == KEPT)
    if rule == "even-odd":
        verdict[rows[_minority_segments(fixes[rows], jump_nm, jump_kn)]] = OTHER_TRACK
    else:
        verdict[rows[off_the_berth(fixes, rows, sog_kn)]] = IMPOSSIBLE
        rows = np.flatnonzero(verdict == KEPT)
        is_late = compiled.late_fixes(world, fixes.xyz, fixes.time_us, fixes.ship, rows, sog_kn)
        verdict[is_late] = LATE
    if len(tied):
        rows = np.flatnonzero(verdict == KEPT)
        verdict[rows[~(changes(fixes.ship[rows]) | changes(fixes.time_us[rows]))]] = DUPLICATE
    return verdict, limit_kn


def _join_hulls(cleaned: pd.DataFrame) -> tuple[pd.DataFrame, dict[int, int]]:
    """Give a hull her first MMSI throughout, if she can have sailed from each to the next."""
    if "imo" not in cleaned or any(
        cleaned[name].dtype.kind not in "iu" for name in ("mmsi", "imo")
    ):
        return cleaned, {}
    # The ends of each run of one MMSI and IMO number say all that the matcher needs.
    imo = cleaned["imo"].to_numpy(np.int64, na_value=0)
    ends = cleaned.take(
        np.union1d(*runs(changes(cleaned["mmsi"].to_numpy(np.int64)) | changes(imo)))
    )
    fixes, hull = Fixes.of(ends), hull_mmsi(ends)
    hull = np.where(hull > 0, hull, fixes.ship)  # The matcher gives 0 for what is no MMSI.
    order = np.lexsort((fixes.time_us, hull))
    fixes, hull = fixes[order], hull[order]
    change = np.flatnonzero(fixes.is_first & ~changes(hull))
    hours = fixes.apart_h(change - 1, change)
    too_far = (hours == 0) | (fixes.apart_nm(change - 1, change) > 1 + FASTEST_SHIP_KN * hours)
    renamed = (fixes.ship != hull) & ~np.isin(hull, hull[change[too_far]])
    first_mmsi = dict(zip(fixes.ship[renamed].tolist(), hull[renamed].tolist(), strict=True))
    if first_mmsi:
        cleaned = cleaned.assign(mmsi=cleaned["mmsi"].replace(first_mmsi))
        cleaned = cleaned.sort_values(["mmsi", "time"], ignore_index=True)
    return cleaned, first_mmsi


def _settle_ties(fixes: Fixes, table: pd.DataFrame) -> Fixes:
    """Order a ship's fixes of one moment by place, then fullest first, not by file order."""
    is_repeat = ~(fixes.is_first | changes(fixes.time_us))
    tied = np.flatnonzero(is_repeat | np.roll(is_repeat, -1))
    if not len(tied):
        return fixes
    blanks = table.take(fixes.row[tied]).isna().to_numpy().sum(axis=1)
    order = np.arange(len(fixes))
    order[tied] = tied[np.lexsort((blanks, *fixes.xyz[:, tied], np.cumsum(~is_repeat[tied])))]
    return fixes[order]


def _off_track(fixes: Fixes, sog_kn: Floats, limit_kn: Floats, jump_nm: float) -> Rows:
    """Return the reason against each fix that does not fit its MMSI's longest track."""
    from shipcalc._core import compiled

    world = compiled.world_now()
    slack_nm = compiled.POSITION_SLACK_NM + limit_kn * RELAY_SLACK_H
    track = compiled.link_tracks(
        world, fixes.xyz, fixes.time_us, fixes.is_first, limit_kn, slack_nm
    )

    first, last = runs(changes(track))
    size = np.bincount(track[first], last - first + 1)[track[first]]
    is_inland = stays_inland(fixes, track, first, last, size)
    ranked = np.lexsort((track[first], -np.where(is_inland, 1.5, size)))  # just above a lone fix
    track_edges = np.append(np.flatnonzero(changes(track[first][ranked])), len(ranked))
    ships = (fixes.xyz, fixes.time_us, fixes.ship, limit_kn, slack_nm)
    accepted = compiled.accept_pieces(
        world, *ships, jump_nm, sog_kn, first, last, ranked, track_edges
    )
    reasons = np.select([accepted, is_inland, size == 1], [KEPT, INLAND, IMPOSSIBLE], OTHER_TRACK)
    return np.repeat(reasons, last - first + 1)


def _minority_segments(fixes: Fixes, jump_nm: float, jump_kn: float) -> Flags:
    """Flag the even or the odd segments between jumps, whichever hold fewer of a ship's fixes."""
    jumps = np.cumsum((fixes.step_nm > jump_nm) & (fixes.step_nm > jump_kn * fixes.step_h))
    ship = fixes.ship_number
    is_odd = (jumps - jumps[fixes.is_first][ship]) % 2 == 1
    mostly_odd = 2 * np.bincount(ship, is_odd) > np.bincount(ship)
    return np.not_equal(is_odd, mostly_odd[ship])
