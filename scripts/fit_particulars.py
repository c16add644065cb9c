"""Fit the tables of ``data/particulars``, which `shipcalc.fuel.estimate_particulars` reads.

Run ``shipcalc fetch fleet mrv emissions``, and then ``python scripts/fit_particulars.py``.

One ship in five, and every report of 2021, is kept out of all that is fitted here. The chapter
``notebooks/closing/ais_alone`` tests the stored tables on those.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import ndtri
from sklearn.mixture import GaussianMixture

import shipcalc
from shipcalc import datasets, fuel, real
from shipcalc.fuel import _engines
from shipcalc.fuel._designs import MEASURES, OFFSHORE, PAIRS, TYPES
from shipcalc.fuel._estimating import estimate_with
from shipcalc.fuel._inferring import HIGH, LOW, Model, is_fitted_shape

YEARS = (2019, 2020)
PARTS = 5  # part 0 is the chapter's
SHIPS_PER_DESIGN, MOST_DESIGNS, FEWEST_SHIPS = 25, 50, 5
# The least spread within a design, as five ways in which its ships vary (columns) and what each
# does to the measures (rows). A longer or wider hull holds more, so a design that was fitted to
# one series of sisters still scales to a ship that is a little larger.
LEAST_SPREAD = np.array(
    [
        [0.004, 0, 0, 0, 0],
        [0, 0.015, 0, 0, 0],
        [0, 0, 0.02, 0, 0],
        [0.004, 0.02, 0, 0.015, 0],
        [0.004, 0.02, 0, 0, 0.015],
    ]
)
# The efficiency index of these types gives design speeds that no such ship has.
NO_USABLE_INDEX = ("Liquefied gas tanker", "Refrigerated bulk", "Ro-Ro")
DESIGN_OVER_MEAN_SPEED = 1.3  # as for bulk carriers, which are built for 14.3 kn and report 11
SUPPLY_BOATS = ["Offshore Tug/Supply Ship", "Offshore Support Vessel"]
REGISTER = {"IMO.Number": "imo", "LOA..m.": "loa_m", "Beam.Mld..m.": "beam_m", "Dwt": "dwt_t"}
REGISTER |= {"Draught..m.": "design_draught_m", "GT": "gross_tonnage"}
REGISTER |= {"ME_W_ref_first": "power_kw", "Service.Speed..knots.": "design_speed_kn"}


def load_ships() -> pd.DataFrame:
    """The fleet list, and the emissions paper's bulk carriers, which are newer and have engines."""
    files = sorted(datasets.outside("emissions").glob("df_ml_*.csv"))
    register = pd.concat(pd.read_csv(file, usecols=list(REGISTER)) for file in files)
    register = register.rename(columns=REGISTER).assign(ship_type="Bulk carrier")
    fleet = real.fleet()[["imo", "ship_type", *MEASURES]]
    fleet["ship_type"] = fleet["ship_type"].replace(SUPPLY_BOATS, OFFSHORE)
    every = pd.concat([register, fleet], ignore_index=True)
    # Sisters have the same gross tonnage, or nearly, and so fall in the same part.
    every["part"] = every["gross_tonnage"] // 100 % PARTS
    ships = every[~every["imo"].isin(every.loc[every["part"] == 0, "imo"])]
    ships = ships.drop_duplicates("imo").dropna(subset=list(MEASURES))
    fullness = ships.eval("dwt_t / (loa_m * beam_m * design_draught_m)")
    is_sound = is_fitted_shape(ships["loa_m"], ships["beam_m"]) & fullness.between(0.12, 0.95)
    is_wanted = is_sound & ships["ship_type"].isin([*TYPES, OFFSHORE])
    return ships[is_wanted].sort_values("imo", ignore_index=True)


def load_reports(ships: pd.DataFrame) -> pd.DataFrame:
    """A row for each of these ships' years, with her mean speed and her fuel at sea."""
    mrv = shipcalc.read_mrv([datasets.outside("mrv") / f"{year}.xlsx" for year in YEARS])
    mrv["speed_kn"] = mrv["distance_nm"] / mrv["time_at_sea_h"]
    mrv["sea_kg_per_nm"] = mrv["fuel_kg_per_nm"] * (1 - mrv["co2_at_berth_t"] / mrv["co2_t"])
    mrv["index"] = mrv["efficiency_g_per_t_nm"].where(mrv["efficiency_kind"] == "EIV")
    sound = mrv.query("8 <= speed_kn <= 25 and distance_nm >= 2000 and 10 <= sea_kg_per_nm <= 1000")
    traders = ships[ships["ship_type"] != OFFSHORE]
    return sound[["imo", "speed_kn", "sea_kg_per_nm", "index"]].merge(traders, on="imo")


