"""Which ship is which: the one rule that joins fixes, calls and reports to ships.

The IMO number goes first, because it stays with the hull while an MMSI passes from ship to ship.
"""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc._core.accepting import as_identifier, as_utc, microseconds
from shipcalc._core.constants import HOUR_US

Integers = NDArray[np.int64]

NOT_LISTED, LISTED_TWICE = -1, -2
_PLACEHOLDER_IMO = 1234567  # often typed for want of a number, and its check digit is right
_LONGEST_SLIP = pd.Timedelta(hours=12)
_LABELS = ["mmsi", "imo", "name", "flag", "call_sign"]


def match_ships(
    table: pd.DataFrame, ships: pd.DataFrame, particulars: Sequence[str] | None = None
) -> Integers:
    """For each row of `table`, the position of its ship in `ships`, or NOT_LISTED or LISTED_TWICE.

    A row without an IMO number borrows that of its MMSI's other rows. The MMSI decides only
    where the IMO number finds nothing, and not if the list gives that MMSI to another hull.
    It also decides between two ships that send one IMO number at the same time.
    Entries that agree on `particulars` (by default all but the ship's labels) count as one.
    """
    if not any(name in table and name in ships for name in ("mmsi", "imo")):
        raise ValueError("ais and ships must share an mmsi column or an imo column")
    identity, mmsi, imo = _identities(table)
    listed_mmsi, listed_imo = _ids(under_first_mmsi(ships, table), "mmsi"), _ids(ships, "imo")
    compared = ships.filter(
        ships.columns.difference(_LABELS) if particulars is None else list(particulars)
    )

    by_imo = _rows(imo, listed_imo, compared)
    if (by_imo == LISTED_TWICE).any():
        both = _pairs(np.append(mmsi, listed_mmsi), np.append(imo, listed_imo))[0] + 1
        by_both = _rows(both[: len(mmsi)], both[len(mmsi) :], compared)
        by_imo = np.where((by_imo == LISTED_TWICE) & (by_both >= 0), by_both, by_imo)
    by_mmsi = _rows(mmsi, listed_mmsi, compared)
    another_hull = is_imo_number(imo) & is_imo_number(np.append(listed_imo, [0, 0])[by_mmsi])
    rows = np.where((by_imo == NOT_LISTED) & ~another_hull, by_mmsi, by_imo)
    borrows = _borrows_imo(table, identity, mmsi, imo, by_imo, by_mmsi)
    rows, imo = np.where(borrows, by_mmsi, rows), np.where(borrows, 0, imo)

    # A list that has only MMSIs knows a reflagged hull by one of them.
    if (rows == NOT_LISTED).any():
        hulls = pd.DataFrame({"imo": imo, "row": rows})[(rows >= 0) & is_imo_number(imo)]
        hulls = hulls.drop_duplicates().drop_duplicates("imo", keep=False).set_index("imo")
        rows = np.where(rows == NOT_LISTED, hulls["row"].reindex(imo, fill_value=NOT_LISTED), rows)
    return rows[identity]


def _borrows_imo(
    table: pd.DataFrame,
    identity: Integers,
    mmsi: Integers,
    imo: Integers,
    by_imo: Integers,
    by_mmsi: Integers,
) -> NDArray[np.bool_]:
    """Flag who sends an IMO number while another does, if the list shows that it is not hers."""
    if "time" not in table or table["time"].dtype.kind != "M":
        return np.zeros(len(mmsi), bool)
    if (pairs := _shared_numbers(mmsi, imo)).empty:
        return np.zeros(len(mmsi), bool)
    pairs = _with_periods(pairs, table, identity, mmsi)
    has_owner = np.isin(imo, imo[(by_imo == by_mmsi) & (by_imo >= 0)])
    is_contested = np.isin(mmsi, pairs["mmsi"][pairs["is_contested"]])
    return is_contested & (by_imo != by_mmsi) & (has_owner | (by_mmsi >= 0))


def under_first_mmsi(ships: pd.DataFrame, cleaned: pd.DataFrame) -> pd.DataFrame:
    """The fleet list, with a reflagged hull under her first MMSI, which cleaning gave her fixes."""
    if not (changed := cleaned.attrs.get("changed_mmsi")) or "mmsi" not in ships:
        return ships
    mmsi = _ids(ships, "mmsi")
    first_mmsi = {int(later): first for later, first in changed.items() if first not in mmsi}
    return ships.assign(mmsi=as_identifier(ships["mmsi"]).replace(first_mmsi))


def unmatched(rows: Integers) -> dict[str, NDArray[np.bool_]]:
    """The reasons why `match_ships` found no ship, as cases for `leave_out`."""
    return {
        "not in the fleet list": rows == NOT_LISTED,
        "in the fleet list twice with different particulars": rows == LISTED_TWICE,
    }


