"""Cut a stream of text in any encoding into blocks of whole UTF-8 lines."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress

from shipcalc._io.encodings import guess_code_page, wide_encoding
from shipcalc._io.errors import ReadError
from shipcalc._io.files import Member

MAX_LINE_BYTES = 10**6
BLOCK_BYTES = 2**24
MAX_LINES_IN_A_ROW = 50  # a quoted cell may hold line breaks


class Lines:
    """The text of a file, as blocks of whole lines in UTF-8. Each pass opens the file again."""

    def __init__(self, member: Member, head: bytes, encoding: str | None) -> None:
        self.member = member
        self._encoding = encoding or wide_encoding(head)
        self._code_page: str | None = None
        # Enough to tell the format by, even if the code page is not yet known.
        self.start = head.decode(wide_encoding(head) or "utf-8", errors="ignore").lstrip("\ufeff")
        controls = len(re.findall(rb"[\x01-\x08\x0e-\x19]", head))
        if not self._encoding and (controls > 2 + len(head) / 100 or head[:4] == bytes(4)):
            raise ReadError(
                f"{member.name}: not text, Parquet or Excel, nor packed as gz, bz2, xz, zst or zip"
            )

    def blocks(self, size: int | None = None) -> Iterator[tuple[bytes, float]]:
        """Yield each block with the share of the file read so far."""
        size = size or BLOCK_BYTES
        decoder = codecs.getincrementaldecoder(self._encoding)() if self._encoding else None
        rest, first = b"", True
        with self.member.open() as stream:
            while True:
                data = stream.read(size)
                last = len(data) < size
                if decoder:
                    try:
                        data = decoder.decode(data, last).encode()
                    except UnicodeError as error:
                        raise ReadError(
                            f"{self.member.name}: not valid {self._encoding} ({error}). "
                            "Give the right encoding=."
                        ) from error
                if first:
                    data, first = data.removeprefix(codecs.BOM_UTF8), False
                self._check_line_lengths(rest + data[: MAX_LINE_BYTES + 1] if rest else b"")
                self._check_line_lengths(data)
                if b'"' in data or b'"' in rest:
                    rest, data = b"", rest + data  # quotes are counted from the start of a row
                cut = len(data) if last else _last_row_end(data)
                if cut or last:  # a block is large, so it is copied only once
                    block, rest = b"".join([rest, memoryview(data)[:cut]]), data[cut:]
                else:
                    block, rest = b"", rest + data
                if last:
                    block = block.rstrip(b"\x1a")  # the end-of-file mark of DOS
                if block:
                    yield self._as_utf8(block), stream.done
                if last:
                    return

    def whole(self, limit: int) -> str | None:
        """All the text, however long its lines, or None if it has more than `limit` bytes."""
        data = bytearray()
        with self.member.open() as stream:
            while len(data) <= limit and (more := stream.read(BLOCK_BYTES)):
                data += more
        if len(data) > limit:
            return None
        if self._encoding:
            return data.decode(self._encoding, errors="replace").lstrip("\ufeff")
        return self._as_utf8(bytes(data)).decode("utf-8-sig")

    def _check_line_lengths(self, data: bytes) -> None:
        start = 0
        while (stop := start + MAX_LINE_BYTES + 1) <= len(data):
            end = data.rfind(b"\n", start, stop)
            end = end if end >= 0 else data.rfind(b"\r", start, stop)
            if end < 0:
                raise ReadError(
                    f"{self.member.name}: a line is longer than the limit of "
                    f"{MAX_LINE_BYTES / 1e6:g} MB, so this is not a table"
                )
            start = end + 1

    def _as_utf8(self, block: bytes) -> bytes:
        if block.isascii():
            return block
        with suppress(UnicodeDecodeError):
            block.decode()
            return block
        if not self._code_page:
            foreign = [line for line in block.splitlines() if not line.isascii()][:2000]
            self._code_page = guess_code_page(self.member.name, b"\n".join(foreign))
        if self._code_page == "utf-8":
            return block.decode(errors="shipcalc-stray-byte").encode()
        return block.decode(self._code_page, errors="replace").encode()


def _last_row_end(data: bytes) -> int:
    """Where to cut so that no line, CR LF pair or quoted cell is split."""

    def line_end_before(stop: int) -> int:
        feed = data.rfind(b"\n", max(0, stop - MAX_LINE_BYTES - 2), stop)
        return max(feed, data.rfind(b"\r", max(feed, 0), stop - 1)) + 1

    cut = line_end_before(len(data))
    if b'"' not in data:
        return cut
    earlier, quotes = cut, data.count(b'"', 0, cut)
    for _ in range(MAX_LINES_IN_A_ROW):
        if quotes % 2 == 0 or earlier < 2:
            break
        previous = line_end_before(earlier - 1)
        earlier, quotes = previous, quotes - data.count(b'"', previous, earlier)
    return cut if quotes % 2 else earlier
