"""Text cells: trimmed, normalised, and missing where they say so."""

from collections.abc import Callable

import pyarrow as pa
import pyarrow.compute as pc

# What people, databases and spreadsheets write for "no value".
NO_VALUE = ["", "-", "--", "?", "n/a", "n.a.", "#n/a", "nan", "null", "<na>", "\\n"]
NO_NUMBER = (
    NO_VALUE
    + ["na", "nat", "none", "nil", ".", "unknown", "undefined", "not available", "missing"]
    + ["not applicable", "tba", "tbd", "tbc", "tbn", "division by zero!", "#div/0!"]
    + ["#value!", "#ref!", "#name?", "#num!", "#null!", "missing source values!", "---", "mm"]
)


def distinct(cells: pa.Array) -> tuple[pa.Array, pa.Array]:
    """The distinct values as text, and each cell's index among them."""
    if not pa.types.is_dictionary(cells.type):
        is_code = pa.types.is_integer(cells.type)  # so few that only those need spelling out
        cells = pc.dictionary_encode(cells if is_code else cells.cast(pa.string()))
    return cells.dictionary.cast(pa.string()), cells.indices


def tidy(texts: pa.Array, missing: list[str] = NO_VALUE) -> pa.Array:
    if not pc.all(pc.ascii_is_printable(texts)).as_py():
        texts = pc.utf8_normalize(texts, "NFKC")
        texts = pc.replace_substring_regex(texts, r"\x1b\[[0-9;]*m|[\x00\x{200b}\x{feff}]", "")
        texts = pc.replace_substring_regex(texts, r"\s+", " ")
        texts = pc.replace_substring_regex(texts, "[‘’]", "'")
        texts = pc.replace_substring_regex(texts, "[‐–—]", "-")
    texts = pc.utf8_trim_whitespace(texts)
    return pc.if_else(pc.is_in(pc.utf8_lower(texts), pa.array(missing)), None, texts)


def respell(texts: pa.Array, spelling: Callable[[str], str | None] | None) -> pa.Array:
    if spelling is None:
        return texts
    return pa.array([text and spelling(text) for text in texts.to_pylist()], pa.string())
