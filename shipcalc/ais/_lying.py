"""How a ship lay during a stay, at a berth or at anchor: her status, checked against her motion."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc import geography
from shipcalc._core.constants import EARTH_RADIUS_NM, STILL_KN
from shipcalc._core.hearing import VOUCHED_H
from shipcalc._core.vectors import Floats, Rows
from shipcalc.ais._fixes import accept
from shipcalc.ais._stays import LONGEST_SILENT_STAY_H, Tracks, find_stays

MOORED, AT_ANCHOR = "moored", "at anchor"
READ = ["imo", "sog_kn", "heading_deg", "status", "filled"]
_QUAY_NM = 2  # On our map a quay lies within this of the shore, or of a port's one point.
# Lines hold a ship to within this. An anchor does not, over as long as a tide takes to turn.
_HELD_DEG, _HELD_NM, _TIDE_H = 3, 0.02, 6
# A ship that swings spends much of her time off her usual heading, or away from her mean place.
# One that berths also turns, but soon has done.
_SWING_DEG, _SWING_NM, _SWING_SHARE = 30, 0.04, 1 / 3
_SWING_DIRECTIONS = 4  # of twelve. A shift to the next berth gives two.


def how_she_lay(tracks: Tracks, stays: pd.DataFrame) -> pd.DataFrame:
    """Say of each stay what her `status` was, and whether she was `held` by a quay or `swung`."""
    first, last = stays["first"].to_numpy(), stays["last"].to_numpy()
    size = last - first + 1
    stay, at = np.arange(len(stays)).repeat(size), fixes_of(first, size)

    def total(values: NDArray) -> Floats:
        """Add up values of the fixes `at`, stay by stay."""
        return np.add.reduceat(values, np.cumsum(size) - size, axis=-1, dtype=float)

    status = np.full(len(stays), "", object)
    if "status" in tracks.table:
        for word in (MOORED, AT_ANCHOR):
            says = tracks.table["status"].eq(word).to_numpy(bool, na_value=False)
            status[total(says[tracks.fixes.row[at]]) > size / 2] = word

    hours = np.nan_to_num(tracks.fixes.step_h[at]).clip(1e-6, VOUCHED_H)
    xyz = tracks.fixes.xyz.take(at, axis=1)
    x, y, z = xyz - (total(xyz) / size).repeat(size, axis=1)
    off_nm = EARTH_RADIUS_NM * np.sqrt(x * x + y * y + z * z)
    off_deg, directions = _off_heading_deg(tracks.numbers("heading_deg")[at], stay, hours)

    def share_over(limit: float, values: Floats) -> Floats:
        """The share of each stay's time in which a known value exceeds a limit."""
        known_h = total(hours * (values >= 0))
        return total(hours * (values > limit)) / np.where(known_h, known_h, np.nan)

    lat, lon = stays["lat"].to_numpy(), stays["lon"].to_numpy()
    shore_nm = np.minimum(
        geography.coast_distance_nm(lat, lon, within_nm=_QUAY_NM),
        geography.port_distance_nm(lat, lon, within_nm=_QUAY_NM),
    )
    by_a_quay = (shore_nm <= _QUAY_NM) | geography.on_land(lat, lon)
    is_steady = (share_over(_HELD_DEG, off_deg) < 0.1) & (share_over(_HELD_NM, off_nm) < 0.1)
    is_steady &= stays["heard_h"] >= _TIDE_H
    turned = share_over(_SWING_DEG, off_deg)
    # With no heading it takes longer, and positions that are alive: a frozen one shows nothing.
    is_pinned = (share_over(_HELD_NM / 2, off_nm) < 0.1) & (share_over(1e-4, off_nm) > 0.5)
    is_steady |= np.isnan(turned) & is_pinned & (stays["heard_h"] >= 2 * _TIDE_H)
    swings = (turned > _SWING_SHARE) & (directions >= _SWING_DIRECTIONS)
    swings |= np.isnan(turned) & (share_over(_SWING_NM, off_nm) > 2 * _SWING_SHARE)
    lying = {"status": status, "held": by_a_quay & is_steady, "swung": ~by_a_quay & swings}
    found = pd.DataFrame(lying, stays.index)
    # Without a word from her, a ship that lies by a quay and does not swing is at a berth.
    is_moored = (status == MOORED) | ((status != AT_ANCHOR) & by_a_quay & ~swings)
    return found.assign(at_berth=found["held"] | (is_moored & ~found["swung"]))


def fixes_of(first: Rows, size: Rows) -> Rows:
    """Return every fix of some runs."""
    return np.arange(size.sum()) + (first - (np.cumsum(size) - size)).repeat(size)


def _off_heading_deg(heading_deg: Floats, stay: Rows, hours: Floats) -> tuple[Floats, Rows]:
    """How far each heading is from her usual one, and in how many directions each stay lingers."""
    count = stay.max(initial=-1) + 1
    # A transmitter without a compass may send 0 for ever.
    known = (heading_deg >= 0) & (np.bincount(stay[heading_deg > 0], minlength=count) > 0)[stay]
    if not known.any():
        return np.full(len(stay), np.nan), np.zeros(count, np.int64)
    degree = 360 * stay[known] + heading_deg[known].astype(int) % 360
    spent_h = np.bincount(degree, hours[known], 360 * count).reshape(count, 360)
    off_deg = np.abs((heading_deg - spent_h.argmax(axis=1)[stay] + 180) % 360 - 180)
    lingers = spent_h.reshape(count, 12, 30).sum(axis=2) > 0.03 * spent_h.sum(axis=1)[:, None]
    return np.where(known, off_deg, np.nan), lingers.sum(axis=1)


def checked_status(ais: pd.DataFrame) -> pd.Series:
    """Return each fix's status, corrected in the stays where the ship's motion refutes it.

    "At anchor" becomes "moored" if she lay by a quay on one heading for six hours, or, with no
    compass, within 20 m of one spot for twelve. "Moored" becomes "at anchor" if she swung round,
    away from any shore.
    """
    tracks = Tracks.of(accept(ais, only=READ))
    stays = find_stays(tracks, 2, STILL_KN, None, LONGEST_SILENT_STAY_H)
    lying = how_she_lay(tracks, stays)
    status = tracks.table["status"].copy()
    for said, refuted, true in ((AT_ANCHOR, "held", MOORED), (MOORED, "swung", AT_ANCHOR)):
        false = stays[lying[refuted] & (lying["status"] == said)]
        first, last = false["first"].to_numpy(), false["last"].to_numpy()
        status.iloc[tracks.fixes.row[fixes_of(first, last - first + 1)]] = true
    return status
