"""Every compiled loop of the package: the steps that cannot be written with whole arrays.

Import this module inside the function that needs it, as Numba is slow to load. Numba's cache
watches this file only and would keep the old value of an imported constant, so a loop takes
those as its argument `world`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numba import njit

from shipcalc._core import constants
from shipcalc._core.vectors import Flags, Floats, Rows

_Loop = TypeVar("_Loop", bound=Callable[..., object])


class World(NamedTuple):
    """The package's constants that the loops use."""

    earth_radius_nm: float
    hour_us: int
    fastest_ship_kn: float
    still_kn: float


def world_now() -> World:
    """Return the constants as they stand at this call."""
    return World(
        earth_radius_nm=float(constants.EARTH_RADIUS_NM),
        hour_us=constants.HOUR_US,
        fastest_ship_kn=float(constants.FASTEST_SHIP_KN),
        still_kn=float(constants.STILL_KN),
    )


def _compiled(loop: _Loop, **options: Any) -> _Loop:
    """Compile a loop at its first call, and keep the code on disk if there is a place for it."""
    options["error_model"] = "numpy"
    try:
        return cast(_Loop, njit(loop, cache=True, **options))
    except RuntimeError:  # Neither the package's folder nor the user's home can be written.
        return cast(_Loop, njit(loop, **options))


def _inlined(loop: _Loop) -> _Loop:
    """Compile a step of a loop. It may read and write arrays, but not make or return any.

    Without `_nrt=False`, counting the references to its arrays takes most of a loop's time.
    """
    return _compiled(loop, forceinline=True, _nrt=False)


# How fast a ship can be, and when she was too fast or stood still.

# Every step is allowed this error of position and of time, so that dense fixes survive.
POSITION_SLACK_NM, CLOCK_SLACK_H = 0.25, 1 / 60
SPEED_MARGIN = 1.25  # How much faster than the top speed she has shown a ship may be.
SPEED_STEP_H = 1 / 20  # Over less than three minutes, jitter would pass for speed.
# A sharp turn is suspect at this many times a ship's own speed, but not below this speed.
SPIKE_FACTOR, SLOWEST_SPIKE_KN = 1.5, 15.0
SPIKE_PASSES = 3


@_inlined
def _apart_nm(world: World, xyz: Floats, i: int, j: int) -> float:
    x, y, z = xyz[0, i] - xyz[0, j], xyz[1, i] - xyz[1, j], xyz[2, i] - xyz[2, j]
    chord = np.sqrt(x * x + y * y + z * z)
    if chord < 0.03:  # Up to 100 nm, this quicker series is within a millimetre of the arc.
        return world.earth_radius_nm * chord * (1 + chord * chord / 24)
    return world.earth_radius_nm * 2 * np.arcsin(min(chord / 2, 1.0))


@_inlined
def _too_fast(miles: float, hours: float, speed_kn: float) -> bool:
    return miles > POSITION_SLACK_NM + speed_kn * (hours + CLOCK_SLACK_H)


@_inlined
def _reported_kn(world: World, one_kn: float, other_kn: float) -> float:
    """Return the higher credible one of two reported speeds, or 0."""
    first = one_kn if one_kn <= world.fastest_ship_kn else 0.0
    return other_kn if first < other_kn <= world.fastest_ship_kn else first


@_compiled
def top_speeds(world: World, xyz: Floats, time_us: Rows, ship: Rows, sog_kn: Floats) -> Floats:
    """Return, for every fix, the highest speed that its ship has shown; 0 if it has shown none."""
    top_kn = np.zeros(len(ship))
    start = 0
    while start < len(ship):
        top = last_nm = last_kn = 0.0
        before = last = start
        fix = start + 1
        while fix < len(ship) and ship[fix] == ship[start]:
            if time_us[fix] - time_us[last] >= SPEED_STEP_H * world.hour_us:
                miles = _apart_nm(world, xyz, last, fix)
                speed = miles * world.hour_us / (time_us[fix] - time_us[last])
                # One proof is a reported speed that the positions bear out.
                reported = _reported_kn(world, sog_kn[last], sog_kn[fix])
                if reported > top and reported / 2 < speed < reported * SPEED_MARGIN:
                    top = reported
                # The other is two steps in a straight line at a steady speed.
                slower, faster = min(speed, last_kn), max(speed, last_kn)
                steady = top < slower <= world.fastest_ship_kn and faster < slower * SPEED_MARGIN
                if steady and _apart_nm(world, xyz, before, fix) > 0.95 * (last_nm + miles):
                    top = slower
                before, last, last_nm, last_kn = last, fix, miles, speed
            fix += 1
        for each in range(start, fix):
            top_kn[each] = top
        start = fix
    return top_kn


