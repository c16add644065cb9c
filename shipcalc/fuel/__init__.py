"""Fuel and CO2 from ship tracks, by the bottom-up method of the Fourth IMO GHG Study 2020.

:func:`hourly` applies the whole method to a table of fixes. Its steps are also offered as
formulas on arrays. :func:`estimate_particulars` supplies a fleet list where there is only AIS.
"""

from shipcalc.fuel._estimating import estimate_particulars
from shipcalc.fuel._formulas import (
    auxiliary_power,
    base_consumption,
    boiler_power,
    co2_factor,
    engine_load,
    power_correction,
    specific_consumption,
)
from shipcalc.fuel._model import hourly
from shipcalc.fuel._parameters import IMO4, PAPER, Parameters
from shipcalc.fuel._particulars import fill_particulars, fleet_averages
from shipcalc.fuel._phases import operating_phase
from shipcalc.fuel._totals import LeftOutWarning, totals

# isort: split
# Not public: lent to emissions and arrival.
from shipcalc.fuel._particulars import PARTICULARS as PARTICULARS
from shipcalc.fuel._particulars import credible_draught as credible_draught
from shipcalc.fuel._particulars import ship_constants as ship_constants

__all__ = [
    "IMO4",
    "PAPER",
    "LeftOutWarning",
    "Parameters",
    "auxiliary_power",
    "base_consumption",
    "boiler_power",
    "co2_factor",
    "engine_load",
    "estimate_particulars",
    "fill_particulars",
    "fleet_averages",
    "hourly",
    "operating_phase",
    "power_correction",
    "specific_consumption",
    "totals",
]
