"""What every function does with its arguments: check them, and keep their index."""

import warnings
from collections.abc import Iterable
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

# What a formula returns: one value for scalars, an array for arrays, and a Series for any Series.
Values: TypeAlias = float | NDArray[np.float64] | pd.Series
Words: TypeAlias = str | None | NDArray[np.object_] | pd.Series
Answers: TypeAlias = bool | NDArray[np.bool_] | pd.Series


class RangeWarning(UserWarning):
    """A model was used outside the range of the data it was fitted to."""


class Impossible(ValueError):
    """Some values break a rule. `where` says which, so that `fleets` can spare the others."""

    rule = ""
    where: NDArray[np.bool_] = np.array(True)


def refuse(where: ArrayLike, rule: str, detail: str = "") -> None:
    """Raise an error if a rule is broken anywhere. `detail` quotes the first case."""
    if np.any(where):
        error = Impossible(rule + detail)
        error.rule, error.where = rule, np.asarray(where)
        raise error


class _One(float):
    """A 1.0 of its own, which `is` tells from any 1.0 that a caller gives."""


OMITTED = _One(1)  # the default of a ratio's two sides, either of which may be given alone


def as_array(
    name: str,
    values: ArrayLike,
    *,
    above: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
) -> NDArray[np.float64]:
    """Return `values` as floats, missing ones as NaN, refusing any that is impossible."""
    raw = np.asarray(values)
    if raw.dtype.kind in "mM":
        raise ValueError(f"{name} must be a plain number, not a time or a duration")
    try:
        if raw.dtype == object:
            raw = np.where(pd.isna(raw), np.nan, raw)
        array = raw.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be numeric: {error}") from None

    def demand(wrong: NDArray[np.bool_], rule: str) -> None:
        if wrong.any():
            refuse(wrong, f"{name} must be {rule}", f", but got {array[wrong].flat[0]:g}")

    demand(np.isinf(array), "finite")
    if above is not None:
        demand(array <= above, f"above {above:g}")
    if at_least is not None:
        demand(array < at_least, f"at least {at_least:g}")
    if at_most is not None:
        demand(array > at_most, f"at most {at_most:g}")
    return array


def as_number(name: str, value: float, **limits: float) -> float:
    """Return an option that is one finite number, within the limits of `as_array`."""
    array = as_array(name, value, **limits)
    if array.ndim or np.isnan(array):
        raise ValueError(f"{name} must be one number, not {value!r}")
    return float(array)


def as_count(name: str, value: float, most: float = np.inf) -> int:
    """Return an option that is a whole number from 1 to `most`."""
    if not (isinstance(value, Real) and 1 <= value <= most and value % 1 == 0):
        span = "of at least 1" if most == np.inf else f"from 1 to {most:,}"
        raise ValueError(f"{name} must be a whole number {span}, not {value!r}")
    return int(value)


def as_limit(name: str, value: float) -> float:
    """Return an option that is a number from zero to infinity, which switches a limit off."""
    if not isinstance(value, Real) or not value >= 0:
        raise ValueError(f"{name} must be a number, at least 0, but got {value!r}")
    return float(value)


def require_columns(name: str, table: pd.DataFrame, columns: Iterable[str], hint: str = "") -> None:
    """Refuse a table that lacks any of `columns`. `hint` says how to come by them."""
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"{name} must be a DataFrame, not {type(table).__name__}")
    if absent := [column for column in columns if column not in table]:
        advice = hint or f"it has {', '.join(map(str, table.columns)) or 'none'}"
        plural = "s" if len(absent) > 1 else ""
        raise ValueError(f"{name} lacks the column{plural} {', '.join(absent)}; {advice}")


def numbers(table: pd.DataFrame, column: str, **limits: float) -> NDArray[np.float64]:
    """Return a column checked by `as_array`; all missing if the table lacks it."""
    if column not in table:
        return np.full(len(table), np.nan)
    return as_array(column, table[column], **limits)


def words(table: pd.DataFrame, column: str) -> NDArray[np.object_]:
    """Return a column of text; empty where it is missing, or if the table lacks it."""
    if column not in table:
        return np.full(len(table), "", dtype=object)
    return table[column].astype("str").str.strip().fillna("").to_numpy(dtype=object)


def warn_outside(name: str, values: ArrayLike, low: float, high: float, what: str) -> None:
    """Warn if any value lies outside `low` to `high`; `what` says whose range that is."""
    array = np.asarray(values)
    count = int(((array < low) | (array > high)).sum())
    if count:
        share = f" for {count:,} of {array.size:,} values" if array.size > 1 else ""
        message = f"{name} is outside {low:,g} to {high:,g}, {what}{share}"
        warnings.warn(message, RangeWarning, stacklevel=3)


def shared_index(*unnamed: object, **named: object) -> pd.Index | None:
    """Return the index of the Series and tables given. Arithmetic by position needs just one."""
    tables = pd.Series | pd.DataFrame
    indexes = [given.index for given in (*unnamed, *named.values()) if isinstance(given, tables)]
    if not all(index.equals(indexes[0]) for index in indexes[1:]):
        names = " and ".join(name for name, given in named.items() if isinstance(given, tables))
        raise ValueError(
            f"{names or 'the Series given'} have different indexes; give them the same index"
        )
    return indexes[0] if indexes else None


def like(result: ArrayLike, *arguments: object) -> Any:
    """Return `result` in the arguments' form: a Series with their index, an array or a scalar."""
    array = np.asarray(result)
    series = (argument for argument in arguments if isinstance(argument, pd.Series))
    if (index := shared_index(*series)) is None:
        return array.item() if array.ndim == 0 else array
    return pd.Series(array, index=index)
