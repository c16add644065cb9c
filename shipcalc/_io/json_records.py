"""Tables in JSON: a record on each line, or records anywhere in a document, as in GeoJSON."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from shipcalc._io import memory
from shipcalc._io.errors import ReadError, TooLarge, as_damage
from shipcalc._io.lines import Lines
from shipcalc._io.tables import SAMPLE_ROWS, Cells, Table, from_objects

MAX_DOCUMENT_BYTES = 200 * 10**6  # a document is opened whole
_MAX_KEYS = 2000
_BLOCK_BYTES = 2**22
_BYTES_PER_VALUE = 250  # once it is a Python object
_DOCUMENT = re.compile(r'[\s\[]*\{\s*["}]|\s*\[\s*\]\s*$')
# A logger's banner, or a record that is cut short, may come first.
_LINES = re.compile(r'(?:[^\r\n]*+[\r\n]++){0,3}?[ \t]*\{"[^\r\n]*\}[ \t]*[\r\n]\s*\{"')
_SERIES = re.compile("^(positions|track|points|history)$")
_COLLECTION = re.compile("^(features|data|results?|records|items|rows|entries)$")
_SPACE = re.compile(r"[\s,]*")


class _Block(NamedTuple):
    records: list[dict[str, Any]]
    rows: list[int]
    damaged: list[tuple[int, str]]
    done: float


def is_json(start: str) -> bool:
    return bool(_DOCUMENT.match(start) or _LINES.match(start))


def _records(value: Any, *, any_key: bool = False) -> list[dict[str, Any]]:
    """The records in a value. Services wrap their list in a status, a count or a date."""
    if isinstance(value, list):
        inner = [item for item in value if isinstance(item, list)]
        return [record for item in inner or value for record in _records(item)]
    if not isinstance(value, dict):
        return []
    record = _flatten(value)
    lists = {key: record.pop(key) for key, item in list(record.items()) if type(item) is list}
    for key, items in sorted(lists.items(), key=lambda pair: -len(pair[1])):
        if _SERIES.search(key) and len(record) < 100:  # whose series it is holds for all of it
            return [record | item for item in _records(items)]
        if any_key or _COLLECTION.search(key):
            return _records(items)
    return [record]


def _leaves(value: dict[str, Any], parent: str) -> Iterator[tuple[str, str, Any]]:
    if value.get("type") == "Point" and isinstance(value.get("coordinates"), list):
        value = dict(zip(("longitude", "latitude"), value["coordinates"], strict=False))
    for key, item in value.items():
        if type(item) is dict:
            yield from _leaves(item, key)
        elif type(item) is list:
            if (item and type(item[0]) is dict) or key == "features":
                yield parent, key, item
        elif item is not None and not (
            key == "type" and (item == "Feature" or parent == "geometry")
        ):
            yield parent, key, item


def _flatten(value: dict[str, Any]) -> dict[str, Any]:
    """A nested value goes by its own key, or by "parent.key" if that key has another value too."""
    record: dict[str, Any] = {}
    firsts: dict[str, tuple[str, str, Any]] = {}
    for leaf in _leaves(value, ""):
        parent, key, item = leaf
        first = firsts.setdefault(key.lower(), leaf)
        if first is leaf:
            record[key.lower()] = item
        elif not _agree(item, first[2]):
            record.pop(key.lower(), None)
            for where, _, what in (first, leaf):
                record[f"{where}.{key}".lstrip(".").lower()] = what
    return record


def _agree(one: Any, other: Any) -> bool:
    rounded = type(one) is type(other) is float and math.isclose(one, other, abs_tol=1e-4)
    return rounded or one == other


class JsonTable(Table):
    """Rows are numbered by record, which is by line if each line has one."""

    lines: Lines
    ragged_reason = "not a JSON record"

    def __init__(self, lines: Lines) -> None:
        self.name, self.lines = lines.member.name, lines
        self._document = None if _LINES.match(lines.start) else [self._read_document()]
        # A key may first appear anywhere, so the header takes a pass of its own.
        keys: dict[str, Any] = {}
        first: list[dict[str, Any]] = []
        for block in self._blocks():
            first += islice(block.records, SAMPLE_ROWS - len(first))
            for record in block.records:
                keys |= record
            if len(keys) > _MAX_KEYS:
                raise ReadError(f"{self.name}: has over {_MAX_KEYS:,} keys, so it is not a table")
        self._keys, self.header = list(keys), list(keys)
        self.top = [[record.get(key) for key in keys] for record in first]

    def _read_document(self) -> _Block:
        text, advice = self.lines.whole(MAX_DOCUMENT_BYTES), "Save it with one record on each line."
        if text is None:
            raise ReadError(
                f"{self.name}: larger than the limit of {MAX_DOCUMENT_BYTES / 1e6:g} MB for a JSON "
                f"document. {advice}"
            )
        if _BYTES_PER_VALUE * sum(map(text.count, ",[{")) > memory.available_bytes():
            raise TooLarge(f"{self.name}: this JSON document would not fit in memory. {advice}")
        records, end, decoder = [], 0, json.JSONDecoder(strict=False)
        with as_damage(self.name, ValueError, RecursionError):
            while (end := next(_SPACE.finditer(text, end)).end()) < len(text):
                value, end = decoder.raw_decode(text, end)
                records += _records(value, any_key=True)
        return _Block(records, list(range(1, len(records) + 1)), [], 1.0)

    def _read_lines(self) -> Iterator[_Block]:
        row = 0
        for data, done in self.lines.blocks(_BLOCK_BYTES):
            block = _Block([], [], [], done)
            for line in data.splitlines():
                row += 1
                try:
                    records = _records(json.loads(line.decode())) if line.strip() else []
                except (ValueError, RecursionError):
                    block.damaged.append((row, line.decode()))
                    continue
                block.records.extend(records)
                block.rows.extend(range(row, row + len(records)))
                row += max(len(records) - 1, 0)
            yield block

    def _blocks(self) -> Iterable[_Block]:
        return self._document or self._read_lines()

    def batches(self, kinds: Mapping[int, str], decimal: str | None) -> Iterator[Cells]:
        for records, rows, damaged, done in self._blocks():
            columns = {
                i: from_objects([record.get(self._keys[i], "") for record in records], kind)
                for i, kind in kinds.items()
            }
            yield Cells(columns, np.array(rows, dtype=np.int64), done, damaged)
