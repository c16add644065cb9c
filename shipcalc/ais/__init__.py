"""From AIS fixes to clean tracks, gaps, stops, port calls and trips.

Every step takes a table with ``mmsi time lat lon``, in any order, such as `shipcalc.read_ais`
returns. Times without a zone count as UTC. The result for one ship never depends on the other
ships in the table, so a large archive can be worked through ship by ship. A hull that changes her
MMSI is one ship only if `clean` is given both MMSIs together.
"""

from shipcalc.ais._calls import port_calls
from shipcalc.ais._cleaning import clean
from shipcalc.ais._filling import fill_hourly
from shipcalc.ais._fixes import locate, steps
from shipcalc.ais._gap_filling import fill_gaps
from shipcalc.ais._gaps import gaps
from shipcalc.ais._instruments import TrackWarning
from shipcalc.ais._ships import ships_heard
from shipcalc.ais._stops import stops
from shipcalc.ais._trips import trips

# isort: split
# Not public: lent to payload and arrival.
from shipcalc.ais._gaps import spare_before_h as spare_before_h
from shipcalc.ais._lying import checked_status as checked_status

__all__ = [
    "TrackWarning",
    "clean",
    "fill_gaps",
    "fill_hourly",
    "gaps",
    "locate",
    "port_calls",
    "ships_heard",
    "steps",
    "stops",
    "trips",
]