@_compiled
def spikes(
    world: World,
    xyz: Floats,
    time_us: Rows,
    ship: Rows,
    left: Rows,
    sog_kn: Floats,
    top_kn: Floats,
    limit_kn: Floats,
) -> Flags:
    """Flag those of the fixes `left` that need a turn of over 90 degrees at too high a speed."""
    is_spike = np.full(len(ship), False)
    left, count = left.copy(), len(left)
    for _ in range(SPIKE_PASSES):
        if count < 3:
            break
        error_nm = np.zeros(count + 1)
        out_nm = _apart_nm(world, xyz, left[0], left[1])
        for n in range(1, count - 1):
            before, fix, after = left[n - 1], left[n], left[n + 1]
            in_nm, out_nm = out_nm, _apart_nm(world, xyz, fix, after)
            in_h = (time_us[fix] - time_us[before]) / world.hour_us
            out_h = (time_us[after] - time_us[fix]) / world.hour_us
            own_kn = highest_kn = limit_kn[fix]
            lowest_kn = min(highest_kn, SLOWEST_SPIKE_KN)
            suspect = _too_fast(in_nm, in_h, lowest_kn) or _too_fast(out_nm, out_h, lowest_kn)
            if not suspect or ship[before] != ship[after]:
                continue
            if top_kn[fix] > 0:
                shown_kn = max(top_kn[fix], _reported_kn(world, sog_kn[before], sog_kn[after]))
                own_kn = min(max(SPIKE_FACTOR * shown_kn, lowest_kn), highest_kn)
            both = _too_fast(in_nm, in_h, own_kn) and _too_fast(out_nm, out_h, own_kn)
            either = _too_fast(in_nm, in_h, highest_kn) or _too_fast(out_nm, out_h, highest_kn)
            past_nm = _apart_nm(world, xyz, before, after)
            sharp = past_nm * past_nm < in_nm * in_nm + out_nm * out_nm
            if (both or either) and sharp and not _too_fast(past_nm, in_h + out_h, highest_kn):
                excess_nm = max(in_nm - own_kn * in_h, 0.0) + max(out_nm - own_kn * out_h, 0.0)
                error_nm[n] = in_nm + out_nm - past_nm + excess_nm

        # A good fix beside a spike can look like one too. The spike is the further out of line.
        kept = 0
        for n in range(count):
            if error_nm[n - 1] < error_nm[n] >= error_nm[n + 1]:
                is_spike[left[n]] = True
            else:
                left[kept] = left[n]
                kept += 1
        count = kept if kept < count else 0
    return is_spike


@_compiled
def stays_within(
    world: World,
    xyz: Floats,
    time_us: Rows,
    is_break: Flags,
    radius_nm: float,
    min_duration_h: float,
) -> Flags:
    """Flag the fixes that continue a stay: each within a radius of the mean of those before."""
    count = len(time_us)
    continues = np.full(count, False)
    chord = 2 * np.sin(min(radius_nm / world.earth_radius_nm, np.pi) / 2)
    start = probe = 0
    while start < count:
        # Looking ahead by the shortest stay rules out a ship under way in constant time.
        probe = max(probe, start)
        while (time_us[probe] - time_us[start]) / world.hour_us < min_duration_h:
            if probe + 1 == count or is_break[probe + 1]:
                break
            probe += 1
        hours = (time_us[probe] - time_us[start]) / world.hour_us
        end = start + 1
        if hours >= min_duration_h and _apart_nm(world, xyz, start, probe) <= 2 * radius_nm:
            x, y, z = xyz[0, start], xyz[1, start], xyz[2, start]
            while end < count and not is_break[end]:
                norm = np.sqrt(x * x + y * y + z * z)
                dx, dy, dz = xyz[0, end] - x / norm, xyz[1, end] - y / norm, xyz[2, end] - z / norm
                if dx * dx + dy * dy + dz * dz > chord * chord + 1e-24:
                    break
                x, y, z = x + xyz[0, end], y + xyz[1, end], z + xyz[2, end]
                end += 1
        if end > probe and hours >= min_duration_h:
            for fix in range(start + 1, end):
                continues[fix] = True
            start = end
        else:
            start += 1
    return continues


