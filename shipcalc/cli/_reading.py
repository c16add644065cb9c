"""The flags that say how to read AIS, which ``ingest`` and ``report`` share."""

import argparse
import json
import re
import sys
from contextlib import suppress
from typing import Any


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


def options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the flags as the options of `archive.ingest`."""
    plain = ["area", "start", "end", "workers", "day_first", "time_zone", "decimal", "encoding"]
    return {name: getattr(args, name) for name in [*plain, "members"]} | {
        "ship_types": args.ship_type and ",".join(args.ship_type).split(","),
        "columns": args.column and dict(args.column),
        "units": args.unit and dict(args.unit),
    }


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


def complain(message: object) -> None:
    """Print an error or a warning, with its advice in the terms of the command line."""
    text = re.sub(r'(?<=say so with )units=(\{"[^{}]*\})', _unit_flags, str(message))
    for option, flag in _FLAGS.items():
        text = text.replace(option, flag)
    print(f"shipcalc: {text}", file=sys.stderr)
