"""What slowing down saves: Equations 1 to 6 of Merkel, Kalantari and Mubder."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from shipcalc import fuel
from shipcalc._core.accepting import refuse_wrong_units
from shipcalc._core.assumed import add_flags
from shipcalc._core.checks import (
    RangeWarning,
    Values,
    as_array,
    like,
    numbers,
    require_columns,
    shared_index,
    words,
)
from shipcalc.arrival._curves import SPEED_DEPENDENT, PowerCurve
from shipcalc.fuel import ship_constants

DRAUGHT_EXPONENT = 2 / 3
MACHINERY = ["engine_type", "fuel_type", "engine_rpm", "year_built"]
# No ship or current sustains more than this multiple of the design speed.
_FASTEST = 1.25
# A metre a second is 1.94 kn, so speeds in m/s stay below this share of the design speed in knots,
# and a tramp ship's speeds in m/s stay below this number.
_SLOWEST_FLEET, _FASTEST_MS = 0.52, 9
# A wait is timed well enough if the silences at its two ends add up to no more than this.
_UNHEARD_H = 1


def pseudo_speed(
    speed_kn: ArrayLike, notice_h: ArrayLike, anchor_h: ArrayLike, floor_kn: ArrayLike = 7
) -> Values:
    r"""The speed, in knots, that turns a wait at anchor into sailing time: Equation 1.

    .. math:: v^* = \min\left(v_0, \max\left(\frac{v_0 h}{h + t_a}, v_l\right)\right)

    The outer minimum is not in the paper. It keeps a ship that is already below the floor from
    speeding up.

    Parameters
    ----------
    speed_kn : array_like
        The original speed :math:`v_0`, knots.
    notice_h : array_like
        How long before her original arrival the ship learns of the wait, :math:`h`, hours.
    anchor_h : array_like
        The wait :math:`t_a`, hours.
    floor_kn : array_like
        The lowest speed :math:`v_l` that she will slow to, knots.

    Returns
    -------
    float, array or Series
        The new speed :math:`v^*`, knots.

    References
    ----------
    Merkel, Kalantari and Mubder, Maritime Transport Research, Equation 1.

    Examples
    --------
    >>> from shipcalc import arrival
    >>> arrival.pseudo_speed(12, notice_h=12, anchor_h=4)
    9.0
    >>> arrival.pseudo_speed([12, 6], notice_h=12, anchor_h=24)
    array([7., 6.])
    """
    speed = as_array("speed_kn", speed_kn, at_least=0)
    notice = as_array("notice_h", notice_h, at_least=0)
    available = notice + as_array("anchor_h", anchor_h, at_least=0)
    with np.errstate(invalid="ignore"):
        just_in_time = speed * np.where(available == 0, 1, notice / available)
    slowed = np.minimum(speed, np.maximum(just_in_time, as_array("floor_kn", floor_kn, at_least=0)))
    return like(slowed, speed_kn, notice_h, anchor_h, floor_kn)


def fuel_rate(
    calls: pd.DataFrame,
    speed_kn: ArrayLike,
    *,
    curve: PowerCurve = SPEED_DEPENDENT,
    design_load: float = 0.85,
) -> pd.Series:
    """Main-engine fuel of each call's ship at a speed, in tonnes an hour: Equations 2 and 5.

    Parameters
    ----------
    calls : DataFrame
        The ships' columns that :func:`savings` lists.
    speed_kn : array_like
        One speed, or one for each call, knots.
    curve, design_load
        As for :func:`savings`.

    Returns
    -------
    Series
        Tonnes an hour, with the index of `calls`.

    References
    ----------
    Merkel, Kalantari and Mubder, Maritime Transport Research, Equations 2 and 5.

    Examples
    --------
    >>> import pandas as pd
    >>> from shipcalc import arrival
    >>> ship = pd.DataFrame({"power_kw": [5000], "design_speed_kn": 14})
    >>> arrival.fuel_rate(ship, 14).round(3).tolist()
    [0.748]
    """
    speed = _per_call("speed_kn", speed_kn, calls)
    sfc, _ = _machinery(calls)
    _too_fast(calls, speed)
    return pd.Series(_load_and_rate(calls, speed, sfc, curve, design_load)[1], calls.index)


def savings(
    calls: pd.DataFrame,
    *,
    notice_h: ArrayLike = 12,
    curve: PowerCurve = SPEED_DEPENDENT,
    floor_kn: ArrayLike | None = None,
    within_voyage: bool = False,
    forecast_h: ArrayLike | None = None,
    design_load: float = 0.85,
    min_observed_h: float = 5,
) -> pd.DataFrame:
    """Fuel and CO2 that each call saves by slowing down instead of waiting: Equations 1 to 6.

    Parameters
    ----------
    calls : DataFrame
        A row for each call, as from :func:`waiting_calls`, with ``speed_kn``, ``anchor_h``,
        ``power_kw`` and ``design_speed_kn``. Optional are the voyage's ``distance_nm``;
        ``draught_m`` with ``design_draught_m`` (else the ship is at her design draught); and
        ``engine_type``, ``fuel_type``, ``engine_rpm`` and ``year_built``, read as by
        :func:`shipcalc.fuel.hourly`. Columns ``sfc_g_per_kwh`` (the base of Equation 5) and
        ``co2_t_per_t`` take precedence over those four.
    notice_h : array_like
        Hours before the original arrival at which the ship can begin to slow.
    curve : PowerCurve
        ``arrival.SPEED_DEPENDENT``, ``arrival.CUBIC`` or your own.
    floor_kn : array_like, optional
        The lowest speed, knots. The default is the curve's: 10 and 7 for the paper's two.
    within_voyage : bool
        Cut the notice to the duration of the voyage, where its distance is known. Equation 4
        does not, and so credits a short voyage with miles that it never sails. Without this
        option such a voyage gives a warning, has no ``share``, and is flagged in ``assumed``.
    forecast_h : array_like, optional
        The wait that the ship is told to expect, hours. The default is the true wait.
    design_load : float
        The share of installed power needed at design speed and draught.
    min_observed_h : float
        A call has no estimate if its ``observed_h`` is less than this, and less than half the
        voyage. So short a track shows the ship manoeuvring, not her speed at sea.

    Returns
    -------
    DataFrame
        The calls, with the original engine ``load``, ``pseudo_speed_kn``, the ``extra_sailing_h``,
        the ``late_h`` by which the ship misses her berth, ``fuel_saved_t``, ``co2_saved_t``, the
        ``voyage_fuel_t`` at the original speed, and the ``share`` of it that is saved. A call
        without an estimate has missing results, and ``why_missing`` says why. ``assumed`` names
        the inputs that were assumed. It has "anchor_h" where part of the wait may have gone
        unheard, and a longer wait would have slowed the ship further, and "voyage as long as the
        notice" where a saving rests on that because the distance is not known.

    Notes
    -----
    As in the paper, only the main engine counts and its load is not capped. A speed more than
    25% above the design speed gives a warning and no estimate. Speeds that all look like m/s give
    a warning too. A saving is negative where slowing
    costs fuel.

    References
    ----------
    Merkel, Kalantari and Mubder, Maritime Transport Research, Equations 1 to 6.

    Examples
    --------
    >>> import pandas as pd
    >>> from shipcalc import arrival
    >>> calls = pd.DataFrame(
    ...     {"speed_kn": [12, 9], "anchor_h": 20, "power_kw": 5000, "design_speed_kn": 14}
    ... )
    >>> arrival.savings(calls)[["pseudo_speed_kn", "fuel_saved_t", "co2_saved_t"]].round(2)
       pseudo_speed_kn  fuel_saved_t  co2_saved_t
    0             10.0          1.05         3.27
    1              9.0          0.00         0.00
    """
    if not isinstance(calls, pd.DataFrame):
        raise TypeError("calls must be a DataFrame; for one call, use pd.DataFrame([call])")
    required = ["speed_kn", "anchor_h", "power_kw", "design_speed_kn"]
    require_columns("calls", calls, required)
    speed = numbers(calls, "speed_kn", above=0)
    anchor = numbers(calls, "anchor_h", at_least=0)
    voyage_h = numbers(calls, "distance_nm", above=0) / speed
    needed_h = np.fmin(as_array("min_observed_h", min_observed_h, at_least=0), voyage_h / 2)
    too_brief, too_fast = numbers(calls, "observed_h") < needed_h, _too_fast(calls, speed)
    doubts = {f"no {name}": np.isnan(numbers(calls, name)) for name in required}
    doubts |= {"approach heard too briefly": too_brief, "far above design speed": too_fast}
    why_missing = np.select(list(doubts.values()), list(doubts), "")
    speed = np.where(too_brief | too_fast, np.nan, speed)
    _warn_if_in_ms(speed, numbers(calls, "design_speed_kn"))
    sfc, co2 = _machinery(calls)
    load, rate = _load_and_rate(calls, speed, sfc, curve, design_load)

    notice = _per_call("notice_h", notice_h, calls)
    if within_voyage:
        notice = np.where(voyage_h < notice, voyage_h, notice)
    expected = anchor if forecast_h is None else _per_call("forecast_h", forecast_h, calls)
    floor = _per_call("floor_kn", curve.floor_kn if floor_kn is None else floor_kn, calls)
    slowed = pseudo_speed(speed, notice, expected, floor)
    # Without notice or floor the pseudo speed is zero, but no mile is left to sail at it.
    slowed = np.where(slowed == 0, speed, slowed)
    sailing_h = notice * (speed / slowed)
    saved = rate * notice - _load_and_rate(calls, slowed, sfc, curve, design_load)[1] * sailing_h
    why_missing = np.where(np.isnan(saved) & (why_missing == ""), "another input", why_missing)
    if (overdrawn := (notice > voyage_h) & (np.abs(saved) > 0)).any():
        warnings.warn(
            f"notice_h is longer than the whole voyage for {overdrawn.sum():,} of {len(calls):,} "
            "calls. Their tonnes count miles that are never sailed, and they have no share. "
            "Pass within_voyage=True to cut the notice to the voyage",
            RangeWarning,
            stacklevel=2,
        )
    unheard = calls.filter(["unheard_before_h", "unheard_after_h"]).to_numpy(float).sum(axis=1)
    draughts = numbers(calls, "draught_m") * numbers(calls, "design_draught_m")
    no_fuel = calls.reindex(columns=["fuel_type", "co2_t_per_t"]).isna().all(axis=1).to_numpy()
    assumed = {
        "anchor_h": ~(unheard <= _UNHEARD_H) & (slowed > floor),
        "draught_m": ~(draughts > 0),
        "fuel_type": no_fuel,
        "notice longer than the voyage": notice > voyage_h,
        "voyage as long as the notice": np.isnan(numbers(calls, "distance_nm"))
        & (np.abs(saved) > 0),
    }
    return calls.assign(
        assumed=pd.array(add_flags(words(calls, "assumed"), assumed), "str"),
        load=load,
        pseudo_speed_kn=slowed,
        extra_sailing_h=sailing_h - notice,
        late_h=np.maximum(sailing_h - notice - anchor, 0).round(9),
        fuel_saved_t=saved,
        co2_saved_t=saved * co2,
        voyage_fuel_t=rate * voyage_h,
        share=np.where(notice <= voyage_h, saved / (rate * voyage_h), np.nan),
        why_missing=pd.array(why_missing, dtype="str"),
    )


def summarise(saved: pd.DataFrame, *, by: str | list[str] | None = None) -> pd.DataFrame:
    """Add up the result of :func:`savings`, as the paper's Tables 2 to 4 do.

    Parameters
    ----------
    saved : DataFrame
        The result of :func:`savings`.
    by : str or list of str, optional
        Columns to group by, such as ``"port"``. Without it there is one row, ``"All"``.

    Returns
    -------
    DataFrame
        The number of ``calls``; how many of them are ``saving`` fuel, have ``no_estimate``, have
        ``no_distance``, or rest on something ``assumed``; the sums of ``anchor_h``,
        ``fuel_saved_t`` and ``co2_saved_t``; and two shares of voyage fuel. ``share`` is Table 4's,
        over the calls that save fuel, and ``share_of_all`` is over all calls. Both leave out calls
        with no share, which ``no_share`` counts.

    References
    ----------
    Merkel, Kalantari and Mubder, Maritime Transport Research, Tables 2 to 4.

    Examples
    --------
    >>> from shipcalc import arrival, simulate
    >>> saved = arrival.savings(simulate.swedish_calls(), within_voyage=True)
    >>> arrival.summarise(saved, by="category")["calls"].to_dict()
    {'Dry bulk': 151, 'General cargo': 1183, 'Tanker': 1689}
    """
    keys = [by] if isinstance(by, str) else list(by or [])
    summed = ["anchor_h", "fuel_saved_t", "co2_saved_t"]
    require_columns("saved", saved, [*summed, "voyage_fuel_t", *keys])
    saved_t, voyage_t = numbers(saved, "fuel_saved_t"), numbers(saved, "voyage_fuel_t")
    measured = ~np.isnan(saved_t + voyage_t + np.asarray(saved.get("share", 0), float))
    counted = measured & (saved_t > 0)
    parts = pd.DataFrame(
        {
            "calls": 1,
            "saving": saved_t > 0,
            "no_estimate": np.isnan(saved_t),
            "no_distance": np.isnan(numbers(saved, "distance_nm")),
            **{name: numbers(saved, name) for name in summed},
            "share": np.where(counted, saved_t, 0),
            "share_of_all": np.where(measured, saved_t, 0),
            "assumed": (words(saved, "assumed") != "") & ~np.isnan(saved_t),
            "no_share": ~measured,
            "voyage_t": np.where(counted, voyage_t, 0),
            "all_voyage_t": np.where(measured, voyage_t, 0),
        }
    )
    groups: Any = [saved[key].reset_index(drop=True) for key in keys]
    totals = parts.groupby(groups or np.full(len(parts), "All"), dropna=False).sum()
    totals["share"] /= totals.pop("voyage_t")
    totals["share_of_all"] /= totals.pop("all_voyage_t")
    totals.loc[totals["no_estimate"] == totals["calls"], ["fuel_saved_t", "co2_saved_t"]] = np.nan
    return totals


def _too_fast(calls: pd.DataFrame, speed_kn: NDArray) -> NDArray[np.bool_]:
    too_fast = speed_kn > _FASTEST * numbers(calls, "design_speed_kn", above=0)
    if too_fast.any():
        warnings.warn(
            f"speed_kn is over {_FASTEST} times design_speed_kn for {too_fast.sum():,} of "
            f"{len(calls):,} calls. Check that both are in knots: 1 kn is 1.852 km/h",
            RangeWarning,
            stacklevel=3,
        )
    return too_fast


def _warn_if_in_ms(speed_kn: NDArray, design_kn: NDArray) -> None:
    known = ~np.isnan(speed_kn + design_kn)
    looks_like_ms = (speed_kn < _SLOWEST_FLEET * design_kn) | (design_kn < _FASTEST_MS)
    looks_like_ms &= speed_kn < _FASTEST_MS
    if known.any() and looks_like_ms[known].mean() > 0.9:
        warnings.warn(
            "nearly every call is slower than about half of a merchant ship's design speed. "
            "Check that speed_kn and design_speed_kn are in knots: 1 m/s is 1.94 kn",
            RangeWarning,
            stacklevel=3,
        )


def _per_call(name: str, values: ArrayLike, calls: pd.DataFrame) -> NDArray[np.float64]:
    array = as_array(name, values, at_least=0)
    if array.shape not in [(), (len(calls),)]:
        raise ValueError(f"{name} must be one number, or one for each of the {len(calls):,} calls")
    shared_index(**{name: values}, calls=calls)
    return array


def _machinery(calls: pd.DataFrame) -> tuple[NDArray, NDArray]:
    """Base consumption and CO2 factor: the user's own, else the fuel model's."""
    sfc, co2 = numbers(calls, "sfc_g_per_kwh", above=0), numbers(calls, "co2_t_per_t", at_least=0)
    wanted = np.isnan(sfc + co2)
    if not wanted.any():
        return sfc, co2
    ships = calls.filter(MACHINERY).assign(ship_type="")
    if "fuel_type" in ships:
        # The fuel model would take an unknown word for HFO; this refuses it by name.
        fuel.co2_factor(ships["fuel_type"][wanted].replace("", None))
    listed = ship_constants(ships, fill=True)
    return (
        np.where(np.isnan(sfc), listed["main_g_per_kwh"], sfc),
        np.where(np.isnan(co2), listed["main_co2"], co2),
    )


def _load_and_rate(
    calls: pd.DataFrame, speed_kn: NDArray, sfc: NDArray, curve: PowerCurve, design_load: float
) -> tuple[NDArray, NDArray]:
    if not isinstance(curve, PowerCurve):
        raise TypeError(f"curve must be arrival.CUBIC or another PowerCurve, not {curve!r}")
    require_columns("calls", calls, ["power_kw", "design_speed_kn"])
    # These are merchant ships, so a table that gives no size is checked as if of coasters.
    refuse_wrong_units(calls.assign(dwt_t=np.nan_to_num(numbers(calls, "dwt_t"), nan=1000)))
    design_draught = numbers(calls, "design_draught_m", above=0)
    draught_ratio = numbers(calls, "draught_m", at_least=0) / design_draught
    if (deep := draught_ratio > 1.5).any():
        raise ValueError(
            f"draught_m is over 1.5 times design_draught_m in row {calls.index[deep][0]}. "
            "Check that both are in metres"
        )
    at_design_speed = fuel.engine_load(
        1,
        1,
        np.where(draught_ratio > 0, draught_ratio, 1),
        correction=as_array("design_load", design_load, above=0, at_most=2),
        draught_exponent=DRAUGHT_EXPONENT,
    )
    share = curve.relative_power(speed_kn, numbers(calls, "design_speed_kn"))
    load = np.asarray(at_design_speed * share)
    power_kw = load * numbers(calls, "power_kw", above=0)
    return load, power_kw * np.asarray(fuel.specific_consumption(load, sfc)) / 1e6
