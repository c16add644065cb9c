"""From a fleet list to the constants that the fuel model needs for each ship."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc._core.accepting import as_ships
from shipcalc._core.assumed import add_flags
from shipcalc._core.checks import numbers, words
from shipcalc._core.vocabulary import ship_family, spell_each
from shipcalc.fuel import _tables

_AVERAGED = ("power_kw", "design_speed_kn")
_NUMBERS = (*_AVERAGED, "design_draught_m", "dwt_t", "teu", "capacity_cbm", "engine_rpm")
# Two rows of a fleet list that agree on these describe the same ship as far as fuel goes.
PARTICULARS = ("ship_type", *_NUMBERS, "year_built", "engine_type", "fuel_type")

_GAS_ENGINES = ["LNG-Otto-MS", "LNG-Otto-SS", "LNG-Diesel", "LBSI"]


def fleet_averages() -> pd.DataFrame:
    """The study's averages for 2018, by size class of bulk carriers, chemical and oil tankers.

    Returns
    -------
    DataFrame
        ``ship_type``, the class limits ``size_min size_max`` in tonnes deadweight, the number of
        ``ships`` tracked, their mean ``dwt_t power_kw design_speed_kn``, and for a ship and a
        year ``days_at_sea sea_speed_kn distance_nm main_fuel_t aux_fuel_t boiler_fuel_t``.
    """
    return _tables.table("fleet_averages").copy()


def fill_particulars(ships: pd.DataFrame) -> pd.DataFrame:
    """Fill missing power and design speed from the study's average for the ship's type and size.

    Parameters
    ----------
    ships : DataFrame
        A fleet list with ``ship_type`` and ``dwt_t``. Types that :func:`fleet_averages` lacks
        stay as they are. A "Tanker" of no stated kind is taken as an oil tanker.

    Returns
    -------
    DataFrame
        A copy, whose column ``assumed`` names the values that were filled in each row.

    Examples
    --------
    >>> import pandas as pd
    >>> from shipcalc import fuel
    >>> ships = pd.DataFrame({"ship_type": ["Oil tanker"], "dwt_t": 110_000, "design_speed_kn": 15})
    >>> fuel.fill_particulars(ships)[["power_kw", "design_speed_kn", "assumed"]]
       power_kw  design_speed_kn   assumed
    0   13319.0             15.0  power_kw
    """
    given = as_ships(ships, ["ship_type", "dwt_t"])
    averages = _tables.table("fleet_averages")
    kind = _tables.respell(given["ship_type"], set(_tables.table("ship_classes")["ship_type"]))
    bare_tanker = pd.isna(kind) & (spell_each(given["ship_type"], ship_family) == "tanker")
    kind[bare_tanker] = "Oil tanker"
    rows = _tables.class_rows("fleet_averages", kind, numbers(given, "dwt_t", above=0))
    assumed = {"ship_type": bare_tanker}
    if bare_tanker.any():
        ships = ships.assign(ship_type=ships["ship_type"].astype("str").mask(bare_tanker, kind))
    completed = {}
    for name in _AVERAGED:
        known = numbers(given, name, above=0)
        completed[name] = np.where(np.isnan(known), _tables.pick(averages[name], rows), known)
        assumed[name] = np.isnan(known) & (rows >= 0)
    return ships.assign(**completed, assumed=add_flags(words(ships, "assumed"), assumed))


def ship_constants(ships: pd.DataFrame, *, fill: bool) -> pd.DataFrame:
    """A row for each ship with what `hourly` needs; `reason` is not empty where that is lacking."""
    if fill and "dwt_t" in ships:
        ships = fill_particulars(ships)
    known = {name: numbers(ships, name, above=0) for name in (*_AVERAGED, "design_draught_m")}
    classes = _tables.table("ship_classes")
    kind = _tables.respell(ships["ship_type"], set(classes["ship_type"]))
    lacking = {
        "no ship_type": words(ships, "ship_type") == "",
        "ship_type is not one the study's tables cover": pd.isna(kind),
    }

    size = np.full(len(ships), np.nan)
    size_column = dict(zip(classes["ship_type"], classes["size_column"], strict=True))
    sized_by = np.array([size_column.get(name) for name in kind], dtype=object)
    for name in dict.fromkeys(size_column.values()):
        sized_so = sized_by == name
        if sized_so.any():
            size[sized_so] = numbers(ships.filter([name])[sized_so], name, above=0)
        lacking[f"no {name}"] = sized_so & np.isnan(size)
    lacking |= {f"no {name}": np.isnan(known[name]) for name in _AVERAGED}

    year_built = numbers(ships, "year_built", at_least=1800)
    assumed = {"year_built": np.isnan(year_built)}
    engine, fuel, unrecognised = _machinery(ships)
    no_draught = np.isnan(known["design_draught_m"])
    if fill:
        assumed |= {"design_draught_m": no_draught, **unrecognised}
    else:
        lacking["no design_draught_m"] = no_draught
        lacking |= {f"{name} is not recognised": where for name, where in unrecognised.items()}
    consumption = _consumption(engine, fuel, np.nan_to_num(year_built, nan=2001))
    lacking["the study lists no such engine_type with this fuel_type"] = np.isnan(
        consumption["main_g_per_kwh"]
    )
    class_row = _tables.class_rows("ship_classes", kind, size)
    return pd.DataFrame(
        {
            **known,
            **consumption,
            "class_row": class_row,
            "correction": _tables.correction(class_row),
            "tanker": np.array(["tanker" in str(name) for name in kind], dtype=bool),
            "assumed": add_flags(words(ships, "assumed"), assumed),
            "reason": np.select(list(lacking.values()), list(lacking), ""),
        }
    )


def _machinery(ships: pd.DataFrame) -> tuple[NDArray, NDArray, dict[str, NDArray]]:
    """Engine and fuel of each ship, and where the list's own word for either was not understood."""
    listed = _tables.table("base_consumption")
    spelt, unrecognised = {}, {}
    for name in ("engine_type", "fuel_type"):
        given = words(ships, name)
        spelt[name] = _tables.respell(given, set(listed[name]) - {"Auxiliary", "Boiler"})
        unrecognised[name] = pd.isna(spelt[name]) & (given != "")
    engine, fuel = spelt.values()
    fuel = np.where(pd.isna(fuel), np.where(np.isin(engine, _GAS_ENGINES), "LNG", "HFO"), fuel)
    rpm = numbers(ships, "engine_rpm", above=0)
    gas = fuel == "LNG"
    likely = np.select(
        [gas & (rpm <= 300), gas, rpm > 900, rpm > 300],
        ["LNG-Otto-SS", "LNG-Otto-MS", "HSD", "MSD"],
        "SSD",
    )
    return np.where(pd.isna(engine), likely, engine), fuel, unrecognised


