"""The sentences, tables and warnings of a report, shown on the page and kept for its workbook."""

import os
import warnings
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from pathlib import Path

import numpy as np
import pandas as pd
from IPython.display import display

from shipcalc._core.files import replacing
from shipcalc._io import write_workbook
from shipcalc.book._display import as_table

_UNITS = {"t": "t", "h": "hours", "m": "m", "kn": "kn", "nm": "nm", "kw": "kW"}
_SPELLINGS = {"mmsi": "MMSI", "imo": "IMO", "co2": "CO₂", "dwt": "deadweight"}
_ESTIMATED = ("_t", "_kw")
_PAGE_DIGITS, _SHEET_DIGITS = 2, 3  # The sheets keep one more, so that their sums hold.
_PAGE_ROWS = 10
_WHOLE_NUMBERS_FROM = 30  # hours, metres or knots


class Report:
    """Shows a report's sentences and tables, and keeps them for a workbook.

    Text is never read as HTML, Markdown or a formula, so a ship's name is safe in any of them.

    Parameters
    ----------
    simulated : bool
        Label everything as coming from simulated data.

    Attributes
    ----------
    sheets : dict
        Each table, whole and not rounded, by name.
    warnings : list of str
        What :meth:`noting_warnings` has caught.
    """

    def __init__(self, *, simulated: bool = False) -> None:
        self.simulated = simulated
        self.sheets: dict[str, pd.DataFrame] = {}
        self.warnings: list[str] = []
        self._said: list[str] = []

    @contextmanager
    def noting_warnings(self) -> Iterator[None]:
        """Keep the warnings about the data that a block gives, in place of printing them.

        Returns
        -------
        context manager
        """
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            yield
        for warning in caught:
            if issubclass(warning.category, UserWarning):
                lines = str(warning.message).splitlines()
                self.warnings = list(dict.fromkeys([*self.warnings, *lines]))
            else:
                warnings.warn(warning.message, stacklevel=3)

    def say(self, *sentences: str, lead: str = "") -> None:
        """Show sentences as one paragraph, after the words `lead` in bold."""
        text = " ".join(filter(None, sentences))
        self._said.append(f"{lead} {text}".strip())
        bold = f"<strong>{escape(lead)}</strong> " if lead else ""
        _show(f"<p>{bold}{escape(text)}</p>", self._said[-1])

    def table(
        self, name: str, rows: pd.DataFrame, *, caption: str, columns: Sequence[str] | None = None
    ) -> None:
        """Show some `columns` of a table's first rows, and keep all of it as the sheet `name`."""
        self.sheets[name] = rows
        if rows.empty:
            return
        if len(rows) > _PAGE_ROWS:
            caption += f" The first {_PAGE_ROWS} of {len(rows):,} rows: see the sheet “{name}”."
        first = rows.head(_PAGE_ROWS)
        if {"name", "mmsi"} <= set(first.columns):
            first = first.fillna({"name": "MMSI " + first["mmsi"].astype("str")})
        shown = _rounded(first[list(columns or first.columns)], _PAGE_DIGITS)
        formats = {_heading(name): _format(name, values) for name, values in shown.items()}
        shown = shown.rename(columns=_heading)
        _show(*as_table(shown, caption, formats, simulated=self.simulated, index=False))

    def save(self, file: str | os.PathLike[str]) -> None:
        """Write an Excel workbook, with a sheet for the sentences and one for each table."""
        sheets = {"text": pd.DataFrame({"text": self._said})} | self.sheets
        label = {"data": "simulated"} if self.simulated else {}
        rounded = {
            name: _rounded(rows, _SHEET_DIGITS).assign(**label) for name, rows in sheets.items()
        }
        with replacing(Path(file).expanduser()) as unfinished:
            write_workbook(rounded, unfinished)

    @staticmethod
    def about(value: float) -> str:
        """Write an estimate with the two digits that it is worth.

        Returns
        -------
        str

        Examples
        --------
        >>> Report.about(44_321.7), Report.about(0.4321)
        ('44,000', '0.43')
        """
        return f"{_significant(pd.Series([value]), _PAGE_DIGITS).item():,.12g}"

    @staticmethod
    def count(number: int, noun: str) -> str:
        """Write a number of things.

        Returns
        -------
        str

        Examples
        --------
        >>> Report.count(1, "fix"), Report.count(1200, "fix"), Report.count(0, "port call")
        ('1 fix', '1,200 fixes', 'no port calls')
        """
        ending = "" if number == 1 else "es" if noun.endswith("x") else "s"
        return f"{f'{number:,.0f}' if number else 'no'} {noun}{ending}"


def _show(html: str, text: str) -> None:
    # A name between dollar signs is no mathematics.
    html = f'<div class="sc-report tex2jax_ignore mathjax_ignore">{html}</div>'
    display({"text/html": html, "text/plain": text}, raw=True)


def _significant(values: pd.Series, digits: int) -> pd.Series:
    return values.astype(float).map(lambda value: float(f"{value:.{digits}g}"))


def _rounded(rows: pd.DataFrame, digits: int) -> pd.DataFrame:
    """Round each column by its unit."""
    rounded = {}
    for name, values in rows.select_dtypes(np.floating).items():
        if str(name).endswith(_ESTIMATED):
            rounded[str(name)] = _significant(values, digits).round(digits)
        else:
            decimals = 3 if name in ("lat", "lon") else 1 if _unit(str(name)) else 2
            rounded[str(name)] = values.round(decimals)
    return rows.assign(**rounded)


def _unit(name: str) -> str:
    return _UNITS.get(name.rpartition("_")[2], "") if "_" in name else ""


def _format(name: Hashable, values: pd.Series) -> str:
    if str(name).endswith(_ESTIMATED):
        return ",.12g"
    is_small = _unit(str(name)) and not values.max() >= _WHOLE_NUMBERS_FROM
    return ",.1f" if is_small else ",.0f"


def _heading(name: Hashable) -> str:
    """Turn ``filled_co2_t`` into ``Filled CO₂ (t)``."""
    words, unit = str(name).split("_"), _unit(str(name))
    text = " ".join(_SPELLINGS.get(word, word) for word in (words[:-1] if unit else words))
    return text[0].upper() + text[1:] + (f" ({unit})" if unit else "")
