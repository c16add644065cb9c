"""A ship's motion, and wind and current as the ship meets them (Zhou et al. 2020, section 3).

Angles are degrees clockwise from true north. Wind is named for where it comes from, and
current for where it goes.
"""

import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shipcalc._core.checks import RangeWarning, Values, as_array, like
from shipcalc._core.constants import KNOT_MS, SPEED_CEILING_KN

# Anything faster is in another unit, or a code for "not available".
FASTEST_MS = {"wind_ms": 50, "current_ms": 10}


def radians(name: str, degrees: ArrayLike) -> NDArray[np.float64]:
    """Convert a direction, refusing codes for "not available" such as 511 and 999."""
    return np.radians(as_array(name, degrees, at_least=-360, at_most=360))


def _flow(
    speed_name: str, speed_ms: ArrayLike, direction_name: str, direction_deg: ArrayLike
) -> tuple[NDArray, NDArray]:
    """Return the speed of a wind or current, and its direction in radians. A calm needs none."""
    speed = as_array(speed_name, speed_ms, at_least=0, at_most=FASTEST_MS[speed_name])
    return speed, np.where(speed == 0, 0, radians(direction_name, direction_deg))


def without_answer(values: NDArray, unanswerable: NDArray, why: str) -> NDArray[np.float64]:
    """Blank the values for which a formula has no meaning, and say so."""
    if count := np.count_nonzero(unanswerable):
        message = f"{why}: {count:,} of {np.size(unanswerable):,} results are missing"
        warnings.warn(message, RangeWarning, stacklevel=3)
    return np.where(unanswerable, np.nan, values)


def drift_angle(cog_deg: ArrayLike, heading_deg: ArrayLike) -> Values:
    """Return the leeway and drift angle: course over ground less heading.

    Parameters
    ----------
    cog_deg, heading_deg : array_like
        Where the ship goes, and where its bow points, in degrees.

    Returns
    -------
    float, ndarray or Series
        Degrees in (-180, 180], positive when the ship is set to starboard.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, section 3.1.

    Examples
    --------
    >>> drift_angle(2, 359)
    3.0
    """
    course = as_array("cog_deg", cog_deg, at_least=-360, at_most=360)
    heading = as_array("heading_deg", heading_deg, at_least=-360, at_most=360)
    turn = (course - heading) % 360
    return like(np.where(turn > 180, turn - 360, turn), cog_deg, heading_deg)


def surge_sway(sog_ms: ArrayLike, drift_deg: ArrayLike) -> tuple[Values, Values]:
    """Split the speed over ground into its parts along and across the hull (Figure 4).

    Parameters
    ----------
    sog_ms : array_like
        Speed over ground in m/s.
    drift_deg : array_like
        The result of `drift_angle`.

    Returns
    -------
    surge_ms, sway_ms
        Speed ahead and speed to starboard, in m/s.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, section 3.1 and Figure 4.

    Examples
    --------
    >>> [round(speed, 2) for speed in surge_sway(6, 30)]
    [5.2, 3.0]
    """
    speed, drift = as_array("sog_ms", sog_ms, at_least=0), radians("drift_deg", drift_deg)
    surge, sway = speed * np.cos(drift), speed * np.sin(drift)
    return like(surge, sog_ms, drift_deg), like(sway, sog_ms, drift_deg)


def speed_through_water(
    sog_kn: ArrayLike, cog_deg: ArrayLike, *, current_ms: ArrayLike, current_to_deg: ArrayLike
) -> Values:
    """Return the speed through the water: the length of ground velocity less current.

    Parameters
    ----------
    sog_kn, cog_deg : array_like
        Speed over ground in knots and course over ground in degrees, as AIS gives them.
    current_ms, current_to_deg : array_like
        The current's speed in m/s and the direction it flows towards, as `add_current`
        gives them.

    Returns
    -------
    float, ndarray or Series
        Knots. Missing, with a warning, for AIS's codes of 102.2 and 102.3 knots.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, section 3.3.3: the current triangle.

    Examples
    --------
    A ship makes 12 knots northwards against 2 knots of current:

    >>> round(speed_through_water(12, 0, current_ms=2 * KNOT_MS, current_to_deg=180), 6)
    14.0
    """
    ground = as_array("sog_kn", sog_kn, at_least=0)
    ground = without_answer(ground, ground > SPEED_CEILING_KN, "sog_kn of 102.2 or more is a code")
    current, towards = _flow("current_ms", current_ms, "current_to_deg", current_to_deg)
    current, angle = current / KNOT_MS, towards - radians("cog_deg", cog_deg)
    # A ship at rest sends no course, and needs none.
    angle = np.where((ground == 0) | (current == 0), 0, angle)
    through = np.hypot(ground - current * np.cos(angle), current * np.sin(angle))
    return like(through, sog_kn, cog_deg, current_ms, current_to_deg)


