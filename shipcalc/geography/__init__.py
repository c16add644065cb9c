"""Distances on the globe, ports and coasts, all offline.

Positions are in degrees and distances in nautical miles, on a sphere of the Earth's mean radius.
That is within 0.6% of the distance on the ellipsoid.
"""

from shipcalc._core.constants import EARTH_RADIUS_NM
from shipcalc.geography._borders import port_at
from shipcalc.geography._places import (
    coast_distance_nm,
    land,
    nearest_port,
    on_land,
    port_distance_nm,
    ports,
)
from shipcalc.geography._port_names import find_port
from shipcalc.geography._routes import crosses_land, sea_route
from shipcalc.geography._sphere import (
    bearing_deg,
    destination,
    distance_nm,
    interpolate,
)

# isort: split
# Not public: lent to ais and arrival.
from shipcalc.geography._places import listed_port as listed_port
from shipcalc.geography._routes import along_lanes as along_lanes
from shipcalc.geography._routes import length_nm as length_nm

__all__ = [
    "EARTH_RADIUS_NM",
    "bearing_deg",
    "coast_distance_nm",
    "crosses_land",
    "destination",
    "distance_nm",
    "interpolate",
    "find_port",
    "land",
    "nearest_port",
    "on_land",
    "port_at",
    "port_distance_nm",
    "ports",
    "sea_route",
]
