"""Tables in delimited text. pyarrow reads regular blocks, and the csv module the rest."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from shipcalc._io.columns import HEADER_ROWS, Wanted, with_units_row
from shipcalc._io.lines import MAX_LINE_BYTES, MAX_LINES_IN_A_ROW, Lines
from shipcalc._io.tables import SAMPLE_ROWS, Cells, Table

_SEPARATORS = ",;\t|"
_EMPTY = ["", " ", "NA", "N/A", "n/a", "NULL", "null", "None", "\\N"]
_REPEATED_TEXT = pa.dictionary(pa.int32(), pa.string())
_LINE = re.compile(rb"[^\r\n]*(?:\r\n?|\n|\Z)")
_MAX_COLUMNS = 16_384  # as in a spreadsheet


def _records(
    lines: Sequence[str], separator: str, width: int | None = None
) -> Iterator[tuple[int, int, list[str]]]:
    """Yield the first line, the line after the last, and the cells of each row.

    Ships' names may hold a lone quote, which must not swallow the rows after it.
    """
    start = 0
    while start < len(lines):
        line, used = lines[start], 1
        cells = line.split() if separator == " " else line.split(separator)
        if '"' in line:
            following = (text + "\n" for text in lines[start : start + MAX_LINES_IN_A_ROW])
            reader = csv.reader(following, delimiter=separator, skipinitialspace=True)
            try:
                quoted = next(reader)
            except csv.Error:
                quoted = []
            text = "\n".join(lines[start : start + reader.line_num])
            closed = bool(quoted) and text.count('"') % 2 == 0
            if reader.line_num > 1:
                # Lines that are whole rows on their own are not one cell with line breaks.
                last = lines[start + reader.line_num - 1].split(separator)
                closed = closed and width in (None, len(quoted))
                closed = closed and not len(cells) == len(last) == width
            if closed or (reader.line_num == 1 and len(quoted) == width):
                cells, used = quoted, reader.line_num
        yield start, start + used, cells
        start += used


class CsvTable(Table):
    lines: Lines

    def __init__(self, lines: Lines, wanted: Wanted, pad_short_rows: bool) -> None:
        self.name = lines.member.name
        self.lines, self._pad_short_rows = lines, pad_short_rows
        head = next(lines.blocks(MAX_LINE_BYTES + 2), (b"", 0))[0]
        top = [
            line[0].rstrip(b"\r\n").decode()
            for line in islice(_LINE.finditer(head), HEADER_ROWS + SAMPLE_ROWS)
        ]
        trials: list[Any] = []
        by_frequency = sorted(_SEPARATORS, key=lambda mark: -head.count(mark.encode(), 0, 9999))
        for separator in [*by_frequency, " "]:
            records = list(islice(_records(top, separator), HEADER_ROWS + 1)) + [(0, 0, [])] * 2
            score, index = wanted.find_header([cells[:_MAX_COLUMNS] for _, _, cells in records])
            if separator == " " and (
                not score[0] or score[1] < 3 or max(trial[0][1] for trial in trials) > 1
            ):
                break  # titles and headers have spaces too, so this is a last resort
            trials.append((score, separator, records[index], records[index + 1]))
            if score[0] and score[1] >= 4:
                break
        _, self.separator, header, below = max(trials, key=lambda trial: trial[0])
        with_units = with_units_row(header[2], below[2])
        self.header = (with_units or header[2])[:_MAX_COLUMNS]
        self._top_lines = top
        self._start_at(below[1] if with_units else header[1])

    def _start_at(self, line: int) -> None:
        self._start, width = line, len(self.header)
        self.top = self.sample = [
            (cells + [""] * width)[:width]
            for _, _, cells in _records(self._top_lines[line:], self.separator, width)
        ]

    def supply_header(self, names: Sequence[str], separator: str, row: str) -> None:
        """Name the columns of a file that has no header, and rows like `row`."""
        width = len(next(_records([row], separator))[2])
        self.header, self.separator = [*names, *[""] * width][:width], separator
        self._start_at(0)

    def batches(self, kinds: Mapping[int, str], decimal: str | None) -> Iterator[Cells]:
        as_text = {i: pa.string() if kinds[i] == "time" else _REPEATED_TEXT for i in kinds}
        plain = re.compile(rf" *-?\d+({re.escape(decimal or ' ')}\d+)? *")
        as_sampled = as_text | {
            i: pa.float64()
            for i, kind in kinds.items()
            if kind not in ("text", "point")
            and decimal
            and all(map(plain.fullmatch, {row[i] for row in self.sample}.difference(_EMPTY)))
        }
        skip, row = self._start, self._start + 1
        for block, done in self.lines.blocks():
            offset = 0
            for line in islice(_LINE.finditer(block), skip):
                offset, skip = line.end(), skip - bool(line[0])
            block, empty_rows = _without_empty_end(block, self.separator)
            columns = self._read_regular(block, offset, as_sampled, decimal)
            if columns is None and as_sampled != as_text:
                columns = self._read_regular(block, offset, as_text, decimal)
            if columns is not None:
                count = len(next(iter(columns.values())))
                yield Cells(columns, np.arange(row, row + count), done)
                row += count
            elif lines := [line.decode() for line in block[offset:].splitlines()]:
                yield self._read_irregular(lines, list(kinds), row, done)
                row += len(lines)
            row += empty_rows

    def _read_regular(
        self, block: bytes, offset: int, types: Mapping[int, pa.DataType], decimal: str | None
    ) -> dict[int, pa.Array] | None:
        """Read a block from `offset` on if each line is one full row, or return None."""
        if self.separator == " ":
            return None  # columns lined up with runs of spaces
        has_quotes = block.find(b'"', offset) >= 0
        if has_quotes and block.find(f'{self.separator} "'.encode(), offset) >= 0:
            return None  # pyarrow does not see a quote that follows a space
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(memoryview(block)[offset:]),
                pyarrow.csv.ReadOptions(
                    column_names=[str(i) for i in range(len(self.header))], block_size=2**21
                ),
                pyarrow.csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    include_columns=[str(i) for i in types],
                    column_types={str(i): kind for i, kind in types.items()},
                    null_values=_EMPTY,
                    decimal_point=decimal or ".",
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            return None
        if has_quotes and len(table) != _count_lines(block[offset:]):
            return None
        return {i: table[str(i)].combine_chunks() for i in types}

    def _read_irregular(
        self, lines: list[str], positions: list[int], first_row: int, done: float
    ) -> Cells:
        width, needed = len(self.header), max(positions) + 1
        rows, numbers, ragged = [], [], []
        for start, _, cells in _records(lines, self.separator, width):
            if len(cells) != width:
                if not "".join(cells).strip() or lines[start].startswith(("#", "```")):
                    continue
                # In a log, a short row is more likely cut off than typed short.
                too_short = len(cells) <= needed and any(self.header[len(cells) :])
                if "".join(cells[width:]).strip() or (too_short and not self._pad_short_rows):
                    ragged.append((first_row + start, lines[start]))
                    continue
                cells += [""] * (width - len(cells))
            rows.append(cells)
            numbers.append(first_row + start)
        columns = {i: pa.array([cells[i] for cells in rows], pa.string()) for i in positions}
        return Cells(columns, np.array(numbers, dtype=np.int64), done, ragged)


def _count_lines(block: bytes) -> int:
    data = np.frombuffer(block, np.uint8)
    ends = np.count_nonzero(data == 10) + (block[-1:] not in b"\r\n")
    if b"\r" in block:
        ends += np.count_nonzero((data[:-1] == 13) & (data[1:] != 10)) + block.endswith(b"\r")
    return int(ends)


def _without_empty_end(block: bytes, separator: str) -> tuple[bytes, int]:
    """Cut off a long run of empty rows, as spreadsheets save by the million, and count them."""
    filler = f"\r\n {separator}".encode()
    if len(block) < 4096 or block[-4096:].strip(filler):
        return block, 0
    last_cell = len(block.rstrip(filler))
    end = next(_LINE.finditer(block, last_cell)).end() if last_cell else 0
    return block[:end], _count_lines(block[end:])
