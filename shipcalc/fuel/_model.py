"""The bottom-up method, applied to a table of fixes."""

import warnings

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc import geography
from shipcalc._core.accepting import as_fixes, as_ships, microseconds, refuse_wrong_units
from shipcalc._core.assumed import add_flags
from shipcalc._core.checks import RangeWarning, numbers, require_columns
from shipcalc._core.constants import HOUR_US, NO_SPEED_KN
from shipcalc._core.left_out import with_left_out
from shipcalc._core.matching import match_ships, unmatched
from shipcalc._core.vectors import blocks
from shipcalc.fuel import _tables
from shipcalc.fuel._formulas import (
    admiralty_load,
    load_curve,
    small_engine_auxiliary,
    small_engine_boiler,
)
from shipcalc.fuel._parameters import IMO4, Parameters
from shipcalc.fuel._particulars import PARTICULARS, credible_draught, ship_constants
from shipcalc.fuel._phases import phase_codes
from shipcalc.fuel._totals import RATES, LeftOutWarning
from shipcalc.fuel._totals import totals as totals  # released under this module's name

_READ = ["mmsi", "imo", "time", "lat", "lon", "sog_kn", "draught_m"]
_POSSIBLE_SPEED = 2  # times the design speed
_MANOEUVRING_KN = 5


