"""Simulated traffic, weather and tide in a channel like that of Zhou et al. (2020).

Ships obey the paper's printed models. The fleet, the weather, the tide and the crews' habits
are our own assumptions.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri

from shipcalc import datasets
from shipcalc._core.checks import as_count, as_number
from shipcalc._core.constants import KNOT_MS, NM_M
from shipcalc.geography import destination
from shipcalc.waterway import Channel, coefficients

_START = pd.Timestamp("2014-01-01", tz="UTC")
_ENTRANCE, _INBOUND_DEG, _LENGTH_M, _WIDTH_M = (51.985, 4.085), 112.0, 2300.0, 650.0
_MOST_DAYS = 3650
_FERRIES_A_YEAR = 300

# The tide's strength in each of 3 x 2 cells, and its strength and veer in each layer.
_CELLS = np.array([[0.9, 0.95], [1.0, 1.05], [1.05, 1.1]])
_LAYERS = {2.5: 1.25 * np.exp(0.05j), 7.5: 1.0, 12.5: 0.75 * np.exp(-0.05j)}

# Standard deviations: of a crew's habit, which lasts the transit, and of its wandering.
_SPEED_HABIT_SHARE, _SPEED_WANDER_MS = 0.13, 0.25
_DRIFT_HABIT_DEG, _DRIFT_WANDER_DEG = 1.5, 1.5
_WANDER_MEMORY_S = 60
_STEERAGE_WAY_MS = 1.5
_SLOWING = 0.8  # Of speed, in fog or on meeting a ship.


@dataclass(frozen=True, eq=False)
class ChannelTraffic:
    """The result of `channel_traffic`.

    Attributes
    ----------
    channel : shipcalc.waterway.Channel
    ais : DataFrame
        ``mmsi time lat lon sog_kn cog_deg heading_deg length_m beam_m``.
    weather : DataFrame
        ``time wind_ms wind_from_deg visibility_m``, every 5 minutes.
    current : DataFrame
        ``time lat lon depth_m current_ms current_to_deg``, every 15 minutes.
    truth : DataFrame
        A row per transit, each by a ship of its own: ``mmsi direction length_m beam_m``, and
        whether it slowed down ``in_fog`` or for a ``meeting``.
    """

    channel: Channel
    ais: pd.DataFrame
    weather: pd.DataFrame
    current: pd.DataFrame
    truth: pd.DataFrame


def _place(along_m: NDArray, across_m: NDArray) -> tuple[NDArray, NDArray]:
    bearing = _INBOUND_DEG + np.degrees(np.arctan2(across_m, along_m))
    lat, lon = destination(*_ENTRANCE, bearing % 360, np.hypot(along_m, across_m) / NM_M)
    return np.asarray(lat), np.asarray(lon)


def _times(seconds: NDArray) -> pd.DatetimeIndex:
    return (_START + pd.to_timedelta(seconds.astype("int64"), unit="s")).as_unit("us")


def _smooth_noise(rng: np.random.Generator, count: int, memory: float) -> NDArray[np.float64]:
    """Return a series of unit variance that forgets its past over `memory` steps."""
    from scipy.signal import lfilter

    kept = np.exp(-1 / memory)
    shocks = rng.normal(size=count)
    shocks[1:] *= np.sqrt(1 - kept**2)
    return lfilter([1], [1, -kept], shocks)


def _weather(rng: np.random.Generator, seconds: NDArray, text: pd.Series) -> tuple[NDArray, ...]:
    """Return the wind, as north + i east of where it comes from, and the visibility."""
    north, east, clearness = (_smooth_noise(rng, len(seconds), steps) for steps in (200, 200, 50))
    wind = 3 * np.exp(1j * np.radians(225)) + 4.8 * (north + 1j * east)
    # A lognormal through the paper's two shares of time in poor visibility.
    shares = [text[f"Time with visibility under {metres:,} m (%)"] / 100 for metres in (1000, 2000)]
    under_1000, under_2000 = ndtri(shares)
    return wind, 1000 * 2 ** ((clearness - under_1000) / (under_2000 - under_1000))


def _tide(rng: np.random.Generator, seconds: NDArray) -> NDArray[np.complex128]:
    """Return the current as north + i east: lunar and solar tides, less the river."""
    lunar, solar = (np.cos(2 * np.pi * seconds / 3600 / hours) for hours in (12.42, 12))
    towards = _INBOUND_DEG + 7 * _smooth_noise(rng, len(seconds), 8)
    return (0.68 * lunar + 0.15 * solar - 0.1) * np.exp(1j * np.radians(towards))


def _current_table(seconds: NDArray, tide: NDArray) -> pd.DataFrame:
    along, across = np.indices(_CELLS.shape).reshape(2, -1) + 0.5
    lat, lon = _place(along * _LENGTH_M / len(_CELLS), (across - 1) * _WIDTH_M / 2)
    flow = np.outer(tide, np.outer(_CELLS, list(_LAYERS.values()))).ravel()
    return pd.DataFrame(
        {
            "time": _times(seconds).repeat(_CELLS.size * len(_LAYERS)),
            "lat": np.tile(lat.repeat(len(_LAYERS)), len(seconds)),
            "lon": np.tile(lon.repeat(len(_LAYERS)), len(seconds)),
            "depth_m": np.tile(list(_LAYERS), len(seconds) * _CELLS.size),
            "current_ms": np.abs(flow),
            "current_to_deg": np.angle(flow, deg=True) % 360,
        }
    )


def _ships(rng: np.random.Generator, days: int, text: pd.Series) -> pd.DataFrame:
    a_year = [text["Inbound transits"], text["Outbound transits"], _FERRIES_A_YEAR]
    counts = np.round(np.array(a_year) * days / 365).astype(int)
    direction = np.repeat(["inbound", "outbound", "crossing"], counts)
    count = len(direction)
    small = rng.lognormal(np.log(15.6), 0.24, count).round()
    small = np.where(small > 22, rng.integers(14, 23, count), small).clip(8)
    large = np.floor(23 + rng.gamma(1.5, 5, count)).clip(max=60)
    beam = np.where((rng.random(count) < 0.28) & (direction != "crossing"), large, small)
    ships = pd.DataFrame(
        {
            "mmsi": 200_000_000 + np.arange(count),  # No country has these numbers.
            "direction": direction,
            "length_m": (beam * rng.normal(6.4, 0.7, count)).round().clip(24, 333),
            "beam_m": beam,
            "start_s": rng.integers(0, days * 86400, count),
        }
    )
    # Nobody passes in under 150 s, so opposite ships that enter so close together must meet.
    meeting = np.zeros(count, dtype=bool)
    for own, other in [("inbound", "outbound"), ("outbound", "inbound")]:
        theirs = np.sort(ships["start_s"][direction == other])
        first, last = (np.searchsorted(theirs, ships["start_s"] + edge) for edge in (-150, 150))
        meeting |= (direction == own) & (last > first)
    return ships.assign(meeting=meeting).sort_values(["start_s", "mmsi"], ignore_index=True)


def _sail(
    rng: np.random.Generator,
    ships: pd.DataFrame,
    wind: tuple[NDArray, NDArray],
    tide: tuple[NDArray, NDArray],
    habits: float,
) -> pd.DataFrame:
    """Step all ships through the channel together, one message at a time."""
    count, beam = len(ships), ships["beam_m"].to_numpy()
    inbound = (ships["direction"] == "inbound").to_numpy()
    calm, speed_wind, speed_current = coefficients("speed", beam, ships["direction"])
    bend, drift_wind, drift_current = coefficients("drift", beam, ships["direction"])
    calm = calm * (1 + habits * _SPEED_HABIT_SHARE * rng.normal(size=count).clip(-2.5, 2.5))
    bend = bend + habits * _DRIFT_HABIT_DEG * rng.normal(size=count)
    slowing = np.where(ships["in_fog"] | ships["meeting"], _SLOWING, 1)
    # The heading is drawn and the course follows, so the terms do not depend on the habits.
    heading = np.radians(_INBOUND_DEG + 180 * ~inbound + rng.normal(0, 0.7, count))
    place = np.where(inbound, 2 + 50j, _LENGTH_M - 2 - 50j) + 15j * rng.normal(size=count)
    clock = ships["start_s"].to_numpy(float, copy=True)
    wander, course = rng.normal(size=(2, count)), heading.copy()

    under_way, sent = np.arange(count), []
    while len(i := under_way):
        column = (place[i].real * len(_CELLS) / _LENGTH_M).astype(int).clip(0, len(_CELLS) - 1)
        cell = _CELLS[column, (place[i].imag > 0).astype(int)]
        current = np.interp(clock[i], *tide) * cell * np.mean(list(_LAYERS.values()))
        air = np.interp(clock[i], *wind)
        bow = np.exp(-1j * heading[i])
        for _ in range(3):  # Speed and course depend on each other, weakly.
            track = np.exp(-1j * course[i])
            speed = calm[i] + habits * _SPEED_WANDER_MS * wander[0, i]
            speed += speed_current[i] * (current * track).real - speed_wind[i] * (air * track).real
            speed = np.maximum(speed * slowing[i], _STEERAGE_WAY_MS)
            drift = bend[i] + habits * _DRIFT_WANDER_DEG * wander[1, i]
            drift -= drift_wind[i] * np.abs(air) * (air * bow).imag / speed**2
            drift += drift_current[i] * np.degrees(np.arcsin((current * bow).imag / speed))
            course[i] = heading[i] + np.radians(drift.clip(-45, 45))
        ship = ships.index.to_numpy()[i]
        sent.append([ship, clock[i], place[i].real, place[i].imag, speed, course[i], heading[i]])

        step_s = np.where(speed > 14 * KNOT_MS, 6, 10)
        clock[i] += step_s
        place[i] += speed * step_s * np.exp(1j * (course[i] - np.radians(_INBOUND_DEG)))
        kept = np.exp(-step_s / _WANDER_MEMORY_S)
        wander[:, i] = kept * wander[:, i] + np.sqrt(1 - kept**2) * rng.normal(size=(2, len(i)))
        under_way = i[(place[i].real > 0) & (place[i].real < _LENGTH_M)]
    names = ["ship", "clock", "along", "across", "speed", "course", "heading"]
    return pd.DataFrame(np.concatenate(sent, axis=1).T, columns=names)


def _cross(ferries: pd.DataFrame) -> pd.DataFrame:
    """Take the ferries straight over at 4 m/s."""
    across = np.arange(-320.0, 321, 40)
    course = np.radians(_INBOUND_DEG + 90)
    return pd.DataFrame(
        {
            "ship": ferries.index.repeat(len(across)),
            "clock": np.add.outer(ferries["start_s"].to_numpy(), (across - across[0]) / 4).ravel(),
            "across": np.tile(across, len(ferries)),
        }
    ).assign(along=1500.0, speed=4.0, course=course, heading=course)


def channel_traffic(
    *, seed: int = 0, days: int = 365, habits: float = 1.0, rounded: bool = True
) -> ChannelTraffic:
    """Simulate ships, wind, fog and tide in a straight channel of 2,300 by 650 m.

    A year has the paper's 4,300 inbound and 4,732 outbound transits, and 300 ferry crossings.
    Ships follow the printed models, plus a habit drawn for each transit and some wandering.
    They slow by a fifth in fog and on meeting head-on. They report every 10 s, or every 6 s
    above 14 knots.

    Parameters
    ----------
    seed : int
    days : int
        From 1 January 2014; 1 to 3,650.
    habits : float
        Scales the habits and the wandering, from 0 (none) to 3. At 1, a habit has a standard
        deviation of 13% in speed and 1.5° in drift, and the wandering 0.25 m/s and 1.5°.
    rounded : bool
        Round course and heading to 1° and speed to 1 cm/s, as in the paper's Table 1.

    Returns
    -------
    ChannelTraffic

    Examples
    --------
    >>> channel_traffic(days=7).truth["direction"].value_counts().to_dict()
    {'outbound': 91, 'inbound': 82, 'crossing': 6}
    """
    days = as_count("days", days, _MOST_DAYS)
    habits = as_number("habits", habits, at_least=0, at_most=3)
    rng, text = np.random.default_rng(seed), pd.Series(datasets.printed("waterway", "Text"))
    # An hour more, so that the last ships have weather until they leave.
    weather_s, tide_s = (np.arange(0.0, days * 86400 + 3601, step) for step in (300, 900))
    (wind, visibility), tide = _weather(rng, weather_s, text), _tide(rng, tide_s)
    ships = _ships(rng, int(days), text)
    ferry = ships["direction"] == "crossing"
    ships["in_fog"] = ~ferry & (
        visibility[np.ceil(ships["start_s"] / 300 - 0.5).astype(int)] < 2000
    )

    sailed = _sail(rng, ships[~ferry], (weather_s, wind), (tide_s, tide), habits)
    sent = pd.concat([sailed, _cross(ships[ferry])]).sort_values("clock", kind="stable")
    speed, angles = sent["speed"].to_numpy(), np.degrees(sent[["course", "heading"]].to_numpy())
    if rounded:
        speed, angles = speed.round(2), angles.round()
    sender = ships.take(sent["ship"].to_numpy(int)).reset_index(drop=True)
    ais = sender[["mmsi"]].assign(time=_times(sent["clock"].to_numpy()))
    ais["lat"], ais["lon"] = _place(sent["along"].to_numpy(), sent["across"].to_numpy())
    ais["sog_kn"], (ais["cog_deg"], ais["heading_deg"]) = speed / KNOT_MS, angles.T % 360

    axis = np.column_stack(_place(np.array([0, _LENGTH_M]), np.zeros(2)))
    weather = pd.DataFrame({"time": _times(weather_s), "wind_ms": np.abs(wind)})
    return ChannelTraffic(
        Channel.around(axis, width_m=_WIDTH_M),
        ais.join(sender[["length_m", "beam_m"]]),
        weather.assign(wind_from_deg=np.angle(wind, deg=True) % 360, visibility_m=visibility),
        _current_table(tide_s, tide),
        ships.drop(columns="start_s"),
    )
