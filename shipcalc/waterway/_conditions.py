"""Joining wind, visibility and current to AIS messages (Zhou et al. 2020, section 3.3.1)."""

import warnings
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from shipcalc._core.accepting import as_fixes
from shipcalc._core.checks import as_limit, numbers, require_columns
from shipcalc._core.constants import NM_M
from shipcalc._core.vectors import unit_vectors
from shipcalc.geography import distance_nm
from shipcalc.waterway._motion import radians
from shipcalc.waterway._steps import duration_s, seconds


def is_grid(weather: pd.DataFrame) -> bool:
    """Tell whether there are readings for several places at one time."""
    places = weather.filter(["time", "lat", "lon"]).dropna().drop_duplicates()
    return places.shape[1] == 3 and bool(places["time"].duplicated().any())


def _vectors(table: pd.DataFrame, speed_name: str, direction_name: str) -> NDArray[np.complex128]:
    """Return north + i east. A calm needs no direction."""
    speed = numbers(table, speed_name, at_least=0)
    direction = radians(direction_name, table[direction_name])
    return np.where(speed == 0, 0, speed * np.exp(1j * direction))


def _between(before: NDArray, after: NDArray, weight: NDArray) -> tuple[NDArray, NDArray]:
    """Interpolate vectors, and return their speed and direction."""
    vectors = before * (1 - weight) + after * weight
    # Rounding keeps a hair west of north from becoming 360.
    return np.abs(vectors), np.angle(vectors, deg=True).round(9) % 360


def _neighbours(known: NDArray, wanted: NDArray, tolerance: float) -> tuple[NDArray, ...]:
    """Find the sorted `known` times before and after each wanted one, and the later's weight.

    A neighbour beyond the tolerance gets no weight. With both beyond it, the weight is NaN.
    """
    padded = np.r_[-np.inf, known, np.inf]
    after = np.searchsorted(known, wanted)
    since, until = wanted - padded[after], padded[after + 1] - wanted
    has_before, has_after = since <= tolerance, until <= tolerance
    with np.errstate(invalid="ignore"):
        between = since / (since + until)
    weight = np.select([has_before & has_after, has_before, has_after], [between, 0, 1], np.nan)
    return (after - 1).clip(0), after.clip(max=len(known) - 1), weight


def _cells(
    messages: pd.DataFrame, readings: pd.DataFrame, max_distance_m: float
) -> tuple[NDArray, NDArray]:
    """Number the cell of each reading, and the nearest cell of each message (NaN if far)."""
    if "lat" not in readings:
        return np.zeros(len(readings)), np.zeros(len(messages))
    require_columns("messages", messages, ["lat", "lon"])
    grid = numbers(readings, "lat", at_least=-90, at_most=90) + 1j * numbers(readings, "lon")
    cell, places = pd.factorize(grid)
    lat, lon = numbers(messages, "lat"), numbers(messages, "lon")
    tree = KDTree(unit_vectors(places.real, places.imag).T)
    nearest = tree.query(np.nan_to_num(unit_vectors(lat, lon).T))[1]
    distance_m = NM_M * distance_nm(lat, lon, places.real[nearest], places.imag[nearest])
    return cell, np.where(distance_m <= max_distance_m, nearest, np.nan)


def _look_up(
    name: str,
    messages: pd.DataFrame,
    readings: pd.DataFrame,
    tolerance: str,
    max_distance_m: float,
    down_to: NDArray | float = 0,
) -> tuple[NDArray, NDArray, NDArray]:
    """Return the ``value`` before and after each message in its cell, and the later's weight.

    Where the readings have a ``depth``, a value is the mean of the layers `down_to` a depth.
    """
    tolerance_s, readings = duration_s("tolerance", tolerance), readings.dropna()
    if readings.empty:
        raise ValueError(f"there is no complete reading of {name}: drop the empty column")
    cell, own_cell = _cells(messages, readings, as_limit("max_distance_m", max_distance_m))

    # Lay the cells' series end to end, further apart than the tolerance: one search serves all.
    time, wanted = seconds(readings["time"]), seconds(messages["time"])
    stride = np.ceil(np.nanmax(np.r_[time, wanted]) - np.nanmin(np.r_[time, wanted]) + tolerance_s)
    known, profile = np.unique(cell * (stride + 1) + time, return_inverse=True)
    before, after, weight = _neighbours(known, own_cell * (stride + 1) + wanted, tolerance_s)
    if len(weight) and np.isnan(weight).all():
        advice = "check the dates, the time zone, tolerance and max_distance_m"
        warnings.warn(f"No message has a reading of {name}: {advice}", stacklevel=3)

    depth, value = np.nan_to_num(numbers(readings, "depth")), readings["value"].to_numpy()
    place = profile * (depth.max() + 1) + depth
    _, row, same = np.unique(place, return_index=True, return_inverse=True)
    if (clash := value != value[row][same]).any():
        raise ValueError(
            f"there are different readings of {name} at {readings['time'][clash].iloc[0]}: keep "
            "one station, or add lat and lon (or a current's depth_m) to tell them apart"
        )
    # A row for each time and cell, and a column for each layer from the surface down.
    profile = profile[row]
    layer = np.arange(len(row)) - np.searchsorted(profile, profile)
    depths = np.full((len(known), layer.max() + 1), np.nan)
    values = np.zeros(depths.shape, value.dtype)
    depths[profile, layer], values[profile, layer] = depth[row], value[row]
    sums = values.cumsum(axis=1)

    def mean(rows: NDArray) -> NDArray:
        count = (down_to >= depths[rows].T).sum(axis=0).clip(1)
        return sums[rows, count - 1] / count

    return mean(before), mean(after), np.where(np.isnan(down_to), np.nan, weight)


