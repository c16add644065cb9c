"""The 23 annual features of the emissions paper's Table 2."""

import warnings
from types import MappingProxyType

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc import fuel
from shipcalc._core.accepting import as_fixes, as_ships, as_utc
from shipcalc._core.assumed import add_flags, all_flags
from shipcalc._core.checks import RangeWarning, numbers, require_columns
from shipcalc._core.hearing import ACROSS_LAND
from shipcalc._core.left_out import left_out, with_left_out
from shipcalc._core.matching import NOT_LISTED, match_ships, under_first_mmsi
from shipcalc._core.vectors import raised
from shipcalc.ais import clean, fill_hourly, port_calls
from shipcalc.emissions._trips import on_eu_trips
from shipcalc.fuel import PARTICULARS, credible_draught, ship_constants

#: Each feature's column and its name in Table 2, in that table's order.
FEATURES = MappingProxyType(
    {
        "age_years": "Age",
        "beam_m": "Beam Moulded",
        "dwt_t": "Deadweight Tonnage",
        "design_draught_m": "Draft",
        "lbp_m": "Length Between Perpendiculars",
        "loa_m": "Length Overall",
        "power_kw": "Main Engine Power",
        "net_tonnage": "Net Tonnage",
        "size_category": "Size Category",
        "design_speed_kn": "Speed",
        "tpc_t_per_cm": "Tonnage Per Centimeter",
        "port_fraction": "At-Port Fraction",
        "distance_nm": "Distance Travelled",
        "trips": "Number Of Trips",
        "draught_term": "Admiralty Draft Term",
        "instantaneous_term": "Admiralty Instantaneous Component",
        "speed_term": "Admiralty Speed Term",
        "static_term": "Admiralty Static Component",
        "calculated_fuel_t": "Calculated Fuel Consumption",
        "relative_draught": "Relative Draft",
        "relative_speed": "Relative Speed",
        "interpolated_fraction": "Interpolated Fraction At-Sea",
        "longest_distance_nm": "Longest Distance",
    }
)
_PARTICULARS = [name for name in list(FEATURES)[1:11] if name != "size_category"]
# Where Handymax, Panamax and Capesize begin, in tonnes deadweight.
_SIZE_LIMITS_T = [40_000, 60_000, 100_000]
_LONG_SILENCE_H = 7 * 24
_AIS_COLUMNS = ["mmsi", "imo", "time", "lat", "lon", "sog_kn", "draught_m"]


def annual_features(
    ais: pd.DataFrame,
    ships: pd.DataFrame,
    *,
    parameters: fuel.Parameters = fuel.PAPER,
    max_gap_h: float = np.inf,
) -> pd.DataFrame:
    """Go from raw AIS and a fleet list to the features of each ship and year.

    It cleans the tracks, fills them to one fix an hour, finds port calls, and hands the hours
    of :func:`eu_trips` to :func:`sum_features`. No ship's result depends on another's, so a
    fleet can be processed in parts. A hull that changes MMSI stands under her first.

    Parameters
    ----------
    ais : DataFrame
        From :func:`shipcalc.read_ais`, in any order and at any interval.
    ships : DataFrame
        From :func:`shipcalc.read_ships`; see :func:`sum_features`.
    parameters : fuel.Parameters
        Settings of the fuel model. The default is the paper's.
    max_gap_h : float
        The longest gap to fill. The paper fills all. With tracks from one region only, set a
        limit, or a ship's months elsewhere pass for a long stay in port. Gaps that would take
        millions of rows to fill are refused: see :func:`shipcalc.ais.fill_hourly`.

    Returns
    -------
    DataFrame
        As :func:`sum_features`. :func:`shipcalc.left_out` gives the ``mmsi`` of each ship that
        has no row, with the reason.

    Examples
    --------
    >>> from shipcalc import simulate
    >>> ships = simulate.fleet(3)
    >>> sim = simulate.voyages(ships, start="2020-11-01", days=120, ports=["Teesport", "Santos"])
    >>> features = annual_features(sim.ais, ships)
    >>> features.year.tolist()  # trips to the United Kingdom count until the end of 2020
    [2020, 2020, 2020]
    """
    require_columns("ais", ais, ["mmsi", "time", "lat", "lon"])
    fixes, ships = as_fixes(ais.filter(_AIS_COLUMNS), ["time"]), as_ships(ships)
    rows = match_ships(fixes, ships, PARTICULARS)
    heard = pd.Series(fixes["mmsi"].dropna().unique(), name="mmsi").sort_values()
    listed = heard
    if (rows == NOT_LISTED).any():
        listed = pd.Series(fixes["mmsi"][rows != NOT_LISTED].unique())
        fixes = fixes[fixes["mmsi"].isin(listed)]
    cleaned = clean(fixes)
    heard = heard[~heard.isin(list(cleaned.attrs["changed_mmsi"]))]
    ships = under_first_mmsi(under_first_mmsi(ships, ais), cleaned)
    hourly = fill_hourly(cleaned, max_gap_h=max_gap_h)
    del fixes, cleaned  # The next steps reuse their memory, which is quicker than getting more.
    hourly, _ = on_eu_trips(hourly, port_calls(hourly))
    features = sum_features(hourly, ships, parameters=parameters)

    absent = heard[~heard.isin(features["mmsi"])]
    no_fuel = left_out(features).drop_duplicates("mmsi").set_index("mmsi")["reason"]
    reason = absent.map(no_fuel).astype("str").fillna("no EU trip")
    reason = reason.where(absent.isin(listed), "not in the fleet list")
    return with_left_out(features, absent.to_frame().assign(reason=reason).reset_index(drop=True))


