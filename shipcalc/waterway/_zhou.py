"""The printed models of Zhou et al. (2020), Tables 6 and 7, as predictors."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from shipcalc import datasets
from shipcalc._core.checks import Values, as_array, like, warn_outside
from shipcalc._core.vocabulary import spell_each
from shipcalc.waterway._motion import (
    current_angle,
    following_current,
    following_wind,
    leeway_term,
    without_answer,
)

LARGE_BEAM_M = 23
TABLES = {"inbound": "Table 6", "outbound": "Table 7"}


@cache
def _estimates(model: str, term: str) -> NDArray[np.float64]:
    """Return a term's coefficient by direction and size. The last row and column are missing."""
    tables = [datasets.printed("waterway", item)["Estimate"] for item in TABLES.values()]
    # A term that a table leaves out of a model has the coefficient zero.
    rows = [[t.get(f"{size}, {model}: {term}", 0.0) for size in ("Small", "Large")] for t in tables]
    return np.pad(np.array(rows, float), (0, 1), constant_values=np.nan)


def coefficients(model: str, beam: NDArray, direction: ArrayLike) -> tuple[NDArray, ...]:
    """Return each ship's calm-water value and its coefficients of wind and of current."""
    names = spell_each(direction, str.lower)
    way = np.select([names == name for name in TABLES], range(len(TABLES)), -1)
    if len(others := names[(way < 0) & pd.notna(names)]):
        raise ValueError(f"direction must be 'inbound' or 'outbound', not {others[0]!r}")
    size = np.where(np.isnan(beam), -1, beam >= LARGE_BEAM_M)

    def printed(term: str) -> NDArray:
        return _estimates(model, term)[way, size]

    calm = printed("constant") + printed("ln B") * np.log(beam)
    current = printed("current") + printed("current × B") * beam + printed("current / B") / beam
    return calm, printed("wind"), current


def _beam(beam_m: ArrayLike) -> NDArray[np.float64]:
    beam = as_array("beam_m", beam_m, above=0)
    warn_outside("beam_m", beam, 8, 60, "the range the paper fitted")
    return beam


def _angle(name: str, degrees: ArrayLike | None, **speeds: ArrayLike) -> ArrayLike:
    """Demand a direction if it matters, and put north for one that does not."""
    for speed_name, speed in speeds.items():
        if degrees is None and np.any(as_array(speed_name, speed, at_least=0) > 0):
            raise ValueError(f"{speed_name} needs {name}")
    return 0 if degrees is None else degrees


def zhou_speed(
    beam_m: ArrayLike,
    direction: ArrayLike,
    *,
    cog_deg: ArrayLike | None = None,
    wind_ms: ArrayLike = 0,
    wind_from_deg: ArrayLike | None = None,
    current_ms: ArrayLike = 0,
    current_to_deg: ArrayLike | None = None,
) -> Values:
    """Predict the speed over ground by Equations 3, 7 and 9, with the printed coefficients.

    They were fitted at the entrance to Rotterdam, and do not fit large ships at Charleston or
    Savannah. The models for beams under and from 23 m do not meet: the prediction has a step.

    Parameters
    ----------
    beam_m : array_like
        Beam in metres. Outside 8 to 60 m gives a warning.
    direction : {"inbound", "outbound"} or array_like of them
        Chooses Table 6 or Table 7.
    cog_deg : array_like, optional
        Course over ground. Needed with wind or current.
    wind_ms, wind_from_deg : array_like, optional
        Wind speed in m/s (at most 50) and the direction it comes from. Calm by default.
    current_ms, current_to_deg : array_like, optional
        Current speed in m/s (at most 10) and the direction it flows towards. Slack by default.

    Returns
    -------
    float, ndarray or Series
        Metres per second. Missing, with a warning, where the model gives no headway.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, Equations 3, 7 and 9, Tables 6 and 7.

    Examples
    --------
    >>> round(zhou_speed(16, "inbound"), 3)
    5.555
    >>> round(zhou_speed(32, "inbound", cog_deg=110, current_ms=1, current_to_deg=290), 3)
    5.114
    """
    wind_from = _angle("wind_from_deg", wind_from_deg, wind_ms=wind_ms)
    current_to = _angle("current_to_deg", current_to_deg, current_ms=current_ms)
    course = _angle("cog_deg", cog_deg, wind_ms=wind_ms, current_ms=current_ms)
    calm, of_wind, of_current = coefficients("speed", _beam(beam_m), direction)
    wind = np.asarray(following_wind(course, wind_ms, wind_from))
    current = np.asarray(following_current(course, current_ms, current_to))
    speed = calm + of_wind * wind + of_current * current
    speed = without_answer(speed, speed <= 0, "The model gives a speed of zero or less")
    return like(speed, beam_m, direction, course, wind_ms, wind_from, current_ms, current_to)


def zhou_drift(
    beam_m: ArrayLike,
    direction: ArrayLike,
    *,
    sog_ms: ArrayLike,
    heading_deg: ArrayLike | None = None,
    wind_ms: ArrayLike = 0,
    wind_from_deg: ArrayLike | None = None,
    current_ms: ArrayLike = 0,
    current_to_deg: ArrayLike | None = None,
) -> Values:
    """Predict the leeway and drift angle by Equations 4 and 8, with the printed coefficients.

    The paper gives no unit for the angles. We read the result and the arcsine as degrees.
    The constant, which the paper puts down to the bend of its channel, is included.

    Parameters
    ----------
    beam_m, direction, wind_ms, wind_from_deg, current_ms, current_to_deg : array_like
        As for `zhou_speed`.
    sog_ms : array_like
        Speed over ground in m/s, observed or from `zhou_speed`.
    heading_deg : array_like, optional
        Heading. Needed with wind or current.

    Returns
    -------
    float, ndarray or Series
        Degrees, positive when set to starboard. Missing, with a warning, where the ship is so
        slow that the cross-current exceeds its speed or the angle passes 90°.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, Equations 4 and 8, Tables 6 and 7.

    Examples
    --------
    >>> north = {"sog_ms": 5, "heading_deg": 0}
    >>> round(zhou_drift(32, "inbound", **north, wind_ms=15, wind_from_deg=270), 3)
    0.528
    """
    wind_from = _angle("wind_from_deg", wind_from_deg, wind_ms=wind_ms)
    current_to = _angle("current_to_deg", current_to_deg, current_ms=current_ms)
    heading = _angle("heading_deg", heading_deg, wind_ms=wind_ms, current_ms=current_ms)
    calm, of_wind, of_current = coefficients("drift", _beam(beam_m), direction)
    wind = np.asarray(leeway_term(sog_ms, heading, wind_ms, wind_from))
    current = np.asarray(current_angle(sog_ms, heading, current_ms, current_to))
    drift = calm + of_wind * wind + of_current * current
    drift = without_answer(drift, np.abs(drift) > 90, "At so low a sog_ms the drift passes 90°")
    inputs = (beam_m, direction, sog_ms, heading, wind_ms, wind_from, current_ms, current_to)
    return like(drift, *inputs)
