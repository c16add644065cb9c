"""The predicted tidal current at two NOAA stations, for 2020."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shipcalc import datasets
from shipcalc._core.accepting import as_utc
from shipcalc._core.constants import KNOT_MS
from shipcalc.waterway._steps import seconds

_START, _END = pd.Timestamp("2020-01-01", tz="UTC"), pd.Timestamp("2021-01-01", tz="UTC")


def tidal_current(station: str, times: ArrayLike) -> pd.DataFrame:
    """Predict the tidal current at a station by adding up its harmonic constituents.

    The result has not been checked against NOAA's own tables. It is not for navigation.
    It holds at the station: ships 15 km to seaward feel much less of it.

    Parameters
    ----------
    station : {"Charleston", "Savannah"}
        Off Fort Sumter, or between the jetties of the Savannah River.
    times : array_like
        Times in 2020, in UTC unless they have a zone. The node factors hold for that year only.

    Returns
    -------
    DataFrame
        ``time lat lon current_ms current_to_deg``, ready for `add_current`, and ``flood_kn``,
        which is negative on the ebb.

    References
    ----------
    NOAA's harmonic constants, from Debian's ``xtide-data``. The current is the mean plus the sum
    of ``node factor * amplitude * cos(speed * hours + equilibrium argument - epoch)``.

    Examples
    --------
    >>> day = pd.date_range("2020-10-02", periods=24, freq="h", tz="UTC")
    >>> sorted(set(tidal_current("Savannah", day)["current_to_deg"]))
    [110.0, 286.0]
    """
    stations = datasets.table("waterway/tide_stations.csv").set_index("station")
    if station not in stations.index:
        raise ValueError(f"station must be {' or '.join(stations.index)}, not {station!r}")
    place, time = stations.to_dict("index")[station], as_utc(pd.to_datetime(pd.Series(times)))
    hours = (seconds(time) - _START.timestamp()) / 3600 + place["meridian_h"]
    if ((time < _START) | (time >= _END)).any():
        raise ValueError("times must lie in 2020, the year for which the constituents hold")

    waves = datasets.table("waterway/tide_constituents.csv")
    flood_kn = np.full(len(time), float(place["mean_kn"]))
    for wave in waves[waves["station"] == station].to_dict("records"):
        phase = wave["speed_deg_h"] * hours + wave["equilibrium_arg_2020"] - wave["epoch_deg"]
        flood_kn += wave["amp_kn"] * wave["node_factor_2020"] * np.cos(np.radians(phase))
    ways = [place["flood_to_deg"], place["ebb_to_deg"]]
    towards = np.select([flood_kn >= 0, flood_kn < 0], ways, np.nan)
    return pd.DataFrame({"time": time}).assign(
        lat=place["lat"],
        lon=place["lon"],
        current_ms=np.abs(flood_kn) * KNOT_MS,
        current_to_deg=towards,
        flood_kn=flood_kn,
    )
