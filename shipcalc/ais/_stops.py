"""Where and when ships stood still."""

import pandas as pd

# Pickles of releases look for port_calls here.
from shipcalc.ais._calls import port_calls as port_calls
from shipcalc.ais._fixes import accept
from shipcalc.ais._stays import Tracks, find_stays


def stops(
    ais: pd.DataFrame,
    *,
    min_duration_h: float = 1,
    max_speed_kn: float = 1,
    radius_nm: float | None = None,
    max_gap_h: float = 72,
) -> pd.DataFrame:
    """Find the periods in which ships stood still, by speed or by radius.

    Parameters
    ----------
    ais : DataFrame
        Clean fixes, with ``mmsi time lat lon`` and, if known, ``sog_kn``.
    min_duration_h : float
        The shortest stop, in hours from its first fix to its last.
    max_speed_kn : float
        A stop is a run of fixes no faster than this. Where ``sog_kn`` is missing or the positions
        refute it, the speed comes from the positions, over at least ten minutes. One faster
        reading, or a few minutes of them, does not end a stop if the ship stays within a quarter
        of a mile. Two slow fixes are in different stops if the ship moved between them by more
        than half a mile plus this speed for up to three hours, or by more than a mile if both
        report 0.1 kn or less.
    radius_nm : float, optional
        Find stops by radius instead: a stop lasts while each fix is within this distance of the
        mean of those before it. This ignores speed, and suits a ship that swings at anchor.
    max_gap_h : float
        A longer silence ends a stop, since the ship may have left and come back.

    Returns
    -------
    DataFrame
        ``mmsi start end duration_h lat lon``, sorted by ship and start. The position is the mean
        on the globe, so it holds at the date line. The duration is made up of ``heard_h``, in
        which a fix vouches for the next hour, and ``filled_h``, the rest. A stop is ``inferred``
        if she was never heard at rest, but only at the same place before and after a silence.

    Examples
    --------
    >>> time = pd.date_range("2023-02-01", periods=6, freq="h", tz="UTC")
    >>> ais = pd.DataFrame({"mmsi": 1, "time": time, "lat": [0, 0.2, 0.2, 0.2, 0.2, 0.4], "lon": 5})
    >>> stops(ais, min_duration_h=2)[["duration_h", "lat", "lon"]].round(2)
       duration_h  lat  lon
    0         3.0  0.2  5.0
    """
    tracks = Tracks.of(accept(ais, only=["imo", "sog_kn", "filled"]))
    found = find_stays(tracks, min_duration_h, max_speed_kn, radius_nm, max_gap_h)
    return found.drop(columns=["first", "last"])
