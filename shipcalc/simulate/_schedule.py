"""Where each simulated ship really is: an itinerary of legs, then a timed run of points."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc import geography
from shipcalc._core.checks import numbers
from shipcalc.simulate._fleet import DRAUGHT_EXPONENT, typical_lightship_t
from shipcalc.simulate._routes import ANCHOR, BERTH, network

# Ships set out at different times before the period, so that they are not in step at its start.
_RUN_UP_H = 30 * 24
_WEATHER_LIMITS = (0.8, 1.12)


@dataclass(frozen=True)
class Trade:
    """How the ships trade: the weight of each port, and the time spent there."""

    load_weights: NDArray[np.float64]
    discharge_weights: NDArray[np.float64]
    anchor_share: float
    anchor_h: float
    berth_h: float


def itinerary(
    ships: pd.DataFrame, hours: float, trade: Trade, rng: np.random.Generator
) -> pd.DataFrame:
    """Draw legs until every ship is busy past `hours`. A leg begins with its stay at berth."""
    n, distance_nm = len(ships), network().distance_nm
    dwt = ships.dwt_t.to_numpy(float)
    habit_kn = ships.design_speed_kn.to_numpy(float) * rng.normal(0.8, 0.04, n)
    range_nm = 15 * np.sqrt(dwt)  # larger ships sail further
    set_out_h = -rng.uniform(0, _RUN_UP_H, n)
    earliest_h, laden = set_out_h.copy(), rng.random(n) < 0.5
    port = _draw(np.where(laden[:, None], trade.load_weights, trade.discharge_weights), rng)

    def duration(mean_h: float, sd: float) -> NDArray[np.float64]:
        return mean_h * rng.lognormal(-(sd**2) / 2, sd, n)

    rounds = []
    while earliest_h.min() <= hours:
        weights = np.where(laden[:, None], trade.discharge_weights, trade.load_weights)
        appeal = weights / (1 + distance_nm[port] / range_nm[:, None])
        appeal[np.arange(n), port] = 0
        destination = _draw(appeal, rng)
        leg = {
            "ship": np.arange(n),
            "origin": port,
            "destination": destination,
            "berth_h": duration(trade.berth_h, 0.45),
            "anchor_h": duration(trade.anchor_h, 0.9) * (rng.random(n) < trade.anchor_share),
            "cruise_kn": habit_kn * rng.lognormal(np.where(laden, -0.02, 0.02), 0.05),
            "cargo_t": (laden * 0.96 * dwt * rng.beta(14, 1.2, n)).round(),
            "ballast_t": ~laden * dwt * rng.uniform(0.3, 0.45, n),
            "stores_t": dwt * rng.uniform(0.015, 0.04, n),
            "set_out_h": set_out_h,
            "needed": earliest_h <= hours,
        }
        rounds.append(leg)
        sailing_h = distance_nm[port, destination] / (leg["cruise_kn"] * _WEATHER_LIMITS[1])
        earliest_h = earliest_h + leg["berth_h"] + leg["anchor_h"] + 0.9 * sailing_h
        port, laden = destination, ~laden
    legs = pd.DataFrame({key: np.stack([r[key] for r in rounds], 1).ravel() for key in rounds[0]})
    aboard = legs.cargo_t + legs.ballast_t + legs.stores_t
    legs["draught_m"] = _draught_m(ships, legs.ship.to_numpy(), aboard.to_numpy())
    # A ship's first leg has none before it: it arrives as it will on the leg after.
    for column, arriving in [("draught_m", "draught_in_m"), ("cargo_t", "cargo_in_t")]:
        by_ship = legs.groupby("ship")[column]
        legs[arriving] = by_ship.shift().fillna(by_ship.shift(-1)).fillna(legs[column])
    return legs[legs.pop("needed")].reset_index(drop=True)


def _draw(weights: NDArray, rng: np.random.Generator) -> NDArray[np.intp]:
    """One column for each row, with chances in proportion to the weights."""
    running = weights.cumsum(axis=1)
    return (running > rng.random((len(weights), 1)) * running[:, -1:]).argmax(axis=1)


def _draught_m(ships: pd.DataFrame, ship: NDArray, aboard_t: NDArray) -> NDArray[np.float64]:
    dwt = ships.dwt_t.to_numpy(float)
    known = numbers(ships, "lightship_t")
    lightship = np.where(known > 0, known, typical_lightship_t(dwt))[ship]
    immersed = (lightship + aboard_t) / (lightship + dwt[ship])
    return ships.design_draught_m.to_numpy(float)[ship] * immersed**DRAUGHT_EXPONENT


def timetable(legs: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Expand legs into pieces, each a stop or a short run at constant speed."""
    routes = network()
    count = routes.count[legs.origin, legs.destination]
    leg = np.repeat(np.arange(len(legs)), count)
    along = np.arange(len(leg)) - (np.cumsum(count) - count)[leg]
    point = routes.first[legs.origin, legs.destination][leg] + along
    lat, lon, phase = routes.lat[point], routes.lon[point], routes.phase[point]

    # Each call has a spot of its own, which the ship reaches, lies at and leaves from.
    for stop, radius_nm in [(BERTH, 0.05), (ANCHOR, 0.9)]:
        rows = np.flatnonzero(phase == stop)
        reach, angle = radius_nm / 60 * np.sqrt(rng.random(len(rows))), rng.random(len(rows))
        lon[rows] += reach * np.sin(2 * np.pi * angle) / np.cos(np.radians(lat[rows]))
        lat[rows] += reach * np.cos(2 * np.pi * angle)
        lat[rows + 1], lon[rows + 1] = lat[rows], lon[rows]

    ship = legs.ship.to_numpy()[leg]
    last = np.flatnonzero(np.diff(ship, append=-1))
    next_lat, next_lon = np.roll(lat, -1), np.roll(lon, -1)
    final_berth = routes.first[legs.destination.to_numpy()[leg[last]], 0]
    next_lat[last], next_lon[last] = routes.lat[final_berth], routes.lon[final_berth]
    length_nm = np.asarray(geography.distance_nm(lat, lon, next_lat, next_lon))

    # Weather comes and goes over a few days.
    swell = np.sin(along * rng.uniform(0.1, 0.3, len(legs))[leg] + 7 * rng.random(len(legs))[leg])
    weather = np.clip(1 + 0.06 * swell + rng.normal(0, 0.02, len(leg)), *_WEATHER_LIMITS)
    speed_kn = np.minimum(legs.cruise_kn.to_numpy()[leg] * weather, routes.limit_kn[point])
    duration_h = np.divide(length_nm, speed_kn, out=np.zeros(len(leg)), where=speed_kn > 0)
    duration_h[phase == BERTH], duration_h[phase == ANCHOR] = legs.berth_h, legs.anchor_h
    end_h = pd.Series(duration_h).groupby(ship).cumsum().to_numpy() + legs.set_out_h.to_numpy()[leg]
    course_deg = np.asarray(geography.bearing_deg(lat, lon, next_lat, next_lon))
    return pd.DataFrame(
        {
            "ship": ship,
            "leg": leg,
            "phase": phase,
            "start_h": end_h - duration_h,
            "duration_h": duration_h,
            "lat": lat,
            "lon": lon,
            "north_deg": next_lat - lat,
            "east_deg": (next_lon - lon + 180) % 360 - 180,
            "length_nm": length_nm,
            "speed_kn": speed_kn,
            # A stopped ship points the way it will leave.
            "course_deg": np.where(speed_kn > 0, course_deg, np.roll(course_deg, -1)),
        },
        copy=False,
    )[duration_h > 0]


