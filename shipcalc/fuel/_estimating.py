"""A fleet list from what AIS sends, joined with whatever the user knows."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc._core.accepting import as_identifier, as_ships, refuse_wrong_units
from shipcalc._core.assumed import add_flags
from shipcalc._core.checks import numbers, require_columns, words
from shipcalc._core.constants import NO_BEAM_M, NO_LENGTH_M
from shipcalc._core.matching import LISTED_TWICE, match_ships
from shipcalc._core.vocabulary import ais_ship_type, register_ship_type, ship_family, spell_each
from shipcalc.fuel import _engines, _tables
from shipcalc.fuel._designs import CARGO, MEASURES, TANKERS, TYPES
from shipcalc.fuel._inferring import Model, infer
from shipcalc.fuel._particulars import PARTICULARS, fill_particulars, ship_constants

# The numbers of the result, and the decimals to which an estimate of each is rounded.
_DECIMALS = {"loa_m": 0, "beam_m": 1, "dwt_t": -1, "teu": 0, "capacity_cbm": -1}
_DECIMALS |= {"gross_tonnage": -1, "design_draught_m": 2, "design_speed_kn": 2, "power_kw": 0}
_RANGES = ["dwt_low_t", "dwt_high_t", "fuel_low", "fuel_high"]
_SIZES = ["loa_m", "dwt_t", "gross_tonnage"]
_FASTEST_KN = 32  # no cargo ship of ours goes faster, so such a top speed is a fault
_FASTEST_BULKER_KN = 22
_SURELY_TRADING_T = 5000  # few ships that can carry so much are not cargo ships or tankers
_MISTYPED = 0.2  # a length or beam so far from what her listed size implies is replaced
_CAPACITY_RANGE = 1.3  # how far deadweight may lie from what a capacity implies, by our judgement


def estimate_particulars(heard: pd.DataFrame, ships: pd.DataFrame | None = None) -> pd.DataFrame:
    """Estimate the type, size and engine of cargo ships and tankers from what AIS sends.

    Length and beam place a ship among standard designs, which give her type, deadweight and
    design draught. Her top speed and draught help to tell the type. Her engine is one that burns
    what such ships report to the EU, or for a bulk carrier one that such ships have. The model is
    stored in the package, and needs no download.

    Parameters
    ----------
    heard : DataFrame
        A row for each hull, with ``mmsi`` and any of ``imo``, ``name``, ``ship_type`` (AIS's
        word, such as "cargo"), ``length_m``, ``beam_m``, ``draught_m`` and ``top_speed_kn``. For
        the last two, take the 99th percentile of her fixes.
    ships : DataFrame, optional
        Your own list, as from :func:`shipcalc.read_ships`, of any ships and with any columns. It
        joins by IMO number, else by MMSI. Each value in it is kept, and informs the estimates of
        the others. Only a type as broad as "Cargo" or "Tanker" is narrowed. A ship of no stated
        type is taken to trade if you list a ``teu``, or a ``dwt_t`` of 5,000 or more.

    Returns
    -------
    DataFrame
        A fleet list for :func:`hourly`, with the index of `heard`: ``mmsi imo name ship_type loa_m
        beam_m dwt_t teu capacity_cbm gross_tonnage design_draught_m design_speed_kn power_kw``,
        the other columns of `ships`, and these:

        - ``type_chance``: the model's chance that an estimated type is right.
        - ``dwt_low_t``, ``dwt_high_t``: a 90% range of her deadweight.
        - ``fuel_low``, ``fuel_high``: multiply her calculated fuel by these for a 90% range. It
          was measured on a year's fuel at sea. Most of it is the error of :func:`hourly` itself,
          which remains when you list everything. An estimated engine, size or type widens it.
        - ``assumed``: the names of the values that were estimated.
        - ``why_missing``: empty, or why ``hourly(..., fill=True)`` can give her no fuel. Tugs,
          ferries and boats get no estimates. Nor does a hull that is like none of the designs, or
          one that sends "cargo" and has the shape of an offshore supply boat.

    Raises
    ------
    ValueError
        If `heard` has no ``mmsi``, or `ships` has no identifier or an impossible value.

    Notes
    -----
    The designs are those of about 2015, from 40 to 410 m long. Ships under 5,000 gross tons do not
    report their fuel, so their engines are scaled down from larger ships', and their range is
    widened by judgement. Do not read an estimated power as the engine's true rating: it is made
    to give the right fuel together with the design speed. The chapter "Is AIS alone enough?"
    measures the errors, and ``data/particulars/README.md`` gives the sources.

    Examples
    --------
    >>> import pandas as pd
    >>> from shipcalc import fuel
    >>> heard = pd.DataFrame({
    ...     "mmsi": [219000001, 219000002, 219000003], "ship_type": ["cargo", "tanker", "tug"],
    ...     "length_m": [366, 250, 30], "beam_m": [48, 44, 10],
    ... })
    >>> fleet = fuel.estimate_particulars(heard)
    >>> fleet["ship_type"].tolist()
    ['Container', 'Oil tanker', 'tug']
    >>> fleet["why_missing"].tolist()
    ['', '', 'not a cargo ship or tanker']
    """
    return estimate_with(Model.stored(), heard, ships)


def estimate_with(model: Model, heard: pd.DataFrame, ships: pd.DataFrame | None) -> pd.DataFrame:
    """`estimate_particulars` with any model, so that one can be tried before it is stored."""
    require_columns("heard", heard, ["mmsi"])
    sent = _as_sent(heard)
    ships = as_ships(pd.DataFrame({"mmsi": []}) if ships is None else ships)
    listed, rows = _listed(sent, ships)
    is_listed_twice = rows == LISTED_TWICE
    stated_type = listed["ship_type"].fillna(sent["ship_type"])
    possible = _possible_types(stated_type, listed) & ~is_listed_twice[:, None]

    known = listed[list(_DECIMALS)].join(sent[["draught_m", "top_speed_kn"]])
    dimensions = sent[["loa_m", "beam_m"]]
    found = _estimates(known.fillna(dimensions), possible, model)
    is_offshore = sent.index.isin(found.index[found["is_offshore"]])
    found = found[found["fits"]]

    # Where the crew's length and beam are missing or make no sense, the list may tell her size.
    is_settled = sent.index.isin(found.index) | is_offshore
    second_try = _estimates_from_list(known, possible & ~is_settled[:, None], model)
    found = pd.concat([found, second_try]).reindex(sent.index)
    apart = (dimensions / second_try[["loa_m", "beam_m"]] - 1).abs().reindex(sent.index)
    dimensions = dimensions.mask(apart > _MISTYPED)

    fleet = listed.fillna(dimensions).assign(mmsi=sent["mmsi"], ship_type=stated_type)
    fleet["imo"] = sent["imo"].fillna(listed["imo"])
    fleet["name"] = listed["name"].fillna(sent["name"])
    fleet = _with_estimates(fleet, found)
    # Some slips show only once her type and size are known.
    refuse_wrong_units(fleet[rows >= 0].set_axis(ships.index[rows[rows >= 0]]))
    fleet["why_missing"] = _why_missing(fleet, possible.any(axis=1), is_offshore, is_listed_twice)
    fleet = _with_ranges(fleet, found, listed, model.errors.set_index("ship_type"))

    first = ["mmsi", "imo", "name", "ship_type", *_DECIMALS]
    last = ["type_chance", *_RANGES, "assumed", "why_missing"]
    others = [name for name in fleet if name not in first + last]
    texts = dict.fromkeys(["name", "ship_type", "assumed", "why_missing"], "str")
    return fleet[first + others + last].astype(texts).set_axis(heard.index)


def _as_sent(heard: pd.DataFrame) -> pd.DataFrame:
    """What AIS said of each hull, numbered from 0. What cannot be a measurement is missing."""
    limits = {"length_m": NO_LENGTH_M, "beam_m": NO_BEAM_M, "draught_m": 25.5}
    limits["top_speed_kn"] = _FASTEST_KN
    sent = heard.reindex(columns=["mmsi", "imo", "name", "ship_type", *limits])
    sent = sent.reset_index(drop=True).astype({"name": "str"})
    for name, limit in limits.items():
        values = pd.to_numeric(sent[name], errors="coerce").astype(float)
        sent[name] = values.where((values > 0) & (values < limit))
    sent["imo"] = as_identifier(sent["imo"]).astype("Int64")
    sent["ship_type"] = pd.Series(spell_each(sent["ship_type"], _sent_type), dtype="str")
    return sent.rename(columns={"length_m": "loa_m"})


def _sent_type(text: str) -> str | None:
    """AIS's word for a type, unless the provider has put one of the study's types in its place."""
    named = register_ship_type(text)
    return named if named in TYPES else ais_ship_type(text)


def _listed(sent: pd.DataFrame, ships: pd.DataFrame) -> tuple[pd.DataFrame, NDArray]:
    """The user's row for each hull, empty if there is none, and its place as from `match_ships`."""
    if "mmsi" not in ships and "imo" not in ships:
        raise ValueError("ships must have a column mmsi or imo, to say which ship each row is")
    rows = match_ships(sent, ships, [*PARTICULARS, "loa_m", "beam_m", "gross_tonnage"])
    refuse_wrong_units(ships.iloc[np.unique(rows[rows >= 0])])
    listed = ships.reset_index(drop=True).reindex(rows).reset_index(drop=True)
    labels = listed.reindex(columns=["imo", "name", "ship_type"])
    listed = listed.assign(
        **{name: numbers(listed, name, above=0) for name in _DECIMALS},
        **labels.astype({"imo": "Int64", "name": "str", "ship_type": "str"}),
    )
    return listed, rows


