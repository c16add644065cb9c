"""Decode NMEA logs with pyais, into the columns that a table of AIS messages has."""

import re
from collections.abc import Iterator
from functools import lru_cache, reduce
from operator import xor
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from shipcalc._io import Options, ReadError, quoted
from shipcalc._io.lines import Lines
from shipcalc._io.parsing import Batch, faults_table, in_utc, to_text
from shipcalc._io.times import DayOrderNeeded, day_orders_shown, to_times
from shipcalc._io.times_in_lines import time_beside
from shipcalc.readers._ais_columns import FIELDS

HAS_SENTENCES = re.compile(r"![A-Z]{2}VD[MO],\d,\d,")
_BLOCK_BYTES = 2**22
# A tag block, an AIS sentence or another sentence, each with its checksum.
_PIECE = re.compile(
    rb"(?:\\(?P<tags>[a-z]:[^\\*!]{0,300})"
    rb"|!(?P<ais>(?P<talker>\w\wVD[MO]),(?P<total>\d),(?P<number>\d),(?P<sequence>\d{0,9}),"
    rb"(?P<channel>\w?),(?P<payload>[^,]{0,300}),(?P<fill>\d))"
    rb"|\$(?P<other>[A-Z]{4,6},[^*$!\\]{0,300}))\*(?P<sum>[0-9A-Fa-f]{2})"
    rb"|\\(?P<unchecked>[a-z]:[^\\*!]{0,300})\\"
)
_TAG = re.compile(rb"(?:^|,)([cgs]):([^,]*)")
_CLOCK = rb"(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)(?:\.(?P<fraction>\d*))?"
# Sentences that tell the time, and whether it holds for more than the next message.
_TIME_SENTENCES = {
    re.compile(
        rb"PGHP,1,(?P<year>\d{4}),(?P<month>\d\d?),(?P<day>\d\d?),"
        rb"(?P<hour>\d\d?),(?P<minute>\d\d?),(?P<second>\d\d?),(?P<milli>\d{1,3}),"
    ): False,
    re.compile(rb"..ZDA,%b,(?P<day>\d\d),(?P<month>\d\d),(?P<year>\d{4})" % _CLOCK): True,
    re.compile(
        rb"..RMC,%b,A,(?:[^,]*,){6}(?P<day>\d\d)(?P<month>\d\d)(?P<year>\d\d)," % _CLOCK
    ): True,
}
_STATIC_TYPES = b"5CH"  # the first character of the payload of messages 5, 19 and 24
_MAY_BE_STATIC = re.compile(rb"\$|VD[MO],(?:[^1]|1,1,\d*,\w?,[%b])" % _STATIC_TYPES)
_POSITION_TYPES = b"12349;BEK"  # messages 1 to 4, 9, 11, 18, 21 and 27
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
_Fault = tuple[int, str, bytes]  # row, reason and line


class _Sentence(NamedTuple):
    row: int
    match: re.Match[bytes]
    tags: dict[bytes, bytes]
    time: bytes


def _is_intact(piece: re.Match[bytes]) -> bool:
    body = piece["ais"] or piece["tags"] or piece["other"]
    if not body or reduce(xor, body) == int(piece["sum"], 16):
        return True
    # Norway's logs put the group in front of a tag block, and keep the checksum of the rest.
    return body[:2] == b"g:" and reduce(xor, body.partition(b",")[2], 0) == int(piece["sum"], 16)


def _time_told(sentence: bytes) -> tuple[bytes, bool] | None:
    for pattern, lasts in _TIME_SENTENCES.items():
        if told := pattern.match(sentence):
            parts = told.groupdict(b"")
            numbers = [
                int(parts[key]) for key in ("year", "month", "day", "hour", "minute", "second")
            ]
            numbers[0] += 2000 * (numbers[0] < 100)
            fraction = parts.get("fraction") or parts.get("milli", b"").zfill(3)
            return b"%d-%02d-%02dT%02d:%02d:%02d." % tuple(numbers) + fraction + b"Z", lasts
    return None


def _time_beside(before: bytes, after: bytes) -> bytes:
    return time_beside(before.decode("latin-1"), after.decode("latin-1")).encode("latin-1")