def hourly(
    ais: pd.DataFrame, ships: pd.DataFrame, *, parameters: Parameters = IMO4, fill: bool = False
) -> pd.DataFrame:
    """Operating phase, rates of fuel consumption and CO2 at every fix.

    Parameters
    ----------
    ais : DataFrame
        Fixes with ``mmsi`` or ``imo``, ``sog_kn``, ``lat`` and ``lon``, at any interval and in
        any order. Where ``draught_m`` is missing or 0 the design draught stands in. Columns
        ``port_distance_nm`` and ``coast_distance_nm``, if present, replace the package's own
        ports and coastline.
    ships : DataFrame
        A fleet list with ``mmsi`` or ``imo``, ``ship_type``, ``power_kw``, ``design_speed_kn``,
        ``design_draught_m`` and a size: ``teu`` for container ships, ``capacity_cbm`` for gas
        tankers, ``gross_tonnage`` for car carriers, ``dwt_t`` for the rest. Optional are
        ``year_built`` (else from 2001), ``fuel_type`` (else HFO) and ``engine_type`` (else judged
        from ``engine_rpm`` and the fuel; a slow-speed diesel by default).
        :func:`power_correction` and :func:`base_consumption` list the types.
        :func:`estimate_particulars` makes such a list from what AIS sends.
    parameters : Parameters
        ``fuel.IMO4`` for the study's settings, or ``fuel.PAPER`` for the emissions paper's.
    fill : bool
        Keep ships with incomplete particulars: take power and design speed from
        :func:`fill_particulars`, ignore draught where the design draught is unknown, and use the
        default for an engine or fuel that is not recognised.

    Returns
    -------
    DataFrame
        The fixes, with ``phase``, the main engine's ``load``, ``main_kg_per_h``,
        ``aux_kg_per_h``, ``boiler_kg_per_h``, ``co2_kg_per_h``, and ``assumed``, which names the
        values that were assumed. A fix without a speed, or with AIS's 102.3 kn for "not available",
        has no phase and no rates. A speed of over twice the design speed is replaced by that
        between her positions, if the fixes have a ``time``, and is otherwise missing. A draught
        under 0.1 or over 1.5 times the design draught counts as missing. The study sets the main
        engine to zero below 7% load, which a large container ship reaches at about 10 kn. Where
        that leaves a ship at sea with no main engine, ``assumed`` says so.

    Warns
    -----
    LeftOutWarning
        If fixes are left out because their ship is not in the list, is in it twice with different
        particulars, or lacks one. :func:`shipcalc.left_out` returns them with the reason.
    RangeWarning
        If most of the speeds under way are far above the design speed, as with km/h for knots.

    Notes
    -----
    Fixes join to ships by IMO number and, failing that, by MMSI. A ship burns one fuel
    throughout, so the switch to distillate in emission control areas is not modelled; a methanol
    ship burns MDO in her auxiliary engines and boilers. The main engine's rate includes the pilot
    fuel of gas engines. The specific consumption of turbines does not vary with load. A port
    is one point, so in a large one many berths are over a mile from it and count as "anchored".

    References
    ----------
    Faber et al. (2020), Fourth IMO GHG Study 2020, as set out in Section 3.1 of "Improving
    Maritime Shipping Emissions Estimates Using Machine Learning" (2024).

    Examples
    --------
    >>> import pandas as pd
    >>> from shipcalc import fuel
    >>> ships = pd.DataFrame({
    ...     "mmsi": [219000001], "ship_type": "Bulk carrier", "dwt_t": 82_000, "power_kw": 10_000,
    ...     "design_speed_kn": 14.5, "design_draught_m": 14.5, "year_built": 2012,
    ... })
    >>> ais = pd.DataFrame(
    ...     {"mmsi": 219000001, "lat": 45.0, "lon": -30.0, "sog_kn": [12, 0], "draught_m": 14.5}
    ... )
    >>> fuel.hourly(ais, ships)[["phase", "main_kg_per_h", "boiler_kg_per_h"]].round(1)
          phase  main_kg_per_h  boiler_kg_per_h
    0    at sea         1254.0              0.0
    1  anchored            0.0             88.4
    """
    if not isinstance(parameters, Parameters):
        raise TypeError(f"parameters must be fuel.IMO4, fuel.PAPER or the like, not {parameters!r}")
    require_columns("ais", ais, ["sog_kn"])
    ships = as_ships(ships, ["ship_type"])
    fixes = as_fixes(ais.filter(_READ))
    ship, rows = pd.factorize(match_ships(fixes, ships, PARTICULARS))
    listed = ships.iloc[rows[rows >= 0]]
    refuse_wrong_units(listed)
    constants = ship_constants(listed, fill=fill)

    cases = unmatched(rows)
    reasons = np.select(list(cases.values()), list(cases), "").astype(object)
    reasons[rows >= 0] = constants["reason"].to_numpy()
    dropped = ais.iloc[:0].assign(reason="")
    if (reasons != "").any():
        usable = (reasons == "")[ship]
        dropped = ais[~usable].assign(reason=reasons[ship[~usable]])
        ais, fixes, ship = ais[usable], fixes[usable], ship[usable]
        warnings.warn(_describe(dropped, fill), LeftOutWarning, stacklevel=2)
    ship = (np.cumsum(rows >= 0) - 1)[ship]

    design_kn = constants["design_speed_kn"].to_numpy()[ship]
    sent_kn, speed_kn = numbers(ais, "sog_kn"), numbers(fixes, "sog_kn", at_least=0)
    too_fast = (sent_kn > _POSSIBLE_SPEED * design_kn) & (sent_kn < NO_SPEED_KN)
    if (sent_kn > 1.3 * design_kn).sum() > max((sent_kn > 3).sum() / 2, 20):
        message = "most speeds under way are far above the design speed: is sog_kn in knots?"
        warnings.warn(message, RangeWarning, stacklevel=2)
    if too_fast.any():
        made_good_kn = _made_good_kn(fixes, ship, too_fast)
        made_good_kn[made_good_kn > _POSSIBLE_SPEED * design_kn] = np.nan
        speed_kn = np.where(too_fast, made_good_kn, speed_kn)
        ais = ais.assign(sog_kn=speed_kn)
    design_m = constants["design_draught_m"].to_numpy()[ship]
    draught_m = credible_draught(numbers(fixes, "draught_m", at_least=0), design_m)

    places = fixes.assign(**ais.filter(["port_distance_nm", "coast_distance_nm"]))
    tanker = constants["tanker"].to_numpy()[ship]
    phase = phase_codes(places, speed_kn, tanker, parameters.phase_rule)
    rates = _rates(speed_kn, draught_m, phase, ship, constants, parameters)
    assumed = {"draught_m": np.isnan(draught_m), "sog_kn": too_fast}
    at_speed = (phase == _tables.AT_SEA) | (speed_kn > _MANOEUVRING_KN)
    assumed[f"main engine off below {parameters.min_load:.0%} load"] = at_speed & (rates[0] == 0)
    added = {
        "phase": pd.Categorical.from_codes(phase, pd.Index(_tables.PHASES)),
        **dict(zip(("load", *RATES), rates, strict=True)),
        "assumed": _flags(constants["assumed"].to_numpy(dtype=object), ship, assumed),
    }
    columns = {name: pd.Series(values, ais.index, copy=False) for name, values in added.items()}
    return with_left_out(ais.assign(**columns), dropped)


def _made_good_kn(fixes: pd.DataFrame, ship: NDArray, wanted: NDArray) -> NDArray[np.float64]:
    """The speed over the shorter in time of the two steps beside each wanted fix."""
    speed_kn = np.full(len(fixes), np.nan)
    if {"time", "lat", "lon"} <= set(fixes.columns) and fixes["time"].dtype.kind == "M":
        rows = np.flatnonzero(np.isin(ship, ship[wanted]) & fixes["time"].notna())
        time_us = microseconds(fixes["time"])
        rows = rows[np.lexsort((time_us[rows], ship[rows]))]
        lat, lon = (numbers(fixes, name)[rows] for name in ("lat", "lon"))
        step_h = np.diff(time_us[rows]) / HOUR_US
        step_h[(np.diff(ship[rows]) != 0) | (step_h == 0)] = np.nan
        step_kn = geography.distance_nm(lat[:-1], lon[:-1], lat[1:], lon[1:]) / step_h
        step_h, step_kn = (np.pad(steps, 1, constant_values=np.nan) for steps in (step_h, step_kn))
        later = np.isnan(step_kn[:-1]) | (step_h[1:] < step_h[:-1])
        speed_kn[rows] = np.where(later, step_kn[1:], step_kn[:-1])
    return speed_kn


