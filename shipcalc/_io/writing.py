"""Write CSV that a spreadsheet opens safely."""

import os
import re
from pathlib import Path

import pandas as pd

from shipcalc._core.files import replacing

# A spreadsheet that splits at semicolons ignores quotes in mid-line, so a cell starts after each.
_FORMULA = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[\s"]*[=+\-@＝＋－＠])|^(?=[\t\r\n])')


def _as_text(cell: object) -> object:
    """An apostrophe stops a spreadsheet from running text as a formula."""
    return _FORMULA.sub("'", cell) if isinstance(cell, str) else cell


def _safe(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        utc = column.dt.tz_convert("UTC")
        fraction = ".%f" if utc.dt.microsecond.any() else ""
        return utc.dt.strftime(f"%Y-%m-%dT%H:%M:%S{fraction}Z")
    return column.astype(object).map(_as_text) if column.dtype.kind in "OUS" else column


def write_csv(table: pd.DataFrame | pd.Series, path: str | os.PathLike[str]) -> None:
    """Write a table as CSV that opens safely in a spreadsheet.

    Text that starts with ``=``, ``+``, ``-`` or ``@`` gets an apostrophe in front, so it is not run
    as a formula; the readers take the apostrophe off again. So does such text after a semicolon,
    tab or line break, where some spreadsheets start a new cell. The file is UTF-8 with a byte-order
    mark, and times are ISO 8601 in UTC. The index is written unless it is unnamed whole numbers.
    An existing file is replaced only once the new one is complete.
    """
    table = pd.DataFrame(table)
    if any(table.index.names) or table.index.dtype.kind not in "iu":
        table = table.reset_index(allow_duplicates=True)
    names = [
        " ".join(map(str, name)).strip() if isinstance(name, tuple) else name
        for name in table.columns
    ]
    safe = pd.DataFrame({i: _safe(table.iloc[:, i]).array for i in range(len(names))})
    path = Path(path).expanduser()
    if not path.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: the folder {path.parent} does not exist")
    with replacing(path) as unfinished:
        header = [str(_as_text(name)) for name in names]
        safe.to_csv(
            unfinished, index=False, header=header, encoding="utf-8-sig", lineterminator="\r\n"
        )