def add_weather(
    messages: pd.DataFrame,
    weather: pd.DataFrame,
    *,
    tolerance: str = "30min",
    max_distance_m: float = 30_000,
) -> pd.DataFrame:
    """Join the wind and visibility of one station, or of a model's grid, to messages.

    Wind is interpolated as a vector, so halfway from 350° to 10° is north. Visibility is the
    nearest reading, since fog comes suddenly.

    Parameters
    ----------
    messages : DataFrame
        With ``time``.
    weather : DataFrame
        With ``time``, and ``wind_ms wind_from_deg`` or ``visibility_m`` or both, as from
        `read_weather`. Call this once per file if they come from different stations. With
        ``lat lon`` and several places at one time, each message takes the nearest place.
    tolerance : str or Timedelta
        A reading further than this from a message is not used for it.
    max_distance_m : float
        Nor is a grid's cell further away than this. The default suits ERA5's quarter degree.

    Returns
    -------
    DataFrame
        The messages with the weather's columns, missing where no reading is near enough.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, section 3.3.1.

    Examples
    --------
    >>> times = pd.date_range("2014-01-01", periods=3, freq="5min", tz="UTC")
    >>> weather = pd.DataFrame({"time": times[[0, 2]], "wind_ms": 10, "wind_from_deg": [350, 10]})
    >>> add_weather(pd.DataFrame({"time": times}), weather)["wind_from_deg"].tolist()
    [350.0, 0.0, 10.0]
    """
    messages, added = as_fixes(messages, ["time"], "messages"), {}
    require_columns("weather", weather, ["time"])
    places = weather[["time", "lat", "lon"] if is_grid(weather) else ["time"]]
    if "wind_ms" in weather or "visibility_m" not in weather:
        require_columns("weather", weather, ["wind_ms", "wind_from_deg"])
        readings = places.assign(value=_vectors(weather, "wind_ms", "wind_from_deg"))
        wind = _look_up("wind", messages, readings, tolerance, max_distance_m)
        added["wind_ms"], added["wind_from_deg"] = _between(*wind)
    if "visibility_m" in weather:
        readings = places.assign(value=numbers(weather, "visibility_m", at_least=0))
        before, after, share = _look_up("visibility", messages, readings, tolerance, max_distance_m)
        added["visibility_m"] = np.select([share > 0.5, share <= 0.5], [after, before], np.nan)
    return messages.assign(**added)


def add_current(
    messages: pd.DataFrame,
    current: pd.DataFrame,
    *,
    tolerance: str = "30min",
    max_distance_m: float = 1000,
    layers: Literal["all", "top", "draught"] = "all",
) -> pd.DataFrame:
    """Join the current to messages by time and place.

    Each message takes the nearest station or grid cell, averaged over depth and interpolated
    in time, both as vectors. The paper does not say how it combined its ten layers.

    Parameters
    ----------
    messages : DataFrame
        With ``time``, and ``lat lon`` if the current has them.
    current : DataFrame
        With ``time current_ms current_to_deg``, as from `read_current`. Without ``lat lon``
        the series applies everywhere. A grid has a row for each time, cell and, optionally,
        ``depth_m`` (below the surface) or ``layer`` (counted from the surface).
    tolerance : str or Timedelta
        A reading further than this in time from a message is not used for it.
    max_distance_m : float
        Nor is a cell or station further away than this.
    layers : {"all", "top", "draught"}
        Average all layers with equal weight, take the top one, or average those down to the
        ship's ``draught_m`` (at least the top one).

    Returns
    -------
    DataFrame
        The messages with ``current_ms current_to_deg``, missing where no reading is near enough.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, section 3.3.1.

    Examples
    --------
    >>> noon = pd.Timestamp("2014-01-01 12:00", tz="UTC")
    >>> current = pd.DataFrame({"time": noon, "depth_m": [2, 6, 10], "current_ms": [1.5, 1, 0.2]})
    >>> ship = pd.DataFrame({"time": [noon], "draught_m": 7})
    >>> add_current(ship, current.assign(current_to_deg=0), layers="draught")["current_ms"].item()
    1.25
    """
    if layers not in ("all", "top", "draught"):
        raise ValueError(f"layers must be 'all', 'top' or 'draught', not {layers!r}")
    messages = as_fixes(messages, ["time"], "messages")
    place = ["lat", "lon"] if "lat" in current or "lon" in current else []
    require_columns("current", current, ["time", "current_ms", "current_to_deg", *place])
    down_to: NDArray | float = np.inf if layers == "all" else 0
    if layers == "draught":
        require_columns("current", current, ["depth_m"])
        require_columns("messages", messages, ["draught_m"])
        down_to = numbers(messages, "draught_m", at_least=0)
    flow = _vectors(current, "current_ms", "current_to_deg")
    readings = current[["time", *place]].assign(value=flow)
    if (vertical := "depth_m" if "depth_m" in current else "layer") in current:
        readings["depth"] = numbers(current, vertical, at_least=0)
    found = _look_up("current", messages, readings, tolerance, max_distance_m, down_to)
    speed, towards = _between(*found)
    return messages.assign(current_ms=speed, current_to_deg=towards)
