"""Let a formula answer for a fleet, though a few of its ships are impossible."""

import inspect
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from shipcalc._core.checks import Impossible, shared_index
from shipcalc._core.left_out import with_left_out

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
_NAMED_AT_MOST = 5


def _blanked(values: Any, where: np.ndarray) -> Any:
    blanked = pd.Series(values).mask(where)
    return blanked if isinstance(values, pd.Series) else blanked.to_numpy()


def _named(ships: pd.DataFrame) -> str:
    labels = ", ".join(map(str, ships.index[:_NAMED_AT_MOST]))
    return f"index {labels}{' and more' * (len(ships) > _NAMED_AT_MOST)}"


def sparing_the_fleet(formula: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Give a missing value, and a warning that names her, for each impossible ship among many.

    It is still an error if a single number is impossible, or half the ships are, for that points to
    a wrong unit or argument. A Series or table carries the ships for :func:`shipcalc.left_out`.
    """

    @wraps(formula)
    def spare(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        try:
            return formula(*args, **kwargs)
        except Impossible as error:
            if error.where.ndim != 1:
                raise
            fault = error
        call = inspect.signature(formula).bind(*args, **kwargs)
        each = {name: x for name, x in call.arguments.items() if np.shape(x) == fault.where.shape}
        index = shared_index(*each.values())
        ships = pd.DataFrame({name: np.asarray(x) for name, x in each.items()}, index)
        reasons = np.full(len(ships), "", dtype=object)
        while True:  # a formula stops at its first broken rule, and others may follow
            if fault.where.shape != reasons.shape:
                raise fault
            new = fault.where & (reasons == "")
            reasons[new] = fault.rule
            bad = reasons != ""
            if not new.any() or 2 * bad.sum() >= len(ships):
                raise ValueError(f"{fault} (at {_named(ships[fault.where])})") from None
            call.arguments.update({name: _blanked(x, bad) for name, x in each.items()})
            try:
                result = formula(*call.args, **call.kwargs)
                break
            except Impossible as error:
                fault = error
        dropped = ships.assign(reason=reasons)[bad]
        causes = (f"{rule} ({len(x):,}, at {_named(x)})" for rule, x in dropped.groupby("reason"))
        warnings.warn(
            f"{formula.__name__} gives no value for {len(dropped):,} of {len(ships):,} rows: "
            f"{'; '.join(causes)}",
            stacklevel=2,
        )
        if isinstance(result, pd.Series | pd.DataFrame):
            with_left_out(result, dropped)
        return result

    return spare