@_compiled
def going_nowhere(
    world: World,
    xyz: Floats,
    time_us: Rows,
    is_first: Flags,
    sog_kn: Floats,
    least_kn: float,
    within_nm: float,
    least_h: float,
) -> list[tuple[int, int]]:
    """Return the first and last fix of each spell in which a ship keeps up speed in one place."""
    spells, start, count = [], 0, len(time_us)
    for fix in range(1, count + 1):
        goes_on = fix < count and not is_first[fix] and not sog_kn[fix] <= least_kn
        if goes_on and np.isnan(sog_kn[fix]):
            hours = (time_us[fix] - time_us[fix - 1]) / world.hour_us
            goes_on = _apart_nm(world, xyz, fix - 1, fix) >= least_kn * hours
        if not (goes_on and _apart_nm(world, xyz, start, fix) <= within_nm):
            if time_us[fix - 1] - time_us[start] >= least_h * world.hour_us:
                spells.append((start, fix - 1))
            start = fix
    return spells


LATE_FIXES = 16  # How many in a row may come from the receiver whose clock is behind.
JITTER_NM = 0.02
DENSE_US = 10_000_000  # Fixes closer in time than this are often out of order by chance.


@_inlined
def _turns_back(xyz: Floats, before: int, here: int, after: int) -> bool:
    along = 0.0
    for axis in range(3):
        along += (xyz[axis, here] - xyz[axis, before]) * (xyz[axis, after] - xyz[axis, here])
    return along < 0


@_inlined
def _kept_her_pace(
    world: World, sog_kn: Floats, fixes: tuple[int, int, int], made_kn: float
) -> bool:
    """Say whether three fixes report one speed under way, and she made that speed good."""
    speeds = sog_kn[fixes[0]], sog_kn[fixes[1]], sog_kn[fixes[2]]
    is_steady = 3 * world.still_kn < min(speeds) > max(speeds) / SPEED_MARGIN
    return is_steady and 0.85 < 2 * made_kn / (speeds[0] + speeds[2]) < 1.15


@_compiled
def late_fixes(
    world: World, xyz: Floats, time_us: Rows, ship: Rows, left: Rows, sog_kn: Floats
) -> Flags:
    """Flag those of the fixes `left` that lie astern of the one before, as a late clock puts them.

    A ship that really turns back loses time. This one is soon where her speed would have taken
    her had she sailed straight on. Once that is shown, it need not be shown again as she slows.
    """
    is_late = np.full(len(ship), False)
    before = here = left[0] if len(left) else 0
    last_late = -1
    for n in range(1, len(left)):
        fix = left[n]
        if ship[before] == ship[fix] and _turns_back(xyz, before, here, fix):
            back_nm = _apart_nm(world, xyz, here, fix)
            chance_nm = (POSITION_SLACK_NM + sog_kn[here] * CLOCK_SLACK_H) / 2
            is_clear = back_nm > (
                chance_nm if time_us[fix] - time_us[here] < DENSE_US else JITTER_NM
            )
            for onward in left[n + 1 : n + 1 + LATE_FIXES]:
                hours = (time_us[onward] - time_us[here]) / world.hour_us
                if not is_clear or ship[onward] != ship[fix] or hours > 1:
                    break
                made_nm = _apart_nm(world, xyz, here, onward)
                was_shown = last_late >= 0 and ship[last_late] == ship[fix]
                was_shown = was_shown and time_us[onward] - time_us[last_late] < world.hour_us / 3
                is_shown = _kept_her_pace(world, sog_kn, (here, fix, onward), made_nm / hours)
                is_astern = _apart_nm(world, xyz, fix, onward) > made_nm + 0.7 * back_nm
                if is_astern and (is_shown or (was_shown and sog_kn[fix] > 3 * world.still_kn)):
                    is_late[fix], last_late = True, fix
                    break
        if not is_late[fix]:
            before, here = here, fix
    return is_late


# Telling apart the ships that share an MMSI.

