"""What the annual features say about time and fuel, and how they change with speed."""

import warnings

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shipcalc import fuel
from shipcalc._core.accepting import refuse_wrong_units
from shipcalc._core.checks import as_array, require_columns, shared_index
from shipcalc._core.vocabulary import register_ship_type, spell_each

SHIP_TYPE = "Bulk carrier"
_ACTIVITY = ["port_fraction", "draught_term", "relative_draught", "instantaneous_term"]


def physical_fuel(features: pd.DataFrame) -> pd.DataFrame:
    """A bulk carrier's annual fuel from the Admiralty formula, rebuilt from her annual features.

    It differs from the feature ``calculated_fuel_t`` in three ways. Specific consumption is taken
    at the mean load, capped at 1, so that a few false speeds do little harm. Auxiliary engines and
    boilers run in port too. And every ship has a slow-speed diesel built after 2000, on HFO.

    Parameters
    ----------
    features : DataFrame
        From :func:`annual_features` or :func:`authors_tables`.

    Returns
    -------
    DataFrame
        Tonnes: ``main_t``, ``other_t`` for auxiliary engines and boilers, and their sum ``fuel_t``.
        Hours: ``sea_h`` and ``port_h``, inferred from the two sums of relative draught.

    Warns
    -----
    UserWarning
        If a column ``ship_type`` names other ships than bulk carriers.

    References
    ----------
    Improving Maritime Shipping Emissions Estimates Using Machine Learning (2024),
    Section 3.1, Equations 1 and 2.

    Examples
    --------
    A ship at her design draught of 14.5 m sails 1,000 hours at 12 kn and lies still for 500.

    >>> import pandas as pd
    >>> from shipcalc import emissions
    >>> year = pd.DataFrame({
    ...     "dwt_t": [82_000], "power_kw": 10_000, "port_fraction": 500 / 1500,
    ...     "draught_term": 1500, "relative_draught": 1500,
    ...     "static_term": 1.2578 / (14.5**0.66 * 14.5**3),
    ...     "instantaneous_term": 1000 * 14.5**0.66 * 12**3,
    ... })
    >>> emissions.physical_fuel(year).round()
       main_t  other_t  fuel_t   sea_h  port_h
    0  1254.0    163.0  1417.0  1000.0   500.0
    """
    given = checked(features, [*_ACTIVITY, "static_term", "power_kw", "dwt_t"])
    if others := sorted(set(ship_types(features)) - {SHIP_TYPE}):
        message = f"assumed a bulk carrier's generators and boilers for: {', '.join(others)}"
        warnings.warn(message, stacklevel=2)
    sea_h, port_h = hours(given)
    full_load_h = given["static_term"] * given["instantaneous_term"]
    mean_load = (full_load_h / sea_h).clip(upper=1).fillna(0)
    main_g_per_kwh = fuel.specific_consumption(mean_load, fuel.base_consumption())
    main_g = given["power_kw"] * full_load_h * main_g_per_kwh
    other_g = sum(
        power(SHIP_TYPE, given["dwt_t"], phase) * time_h * fuel.base_consumption(machine)
        for machine, power in (("Auxiliary", fuel.auxiliary_power), ("Boiler", fuel.boiler_power))
        for phase, time_h in (("at sea", sea_h), ("anchored", port_h))
    )
    tonnes = pd.DataFrame({"main_t": main_g, "other_t": other_g, "fuel_t": main_g + other_g}) / 1e6
    return tonnes.assign(sea_h=sea_h, port_h=port_h)


def change_speed(features: pd.DataFrame, factor: ArrayLike) -> pd.DataFrame:
    """The features of the same voyages, sailed at another speed.

    Distance, draught and time in port stay. Time at sea is divided by `factor`, so sums of cubed
    speed over the hours change with its square, and the sum of speed does not change.
    ``calculated_fuel_t`` changes in proportion to :func:`physical_fuel`. Reported fuel is
    dropped, since it belongs to the old speed.

    Parameters
    ----------
    features : DataFrame
        From :func:`annual_features` or :func:`authors_tables`.
    factor : float or array_like
        New speed over old, for all rows or for each: 0.9 is 10% slower. At most 2.

    Returns
    -------
    DataFrame
        The rows of `features`, at the new speed.

    References
    ----------
    Improving Maritime Shipping Emissions Estimates Using Machine Learning (2024),
    Equation 1 and Table 2, which define the sums that are rescaled.
    """
    shared_index(factor=factor, features=features)
    ratio = as_array("factor", factor, above=0)
    if (ratio > 2).any():
        raise ValueError("factor must be at most 2: it is new speed over old, so 0.9 is 10% slower")
    if ratio.size != 1 and ratio.shape != (len(features),):
        raise ValueError(f"factor has {ratio.size} values, but features has {len(features)} rows")
    given = checked(features, [*_ACTIVITY, "speed_term", "calculated_fuel_t"])
    longer = given["port_fraction"] + (1 - given["port_fraction"]) / ratio
    changed = features.drop(columns="reported_fuel_t", errors="ignore").assign(
        port_fraction=given["port_fraction"] / longer,
        draught_term=given["draught_term"] * longer,
        relative_draught=given["relative_draught"] * longer,
        instantaneous_term=given["instantaneous_term"] * ratio**2,
        speed_term=given["speed_term"] * ratio**2,
    )
    response = physical_fuel(changed)["fuel_t"] / physical_fuel(features)["fuel_t"]
    changed.attrs["speed_changed"] = True
    return changed.assign(calculated_fuel_t=given["calculated_fuel_t"] * response)


def hours(features: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Hours at sea and in port.

    No feature counts hours, but two sum the relative draught r over them: n r and n r^0.66. That
    gives n exactly for a constant draught, and a per cent or two too few for a varying one.
    """
    exponent = fuel.PAPER.draught_exponent
    draught = (features["relative_draught"] / features["draught_term"]) ** (1 / (1 - exponent))
    total_h = features["relative_draught"] / draught
    return total_h * (1 - features["port_fraction"]), total_h * features["port_fraction"]


def ship_types(features: pd.DataFrame) -> pd.Series:
    """Each row's type in the IMO study's words. A table without types holds bulk carriers."""
    if "ship_type" not in features:
        return pd.Series(SHIP_TYPE, features.index)
    spelt = spell_each(features["ship_type"], register_ship_type)
    return pd.Series(spelt, features.index, dtype="str").fillna("unknown")


def checked(features: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """The named columns as floats, none of them negative and no fraction above 1."""
    require_columns("features", features, names, "annual_features gives them all")
    columns = {
        name: as_array(
            name, features[name], at_least=0, at_most=1 if "fraction" in name else np.inf
        )
        for name in names
    }
    given = pd.DataFrame(columns, index=features.index)
    refuse_wrong_units(given)
    return given
