"""Tables as the sheets of an Excel workbook, in which text stays text."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

_ROWS_IN_A_SHEET = 1_048_575  # below the header
_WIDEST = 60  # characters


def write_workbook(sheets: Mapping[str, pd.DataFrame], file: Path) -> None:
    """Write each table under one header row. Times are UTC. A long table goes on in "name 2"."""
    import xlsxwriter

    options = {"constant_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}
    options |= {"remove_timezone": True, "nan_inf_to_errors": True}
    with xlsxwriter.Workbook(file, options) as book:
        bold = book.add_format({"bold": True})
        for name, table in sheets.items():
            for part, start in enumerate(range(0, max(len(table), 1), _ROWS_IN_A_SHEET), start=1):
                sheet = book.add_worksheet(name if part == 1 else f"{name} {part}")
                _fill(sheet, table.iloc[start : start + _ROWS_IN_A_SHEET], bold)


def _fill(sheet: Any, table: pd.DataFrame, bold: Any) -> None:
    for column, (name, values) in enumerate(table.items()):
        widest = max([len(str(name)), *(len(str(value)) for value in values.head(100))])
        sheet.set_column(column, column, min(widest, _WIDEST) + 3)
        sheet.write_string(0, column, str(name), bold)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
    for row, cells in enumerate(table.astype(object).to_numpy(), start=1):
        for column, cell in enumerate(cells):
            if isinstance(cell, str) and cell:
                # `write` would make a formula of "=1+1", and a link of an address.
                sheet.write_string(row, column, cell)
            elif not pd.isna(cell):
                sheet.write(row, column, cell)
