"""Decode NMEA logs with pyais, into the columns that a table of AIS messages has."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache, reduce
from operator import xor
from typing import Any, NamedTuple

import numpy as np

from shipcalc._io import ReadError
from shipcalc._io.lines import Lines
from shipcalc._io.tables import Cells, Lost, Table, from_objects
from shipcalc._io.times_in_lines import time_beside
from shipcalc.readers._ais_columns import FIELDS
from shipcalc.readers._nmea_clock import Clock

HAS_SENTENCES = re.compile(r"![A-Z]{2}VD[MO],\d,\d,")
_BLOCK_BYTES = 2**22
# A tag block, an AIS sentence or another sentence, each with its checksum.
_PIECE = re.compile(
    r"(?:\\(?P<tags>[a-z]:[^\\*!]{0,300})"
    r"|!(?P<ais>(?P<talker>\w\wVD[MO]),(?P<total>\d),(?P<number>\d),(?P<sequence>\d{0,9}),"
    r"(?P<channel>\w?),(?P<payload>[^,]{0,300}),(?P<fill>\d))"
    r"|\$(?P<other>[A-Z]{4,6},[^*$!\\]{0,300}))\*(?P<sum>[0-9A-Fa-f]{2})"
    r"|\\(?P<unchecked>[a-z]:[^\\*!]{0,300})\\",
    re.ASCII,
)
_TAG = re.compile(r"(?:^|,)([cgs]):([^,]*)")
_STATIC_TYPES = "5CH"  # the first character of the payload of messages 5, 19 and 24
_POSITION_TYPES = "12349;BEK"  # messages 1 to 4, 9, 11, 18, 21 and 27
_MAY_BE_STATIC = re.compile(rf"\$|VD[MO],(?:[^1]|1,1,\d*,\w?,[{_STATIC_TYPES}])")
_ATTRIBUTES = {
    "message_type": "msg_type",
    "mmsi": "mmsi",
    "lat": "lat",
    "lon": "lon",
    "sog_kn": "speed",
    "cog_deg": "course",
    "heading_deg": "heading",
    "draught_m": "draught",
    "imo": "imo",
    "to_bow_m": "to_bow",
    "to_stern_m": "to_stern",
    "to_port_m": "to_port",
    "to_starboard_m": "to_starboard",
    "status": "status",
    "ship_type": "ship_type",
    "name": "shipname",
}


class _Sentence(NamedTuple):
    row: int
    match: re.Match[str]
    tags: dict[str, str]
    time: str  # in its tag block or beside it, or else by the log's clock
    is_by_clock: bool


def _checksum(text: str) -> int:
    return reduce(xor, text.encode(), 0)


def _is_intact(piece: re.Match[str]) -> bool:
    body = piece["ais"] or piece["tags"] or piece["other"]
    if not body or _checksum(body) == int(piece["sum"], 16):
        return True
    # Norway's logs put the group in front of a tag block, and keep the checksum of the rest.
    return body[:2] == "g:" and _checksum(body.partition(",")[2]) == int(piece["sum"], 16)


def _time_on_line(pieces: list[re.Match[str]], index: int) -> str:
    """Times lead their sentences if one leads the line, and otherwise follow them."""
    line = pieces[0].string
    first, last = line[: min(pieces[0].start(), 500)], line[pieces[-1].end() :][-500:]
    time = time_beside(first, last) if first or last else ""
    if len(pieces) == 1:
        return time
    gap = index if time_beside(first, "") else index + 1
    if 0 < gap < len(pieces):
        return time_beside("", line[pieces[gap - 1].end() : pieces[gap].start()]) or time
    return time


@lru_cache(maxsize=1024)
def _whole_fields(kind: Any, bits: int) -> list[str]:
    """The attributes that we use and that end within so many bits of a message."""
    ends = np.cumsum([field.metadata["width"] for field in kind.fields()])
    whole = (field.name for field, end in zip(kind.fields(), ends, strict=True) if end <= bits)
    return [name for name in whole if name in _ATTRIBUTES.values()]


def _decode(payload: str, fill: int) -> dict[str, Any]:
    """A message's attributes, or none. pyais would make a number of a field cut short."""
    import pyais

    try:
        message = pyais.decode(f"!AIVDM,1,1,,A,{payload},{fill}*00")
    except (pyais.exceptions.AISBaseException, ValueError, IndexError):
        return {}
    names = _whole_fields(type(message), 6 * len(payload) - fill)
    values = (getattr(message, name) for name in names)
    return {
        name: int(x) if isinstance(x, int) else x for name, x in zip(names, values, strict=True)
    }


# A ship repeats her static report every six minutes, and it is the slowest to decode.
_decode_static = lru_cache(maxsize=2**15)(_decode)