def sum_features(
    hours: pd.DataFrame, ships: pd.DataFrame, *, parameters: fuel.Parameters = fuel.PAPER
) -> pd.DataFrame:
    """Add up hourly fixes to the features of Table 2, for each ship and calendar year (UTC).

    Parameters
    ----------
    hours : DataFrame
        From :func:`eu_trips`.
    ships : DataFrame
        A fleet list with what :func:`shipcalc.fuel.hourly` needs. A feature that the list lacks,
        such as ``net_tonnage``, is missing in the result.
    parameters : fuel.Parameters
        Settings of the fuel model, and the exponents and constant of the Admiralty terms.

    Returns
    -------
    DataFrame
        ``mmsi``, ``imo``, ``year`` and the columns of ``FEATURES``. ``size_category`` is 0 for
        Handysize, 1 for Handymax (from 40,000 dwt), 2 for Panamax (60,000) and 3 for Capesize
        (100,000). ``heard_h`` counts the hours that have a fix and ``filled_h`` the others.
        ``assumed`` names what :func:`shipcalc.fuel.hourly` assumed, a filled "route across land",
        and any trip that counts for a call whose country is unsure. ``ship_type`` follows if the
        list has other ships than bulk carriers.
        :func:`shipcalc.left_out` returns the hours for which the fuel model lacks a ship or its
        particulars.

    Warns
    -----
    RangeWarning
        If over a quarter of a ship's year was filled in across silences of more than a week.

    Notes
    -----
    The design draught stands in until a ship first reports one. ``longest_distance_nm`` is the
    longest step between received fixes: Table 2 says "after interpolation", but that would only
    measure the fastest hour, and the authors' code also leaves interpolated fixes out.
    """
    require_columns(
        "hours", hours, ["mmsi", "time", "filled", "trip", "step_nm", "received_step_nm"]
    )
    rates = fuel.hourly(hours, ships, parameters=parameters)
    ships = as_ships(ships)
    row = match_ships(rates, ships, PARTICULARS)
    given = ships.reindex(columns=[*_PARTICULARS, "year_built"]).astype(float)
    terms = _hourly_terms(rates, given, row, parameters)
    spells = _by_spell(rates, row, terms)
    groups = spells.groupby(["mmsi", "row", "year"])
    sums = groups[["hours", *terms]].sum()
    mmsi, row, year = (sums.index.get_level_values(level).to_numpy() for level in range(3))

    if len(guessed := mmsi[sums["unheard_h"] > sums["hours"] / 4]):
        warnings.warn(
            f"The features of {len(guessed):,} of the ship-years (first mmsi {guessed[0]}) rest on "
            "straight lines across silences of over a week. If the tracks cover one region only, "
            "set max_gap_h.",
            RangeWarning,
            stacklevel=2,
        )

    ship = given.iloc[row].set_axis(sums.index)
    correction: float | NDArray | None = parameters.correction
    if correction is None:
        correction = ship_constants(ships.iloc[row], fill=False)["correction"].to_numpy()
    reference = (
        ship["design_draught_m"] ** parameters.draught_exponent
        * ship["design_speed_kn"] ** parameters.speed_exponent
    )
    size = np.searchsorted(_SIZE_LIMITS_T, ship["dwt_t"], side="right")
    table = sums.join(ship).assign(
        mmsi=mmsi,
        imo=ships.reindex(columns=["imo"])["imo"].astype("Int64").array[row],
        year=year,
        age_years=(year - ship["year_built"]).clip(lower=0),
        size_category=np.where(ship["dwt_t"].isna(), np.nan, size),
        port_fraction=sums["port_h"] / sums["hours"],
        trips=groups["trip"].nunique(),
        static_term=correction / reference,
        interpolated_fraction=(sums["filled_sea_h"] / sums["sea_h"]).fillna(0),
        longest_distance_nm=groups["longest_nm"].max(),
    )
    doubts = {"route across land": sums["across_land"] > 0, "country unsure": sums["unsure"] > 0}
    group = groups.ngroup().to_numpy().repeat(spells["hours"])
    flags = all_flags(rates["assumed"], group, len(table))
    table["assumed"] = pd.array(add_flags(np.asarray(flags), doubts), "str")
    hearing = ["heard_h", "filled_h", "assumed"]
    table = table[["mmsi", "imo", "year", *FEATURES, *hearing]].reset_index(drop=True)
    if (ships["ship_type"].dropna() != "Bulk carrier").any():
        table["ship_type"] = ships["ship_type"].array[row]
    return with_left_out(table, left_out(rates))


