"""Notice columns that hold AIS's own whole numbers: tenths, or 1/600,000 of a degree.

Such a file is refused, with the `units=` that settle all of it. Were it converted unasked, a quiet
day's file, which shows no sign of its units, would go in beside it ten times too large.
"""

import json

import numpy as np
import pandas as pd

from shipcalc._core.constants import DEEPEST_DRAUGHT_M, NO_LAT_DEG, NO_LON_DEG
from shipcalc._io import Parser, ReadError, quoted
from shipcalc.readers._ais_columns import LONG_RANGE

_PER_DEGREE = 600_000
_NO_SPEED = [63, 102, 511, 1022, 1023]
_ROWS_COMPARED = 50_000
_UNITS = {"sog_kn": "knots, as these ships move", "draught_m": "metres, in these ships"}


def _whole(numbers: pd.Series) -> bool:
    return numbers.count() > 0 and not (np.floor(numbers) < numbers).any()


def _raw_positions(values: pd.DataFrame) -> bool:
    if not (_whole(values["lat"]) and _whole(values["lon"])):
        return False
    lat, lon = values["lat"].abs(), values["lon"].abs()
    fit = (lat <= NO_LAT_DEG * _PER_DEGREE) & (lon <= NO_LON_DEG * _PER_DEGREE)
    return bool(lat.clip(lower=lon)[fit].median() > 1000)


def _raw_angles(angles: pd.Series) -> bool:
    if not angles.max() > 511 or not _whole(angles):
        return False
    known = angles[(angles > 0) & (angles < 3600) & (angles != 360) & (angles != 511)]
    large = known[known > 360]
    return len(large) > len(known) / 5 and large.nunique() > 1


def _raw_draughts(values: pd.DataFrame) -> bool:
    """No ship draws more than AIS can send, or half her length."""
    if not _whole(values["draught_m"]):
        return False
    rows = values.reindex(columns=["draught_m", "length_m"])[values["draught_m"] > 0]
    deepest = (rows["length_m"].where(rows["length_m"] > 0) / 2).clip(upper=DEEPEST_DRAUGHT_M)
    too_deep = rows["draught_m"] > deepest.fillna(DEEPEST_DRAUGHT_M)
    return bool(too_deep.mean() > 0.2)


def _speeds_against_positions(values: pd.DataFrame, per_degree: int) -> bool | None:
    """Whether ships cover a tenth of what their speeds say. None if the positions do not tell."""
    fixes = values[["mmsi", "time", "lat", "lon", "sog_kn"]][:_ROWS_COMPARED].dropna()
    fixes = fixes[~fixes["sog_kn"].isin(_NO_SPEED)].sort_values(["mmsi", "time"])
    step = fixes.diff()
    east = step["lon"] * np.cos(np.radians(fixes["lat"] / per_degree))
    miles = np.hypot(step["lat"], east) * 60 / per_degree
    hours, stated = step["time"].dt.total_seconds() / 3600, fixes["sog_kn"] - step["sog_kn"] / 2
    usable = (step["mmsi"] == 0) & hours.between(1 / 360, 2) & (miles > 0) & (stated >= 2)
    ratio, speeds = (stated * hours / miles)[usable], fixes["sog_kn"][usable].nunique()
    if speeds >= 2 and ratio.between(7, 14).mean() > 0.8:
        return True
    # A ship at anchor swings to and fro, so she covers still less. That takes more fixes to show.
    if speeds >= 3 and len(ratio) >= 10 and (ratio > 5).mean() > 0.8:
        return True
    return False if ratio.between(0.5, 2).mean() > 0.5 else None


def _advice(values: pd.DataFrame, stated: set[str]) -> dict[str, str | float]:
    advice: dict[str, str | float] = {}
    open_to_doubt = set(values.columns) - stated
    if {"lat", "lon"} & open_to_doubt and _raw_positions(values):
        advice = dict.fromkeys(["lat", "lon"], "1/600000deg")
    per_degree = _PER_DEGREE if advice else 1
    if "cog_deg" in open_to_doubt and per_degree > 1 and _whole(values["cog_deg"]):
        advice["cog_deg"] = 0.1
    for key in ("cog_deg", "heading_deg"):
        if key in open_to_doubt and _raw_angles(values[key]):
            advice[key] = 0.1
    if "sog_kn" in open_to_doubt and _whole(speeds := values["sog_kn"]):
        tenths = _speeds_against_positions(values, per_degree)
        too_fast = speeds[(speeds > 5) & ~speeds.isin(_NO_SPEED)].median() > 50
        if tenths or (tenths is None and (too_fast or advice)):
            advice["sog_kn"] = 0.1
    if "draught_m" in open_to_doubt:
        draughts = values["draught_m"][values["draught_m"] > 0]
        too_deep = (draughts > DEEPEST_DRAUGHT_M).mean() > 0.5
        if too_deep or _raw_draughts(values) or (per_degree > 1 and _whole(draughts)):
            advice["draught_m"] = 0.1
    return advice


def refuse_if_scaled(parser: Parser, values: pd.DataFrame) -> None:
    given = dict(parser.options.units or {})
    stated = set(given) | {key for key, match in parser.found.items() if match.scale != 1}
    if advice := _advice(values, stated):
        faults = [
            f"column {quoted(parser.header_of(key))}: values such as "
            f"{values[key][values[key].abs() > 0].quantile(0.75, interpolation='lower'):.9g} "
            f"are too large for {_UNITS.get(key, 'degrees')}"
            for key in advice
        ]
        raise ReadError(
            f"{parser.table.name}, {'; '.join(faults)}. If these are AIS's own units, say so with "
            f"units={json.dumps(given | advice)}. If not, give their units in the same way."
        )


def notice_raw_draughts(parser: Parser) -> None:
    """Tables of mixed messages may keep the draught as AIS sends it, in whole decimetres."""
    match = parser.found.get("draught_m")
    if not match or match.has_unit:
        return
    for values, _, _ in map(parser.parse, parser.cells()):
        if (values["draught_m"] > 0).any():
            if _raw_draughts(values):
                parser.found["draught_m"] = match._replace(scale=0.1)
            return


def mend_scaled(parser: Parser, values: pd.DataFrame) -> None:
    """Make the codes for "no position" exact again, and give message 27 its own coarser units."""
    if parser.found["lat"].scale != 1 / _PER_DEGREE:
        return
    if "message_type" in values:
        coarse = (values["lat"].abs() < 0.1) & (values["lon"].abs() < 0.2)
        coarse &= values["message_type"] == LONG_RANGE
        for key in {"lat", "lon", "sog_kn", "cog_deg"} & set(parser.found):
            scale = 1000 if key in ("lat", "lon") else 1 / parser.found[key].scale
            values[key] = values[key].mask(coarse, (values[key] * scale).round(9))
    values[["lat", "lon"]] = values[["lat", "lon"]].round(9)
