"""The steps of the bottom-up method, as formulas on scalars, arrays or Series."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from shipcalc._core.checks import OMITTED, Values, as_array, like, warn_outside
from shipcalc._core.vectors import raised
from shipcalc._core.vocabulary import register_ship_type, spell_each
from shipcalc.fuel import _tables


def admiralty_load(
    speed_ratio: NDArray,
    draught_ratio: NDArray,
    correction: NDArray | float,
    draught_exponent: NDArray | float,
    speed_exponent: NDArray | float,
) -> NDArray:
    """The emissions paper's Equation 1. `engine_load` checks its inputs; `hourly` has done so."""
    return correction * draught_ratio**draught_exponent * raised(speed_ratio, speed_exponent)


def engine_load(
    speed_kn: ArrayLike,
    design_speed_kn: ArrayLike,
    draught_m: ArrayLike = OMITTED,
    design_draught_m: ArrayLike = OMITTED,
    *,
    correction: ArrayLike = 1.0,
    draught_exponent: ArrayLike = 0.66,
    speed_exponent: ArrayLike = 3.0,
) -> Values:
    r"""Share of the reference power that a speed and a draught demand: the Admiralty formula.

    .. math:: L = C \, (T / T_\mathrm{ref})^{0.66} \, (v / v_\mathrm{ref})^3

    The load is not capped.

    Parameters
    ----------
    speed_kn, design_speed_kn : array_like
        Present and reference speed, knots.
    draught_m, design_draught_m : array_like
        Present and reference draught, metres. Omit both for a ship at her design draught, or
        give `design_draught_m` alone.
    correction : array_like
        The factor :math:`C` for weather and fouling; see :func:`power_correction`.
    draught_exponent, speed_exponent : array_like
        The two exponents.

    Returns
    -------
    float, array or Series
        The load :math:`L`: 1 is the reference power.

    References
    ----------
    "Improving Maritime Shipping Emissions Estimates Using Machine Learning" (2024),
    Equation 1, after Faber et al. (2020), Fourth IMO GHG Study 2020, p. 64.

    Examples
    --------
    >>> from shipcalc import fuel
    >>> fuel.engine_load(7, 14)
    0.125
    """
    speed = as_array("speed_kn", speed_kn, at_least=0)
    speed_ratio = speed / as_array("design_speed_kn", design_speed_kn, above=0)
    draught_ratio = _draught_ratio(draught_m, design_draught_m)
    warn_outside("speed_kn / design_speed_kn", speed_ratio, 0, 2, "what a ship can sail")
    warn_outside("draught_m / design_draught_m", draught_ratio, 0.1, 1.5, "what a hull can draw")
    load = admiralty_load(
        speed_ratio,
        draught_ratio,
        as_array("correction", correction, above=0),
        as_array("draught_exponent", draught_exponent, at_least=0),
        as_array("speed_exponent", speed_exponent, above=0),
    )
    inputs = (speed_kn, design_speed_kn, draught_m, design_draught_m)
    return like(load, *inputs, correction, draught_exponent, speed_exponent)


def power_correction(ship_type: ArrayLike, size: ArrayLike) -> Values:
    r"""The study's factor for weather, fouling and speed-power, :math:`\delta_w / (\eta_w \eta_f)`.

    Parameters
    ----------
    ship_type : str or array_like
        "Bulk carrier", "Chemical tanker", "Container", "General cargo", "Liquefied gas tanker",
        "Oil tanker", "Other liquids tankers", "Refrigerated bulk", "Ro-Ro" or "Vehicle".
    size : array_like
        TEU for container ships, cubic metres for gas tankers, gross tonnage for car carriers
        ("Vehicle"), and tonnes deadweight for the rest.

    Returns
    -------
    float, array or Series
        The factor :math:`C` of :func:`engine_load`.

    References
    ----------
    Faber et al. (2020), Fourth IMO GHG Study 2020, through the transcriptions named in
    ``data/imo4/README.md``.

    Examples
    --------
    >>> from shipcalc import fuel
    >>> round(fuel.power_correction("Bulk carrier", 82_000), 3)
    1.258
    """
    return like(_tables.correction(_class_rows(ship_type, size)), ship_type, size)


