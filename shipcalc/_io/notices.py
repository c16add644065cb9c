"""Say what was not understood in a table's header, or in the lines above it."""

import json
import re
import warnings
from collections.abc import Collection, Mapping

from shipcalc._io.columns import HEADER_ROWS, Column, Match, Wanted
from shipcalc._io.errors import ReadError, UnknownLayout, columns_found, quoted
from shipcalc._io.tables import Table
from shipcalc._io.units import unit_among
from shipcalc._io.zones import ZONE_IN_HEADER

_UNIT_IN_TITLE = re.compile(r"(?i)(?:\bin |\bunits?\W+|[(\[])([^\s,;)\]]+(?: (?!in )[a-z]+)?)")


def refuse_unknown_layout(table: Table, wanted: Wanted, found: Mapping[str, Match]) -> None:
    """Raise an error that lists the columns found and those missing, if any are."""
    if not (missing := wanted.missing(found)):
        return
    given = wanted.columns
    lacking = [f"{key} (given as {given[key]!r})" if key in given else key for key in missing]
    may_be_lower = len(found) < 2 and len(table.above) + len(table.top) >= HEADER_ROWS
    limit = f" At most {HEADER_ROWS - 1} rows may stand above the header." * may_be_lower
    raise UnknownLayout(
        f"{table.name}: unknown layout. {columns_found(table.header)} Missing: "
        f'{", ".join(lacking)}. Name them with columns={{"{missing[0]}": "your header"}}.{limit}',
        len(found),
    )


def refuse_twins(table: Table, found: Mapping[str, Match]) -> None:
    """Raise an error if two columns have an equal claim to a name but different values."""
    for key, match in found.items():
        for twin in match.twins:
            pairs = [(row[match.position], row[twin]) for row in table.sample]
            if any(a != b and (a and b or not table.has_own_keys) for a, b in pairs):
                one, other = (
                    f"{i + 1} ({quoted(table.header[i])})" for i in (match.position, twin)
                )
                raise ReadError(
                    f"{table.name}: columns {one} and {other} could both be {key}, and they "
                    f'differ. Choose with columns={{"{key}": "your header"}}, which takes the '
                    "first such."
                )


def warn_of_doubts(table: Table, fields: Mapping[str, Column], found: Mapping[str, Match]) -> None:
    """Name the words, in a header's brackets or above it, that may change what a column means."""
    stated = [text for line in table.above for text in _UNIT_IN_TITLE.findall(line)]
    for key, match in found.items():
        read_as = f"{table.name}: read column {quoted(table.header[match.position])} as {key}"
        if match.doubts and not ZONE_IN_HEADER.search(match.note):
            warnings.warn(
                f"{read_as}, but did not understand {quoted(match.note)}. "
                "Give its unit with units=, or confirm it or choose another with columns=.",
                stacklevel=2,
            )
        unit = None if match.has_unit else fields[key].unit
        if others := [text for text in stated if unit_among(text, unit)[0] not in (None, 1)]:
            warnings.warn(
                f"{read_as}, in {unit}, but a line above the header says {quoted(others[0])}. "
                f'Give its unit with units={{"{key}": "your unit"}}.',
                stacklevel=2,
            )


def warn_of_unused(
    table: Table,
    wanted: Wanted,
    found: Mapping[str, Match],
    useful: Collection[str],
    needed: Collection[str] = (),
) -> None:
    """Name the unused columns that might hold what the table seems to lack.

    For a `useful` column, those are the ones with a like name. For a `needed` one, they are all
    that hold numbers, or text, as it would.
    """
    used = {match.position for match in found.values()}
    lacking = [key for key in needed if key not in found]
    kinds = {wanted.fields[key].kind for key in lacking}
    unused, advice = [], {}
    for position, name in enumerate(map(str.strip, table.header)):
        if position in used or not name:
            continue
        alike = [
            key for key in sorted(wanted.resembled_by(name)) if key in useful and key not in found
        ]
        texts = table.first_values(position) if alike or kinds else []
        is_numeric = 2 * sum(text[0].isdigit() for text in texts) > len(texts)
        if texts and (alike or ("number" if is_numeric else "text") in kinds):
            unused.append(quoted(name, 40))
            advice = dict.fromkeys(alike[:1], name) | advice
    if unused:
        warnings.warn(
            f"{table.name}: found no {', '.join(dict.fromkeys([*lacking, *advice]))}, and did not "
            f"use the column(s) {', '.join(unused[:20])}{' and more' if unused[20:] else ''}. If "
            "one holds such a value, name it, as in "
            f"columns={json.dumps(advice or {lacking[-1]: 'your header'}, ensure_ascii=False)}.",
            stacklevel=2,
        )
