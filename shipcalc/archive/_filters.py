"""Which fixes to keep: by area, dates and type of ship."""

import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from shipcalc._core.vocabulary import AIS_SHIP_TYPES

Moment = str | datetime.date | None


def _instant(name: str, value: Moment) -> pd.Timestamp | None:
    if value is None:
        return None
    problem = f"{name} must be a date such as 2023-01-31, with or without a time, not {value!r}"
    if not re.match(r"\d{4}-\d\d-\d\d", str(value)):
        raise ValueError(problem)
    try:
        instant = pd.Timestamp(value)
    except ValueError:
        raise ValueError(problem) from None
    if name == "end" and len(str(value)) == len("2023-01-31"):
        instant += pd.Timedelta(days=1)
    return instant.tz_convert("UTC") if instant.tz else instant.tz_localize("UTC")


def _area(area: Sequence[float] | None) -> list[float] | None:
    if area is None:
        return None
    edges = [float(edge) for edge in area]
    west, south, east, north = edges if len(edges) == 4 else [np.nan] * 4
    if not (-90 <= south < north <= 90 and abs(west) <= 180 and abs(east) <= 180):
        raise ValueError(f"area must be west, south, east, north in degrees, not {edges}")
    return edges


def _ship_types(names: str | Iterable[str] | None) -> list[str] | None:
    if names is None:
        return None
    types = sorted(
        {name.strip().lower() for name in ([names] if isinstance(names, str) else names)}
    )
    if not types or not set(types) <= set(AIS_SHIP_TYPES):
        raise ValueError(f"ship_types must be among {', '.join(AIS_SHIP_TYPES)}; got {types}")
    return types


@dataclass(frozen=True)
class Filters:
    area: list[float] | None
    start: pd.Timestamp | None
    end: pd.Timestamp | None  # the first instant not kept
    ship_types: list[str] | None

    @classmethod
    def checked(
        cls,
        area: Sequence[float] | None = None,
        start: Moment = None,
        end: Moment = None,
        ship_types: str | Iterable[str] | None = None,
    ) -> Self:
        first, last = _instant("start", start), _instant("end", end)
        if first and last and first >= last:
            raise ValueError(f"start ({start}) must come before end ({end})")
        return cls(_area(area), first, last, _ship_types(ship_types))

    def settings(self) -> dict[str, Any]:
        start, end = (instant and instant.isoformat() for instant in (self.start, self.end))
        return {"area": self.area, "start": start, "end": end, "ship_types": self.ship_types}

    def apply(
        self, fixes: pd.DataFrame, ships: np.ndarray | None = None
    ) -> tuple[pd.DataFrame, dict[str, int]]:
        """The fixes kept, and how many were not and why. `ships` are those of the wanted types."""
        tests = {}
        if self.area:
            west, south, east, north = self.area
            lon = fixes["lon"]
            across = lon.between(west, east) if west <= east else (lon >= west) | (lon <= east)
            tests["outside the area"] = across & fixes["lat"].between(south, north)
        if self.start:
            tests["before the start"] = fixes["time"] >= self.start
        if self.end:
            tests["after the end"] = fixes["time"] < self.end
        if ships is not None:
            tests["other or unknown ship type"] = fixes["mmsi"].isin(ships)
        keep, counts = np.ones(len(fixes), bool), {}
        for reason, passed in tests.items():
            counts[reason] = int((keep & ~passed).sum())
            keep &= passed.to_numpy()
        return (fixes if keep.all() else fixes[keep]), counts
