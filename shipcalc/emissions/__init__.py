"""Annual fuel of ships, learned from their tracks and their reports to the EU."""

from shipcalc.emissions._authors import authors_tables, trim_outliers
from shipcalc.emissions._features import FEATURES, annual_features, sum_features
from shipcalc.emissions._hybrid import Hybrid
from shipcalc.emissions._physics import change_speed, physical_fuel
from shipcalc.emissions._reports import distance_filter, match_reports
from shipcalc.emissions._trips import eu_trips

# isort: split
# Not public: lent to simulate.
from shipcalc.emissions._trips import in_scheme as in_scheme

__all__ = [
    "FEATURES",
    "Hybrid",
    "annual_features",
    "authors_tables",
    "change_speed",
    "distance_filter",
    "eu_trips",
    "match_reports",
    "physical_fuel",
    "sum_features",
    "trim_outliers",
]