OPEN_ENDS = 16  # How many tracks of one MMSI are followed at a time.
# A longer step may have crossed to another ship, so its start stays open.
SURE_STEP_NM, SURE_STEP_H = 30, 3
STALENESS_KN = 5  # An end that is an hour older counts as this many miles further away.
DOUBT_NM = 5000  # An end with only n fixes behind it counts as this / n**2 further away.
STEPS_BACK = 2
DEAD_RECKONING_H = 24


@_inlined
def _off_course_nm(
    world: World, xyz: Floats, time_us: Rows, before: int, end: int, fix: int
) -> float:
    """Return how far a fix is from where a track was heading. It tells passing ships apart."""
    onward, squared = 0.0, 0.0
    behind_us, ahead_us = time_us[end] - time_us[before], time_us[fix] - time_us[end]
    if before >= 0 and behind_us > 0:
        onward = min(ahead_us, DEAD_RECKONING_H * world.hour_us) / max(behind_us, world.hour_us / 6)
    for axis in range(3):
        expected = xyz[axis, end] + onward * (xyz[axis, end] - xyz[axis, before])
        squared += (xyz[axis, fix] - expected) ** 2
    return world.earth_radius_nm * np.sqrt(squared)


@_inlined
def _within_reach(
    world: World,
    xyz: Floats,
    time_us: Rows,
    parent: Rows,
    end: int,
    fix: int,
    limit_kn: float,
    slack_nm: float,
) -> tuple[int, float]:
    """Return the fix at a track's end from which the ship could reach `fix`, or -1, and how far.

    An end that is just out of reach may be a small spike, so the few before it are tried too.
    """
    reached, miles = -1, 0.0
    for _ in range(STEPS_BACK + 1):
        miles = _apart_nm(world, xyz, fix, end)
        if miles <= slack_nm + limit_kn * (time_us[fix] - time_us[end]) / world.hour_us:
            reached = end
        end = parent[end]
        if reached >= 0 or end < 0 or miles > 3 * SURE_STEP_NM:
            break
    return reached, miles


@_inlined
def _remove(ends: Rows, slot: int, count: int) -> int:
    """Take one out of a list of `count` open ends, and return the new count."""
    for later in range(slot + 1, count):
        ends[later - 1] = ends[later]
    return count - 1


@_compiled
def _parents(
    world: World, xyz: Floats, time_us: Rows, is_first: Flags, limit_kn: Floats, slack_nm: Floats
) -> tuple[Rows, Floats]:
    """Give each fix the earlier one that it most likely follows, or -1, and the step from it.

    The tracks followed so far have open ends. A fix joins the one that costs least: the cost is
    how many miles it lies off that track's course, with more for an old end or a doubtful step.
    """
    count = len(time_us)
    parent, step_nm = np.full(count, -1), np.zeros(count)
    sure_fixes = np.full(count, 1)  # how many lead up to each by sure steps
    ends, open_ends = np.full(OPEN_ENDS, -1), 0  # oldest first
    for fix in range(count):
        if is_first[fix]:
            open_ends = 0
        least_cost, continued = np.inf, -1
        for slot in range(open_ends - 1, -1, -1):
            if STALENESS_KN * (time_us[fix] - time_us[ends[slot]]) >= least_cost * world.hour_us:
                break  # The older ends can only cost more.
            end, miles = _within_reach(
                world, xyz, time_us, parent, ends[slot], fix, limit_kn[fix], slack_nm[fix]
            )
            if end < 0:
                continue
            hours = (time_us[fix] - time_us[end]) / world.hour_us
            is_sure = miles <= SURE_STEP_NM and hours <= SURE_STEP_H
            cost = _off_course_nm(world, xyz, time_us, parent[end], end, fix) + STALENESS_KN * hours
            if not is_sure:
                cost += DOUBT_NM / sure_fixes[end] ** 2
            if cost < least_cost:
                least_cost, parent[fix], step_nm[fix] = cost, end, miles
                continued = slot if is_sure and end == ends[slot] else -1

        # The fix is a new open end. It replaces the end that it surely continues, or the oldest.
        if continued >= 0:
            sure_fixes[fix] += sure_fixes[parent[fix]]
            open_ends = _remove(ends, continued, open_ends)
        elif open_ends == OPEN_ENDS:
            open_ends = _remove(ends, 0, open_ends)
        ends[open_ends] = fix
        open_ends += 1
    return parent, step_nm