def locate(pieces: pd.DataFrame, ship: NDArray, hour: NDArray) -> dict[str, NDArray]:
    """The true state of the given ships at the given hours."""
    span_h = pieces.start_h.max() + hour.max(initial=0) + 2 * _RUN_UP_H
    keys = pieces.ship.to_numpy() * span_h + pieces.start_h.to_numpy()
    row = np.searchsorted(keys, ship * span_h + hour, side="right") - 1

    def of(column: str) -> NDArray:
        return pieces[column].to_numpy()[row]

    done = (hour - of("start_h")) / of("duration_h")
    state = {column: of(column) for column in ["leg", "phase", "speed_kn", "course_deg"]}
    lat, lon = of("lat") + done * of("north_deg"), of("lon") + done * of("east_deg")

    # At anchor a ship swings with the tide; the chain is slack as the stay begins and ends.
    rows = np.flatnonzero(state["phase"] == ANCHOR)
    tide = 2 * np.pi * hour[rows] / 12.42 + state["leg"][rows]
    chain_deg = 0.1 / 60 * np.minimum(1, 10 * np.minimum(done[rows], 1 - done[rows]))
    lat[rows] -= chain_deg * np.cos(tide)
    lon[rows] -= chain_deg * np.sin(tide) / np.cos(np.radians(lat[rows]))
    state["course_deg"][rows] = np.degrees(tide) % 360
    return state | {"lat": lat, "lon": wrapped(lon), "done": done}


def wrapped(lon: NDArray[np.float64]) -> NDArray[np.float64]:
    """Longitudes brought into -180 to 180."""
    return lon - 360 * np.rint(lon / 360)
