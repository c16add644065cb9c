"""Read a table that the user describes, or a column of numbers or times."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from shipcalc._io import Column, Options, ReadError, Source, quoted
from shipcalc._io.notices import warn_of_unused
from shipcalc._io.numbers import Marks, to_numbers
from shipcalc._io.parsing import in_utc
from shipcalc._io.rows import ORIGIN, join, parsers, read_rows, split
from shipcalc._io.tables import from_series
from shipcalc._io.times import day_orders_shown, to_times


def read_table(
    source: Source,
    fields: Mapping[str, Column],
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str | float] | None = None,
    day_first: bool | None = None,
    time_zone: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    members: str | None = None,
) -> pd.DataFrame:
    """Read the columns you describe from a table, however it was saved.

    Parameters
    ----------
    source : path, list of paths or DataFrame
        CSV, JSON, Parquet or Excel, plain or packed as gz, bz2, xz, zst or zip. A folder or a
        pattern such as ``"2023/*.csv"`` stands for its files, in name order.
    fields : dict of str to Column
        The columns of the result.
    columns : dict, optional
        Headers that are not recognised, as ``{"name in the result": "header in the file"}``.
    units : dict, optional
        Units that the file does not state, as ``{"draught_m": "ft"}``, or a factor to multiply by.
    day_first : bool, optional
        Whether 01/02/2023 is 1 February. Needed only if no date in the file settles it.
    time_zone : str, optional
        The zone of times that have no offset, such as ``"Europe/Oslo"``. By default UTC.
    decimal : {".", ","}, optional
        The decimal mark. Needed only if no number in the file settles it.
    encoding : str, optional
        The encoding of text that is neither Unicode nor Western European, such as ``"cp1251"``.
    members : str, optional
        A pattern that chooses among the files of a zip or the sheets of a workbook.

    Returns
    -------
    DataFrame
        A column for each of `fields`, all missing where the file lacks it. Times are in UTC.
        Totals, notes, and rows with an unreadable cell or without a required value are in
        :func:`shipcalc.left_out`.

    Raises
    ------
    ReadError
        If a required column is absent, most of a column is unreadable, or a cell is ambiguous.

    Examples
    --------
    >>> typed = pd.DataFrame({"Port": ["Narvik "], "Depth (ft)": ["88,5"]})
    >>> read_table(typed, {"port": Column("text"), "depth_m": Column("number", "depth", unit="m")})
         port  depth_m
    0  Narvik  26.9748
    """
    if reserved := set(fields) & set(ORIGIN):
        raise ValueError(f"fields: {reserved.pop()!r} is kept for the record of rows left out")
    options = Options(columns, units, day_first, time_zone, decimal, encoding, members)
    parts = []
    for parser in parsers(source, fields, options):
        parts.append(read_rows(parser))
        warn_of_unused(parser, useful=fields)
    return split(join(parts, fields), list(fields))


def _refuse(values: pd.Series, faulty: np.ndarray, problem: str) -> None:
    if faulty.any():
        first = int(faulty.argmax())
        raise ReadError(
            f"column {values.name!r}, row {values.index[first]}: "
            f"{quoted(values.iloc[first])} {problem}"
        )


def parse_numbers(values: pd.Series, *, decimal: str | None = None) -> pd.Series:
    """Read numbers from text, as :func:`read_table` does.

    Returns
    -------
    Series
        The numbers, as floats.

    Examples
    --------
    >>> parse_numbers(pd.Series(["82.000,5", "n/a", "14,5"])).tolist()
    [82000.5, nan, 14.5]
    """
    known = Marks(Options(decimal=decimal).decimal)
    numbers, unreadable = to_numbers(from_series(values, "number"), Column("number"), 1.0, known)
    _refuse(values, unreadable, "is not a number")
    return pd.Series(numbers, index=values.index, name=values.name)


def parse_times(
    values: pd.Series, *, day_first: bool | None = None, time_zone: str | None = None
) -> pd.Series:
    """Read times from text or epoch numbers, as :func:`read_table` does. The result is in UTC.

    Returns
    -------
    Series
        The times, in UTC.

    Examples
    --------
    >>> parse_times(pd.Series(["13/02/2023 10:00"]), time_zone="Europe/Oslo")[0]
    Timestamp('2023-02-13 09:00:00+0000', tz='UTC')
    """
    options, cells = Options(day_first=day_first, time_zone=time_zone), from_series(values, "time")
    if day_first is None and (orders := day_orders_shown(cells)):
        day_first = orders.pop()
    times = to_times(cells, day_first, options.time_zone)
    _refuse(values, times.unreadable, "is not a date or time")
    _refuse(values, times.at_clock_change, "occurs twice or never, as the clocks change")
    return pd.Series(in_utc(times.values), index=values.index, name=values.name)