@_compiled
def _heirs(parent: Rows, step_nm: Floats) -> Rows:
    """Where several fixes follow one, choose the one whose branch is long and starts near."""
    count = len(parent)
    length, heir, best_claim = np.full(count, 1), np.full(count, -1), np.zeros(count)
    for fix in range(count - 1, -1, -1):
        fork = parent[fix]
        if fork >= 0:
            claim = length[fix] / (SURE_STEP_NM + step_nm[fix])
            if claim >= best_claim[fork]:
                length[fork], heir[fork], best_claim[fork] = length[fix] + 1, fix, claim
    return heir


@_compiled
def link_tracks(
    world: World, xyz: Floats, time_us: Rows, is_first: Flags, limit_kn: Floats, slack_nm: Floats
) -> Rows:
    """Sort fixes into tracks that one ship could have sailed; return each track's first fix.

    Each fix chooses a parent, and each parent one heir. Any other fix begins a new track.
    """
    parent, step_nm = _parents(world, xyz, time_us, is_first, limit_kn, slack_nm)
    heir = _heirs(parent, step_nm)
    track = np.full(len(parent), -1)
    for fix in range(len(parent)):
        is_heir = parent[fix] >= 0 and heir[parent[fix]] == fix
        track[fix] = track[parent[fix]] if is_heir else fix
    return track


@_compiled
def _mark(tree: Rows, place: int) -> None:
    """Add a place to a Fenwick tree, in which `_marked_before` takes logarithmic time."""
    node = place + 1
    while node < len(tree):
        tree[node] = max(tree[node], place)
        node += node & -node


@_compiled
def _marked_before(tree: Rows, place: int) -> int:
    latest = -1
    while place > 0:
        latest = max(latest, tree[place])
        place -= place & -place
    return latest


@_compiled
def accept_pieces(
    world: World,
    xyz: Floats,
    time_us: Rows,
    ship: Rows,
    limit_kn: Floats,
    slack_nm: Floats,
    jump_nm: float,
    sog_kn: Floats,
    first: Rows,
    last: Rows,
    ranked: Rows,
    track_edges: Rows,
) -> Flags:
    """Say which pieces of track fit in with the longer tracks of their MMSI.

    A piece is an unbroken run of one track's fixes, from `first` to `last`. `ranked` lists the
    pieces track by track, longest track first, and `track_edges` says where each track starts.
    """
    count = len(first)
    accepted = np.full(count, False)
    forwards, backwards = np.full(count + 1, -1), np.full(count + 1, -1)
    for track in range(len(track_edges) - 1):
        pieces = ranked[track_edges[track] : track_edges[track + 1]]
        size = fitting = 0
        for piece in pieces:
            size += last[piece] - first[piece] + 1
        for piece in pieces:
            before = _marked_before(forwards, piece)
            after = count - 1 - _marked_before(backwards, count - 1 - piece)
            too_fast, jumps = 0, False
            for earlier, later in ((before, piece), (piece, after)):
                if earlier < 0 or later == count or ship[first[earlier]] != ship[first[later]]:
                    continue
                i, j = last[earlier], first[later]
                miles, hours = (
                    _apart_nm(world, xyz, i, j),
                    (time_us[j] - time_us[i]) / world.hour_us,
                )
                if miles > slack_nm[i] + limit_kn[i] * hours:
                    too_fast += 1
                    # No error of the clock moves a ship that lies still at both ends.
                    moored = sog_kn[i] <= world.still_kn and sog_kn[j] <= world.still_kn
                    jumps = jumps or miles > jump_nm or (moored and miles > SURE_STEP_NM)
            # One short, fast step is no proof against a real track: a clock may have been reset.
            if not jumps and too_fast < (2 if size > 2 else 1):
                accepted[piece] = True
                fitting += last[piece] - first[piece] + 1
        for piece in pieces:
            # A track that mostly clashes is another ship, even where it happens to fit.
            if 2 * fitting < size:
                accepted[piece] = False
            elif accepted[piece]:
                _mark(forwards, piece)
                _mark(backwards, count - 1 - piece)
    return accepted


# The nearest line in a `geography` tree of boxes.

LINES_PER_LEAF = 8
CELL_DEG = 0.5
# No point of a grid cell is further than this from its centre, on the unit sphere.
CELL_RADIUS = np.radians(CELL_DEG) * 0.71


@_inlined
def _unit_vector(lat: float, lon: float) -> tuple[float, float, float]:
    phi, lam = np.radians(lat), np.radians(lon)
    return np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)


