"""A ship's visits to port, and the draught that she sent on the way in and on the way out.

The fixes given here are sorted by ship and time, and the calls by ship and start.
"""

import numpy as np
import pandas as pd

from shipcalc import ais, geography
from shipcalc._core.accepting import sort_key
from shipcalc._core.checks import numbers
from shipcalc._core.constants import DEEPEST_DRAUGHT_M, STILL_KN
from shipcalc._core.left_out import leave_out, left_out, with_left_out
from shipcalc._core.vectors import Floats, Rows
from shipcalc.payload._hydrostatics import DEEPEST_OVER_DESIGN

_PORT_NM = 30
_SHORTEST_STAY_H = 6
_CARGO_CALL_H = 24  # A call that changes her draught takes longer than the shortest call.
_UNPLACED_SAILING_H = 48  # So much of a gap may be sailing, if there are no positions to judge by.
_CORRECTION_M = 1  # A crew that changes her new draught by more has not just corrected it.
_CORRECTED_WITHIN_H = 24
_LATE_H = 48
# A ship in ballast still has her propeller in the water.
_SHALLOWEST_OVER_DESIGN = 0.25


def _hours(times: pd.Series) -> Floats:
    return np.asarray((times - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(hours=1), dtype=float)


def find_calls(fixes: pd.DataFrame) -> pd.DataFrame:
    """Find the port calls, even where the berth is not heard, or is not on the list of ports."""
    calls = ais.port_calls(
        fixes.dropna(subset=["lat", "lon"]),
        min_duration_h=_SHORTEST_STAY_H,
        merge_nm=_PORT_NM,
        unheard=True,
    )
    is_far = calls["port_distance_nm"] > _PORT_NM
    named = calls.assign(port=calls["port"].mask(is_far))
    kept = leave_out(named, {"far from a port": is_far & ~calls["at_berth"]})
    return with_left_out(kept, pd.concat([left_out(calls), left_out(kept)], ignore_index=True))


def _spare_h(fixes: pd.DataFrame) -> Floats:
    """The hours to spare in the gap before each fix, if that may hide a call."""
    spare_h = (np.diff(_hours(fixes["time"]), prepend=0) - _UNPLACED_SAILING_H).clip(0)
    placed = ~np.isnan(numbers(fixes, "lat") + numbers(fixes, "lon"))
    if placed.any():
        spare_h[placed] = ais.spare_before_h(fixes if placed.all() else fixes[placed])
    return spare_h


def locate_calls(fixes: pd.DataFrame, calls: pd.DataFrame) -> pd.DataFrame:
    """Give the rows of `fixes` around each call, as the ends of slices.

    The way in runs from `first` to `arrived`, and the way out from `sailed` to `stop`. Each ends
    at another call, or at a silence in which she could have made one. `own` is one of her fixes
    at the call, or -1 if she has none at all.
    """
    mmsi, hour = fixes["mmsi"].to_numpy(), _hours(fixes["time"])
    lat, lon, speed = (numbers(fixes, name) for name in ["lat", "lon", "sog_kn"])
    ship, start, end = calls["mmsi"].to_numpy(), _hours(calls["start"]), _hours(calls["end"])
    key = sort_key(mmsi, hour)
    arrived = key.searchsorted(sort_key(ship, start))
    sailed = key.searchsorted(sort_key(ship, end), "right")
    begins, ends = mmsi.searchsorted(ship), mmsi.searchsorted(ship, "right")

    spare_h = _spare_h(fixes)[1:]
    # The time of a known stay is not spare.
    for step, counts in [(arrived - 1, np.full(len(calls), True)), (sailed - 1, sailed > arrived)]:
        hers = counts & (step >= begins) & (step < ends - 1)
        at = step[hers]
        spare_h[at] -= np.minimum(hour[at + 1], end[hers]) - np.maximum(hour[at], start[hers])
    resumes = np.flatnonzero((spare_h > _CARGO_CALL_H) | (np.diff(fixes["listed"]) != 0)) + 1
    edges = np.sort(np.concatenate([[0, len(fixes)], resumes]))
    first = np.max([edges[edges.searchsorted(arrived, "right") - 1], begins], axis=0)
    stop = np.min([edges[edges.searchsorted(sailed)], ends], axis=0)
    first[1:], stop[:-1] = np.maximum(first[1:], sailed[:-1]), np.minimum(stop[:-1], arrived[1:])

    # If her track begins or ends lying still in the port, the stay may go on beyond it.
    cut_short = np.zeros(len(calls), bool)
    place = numbers(calls, "lat"), numbers(calls, "lon")
    for edge, neighbour in [(begins, 1), (ends - 1, -1)] if len(fixes) else []:
        fix = edge.clip(0, len(fixes) - 1)
        near = geography.distance_nm(lat[fix], lon[fix], *place) <= _PORT_NM
        outermost = calls["mmsi"] != calls["mmsi"].shift(neighbour)
        cut_short |= outermost.to_numpy() & near & (speed[fix] <= STILL_KN)
    own = np.where(ends > begins, np.maximum(sailed - 1, begins), -1)
    slices = {"first": first, "arrived": arrived, "sailed": sailed, "stop": stop}
    return pd.DataFrame(slices | {"own": own, "cut_short": cut_short})


def _settled(draughts: Floats) -> float:
    """Give the last draught that was sent twice running, or else the last."""
    repeated = draughts[1:][np.diff(draughts) == 0]
    return float(np.concatenate([[np.nan], draughts, repeated])[-1])


def _draught_out(sent: Floats, hour: Floats, way_in: Floats, change_m: float) -> tuple[float, ...]:
    """Give the draught out, the hour at which it was typed if she was heard to, and any doubt.

    Crews retype late and then correct themselves. So the draught out is the one that stands a
    day after she is first heard under way with a new one.
    """
    new = np.flatnonzero(~(np.abs(sent - _settled(way_in)).round(6) < change_m))
    if not len(new):
        return _settled(sent), np.nan, False
    first_day = sent[new[0] :][hour[new[0] :] <= hour[new[0]] + _CORRECTED_WITHIN_H]
    corrected = _settled(sent[: new[0] + len(first_day)])
    typed_first = _settled(first_day[::-1])
    was_repeated = (np.diff(first_day) == 0).any()
    is_disputed = was_repeated and abs(corrected - typed_first) >= _CORRECTION_M
    # Some crews type the truth for the pilot, and then go back to a standing figure.
    went_back = is_disputed and corrected in way_in and typed_first not in way_in
    typed_h = hour[new[0]] if new[0] > 0 else np.nan
    return typed_first if went_back else corrected, typed_h, is_disputed


def read_draughts(
    fixes: pd.DataFrame, calls: pd.DataFrame, rows: pd.DataFrame, design_m: Floats, change_m: float
) -> pd.DataFrame:
    """Give each call's draughts `in` and `out`, and whether the second is `late` or `disputed`.

    A new draught after she has lain still again may come from a transfer at sea, and is ignored.
    """
    sent, hour = numbers(fixes, "draught_m"), _hours(fixes["time"])
    still = numbers(fixes, "sog_kn") <= STILL_KN
    still_h = np.cumsum(np.diff(hour, prepend=0) * still * np.append(False, still[:-1]))
    limits_m = np.outer(design_m, [_SHALLOWEST_OVER_DESIGN, DEEPEST_OVER_DESIGN])
    limits_m[np.isnan(design_m)] = 0, DEEPEST_DRAUGHT_M

    def possible(start: int, stop: int, least_m: float, most_m: float) -> Rows:
        return start + np.flatnonzero((sent[start:stop] >= least_m) & (sent[start:stop] <= most_m))

    found = np.full((len(calls), 4), np.nan)
    slices = rows[["first", "arrived", "sailed", "stop"]].to_numpy()
    for call, (first, arrived, sailed, stop) in enumerate(slices):
        way_in = sent[possible(first, arrived, *limits_m[call])]
        out = possible(sailed, stop, *limits_m[call])
        out = out[still_h[out] - still_h[out[:1]].sum() < _SHORTEST_STAY_H]
        found[call] = _settled(way_in), *_draught_out(sent[out], hour[out], way_in, change_m)
    draught_in, draught_out, typed_h, is_disputed = found.T
    late = typed_h - _hours(calls["end"]) > _LATE_H
    return pd.DataFrame(
        {"in": draught_in, "out": draught_out, "late": late, "disputed": is_disputed > 0}
    )
