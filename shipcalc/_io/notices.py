"""Say what was not understood in a table's header, or in the lines above it."""

import json
import re
import warnings
from collections.abc import Collection

from shipcalc._core.vocabulary.headers import OTHER_MEANINGS
from shipcalc._io.columns import words_of
from shipcalc._io.errors import quoted
from shipcalc._io.parsing import Parser
from shipcalc._io.units import unit_among
from shipcalc._io.zones import ZONE_IN_HEADER

_UNIT_IN_TITLE = re.compile(r"(?i)(?:\bin |\bunits?\W+|[(\[])([^\s,;)\]]+(?: (?!in )[a-z]+)?)")


def warn_of_doubts(parser: Parser) -> None:
    """Name the words, in a header's brackets or above it, that may change what a column means."""
    stated = [text for line in parser.table.above for text in _UNIT_IN_TITLE.findall(line)]
    for key, match in parser.found.items():
        read_as = f"{parser.table.name}: read column {quoted(parser.header_of(key))} as {key}"
        if match.doubts and not ZONE_IN_HEADER.search(match.note):
            warnings.warn(
                f"{read_as}, but did not understand {quoted(match.note)}. "
                "Give its unit with units=, or confirm it or choose another with columns=.",
                stacklevel=2,
            )
        unit = None if match.has_unit else parser.fields[key].unit
        if others := [text for text in stated if unit_among(text, unit)[0] not in (None, 1)]:
            warnings.warn(
                f"{read_as}, in {unit}, but a line above the header says {quoted(others[0])}. "
                f'Give its unit with units={{"{key}": "your unit"}}.',
                stacklevel=2,
            )


def warn_of_unused(parser: Parser, useful: Collection[str], needed: Collection[str] = ()) -> None:
    """Name the unused columns that might hold what the table seems to lack.

    For a `useful` column, those are the ones with a like name. For a `needed` one, they are all
    that hold numbers, or text, as it would.
    """
    table = parser.table
    used = {match.position for key in parser.found for match in parser.matches(key)}
    lacking = [key for key in needed if key not in parser.found]
    kinds = {parser.fields[key].kind for key in lacking}
    unused, advice = [], dict[str, str]()
    for position, name in enumerate(map(str.strip, table.header)):
        if position in used or not name:
            continue
        alike = sorted(parser.wanted.resembled_by(name) & set(useful) - set(parser.found))
        texts = table.first_values(position) if alike or kinds else []
        is_numeric = 2 * sum(text[0].isdigit() for text in texts) > len(texts)
        if texts and (alike or ("number" if is_numeric else "text") in kinds):
            unused.append(quoted(name, 40))
            # "Draught (air)" looks like a draught, but to use it would be bad advice.
            remark = name.lower().replace("[", "(").partition("(")[2]
            is_other = OTHER_MEANINGS.intersection(words_of(remark))
            lacking += alike[:1]
            advice = dict.fromkeys([] if is_other else alike[:1], name) | advice
    if unused:
        warnings.warn(
            f"{table.name}: found no {', '.join(dict.fromkeys(lacking))}, and did not "
            f"use the column(s) {', '.join(unused[:20])}{' and more' if unused[20:] else ''}. If "
            "one holds such a value, name it, as in "
            f"columns={json.dumps(advice or {lacking[-1]: 'your header'}, ensure_ascii=False)}.",
            stacklevel=2,
        )
