"""The commands and their flags."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from shipcalc import datasets, publish
from shipcalc.cli import _ingest, _report


def _book(args: argparse.Namespace) -> None:
    root = (args.folder or publish.find_book() or Path("shipcalc-book")).resolve()
    if not publish.is_checkout(root):
        print(f"The book's sources are in {root}")
        for name in publish.lay_out(root):
            print(f"{name}: keeping your edits")
    front_page = publish.build(root, fresh=args.fresh, repository=args.repository)
    print(f"Open {front_page.as_uri()}")
    if args.pdf:
        print(f"The PDF is {publish.print_book(root)}")


def _root() -> Path:
    root = publish.find_book()
    if root is None:
        raise publish.BookError("there is no book here: make one with `shipcalc book FOLDER`")
    return root


def _refresh(args: argparse.Namespace) -> None:
    publish.refresh(_root(), args.notebooks)


def _restore(args: argparse.Namespace) -> None:
    publish.restore(_root(), args.notebooks, text=args.text)
    print("A notebook that is open in Jupyter needs File > Reload Notebook from Disk.")


def _accept(args: argparse.Namespace) -> None:
    publish.accept(_root(), args.notebooks)


def _lab(args: argparse.Namespace) -> None:
    publish.open_lab(_root(), args.options)


def _fetch(args: argparse.Namespace) -> None:
    datasets.fetch(args.sets, base_url=args.base_url)


def _exercises(args: argparse.Namespace) -> None:
    written = publish.write_exercises(publish.find_book() or datasets.SOURCES, args.folder)
    print(f"Wrote {len(written)} notebooks to {args.folder}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="shipcalc", description="Five papers on ship tracking data, replicated."
    )
    parser.add_argument("--version", action="version", version=version("shipcalc"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    book = commands.add_parser("book", help="run the notebooks and build the site")
    book.add_argument(
        "folder",
        nargs="?",
        type=Path,
        help="where to lay out the sources (default: the book you are in, or ./shipcalc-book)",
    )
    book.add_argument("--fresh", action="store_true", help="rerun notebooks that seem up to date")
    book.add_argument("--pdf", action="store_true", help="also print the site to one PDF")
    book.add_argument(
        "--repository",
        default=os.environ.get("SHIPCALC_REPOSITORY", ""),
        metavar="URL",
        help="the book's GitHub address, which switches on the links to it, Binder and Colab",
    )
    book.set_defaults(run=_book)

    refresh = commands.add_parser("refresh", help="rerun notebooks and rewrite their .ipynb files")
    refresh.add_argument("notebooks", nargs="*", type=Path, help="markdown files (default: all)")
    refresh.set_defaults(run=_refresh)

    restore = commands.add_parser("restore", help="bring back notebooks' published outputs")
    restore.add_argument("notebooks", nargs="*", type=Path, help="either file (default: all)")
    restore.add_argument("--text", action="store_true", help="bring back the published text too")
    restore.set_defaults(run=_restore)

    accept = commands.add_parser("accept", help="for authors: make these the published notebooks")
    accept.add_argument("notebooks", nargs="*", type=Path, help="either file (default: all)")
    accept.set_defaults(run=_accept)

    lab = commands.add_parser("lab", help="open the book in JupyterLab")
    lab.add_argument("options", nargs="*", help="JupyterLab's own, after --, as in -- --port=9000")
    lab.set_defaults(run=_lab)

    fetch = commands.add_parser("fetch", help="download the outside data")
    fetch.add_argument("sets", nargs="*", help="names of sets (default: all)")
    fetch.add_argument("--base-url", default=datasets.GITHUB, metavar="URL", help="a mirror")
    fetch.set_defaults(run=_fetch)

    exercises = commands.add_parser("exercises", help="write the notebooks without solutions")
    exercises.add_argument("folder", type=Path, help="a new folder for them")
    exercises.set_defaults(run=_exercises)

    ingest = commands.add_parser("ingest", help="stream AIS files into a Parquet archive")
    _ingest.add_arguments(ingest)
    ingest.set_defaults(run=_ingest.run)

    report = commands.add_parser("report", help="turn AIS files into a report to send on")
    _report.add_arguments(report)
    report.set_defaults(run=_report.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    args = _parser().parse_args(argv)
    try:
        return args.run(args) or 0
    except (publish.BookError, OSError, ValueError) as error:
        print(f"shipcalc: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("\nshipcalc: stopped. No file is left half written.", file=sys.stderr)
        return 130
