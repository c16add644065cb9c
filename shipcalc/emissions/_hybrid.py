"""A model of annual fuel that learns the level from reports and takes speed from physics."""

import math
import warnings
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from shipcalc._core.checks import RangeWarning, warn_outside
from shipcalc.emissions._physics import (
    SHIP_TYPE,
    change_speed,
    checked,
    hours,
    physical_fuel,
    ship_types,
)

_LOGGED = ["beam_m", "dwt_t", "design_draught_m", "lbp_m", "loa_m", "power_kw", "net_tonnage"]
_LOGGED += ["design_speed_kn", "tpc_t_per_cm", "static_term", "distance_nm", "trips"]
_OTHERS = ["age_years", "size_category", "interpolated_fraction", "port_fraction", "draught_term"]
_OTHERS += ["relative_draught", "instantaneous_term", "speed_term", "relative_speed"]
_GROW_WITH_SIZE = ["beam_m", "design_draught_m", "lbp_m", "loa_m", "net_tonnage", "size_category"]
_OFTEN_MISSING = ["net_tonnage", "tpc_t_per_cm"]
_FOLDS = 5
_MIN_SHIPS = 20


class Hybrid:
    """Annual fuel of bulk carriers: :func:`physical_fuel` times a learned correction.

    By default the correction sees only quantities that stay the same when a ship sails the same
    voyages faster or slower, so the whole response to speed is the Admiralty formula's. It is a
    ridge regression on log(reported / physical), followed by a second learner on what that leaves.

    Parameters
    ----------
    learner : scikit-learn regressor, optional
        The second learner. The default is a forest of extremely randomised trees.
    seed : int
        Seeds the default learner and the folds.
    as_sailed : bool
        Let the correction see each ship's mean speed too. Choose this to estimate what ships did
        burn: on the authors' tables the default is about 7% low for the slowest fifth of ships and
        7% high for the fastest. Ask about other speeds with ``speed_factor`` of :meth:`predict`.

    Attributes
    ----------
    held_out_t : Series
        After :meth:`fit`: each training row's fuel, predicted without the fifth of the ships that
        hers belongs to. Score these to compare learners.

    Notes
    -----
    The response to speed is assumed, not learned from the reports.
    The intervals describe the error at observed speeds and leave out any error in that response.

    With the authors' tables downloaded, and your own ``features``::

        model = Hybrid().fit(trim_outliers(authors_tables()))
        model.interval(features, level=0.9)
        model.predict(features, speed_factor=0.9)

    References
    ----------
    Improving Maritime Shipping Emissions Estimates Using Machine Learning (2024), Table 2,
    for the features. The form of the model is this package's own.
    """

    held_out_t: pd.Series
    # These defaults serve pickles that lack the attribute.
    as_sailed = False
    _types = frozenset([SHIP_TYPE])
    _size_lines: dict[str, NDArray] | None = None
    _speed_slope = _usual_speed = 0.0

    def __init__(self, *, learner: Any = None, seed: int = 0, as_sailed: bool = False) -> None:
        self.as_sailed = as_sailed
        self.learner = learner
        self.seed = seed

    def fit(self, table: pd.DataFrame) -> Self:
        """Learn the correction and the size of its errors.

        Parameters
        ----------
        table : DataFrame
            Features and ``reported_fuel_t`` of at least 20 ships, from :func:`match_reports` or
            :func:`authors_tables`. Rows with the same ``imo`` (or else ``mmsi``) are one ship.

        Returns
        -------
        Hybrid
            This model, now fitted.
        """
        from sklearn.model_selection import GroupKFold

        inputs, physical_t = _inputs(table)
        reported_t = checked(table, ["reported_fuel_t"])["reported_fuel_t"].to_numpy()
        unusable = ~((reported_t > 0) & (physical_t > 0))
        if unusable.any():
            raise ValueError(
                f"reported_fuel_t, the distance or a calculated feature is missing or 0 in "
                f"{unusable.sum()} of the rows, first at index {table.index[unusable][0]}"
            )
        ships = _ship_numbers(table)
        if len(set(ships)) < _MIN_SHIPS:
            raise ValueError(f"fitting needs at least {_MIN_SHIPS} ships, not {len(set(ships))}")

        self._types = frozenset(ship_types(table))
        self._size_lines = {
            name: np.polyfit(known["dwt_t"], known[name], 1)
            for name in [*_GROW_WITH_SIZE, "tpc_t_per_cm"]
            if (known := inputs[["dwt_t", name]].dropna())["dwt_t"].nunique() > 2
        }
        x, target = self._filled(inputs), np.log(reported_t / physical_t)
        held_out = np.empty(len(table))
        folds = GroupKFold(_FOLDS, shuffle=True, random_state=self.seed)
        for seen, unseen in folds.split(x, groups=ships):
            held_out[unseen] = _correction(self._learn(x[seen], target[seen]), x[unseen])
        self._stages = self._learn(x, target)
        self.held_out_t = pd.Series(physical_t * np.exp(held_out), table.index, name="fuel_t")

        # A ship that sails little, or unusually slowly, is predicted less well.
        errors = np.abs(target - held_out)
        self._usual_speed = float(inputs["speed"].median())
        causes = self._error_causes(inputs)
        slopes = np.linalg.lstsq(causes - causes.mean(axis=0), np.log(errors + 0.01))[0]
        self._error_slope, self._speed_slope = slopes[0], max(slopes[1], 0)
        self._scaled_errors = np.sort(errors / self._error_scale(inputs))
        self._dwt_range = float(table["dwt_t"].min()), float(table["dwt_t"].max())
        return self

    def predict(
        self, features: pd.DataFrame, *, speed_factor: ArrayLike | None = None
    ) -> pd.Series:
        """Fuel in tonnes for each row of features.

        A missing dimension or tonnage is estimated from the deadweight, and any other missing
        input takes its median in training. A warning says so, except for net tonnage and tonnes
        per centimetre, which many lists lack. A length or beam that is over twice or under half
        the usual one for her deadweight also gives a warning.

        Parameters
        ----------
        features : DataFrame
            From :func:`annual_features`. Without a column ``ship_type``, all are bulk carriers.
        speed_factor : float or array_like, optional
            Predict for the same voyages at another speed, as in :func:`change_speed`.

        Returns
        -------
        Series
            Missing for a ship that sailed no distance or lacks what :func:`physical_fuel` needs,
            and, with a warning, for a type of ship that the model was not fitted to.
        """
        if not hasattr(self, "_stages"):
            raise ValueError("the model has not been fitted: call fit(table) first")
        if self.as_sailed and features.attrs.get("speed_changed"):
            raise ValueError("as_sailed needs the features as sailed: use speed_factor instead")
        inputs, physical_t = _inputs(features)
        if speed_factor is not None:
            physical_t = _inputs(change_speed(features, speed_factor))[1]
        types = ship_types(features)
        known = types.isin(self._types).to_numpy()
        if not known.all():
            warnings.warn(
                f"no prediction for {(~known).sum()} of the rows: the model knows the ship_type "
                f"{', '.join(sorted(self._types))}, not {', '.join(sorted(set(types[~known])))}",
                stacklevel=2,
            )
        physical_t = np.where(known, physical_t, np.nan)
        given = checked(features, _LOGGED + _OTHERS)[~np.isnan(physical_t)]
        warn_outside("dwt_t", given["dwt_t"], *self._dwt_range, "the range of the training ships")
        gaps = given.isna() | (given.eq(0) & given.columns.isin(_LOGGED))
        counts = gaps.drop(columns=_OFTEN_MISSING).sum()
        if counts.any():
            listed = ", ".join(f"{name} in {n}" for name, n in counts[counts > 0].items())
            warnings.warn(f"assumed the missing {listed} of the rows", stacklevel=2)
        usual = self._usual_sizes(inputs)
        for name in usual.keys() & {"beam_m", "lbp_m", "loa_m"}:
            if odd := (abs(inputs[name] - usual[name]) > np.log(2))[known].sum():
                message = f"{name} does not fit dwt_t in {odd} of the rows. Is it in metres?"
                warnings.warn(message, RangeWarning, stacklevel=2)
        correction = _correction(self._stages, self._filled(inputs)) if len(inputs) else 0
        return pd.Series(physical_t * np.exp(correction), features.index, name="fuel_t")

    def interval(self, features: pd.DataFrame, *, level: float = 0.9) -> pd.DataFrame:
        """Predictions with the range that should hold a ship's reported fuel.

        The range comes from the errors on held-out training ships (cross-conformal prediction).
        It is wider for a ship that sails little or slowly. Even so, on the authors' test year a
        90% range holds only about 83% of the slowest fifth of ships.

        Parameters
        ----------
        features : DataFrame
            As for :meth:`predict`.
        level : float
            The share of ships whose report should fall in the range.

        Returns
        -------
        DataFrame
            ``low_t``, ``fuel_t`` and ``high_t``, in tonnes.
        """
        if not 0 < level < 1:
            raise ValueError(f"level must lie between 0 and 1, not {level}")
        fuel_t = self.predict(features)
        count = len(self._scaled_errors)
        rank = math.ceil(level * (count + 1))
        if rank > count:
            raise ValueError(f"{count} training rows are too few for level {level}")
        factor = np.exp(self._scaled_errors[rank - 1] * self._error_scale(_inputs(features)[0]))
        return pd.DataFrame({"low_t": fuel_t / factor, "fuel_t": fuel_t, "high_t": fuel_t * factor})

    def _error_causes(self, inputs: pd.DataFrame) -> NDArray:
        slowness = (self._usual_speed - inputs["speed"]).clip(lower=0).fillna(0)
        return np.column_stack([inputs["distance_nm"], slowness])

    def _error_scale(self, inputs: pd.DataFrame) -> NDArray:
        return np.exp(self._error_causes(inputs) @ [self._error_slope, self._speed_slope])

    def _usual_sizes(self, inputs: pd.DataFrame) -> dict[str, NDArray]:
        """The dimensions that go with each deadweight, on the scale of the inputs."""
        lines = self._size_lines
        if lines is None:  # a pickle without the lines: its scaler knows their means and spreads
            scaler, names = self._stages[0][-1], inputs.columns[:-1]
            mean, sd = pd.Series(scaler.mean_, names), pd.Series(scaler.scale_, names)
            slope = sd / sd["dwt_t"]
            lines = {
                name: np.array([slope[name], mean[name] - slope[name] * mean["dwt_t"]])
                for name in _GROW_WITH_SIZE
            }
        return {name: np.polyval(line, inputs["dwt_t"]).round(6) for name, line in lines.items()}

    def _filled(self, inputs: pd.DataFrame) -> NDArray:
        """What the correction sees, with missing dimensions read off the deadweight."""
        usual = self._usual_sizes(inputs)
        filled = inputs.assign(
            **{name: np.where(inputs[name].isna(), usual[name], inputs[name]) for name in usual}
        )
        return (filled if self.as_sailed else filled.drop(columns="speed")).to_numpy()

    def _learn(self, x: NDArray, target: NDArray) -> tuple[Any, Any, Any]:
        from sklearn.base import clone
        from sklearn.ensemble import ExtraTreesRegressor
        from sklearn.impute import SimpleImputer
        from sklearn.linear_model import Ridge
        from sklearn.pipeline import make_pipeline
        from sklearn.preprocessing import StandardScaler

        imputer = SimpleImputer(strategy="median", keep_empty_features=True)
        prepare = make_pipeline(imputer, StandardScaler())
        x = prepare.fit_transform(x)
        ridge = Ridge(alpha=1).fit(x, target)
        trees = ExtraTreesRegressor(
            200, min_samples_leaf=2, max_features=0.3, random_state=self.seed
        )
        second = trees if self.learner is None else clone(self.learner)
        # Rounding keeps the last bits, which vary between processors, from deciding a split.
        return prepare, ridge, second.fit(x, (target - ridge.predict(x)).round(6))