def _types_meant(text: str) -> tuple[str, ...]:
    """The types with designs that a word may stand for."""
    if text in TYPES:
        return (text,)
    if text == "Other liquids tankers":  # too few to have designs of their own
        return ("Chemical tanker",)
    if ship_family(text) == "tanker":
        return TANKERS
    is_cargo = text.lower().startswith(("cargo", "dry cargo", "freighter"))
    return CARGO if is_cargo else ()


def _possible_types(stated_type: pd.Series, listed: pd.DataFrame) -> NDArray[np.bool_]:
    """A row for each ship, which says which of `TYPES` she may be."""
    codes, texts = pd.factorize(stated_type)
    meant = [np.isin(TYPES, _types_meant(text)) for text in texts]
    possible = np.array([*meant, np.zeros(len(TYPES), bool)])[codes]
    is_trading = (listed["dwt_t"] >= _SURELY_TRADING_T) | listed["teu"].notna()
    possible[(stated_type.isna() & is_trading).to_numpy()] = True

    # A listed value rules out the types that cannot have it, as long as one is left.
    clues = [
        (listed["teu"].notna(), np.isin(TYPES, "Container")),
        (listed["design_speed_kn"] > _FASTEST_BULKER_KN, ~np.isin(TYPES, "Bulk carrier")),
    ]
    for holds, suits in clues:
        possible[holds.to_numpy() & (possible & suits).any(axis=1)] &= suits
    return possible


