"""Wind and current in a channel, after Zhou, Daamen, Vellinga and Hoogendoorn (2020).

The method runs `transits`, `add_weather`, `add_current`, `undisturbed`, `terms`, `fit_bins`,
`size_functions` and `fit_models`. `zhou_speed` and `zhou_drift` predict with the printed
coefficients. Wind is named for where it comes from, and current for where it goes.
"""

from shipcalc._core.constants import KNOT_MS
from shipcalc.waterway._channel import Channel, transits
from shipcalc.waterway._conditions import add_current, add_weather
from shipcalc.waterway._motion import (
    current_angle,
    drift_angle,
    following_current,
    following_wind,
    leeway_term,
    speed_through_water,
    surge_sway,
)
from shipcalc.waterway._readers import read_current, read_weather
from shipcalc.waterway._regression import fit_models, regressors, terms
from shipcalc.waterway._rotterdam import read_rotterdam
from shipcalc.waterway._selection import encounters, undisturbed, unhindered
from shipcalc.waterway._sizes import compare_functions, fit_bins, size_functions
from shipcalc.waterway._tide import tidal_current
from shipcalc.waterway._zhou import zhou_drift, zhou_speed

# isort: split
# Not public: lent to simulate.
from shipcalc.waterway._zhou import coefficients as coefficients

__all__ = [
    "KNOT_MS",
    "Channel",
    "add_current",
    "add_weather",
    "compare_functions",
    "current_angle",
    "drift_angle",
    "encounters",
    "fit_bins",
    "fit_models",
    "following_current",
    "following_wind",
    "leeway_term",
    "read_current",
    "read_rotterdam",
    "read_weather",
    "regressors",
    "size_functions",
    "speed_through_water",
    "surge_sway",
    "terms",
    "tidal_current",
    "transits",
    "undisturbed",
    "unhindered",
    "zhou_drift",
    "zhou_speed",
]
