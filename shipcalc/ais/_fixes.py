"""A table of fixes as plain arrays, sorted by ship and time, for the other steps to work on."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from shipcalc._core import vectors
from shipcalc._core.accepting import as_fixes, as_identifier, microseconds, sort_key
from shipcalc._core.checks import require_columns
from shipcalc._core.constants import HOUR_US
from shipcalc._core.matching import hull_numbers
from shipcalc._core.vectors import Flags, Floats, Rows

REQUIRED = ("mmsi", "time", "lat", "lon")
_BATCH_ROWS = 100_000  # Fewer repeat each step's fixed cost, and more overflow the cache.
_FEW_WORDS = ["status", "ship_type", "name"]


def accept(ais: pd.DataFrame, only: list[str] | None = None) -> pd.DataFrame:
    """Accept a table of fixes: all of it, or the required columns and `only` these others.

    The times keep their zone, or their lack of one, so that results compare with the user's own.
    """
    require_columns("ais", ais, REQUIRED)
    table = as_fixes(ais if only is None else ais.filter([*REQUIRED, *only]))
    return table.assign(time=ais["time"]) if ais["time"].dtype.kind == "M" else table


def ship_keys(table: pd.DataFrame) -> pd.Series:
    """Return the MMSIs as numbers, unless a provider has replaced them by labels."""
    with contextlib.suppress(ValueError):
        return as_identifier(table["mmsi"])
    return table["mmsi"]


def changes(values: NDArray) -> Flags:
    """Flag the first value, and each that differs from the one before."""
    changed = np.ones(len(values), bool)
    changed[1:] = values[1:] != values[:-1]
    return changed


def runs(is_first: Flags) -> tuple[Rows, Rows]:
    """Return the first and the last row of the runs that start where flagged."""
    return np.flatnonzero(is_first), np.flatnonzero(np.roll(is_first, -1))


def reduce_between(operation: np.ufunc, values: NDArray, first: Rows, last: Rows) -> Floats:
    """Reduce the values of the steps from fix `first` to fix `last`; NaN if there are none."""
    edges = np.column_stack([first + 1, last + 1]).ravel().clip(0, len(values))
    reduced = operation.reduceat(np.append(values, False), edges)[::2]
    return np.where(last > first, reduced, np.nan)


def _order(ship: Rows, time_us: Rows) -> Rows | None:
    """Return a stable order by ship and time, or None if they are in order already."""
    later = time_us[1:] >= time_us[:-1]
    if ((ship[1:] > ship[:-1]) | ((ship[1:] == ship[:-1]) & later)).all():
        return None
    codes, ships = pd.factorize(ship, sort=True)
    codes = codes.astype(np.min_scalar_type(len(ships)))  # NumPy sorts these in linear time.
    return codes.argsort(kind="stable") if later.all() else np.lexsort((time_us, codes))


def _sorted(ais: pd.DataFrame) -> tuple[Rows, Rows, Rows, Floats, Floats]:
    """Check a table, and return its rows, ships, times and positions by ship and time."""
    for name in REQUIRED:
        if ais[name].hasnans:
            raise ValueError(
                f"{name} is missing in {ais[name].isna().sum():,} of the rows: "
                "shipcalc.ais.clean leaves such rows out"
            )
    mmsi, time_us = ais["mmsi"], microseconds(ais["time"])
    ship = mmsi.to_numpy(np.int64) if mmsi.dtype.kind in "iu" else mmsi.factorize(sort=True)[0]
    lat, lon = vectors.as_position(ais["lat"], ais["lon"])
    row = _order(ship, time_us)
    if row is None:
        return np.arange(len(ship)), ship, time_us, lat, lon
    return row, ship[row], time_us[row], lat[row], lon[row]


@dataclass(frozen=True)
class Fixes:
    """Fixes in order of ship and time. `row` is each one's position in the table it came from."""

    row: Rows
    ship: Rows
    time_us: Rows
    find_xyz: Callable[[], Floats]

    @classmethod
    def of(cls, ais: pd.DataFrame) -> Self:
        """Check and sort an accepted table."""
        row, ship, time_us, lat, lon = _sorted(ais)
        return cls(row, ship, time_us, partial(vectors.unit_vectors, lat, lon))

    @classmethod
    def in_batches(cls, ais: pd.DataFrame) -> Iterator[Self]:
        """Check and sort an accepted table, and yield it a few whole ships at a time."""
        row, ship, time_us, lat, lon = _sorted(ais)
        for start, end in pairwise([*np.unique(ship.searchsorted(ship[::_BATCH_ROWS])), len(row)]):
            part = slice(start, end)
            find_xyz = partial(vectors.unit_vectors, lat[part], lon[part])
            yield cls(row[part], ship[part], time_us[part], find_xyz)

    def by_hull(self, ais: pd.DataFrame) -> Self:
        """Return the same fixes, with each hull that used an MMSI as a ship of her own."""
        if not (hull := hull_numbers(ais)).any():
            return self
        ship = np.cumsum(self.is_first | changes(hull[self.row]), dtype=np.int64)
        return type(self)(self.row, ship, self.time_us, lambda: self.xyz)

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, which: Rows | Flags) -> Self:
        xyz = np.stack([axis[which] for axis in self.xyz])
        return type(self)(self.row[which], self.ship[which], self.time_us[which], lambda: xyz)

    @cached_property
    def xyz(self) -> Floats:
        """The positions as unit vectors. They are slow to find, and not every step needs them."""
        return self.find_xyz()

    def apart_nm(self, one: Rows, other: Rows) -> Floats:
        """Return the great-circle distance between pairs of fixes."""
        return vectors.apart_nm(self.xyz, one, other)

    def apart_h(self, one: Rows, other: Rows) -> Floats:
        """Return the time between pairs of fixes."""
        return np.abs(self.time_us[one] - self.time_us[other]) / HOUR_US

    @cached_property
    def is_first(self) -> Flags:
        """Flag each ship's first fix."""
        return changes(self.ship)

    @cached_property
    def ends(self) -> tuple[Rows, Rows]:
        """Each ship's first and last fix."""
        return runs(self.is_first)

    @cached_property
    def step_nm(self) -> Floats:
        """Distance from the ship's previous fix."""
        step_nm = vectors.steps_nm(self.xyz)
        step_nm[self.is_first] = np.nan
        return step_nm

    @cached_property
    def step_us(self) -> Rows:
        """Time since the ship's previous fix, or 0 at her first."""
        step_us = np.ediff1d(self.time_us, to_begin=self.time_us[:1])
        step_us[self.is_first] = 0
        return step_us

    @cached_property
    def step_h(self) -> Floats:
        """Time since the ship's previous fix."""
        step_h = self.step_us / HOUR_US
        step_h[self.is_first] = np.nan
        return step_h

    @cached_property
    def step_kn(self) -> Floats:
        """Mean speed since the ship's previous fix; missing if no time has passed."""
        return self.step_nm / np.where(self.step_h > 0, self.step_h, np.nan)

    @cached_property
    def ship_number(self) -> Rows:
        """Number the ships from 0."""
        first, last = self.ends
        return np.arange(len(first)).repeat(last - first + 1)

    def around(self, at: Rows, hours: float) -> Rows:
        """Return two rows: the fixes at least `hours` before and after, or the track's ends."""
        if not len(at):
            return np.empty((2, 0), np.int64)
        # A clock that never goes back, not even from one ship to the next.
        span_us = int(hours * HOUR_US)
        clock = self.step_us.clip(0, span_us).cumsum()
        earlier = clock.searchsorted(clock[at] - span_us, side="right") - 1
        first, last = self.ends
        ship = last.searchsorted(at)
        return np.clip([earlier, clock.searchsorted(clock[at] + span_us)], first[ship], last[ship])


