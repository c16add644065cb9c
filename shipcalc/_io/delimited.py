"""Tables in delimited text. pyarrow reads regular blocks, and the csv module the rest."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv

from shipcalc._io.columns import HEADER_ROWS, Fit, Wanted, with_units_row
from shipcalc._io.layouts import LAYOUTS
from shipcalc._io.lines import MAX_LINE_BYTES, MAX_LINES_IN_A_ROW, Lines
from shipcalc._io.tables import RAGGED, SAMPLE_ROWS, Cells, Lost, Table

_SEPARATORS = ",;\t|"
_EMPTY = ["", " ", "NA", "N/A", "n/a", "NULL", "null", "None", "\\N"]
_REPEATED_TEXT = pa.dictionary(pa.int32(), pa.string())
_LINE = re.compile(rb"[^\r\n]*(?:\r\n?|\n|\Z)")
_MAX_COLUMNS = 16_384  # as in a spreadsheet


class _Record(NamedTuple):
    start: int  # its first line
    stop: int  # the line after its last
    cells: list[str]


_NO_RECORD = _Record(0, 0, [])


def _records(lines: Sequence[str], separator: str, width: int | None = None) -> Iterator[_Record]:
    """Yield each row. Ships' names may hold a lone quote, which must not swallow later rows."""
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
        yield _Record(start, start + used, cells)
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
        best, self.separator, header, below = Fit(cells=-1), ",", _NO_RECORD, _NO_RECORD
        by_frequency = sorted(_SEPARATORS, key=lambda mark: -head.count(mark.encode(), 0, 9999))
        for separator in [*by_frequency, " "]:
            records = [*islice(_records(top, separator), HEADER_ROWS + 1), _NO_RECORD, _NO_RECORD]
            fit, index = wanted.find_header([record.cells[:_MAX_COLUMNS] for record in records])
            if separator == " " and (not fit.is_complete or fit.matches < 3 or best.matches > 1):
                break  # titles and headers have spaces too, so this is a last resort
            if fit > best:
                best, self.separator, header, below = fit, separator, *records[index : index + 2]
            if fit.is_complete and fit.matches >= 4:
                break
        with_units = with_units_row(header.cells, below.cells)
        self.header, self.above = (with_units or header.cells)[:_MAX_COLUMNS], top[: header.start]
        self._start = below.stop if with_units else header.stop
        if not best.is_complete:
            self._supply_header()
        width = len(self.header)
        records = list(_records(top[self._start :], self.separator, width))
        self.top = self.sample = [(record.cells + [""] * width)[:width] for record in records]

    def _supply_header(self) -> None:
        """Name the columns, if the rows are those of a layout that has no header."""
        for layout in (layout for layout in LAYOUTS if layout.first_row):
            if row := re.search(f"(?m)^{layout.first_row}[^\r\n]*", self.lines.start[:5000]):
                width = len(next(_records([row[0]], row[1])).cells)
                self.header, self.separator = [*layout.columns, *[""] * width][:width], row[1]
                self._start, self.above = 0, []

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
                    ragged.append(Lost(first_row + start, RAGGED, lines[start]))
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
