"""From rates at every fix to tonnes for each ship."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from shipcalc._core.accepting import as_fixes, microseconds
from shipcalc._core.assumed import add_flags, all_flags
from shipcalc._core.checks import require_columns
from shipcalc._core.constants import HOUR_US
from shipcalc._core.hearing import ACROSS_LAND, LEFT_OPEN, heard_before_us, is_filled
from shipcalc._core.matching import hull_mmsi, hull_numbers

RATES = ("main_kg_per_h", "aux_kg_per_h", "boiler_kg_per_h", "co2_kg_per_h")
_READ = ["mmsi", "imo", "time", "assumed", "filled", "filled_as", *RATES]


class LeftOutWarning(UserWarning):
    """The fuel of some ships could not be calculated, so totals over the result are too low."""


def totals(
    fixes: pd.DataFrame, *, max_gap_h: float = 6.0, by: str | Sequence[str] | None = None
) -> pd.DataFrame:
    """Add up the rates of :func:`hourly` to tonnes for each ship.

    Each fix's rates hold until the ship's next fix, so her last fix adds nothing.

    Parameters
    ----------
    fixes : DataFrame
        The result of :func:`hourly`, with ``time``.
    max_gap_h : float
        A longer silence is not counted, nor is one that :func:`shipcalc.ais.fill_gaps` left open.
    by : str or list of str, optional
        Columns of `fixes` to add up by, in place of the ship: ``["ship_type", "phase"]``, say,
        or ``["mmsi", "phase"]``. They become the index. A missing value is a group of its own.

    Returns
    -------
    DataFrame
        Indexed by ``mmsi`` (or ``imo``, for fixes without that column): ``main_t aux_t boiler_t``,
        their sum ``fuel_t``, ``co2_t``, the time ``counted_h``, and the time ``uncounted_h`` that
        was lost to gaps or to fixes without rates. ``assumed`` names all that was assumed in the
        time counted. That time is ``heard_h``, in which a fix vouches for the next hour, plus
        ``filled_h``, and ``filled_co2_t`` is the part of the CO2 that rests on filled time.
        The tonnes of a ship with no time counted are missing, and ``why_missing`` says why.
        A hull that changes MMSI stands under her first. Two hulls that used one MMSI have a row
        each, and ``imo`` tells them apart. :func:`shipcalc.left_out` gives what :func:`hourly`
        left out.

    Warns
    -----
    LeftOutWarning
        If most of a ship's time is not counted, and her gaps were not filled first.
    """
    key = "imo" if "mmsi" not in fixes and "imo" in fixes else "mmsi"
    by = [by] if isinstance(by, str) else list(by or [])
    require_columns("fixes", fixes, [key, "time", *RATES, *by])
    if not max_gap_h > 0:
        raise ValueError(f"max_gap_h must be above 0, not {max_gap_h}")
    record = fixes.attrs.get("left_out")
    labels = fixes[[name for name in by if name not in ("mmsi", "imo")]].reset_index(drop=True)
    fixes = as_fixes(fixes.filter(_READ), ["time"]).reset_index(drop=True)
    if key == "mmsi" and "imo" in fixes and fixes["mmsi"].dtype.kind == "i":
        fixes["mmsi"] = fixes["mmsi"].mask((first := hull_mmsi(fixes)) > 0, first)
    fixes = fixes.sort_values([key, "time"])
    begins_hull = np.diff(pd.factorize(fixes[key], use_na_sentinel=False)[0], prepend=-1) != 0
    begins_hull |= np.diff(hull_numbers(fixes), prepend=0) != 0
    hull = np.cumsum(begins_hull) - 1
    steps = _steps(fixes, begins_hull, max_gap_h).set_axis(fixes.index)
    _warn_if_sparse(steps.groupby(hull).sum(), fixes[key][begins_hull], max_gap_h)

    ship = fixes.filter(["mmsi", "imo"]).groupby(hull)
    if by:
        groups = ship.transform("last").join(labels).groupby(by, dropna=False, observed=True)
        summed = _summed(fixes, steps, groups.ngroup().to_numpy()).set_axis(groups.size().index)
    else:
        summed = _summed(fixes, steps, hull)
        if key == "mmsi" and "imo" in fixes:
            summed["imo"] = ship["imo"].last()
        summed.index = pd.Index(fixes[key][begins_hull])
    summed.attrs = {} if record is None else {"left_out": record}
    return summed


def _summed(fixes: pd.DataFrame, steps: pd.DataFrame, group: np.ndarray) -> pd.DataFrame:
    """Add up the tonnes and hours of each numbered group of rows."""
    tonnes = fixes[list(RATES)].mul(steps["counted_h"] / 1000, axis=0)
    tonnes.columns = ["main_t", "aux_t", "boiler_t", "co2_t"]
    tonnes.insert(3, "fuel_t", tonnes["main_t"] + tonnes["aux_t"] + tonnes["boiler_t"])
    steps = steps.assign(filled_co2_t=fixes["co2_kg_per_h"] * steps["filled_h"] / 1000)
    summed = tonnes.join(steps.drop(columns="open_h")).groupby(group).sum()
    none_counted = summed["counted_h"] == 0
    summed.loc[none_counted, [*tonnes.columns, "filled_co2_t"]] = np.nan

    of_fixes = fixes.reindex(columns=["assumed"])["assumed"].where(steps["counted_h"] > 0)
    of_groups = np.asarray(all_flags(of_fixes, group, len(summed)))
    flags = add_flags(of_groups, {"route across land": summed.pop("across_land") > 0})
    summed.insert(7, "assumed", pd.Series(flags, dtype="str"))
    causes = {
        "heard only once": summed["uncounted_h"] == 0,
        "no speed": ~fixes["co2_kg_per_h"].notna().groupby(group).any(),
        "no two fixes close enough in time": none_counted,
    }
    why_missing = np.select(list(causes.values()), list(causes), "")
    summed["why_missing"] = pd.array(np.where(none_counted, why_missing, ""), "str")
    return summed


def _warn_if_sparse(hours: pd.DataFrame, ships: pd.Series, max_gap_h: float) -> None:
    # A gap that was left open on purpose is no oversight.
    lost_h = hours["uncounted_h"] - hours["open_h"]
    if len(sparse := ships.array[(lost_h > hours["counted_h"] + 1e-9).to_numpy()]):
        warnings.warn(
            f"The totals of {len(sparse):,} of the ships (first {ships.name} {sparse[0]}) are too "
            f"low: for most of their time they have no speed, or no fix within {max_gap_h:g} h. "
            "Use shipcalc.ais.fill_gaps first; uncounted_h gives the time lost.",
            LeftOutWarning,
            stacklevel=3,
        )


def _steps(fixes: pd.DataFrame, begins_hull: np.ndarray, max_gap_h: float) -> pd.DataFrame:
    """Divide the time from each row to the next of its hull."""
    time_us = microseconds(fixes["time"])
    has_next = ~np.roll(begins_hull | fixes["time"].isna(), -1)
    hours = np.where(has_next, np.roll(time_us, -1) - time_us, 0) / HOUR_US
    heard_us = heard_before_us(begins_hull, time_us, is_filled(fixes), np.arange(len(fixes)))
    heard_h = np.where(has_next, np.roll(heard_us, -1) - heard_us, 0) / HOUR_US
    filled_as = fixes.reindex(columns=["filled_as"])["filled_as"]
    is_open = filled_as.eq(LEFT_OPEN).to_numpy()
    counted = (hours <= max_gap_h) & fixes["co2_kg_per_h"].notna().to_numpy() & ~is_open
    return pd.DataFrame(
        {
            "counted_h": hours * counted,
            "uncounted_h": hours * ~counted,
            "heard_h": heard_h * counted,
            "filled_h": (hours - heard_h) * counted,
            "open_h": hours * is_open,
            "across_land": filled_as.eq(ACROSS_LAND) & counted,
        }
    )