def following_wind(cog_deg: ArrayLike, wind_ms: ArrayLike, wind_from_deg: ArrayLike) -> Values:
    """Return the wind term of Equation 3: the wind along the course, in m/s.

    Positive from astern, negative from ahead.

    Returns
    -------
    float, array or Series
        Metres a second.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, Equation 3.

    Examples
    --------
    >>> following_wind(cog_deg=90, wind_ms=10, wind_from_deg=90)
    -10.0
    """
    wind, source = _flow("wind_ms", wind_ms, "wind_from_deg", wind_from_deg)
    along = -wind * np.cos(radians("cog_deg", cog_deg) - source)
    return like(along, cog_deg, wind_ms, wind_from_deg)


def following_current(
    cog_deg: ArrayLike, current_ms: ArrayLike, current_to_deg: ArrayLike
) -> Values:
    """Return the current term of Equation 3: the current along the course, in m/s.

    Positive when it carries the ship along, negative when the ship stems it.

    Returns
    -------
    float, array or Series
        Metres a second.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, Equation 3.

    Examples
    --------
    >>> following_current(cog_deg=90, current_ms=1, current_to_deg=90)
    1.0
    """
    current, towards = _flow("current_ms", current_ms, "current_to_deg", current_to_deg)
    along = current * np.cos(towards - radians("cog_deg", cog_deg))
    return like(along, cog_deg, current_ms, current_to_deg)


def _over_speed(flow_ms: NDArray, sog_ms: ArrayLike) -> NDArray[np.float64]:
    speed = as_array("sog_ms", sog_ms, at_least=0)
    speed = without_answer(speed, speed == 0, "Equation 4 divides by sog_ms, which is 0")
    return flow_ms / speed


def leeway_term(
    sog_ms: ArrayLike, heading_deg: ArrayLike, wind_ms: ArrayLike, wind_from_deg: ArrayLike
) -> Values:
    """Return the wind term of Equation 4: (wind / speed)² sin(heading - wind direction).

    It has no unit and is positive for wind from port. Speeds are in m/s. For a ship at rest
    the result is missing, with a warning.

    Returns
    -------
    float, array or Series
        A number without a unit, positive for wind from port.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, Equation 4.

    Examples
    --------
    >>> leeway_term(sog_ms=5, heading_deg=0, wind_ms=10, wind_from_deg=270)
    4.0
    """
    wind, source = _flow("wind_ms", wind_ms, "wind_from_deg", wind_from_deg)
    term = _over_speed(wind, sog_ms) ** 2 * np.sin(radians("heading_deg", heading_deg) - source)
    return like(term, sog_ms, heading_deg, wind_ms, wind_from_deg)


def current_angle(
    sog_ms: ArrayLike, heading_deg: ArrayLike, current_ms: ArrayLike, current_to_deg: ArrayLike
) -> Values:
    """Return the current term of Equation 4: the drift of the current triangle, in degrees.

    It is arcsin(current / speed · sin(current direction - heading)), positive for a current
    that sets to starboard. Speeds are in m/s. No such triangle exists where the cross-current
    exceeds the speed over ground: there the result is missing, with a warning.

    Returns
    -------
    float, array or Series
        Degrees, positive to starboard.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, Equation 4.

    Examples
    --------
    >>> round(current_angle(sog_ms=2, heading_deg=0, current_ms=1, current_to_deg=90), 6)
    30.0
    """
    current, towards = _flow("current_ms", current_ms, "current_to_deg", current_to_deg)
    sine = _over_speed(current, sog_ms) * np.sin(towards - radians("heading_deg", heading_deg))
    why = "The cross-current exceeds sog_ms, so the arcsine of Equation 4 has no value"
    degrees = np.degrees(np.arcsin(without_answer(sine, np.abs(sine) > 1, why)))
    return like(degrees, sog_ms, heading_deg, current_ms, current_to_deg)
