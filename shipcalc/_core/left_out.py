"""Rows that a step left out travel with its result, so that nothing is lost silently."""

from collections.abc import Mapping
from typing import Self, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

Table = TypeVar("Table", bound=pd.DataFrame | pd.Series)


class _Counts(dict[str, int]):
    """Counts by reason. A plain dict to pandas, which compares `attrs` and saves them as JSON."""

    rows: pd.DataFrame

    def __deepcopy__(self, memo: object) -> Self:
        # pandas deep-copies `attrs` at every operation; the rows can be large and never change.
        return self


def with_left_out(kept: Table, dropped: pd.DataFrame) -> Table:
    """Attach `dropped`, which has a `reason` column, to `kept`."""
    sizes = dropped["reason"].value_counts()
    counts = _Counts(sorted((str(reason), int(n)) for reason, n in sizes.items() if n))
    counts.rows = dropped.copy(deep=False)
    counts.rows.attrs = {}
    kept.attrs["left_out"] = counts
    return kept


def leave_out(table: pd.DataFrame, cases: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """Leave out each row to which a case applies, with the first such case as its reason."""
    case = np.select([np.asarray(rows, bool) for rows in cases.values()], range(len(cases)), -1)
    reason = pd.array(list(cases), dtype="str").take(case[case >= 0])
    return with_left_out(table[case < 0], table[case >= 0].assign(reason=reason))


def left_out(table: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """Return the rows left out by the step that made `table`, each with its ``reason``.

    The counts by reason are in ``table.attrs["left_out"]``.

    Returns
    -------
    DataFrame
        The rows left out, with a ``reason`` column. It is empty if none was.
    """
    counts = table.attrs.get("left_out")
    if not isinstance(counts, _Counts):
        raise ValueError(
            "this table carries no record of rows left out: pass the result of a reader or a "
            "cleaning step, before it is merged or saved"
        )
    return counts.rows.copy()
