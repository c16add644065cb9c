"""Work through more AIS than fits in memory: a Parquet archive, split by ship."""

from shipcalc.archive._apply import apply
from shipcalc.archive._ingest import ingest
from shipcalc.archive._reading import left_out, read, sources

# isort: split
# Not public: lent to the book.
from shipcalc.archive._filters import Filters as Filters
from shipcalc.archive._layout import is_archive as is_archive

__all__ = ["apply", "ingest", "left_out", "read", "sources"]
