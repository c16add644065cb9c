"""Read wind, visibility and current from the files that stations and flow models give."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shipcalc._core.vocabulary import headers, squash
from shipcalc._io import Column, Options, Parser, ReadError, Source, factor
from shipcalc._io.columns import words_of
from shipcalc._io.errors import columns_found
from shipcalc._io.notices import warn_of_unused
from shipcalc._io.rows import is_mostly_bad, join, leave_out, parsers, read_rows, split
from shipcalc.waterway._conditions import is_grid
from shipcalc.waterway._motion import FASTEST_MS

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS: dict[str, str | None] = {point: str(22.5 * n) for n, point in enumerate(_POINTS.split())}
_COMPASS |= dict.fromkeys(["VRB", "VAR", "VARIABLE", "CALM", "M", "MM"])
_NO_READING = [-99, -99.9, -999, -999.9, -9999, -99999]
# Anything above these is a code for "not available", such as 99 knots or 999 degrees.
_HIGHEST = FASTEST_MS | {"wind_from_deg": 360, "current_to_deg": 360}


def _direction(names: str) -> Column:
    return Column("number", names, unit="deg", spelling=lambda x: _COMPASS.get(x.upper(), x))


# ERA5, Copernicus Marine and the CF conventions define these names to be in m/s.
_U_WIND = "eastward wind, u10, 10u, 10m u component of wind, 10 metre u wind component"
_V_WIND = "northward wind, v10, 10v, 10m v component of wind, 10 metre v wind component"
_U_SEA = "eastward sea water velocity, uo, utotal"
_V_SEA = "northward sea water velocity, vo, vtotal"
_IN_MS = {squash(name) for name in f"{_U_WIND},{_V_WIND},{_U_SEA},{_V_SEA}".split(",")}
_TIMES = headers.TIME.replace(" ts, t,", "")  # At a weather station, these are temperatures.
_PLACE = {
    "time": Column("time", f"valid time, time, valid, observation time, {_TIMES}", required=True),
    "lat": Column("number", headers.LAT, unit="deg", typical=(0, 90)),
    "lon": Column("number", headers.LON, unit="deg", typical=(0, 360)),
}
_WEATHER = _PLACE | {
    "wind_ms": Column(
        "number",
        "wind speed, mean wind speed, wind speed 10m, wind spd, wspd, wind, ws, ff, speed",
        unit="m/s",
    ),
    "wind_from_deg": _direction(
        "wind from, wind direction, wind from direction, wind direction 10m, wind dir, wdir, wd, "
        "dd, drct, direction, dir, wind to direction, wind direction to, wind to, wind towards"
    ),
    "east_ms": Column("number", f"{_U_WIND}, wind u, u wind, u", unit="m/s"),
    "north_ms": Column("number", f"{_V_WIND}, wind v, v wind, v", unit="m/s"),
    "visibility_m": Column("number", "visibility, vis, vsby", unit="m"),
}
_CURRENT = _PLACE | {
    "depth_m": Column("number", "depth, layer depth, bin depth", unit="m"),
    "layer": Column("number", "layer number, bin, level"),
    "current_ms": Column(
        "number", "current speed, sea water speed, current, speed, velocity, rate", unit="m/s"
    ),
    "current_to_deg": _direction(
        "current to, current towards, current direction, current dir, direction, dir, set, "
        "flood direction, sea water to direction, current from direction, current from"
    ),
    "ebb_to_deg": _direction("ebb direction"),
    "east_ms": Column("number", f"{_U_SEA}, eastward, current u, east, u", unit="m/s"),
    "north_ms": Column("number", f"{_V_SEA}, northward, current v, north, v", unit="m/s"),
}


def _demand_unit(parser: Parser, key: str) -> None:
    """Knots and m/s, or metres and miles, cannot be told apart from the numbers alone."""
    match, unit = parser.found[key], str(parser.fields[key].unit)
    cells = [row[match.position] for row in parser.table.sample]
    suffixes = [cell.lstrip("+-0123456789., ") for cell in cells if any(map(str.isdigit, cell))]
    if not (
        match.has_unit
        or squash(parser.header_of(key)) in {squash(key), *_IN_MS}
        or (suffixes and all(factor(suffix, unit) for suffix in suffixes))
    ):
        choices = "'kn', 'm/s', 'km/h' or 'cm/s'" if unit == "m/s" else "'m', 'km', 'nm' or 'mi'"
        advice = f"Put it in the header, or pass units={{{key!r}: unit}} with {choices}."
        raise parser.error(key, f"no unit is stated. {advice}")


def _is_reversed(header: str, flow: str) -> bool:
    """Whether a header gives where the wind blows to, or where the current comes from."""
    way = "to(wards?)?" if flow == "wind" else "from"
    # What follows must not be its object, as in "from north" or "0 to 360".
    ending = r"( (dir\w*|deg\w*|in|true|t|10 ?m|which.*|clockwise.*))*$"
    return bool(re.search(rf"\b{way}{ending}", " ".join(words_of(header)).lower()))


def _flow(parser: Parser, flow: str, speed: str, direction: str) -> pd.DataFrame:
    """Read one table, with its flow as a speed and a direction however it was given."""
    found = set(parser.found)
    polar, parts = {speed, direction} <= found, {"east_ms", "north_ms"} <= found
    only_visibility = "visibility_m" in found and not found & {speed, direction}
    if not (polar or parts or only_visibility):
        raise ReadError(
            f"{parser.table.name}: needs {speed} and {direction}, or east_ms and north_ms. "
            f"{columns_found(parser.table.header)} "
            f"Name them with columns={{{speed!r}: 'your header'}}."
        )
    for key in sorted(found & {"visibility_m", *([speed] if polar else ["east_ms", "north_ms"])}):
        _demand_unit(parser, key)
    rows, lacking = read_rows(parser), [] if polar or parts else [speed, direction]
    warn_of_unused(parser, ["lat", "lon", "visibility_m", "depth_m"], needed=lacking)

    if not polar:
        towards = np.degrees(np.arctan2(rows["east_ms"], rows["north_ms"]))
        rows[speed] = np.hypot(rows["east_ms"], rows["north_ms"])
        return rows.assign(**{direction: (towards + 180 * (flow == "wind")) % 360})
    written = (rows[speed] / parser.found[speed].scale).round(6)
    negative = (written < 0) & ~written.isin(_NO_READING)
    if "ebb_to_deg" in found:  # the flood is positive, and the ebb negative
        rows[direction] = rows[direction].mask(negative, rows["ebb_to_deg"])
        rows[speed] = rows[speed].mask(negative, -rows[speed])
    elif is_mostly_bad(negative.sum(), len(rows) // 5, len(rows)):  # as the tide turns, not a slip
        row = rows["row"][negative].iloc[0]
        raise parser.error(speed, f"row {row} is negative. Give speed and direction.")
    if _is_reversed(parser.header_of(direction), flow):
        is_angle = rows[direction].abs() <= 360
        rows[direction] = rows[direction].mask(is_angle, (rows[direction] + 180) % 360)
    return rows


def _read(
    source: Source, options: Options, fields: Mapping[str, Column], flow: str
) -> pd.DataFrame:
    """Join the files, leave out impossible readings, and drop the columns no file filled."""
    names = ("wind_ms", "wind_from_deg") if flow == "wind" else ("current_ms", "current_to_deg")
    tables = [_flow(parser, flow, *names) for parser in parsers(source, fields, options)]
    rows = join(tables, fields)
    impossible = rows.get("visibility_m", pd.Series(0, rows.index)) < 0
    for key in _HIGHEST.keys() & fields.keys():
        impossible |= (rows[key] < -360 * key.endswith("deg")) | (rows[key] > _HIGHEST[key])
    if len(rows) and rows.filter([names[0], "visibility_m"]).isna().all(axis=None):
        raise ReadError(f"{rows['file'].iloc[0]}: no row has a complete reading of the {flow}.")
    rows = leave_out(rows, impossible, "reading out of range")
    if "lon" in rows:
        rows["lon"] = rows["lon"].mask(rows["lon"] > 180, rows["lon"] - 360)
    always = ("time", "current_ms", "current_to_deg")
    wanted = [key for key in fields if key not in ("east_ms", "north_ms", "ebb_to_deg")]
    return split(rows, [key for key in wanted if key in always or rows[key].notna().any()])


def read_weather(source: Source, **options: Any) -> pd.DataFrame:
    """Read wind or visibility, or both, from one station or a model's grid, for `add_weather`.

    Wind is a speed and the direction it comes from, in degrees or compass points, or else its
    eastward and northward parts (``east_ms north_ms``). Units are never guessed: the header,
    the cells or ``units=`` must state them, or the names must be ERA5's (``u10 v10``) or
    Copernicus's (``eastward_wind northward_wind``), which are in m/s. A direction whose header
    says "to" or "towards" is turned round.

    Parameters
    ----------
    source : path, list of paths or DataFrame
    **options
        As for :func:`shipcalc.readers.read_table`, such as ``units={"wind_ms": "kn"}``,
        ``columns={"wind_ms": "sknt"}`` or ``time_zone="Europe/Amsterdam"``.

    Returns
    -------
    DataFrame
        ``time``, and those of ``wind_ms wind_from_deg visibility_m`` that have values. A grid
        also keeps ``lat lon``. Rows with wind above 50 m/s or a code such as 999° are in
        :func:`shipcalc.left_out`.

    Examples
    --------
    >>> log = pd.DataFrame({"Time": ["2014-06-01 12:00"], "Wind (kn)": 18, "Direction": "SW"})
    >>> read_weather(log).iloc[0, 1:].astype(float).round(2).to_dict()
    {'wind_ms': 9.26, 'wind_from_deg': 225.0}
    """
    chosen = Options(**options)
    try:
        weather = _read(source, chosen, _WEATHER, "wind")
    except ReadError as error:
        if {"lat", "lon"} & set(chosen.columns or ()):
            raise
        # One station's position is not needed, however it is written. A grid's is.
        unplaced = {key: kind for key, kind in _WEATHER.items() if key not in ("lat", "lon")}
        weather = _read(source, chosen, unplaced, "wind")
        if weather.drop_duplicates()["time"].duplicated().any():
            raise error
    return weather if is_grid(weather) else weather.drop(columns=["lat", "lon"], errors="ignore")


def read_current(source: Source, **options: Any) -> pd.DataFrame:
    """Read a station's series or a model's grid of currents, for `add_current`.

    The current is a speed and the direction it flows towards, or else its eastward and
    northward parts (``east_ms north_ms``). A grid has a row for each time, cell and layer,
    with positions as latitude and longitude. The unit of speed must be stated, except under
    Copernicus's names (``uo vo``), which are in m/s. Beside the directions of flood and ebb, as in
    NOAA's predictions, a negative speed is the ebb.

    Parameters
    ----------
    source : path, list of paths or DataFrame
    **options
        As for :func:`shipcalc.readers.read_table`, such as ``units={"current_ms": "cm/s"}``.

    Returns
    -------
    DataFrame
        ``time current_ms current_to_deg``, and those of ``lat lon depth_m layer`` that have
        values. Rows above 10 m/s or with a code such as 999° are in :func:`shipcalc.left_out`.

    Examples
    --------
    >>> grid = pd.DataFrame({"time": ["2014-06-01 12:00"], "u (cm/s)": -80, "v (cm/s)": 0})
    >>> read_current(grid).iloc[0, 1:].to_dict()
    {'current_ms': 0.8, 'current_to_deg': 270.0}
    """
    return _read(source, Options(**options), _CURRENT, "current")
