"""The ``shipcalc ingest`` command."""

import argparse
import json
import re
import sys
import warnings
from contextlib import suppress
from pathlib import Path


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name and equals and value):
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=VALUE")
    return name, value


def _unit(text: str) -> tuple[str, str | float]:
    name, unit = _pair(text)
    with suppress(ValueError):
        return name, float(unit)
    return name, unit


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

    add = parser.add_argument_group("what to keep").add_argument
    add("--area", nargs=4, type=float, metavar=("WEST", "SOUTH", "EAST", "NORTH"), help="degrees")
    add("--start", metavar="DATE", help="the first day, as 2023-01-01, in UTC")
    add("--end", metavar="DATE", help="the last day, which is included")
    add("--ship-type", action="append", metavar="TYPES", help="such as cargo,tanker")

    group = parser.add_argument_group("what the files do not say for themselves")
    add = group.add_argument
    add("--column", action="append", type=_pair, metavar="NAME=HEADER", help="such as time=When")
    add("--unit", action="append", type=_unit, metavar="NAME=UNIT", help="such as draught_m=ft")
    order = group.add_mutually_exclusive_group().add_argument
    order("--day-first", action="store_true", help="01/02/2023 is 1 February")
    order("--month-first", action="store_false", dest="day_first", help="01/02/2023 is 2 January")
    parser.set_defaults(day_first=None)
    add("--time-zone", metavar="ZONE", help="of times without an offset (default: UTC)")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", help="such as cp1251")
    add("--members", metavar="PATTERN", help="which files of a zip, or sheets of a workbook")


# The readers' advice names Python options. These are the same on the command line.
_FLAGS = {
    "day_first=True or day_first=False": "--day-first or --month-first",
    'decimal="." or decimal=","': "--decimal . or --decimal ,",
    "time_zone=": "--time-zone ",
    "encoding=": "--encoding",
    "members=": "--members",
    'columns={"': '--column "',
    '": "your header"}': '=your header"',
    "columns=": "--column",
}


def _unit_flags(advice: re.Match[str]) -> str:
    units = json.loads(advice[1]).items()
    return " ".join(f"--unit {name}={unit}" for name, unit in units)


def _complain(message: object) -> None:
    text = re.sub(r'(?<=say so with )units=(\{"[^{}]*\})', _unit_flags, str(message))
    for option, flag in _FLAGS.items():
        text = text.replace(option, flag)
    print(f"shipcalc: {text}", file=sys.stderr)


def run(args: argparse.Namespace) -> int:
    """Return 0 if every file is now in the archive, and 1 if not."""
    from shipcalc import archive

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        report = archive.ingest(
            args.files,
            args.archive,
            area=args.area,
            start=args.start,
            end=args.end,
            ship_types=args.ship_type and ",".join(args.ship_type).split(","),
            workers=args.workers,
            progress=not args.quiet,
            columns=args.column and dict(args.column),
            units=args.unit and dict(args.unit),
            day_first=args.day_first,
            time_zone=args.time_zone,
            decimal=args.decimal,
            encoding=args.encoding,
            members=args.members,
        )
    outcomes = report["outcome"].value_counts()
    files = ", ".join(f"{count:,} {outcome}" for outcome, count in sorted(outcomes.items()))
    print(f"Files: {files}")
    print(f"Rows added: {report['rows'].sum():,}")
    print(f"Rows left out: {report['rows_left_out'].sum():,}")
    for reason, count in report.attrs["left_out"].items():
        print(f"  {reason}: {count:,}")
    print(f"{args.archive} now holds {archive.sources(args.archive)['rows'].sum():,} rows")
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        _complain(message)
    return int("failed" in outcomes)