def _by_spell(rates: pd.DataFrame, row: NDArray, terms: dict[str, NDArray]) -> pd.DataFrame:
    """Add up each run of hours in one trip and year, which leaves few rows to be grouped."""
    keys = {"mmsi": rates["mmsi"].to_numpy(), "row": row, "trip": rates["trip"].to_numpy()}
    keys["year"] = as_utc(rates["time"]).dt.year.to_numpy(np.int64)
    begins = np.ones(len(rates), bool)
    begins[1:] = np.any([key[1:] != key[:-1] for key in keys.values()], axis=0)
    first = np.flatnonzero(begins)
    spells = {name: key[first] for name, key in keys.items()}
    for name, values in terms.items():
        spells[name] = np.add.reduceat(values, first)
        if np.isnan(spells[name]).any():
            spells[name] = np.add.reduceat(np.where(np.isnan(values), 0, values), first)
    spells["hours"] = np.diff(first, append=len(rates))
    spells["longest_nm"] = np.fmax.reduceat(numbers(rates, "received_step_nm"), first)
    return pd.DataFrame(spells)


def _hourly_terms(
    rates: pd.DataFrame, given: pd.DataFrame, row: NDArray, parameters: fuel.Parameters
) -> dict[str, NDArray]:
    """What each hour adds to the annual sums."""
    design_m, design_kn = (
        given[n].to_numpy()[row] for n in ["design_draught_m", "design_speed_kn"]
    )
    draught_m = credible_draught(numbers(rates, "draught_m"), design_m)
    draught_m, speed_kn = np.where(draught_m > 0, draught_m, design_m), rates["sog_kn"].to_numpy()
    speed_kn = np.where(rates["load"].isna(), np.nan, speed_kn)  # a code for "not available"
    m, n = parameters.draught_exponent, parameters.speed_exponent
    at_sea = (rates["phase"] == "at sea").to_numpy()
    in_port = (rates["phase"] == "anchored") | (rates["phase"] == "at berth")
    speed_power, draught_power = raised(speed_kn, n), draught_m**m
    fuel_kg = rates["main_kg_per_h"] + rates["aux_kg_per_h"] + rates["boiler_kg_per_h"]
    filled, mmsi = rates["filled"].to_numpy(bool), rates["mmsi"].to_numpy()
    silence = np.cumsum(~filled | (mmsi != np.roll(mmsi, 1)))
    optional = rates.reindex(columns=["filled_as", "country_unsure"])
    return {
        "unheard_h": np.bincount(silence)[silence] > _LONG_SILENCE_H,
        "heard_h": ~filled,
        "filled_h": filled,
        "across_land": optional["filled_as"].eq(ACROSS_LAND).to_numpy(),
        "unsure": optional["country_unsure"].eq(True).to_numpy(),
        "draught_term": draught_power / (given["design_draught_m"].to_numpy() ** m)[row],
        "instantaneous_term": draught_power * speed_power,
        "speed_term": speed_power / raised(design_kn, n),
        "relative_draught": draught_m / design_m,
        "relative_speed": speed_kn / design_kn,
        "calculated_fuel_t": fuel_kg.to_numpy() / 1000,
        "distance_nm": numbers(rates, "step_nm"),
        "port_h": in_port.to_numpy(),
        "sea_h": at_sea,
        "filled_sea_h": at_sea & filled,
    }
