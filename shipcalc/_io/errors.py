"""The error that every reader raises."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager


class ReadError(ValueError):
    """A file cannot be read. The message names the file, the row or column, and the cause."""


class UnknownLayout(ReadError):
    """A table lacks required columns. `matches` is the number of wanted columns that it has."""

    def __init__(self, message: str, matches: int = 0) -> None:
        super().__init__(message)
        self.matches = matches


class TooLarge(ReadError, MemoryError):
    """The result would not fit in memory."""


@contextmanager
def as_damage(name: object, *errors: type[Exception]) -> Iterator[None]:
    """Report these errors, which a library raises on a broken file, as a ReadError."""
    try:
        yield
    except errors as error:
        raise ReadError(f"{name}: damaged or cut short ({error})") from error


def nothing_read(name: object, counts: Mapping[str, int]) -> ReadError:
    """The error for data of which no row was kept. `counts` maps each reason to its rows."""
    reasons = ", ".join(f"{reason}: {rows:,}" for reason, rows in counts.items())
    return ReadError(f"{name}: nothing was read, as every row was left out ({reasons}).")


def columns_found(header: Sequence[str]) -> str:
    """The sentence that lists a table's headers in a message."""
    cells = [quoted(cell.strip(), 40) for cell in header if cell.strip()]
    more = f" and {len(cells) - 60} more" if cells[60:] else ""
    return f"Columns found: {', '.join(cells[:60]) or 'none'}{more}."


def quoted(text: object, limit: int = 60) -> str:
    """Show a user's text in a message: short, and with control characters escaped."""
    text = str(text)
    return repr(text if len(text) <= limit else text[:limit] + "...")


def printable(name: object) -> str:
    """A file's name as valid text, with each byte that is not UTF-8 written as an escape."""
    return str(name).encode(errors="backslashreplace").decode()