def pick(table: pd.DataFrame, name: str, rows: Rows) -> pd.api.extensions.ExtensionArray:
    """Return some rows of a column, by position, keeping its type."""
    return table[name].array.take(rows)


def in_order(table: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """Return some rows of a table, by position, and number them from 0."""
    is_scattered = np.count_nonzero(np.diff(rows) != 1) > len(rows) / 2
    if not is_scattered or not table.columns.is_unique:
        return table.take(rows).reset_index(drop=True)
    # Text is slow to gather from a log in which ships take turns, so its few words move as codes.
    words = [name for name in _FEW_WORDS if name in table and table[name].dtype == "str"]
    taken = table.drop(columns=words).take(rows).reset_index(drop=True)
    for name in words:
        text = pa.array(table[name], pa.large_string())
        taken[name] = pd.array(text.dictionary_encode().take(rows).cast(text.type), "str")
    return taken[table.columns]


def steps(ais: pd.DataFrame) -> pd.DataFrame:
    """Return the distance, time and implied speed from each fix's predecessor.

    Parameters
    ----------
    ais : DataFrame
        Fixes, with ``mmsi time lat lon``, in any order.

    Returns
    -------
    DataFrame
        ``distance_nm duration_h speed_kn`` on the index of `ais`, missing at a ship's first fix.

    Examples
    --------
    >>> time = pd.date_range("2023-02-01", periods=2, freq="2h", tz="UTC")
    >>> steps(pd.DataFrame({"mmsi": 1, "time": time, "lat": [0, 0.4], "lon": 0})).round(1)
       distance_nm  duration_h  speed_kn
    0          NaN         NaN       NaN
    1         24.0         2.0      12.0
    """
    fixes = Fixes.of(accept(ais, only=[]))
    values = np.empty((3, len(fixes)))
    values[:, fixes.row] = fixes.step_nm, fixes.step_h, fixes.step_kn
    return pd.DataFrame(values.T, ais.index, ["distance_nm", "duration_h", "speed_kn"])


def locate(ais: pd.DataFrame, spans: pd.DataFrame) -> Rows:
    """Find the stop, port call or trip that each fix belongs to.

    Parameters
    ----------
    ais : DataFrame
        Fixes, with ``mmsi time``.
    spans : DataFrame
        Periods, with ``mmsi start end``. Both ends count, and a fix that ends one period and
        starts the next belongs to the next. A ship's periods must not lie inside one another.

    Returns
    -------
    array of int
        For each row of `ais`, the position of its period in `spans`, or -1.

    Examples
    --------
    >>> time = pd.date_range("2023-02-01", periods=4, freq="h", tz="UTC")
    >>> spans = pd.DataFrame({"mmsi": [1], "start": time[1], "end": time[2]})
    >>> locate(pd.DataFrame({"mmsi": 1, "time": time}), spans).tolist()
    [-1, 0, 0, -1]
    """
    require_columns("ais", ais, ("mmsi", "time"))
    require_columns("spans", spans, ("mmsi", "start", "end"))
    if spans[["mmsi", "start", "end"]].isna().any(axis=None):
        raise ValueError("every row of spans needs its mmsi, start and end")
    if spans.empty:
        return np.full(len(ais), -1)
    ship, ships = ship_keys(spans).factorize()
    starts, ends = (sort_key(ship, microseconds(spans[name])) for name in ("start", "end"))
    order = np.lexsort((ends, starts))
    if (ends[order][1:] < ends[order][:-1]).any():
        raise ValueError("spans has a period that lies inside another of the same ship")
    key = sort_key(pd.Index(ships).get_indexer(pd.Index(ship_keys(ais))), microseconds(ais["time"]))
    latest = starts[order].searchsorted(key, side="right") - 1
    inside = (latest >= 0) & (key <= ends[order][latest]) & ais["time"].notna().to_numpy()
    return np.where(inside, order[latest], -1)