def _consumption(engine: NDArray, fuel: NDArray, year_built: NDArray) -> dict[str, NDArray]:
    main_rows = _tables.engine_rows(engine, fuel)
    # Table 19 has no auxiliary engine or boiler that burns methanol.
    other_fuel = np.where(fuel == "Methanol", "MDO", fuel)
    aux_rows = _tables.engine_rows("Auxiliary", other_fuel)
    boiler_rows = _tables.engine_rows("Boiler", other_fuel)
    pilot = _tables.pick(_tables.table("base_consumption")["pilot_mdo"], main_rows)
    return {
        "main_g_per_kwh": _tables.base_g_per_kwh(main_rows, year_built),
        "aux_g_per_kwh": _tables.base_g_per_kwh(aux_rows, year_built),
        "boiler_g_per_kwh": _tables.base_g_per_kwh(boiler_rows, year_built),
        "pilot_g_per_kwh": np.nan_to_num(pilot),
        "turbine": np.isin(engine, ["Gas Turbine", "Steam Turbine"]),
        "main_co2": _tables.co2_t_per_t(fuel),
        "other_co2": _tables.co2_t_per_t(other_fuel),
    }


def credible_draught(draught_m: NDArray, design_draught_m: NDArray) -> NDArray[np.float64]:
    """The draught, or missing where it and the design draught cannot both be true."""
    share = draught_m / design_draught_m
    return np.where((share < 0.1) | (share > 1.5), np.nan, draught_m)
