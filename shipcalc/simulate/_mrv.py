"""The fuel that simulated ships really burn, and what they report of it to the EU.

The fuel comes from hull resistance. It shares no formula with `shipcalc.fuel` and never looks at
installed power, so that a learner cannot succeed just by finding the calculation again.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc._core.checks import require_columns
from shipcalc._core.constants import KNOT_MS, SEAWATER_T_M3
from shipcalc.emissions import in_scheme
from shipcalc.fuel import co2_factor
from shipcalc.simulate._voyages import Voyages

_GRAVITY_MS2 = 9.81
_VISCOSITY_M2_PER_S = 1.19e-6
_HOUR = pd.Timedelta(hours=1)
_DOCKING_YEARS = 5
_NEEDED = ["imo", "dwt_t", "lightship_t", "lbp_m", "beam_m", "design_draught_m", "year_built"]


def mrv_reports(sim: Voyages, ships: pd.DataFrame, *, seed: int = 0) -> pd.DataFrame:
    """Simulate each ship's annual report of fuel and distance on EU voyages.

    A report covers the legs that begin or end in the EU, waits at anchor included, and the stays
    at EU berths. The main engine works against skin friction (the ITTC 1957 line), its own waves,
    the sea's waves, which are higher in the northern winter, and fouling that grows between
    dockings. Each ship has a propeller, an engine and a hotel load of her own, which no fleet
    list shows. All coefficients are assumptions of a plausible size, fitted to nothing.

    Parameters
    ----------
    sim : Voyages
        From :func:`voyages`.
    ships : DataFrame
        The same ships, from :func:`fleet`.
    seed : int
        Draws the weather, the hidden traits of the ships and the errors of reporting.

    Returns
    -------
    DataFrame
        A row for each ship and year in which she sailed an EU voyage. ``imo name ship_type year
        fuel_t co2_t distance_nm time_at_sea_h`` are as in :func:`shipcalc.read_mrv`, with errors
        of about 2% in fuel and 1.5% in distance. ``true_fuel_t`` and ``true_distance_nm`` are
        free of them.

    Examples
    --------
    >>> from shipcalc import simulate
    >>> ships = simulate.fleet(2)
    >>> sim = simulate.voyages(ships, days=90, ports=["Narvik", "Ijmuiden"])
    >>> mrv_reports(sim, ships)[["name", "year"]].values.tolist()
    [['SIMULATED 1', 2021], ['SIMULATED 2', 2021]]
    """
    require_columns("ships", ships, ["mmsi", "name", "ship_type", *_NEEDED])
    ships = ships.set_index("mmsi").sort_index()
    if ships.reindex(sim.legs.mmsi.unique())[_NEEDED].isna().any(axis=None):
        raise ValueError(f"ships needs {', '.join(_NEEDED)} for every ship of the simulation")
    rng = np.random.default_rng(seed)
    ships = ships.join(_hidden_traits(ships, rng))
    spells = _by_year(_spells(sim, ships, rng))
    counted = in_scheme(spells.from_country, spells.start)
    counted |= in_scheme(spells.to_country, spells.start)
    rates = spells[["fuel_t_per_h", "speed_kn"]].assign(under_way=spells.speed_kn > 0)
    sums = rates.mul(spells.hours, axis=0)[counted].groupby([spells.mmsi, spells.year]).sum()
    sums = sums.set_axis(["fuel_t", "distance_nm", "time_at_sea_h"], axis=1).astype(float)
    true = sums[sums.distance_nm > 0].reset_index().join(ships, on="mmsi")
    fuel_t = true.fuel_t * rng.lognormal(0, 0.02, len(true))
    return true[["imo", "name", "ship_type", "year"]].assign(
        fuel_t=fuel_t.round(2),
        co2_t=(fuel_t * co2_factor("HFO")).round(2),
        distance_nm=(true.distance_nm * rng.lognormal(0, 0.015, len(true))).round(),
        time_at_sea_h=true.time_at_sea_h.round(1),
        true_fuel_t=true.fuel_t,
        true_distance_nm=true.distance_nm,
    )


def _hidden_traits(ships: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    n, older_years = len(ships), 2018 - ships.year_built.astype(float)
    return pd.DataFrame(
        {
            "propulsive_efficiency": (0.72 - 0.004 * older_years) * rng.lognormal(0, 0.06, n),
            "engine_g_per_kwh": 182 * rng.lognormal(0, 0.03, n),
            "hotel_t_per_h": 0.11 * (ships.dwt_t / 60_000) ** 0.3 * rng.lognormal(0, 0.2, n),
            "docking_offset_years": rng.uniform(0, _DOCKING_YEARS, n),
        }
    )


def _spells(sim: Voyages, ships: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Spells of sailing, waiting and working cargo, each with a steady rate of fuel."""
    legs = sim.legs.join(ships, on="mmsi")
    arrival = legs.end - legs.anchor_h * _HOUR
    main_t_per_h = _shaft_power_kw(legs, rng) * legs.engine_g_per_kwh / 1e6
    sailing = legs.assign(end=arrival, fuel_t_per_h=main_t_per_h + legs.hotel_t_per_h)
    waiting = legs.assign(start=arrival, speed_kn=0.0, fuel_t_per_h=legs.hotel_t_per_h)
    berths = sim.stops[sim.stops.kind == "berth"].join(ships, on="mmsi")
    working = berths.assign(
        from_country=berths.country,
        to_country=berths.country,
        speed_kn=0.0,
        fuel_t_per_h=1.3 * berths.hotel_t_per_h,
    )
    columns = ["mmsi", "start", "end", "from_country", "to_country", "speed_kn", "fuel_t_per_h"]
    return pd.concat([spell[columns] for spell in (sailing, waiting, working)], ignore_index=True)