def base_consumption(
    engine_type: ArrayLike = "SSD", fuel_type: ArrayLike = "HFO", year_built: ArrayLike = 2001
) -> Values:
    """Specific fuel consumption at the best load, g/kWh: the study's Table 19.

    Parameters
    ----------
    engine_type : str or array_like
        "SSD", "MSD" or "HSD" (slow-, medium- or high-speed diesel), "LNG-Otto-MS", "LNG-Otto-SS",
        "LNG-Diesel", "LBSI", "Gas Turbine", "Steam Turbine", "Auxiliary" or "Boiler". The pilot
        fuel of gas engines is not included.
    fuel_type : str or array_like
        "HFO", "MDO", "LNG" or "Methanol".
    year_built : array_like
        The table has three generations: to 1983, 1984 to 2000, and from 2001. An engine older
        than any listed for its kind takes the figure of the oldest listed.

    Returns
    -------
    float, array or Series
        Grams of fuel for each kilowatt-hour.

    References
    ----------
    Faber et al. (2020), Fourth IMO GHG Study 2020, Table 19.

    Examples
    --------
    >>> from shipcalc import fuel
    >>> fuel.base_consumption("SSD", "HFO", 1995)
    185.0
    """
    listed = _tables.table("base_consumption")
    engine, fuel = np.broadcast_arrays(
        _tables.one_of("engine_type", engine_type, listed["engine_type"]),
        _tables.one_of("fuel_type", fuel_type, listed["fuel_type"]),
    )
    rows = _tables.engine_rows(engine, fuel)
    unlisted = (rows < 0) & pd.notna(engine) & pd.notna(fuel)
    if unlisted.any():
        raise ValueError(
            f"the study lists no engine_type {engine[unlisted][0]!r} "
            f"with fuel_type {fuel[unlisted][0]!r}"
        )
    base = _tables.base_g_per_kwh(rows, as_array("year_built", year_built, at_least=1800))
    return like(base, engine_type, fuel_type, year_built)


def specific_consumption(load: ArrayLike, base_g_per_kwh: ArrayLike) -> Values:
    r"""Specific fuel consumption of a piston main engine, g/kWh.

    .. math:: \mathrm{SFC} = \mathrm{SFC}_\mathrm{base} \, (0.455 L^2 - 0.710 L + 1.280)

    Parameters
    ----------
    load : array_like
        Power as a share of the installed power, from any speed-power curve.
    base_g_per_kwh : array_like
        See :func:`base_consumption`.

    Returns
    -------
    float, array or Series
        Grams of fuel for each kilowatt-hour.

    References
    ----------
    "Improving Maritime Shipping Emissions Estimates Using Machine Learning" (2024),
    Section 3.1, and Merkel, Kalantari and Mubder, Equation 5. Both take it from
    Faber et al. (2020), Fourth IMO GHG Study 2020.

    Examples
    --------
    >>> from shipcalc import fuel
    >>> round(fuel.specific_consumption(0.5, 175), 1)
    181.8
    """
    base = as_array("base_g_per_kwh", base_g_per_kwh, above=0)
    return like(base * load_curve(as_array("load", load, at_least=0)), load, base_g_per_kwh)


def auxiliary_power(
    ship_type: ArrayLike, size: ArrayLike, phase: ArrayLike, power_kw: ArrayLike | None = None
) -> Values:
    """Power drawn from the auxiliary engines, kW: the study's Table 17.

    Parameters
    ----------
    ship_type, size : array_like
        As for :func:`power_correction`.
    phase : str or array_like
        "at berth", "anchored", "manoeuvring" or "at sea".
    power_kw : array_like, optional
        Installed power of the main engine. Below 150 kW a ship has no auxiliary power, and from
        150 to 500 kW she has 5% of the installed power.

    Returns
    -------
    float, array or Series
        Kilowatts.

    References
    ----------
    Faber et al. (2020), Fourth IMO GHG Study 2020, Table 17.

    Examples
    --------
    >>> from shipcalc import fuel
    >>> fuel.auxiliary_power("Bulk carrier", 82_000, "manoeuvring")
    1100.0
    """
    power = _listed_power("aux", ship_type, size, phase)
    if power_kw is not None:
        power = small_engine_auxiliary(power, _installed_kw(power_kw))
    return like(power, ship_type, size, phase, power_kw)


