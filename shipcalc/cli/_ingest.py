"""The ``shipcalc ingest`` command."""

import argparse
import warnings
from pathlib import Path

from shipcalc.cli import _reading


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Stream AIS files into a Parquet archive that is split by ship. Each file goes in whole or "
        "not at all, and only once. If a run is interrupted, repeat it."
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILES", help="AIS files, folders of them, or patterns")
    add("archive", type=Path, metavar="DIR", help="an existing archive, or a new or empty folder")
    add("--workers", type=int, metavar="N", help="files to read at once (default: up to 4)")
    add("--quiet", action="store_true", help="show no progress bar")
    _reading.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    """Return 0 if every file is now in the archive, and 1 if not."""
    from shipcalc import archive

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        options = _reading.options(args)
        report = archive.ingest(args.files, args.archive, progress=not args.quiet, **options)
    outcomes = report["outcome"].value_counts()
    files = ", ".join(f"{count:,} {outcome}" for outcome, count in sorted(outcomes.items()))
    print(f"Files: {files}")
    print(f"Rows added: {report['rows'].sum():,}")
    print(f"Rows left out: {report['rows_left_out'].sum():,}")
    for reason, count in report.attrs["left_out"].items():
        print(f"  {reason}: {count:,}")
    print(f"{args.archive} now holds {archive.sources(args.archive)['rows'].sum():,} rows")
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        _reading.complain(message)
    return int("failed" in outcomes)
