"""The tables that come with the book, and the outside sets that are downloaded for it."""

import os
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from urllib.parse import quote, urlsplit

import pandas as pd
import platformdirs

__all__ = [
    "FetchError",
    "MissingDataError",
    "fetch",
    "outside",
    "path",
    "printed",
    "require",
    "table",
]

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the book inside the package; in a checkout the package sits inside the book.
SOURCES = _PACKAGE / "_sources" if (_PACKAGE / "_sources").is_dir() else _PACKAGE.parent
PUBLISHED = Path("notebooks", ".published")  # in a book: an untouched copy of each notebook
GITHUB = "https://raw.githubusercontent.com"


class MissingDataError(FileNotFoundError):
    """An outside set has not been downloaded."""


class FetchError(OSError):
    """A download failed, or was not the pinned file."""


def path(name: str) -> Path:
    """Return the place of a file under the book's ``data`` folder.

    Returns
    -------
    Path
        Where the file belongs, whether or not it exists.
    """
    return book_root() / "data" / name


def book_root() -> Path:
    """Return the folder of the book that is being run."""
    # The commands set this, so that a user's edits to her copy of the book take effect.
    return Path(os.environ.get("SHIPCALC_BOOK") or SOURCES)


def published_notebooks(root: Path) -> dict[str, Path]:
    """Return the published copy of each notebook by its page: the book's, or else the package's."""
    return {
        f"notebooks/{file.parent.name}/{file.stem}": file
        for book in (SOURCES, root)
        for file in sorted((book / PUBLISHED).glob("*/*.ipynb"))
    }


@cache
def _read(file: Path, as_text: bool = False) -> pd.DataFrame:
    if file.suffix == ".parquet":
        return pd.read_parquet(file)
    return pd.read_csv(file, dtype=str, keep_default_na=False) if as_text else pd.read_csv(file)


def table(name: str) -> pd.DataFrame:
    """Return a CSV or Parquet table from the book's ``data`` folder.

    Returns
    -------
    DataFrame
        A copy, which you may change.

    Examples
    --------
    >>> len(table("lightship/tankers.csv"))
    80
    """
    return _read(path(name)).copy()


def printed_text(paper: str, item: str) -> pd.DataFrame:
    """Return an item's printed numbers as text, which keeps their digits."""
    papers = list(table("papers.csv")["paper"])
    if paper not in papers:
        raise ValueError(f"paper must be one of {', '.join(papers)}, but got {paper!r}")
    values = _read(path(f"printed/{paper}.csv"), as_text=True)
    if item not in set(values["item"]):
        known = ", ".join(values["item"].unique())
        raise ValueError(f"the {paper} paper has no numbers under {item!r}, only under {known}")
    return values[values["item"] == item].reset_index(drop=True)


def printed(paper: str, item: str) -> pd.DataFrame | pd.Series:
    """Return the numbers that a paper prints in a table, figure, equation or its text.

    An item with columns gives a DataFrame, and one without a Series. A bound such as
    ``<0.001`` gives its limit.

    Returns
    -------
    DataFrame or Series
        The numbers as floats, in the order of the paper.

    Examples
    --------
    >>> printed("lightship", "Table 9").shape
    (2, 2)
    """
    cells = printed_text(paper, item)
    cells["value"] = cells["printed"].str.lstrip("<>").astype(float)
    if (cells["column"] == "").all():
        return cells.set_index("row")["value"].rename(item).rename_axis(None)
    grid = cells.pivot(index="row", columns="column", values="value")
    grid = grid.loc[cells["row"].unique(), cells["column"].unique()]
    return grid.rename_axis(index=None, columns=None)


def outside_root() -> Path:
    """Return the folder that holds the outside sets."""
    named = os.environ.get("SHIPCALC_DATA")
    return Path(named).expanduser().resolve() if named else platformdirs.user_cache_path("shipcalc")