def fit_designs(ships: pd.DataFrame) -> pd.DataFrame:
    """Cluster the ships of each type. A cluster of a few odd ships is dropped."""
    tables = []
    for ship_type, own in ships.groupby("ship_type"):
        count = min(len(own) // SHIPS_PER_DESIGN, MOST_DESIGNS)
        mixture = GaussianMixture(count, reg_covar=1, random_state=0, max_iter=500)
        mixture.fit(np.log(own[list(MEASURES)].to_numpy()) @ np.linalg.inv(LEAST_SPREAD).T)
        covariance = LEAST_SPREAD @ mixture.covariances_ @ LEAST_SPREAD.T
        spread = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
        correlation = covariance / (spread[:, :, None] * spread[:, None, :])
        table = pd.DataFrame({"ship_type": ship_type, "ships": mixture.weights_ * len(own)})
        table[list(MEASURES)] = np.exp(mixture.means_ @ LEAST_SPREAD.T)
        table[[f"{name}_spread" for name in MEASURES]] = spread
        for name, (first, second) in PAIRS.items():
            table[name] = correlation[:, first, second]
        tables.append(table[table["ships"] >= FEWEST_SHIPS].sort_values("loa_m"))
    decimals = {"ships": 0, "dwt_t": 0, "gross_tonnage": 0} | dict.fromkeys(MEASURES[:3], 2)
    return pd.concat(tables, ignore_index=True).round(4).round(decimals)


def fit_law(ships: pd.DataFrame, values: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """A power law that aims at the median and never falls with size: its terms and its values."""
    area_m2 = ships["loa_m"] * ships["beam_m"]
    terms = np.column_stack([np.ones(len(ships)), np.log(area_m2), np.log(ships["dwt_t"])])
    known = (values > 0).to_numpy()
    wanted = np.log(values[known].to_numpy())
    law = least_squares(
        lambda law: terms[known] @ law - wanted,
        x0=[0, 0.3, 0.3],
        jac=lambda law: terms[known],
        bounds=([-np.inf, 0, 0], np.inf),
        loss="soft_l1",
        f_scale=0.05,
        ftol=1e-12,
    ).x
    return law, np.exp(terms @ law)


def laws_from_register(ships: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The laws of power and level, from ships whose engines are known."""
    correction = fuel.power_correction(ships["ship_type"], ships["dwt_t"])
    level = ships["power_kw"] * correction / ships["design_speed_kn"] ** 3
    return fit_law(ships, ships["power_kw"])[0], fit_law(ships, level)[0]


def laws_from_reports(ship_type: str, reports: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The laws of power and level at which the fuel model burns what the ships reported."""
    sizes = _engines.sizes(reports["dwt_t"].to_numpy(), reports["gross_tonnage"].to_numpy())
    size = sizes[_engines.size_column(ship_type)]
    correction = fuel.power_correction(ship_type, size)
    aux_g = fuel.auxiliary_power(ship_type, size, "at sea") * fuel.base_consumption("Auxiliary")
    boiler_g = fuel.boiler_power(ship_type, size, "at sea") * fuel.base_consumption("Boiler")
    speed_kn = reports["speed_kn"]
    main_g_per_h = (1000 * reports["sea_kg_per_nm"] * speed_kn - aux_g - boiler_g).clip(lower=1000)

    # The index is the CO2 of her engines at 75% load, per tonne of capacity and mile at her design
    # speed. So it tells power over speed, while the level tells power over the cube of speed.
    capacity_t = reports["dwt_t"] * (0.7 if ship_type == "Container" else 1)
    kw_per_kn = reports["index"] * capacity_t / (3.1144 * (0.75 * 190 + 0.04 * 215))

    design_kn = DESIGN_OVER_MEAN_SPEED * fit_law(reports, speed_kn)[1]
    for _ in range(5):  # the fuel for a kilowatt-hour depends a little on the design speed
        load = np.minimum(correction * (speed_kn / design_kn) ** 3, 1)
        main_kw = main_g_per_h / fuel.specific_consumption(load, fuel.base_consumption())
        level_law, level = fit_law(reports, main_kw / speed_kn**3)
        if ship_type not in NO_USABLE_INDEX:
            design_kn = np.sqrt(fit_law(reports, kw_per_kn)[1] * correction / level)
    return fit_law(reports, pd.Series(level * design_kn**3 / correction))[0], level_law


def fit_engines(ships: pd.DataFrame, reports: pd.DataFrame) -> pd.DataFrame:
    """The two laws of each type."""
    rows = []
    for ship_type, own in reports.groupby("ship_type"):
        if ship_type == "Bulk carrier":
            own = ships.dropna(subset=["power_kw", "design_speed_kn"])
            power, level = laws_from_register(own)
        else:
            power, level = laws_from_reports(ship_type, own)
        rows.append([ship_type, own["imo"].nunique(), *power, *level])
    terms = [f"{name}_{term}" for name in ("power", "level") for term in _engines.LAW_TERMS]
    return pd.DataFrame(rows, columns=["ship_type", "ships", *terms]).round(4)


def reported_over_calculated(reports: pd.DataFrame, fleet: pd.DataFrame) -> pd.Series:
    """Each report's fuel at sea, over that of a steady passage at her mean speed."""
    fixes = pd.DataFrame({"mmsi": reports["imo"], "sog_kn": reports["speed_kn"]})
    fixes = fixes.assign(port_distance_nm=np.inf, coast_distance_nm=np.inf)
    fixes = fixes[fixes["mmsi"].isin(fleet.loc[fleet["why_missing"] == "", "mmsi"])]
    rates = fuel.hourly(fixes, fleet, parameters=replace(fuel.IMO4, min_load=0), fill=True)
    kg_per_h = rates[["main_kg_per_h", "aux_kg_per_h", "boiler_kg_per_h"]].sum(axis=1)
    return reports["sea_kg_per_nm"] / (kg_per_h / rates["sog_kn"])


def measure_errors(ships: pd.DataFrame, reports: pd.DataFrame) -> pd.DataFrame:
    """Fit without each part in turn, and measure the errors on it, given type, length and beam."""
    neutral = pd.DataFrame({"ship_type": TYPES})
    neutral = neutral.assign(dwt_widening=1.0, fuel_low=0.5, fuel_high=2.0, engine_spread=0.0)
    fleets = []
    for part, own in ships.groupby("part"):
        others = ships[ships["part"] != part]
        engines = fit_engines(others, reports[reports["part"] != part])
        heard = own[["ship_type", "beam_m"]].assign(mmsi=own["imo"], length_m=own["loa_m"])
        fleets.append(estimate_with(Model(fit_designs(others), engines, neutral), heard, None))
    fleet = pd.concat(fleets).sort_index()

    half_range = np.log(fleet["dwt_high_t"] / fleet["dwt_low_t"]) / 2
    dwt_miss = np.log(ships["dwt_t"] / fleet["dwt_t"]).abs() / half_range
    ratio = reported_over_calculated(reports, fleet).groupby(reports["ship_type"])
    # Only bulk carriers have true engines, so their miss stands for every type.
    low, high = np.log(ships["power_kw"] / fleet["power_kw"]).quantile([LOW, HIGH])
    errors = {
        "dwt_widening": dwt_miss.groupby(ships["ship_type"]).quantile(HIGH - LOW),
        "reports": ratio.count(),
        "fuel_low": ratio.quantile(LOW),
        "fuel_high": ratio.quantile(HIGH),
        "engine_spread": (high - low) / (ndtri(HIGH) - ndtri(LOW)),
    }
    return pd.DataFrame(errors).drop(OFFSHORE).round(3).reset_index()


def fit() -> Model:
    """All three tables."""
    ships = load_ships()
    reports = load_reports(ships)
    return Model(fit_designs(ships), fit_engines(ships, reports), measure_errors(ships, reports))


if __name__ == "__main__":
    for name, table in vars(fit()).items():
        table.to_csv(datasets.path(f"particulars/{name}.csv"), index=False)