def _shaft_power_kw(legs: pd.DataFrame, rng: np.random.Generator) -> NDArray[np.float64]:
    """Resistance times speed through the water, over the propulsive efficiency."""
    speed_ms = legs.speed_kn * KNOT_MS * rng.lognormal(0, 0.02, len(legs))  # currents
    length_m, beam_m, draught_m = legs.lbp_m, legs.beam_m, legs.draught_m
    full_m3 = (legs.dwt_t + legs.lightship_t) / SEAWATER_T_M3
    wetted_m2 = full_m3 / legs.design_draught_m + 1.7 * length_m * draught_m
    years = (legs.start - pd.Timestamp("2000-01-01", tz="UTC")) / _HOUR / 8766

    friction = 0.075 / (np.log10(speed_ms * length_m / _VISCOSITY_M2_PER_S) - 2) ** 2
    fouling = 1e-4 * (1 + (years + legs.docking_offset_years) % _DOCKING_YEARS)
    own_waves = 0.7 * (speed_ms**2 / (_GRAVITY_MS2 * length_m)) ** 2
    coefficient = 1.25 * friction + fouling + own_waves
    calm = 0.5 * SEAWATER_T_M3 * speed_ms**2 * wetted_m2 * coefficient  # kilonewtons

    wave_m = (1.8 + 0.5 * np.cos(2 * np.pi * years)) * rng.lognormal(0, 0.3, len(legs))
    head_seas = rng.uniform(0.1, 0.9, len(legs))
    in_waves = head_seas * SEAWATER_T_M3 * _GRAVITY_MS2 * wave_m**2 * beam_m / 16
    return ((calm + in_waves) * speed_ms / legs.propulsive_efficiency).to_numpy(float)


def _by_year(spells: pd.DataFrame) -> pd.DataFrame:
    """Cut the spells at each new year."""
    parts = []
    for year in range(spells.start.min().year, spells.end.max().year + 1):
        first, last = (pd.Timestamp(year + after, 1, 1, tz="UTC") for after in (0, 1))
        start, end = spells.start.clip(first, last), spells.end.clip(first, last)  # type: ignore[call-overload]
        hours = (end - start).dt.total_seconds() / 3600
        parts.append(spells.assign(year=year, start=start, hours=hours))
    return pd.concat(parts).query("hours > 0").reset_index(drop=True)