def _estimates(known: pd.DataFrame, possible: NDArray[np.bool_], model: Model) -> pd.DataFrame:
    """The estimates for those ships that have a type and a size."""
    wanted = possible.any(axis=1) & known[_SIZES].notna().any(axis=1).to_numpy()
    # Values far beyond any ship's are refused here, before they can overflow.
    measures = known[list(MEASURES)]
    wanted &= ~((measures < 1) | (measures > 1e6)).any(axis=1).to_numpy()
    with np.errstate(over="ignore", under="ignore"):
        return infer(known[wanted], possible[wanted], model)


def _estimates_from_list(
    known: pd.DataFrame, possible: NDArray[np.bool_], model: Model
) -> pd.DataFrame:
    """The estimates for those ships that fit a design by a listed size, or else by a capacity."""
    only_type = np.where(possible.sum(axis=1) == 1, np.array(TYPES)[possible.argmax(axis=1)], "")
    capacities = (known[name].to_numpy() for name in ("teu", "capacity_cbm"))
    implied_t = pd.Series(_engines.dwt_from_capacity(only_type, *capacities), known.index)
    implied_t = implied_t.where(known[_SIZES].isna().all(axis=1))

    found = _estimates(known.assign(dwt_t=known["dwt_t"].fillna(implied_t)), possible, model)
    found = found.assign(
        dwt_low_t=(implied_t / _CAPACITY_RANGE).reindex(found.index).fillna(found["dwt_low_t"]),
        dwt_high_t=(implied_t * _CAPACITY_RANGE).reindex(found.index).fillna(found["dwt_high_t"]),
    )
    return found[found["fits"]]