@lru_cache(maxsize=1024)
def _whole_fields(kind: Any, bits: int) -> list[str]:
    """Those of `_ATTRIBUTES` that end within so many bits of a message, and "" for the others."""
    fields = kind.fields()
    ends = np.cumsum([field.metadata["width"] for field in fields])
    whole = {field.name for field, end in zip(fields, ends, strict=True) if end <= bits}
    return [name if name in whole else "" for name in _ATTRIBUTES.values()]


def _decode(payload: bytes, fill: int) -> tuple[Any, ...]:
    """The values of `_ATTRIBUTES`, or none. pyais would make a number of a field cut short."""
    import pyais

    try:
        message = pyais.decode(b"!AIVDM,1,1,,A,%b,%d*00" % (payload, fill))
    except (pyais.exceptions.AISBaseException, ValueError, IndexError):
        return ()
    names = _whole_fields(type(message), 6 * len(payload) - fill)
    return tuple([getattr(message, name) if name else None for name in names])


# A ship repeats her static report every six minutes, and it is the slowest to decode.
_decode_static = lru_cache(maxsize=2**15)(_decode)


class _Receiver:
    """Takes lines in order, and gives whole messages with their times."""

    def __init__(self, kinds: bytes, check_tags: bool) -> None:
        self.faults: list[_Fault] = []
        self._kinds, self._check_tags = kinds, check_tags
        self._time, self._time_lasts = b"", False
        # Parts received so far, by station, channel and sequence number.
        self._waiting: dict[tuple[bytes, ...], list[_Sentence]] = {}

    def messages(self, row: int, line: bytes) -> Iterator[list[_Sentence]]:
        pieces = list(_PIECE.finditer(line))
        if not pieces and line.strip() and not re.search(rb"\$[A-Z]{4,6},", line):
            self.faults.append((row, "not an AIS sentence", line))
        tags: dict[bytes, bytes] = {}
        intact = True
        for index, piece in enumerate(pieces):
            if piece["other"]:
                told = _time_told(piece["other"])
                if told:  # after a damaged one, the time is not known
                    self._time, self._time_lasts = told if _is_intact(piece) else (b"", False)
                elif piece["other"][2:5] in (b"ZDA", b"RMC"):
                    self._time = b""
            elif not piece["ais"]:
                tags |= _TAG.findall(piece["tags"] or piece["unchecked"])
                intact &= not self._check_tags or _is_intact(piece)
                if piece is pieces[-1] and b"!" in line[piece.end() :]:
                    self.faults.append((row, "not an AIS sentence", line))
            else:
                told_time, self._time = self._time, self._time if self._time_lasts else b""
                if piece["total"] == b"1" and piece["payload"][:1] not in self._kinds:
                    pass
                elif intact and _is_intact(piece):
                    time = tags.get(b"c") or self._time_on_line(pieces, index) or told_time
                    yield from self._joined(_Sentence(row, piece, tags, time))
                else:
                    self.faults.append((row, "wrong checksum", line))
                tags, intact = {}, True

    @staticmethod
    def _time_on_line(pieces: list[re.Match[bytes]], index: int) -> bytes:
        """Times lead their sentences if one leads the line, and otherwise follow them."""
        line = pieces[0].string
        first, last = line[: min(pieces[0].start(), 500)], line[pieces[-1].end() :][-500:]
        time = _time_beside(first, last) if first or last else b""
        if len(pieces) == 1:
            return time
        gap = index if _time_beside(first, b"") else index + 1
        if 0 < gap < len(pieces):
            return _time_beside(b"", line[pieces[gap - 1].end() : pieces[gap].start()]) or time
        return time

    def _joined(self, sentence: _Sentence) -> Iterator[list[_Sentence]]:
        parts = [sentence]
        total, number = sentence.match.group("total", "number")
        if total != b"1":
            station = sentence.tags.get(b"g", b"").split(b"-")[-1] or sentence.tags.get(b"s", b"")
            key = (station, *sentence.match.group("talker", "channel", "sequence", "total"))
            if number != b"1" and key not in self._waiting and (b"", *key[1:]) in self._waiting:
                key = (b"", *key[1:])
            earlier = self._waiting.pop(key, [])
            if len(earlier) + 1 == int(number):
                parts = earlier + parts
            else:
                self._lose(earlier if number == b"1" else earlier + parts)
                if number != b"1":
                    return
            if number != total:
                self._waiting[key] = parts
                return
        if parts[0].match["payload"][:1] in self._kinds:
            yield parts

    def _lose(self, parts: list[_Sentence]) -> None:
        self.faults += [(part.row, "incomplete message", part.match.string) for part in parts]

    def finish(self) -> None:
        for parts in self._waiting.values():
            self._lose(parts)


