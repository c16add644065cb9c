"""A channel, and the cutting of AIS messages into transits of it."""

import warnings
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import pyproj
import shapely
from numpy.typing import ArrayLike, NDArray

from shipcalc._core.accepting import as_fixes
from shipcalc._core.checks import as_array
from shipcalc._core.constants import KNOT_MS
from shipcalc._core.left_out import leave_out
from shipcalc.waterway._steps import duration_s, seconds

LONGEST_CHANNEL_M = 500_000  # The flat map is then true to better than 0.2%.
_LEAST_MOVEMENT_M = 100  # More than a moored ship's position wanders.
_SWING_M = 1000  # More than a ship swings at anchor.
_LEAST_STEP_M = 20  # Between two fixes, more than their errors.
_LEAST_WAY_KN = 1  # Below this along the axis, a course says little about direction.
_BRUSH_WITH_EDGE_S = 120  # A ship outside for no longer stays in the same transit.


def _points(name: str, points: ArrayLike, fewest: int) -> NDArray[np.float64]:
    array = as_array(name, points)
    if array.ndim != 2 or array.shape[1] != 2 or not np.isfinite(array).all():
        raise ValueError(f"{name} must be a list of (lat, lon) pairs")
    as_array(f"the latitudes of {name}", array[:, 0], at_least=-90, at_most=90)
    as_array(f"the longitudes of {name}", array[:, 1], at_least=-180, at_most=180)
    array = array[np.r_[True, np.diff(array, axis=0).any(axis=1)][: len(array)]]
    if len(array) < fewest:
        raise ValueError(f"{name} needs at least {fewest} different points")
    return array


def _flat_map(axis: NDArray) -> pyproj.Proj:
    return pyproj.Proj(proj="stere", lat_0=axis[0, 0], lon_0=axis[0, 1], ellps="WGS84")


def _metres(flat: pyproj.Proj, points: NDArray) -> NDArray[np.float64]:
    return np.column_stack(flat(points[:, 1], points[:, 0]))


@dataclass(frozen=True, eq=False)
class Channel:
    """A stretch of waterway.

    Parameters
    ----------
    polygon : array_like
        The corners of the study area as (lat, lon) pairs, in order round its edge.
    axis : array_like
        Two or more (lat, lon) points along the fairway, from the sea towards the port.
        Ships that sail this way are inbound. At most 500 km long.

    Examples
    --------
    >>> reach = Channel.around([(52.0, 4.0), (52.0, 4.1)], width_m=600)
    >>> round(reach.length_m)
    6868
    """

    polygon: NDArray[np.float64]
    axis: NDArray[np.float64]

    def __post_init__(self) -> None:
        object.__setattr__(self, "polygon", _points("polygon", self.polygon, 3))
        object.__setattr__(self, "axis", _points("axis", self.axis, 2))
        if not self.length_m <= LONGEST_CHANNEL_M:
            raise ValueError(f"axis is longer than the limit of {LONGEST_CHANNEL_M // 1000} km")
        if not self._area.is_valid:
            raise ValueError("polygon crosses itself: list its corners in order round the edge")
        if not self._line.intersection(self._area).length:
            raise ValueError("axis does not pass through polygon: give both as (lat, lon) pairs")

    @classmethod
    def around(cls, axis: ArrayLike, *, width_m: float) -> Self:
        """Return the channel of a given whole width, in metres, centred on an axis.

        Returns
        -------
        Channel
            The channel, with its banks half the width to either side of the axis.
        """
        points = _points("axis", axis, 2)
        if not 0 < width_m <= LONGEST_CHANNEL_M:
            raise ValueError(f"width_m must be above 0 and at most {LONGEST_CHANNEL_M:,}")
        flat = _flat_map(points)
        line = shapely.LineString(_metres(flat, points))
        edge = line.buffer(width_m / 2, cap_style="flat", join_style="mitre").exterior
        x, y = shapely.get_coordinates(edge).T
        lon, lat = flat(x, y, inverse=True)
        return cls(np.column_stack([lat, lon]), points)

    @property
    def length_m(self) -> float:
        """The length of the axis in metres."""
        return float(self._line.length)

    @property
    def _line(self) -> shapely.LineString:
        return shapely.LineString(_metres(_flat_map(self.axis), self.axis))

    @property
    def _area(self) -> shapely.Polygon:
        return shapely.Polygon(_metres(_flat_map(self.axis), self.polygon))


def _locate(channel: Channel, x: NDArray, y: NDArray) -> NDArray[np.float64]:
    """Return metres along the axis, metres to its starboard side, and its bearing there."""
    corners = shapely.get_coordinates(channel._line)
    best, nearest, start = np.zeros((3, len(x))), np.full(len(x), np.inf), 0.0
    for corner, (east, north) in zip(corners, np.diff(corners, axis=0), strict=False):
        length = np.hypot(east, north)
        along = ((x - corner[0]) * east + (y - corner[1]) * north) / length
        across = ((x - corner[0]) * north - (y - corner[1]) * east) / length
        distance = np.hypot(along - along.clip(0, length), across)
        bearing = np.full(len(x), np.degrees(np.arctan2(east, north)))
        best = np.where(distance < nearest, [start + along, across, bearing], best)
        nearest, start = np.minimum(nearest, distance), start + length
    return best


