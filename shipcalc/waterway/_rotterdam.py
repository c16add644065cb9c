"""Read the port of Rotterdam's merged AIS and radar records (Zhou et al. 2020, Table 1)."""

from typing import Any

import numpy as np
import pandas as pd
import pyproj

from shipcalc._core.checks import as_array
from shipcalc._core.constants import KNOT_MS
from shipcalc._core.left_out import with_left_out
from shipcalc._io import Options, Source
from shipcalc._io.columns import described
from shipcalc._io.rows import dropped_rows, join, leave_out, parsers, read_rows
from shipcalc.readers import read_ais
from shipcalc.waterway._motion import drift_angle

_EASTINGS, _NORTHINGS = (-14_000, 300_000), (289_000, 629_000)  # Where Rijksdriehoek applies.
_FIELDS = described("rotterdam")


def _screen(rows: pd.DataFrame, max_offset_m: float, max_heading_gap_deg: float) -> pd.DataFrame:
    """Apply the paper's two cleaning steps, after our own checks of identity and position."""
    radar_only = rows["sensor"].str.fullmatch(r"(?i)r|radar([ _-]?only)?")
    rows = rows.assign(reason=rows["reason"].mask(radar_only, "radar only"))
    headings = (
        rows[name].where(rows[name].between(0, 360)) for name in ("ais_heading", "radar_heading")
    )
    offset_m = np.hypot(rows["ais_x"] - rows["radar_x"], rows["ais_y"] - rows["radar_y"])
    heading_gap_deg = pd.Series(drift_angle(*headings), rows.index).abs()
    faults: dict[str, Any] = {
        "no valid MMSI": ~rows["mmsi"].astype(float).between(1, 999_999_999),
        "position out of range": ~(
            rows["ais_x"].between(*_EASTINGS) & rows["ais_y"].between(*_NORTHINGS)
        ),
        "radar and AIS positions differ": offset_m > max_offset_m,
        "radar and AIS headings differ": heading_gap_deg > max_heading_gap_deg,
    }
    for reason, where in faults.items():
        rows = leave_out(rows, where, reason)
    return rows


def read_rotterdam(
    source: Source, *, max_offset_m: float = 50, max_heading_gap_deg: float = 5, **options: Any
) -> pd.DataFrame:
    """Read records in the layout of the paper's Table 1, and clean them as the paper does.

    Sizes are in decimetres, speeds in cm/s, positions in the Dutch Rijksdriehoek grid
    (EPSG:28992) and dates day first. The headers are the table's field names. The port's own
    files are closed, so this reader has met only files written from that table.

    Parameters
    ----------
    source : path, list of paths or DataFrame
    max_offset_m, max_heading_gap_deg : float
        A record goes if radar and AIS differ by more. The paper gives no limits; these are ours.
    **options
        As for :func:`shipcalc.readers.read_table`.

    Returns
    -------
    DataFrame
        The columns of :func:`shipcalc.read_ais`, and ``track``. Sizes come from the port's
        register (IVS) where it has them. A negative speed loses its sign. Radar-only and
        inconsistent records are in :func:`shipcalc.left_out`.
    """
    as_array("max_offset_m", max_offset_m, at_least=0)
    as_array("max_heading_gap_deg", max_heading_gap_deg, at_least=0)
    parts = [read_rows(parser) for parser in parsers(source, _FIELDS, Options(**options))]
    rows = _screen(join(parts, _FIELDS), max_offset_m, max_heading_gap_deg)
    kept = rows[rows["reason"].isna()].reset_index(drop=True)

    to_degrees = pyproj.Transformer.from_crs("EPSG:28992", "EPSG:4326")
    lat, lon = to_degrees.transform(kept["ais_x"].to_numpy(), kept["ais_y"].to_numpy())
    plain = kept[["mmsi", "time", "imo", "ship_type", "status"]].assign(
        lat=lat,
        lon=lon,
        sog_kn=kept["ais_sog"].abs() / 100 / KNOT_MS,
        cog_deg=kept["ais_cog"],
        heading_deg=kept["ais_heading"],
    )
    for size in ("length", "beam", "draught"):
        registered = kept[f"{size}_in_ivs"]
        plain[f"{size}_m"] = registered.where(registered > 0, kept[f"ais_{size}"]) / 10
    ais = read_ais(plain).assign(track=kept["track"])
    return with_left_out(ais, dropped_rows(rows, list(_FIELDS)))
