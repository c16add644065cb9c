"""Tables in JSON: a record on each line, or records anywhere in a document, as in GeoJSON."""

import json
import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.json

from shipcalc._io import memory
from shipcalc._io.columns import Wanted
from shipcalc._io.errors import ReadError, TooLarge, as_damage
from shipcalc._io.layouts import LAYOUTS
from shipcalc._io.lines import Lines
from shipcalc._io.tables import SAMPLE_ROWS, Cells, Lost, Table, from_objects

MAX_DOCUMENT_BYTES = 200 * 10**6  # a document is opened whole
_MAX_KEYS = 2000
_BLOCK_BYTES = 2**24
_KEY_BLOCK_BYTES = 2**20  # small, as a block with a new key is parsed twice
_BYTES_PER_VALUE = 250  # once it is a Python object
# Comments, a logger's banner or a record that is cut short may come first.
_DOCUMENT = re.compile(r'((?:[^\r\n!]*+[\r\n]++){0,20}?)(?:[\s\[]*+\{\s*["}]|\s*\[\s*\]\s*$)')
_LINES = re.compile(r'(?:[^\r\n]*+[\r\n]++){0,3}?[ \t]*\{"[^\r\n]*\}[ \t]*[\r\n]\s*\{"')
_SPACE = re.compile(r"(?:[\s,]++|(?://|#|```).*)*+")  # and comments
_LISTS = {key.lower() for layout in LAYOUTS for key in layout.lists}
_SERIES = {key.lower() for layout in LAYOUTS for key in layout.series}
_COPIES = {key for layout in LAYOUTS for key in layout.copies}
_COORDINATES = ("lat", "latitude", "lon", "longitude")


class _Block(NamedTuple):
    records: list[dict[str, Any]] | pa.Table
    rows: Sequence[int]
    lost: list[Lost]
    done: float


class _Leaf(NamedTuple):
    parent: str
    key: str
    value: Any


def is_json(start: str) -> bool:
    return bool(_DOCUMENT.match(start) or _LINES.match(start))


def _leaves(value: dict[str, Any], parent: str) -> Iterator[_Leaf]:
    """The plain values and the lists of records in an object, at any depth."""
    if value.get("type") == "Point" and isinstance(value.get("coordinates"), list):
        pair = value["coordinates"][:2]
        is_projected = any(type(x) in (int, float) and abs(x) > 360 for x in pair)
        names = ("projected x", "projected y") if is_projected else ("longitude", "latitude")
        value = dict(zip(names, pair, strict=False))
    for key, item in value.items():
        if type(item) is dict:
            yield from _leaves(item, key)
        elif type(item) is list:
            if (item and type(item[0]) is dict) or key == "features":
                yield _Leaf(parent, key.lower(), item)
        elif item is not None and not (
            key == "type" and (item == "Feature" or parent == "geometry")
        ):
            yield _Leaf(parent, key.lower(), item)


def _agree(one: Any, other: Any) -> bool:
    rounded = type(one) is type(other) is float and math.isclose(one, other, abs_tol=1e-4)
    return rounded or one == other


def _flatten(value: dict[str, Any]) -> dict[str, Any]:
    """A nested value goes by its own key, or by "parent.key" if that key has another value too."""
    by_key: dict[str, list[_Leaf]] = {}
    for leaf in _leaves(value, ""):
        by_key.setdefault(leaf.key, []).append(leaf)
    if any(leaf.parent == "geometry" for leaf in by_key.get("latitude", ())):
        for key in by_key.keys() & _COORDINATES:  # a feature's properties may repeat them, rounded
            by_key[key] = [leaf for leaf in by_key[key] if leaf.parent == "geometry"]
    record = {}
    for key, leaves in by_key.items():
        if len(leaves) > 1 and all(_agree(leaf.value, leaves[0].value) for leaf in leaves):
            leaves = leaves[:1]
        if len(leaves) > 1:
            leaves = [leaf for leaf in leaves if leaf.parent not in _COPIES]
        for parent, _, item in leaves:
            record[f"{parent.lower()}.{key}" if parent and len(leaves) > 1 else key] = item
    return record


def _flat_lines(data: bytes) -> pa.Table | None:
    """Let pyarrow read a block if each line is one flat record, or return None."""
    with suppress(ValueError, RecursionError, pa.ArrowException):
        first = json.loads(data[: data.find(b"\n")])
        if type(first) is not dict or {dict, list} & set(map(type, first.values())):
            return None
        # Left to itself, pyarrow would read text as times, and forget their offsets.
        texts = pa.schema([(key, pa.string()) for key in first if type(first[key]) is str])
        table = pyarrow.json.read_json(
            pa.BufferReader(data), parse_options=pyarrow.json.ParseOptions(explicit_schema=texts)
        )
        names = [name.lower() for name in table.column_names]
        is_odd = any(pa.types.is_nested(x) or pa.types.is_temporal(x) for x in table.schema.types)
        is_by_line = len(table) == data.count(b"\n") + (not data.endswith(b"\n"))
        if is_by_line and not is_odd and len(set(names)) == len(names):
            filled = [i for i, column in enumerate(table) if column.null_count < len(table)]
            return table.rename_columns(names).select(filled)
    return None