def _starts(fixes: pd.DataFrame, max_gap_s: float) -> pd.Series:
    """Mark the first fix of each transit."""
    step = fixes[["ship", "time", "outside", "along"]].diff()
    starts = (step["ship"] != 0) | (step["time"] > max_gap_s)
    starts |= (step["outside"] > 0) & (step["time"] > _BRUSH_WITH_EDGE_S)

    # Without a speed or a course, the positions show when she turns back.
    moved = step["along"].where(~starts & (step["along"].abs() >= _LEAST_STEP_M))
    way = fixes["ahead_kn"].fillna(moved)
    sense, visit = way.where(way.abs() >= _LEAST_WAY_KN), starts.cumsum()
    return starts | (sense * sense.groupby(visit).ffill().groupby(visit).shift() < 0)


def _describe(fixes: pd.DataFrame) -> tuple[NDArray, NDArray]:
    """Return each transit's direction, and the metres of the channel that it spans."""
    by_transit = fixes.groupby("transit")
    span, usual = by_transit.max() - by_transit.min(), by_transit.median()
    moved_m = span[["along", "across"]].max(axis=1)
    swinging = (usual["sog_kn"] < _LEAST_WAY_KN) & (moved_m < _SWING_M)
    # A ship heard too briefly to be seen moving is not at rest: her course tells her direction.
    expected_m = usual["sog_kn"] * KNOT_MS * span["time"]
    brief = (np.maximum(moved_m, expected_m / 2) < _LEAST_MOVEMENT_M) & usual["ahead_kn"].notna()
    cases: dict[str, NDArray | pd.Series] = {
        "stationary": swinging | (~brief & (moved_m < _LEAST_MOVEMENT_M)),
        "crossing": np.where(
            brief, usual["aside_kn"].abs() > usual["ahead_kn"].abs(), span["across"] > span["along"]
        ),
        "outbound": np.where(
            brief, usual["ahead_kn"] < 0, by_transit["along"].last() < by_transit["along"].first()
        ),
    }
    return np.select(list(cases.values()), list(cases), "inbound"), span["along"].to_numpy()


def transits(ais: pd.DataFrame, channel: Channel, *, max_gap: str = "10min") -> pd.DataFrame:
    """Cut AIS messages into transits of a channel.

    A transit ends when the ship turns back, falls silent for longer than `max_gap`, or is
    outside the polygon for more than two minutes. A ship that swings at anchor is stationary.

    Parameters
    ----------
    ais : DataFrame
        With ``mmsi time lat lon sog_kn cog_deg``, in any order of rows. Pass every ship, not
        only those to be studied, so that `encounters` can see them.
    channel : Channel
    max_gap : str or Timedelta
        The longest silence within one transit.

    Returns
    -------
    DataFrame
        The messages inside the polygon, by ship and time, with ``transit`` (a number),
        ``direction`` (inbound, outbound, crossing or stationary), ``coverage`` (the share of
        the channel's length that the transit spans), ``along_m`` (from the seaward end) and
        ``across_m`` (to starboard of an inbound ship). `shipcalc.left_out` gives the rest.

    Examples
    --------
    >>> reach = Channel.around([(52.0, 4.0), (52.0, 4.01)], width_m=600)
    >>> ais = pd.DataFrame({"mmsi": 244000001, "lat": 52.0, "lon": [4.009, 4.005, 4.001]})
    >>> ais["time"] = pd.date_range("2014-01-01", periods=3, freq="45s", tz="UTC")
    >>> transits(ais.assign(sog_kn=12, cog_deg=270), reach)["direction"].tolist()
    ['outbound', 'outbound', 'outbound']
    """
    ais = as_fixes(ais, ["mmsi", "time", "lat", "lon", "sog_kn", "cog_deg"])
    max_gap_s = duration_s("max_gap", max_gap)
    ship, time = pd.factorize(ais["mmsi"], sort=True)[0], seconds(ais["time"])
    order = np.lexsort([time, ship])
    ais, ship, time = ais.take(order), ship[order], time[order]
    lat, lon = as_array("lat", ais["lat"]), as_array("lon", ais["lon"])
    x, y = _flat_map(channel.axis)(lon, lat)
    unknown = (ship < 0) | np.isnan(time + lat + lon)
    outside = ~unknown & ~shapely.contains_xy(channel._area, x, y)
    inside, repeated = ~unknown & ~outside, np.zeros(len(ais), bool)
    repeated[inside] = pd.DataFrame({"ship": ship, "time": time})[inside].duplicated()
    cases = {"no ship, time or position": unknown, "outside the channel": outside}
    messages = leave_out(ais, cases | {"repeated time": repeated}).reset_index(drop=True)
    if outside.any() and not inside.any():
        warnings.warn("No message is in the channel: is it given as (lat, lon)?", stacklevel=2)

    rows = np.flatnonzero(inside & ~repeated)
    along, across, bearing = _locate(channel, x[rows], y[rows])
    speed = as_array("sog_kn", messages["sog_kn"])
    off_axis = np.radians(as_array("cog_deg", messages["cog_deg"]) - bearing)
    fixes = pd.DataFrame({"ship": ship, "time": time, "outside": outside.cumsum()}).take(rows)
    fixes = fixes.assign(along=along, across=across, sog_kn=speed)
    fixes["ahead_kn"], fixes["aside_kn"] = speed * np.cos(off_axis), speed * np.sin(off_axis)
    transit = _starts(fixes, max_gap_s).to_numpy().cumsum() - 1
    direction, span_m = _describe(fixes.assign(transit=transit))
    return messages.assign(
        transit=transit,
        along_m=along,
        across_m=across,
        direction=pd.array(direction, dtype="str").take(transit),
        coverage=np.minimum(span_m / channel._line.intersection(channel._area).length, 1)[transit],
    )