def outside_files(name: str) -> pd.DataFrame:
    """Return the pinned files of one outside set."""
    files = table("outside/files.csv")
    sets = files["file"].str.split("/").str[0]
    if name not in set(sets):
        raise ValueError(f"there is no outside set {name!r}, only {', '.join(sets.unique())}")
    return files[sets == name]


def is_present(name: str) -> bool:
    """Say whether every file of an outside set is in place."""
    return all((outside_root() / file).is_file() for file in outside_files(name)["file"])


def outside(name: str) -> Path:
    """Return the folder of a downloaded outside set. This never uses the network.

    Returns
    -------
    Path
        The folder, which holds every file of the set.
    """
    require(name)
    return outside_root() / name


def require(*names: str) -> None:
    """Stop unless all these outside sets are downloaded, and say how to get those that are not."""
    if absent := [name for name in names if not is_present(name)]:
        raise MissingDataError(
            f"this needs outside data ({', '.join(names)}), and {outside_root()} lacks "
            f"{', '.join(absent)}. Run `shipcalc fetch {' '.join(absent)}`, or set SHIPCALC_DATA "
            "to a folder that has them. If running a chapter has wiped its results, "
            "`shipcalc restore` brings them back."
        )


def fetch(names: Iterable[str] | str = (), *, base_url: str = GITHUB) -> None:
    """Download outside sets, all of them by default, and show their terms.

    Files go to the folder that ``SHIPCALC_DATA`` names, or else to the user's cache. Each is
    checked against its SHA-256 before it is put in place, and one already there is not fetched
    again. `base_url` names a mirror laid out as ``owner/repository/commit/path``: a web address,
    or a folder as a ``file://`` address.

    If the host limits requests, this waits as long as it asks, up to two minutes for a file.

    Raises
    ------
    FetchError
        If a set is still incomplete. What has arrived is kept, and another call carries on.
    """
    from tqdm import tqdm

    # Importing pooch in a notebook warns of missing progress widgets.
    from shipcalc._core.downloads import BadFile, download

    if urlsplit(base_url).scheme not in ("http", "https", "ftp", "sftp", "file"):
        raise ValueError(f"base_url must start with https://, http:// or file://, not {base_url!r}")
    sets = table("outside/sets.csv").set_index("set")
    wanted = [names] if isinstance(names, str) else list(names) or list(sets.index)
    files = {name: outside_files(name) for name in wanted}
    arrived, faults = [], []
    # A set of many files comes last, so that a limit on requests costs the fewest sets.
    for name in sorted(files, key=lambda name: len(files[name])):
        print(f"{name}: {sets['contents'][name]}\n  Terms: {sets['terms'][name]}", flush=True)
        try:
            with tqdm(files[name].to_dict("records"), desc=f"  {name}", unit="file") as progress:
                for file in progress:
                    address = "{github_repository}/{commit}/{path}".format(**file)
                    url = f"{base_url.rstrip('/')}/{quote(address)}"
                    download(url, file["sha256"], outside_root() / file["file"], progress.write)
        except OSError as error:
            faults.append(f"{file['file']}: {error}")
            if not isinstance(error, BadFile):
                break
        else:
            arrived.append(name)
    if faults:
        raise FetchError(_unfinished(list(files), arrived, faults))
    print(f"The files are in {outside_root()}")


def _unfinished(wanted: list[str], arrived: list[str], faults: list[str]) -> str:
    """Say what a download has brought, what it has not and why, and how to get the rest."""
    missing = {}
    for name in (name for name in wanted if name not in arrived):
        present = [(outside_root() / file).is_file() for file in outside_files(name)["file"]]
        missing[name] = f"{name} ({sum(present)} of {len(present)} files)"
    return "\n  ".join(
        [
            "the download is not complete.",
            *faults[-3:],
            f"Arrived in {outside_root()}: {', '.join(arrived) or 'no whole set'}.",
            f"Still to get: {', '.join(missing.values())}.",
            f"Run `shipcalc fetch {' '.join(missing)}` later, which carries on from here. Or copy "
            "the folder from someone who has it, and name it in SHIPCALC_DATA.",
        ]
    )
