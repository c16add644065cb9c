"""The ``shipcalc report`` command."""

import argparse
import os
from pathlib import Path

from shipcalc import publish
from shipcalc.cli import _reading


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Turn AIS into a report on the ships heard, their port calls, cargo, fuel and CO2. It "
        "writes report.html, report.xlsx and report.ipynb, and never replaces a file of yours."
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILES", help="AIS files, folders or patterns, or an archive")
    add("--ships", metavar="LIST", help="what you know of the ships: any columns, any ships")
    add("--out", type=Path, default="report", metavar="DIR", help="the folder (default: report)")
    add("--workers", type=int, metavar="N", help="cores to use, at 1 GB each (default: 2)")
    add("--quiet", action="store_true", help="show no progress bar")
    _reading.add_arguments(parser)


def _whole_path(name: str) -> str:
    """The notebook runs in another folder. An address is left for the readers to refuse."""
    return name if "://" in name else os.path.abspath(os.path.expanduser(name))


def _check_folder(folder: Path, files: list[str]) -> None:
    """Refuse at once a folder that would fail only when the work is done."""
    existing = next(path for path in (folder, *folder.parents) if path.exists())
    if not existing.is_dir():
        raise ValueError(f"--out must be a folder, but {existing} is a file")
    if not os.access(existing, os.W_OK):
        raise ValueError(f"--out: cannot write to {existing}")
    for source in files:
        if Path(source).is_dir() and folder.is_relative_to(Path(source).resolve()):
            raise ValueError(
                f"the report would lie in {source}, and be read as AIS the next time. "
                "Choose a folder outside it with --out"
            )


def run(args: argparse.Namespace) -> int:
    """Return 0 if the report covers every file, and 1 if not."""
    files, folder = list(map(_whole_path, args.files)), args.out.expanduser().resolve()
    _check_folder(folder, files)
    options = {name: value for name, value in _reading.options(args).items() if value is not None}
    ships = args.ships and _whole_path(args.ships)
    settings = {"AIS_FILES": files, "SHIP_LIST": ships, "AIS_OPTIONS": options}
    try:
        written = publish.write_report(settings, folder, progress=not args.quiet)
    except publish.BookError as error:
        _reading.complain(error)
        return 1
    for file in written.files:
        kept = "" if file.stem == "report" else f" (report{file.suffix} is yours, and stays)"
        print(f"Wrote {file}{kept}")
    for problem in written.errors:
        _reading.complain(f"the report does without {problem}")
    return int(bool(written.errors))