def _has_only(keys: Collection[str], data: bytes) -> bool:
    """Whether a block is flat records with no other keys, which is far quicker than to read it."""
    names = "|".join(re.escape(key) for key in keys if key.isprintable() and len(key) < 80)
    pair = rf'\s*"(?i:{names})"\s*:\s*(?:"(?:[^"\\]|\\.)*"|[-+.\w]+)\s*,?'
    block = pa.array([data], pa.large_binary())
    return pc.match_substring_regex(block, rf"^(?:\{{(?:{pair})*\}}\s*)*$")[0].as_py()


class JsonTable(Table):
    """A row's number is that of its line or, in a document, of its record."""

    lines: Lines
    has_own_keys = True

    def __init__(self, lines: Lines, wanted: Wanted) -> None:
        self.name, self.lines, self._wanted = lines.member.name, lines, wanted
        self._document = [] if _LINES.match(lines.start) else [self._read_document()]
        # A key may first appear anywhere, so the header takes a pass of its own.
        keys: dict[str, Any] = {}
        first: list[dict[str, Any]] = []
        blocks = lines.blocks(_KEY_BLOCK_BYTES)
        new = (x for x in blocks if len(first) < SAMPLE_ROWS or not _has_only(keys, x[0]))
        for records, _, _, _ in self._document or self._read_lines(new):
            top = records[: SAMPLE_ROWS - len(first)]
            first += top if isinstance(top, list) else top.to_pylist()
            for record in records if isinstance(records, list) else [records.column_names]:
                keys |= dict.fromkeys(record)
            if len(keys) > _MAX_KEYS:
                raise ReadError(f"{self.name}: has over {_MAX_KEYS:,} keys, so it is not a table")
        self._keys, self.header = list(keys), list(keys)
        self.top = [[record.get(key) for key in keys] for record in first]

    def _records(self, value: Any, *, any_key: bool = False) -> list[dict[str, Any]]:
        """The records in a value. Services wrap their list in a status, a count or a date."""
        if isinstance(value, list):
            inner = [item for item in value if isinstance(item, list)]
            return [record for item in inner or value for record in self._records(item)]
        if not isinstance(value, dict):
            return []
        outer = _flatten(value)
        lists = {key: outer.pop(key) for key, item in list(outer.items()) if type(item) is list}
        for key, items in sorted(lists.items(), key=lambda pair: -len(pair[1])):
            if any_key or key in _LISTS or key in _SERIES:
                records = self._records(items)
                shared = outer if key in _SERIES else self._lent(outer, records)
                return [shared | record for record in records] if len(shared) < 100 else records
        return [outer]

    def _lent(self, outer: dict[str, Any], records: list[dict[str, Any]]) -> dict[str, Any]:
        """What a wrapper holds of the required values that its records lack, such as their time."""
        own = self._wanted.match(list({key: None for record in records for key in record}))
        keys, lacking = list(outer), self._wanted.missing(own)
        offered = self._wanted.match(keys)
        lent = {name: keys[offered[name].position] for name in lacking if name in offered}
        if any(self._wanted.fields[name].kind == "integer" for name in lent):
            return outer  # it says whose records they are, so all of it is about them
        return {key: outer[key] for key in lent.values()}

    def _read_document(self) -> _Block:
        text, advice = self.lines.whole(MAX_DOCUMENT_BYTES), "Save it with one record on each line."
        if text is None:
            raise ReadError(
                f"{self.name}: larger than the limit of {MAX_DOCUMENT_BYTES / 1e6:g} MB for a JSON "
                f"document. {advice}"
            )
        if _BYTES_PER_VALUE * sum(map(text.count, ",[{")) > memory.available_bytes():
            raise TooLarge(f"{self.name}: this JSON document would not fit in memory. {advice}")
        above = start[1] if (start := _DOCUMENT.match(text)) else ""
        self.above = above.splitlines()
        records, end, decoder = [], len(above), json.JSONDecoder(strict=False)
        with as_damage(self.name, ValueError, RecursionError):
            while (end := next(_SPACE.finditer(text, end)).end()) < len(text):
                value, end = decoder.raw_decode(text, end)
                records += self._records(value, any_key=True)
        return _Block(records, range(1, len(records) + 1), [], 1.0)

    def _read_lines(self, blocks: Iterator[tuple[bytes, float]]) -> Iterator[_Block]:
        row = 0
        for data, done in blocks:
            if (table := _flat_lines(data)) is not None:
                yield _Block(table, range(row + 1, row + 1 + len(table)), [], done)
                row += len(table)
                continue
            records, rows, lost = [], list[int](), []
            for line in data.splitlines():
                row += 1
                try:
                    records += self._records(json.loads(line.decode())) if line.strip() else []
                except (ValueError, RecursionError):
                    lost.append(Lost(row, "not a JSON record", line.decode()))
                rows += [row] * (len(records) - len(rows))
            yield _Block(records, rows, lost, done)

    def batches(self, kinds: Mapping[int, str], decimal: str | None) -> Iterator[Cells]:
        blocks = self._document or self._read_lines(self.lines.blocks(_BLOCK_BYTES))
        for records, rows, lost, done in blocks:
            columns = {i: _column(records, self._keys[i], kind) for i, kind in kinds.items()}
            yield Cells(columns, np.array(rows, dtype=np.int64), done, lost)


def _column(records: list[dict[str, Any]] | pa.Table, key: str, kind: str) -> pa.Array:
    if isinstance(records, list):
        return from_objects([record.get(key) for record in records], kind)
    if key in records.column_names:
        return records[key].combine_chunks()
    return pa.nulls(len(records), pa.string())