def _with_estimates(fleet: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """Fill the gaps in the list, and name each value filled."""
    covered = set(_tables.table("ship_classes")["ship_type"])
    assumed = {"ship_type": found["ship_type"].notna() & ~fleet["ship_type"].isin(covered)}
    fleet = fleet.assign(
        ship_type=fleet["ship_type"].mask(assumed["ship_type"], found["ship_type"].astype("str")),
        type_chance=found["type_chance"].where(assumed["ship_type"]).round(2),
    )
    sized_by = found["ship_type"].map({name: _engines.size_column(name) for name in TYPES})
    for name, decimals in _DECIMALS.items():
        estimate = found[name].round(decimals)
        if name in ("teu", "capacity_cbm", "gross_tonnage"):
            estimate = estimate.where(sized_by == name)
        assumed[name] = fleet[name].isna() & estimate.notna()
        fleet[name] = fleet[name].fillna(estimate)
    fleet["assumed"] = add_flags(words(fleet, "assumed"), assumed)

    # A hull like no design can still have the study's average engine, if her deadweight is listed.
    unlike = found["ship_type"].isna() & fleet["dwt_t"].notna()
    filled = ["ship_type", "power_kw", "design_speed_kn", "assumed"]
    if unlike.any():
        fleet.loc[unlike, filled] = fill_particulars(fleet[unlike])[filled]
    return fleet


def _why_missing(
    fleet: pd.DataFrame, is_merchant: NDArray, is_offshore: NDArray, is_listed_twice: NDArray
) -> NDArray:
    """Why the fuel model will leave each ship out, or "" if it will not."""
    lacking = ship_constants(fleet, fill=True)["reason"].to_numpy()
    has_size = fleet[[*_SIZES, "teu"]].notna().any(axis=1)
    has_size |= fleet["capacity_cbm"].notna() & (fleet["ship_type"] == "Liquefied gas tanker")
    is_trader = spell_each(fleet["ship_type"], ais_ship_type)
    cases = {
        "in the fleet list twice with different particulars": is_listed_twice,
        "shares her MMSI with another hull, and no IMO number tells them apart": (
            match_ships(fleet, fleet, PARTICULARS) == LISTED_TWICE
        ),
        "": lacking == "",
        "type not sent": fleet["ship_type"].isna() & ~is_merchant,
        "the fuel method has no figures for her type": (
            ~is_merchant & pd.Series(is_trader).isin(["cargo", "tanker"])
        ),
        "not a cargo ship or tanker": ~is_merchant,
        "the fuel method has no figures for her engine with her fuel": (
            pd.Series(lacking, dtype="str").str.contains("engine_type")
        ),
        "no length": ~has_size,
        "shaped like an offshore supply boat": is_offshore,
    }
    conditions = [np.asarray(holds, bool) for holds in cases.values()]
    return np.select(conditions, list(cases), "size or shape unlike the ships fitted")


def _with_ranges(
    fleet: pd.DataFrame, found: pd.DataFrame, listed: pd.DataFrame, errors: pd.DataFrame
) -> pd.DataFrame:
    """Add the ranges. Each holds its estimate, and is no narrower than with a listed engine."""
    dwt_t, is_listed = fleet["dwt_t"], listed["dwt_t"].notna()
    has_engine = listed[["power_kw", "design_speed_kn"]].notna().all(axis=1)
    has_fuel = fleet["why_missing"] == ""
    ranges = {}
    for end, outer in (("low", np.minimum), ("high", np.maximum)):
        dwt_end = outer(found[f"dwt_{end}_t"].round(-1), dwt_t)
        ranges[f"dwt_{end}_t"] = dwt_t.where(is_listed, dwt_end)
        factors = errors[f"fuel_{end}"]
        widest = outer.reduce(factors.to_numpy())
        of_method = fleet["ship_type"].map(factors).astype(float).fillna(factors.median())
        unlike_any_design = of_method.where(has_engine, widest)
        factor = outer(found[f"fuel_{end}"].fillna(unlike_any_design), of_method)
        ranges[f"fuel_{end}"] = pd.Series(factor).round(3).where(has_fuel)
    return fleet.assign(**ranges)
