"""How power falls with speed: Equations 2 and 3 of Merkel, Kalantari and Mubder."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shipcalc._core.checks import Values, as_array, as_number, like

LOWEST_SPEED_KN = 7.0


@dataclass(frozen=True, kw_only=True)
class PowerCurve:
    """A speed-power curve with one exponent for each of three ranges of speed.

    The paper's two are ``arrival.CUBIC`` and ``arrival.SPEED_DEPENDENT``. Vary them with
    :func:`dataclasses.replace`.

    Parameters
    ----------
    threshold_kn : float
        Where the lowest range ends, knots.
    low, middle, high : float
        The exponents below the threshold, from there to the design speed, and above both.
    continuous : bool
        Read each exponent as the local elasticity of an unbroken curve, which passes through the
        design point. ``False`` puts it straight into Equation 2, so that power jumps at the
        threshold.

    References
    ----------
    Merkel, Kalantari and Mubder, Maritime Transport Research, Equations 2 and 3.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from shipcalc import arrival
    >>> arrival.SPEED_DEPENDENT.relative_power([9.99, 10, 13], 13).round(3)
    array([0.554, 0.554, 1.   ])
    >>> literal = replace(arrival.SPEED_DEPENDENT, continuous=False)
    >>> literal.relative_power([9.99, 10, 13], 13).round(3)
    array([0.9  , 0.554, 1.   ])
    """

    threshold_kn: float
    low: float
    middle: float
    high: float
    continuous: bool = True

    def __post_init__(self) -> None:
        for name in ("threshold_kn", "low", "middle", "high"):
            as_number(name, getattr(self, name), above=0)

    @property
    def floor_kn(self) -> float:
        """The paper's lowest speed: 7 kn, or the threshold if slowing below it saves nothing."""
        return max(self.threshold_kn, LOWEST_SPEED_KN) if self.low <= 1 else LOWEST_SPEED_KN

    def relative_power(self, speed_kn: ArrayLike, design_speed_kn: ArrayLike) -> Values:
        """Power at a speed, as a share of the power at design speed. Both speeds are in knots.

        Returns
        -------
        float, array or Series
            The share of the power at design speed: 1 at that speed.
        """
        speed = as_array("speed_kn", speed_kn, at_least=0)
        design = as_array("design_speed_kn", design_speed_kn, above=0)
        if self.continuous:
            power = self._unbroken(speed, design) / self._unbroken(design, design)
        else:
            ranges = [speed < self.threshold_kn, speed <= design]
            power = (speed / design) ** np.select(ranges, [self.low, self.middle], self.high)
        return like(power, speed_kn, design_speed_kn)

    def _unbroken(self, speed: NDArray, design: NDArray) -> NDArray:
        # Each factor varies in its own range and is constant outside it, so the pieces join.
        knee = np.maximum(design, self.threshold_kn)
        return (
            np.minimum(speed, self.threshold_kn) ** self.low
            * np.clip(speed, self.threshold_kn, knee) ** self.middle
            * np.maximum(speed, knee) ** self.high
        )


SPEED_DEPENDENT = PowerCurve(threshold_kn=10, low=0.4, middle=2.25, high=3)
CUBIC = PowerCurve(threshold_kn=10, low=3, middle=3, high=3)
