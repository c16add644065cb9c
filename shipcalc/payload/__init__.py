"""Cargo from draught, after Jia, Prakash and Smith (2019)."""

from shipcalc.payload._calls import cargo_per_call, flows
from shipcalc.payload._hydrostatics import (
    block_coefficient,
    proportional_lightweight,
    variable_lightweight,
)
from shipcalc.payload._kristensen import kristensen_dimensions, kristensen_lightship
from shipcalc.payload._lineups import paranagua_lineup, read_lineup
from shipcalc.payload._regressions import half_split, printed_regression, regressors, relative_error
from shipcalc.payload._verification import verification_funnel, verify_reports

# isort: split
# Not public: lent to simulate.
from shipcalc.payload._regressions import COUNTRIES as COUNTRIES

__all__ = [
    "block_coefficient",
    "cargo_per_call",
    "flows",
    "half_split",
    "kristensen_dimensions",
    "kristensen_lightship",
    "paranagua_lineup",
    "printed_regression",
    "proportional_lightweight",
    "read_lineup",
    "regressors",
    "relative_error",
    "variable_lightweight",
    "verification_funnel",
    "verify_reports",
]
