"""Distances on the globe, ports and coasts, all offline.

Positions are in degrees and distances in nautical miles, on a sphere of the Earth's mean radius.
That is within 0.6% of the distance on the ellipsoid.
"""

from shipcalc._core.constants import EARTH_RADIUS_NM
from shipcalc.geography._places import (
    coast_distance_nm,
    land,
    nearest_port,
    on_land,
    port_distance_nm,
    ports,
)
from shipcalc.geography._port_names import find_port
from shipcalc.geography._sphere import (
    bearing_deg,
    destination,
    distance_nm,
    interpolate,
)

__all__ = [
    "EARTH_RADIUS_NM",
    "bearing_deg",
    "coast_distance_nm",
    "destination",
    "distance_nm",
    "interpolate",
    "find_port",
    "land",
    "nearest_port",
    "on_land",
    "port_distance_nm",
    "ports",
]