def boiler_power(
    ship_type: ArrayLike, size: ArrayLike, phase: ArrayLike, power_kw: ArrayLike | None = None
) -> Values:
    """Power of the boilers, kW: the study's Table 17.

    Parameters
    ----------
    ship_type, size, phase : array_like
        As for :func:`auxiliary_power`.
    power_kw : array_like, optional
        Installed power of the main engine. Below 150 kW a ship has no boiler.

    Returns
    -------
    float, array or Series
        Kilowatts.

    References
    ----------
    Faber et al. (2020), Fourth IMO GHG Study 2020, Table 17.

    Examples
    --------
    >>> from shipcalc import fuel
    >>> fuel.boiler_power("Oil tanker", 110_000, "at berth")
    4000.0
    """
    power = _listed_power("boiler", ship_type, size, phase)
    if power_kw is not None:
        power = small_engine_boiler(power, _installed_kw(power_kw))
    return like(power, ship_type, size, phase, power_kw)


def co2_factor(fuel_type: ArrayLike) -> Values:
    """Tonnes of CO2 from burning a tonne of fuel: the study's Table 21.

    Parameters
    ----------
    fuel_type : str or array_like
        "HFO", "MDO", "LNG" or "Methanol". Low-sulphur fuel oil (LSHFO, VLSFO) counts as HFO, and
        gas oil (MGO) as MDO.

    Returns
    -------
    float, array or Series
        Tonnes of CO2 for each tonne of fuel.

    References
    ----------
    Faber et al. (2020), Fourth IMO GHG Study 2020, Table 21.

    Examples
    --------
    >>> from shipcalc import fuel
    >>> fuel.co2_factor("HFO")
    3.114
    """
    fuel = _tables.one_of("fuel_type", fuel_type, _tables.table("co2_factors")["fuel_type"])
    return like(_tables.co2_t_per_t(fuel), fuel_type)


def load_curve(load: NDArray) -> NDArray:
    """Specific consumption relative to its base."""
    return (0.455 * load - 0.710) * load + 1.280


def small_engine_auxiliary(listed_kw: NDArray, main_kw: NDArray) -> NDArray:
    """Auxiliary power after the study's rule for small main engines."""
    return np.where(main_kw > 500, listed_kw, 0.05 * main_kw * (main_kw >= 150) + 0 * listed_kw)


def small_engine_boiler(listed_kw: NDArray, main_kw: NDArray) -> NDArray:
    """Boiler power after the study's rule for small main engines."""
    return listed_kw * np.heaviside(main_kw - 150, 1)


def _draught_ratio(draught_m: ArrayLike, design_draught_m: ArrayLike) -> NDArray:
    design_m = as_array("design_draught_m", design_draught_m, above=0)
    present_m = design_m if draught_m is OMITTED else as_array("draught_m", draught_m, above=0)
    # Up to 1.5, the caller has divided by the design draught already.
    if design_draught_m is OMITTED and (present_m > 1.5).any():
        raise ValueError("draught_m needs a design_draught_m to be compared with")
    return present_m / design_m


def _installed_kw(power_kw: ArrayLike) -> NDArray:
    power = as_array("power_kw", power_kw, at_least=0)
    # A power in megawatts would pass for an engine so small that it has no auxiliaries.
    warn_outside("power_kw", power[power > 0], 100, 250_000, "the kilowatts of ships' engines")
    return power


def _class_rows(ship_type: ArrayLike, size: ArrayLike) -> NDArray:
    spelt = spell_each(ship_type, register_ship_type)
    kind = _tables.one_of("ship_type", spelt, _tables.table("ship_classes")["ship_type"])
    return _tables.class_rows("ship_classes", kind, as_array("size", size, above=0))


def _listed_power(machine: str, ship_type: ArrayLike, size: ArrayLike, phase: ArrayLike) -> NDArray:
    by_phase = np.moveaxis(_tables.power_by_phase(machine, _class_rows(ship_type, size)), -1, 0)
    phases = _tables.one_of("phase", phase, _tables.PHASES)
    return np.select([phases == name for name in _tables.PHASES], list(by_phase), np.nan)