def hull_mmsi(table: pd.DataFrame) -> Integers:
    """For each fix, the first MMSI of her hull, so that a change of flag makes no second ship.

    MMSIs are one hull's if they send the same valid IMO number, and no other, one after the
    other. Two that are heard in the same period are two ships, one with a mistyped number.
    An MMSI that she sent for a few hours, and that is her usual one mistyped, does not count.
    """
    identity, mmsi, imo = _identities(table)
    if len(pairs := _shared_numbers(mmsi, imo)):
        pairs = _with_periods(pairs, table, identity, mmsi)
        pairs = pairs[~pairs["is_contested"]].set_index("mmsi", drop=False)
        pairs["heard"] = pairs["until"] - pairs["since"]
        longest = pairs.loc[pairs.groupby("imo")["heard"].idxmax()].set_index("imo")["mmsi"]
        is_brief = pairs["heard"] < _LONGEST_SLIP
        is_slip = is_brief & np.array(
            list(map(_is_slip, pairs["mmsi"], pairs["imo"].map(longest))), bool
        )
        first = pairs["mmsi"].mask(is_slip).groupby(pairs["imo"]).transform("first")
        first = first.astype("int64").reindex(mmsi, fill_value=0)
        mmsi = np.where(first > 0, first, mmsi)
    return mmsi[identity]


def _is_slip(typed: int, usual: int) -> bool:
    """Whether two digits are swapped, or one is wrong that is not among the flag's first three."""
    wrong = [
        n for n, (a, b) in enumerate(zip(f"{typed:012}", f"{usual:012}", strict=False)) if a != b
    ]
    is_swapped = len(wrong) == 2 and sorted(str(typed)) == sorted(str(usual))
    return is_swapped or (len(wrong) == 1 and wrong[0] >= 6 and usual >= 10**8)


def _with_periods(
    pairs: pd.DataFrame, table: pd.DataFrame, identity: Integers, mmsi: Integers
) -> pd.DataFrame:
    """Add when each MMSI sent her IMO number, and whether two MMSIs sent it at the same time."""
    own = np.isin(mmsi, pairs["mmsi"])[identity]
    heard = as_utc(table["time"][own]).groupby(mmsi[identity[own]]).agg(since="min", until="max")
    pairs = pairs.join(heard, on="mmsi").dropna().sort_values(["imo", "since"])
    overlaps = pairs["since"] < pairs.groupby("imo")["until"].shift()
    return pairs.assign(is_contested=pairs["imo"].isin(pairs["imo"][overlaps]))


def _shared_numbers(mmsi: Integers, imo: Integers) -> pd.DataFrame:
    """The MMSIs that send one valid IMO number only, which another MMSI sends too."""
    pairs = pd.DataFrame({"mmsi": mmsi, "imo": imo})[is_imo_number(imo) & (mmsi > 0)]
    pairs = pairs.drop_duplicates().drop_duplicates("mmsi", keep=False)
    return pairs[pairs["imo"].duplicated(keep=False)]


def hull_numbers(table: pd.DataFrame) -> Integers:
    """For each fix, which of the hulls that used her MMSI she is: 0 for the first or only one.

    An MMSI has passed to another hull if one valid IMO number follows another for good. The
    change is put at the longest step between the two, or in the hour before, because a receiver
    may learn the new number late. Numbers that alternate are a fault of the static reports.
    """
    hull = np.zeros(len(table), np.int64)
    try:
        sent_imo = _ids(table, "imo")
        sent_mmsi = _ids(table, "mmsi") if sent_imo.any() else sent_imo
    except ValueError:  # They are labels, and no numbers.
        return hull
    identity, mmsi, imo = _pairs(sent_mmsi, sent_imo)
    is_valid = is_imo_number(imo) & (mmsi > 0)
    for passed_on in np.unique(mmsi[is_valid][pd.Index(mmsi[is_valid]).duplicated()]):
        rows = np.flatnonzero((sent_mmsi == passed_on) & table["time"].notna())
        time_us = microseconds(table["time"].iloc[rows])
        rows, time_us = rows[np.argsort(time_us, kind="stable")], np.sort(time_us)
        known = np.flatnonzero(is_valid[identity[rows]])
        changes = np.flatnonzero(np.diff(sent_imo[rows[known]]))
        if len(changes) < len(np.unique(sent_imo[rows[known]])):
            for old, new in zip(known[changes], known[changes + 1], strict=True):
                since = max(time_us.searchsorted(time_us[old] - HOUR_US, "right") - 1, 0)
                steps_us = np.diff(time_us[since : new + 1])
                hull[rows[new - steps_us[::-1].argmax() :]] += 1
    return hull


