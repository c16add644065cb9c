"""Finding a book's sources, and laying out those that an installed package carries."""

import json
from collections.abc import Iterator
from pathlib import Path

from shipcalc._core.files import sha256, write_whole
from shipcalc.datasets import SOURCES
from shipcalc.publish._notebooks import BookError, is_checkout

PARTS = ("_config.yml", "_toc.yml", "book", "data", "notebooks")
# Maps each file to its SHA-256 as it was laid out, which tells a user's edit from an old version.
RECORD = ".shipcalc-sources.json"


def files_in(*places: Path) -> Iterator[Path]:
    """Yield the files at or under `places` in a fixed order, without caches and results."""
    for place in places:
        for file in [place] if place.is_file() else sorted(place.rglob("*")):
            parts = file.relative_to(place).parts
            is_made = any(part.startswith((".", "__py")) or part == "results" for part in parts)
            if file.is_file() and not is_made:
                yield file


def book_files(root: Path) -> Iterator[Path]:
    """Yield the sources of the book in `root`."""
    return files_in(*(root / part for part in PARTS))


def _is_book(folder: Path) -> bool:
    return (folder / "_toc.yml").is_file() and (folder / "data" / "papers.csv").is_file()


def find_book() -> Path | None:
    """Return the book that holds the working folder, or else this package's checkout."""
    around = (folder for folder in [Path.cwd(), *Path.cwd().parents] if _is_book(folder))
    return next(around, SOURCES if is_checkout(SOURCES) else None)


def lay_out(target: Path, origin: Path = SOURCES) -> list[str]:
    """Copy the book's sources to `target`, and return the names of edited files, left alone."""
    record = target / RECORD
    if (target / "_toc.yml").exists() and not (record.exists() or _is_book(target)):
        raise BookError(f"{target} holds another Jupyter Book: choose an empty folder")
    try:
        laid_out = dict(json.loads(record.read_text(encoding="utf-8")))
    except (FileNotFoundError, ValueError, TypeError):
        # Without the record, every file that differs counts as edited.
        laid_out = {}
    shipped = {file.relative_to(origin).as_posix(): sha256(file) for file in book_files(origin)}
    present = {name: sha256(target / name) for name in shipped if (target / name).exists()}
    edited = [name for name in present if present[name] not in (shipped[name], laid_out.get(name))]
    # Updating one file of a pair would put it out of step with the edited one.
    pairs = {Path(name).with_suffix("") for name in edited if name.startswith("notebooks/")}
    for name, digest in shipped.items():
        if name in edited or (name in present and Path(name).with_suffix("") in pairs):
            continue
        if present.get(name) != digest:
            write_whole(target / name, (origin / name).read_bytes())
        laid_out[name] = digest
    write_whole(record, json.dumps(laid_out, indent=1))
    return edited
