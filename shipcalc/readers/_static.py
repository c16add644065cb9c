"""Ships send their name, size and draught apart from their position. Join the two."""

import re
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

import pandas as pd

from shipcalc._io.columns import Match
from shipcalc._io.tables import Table
from shipcalc.readers._ais_columns import STATIC, STATIC_MESSAGES, standardise

CARRIED_OVER = pd.Timedelta(days=1)  # how long a report from an earlier file holds
_STATIC_INTERVAL = pd.Timedelta(minutes=6)  # how often a ship sends its static report


def is_static_table(table: Table, found: Mapping[str, Match]) -> bool:
    """Whether a table says what ships are, and holds no position under any header."""
    if found.keys() & {"lat", "lon", "sog_kn", "cog_deg"} or not found.keys() & STATIC:
        return False
    unused = set(range(len(table.header))) - {match.position for match in found.values()}
    return not any(
        re.search(r"\d[.,]\d{3}", text) for i in unused for text in table.first_values(i)
    )


def static_reports(batches: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The static reports among these messages, in order of time."""
    none = pd.DataFrame({"message_type": pd.array([], "str")})
    reports = [
        standardise(values[values["message_type"].isin(STATIC_MESSAGES)])[["mmsi", "time", *STATIC]]
        for values in chain([none], batches)
    ]
    return pd.concat(reports).dropna(subset=["mmsi", "time"]).sort_values("time", kind="stable")


def last_heard(reports: pd.DataFrame) -> pd.DataFrame:
    """What a later file needs of these reports: a row for each ship."""
    return reports.groupby("mmsi", as_index=False).last()


class StaticData:
    """The static reports that hold for a file, and the last ones of the files before it."""

    def __init__(self, reports_for: list[pd.DataFrame], earlier: list[pd.DataFrame]) -> None:
        own = pd.concat(reports_for).sort_values("time", kind="stable")
        before = pd.concat([own[:0], *earlier]).sort_values("time", kind="stable")
        self._lookups: list[tuple[str, pd.DataFrame, Any, pd.Timedelta | None]] = []
        for key in STATIC:
            reports, carried = (table[["mmsi", "time", key]].dropna() for table in (own, before))
            changes = reports[reports[key] != reports.groupby("mmsi")[key].shift()]
            # A name holds for the whole file, but a draught says little about the hours before it.
            ahead = _STATIC_INTERVAL if key == "draught_m" else None
            self._lookups += [
                (key, changes, "backward", None),
                (key, carried, "backward", CARRIED_OVER),
                (key, changes, "forward", ahead),
            ]

    def add_to(self, fixes: pd.DataFrame) -> pd.DataFrame:
        """Give each fix its ship's latest static report or, failing that, its next."""
        keys = fixes[["mmsi", "time"]].dropna().sort_values("time", kind="stable")
        for key, reports, direction, tolerance in self._lookups:
            if len(reports):
                joined = pd.merge_asof(
                    keys, reports, on="time", by="mmsi", direction=direction, tolerance=tolerance
                )
                fixes[key] = fixes[key].fillna(joined[key].set_axis(keys.index))
        return fixes
