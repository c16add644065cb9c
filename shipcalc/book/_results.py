"""Saving a notebook's tables as CSV files."""

import os
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path

import pandas as pd

from shipcalc._core.own_files import write_results
from shipcalc.readers import write_csv

RECORD = ".shipcalc-results.json"


def save_results(
    tables: Mapping[str, pd.DataFrame],
    folder: str | os.PathLike[str],
    *,
    inputs: Iterable[str | os.PathLike[str]] = (),
    simulated: bool = False,
) -> dict[str, Path]:
    """Write tables as CSV files, in place of those that the last call wrote to the folder.

    Nothing is replaced until every table is written, and no file of yours ever is. If you have a
    ``fuel.csv`` there, or have changed ours, the table ``fuel`` goes to ``fuel-2.csv``.

    Parameters
    ----------
    tables : mapping
        Each table, under the name of its file without ``.csv``.
    folder : path
        It is made if need be.
    inputs : paths
        Files that the run has read. They stay, even if an earlier run wrote them.
    simulated : bool
        Whether the tables come from simulated data. Those never replace real results.

    Returns
    -------
    dict
        The file that each table went to.
    """
    folder = Path(folder).expanduser()
    if odd := [name for name in tables if Path(name).name != name]:
        raise ValueError(f"tables must have plain names, with no folder, not {odd[0]!r}")
    writers = {f"{name}.csv": partial(write_csv, table) for name, table in tables.items()}
    files = write_results(writers, folder / RECORD, inputs=inputs, simulated=simulated)
    return dict(zip(tables, files.values(), strict=True))
