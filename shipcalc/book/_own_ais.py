"""A user's AIS, as files or as an archive, opened for steps that take some ships at a time."""

import os
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, cast

import pandas as pd
from joblib import cpu_count

from shipcalc import ais, archive, datasets
from shipcalc.archive import Filters, is_archive

Files = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
Step = Callable[[pd.DataFrame], pd.DataFrame]
# With these, a report stays within 3 GB.
_ROWS_AT_A_TIME, _WORKERS = 350_000, min(cpu_count(), 2)
_FILTERS = ("area", "start", "end", "ship_types")


class OwnAis:
    """AIS files of any size, ready for one step after another.

    Files are read into a temporary archive, which goes when this object does.

    Parameters
    ----------
    files : path or list of paths
        Files, folders or patterns, or else one archive.
    **options
        As for :func:`shipcalc.archive.ingest`. An archive takes only those that choose fixes.

    Attributes
    ----------
    files : DataFrame
        The name of each ``file``, the ``fixes`` kept from it, and any ``error`` in reading it.
    errors : list of str
        The same errors, with the files' whole paths.
    left_out : dict
        The number of rows that reading and choosing left out, by reason.
    simulated : bool
        Whether any file is one of the book's simulated examples.

    Raises
    ------
    ValueError
        If no fix is left.
    """

    def __init__(self, files: Files, **options: Any) -> None:
        paths = [files] if isinstance(files, str | os.PathLike) else list(files)
        self._filters = Filters.checked()
        if any(map(is_archive, paths)):
            listed = self._open_archive(paths, options)
        else:
            listed = self._read_files(paths, options)
        self.errors = list(listed["error"].dropna())
        if not listed["rows"].sum() or not self._count_chosen():
            reasons = ", ".join(f"{reason}: {n:,}" for reason, n in self.left_out.items())
            raise ValueError(next(iter(self.errors), f"no fix is left ({reasons or 'no rows'})"))

        sources = listed["file"].map(Path)
        examples = datasets.path("closing").resolve()
        self.simulated = any(file.resolve().is_relative_to(examples) for file in sources)
        self._folders = sorted({f"{file.parent}{os.sep}" for file in sources}, key=len)
        shown = listed[["file", "error"]].map(self.without_folders, na_action="ignore")
        self.files = shown.assign(fixes=listed["rows"])[["file", "fixes", "error"]]

    def _open_archive(self, paths: list, options: dict[str, Any]) -> pd.DataFrame:
        if len(paths) > 1:
            raise ValueError("an archive must come alone. Ingest the other files into it first")
        self._folder, self._workers = Path(paths[0]), options.pop("workers", _WORKERS)
        if unusable := sorted(set(options).difference(_FILTERS)):
            raise ValueError(f"{paths[0]} is an archive, so it is too late to give {unusable[0]}")
        self._filters = Filters.checked(**options)
        listed = archive.sources(self._folder)
        self.left_out = Counter(listed.attrs["left_out"])
        return listed.assign(error=None)

    def _read_files(self, paths: list, options: dict[str, Any]) -> pd.DataFrame:
        self._scratch = tempfile.TemporaryDirectory(prefix="shipcalc-")
        self._folder, self._workers = Path(self._scratch.name), options.get("workers", _WORKERS)
        with warnings.catch_warnings(record=True, action="always") as caught:
            listed = archive.ingest(paths, self._folder, progress=False, **options)
        for warning in caught:
            if not any(error in str(warning.message) for error in listed["error"].dropna()):
                warnings.warn(warning.message, stacklevel=3)
        self.left_out = Counter(listed.attrs["left_out"])
        return listed

    def _count_chosen(self) -> bool:
        """Count what the filters leave out of an archive, and say whether any fix is left."""
        if not any(self._filters.settings().values()):
            return True
        counts = self._apply(partial(_counts, self._filters)).sum()
        kept = counts.pop("kept")
        self.left_out += Counter(counts.astype(int).to_dict())
        return kept > 0

    def _apply(self, step: Step) -> pd.DataFrame:
        result = archive.apply(
            self._folder, step, ais_rows=_ROWS_AT_A_TIME, workers=self._workers, progress=False
        )
        return cast(pd.DataFrame, result)

    def run(self, step: Step) -> pd.DataFrame:
        """Clean the tracks, some whole ships at a time, and hand them to `step`.

        Returns
        -------
        DataFrame
            The step's results, joined as by :func:`shipcalc.archive.apply`.
        """
        return self._apply(partial(_on_clean_tracks, step, self._filters))

    def without_folders(self, text: str) -> str:
        """Leave only the names of the files in a text, which may then be sent to others.

        Returns
        -------
        str
        """
        for folder in reversed(self._folders):
            if len(folder) > len(f".{os.sep}"):
                text = text.replace(folder, "")
        return text


def _choose(filters: Filters, fixes: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, int]]:
    if not filters.ship_types:
        return filters.apply(fixes)
    wanted = fixes.loc[fixes["ship_type"].isin(filters.ship_types), "mmsi"]
    return filters.apply(fixes, wanted.drop_duplicates().to_numpy())


def _counts(filters: Filters, fixes: pd.DataFrame) -> pd.DataFrame:
    kept, counts = _choose(filters, fixes)
    return pd.DataFrame([counts | {"kept": len(kept)}])


def _on_clean_tracks(step: Step, filters: Filters, fixes: pd.DataFrame) -> pd.DataFrame:
    return step(ais.clean(_choose(filters, fixes)[0]))