class NmeaLog:
    """Reads a log in batches, as `Parser` reads a table. Its rows are messages, not lines."""

    def __init__(self, lines: Lines, options: Options) -> None:
        self.name = lines.member.name
        self._lines, self._time_zone, self._day_first = lines, options.time_zone, options.day_first
        # Some loggers write 00 for every tag block's checksum.
        self._check_tags = set(re.findall(r"\*(\w\w)\\+!", lines.start)) != {"00"}

    def batches(self, *, static_only: bool = False) -> Iterator[Batch]:
        kinds = _STATIC_TYPES if static_only else _STATIC_TYPES + _POSITION_TYPES
        receiver = _Receiver(kinds, self._check_tags)
        row, timed, decoded, spelling = 0, False, False, ""
        for block, done in self._lines.blocks(_BLOCK_BYTES):
            messages = []
            for line in block.splitlines():
                row += 1
                if static_only and not _MAY_BE_STATIC.search(line):
                    continue
                for parts in receiver.messages(row, line):
                    payload = b"".join([part.match["payload"] for part in parts])
                    decode = _decode_static if payload[:1] in _STATIC_TYPES else _decode
                    if values := decode(payload, int(parts[-1].match["fill"])):
                        time = next((part.time for part in parts if part.time), b"")
                        messages.append((parts[0].row, time.decode(errors="replace"), *values))
                    else:
                        receiver.faults.append((row, "undecodable message", line))
            batch = self._batch(messages, receiver.faults, done)
            timed, decoded = timed or batch.values["time"].count() > 0, decoded or bool(messages)
            spelling = spelling or next((str(time) for _, time, *_ in messages if time), "")
            yield batch
        if spelling and not timed and not static_only:
            raise ReadError(
                f"{self.name}: the time {quoted(spelling)} is not understood. It needs a date, "
                "and any zone as an offset such as +01:00."
            )
        if decoded and not timed and not static_only:
            raise ReadError(
                f"{self.name}: the NMEA sentences have no times. AIS does not send the date, so "
                "the receiver must add it, as in the tag block \\c:1565218798*53\\."
            )
        receiver.finish()
        yield self._batch([], receiver.faults, 1.0)

    def _times(self, texts: pa.Array) -> np.ndarray:
        try:
            return to_times(texts, self._day_first, self._time_zone).values
        except DayOrderNeeded as error:
            if len(orders := day_orders_shown(texts)) != 1:
                raise ReadError(f"{self.name}: {error}") from None
            self._day_first = orders.pop()
            return self._times(texts)

    def _batch(self, messages: list[tuple[Any, ...]], faults: list[_Fault], done: float) -> Batch:
        """A line may hold several messages, so the line's number is a column: `row`."""
        table = pd.DataFrame(messages, columns=["row", "time", *_ATTRIBUTES], dtype=object)
        values: dict[str, Any] = {"row": table["row"].to_numpy(np.int64)}
        values["time"] = in_utc(self._times(pa.array(table["time"], pa.string())))
        for key in _ATTRIBUTES:
            if FIELDS[key].kind == "text":
                texts = [str(int(cell)) if isinstance(cell, int) else cell for cell in table[key]]
                values[key] = to_text(pa.array(texts, pa.string()), FIELDS[key])
            else:
                values[key] = table[key].to_numpy(float)
        rows, reasons, lines = zip(*faults, strict=True) if faults else ((), (), ())
        faults.clear()
        numbers = len(messages) + np.arange(len(rows))  # numbered on from the messages
        texts = [line[:1000].decode(errors="replace") for line in lines]
        lost = faults_table(numbers, reasons, texts).assign(row=np.array(rows, dtype=np.int64))
        return Batch(pd.DataFrame(values), lost, done)
