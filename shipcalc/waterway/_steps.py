"""What each step of the method needs from the steps before it, and their common clock."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc._core.accepting import as_utc
from shipcalc._core.checks import require_columns

_ADDED_BY = {
    "transit": "transits()",
    "direction": "transits()",
    "wind_ms": "add_weather()",
    "current_ms": "add_current()",
    "sog_ms": "terms()",
    "size": "terms()",
}


def require_steps(messages: pd.DataFrame, columns: str) -> None:
    """Refuse messages that lack any of the columns, and name the step that adds them."""
    names = columns.split()
    steps = dict.fromkeys(_ADDED_BY[c] for c in names if c in _ADDED_BY and c not in messages)
    hint = f"call {' and '.join(steps)} first" if steps else ""
    require_columns("messages", messages, names, hint)


def seconds(time: pd.Series) -> NDArray[np.float64]:
    """Return seconds since 1970, with NaN for a missing time."""
    since = as_utc(time).dt.tz_convert(None).to_numpy() - np.datetime64(0, "s")
    return since / np.timedelta64(1, "s")


def duration_s(name: str, duration: str) -> float:
    """Return a duration in seconds. A bare number is refused: pandas would read nanoseconds."""
    length = pd.to_timedelta(duration, errors="coerce")
    if pd.isna(length) or length.value < 0 or str(duration).strip().replace(".", "").isdigit():
        raise ValueError(
            f"{name} must be a duration with a unit, such as '30min', not {duration!r}"
        )
    return length.total_seconds()
