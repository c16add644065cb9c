"""Read AIS, fleet lists, MRV reports and other tables, however they were saved."""

from shipcalc._io.columns import Column
from shipcalc._io.errors import ReadError
from shipcalc._io.writing import write_csv
from shipcalc.readers._ais import read_ais
from shipcalc.readers._any_table import parse_numbers, parse_times, read_table
from shipcalc.readers._mrv import read_mrv
from shipcalc.readers._ships import read_ships

# isort: split
# Not public: lent to the archive.
from shipcalc.readers._stream import Fixes as Fixes
from shipcalc.readers._stream import FixStream as FixStream
from shipcalc.readers._stream import no_fixes as no_fixes

__all__ = [
    "Column",
    "ReadError",
    "parse_numbers",
    "parse_times",
    "read_ais",
    "read_mrv",
    "read_ships",
    "read_table",
    "write_csv",
]