def _correction(stages: tuple[Any, Any, Any], x: NDArray) -> NDArray:
    prepare, ridge, second = stages
    x = prepare.transform(x)
    return ridge.predict(x) + second.predict(x)


def _inputs(features: pd.DataFrame) -> tuple[pd.DataFrame, NDArray]:
    """The correction's inputs, of which only the last changes with speed, and the physical fuel."""
    given = checked(features, _LOGGED + _OTHERS)
    sea_h, port_h = hours(given)
    ratios = given[_LOGGED].assign(
        age=1 + given["age_years"],
        port_time=1 + port_h,
        port_time_per_trip=(1 + port_h) / given["trips"],
        trip_length=given["distance_nm"] / given["trips"],
        power_for_size=given["power_kw"] / given["dwt_t"] ** (2 / 3),
        mean_draught=given["relative_draught"] / (sea_h + port_h),
        draught_at_sea=given["static_term"] * given["instantaneous_term"] / given["speed_term"],
        # The mean cube of speed over the cube of its mean.
        uneven_speed=given["speed_term"] * sea_h**2 / given["relative_speed"] ** 3,
        speed=given["distance_nm"] / sea_h,
    )
    inputs = pd.DataFrame(np.log(ratios.where((ratios > 0) & np.isfinite(ratios)))).assign(
        size_category=given["size_category"], interpolated=given["interpolated_fraction"]
    )
    inputs["speed"] = inputs.pop("speed")
    physical_t = physical_fuel(given)["fuel_t"].where(given["distance_nm"] > 0)
    # Unrounded, a ratio that is the same for all ships would be standardised into noise.
    return inputs.round(6), physical_t.to_numpy()


def _ship_numbers(table: pd.DataFrame) -> NDArray:
    """A number for each ship; a row with no identity counts as a ship of its own."""
    ids = table.reindex(columns=["imo", "mmsi"]).astype(float)
    known = ids["imo"].fillna(ids["mmsi"]).to_numpy()
    return np.where(np.isnan(known), -1 - np.arange(len(table)), known)
