"""From what is known of each ship to her likeliest type, her other particulars and their ranges."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit, logsumexp, ndtr, ndtri, softmax

from shipcalc import datasets
from shipcalc.fuel import _designs, _engines, _tables
from shipcalc.fuel._designs import (
    BEAM,
    CARGO,
    DEADWEIGHT,
    DRAUGHT,
    LENGTH,
    MEASURES,
    OFFSHORE,
    TONNAGE,
    TYPES,
)

LOW, HIGH = 0.05, 0.95
FITTED_LENGTH_M = (40, 410)
FITTED_SLENDERNESS = (3.5, 11)  # length over beam

# These are our judgement, and not fitted.
_FARTHEST = 6  # standard deviations from the nearest design
_DEEPEST = 1.15  # a draught further beyond her design's is taken as mistyped
_SPREAD_BELOW_REPORTING = 0.2  # for each factor of e by which she is smaller
_SPREAD_BEYOND_DESIGNS = 2  # of deadweight, likewise, where she is larger than any design
_MAIN_KG_PER_KWH, _AUX_KG_PER_KWH, _BOILER_KG_PER_KWH = 0.19, 0.195, 0.34
_USUAL_SPEED = 0.75  # of her design speed
_OFFSHORE_SENDING_CARGO = 0.3  # the others send "tug" or "other"
_LONGEST_OFFSHORE_M = 160
_EMPTY_HALF_THE_TIME = ("Bulk carrier", "General cargo", "Chemical tanker", "Oil tanker")


@dataclass(frozen=True)
class Model:
    """The tables of ``data/particulars``."""

    designs: pd.DataFrame
    engines: pd.DataFrame
    errors: pd.DataFrame

    @classmethod
    def stored(cls) -> "Model":
        """The model that comes with the package."""
        names = ("designs", "engines", "errors")
        return cls(*(datasets.table(f"particulars/{name}.csv") for name in names))


def infer(known: pd.DataFrame, possible: NDArray[np.bool_], model: Model) -> pd.DataFrame:
    """The particulars of each ship, whether she `fits` any design, and whether she `is_offshore`.

    `known` has the `MEASURES` and ``teu capacity_cbm power_kw design_speed_kn draught_m
    top_speed_kn``, with gaps. `possible` says which of `TYPES` each ship may be: at least one.
    """
    like = _designs.compare(known[list(MEASURES)].to_numpy(), model.designs)
    each = _as_each_type(known, np.exp(like.mean), model.engines)
    evidence = like.log_weight + _log_likelihood(known, each)
    is_near = possible & (like.distance <= _FARTHEST)
    fits = np.asarray(is_near.any(axis=1))
    candidates = np.where(fits[:, None], is_near, possible)
    chance = softmax(np.where(candidates, evidence, -np.inf), axis=1)
    ships, best = np.arange(len(known)), chance.argmax(axis=1)

    found = pd.DataFrame({name: values[ships, best] for name, values in each.items()}, known.index)
    found["ship_type"] = np.array(TYPES)[best]
    offshore = _offshore_chance(known, possible, like, model.designs)
    found["type_chance"] = chance[ships, best] * (1 - offshore)
    found["is_offshore"] = offshore > 0.5
    found["fits"] = fits & is_fitted_shape(found["loa_m"], found["beam_m"]) & ~found["is_offshore"]
    is_deeper = (known["draught_m"] / found["design_draught_m"]).between(1, _DEEPEST)
    found["design_draught_m"] = found["design_draught_m"].mask(is_deeper, known["draught_m"])

    errors = model.errors.set_index("ship_type")
    dwt_variance = like.variance[..., DEADWEIGHT] * _by_type(errors, "dwt_widening") ** 2
    dwt_variance += (_SPREAD_BEYOND_DESIGNS * _beyond_designs(each, model.designs)) ** 2
    fuel_mean, fuel_variance = _fuel_errors(known, each, like.variance, best, errors)
    for level, end in ((LOW, "low"), (HIGH, "high")):
        log_dwt = _designs.quantile(level, chance, like.mean[..., DEADWEIGHT], dwt_variance)
        found[f"dwt_{end}_t"] = np.exp(log_dwt)
        found[f"fuel_{end}"] = np.exp(_designs.quantile(level, chance, fuel_mean, fuel_variance))
    return found


def is_fitted_shape(loa_m: pd.Series, beam_m: pd.Series) -> pd.Series:
    """Whether a hull's length and slenderness are within those of the ships fitted."""
    return loa_m.between(*FITTED_LENGTH_M) & (loa_m / beam_m).between(*FITTED_SLENDERNESS)


def _offshore_chance(
    known: pd.DataFrame, possible: NDArray[np.bool_], like: _designs.Likeness, designs: pd.DataFrame
) -> NDArray[np.float64]:
    """The chance that a ship known only as "cargo" is a supply boat, which is short and wide."""
    is_cargo = np.isin(TYPES, CARGO)
    boats = _designs.compare(known[list(MEASURES)].to_numpy(), designs, (OFFSHORE,))
    log_odds = boats.log_weight[:, 0] - logsumexp(like.log_weight[:, is_cargo], axis=1)
    may_be = possible[:, is_cargo].all(axis=1) & (boats.distance[:, 0] <= _FARTHEST)
    may_be &= boats.mean[:, 0, LENGTH] < np.log(_LONGEST_OFFSHORE_M)
    return np.where(may_be, expit(log_odds + np.log(_OFFSHORE_SENDING_CARGO)), 0)


def _beyond_designs(each: dict[str, NDArray], designs: pd.DataFrame) -> NDArray[np.float64]:
    """The logarithm of her length times beam over that of each type's largest design, or 0."""
    largest_m2 = (designs["loa_m"] * designs["beam_m"]).groupby(designs["ship_type"]).max()
    ratio = each["loa_m"] * each["beam_m"] / largest_m2[list(TYPES)].to_numpy()
    return np.maximum(np.log(ratio), 0)


