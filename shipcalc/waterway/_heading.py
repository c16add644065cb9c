"""Whether a ship's heading comes from a working compass. Without one she has no drift to measure.

A fault must show in several fixes under way. One that cannot be told from honest steering, such
as a heading stuck near the course of a straight channel, is left alone.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc._core.accepting import sort_key
from shipcalc._core.checks import as_array
from shipcalc.waterway._steps import seconds

NO_COURSE, NO_HEADING = "no course", "no heading"
WRONG_COURSE = "course is far from her track"

_UNDER_WAY_KN = 3  # A slower ship can point anywhere.
_FAR_DEG, _FAR_SHARE, _FEWEST_FAR = 45, 0.75, 3
_STUCK_TURN_DEG, _STUCK_SIDEWAYS_KN, _FEWEST_STUCK = 12, 2.5, 5
_COPIED_SHARE, _FEWEST_COPIED, _FEWEST_CHANGES = 0.9, 8, 4
_NEARLY_ALL, _LAG_DEG = 0.98, 0.25
# A track's direction is taken over a step long enough to outweigh the errors of its positions.
_STEP_S, _LONGEST_STEP_S, _LEAST_STEP_M = 60, 600, 60
_DEGREE_M = 111_000


def _turn(degrees: pd.Series) -> pd.Series:
    return (degrees + 180) % 360 - 180


def _track_deg(fixes: pd.DataFrame) -> NDArray[np.float64]:
    """Return the direction in which her positions move, and her course where they do not tell."""
    ship, time, lat, lon = fixes[["ship", "time", "lat", "lon"]].to_numpy(float).T
    time = np.nan_to_num(time, nan=np.finfo(float).max)
    later = np.searchsorted(sort_key(ship, time), sort_key(ship, time + _STEP_S))
    later = later.clip(max=len(fixes) - 1)
    north = lat[later] - lat
    east = ((lon[later] - lon + 180) % 360 - 180) * np.cos(np.radians(lat))
    step_s = time[later] - time
    tells = (ship[later] == ship) & (step_s >= _STEP_S) & (step_s <= _LONGEST_STEP_S)
    tells &= np.hypot(north, east) * _DEGREE_M >= _LEAST_STEP_M
    return np.where(tells, np.degrees(np.arctan2(east, north)), fixes["course"])


def _mostly(fixes: pd.DataFrame, holds: pd.Series, counts: pd.Series) -> pd.Series:
    """Mark the transits in which `holds` is usual, among the fixes that count.

    A transit too short to be judged alone goes by the ship's other transits.
    """
    votes = holds.astype(float).where(counts)
    own, ship = votes.groupby(fixes["transit"]), votes.groupby(fixes["ship"])
    enough = own.transform("count") >= _FEWEST_FAR
    enough |= (ship.transform("count") >= _FEWEST_FAR) & (ship.transform("mean") >= _FAR_SHARE)
    return enough & (own.transform("mean") >= _FAR_SHARE)


def _stuck(fixes: pd.DataFrame) -> pd.Series:
    """Mark each spell of one heading during which she turns, or slides sideways too fast."""
    heard = fixes.dropna(subset="heading")
    spell = heard[["ship", "heading"]].diff().ne(0).any(axis=1).cumsum()
    moving = heard[heard["under_way"] & heard["course"].notna()]
    by = spell[moving.index]
    turned = _turn(moving["course"] - moving["course"].groupby(by).transform("first")).groupby(by)
    sideways_kn = moving["sog_kn"] * np.sin(np.radians(moving["course"] - moving["heading"]))
    # Quantiles, so that one wild course is not taken for a turn.
    turn_deg = turned.quantile(0.9, "lower") - turned.quantile(0.1, "higher")
    stuck = (turn_deg > _STUCK_TURN_DEG) | (
        sideways_kn.abs().groupby(by).median() > _STUCK_SIDEWAYS_KN
    )
    stuck &= turned.size() >= _FEWEST_STUCK
    return spell.isin(stuck.index[stuck]).reindex(fixes.index, fill_value=False)


def _copied(fixes: pd.DataFrame) -> pd.Series:
    """Mark the transits whose heading is the course itself, rounded or cut to whole degrees.

    An honest heading can agree with a steady course, so the two must also change together.
    """
    drift = _turn(fixes["course"] - fixes["heading"]).round(6).where(fixes["under_way"])
    whole, heading = fixes["heading"] % 1 == 0, fixes["heading"].where(drift.notna())
    before = heading.groupby(fixes["transit"]).ffill().groupby(fixes["transit"]).shift()
    changed = (heading - before).abs() > 0
    transit, ship = fixes["transit"], fixes["ship"]

    def share(holds: pd.Series, group: pd.Series) -> pd.Series:
        return holds.astype(float).where(drift.notna()).groupby(group).transform("mean")

    def telling(group: pd.Series) -> pd.Series:
        enough = drift.groupby(group).transform("count") >= _FEWEST_COPIED
        return enough & (changed.groupby(group).transform("sum") >= _FEWEST_CHANGES)

    copied = pd.Series(False, fixes.index)
    rounded = (drift == 0) | (whole & (drift.abs() <= 0.5))
    cut = whole & (drift >= 0) & (drift < 1)
    for fits, middle in ((rounded, 0), (cut, 0.5)):
        # Course and heading are read a moment apart, so a copy can miss the rule, but only just.
        close = (drift - middle).abs() <= 0.5 + _LAG_DEG
        always = (share(fits, ship) >= _COPIED_SHARE) & (share(close, ship) >= _NEARLY_ALL)
        copied |= always & telling(ship) & (share(close, transit) >= _COPIED_SHARE)
        copied |= (share(fits, transit) >= _NEARLY_ALL) & telling(transit)
    return copied


def _faults(fixes: pd.DataFrame) -> dict[str, pd.Series]:
    """Find each kind of fault in fixes that are sorted by ship and time."""
    track, heading, moving = _track_deg(fixes), fixes["heading"], fixes["under_way"]
    heading_off, course_off = (_turn(fixes[name] - track).abs() for name in ("heading", "course"))
    as_radians = (heading <= 2 * np.pi) & (heading % 1 != 0) & (heading_off > _STUCK_TURN_DEG)
    as_radians &= _turn(np.degrees(heading) - track).abs() < heading_off / 2
    has_heading = moving & heading_off.notna()
    return {
        WRONG_COURSE: _mostly(fixes, course_off > _FAR_DEG, moving & course_off.notna()),
        "heading is in radians": _mostly(fixes, as_radians, has_heading),
        "heading is stuck": _stuck(fixes),
        "heading is far from her track": _mostly(fixes, heading_off > _FAR_DEG, has_heading),
        "heading copies the course": _copied(fixes),
    }


def why_no_drift(messages: pd.DataFrame, *, check: bool) -> NDArray[np.object_]:
    """Say why each message has no drift angle, or "" if it has one.

    Faults are sought by transit and by ship, so messages that name neither are taken on trust.
    """
    course, heading = (as_array(name, messages[name]) for name in ("cog_deg", "heading_deg"))
    why = np.full(len(messages), "", dtype=object)
    names = [name for name in ("mmsi", "transit") if name in messages]
    if check and names and len(messages):
        ship = pd.factorize(messages[names[0]])[0]
        speed = as_array("sog_kn", messages["sog_kn"])
        fixes = pd.DataFrame({"ship": ship, "course": course, "heading": heading, "sog_kn": speed})
        fixes["transit"] = messages.groupby(names, dropna=False).ngroup().to_numpy()
        fixes["under_way"] = (speed >= _UNDER_WAY_KN) & (ship >= 0)
        fixes["time"] = seconds(messages["time"]) if "time" in messages else np.nan
        for name in ("lat", "lon"):
            fixes[name] = as_array(name, messages[name]) if name in messages else np.nan
        fixes = fixes.sort_values(["ship", "time"], kind="stable")
        for fault, found in reversed(_faults(fixes).items()):
            why[fixes.index[found]] = fault
    why[np.isnan(heading) & (why != WRONG_COURSE)] = NO_HEADING
    why[np.isnan(course)] = NO_COURSE
    return why
