"""From bytes to typed columns. Nothing here knows about ships.

A file passes through these modules in order:

``files``
    folders, patterns and packed files become streams of bytes
``opening``
    tells each stream's format
``lines``, ``delimited``, ``json_records``, ``workbooks``, ``tables``
    give raw cells, under the header that ``columns`` finds with the help of ``layouts``
``parsing``
    types the cells, with ``text``, ``numbers``, ``times``, ``zones`` and ``units``;
    ``times_in_lines`` first finds the time in a line of a log
``notices``
    says what was not understood in a header
``rows``
    gathers a small table, and keeps a record of the rows left out
"""

from shipcalc._io.columns import Column, Wanted
from shipcalc._io.errors import ReadError, TooLarge, quoted
from shipcalc._io.files import Source, expand
from shipcalc._io.parsing import Options, Parser
from shipcalc._io.units import factor
from shipcalc._io.writing_workbooks import write_workbook

__all__ = [
    "Column",
    "Options",
    "Parser",
    "ReadError",
    "Source",
    "TooLarge",
    "Wanted",
    "expand",
    "factor",
    "quoted",
    "write_workbook",
]