def _by_type(table: pd.DataFrame, column: str) -> NDArray[np.float64]:
    return table.loc[list(TYPES), column].to_numpy(float)


def _as_each_type(
    known: pd.DataFrame, measures: NDArray, engines: pd.DataFrame
) -> dict[str, NDArray]:
    """Each particular, with a row for each ship and a column for each type that she might be."""
    laws = {law["ship_type"]: law for _, law in engines.iterrows()}
    listed = [known[name].to_numpy() for name in ("power_kw", "design_speed_kn")]
    columns = []
    for number, ship_type in enumerate(TYPES):
        own = measures[:, number]
        area_m2, dwt_t = own[:, LENGTH] * own[:, BEAM], own[:, DEADWEIGHT]
        sizes = _engines.sizes(dwt_t, own[:, TONNAGE])
        for name in ("teu", "capacity_cbm"):
            sizes[name] = np.where(known[name].isna(), sizes[name], known[name])
        size = sizes[_engines.size_column(ship_type)]
        rows = _tables.class_rows("ship_classes", np.array(ship_type, dtype=object), size)
        correction = _tables.correction(rows)
        typical_kw, level = _engines.typical(laws[ship_type], area_m2, dwt_t, own[:, TONNAGE])
        engine = _engines.complete(typical_kw, level, correction, *listed)
        aux_kw, boiler_kw = (
            _tables.power_by_phase(machine, rows)[:, _tables.AT_SEA]
            for machine in ("aux", "boiler")
        )
        columns.append(
            {
                "loa_m": own[:, LENGTH],
                "beam_m": own[:, BEAM],
                "design_draught_m": own[:, DRAUGHT],
                **sizes,
                **vars(engine),
                "typical_kw": typical_kw,
                "typical_kn": np.cbrt(typical_kw * correction / level),
                "others_kg_per_h": aux_kw * _AUX_KG_PER_KWH + boiler_kw * _BOILER_KG_PER_KWH,
            }
        )
    return {name: np.column_stack([own[name] for own in columns]) for name in columns[0]}


def _bell(value: NDArray, centre: float, spread: float) -> NDArray:
    return np.exp(-(((value - centre) / spread) ** 2) / 2) / (spread * np.sqrt(2 * np.pi))


def _log_likelihood(known: pd.DataFrame, each: dict[str, NDArray]) -> NDArray[np.float64]:
    """How well her speed, draught and listed engine suit each type.

    No table has the tracks of enough ships to fit these curves, so they are our judgement. Each
    has a floor, so that one mistyped value cannot rule out a type.
    """
    top_kn, draught_m, listed_kn, listed_kw = (
        known[[name]].to_numpy()
        for name in ("top_speed_kn", "draught_m", "design_speed_kn", "power_kw")
    )
    # She was heard at her sea speed, a little below her design speed, or else only going slowly.
    share = top_kn / each["typical_kn"]
    speed = (_bell(share, 0.9, 0.1) + ndtr((0.9 - share) / 0.1)) / each["typical_kn"] + 1e-4
    speed = np.where(top_kn < 10, np.nan, speed)  # every type goes as slowly in port
    # She floats anywhere between her design draught and a lightest one, which is about half of it
    # for the types that sail back empty.
    lightest = np.where(np.isin(TYPES, _EMPTY_HALF_THE_TIME), 0.47, 0.6)
    share = draught_m / each["design_draught_m"]
    afloat = ndtr((share - lightest) / 0.06) * ndtr((1.04 - share) / 0.06)
    draught = afloat / ((1.04 - lightest) * each["design_draught_m"]) + 3e-4
    design_speed = _bell(np.log(listed_kn / each["typical_kn"]), 0, 0.1) + 0.02
    power = _bell(np.log(listed_kw / each["typical_kw"]), 0, 0.25) + 0.02
    return np.nansum(np.log([speed, draught, design_speed, power]), axis=0)


def _fuel_errors(
    known: pd.DataFrame,
    each: dict[str, NDArray],
    variance: NDArray,
    best: NDArray,
    errors: pd.DataFrame,
) -> tuple[NDArray, NDArray]:
    """Mean and variance of the logarithm of true over calculated fuel, were she of each type."""
    ships = np.arange(len(known))
    usual_kn = _USUAL_SPEED * each["design_speed_kn"][ships, best, None]
    kg_per_h = each["level"] * usual_kn**3 * _MAIN_KG_PER_KWH + each["others_kg_per_h"]
    other_type = np.log(kg_per_h / kg_per_h[ships, best, None])

    low, high = (np.log(_by_type(errors, name)) for name in ("fuel_low", "fuel_high"))
    of_method = ((high - low) / (ndtri(HIGH) - ndtri(LOW))) ** 2
    # The measured errors are of estimated engines, but true ones do no better. So the miss of an
    # engine is added again, which errs on the wide side.
    of_engine = _by_type(errors, "engine_spread") ** 2
    # Those errors were measured on ships of known length and beam, large enough to report.
    of_size = (np.sqrt(variance[..., LENGTH]) + np.sqrt(variance[..., BEAM])) ** 2
    smallness = np.maximum(np.log(_engines.SMALLEST_REPORTING_GT / each["gross_tonnage"]), 0)
    of_estimates = of_engine + of_size + (_SPREAD_BELOW_REPORTING * smallness) ** 2
    share_estimated = known[["power_kw", "design_speed_kn"]].isna().to_numpy().mean(axis=1)
    return other_type + (low + high) / 2, of_method + share_estimated[:, None] * of_estimates