class _Receiver:
    """Takes lines in order, and gives whole messages with their times."""

    def __init__(self, kinds: str, check_tags: bool) -> None:
        self.lost: list[Lost] = []
        self.clock = Clock()
        self._kinds, self._check_tags = kinds, check_tags
        # Parts received so far, by station, channel and sequence number.
        self._waiting: dict[tuple[str, ...], list[_Sentence]] = {}

    def messages(self, row: int, line: str) -> Iterator[dict[str, Any]]:
        """Yield the attributes of each message that this line completes, with its row and time."""
        for sentence in self._sentences(row, line):
            parts = [sentence] if sentence.match["total"] == "1" else self._joined(sentence)
            payload = "".join([part.match["payload"] for part in parts])
            if not parts or payload[:1] not in self._kinds:
                continue
            decode = _decode_static if payload[:1] in _STATIC_TYPES else _decode
            timed = next((part for part in parts if part.time), sentence)
            if not (message := decode(payload, int(sentence.match["fill"]))):
                self._lose(row, "undecodable message", line)
            elif timed.is_by_clock and self.clock.has_stopped(message):
                self._lose(row, "the log's clock has stopped", line)
            else:
                yield message | {"row": parts[0].row, "time": timed.time}

    def _sentences(self, row: int, line: str) -> Iterator[_Sentence]:
        """Yield the intact AIS sentences of a line. Its other sentences may set the clock."""
        pieces = list(_PIECE.finditer(line))
        tag_blocks: list[re.Match[str]] = []  # since the last AIS sentence
        for index, piece in enumerate(pieces):
            if piece["other"]:
                self.clock.set(piece["other"], is_intact=_is_intact(piece))
            elif not piece["ais"]:
                tag_blocks.append(piece)
            else:
                blocks, tag_blocks, clock_time = tag_blocks, [], self.clock.take()
                if piece["total"] == "1" and piece["payload"][:1] not in self._kinds:
                    continue
                if not all(map(_is_intact, [piece, *blocks] if self._check_tags else [piece])):
                    self._lose(row, "wrong checksum", line)
                    continue
                tags = dict(_TAG.findall(",".join(x["tags"] or x["unchecked"] for x in blocks)))
                own_time = tags.get("c") or _time_on_line(pieces, index)
                yield _Sentence(row, piece, tags, own_time or clock_time, not own_time)
        is_noise = not pieces and line.strip() and not re.search(r"\$[A-Z]{4,6},", line)
        if is_noise or (tag_blocks and "!" in line[pieces[-1].end() :]):
            self._lose(row, "not an AIS sentence", line)

    def _joined(self, sentence: _Sentence) -> list[_Sentence]:
        """All the parts of a message if this is its last, and otherwise none."""
        total, number = sentence.match.group("total", "number")
        station = sentence.tags.get("g", "").split("-")[-1] or sentence.tags.get("s", "")
        key = (station, *sentence.match.group("talker", "channel", "sequence", "total"))
        if number != "1" and key not in self._waiting:
            key = ("", *key[1:])  # its first part named no station
        parts = [*self._waiting.pop(key, []), sentence]
        if len(parts) != int(number):  # only a first part can start afresh
            lost, parts = (parts[:-1], [sentence]) if number == "1" else (parts, [])
            self._lose_parts(lost)
        if parts and number != total:
            self._waiting[key] = parts
        return parts if number == total else []

    def _lose(self, row: int, reason: str, line: str) -> None:
        self.lost.append(Lost(row, reason, line[:1000]))

    def _lose_parts(self, parts: list[_Sentence]) -> None:
        for part in parts:
            self._lose(part.row, "incomplete message", part.match.string)

    def finish(self) -> None:
        for parts in self._waiting.values():
            self._lose_parts(parts)


class NmeaLog(Table):
    """A log as a table. Its rows are messages, of which a line may hold several."""

    lines: Lines
    has_data = True

    def __init__(self, lines: Lines) -> None:
        self.name, self.lines = lines.member.name, lines
        self.header, self.top = ["time", *_ATTRIBUTES], []
        # Some loggers write 00 for every tag block's checksum.
        self._check_tags = set(re.findall(r"\*(\w\w)\\+!", lines.start)) != {"00"}

    def batches(
        self, kinds: Mapping[int, str], decimal: str | None, *, static_only: bool = False
    ) -> Iterator[Cells]:
        types = _STATIC_TYPES if static_only else _STATIC_TYPES + _POSITION_TYPES
        receiver, row, are_timed = _Receiver(types, self._check_tags), 0, set()
        for block, done in self.lines.blocks(_BLOCK_BYTES):
            messages: list[dict[str, Any]] = []
            for line in map(bytes.decode, block.splitlines()):
                row += 1
                if not static_only or _MAY_BE_STATIC.search(line):
                    messages += receiver.messages(row, line)
            are_timed |= {bool(message["time"]) for message in messages}
            yield self._cells(messages, receiver, done)
        if are_timed == {False} and not static_only:
            raise ReadError(
                f"{self.name}: the NMEA sentences have no times. AIS does not send the date, so "
                "the receiver must add it, as in the tag block \\c:1565218798*53\\."
            )
        receiver.finish()
        yield self._cells([], receiver, 1.0)

    def _cells(self, messages: list[dict[str, Any]], receiver: _Receiver, done: float) -> Cells:
        columns = {}
        for position, key in enumerate(self.header):
            attribute = _ATTRIBUTES.get(key, key)
            columns[position] = from_objects([x.get(attribute) for x in messages], FIELDS[key].kind)
        lost, receiver.lost = receiver.lost, []
        return Cells(columns, np.array([x["row"] for x in messages], np.int64), done, lost)
