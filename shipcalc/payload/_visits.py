"""A ship's visits to port, and the draught that she sent on the way in and on the way out.

The fixes given here are sorted by ship and time, and the calls by ship and start.
"""

import numpy as np
import pandas as pd

from shipcalc import ais, geography
from shipcalc._core.accepting import sort_key
from shipcalc._core.checks import numbers
from shipcalc._core.constants import DEEPEST_DRAUGHT_M, STILL_KN
from shipcalc._core.vectors import Floats
from shipcalc.payload._hydrostatics import DEEPEST_OVER_DESIGN

_PORT_NM = 30
_SHORTEST_STAY_H = 6
_LONGEST_UNHEARD_STAY_H = 7 * 24
# A silence can hide a call elsewhere if it leaves a day to spare at an ordinary speed.
_SPARE_H, _SPEED_KN = 24, 12
_CORRECTED_WITHIN_H = 24
_LATE_H = 48
# A ship in ballast still has her propeller in the water.
_SHALLOWEST_OVER_DESIGN = 0.25


def _hours(times: pd.Series) -> Floats:
    return np.asarray((times - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(hours=1), dtype=float)


def _port_nm(lat: Floats, lon: Floats) -> Floats:
    nearest = geography.nearest_port(lat.ravel(), lon.ravel())
    return nearest["port_distance_nm"].to_numpy().reshape(lat.shape)


def find_calls(fixes: pd.DataFrame) -> pd.DataFrame:
    """Find the port calls, even where the berth is not heard.

    A ship that falls silent while coming in or lying still, and is next heard there leaving or
    lying still, is taken to have stayed.
    """
    track = fixes.filter(["mmsi", "time", "lat", "lon", "sog_kn"]).dropna(subset=["lat", "lon"])
    mmsi, hour = track["mmsi"].to_numpy(), _hours(track["time"])
    lat, lon, speed = (numbers(track, name) for name in ["lat", "lon", "sog_kn"])
    gap_h = np.where(mmsi[1:] == mmsi[:-1], np.diff(hour), np.nan)
    last = np.flatnonzero((gap_h > _SHORTEST_STAY_H) & (gap_h <= _LONGEST_UNHEARD_STAY_H))
    ends = np.array([last, last + 1])
    end_nm = _port_nm(lat[ends], lon[ends])
    # Her way is judged by the next fix outwards and by one an hour away, as harbours wind.
    # Complex numbers sort by their real part first: here by ship, then by time.
    key = sort_key(mmsi, hour)
    an_hour = key.searchsorted(key[last] - 1j, "right") - 1, key.searchsorted(key[last + 1] + 1j)
    hers = mmsi.searchsorted(mmsi[last]), mmsi.searchsorted(mmsi[last], "right") - 1
    outer = np.array([(last - 1, last + 2), an_hour]).clip(*hers)
    closed_nm = _port_nm(lat[outer], lon[outer]) - end_nm
    closing = (closed_nm > STILL_KN * np.abs(hour[outer] - hour[ends])).any(axis=0)
    in_port = (end_nm <= _PORT_NM) & (closing | (speed[ends] <= STILL_KN))
    apart_nm = geography.distance_nm(lat[last], lon[last], lat[last + 1], lon[last + 1])
    stayed = in_port.all(axis=0) & (apart_nm <= 2 * _PORT_NM)

    nearer = track.iloc[(last + (end_nm[1] < end_nm[0]))[stayed]]
    began, ended = (pd.DatetimeIndex(track["time"].iloc[at[stayed]]) for at in ends)
    second = pd.Timedelta(seconds=1)
    # Four fixes keep every step under the three days after which a stop would end.
    times = [began + second + (ended - began - 2 * second) * third / 3 for third in range(4)]
    lying_still = [nearer.assign(time=time.floor("s"), sog_kn=0.0) for time in times]
    return ais.port_calls(
        pd.concat([track, *lying_still], ignore_index=True) if stayed.any() else track,
        min_duration_h=_SHORTEST_STAY_H,
        max_port_nm=_PORT_NM,
        merge_nm=_PORT_NM,
    )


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

    sailing_h = geography.distance_nm(lat[:-1], lon[:-1], lat[1:], lon[1:]) / _SPEED_KN
    spare_h = np.diff(hour) - np.nan_to_num(sailing_h, nan=2 * _SPARE_H)
    # The time of a known stay is not spare.
    for step, counts in [(arrived - 1, np.full(len(calls), True)), (sailed - 1, sailed > arrived)]:
        hers = counts & (step >= begins) & (step < ends - 1)
        at = step[hers]
        spare_h[at] -= np.minimum(hour[at + 1], end[hers]) - np.maximum(hour[at], start[hers])
    resumes = np.flatnonzero((spare_h > _SPARE_H) | (np.diff(fixes["listed"]) != 0)) + 1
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


def read_draughts(
    fixes: pd.DataFrame, calls: pd.DataFrame, rows: pd.DataFrame, design_m: Floats, change_m: float
) -> pd.DataFrame:
    """Give each call's `draught_in_m` and `draught_out_m`, and whether she retyped `late`.

    Crews retype late and then correct themselves. So the draught out is the one that stands a
    day after she is first heard under way with a new one. Once she has lain still again, a new
    draught may come from a transfer at sea, and does not count.
    """
    sent, hour = numbers(fixes, "draught_m"), _hours(fixes["time"])
    still = numbers(fixes, "sog_kn") <= STILL_KN
    still_h = np.cumsum(np.diff(hour, prepend=0) * still * np.append(False, still[:-1]))
    limits_m = np.outer(design_m, [_SHALLOWEST_OVER_DESIGN, DEEPEST_OVER_DESIGN])
    limits_m[np.isnan(design_m)] = 0, DEEPEST_DRAUGHT_M
    found = np.full((len(calls), 3), np.nan)
    slices = rows[["first", "arrived", "sailed", "stop"]].to_numpy()
    for call, (first, arrived, sailed, stop) in enumerate(slices):
        least_m, most_m = limits_m[call]
        way_in, way_out = (
            a + np.flatnonzero((sent[a:b] >= least_m) & (sent[a:b] <= most_m))
            for a, b in [(first, arrived), (sailed, stop)]
        )
        way_out = way_out[still_h[way_out] - still_h[way_out[:1]].sum() < _SHORTEST_STAY_H]
        draught_in = _settled(sent[way_in])
        new = way_out[~(np.abs(sent[way_out] - draught_in).round(6) < change_m)]
        retyped_h = np.nan
        if len(new):
            retyped_h = hour[new[0]] if new[0] > way_out[0] else np.nan
            way_out = way_out[hour[way_out] <= hour[new[0]] + _CORRECTED_WITHIN_H]
        found[call] = draught_in, _settled(sent[way_out]), retyped_h
    late = found[:, 2] - _hours(calls["end"]) > _LATE_H
    return pd.DataFrame({"draught_in_m": found[:, 0], "draught_out_m": found[:, 1], "late": late})
