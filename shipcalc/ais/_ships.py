"""One row for each ship that was heard."""

import numpy as np
import pandas as pd

from shipcalc._core.left_out import with_left_out
from shipcalc.ais._fixes import accept
from shipcalc.ais._stays import Tracks

_TYPED = ["imo", "name", "ship_type"]
_MEASURED = ["length_m", "beam_m", "draught_m", "sog_kn"]
_NEARLY_ALL = 0.99  # The very highest value is often a slip.


def ships_heard(ais: pd.DataFrame) -> pd.DataFrame:
    """List the ships in a table of fixes, with what each said of herself.

    Parameters
    ----------
    ais : DataFrame
        From :func:`clean`.

    Returns
    -------
    DataFrame
        A row for each hull: ``mmsi``; her last ``imo``, ``name`` and ``ship_type``; her usual
        ``length_m`` and ``beam_m``; the ``draught_m`` and ``top_speed_kn`` that only one fix in a
        hundred exceeds; the ``start`` and ``end`` of her track; her number of ``fixes``; and
        ``heard_h``, the time that they vouch for. A ship that cleaning left no fix has a row too.
        :func:`shipcalc.left_out` gives the number of ``fixes`` that cleaning removed, by ``mmsi``
        and ``reason``.

    Examples
    --------
    >>> time = pd.to_datetime(["2023-02-01 00:00", "2023-02-01 00:30", "2023-02-01 09:00"])
    >>> ais = pd.DataFrame({"mmsi": 219000001, "time": time, "lat": 55.0, "lon": 5.0})
    >>> ships_heard(ais)[["fixes", "heard_h"]].values.tolist()
    [[3.0, 1.5]]
    """
    tracks = Tracks.of(accept(ais))
    first, last = tracks.fixes.ends
    sent = tracks.table.reindex(columns=[*_TYPED, *_MEASURED]).take(tracks.fixes.row)
    sent = sent.astype({"imo": "Int64", "name": "str", "ship_type": "str"})
    sent.attrs = {}
    each = sent.groupby(np.cumsum(tracks.fixes.is_first) - 1)
    highest = each[["draught_m", "sog_kn"]].quantile(_NEARLY_ALL, interpolation="lower")
    ships = pd.DataFrame(
        {
            "mmsi": tracks.pick("mmsi", first),
            **each[_TYPED].last(),
            **each[["length_m", "beam_m"]].quantile(0.5, interpolation="lower"),
            **highest.rename(columns={"sog_kn": "top_speed_kn"}),
            "start": tracks.pick("time", first),
            "end": tracks.pick("time", last),
            "fixes": last - first + 1,
            "heard_h": tracks.heard_h(first, last),
        }
    )
    if (removed := getattr(ais.attrs.get("left_out"), "rows", None)) is None:
        return ships
    counts = removed.groupby(["mmsi", "reason"], dropna=False).size().reset_index(name="fixes")
    known = [*ships["mmsi"], *ais.attrs.get("changed_mmsi", {})]
    lost = removed[removed["mmsi"].notna() & ~removed["mmsi"].isin(known)]
    lost = lost.filter(["mmsi", *_TYPED]).groupby("mmsi", as_index=False).last()
    if len(lost):
        ships = pd.concat([ships, lost.assign(fixes=0, heard_h=0.0)])
    return with_left_out(ships.sort_values("mmsi", kind="stable", ignore_index=True), counts)