@_inlined
def _to_box(boxes: Floats, node: int, point: tuple[float, float, float]) -> float:
    """Return the squared distance to a box, a shade short so that rounding hides no tie."""
    x = max(boxes[node, 0] - point[0], point[0] - boxes[node, 3], 0.0)
    y = max(boxes[node, 1] - point[1], point[1] - boxes[node, 4], 0.0)
    z = max(boxes[node, 2] - point[2], point[2] - boxes[node, 5], 0.0)
    return (x * x + y * y + z * z) * (1 - 1e-6)


@_inlined
def _to_line(lines: Floats, slot: int, point: tuple[float, float, float]) -> float:
    """Return the squared distance to a line."""
    x0, y0, z0 = lines[slot, 0], lines[slot, 1], lines[slot, 2]
    x, y, z = point[0] - x0, point[1] - y0, point[2] - z0
    dx, dy, dz = lines[slot, 3] - x0, lines[slot, 4] - y0, lines[slot, 5] - z0
    along = x * dx + y * dy + z * dz
    if along > 0:
        share = min(along / (dx * dx + dy * dy + dz * dz), 1.0)
        x, y, z = x - share * dx, y - share * dy, z - share * dz
    return x * x + y * y + z * z


@_inlined
def _search_tree(
    point: tuple[float, float, float],
    reach: float,
    guess: int,
    boxes: Floats,
    lines: Floats,
    line: Rows,
    stack: Rows,
) -> tuple[int, float]:
    """Return the slot of the nearest line within `reach`, or -1, and the chord to it."""
    leaves = len(boxes) // 2
    found, best = -1, reach * reach
    # Search the guess's leaf first, then the other half of each box that encloses it.
    node = leaves + guess // LINES_PER_LEAF
    stack[0], height = node, 1
    while height or node > 1:
        if height:
            height -= 1
            box = stack[height]
        else:
            box, node = node ^ 1, node // 2
        if _to_box(boxes, box, point) > best:
            continue
        if box < leaves:
            left_first = _to_box(boxes, 2 * box, point) < _to_box(boxes, 2 * box + 1, point)
            stack[height], stack[height + 1] = 2 * box + left_first, 2 * box + 1 - left_first
            height += 2
            continue
        for slot in range((box - leaves) * LINES_PER_LEAF, (box - leaves + 1) * LINES_PER_LEAF):
            squared = _to_line(lines, slot, point)
            if squared < best or (squared == best and (found < 0 or line[slot] < line[found])):
                found, best = slot, squared
    return found, np.sqrt(best)


@_compiled
def nearest_lines(
    world: World,
    lat: Floats,
    lon: Floats,
    reach: float,
    boxes: Floats,
    lines: Floats,
    line: Rows,
    grid: Floats,
) -> tuple[Rows, Floats]:
    """Return each position's nearest line within the chord `reach`, and the distance to it."""
    nearest, distance_nm = np.full(len(lat), -1), np.full(len(lat), np.inf)
    stack = np.empty(64, np.int64)
    guess = 0
    for i in range(len(lat)):
        if np.isnan(lat[i]) or np.isnan(lon[i]):
            distance_nm[i] = np.nan
            continue
        if i and lat[i] == lat[i - 1] and lon[i] == lon[i - 1]:
            nearest[i], distance_nm[i] = nearest[i - 1], distance_nm[i - 1]
            continue
        if reach < 2:
            east = lon[i] + 180 if -180 <= lon[i] <= 180 else (lon[i] + 180) % 360
            row, column = int((lat[i] + 90) / CELL_DEG), int(east / CELL_DEG)
            if np.isnan(grid[row, column]):
                centre = _unit_vector((row + 0.5) * CELL_DEG - 90, (column + 0.5) * CELL_DEG - 180)
                guess, grid[row, column] = _search_tree(
                    centre, 3.0, guess, boxes, lines, line, stack
                )
            if grid[row, column] - CELL_RADIUS > reach:
                continue
        point = _unit_vector(lat[i], lon[i])
        slot, chord = _search_tree(point, reach, guess, boxes, lines, line, stack)
        if slot >= 0:
            guess, nearest[i] = slot, line[slot]
            distance_nm[i] = 2 * world.earth_radius_nm * np.arcsin(min(chord / 2, 1.0))
    return nearest, distance_nm
