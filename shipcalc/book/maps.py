"""Small offline maps, on ordinary Matplotlib axes with longitude as x and latitude as y."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from shipcalc import geography
from shipcalc._core.checks import as_array

__all__ = ["base_map", "draw_tracks"]

SEA, LAND, SHORE = "#E4F0F8", "#DDD8CA", "#B5B0A3"
SMALLEST_SPAN_DEG = 0.05
HIGH_DETAIL_BELOW_DEG = 40


def base_map(
    ax: Axes, lat: ArrayLike, lon: ArrayLike, *, margin: float = 0.1, shape: float | None = None
) -> Axes:
    """Frame some positions, and draw the land behind them.

    Parameters
    ----------
    ax : Axes
        Where to draw. Plot on it afterwards with ``ax.plot(lon, lat)``.
    lat, lon : array or Series
        Degrees. To centre the map on the date line, give and plot ``lon % 360``.
    margin : float
        The border on each side, as a share of the positions' extent.
    shape : float, optional
        Widen or heighten the frame to this ratio of width to height.

    Returns
    -------
    Axes
        `ax`, with the map drawn on it.
    """
    y, x = as_array("lat", lat), as_array("lon", lon)
    if np.isnan(y).all() or np.isnan(x).all():
        raise ValueError("a map needs at least one position")
    low, high = np.array([np.nanmin(x), np.nanmin(y)]), np.array([np.nanmax(x), np.nanmax(y)])
    centre, span = (low + high) / 2, np.maximum(high - low, SMALLEST_SPAN_DEG) * (1 + 2 * margin)
    stretch = 1 / np.cos(np.radians(min(abs(centre[1]), 80)))
    # Without a shape, only keep a straight track from making a sliver of a map.
    narrowest, widest = (shape, shape) if shape else (0.5, 3)
    span = np.maximum(span, [span[1] * stretch * narrowest, span[0] / stretch / widest])
    span[0] = min(span[0], 360)
    (west, south), (east, north) = centre - span / 2, centre + span / 2
    south, north = max(south, -90), min(north, 90)

    polygons = geography.land(detail="high" if span.max() < HIGH_DETAIL_BELOW_DEG else "low")
    for shift in (-360, 0, 360):
        frame = shapely.box(west - shift - 1, south - 1, east - shift + 1, north + 1)
        visible = shapely.get_parts(shapely.clip_by_rect(polygons, *frame.bounds))
        rings = shapely.get_rings(shapely.orient_polygons(visible))
        paths = [Path(shapely.get_coordinates(ring) + (shift, 0), closed=True) for ring in rings]
        if paths:
            outline = Path.make_compound_path(*paths)
            ax.add_artist(PathPatch(outline, fc=LAND, ec=SHORE, lw=0.4, zorder=0, in_layout=False))

    ax.set(xlim=(west, east), ylim=(south, north), aspect=stretch, facecolor=SEA)
    ax.grid(False)
    ax.spines[:].set(visible=True, color=SHORE)
    ax.tick_params(labelsize=8, color=SHORE)
    for axis, letters in ((ax.xaxis, "EW"), (ax.yaxis, "NS")):
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(partial(_degrees, letters)))
    return ax


def _degrees(letters: str, value: float, _tick: int) -> str:
    value = round((value + 180) % 360 - 180, 6)
    return f"{abs(value):g}°" + ("" if abs(value) in (0, 180) else letters[int(value < 0)])


def draw_tracks(ax: Axes, ais: pd.DataFrame, **style: Any) -> Line2D:
    """Draw every ship's track, lifting the pen between ships and at the edge of the world.

    `ais` has ``mmsi time lat lon``, and `style` goes to `Axes.plot`.

    Returns
    -------
    Line2D
        One line that holds all the tracks, for a legend.
    """
    fixes = ais.sort_values(["mmsi", "time"])
    lift = np.flatnonzero(
        fixes["mmsi"].ne(fixes["mmsi"].shift()) | (fixes["lon"].diff().abs() > 180)
    )
    lon, lat = (np.insert(as_array(name, fixes[name]), lift, np.nan) for name in ("lon", "lat"))
    if "lw" not in style:
        style.setdefault("linewidth", 1)
    return ax.plot(lon, lat, **style)[0]
