"""What the notebooks use to show their results. Importing it sets the book's plot style."""

from shipcalc.book._checking import check
from shipcalc.book._comparison import Paper
from shipcalc.book._display import figure, glue, table
from shipcalc.book._estimates import Estimate, resample, within_rounding
from shipcalc.book._own_ais import OwnAis
from shipcalc.book._playground import sliders
from shipcalc.book._report import Report
from shipcalc.book._results import save_results
from shipcalc.book._style import COLOURS, use_style

__all__ = [
    "COLOURS",
    "Estimate",
    "OwnAis",
    "Paper",
    "Report",
    "check",
    "figure",
    "glue",
    "resample",
    "save_results",
    "sliders",
    "table",
    "within_rounding",
]

use_style()
