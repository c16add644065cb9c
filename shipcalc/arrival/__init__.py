"""Virtual arrival: the fuel that ships save by sailing slower instead of waiting at anchor.

The method is that of Merkel, Kalantari and Mubder. :func:`waiting_calls` finds the calls in AIS
data, :func:`savings` estimates each, and :func:`summarise` adds them up.
"""

from shipcalc.arrival._anchoring import anchorages
from shipcalc.arrival._curves import CUBIC, SPEED_DEPENDENT, PowerCurve
from shipcalc.arrival._distances import sea_distance_nm
from shipcalc.arrival._matching import waiting_calls
from shipcalc.arrival._port_log import read_port_calls
from shipcalc.arrival._slowing import fuel_rate, pseudo_speed, savings, summarise

__all__ = [
    "CUBIC",
    "SPEED_DEPENDENT",
    "PowerCurve",
    "anchorages",
    "fuel_rate",
    "pseudo_speed",
    "read_port_calls",
    "savings",
    "sea_distance_nm",
    "summarise",
    "waiting_calls",
]