def mmsis_of(table: pd.DataFrame, ais: pd.DataFrame) -> list[tuple[int, ...]]:
    """For each row of `table`, the MMSIs under which `ais` holds that ship.

    A name counts only in a row with no number of a kind that `ais` has, and only if one ship
    bears it.
    """
    if not {"mmsi", "imo", "name"} & set(table.columns):
        raise ValueError("the ships must be identified by a column 'mmsi', 'imo' or 'name'")
    _, mmsi, imo = _identities(ais)
    sent: dict[int, set[int]] = {}
    senders: dict[int, set[int]] = {}
    for one_mmsi, one_imo in zip(mmsi[mmsi > 0].tolist(), imo[mmsi > 0].tolist(), strict=True):
        sent.setdefault(one_mmsi, set()).add(one_imo)
        senders.setdefault(one_imo, set()).add(one_mmsi)
    senders.pop(0, None)
    valid = set(imo[is_imo_number(imo)].tolist())
    bearer: dict[Hashable, int] = {}
    if "name" in table and "name" in ais:
        named = ais[["mmsi", "name"]].drop_duplicates().dropna()
        named = named.assign(name=_plain_names(named)).drop_duplicates()
        bearer = named.drop_duplicates("name", keep=False).set_index("name")["mmsi"].to_dict()

    asked = _ids(table, "imo")
    columns = (_ids(table, "mmsi").tolist(), asked.tolist(), is_imo_number(asked))
    found = []
    for one_mmsi, one_imo, is_valid, name in zip(*columns, _plain_names(table), strict=True):
        ships = set(senders.get(one_imo, ()))
        if one_mmsi in sent and not (is_valid and sent[one_mmsi] & valid):
            ships.add(one_mmsi)
        if not one_mmsi and not (one_imo and senders) and name in bearer:
            ships.add(int(bearer[name]))
        found.append(tuple(sorted(ships)))
    return found


def is_imo_number(imo: Integers) -> NDArray[np.bool_]:
    """Whether each number has seven digits, of which the last checks the others."""
    weighted = sum(imo // 10**place % 10 * (place + 1) for place in range(1, 7))
    return (imo >= 10**6) & (imo < 10**7) & (weighted % 10 == imo % 10) & (imo != _PLACEHOLDER_IMO)


def _identities(table: pd.DataFrame) -> tuple[Integers, Integers, Integers]:
    """Number the pairs of MMSI and IMO number among the rows, and give each pair's two numbers."""
    identity, mmsi, imo = _pairs(_ids(table, "mmsi"), _ids(table, "imo"))
    sent = pd.Series(imo, index=mmsi)[(imo > 0) & (mmsi > 0)]
    shared = sent.index.duplicated(keep=False)
    imo = np.where(imo > 0, imo, sent[~shared].reindex(mmsi, fill_value=0))
    contested = np.isin(mmsi, sent.index[shared])
    if "time" in table and table["time"].dtype.kind == "M" and (imo[contested] == 0).any():
        # Where an MMSI has passed to another hull, a row borrows from its neighbours in time,
        # unless they disagree.
        rows = np.flatnonzero(contested[identity])
        rows = rows[as_utc(table["time"].iloc[rows]).to_numpy("datetime64[us]").argsort()]
        own = identity[rows]
        known = pd.Series(own).where(imo[own] > 0).groupby(mmsi[own])
        before, after = known.ffill(), known.bfill()
        agreed = before.fillna(after).where(before.isna() | after.isna() | (before == after))
        identity[rows] = np.where(agreed.isna(), own, agreed)
    return identity, mmsi, imo


def _ids(table: pd.DataFrame, name: str) -> Integers:
    """The column as integers, with 0 for missing."""
    if name not in table:
        return np.zeros(len(table), dtype=np.int64)
    ids = as_identifier(table[name]).to_numpy(dtype=np.int64, na_value=0)
    return np.maximum(ids, 0) if len(ids) and ids.min() < 0 else ids


def _pairs(mmsi: Integers, imo: Integers) -> tuple[Integers, Integers, Integers]:
    """Number the distinct pairs. Sorted fixes repeat theirs, so only changes are looked at."""
    changed = np.ones(len(mmsi), bool)
    changed[1:] = (mmsi[1:] != mmsi[:-1]) | (imo[1:] != imo[:-1])
    first = np.flatnonzero(changed)
    (mmsi_code, mmsis), (imo_code, imos) = pd.factorize(mmsi[first]), pd.factorize(imo[first])
    number, pairs = pd.factorize(mmsi_code * len(imos) + imo_code)
    which_mmsi, which_imo = np.divmod(pairs, max(len(imos), 1))
    return number.repeat(np.diff(first, append=len(mmsi))), mmsis[which_mmsi], imos[which_imo]


def _rows(wanted: Integers, listed: Integers, particulars: pd.DataFrame) -> Integers:
    """Where each wanted number stands among the listed ones."""
    rows = np.flatnonzero(pd.Index(listed).isin(wanted) & (listed > 0))
    if not pd.Index(listed[rows]).is_unique:
        rows = rows[~particulars.iloc[rows].assign(id=listed[rows]).duplicated().to_numpy()]
    ids, first, counts = np.unique(listed[rows], return_index=True, return_counts=True)
    row_of = np.append(np.where(counts > 1, LISTED_TWICE, rows[first]), NOT_LISTED)
    return row_of[pd.Index(ids).get_indexer(pd.Index(wanted))]


def _plain_names(table: pd.DataFrame) -> pd.Series:
    names = table.reindex(columns=["name"])["name"].astype("str").str.upper()
    # Agents write "MV" (motor vessel) or "MT" (motor tanker) first, and AIS does not.
    names = names.str.replace(r"\s+", " ", regex=True).str.strip()
    return names.str.replace(r"^M[./]?[VT]\.? ", "", regex=True)