def _rates(
    speed_kn: NDArray,
    draught_m: NDArray,
    phase: NDArray,
    ship: NDArray,
    constants: pd.DataFrame,
    parameters: Parameters,
) -> NDArray[np.float64]:
    """Load and the four rates, as the rows of one array. `ship` points into `constants`."""
    of_ship = {name: column.to_numpy() for name, column in constants.items()}
    correction = np.broadcast_to(parameters.correction or of_ship["correction"], len(constants))
    exponents = parameters.draught_exponent, parameters.speed_exponent
    # A first column of missing values serves the fixes whose phase is unknown (-1).
    aux_kw, boiler_kw = (
        np.pad(
            _tables.power_by_phase(machine, of_ship["class_row"]),
            [(0, 0), (1, 0)],
            constant_values=np.nan,
        )
        for machine in ("aux", "boiler")
    )
    instantaneous = parameters.small_engine_rule == "instantaneous"
    if not instantaneous:
        aux_kw = small_engine_auxiliary(aux_kw, of_ship["power_kw"][:, None])
        boiler_kw = small_engine_boiler(boiler_kw, of_ship["power_kw"][:, None])
    # Everything that does not vary from fix to fix is multiplied out first.
    main_kg, pilot_kg = (
        of_ship["power_kw"] * of_ship[f"{name}_g_per_kwh"] / 1000 for name in ("main", "pilot")
    )
    aux_kg, boiler_kg = of_ship["aux_g_per_kwh"] / 1000, of_ship["boiler_g_per_kwh"] / 1000
    pilot_co2 = _tables.co2_t_per_t("MDO")

    rates = np.empty((5, len(ship)))
    for block in blocks(len(ship)):
        own = ship[block]
        draught_ratio = draught_m[block] / of_ship["design_draught_m"][own]
        draught_ratio[~(draught_ratio > 0)] = 1
        speed_ratio = speed_kn[block] / of_ship["design_speed_kn"][own]
        load = admiralty_load(speed_ratio, draught_ratio, correction[own], *exponents)
        load = np.minimum(load, parameters.max_load)
        load *= load >= parameters.min_load
        main = load * np.where(of_ship["turbine"][own], 1, load_curve(load)) * main_kg[own]

        aux, boiler = aux_kw[own, phase[block] + 1], boiler_kw[own, phase[block] + 1]
        if instantaneous:
            main_kw = load * of_ship["power_kw"][own]
            aux, boiler = small_engine_auxiliary(aux, main_kw), small_engine_boiler(boiler, main_kw)
        aux, boiler, pilot = aux * aux_kg[own], boiler * boiler_kg[own], load * pilot_kg[own]

        co2 = main * of_ship["main_co2"][own] + (aux + boiler) * of_ship["other_co2"][own]
        rates[:, block] = load, main + pilot, aux, boiler, co2 + pilot * pilot_co2
    return rates


def _flags(flags: NDArray, ship: NDArray, of_fixes: dict[str, NDArray]) -> pd.Categorical:
    """Each fix's flags: those of her ship, and the names of the masks that hold for it."""
    for name, where in of_fixes.items():
        if where.any():
            ship = ship + len(flags) * where
            flags = np.concatenate([flags, add_flags(flags, {name: True})])
    codes, texts = pd.factorize(flags)
    return pd.Categorical.from_codes(codes.astype(np.int16)[ship], pd.Index(texts))


def _describe(dropped: pd.DataFrame, fill: bool) -> str:
    key = "mmsi" if "mmsi" in dropped else "imo"
    parts = []
    for reason, ids in dropped.groupby("reason")[key].unique().items():
        more = f" and {len(ids) - 3:,} more" if len(ids) > 3 else ""
        parts.append(f"{reason} ({key} {', '.join(map(str, ids[:3]))}{more})")
    advice = "fuel.estimate_particulars estimates what a list lacks for cargo ships and tankers."
    if not fill:
        advice = f"fill=True fills some missing particulars, and {advice}"
    return (
        f"No fuel was calculated for {len(dropped):,} of the fixes: {'; '.join(parts)}. "
        f"shipcalc.left_out(result) returns them. {advice}"
    )
