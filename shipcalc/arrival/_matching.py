"""Join anchorages to port calls and to the fleet list."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from shipcalc import geography
from shipcalc._core.accepting import as_identifier, as_ships, microseconds, sort_key
from shipcalc._core.assumed import add_flags
from shipcalc._core.checks import as_limit, words
from shipcalc._core.hearing import VOUCHED_H
from shipcalc._core.left_out import leave_out, left_out, with_left_out
from shipcalc._core.matching import match_ships, under_first_mmsi, unmatched
from shipcalc._core.vocabulary import register_ship_type, ship_family, spell_each, squash
from shipcalc.ais import spare_before_h
from shipcalc.arrival._anchoring import find_anchorages, heard_h, hours, in_order, rows_until
from shipcalc.arrival._distances import add_distances
from shipcalc.arrival._port_log import SAME_PORT_NM, berth_stays, read_port_calls
from shipcalc.arrival._slowing import MACHINERY

_PARTICULARS = [
    *("name", "ship_type", "dwt_t", "power_kw", "design_speed_kn", "design_draught_m"),
    *(*MACHINERY, "sfc_g_per_kwh", "co2_t_per_t", "assumed"),
]
_FROM_LOG = ["port", "country", "arrival", "from_port", "distance_nm"]
_CALLS_EACH_SIDE = 8  # Of a ship's calls, only so many before and after a wait can bear on it.
# A log's time of arrival in port may lie this long before the ship is heard at anchor.
_ARRIVAL_TO_ANCHOR = np.timedelta64(12, "h")


def waiting_calls(
    ais: pd.DataFrame,
    ships: pd.DataFrame,
    port_calls: pd.DataFrame | None = None,
    *,
    within_h: float = 48,
    ship_types: Collection[str] | None = None,
    assume_call: bool = False,
    **options: float,
) -> pd.DataFrame:
    """Find the port calls that a tramp ship waited for at anchor: the paper's section 3.

    Parameters
    ----------
    ais : DataFrame
        Cleaned fixes, as for :func:`anchorages`.
    ships : DataFrame
        A fleet list, as from :func:`shipcalc.read_ships`. It joins by IMO number, else by MMSI.
    port_calls : DataFrame, optional
        A log of calls, as from :func:`read_port_calls`, or the calls that
        :func:`shipcalc.ais.port_calls` found, of which those at a berth or inferred count.
        Without either, a call is a stop of two hours or more, not at anchor, during which the
        ship is moored or within 2 nm of a port.
        Her status is checked as for :func:`anchorages`.
        It takes the name of the nearest port within 30 nm.
    within_h : float
        The longest time from the end of an anchorage to the call, hours.
    ship_types : collection of str, optional
        The types to keep. The default is tankers of any kind, bulk carriers and general cargo.
    assume_call : bool
        For a receiver that does not reach the berths: keep a wait after which the ship falls
        silent in the port, and add "port call" to its ``assumed``.
    **options
        Passed to :func:`anchorages`.

    Returns
    -------
    DataFrame
        A row for each call, ready for :func:`savings`: the columns of :func:`anchorages`, the
        call's ``port`` and ``arrival``, the ship's particulars, and the voyage's ``distance_nm``.
        ``distance_from`` says where that came from: "given" in the log, the "track" since the
        last berth, or a "sea route" from the log's ``from_port`` (a UN/LOCODE, a name, or a name
        and country code). Failing those it is "origin not recognised" or "none".
        :func:`shipcalc.left_out` returns the other anchorages, each with its reason.

    Notes
    -----
    A call is counted once. Anchorages make one wait if the ship neither berths nor goes 30 nm
    away between them, with their hours added and the speed before the first. Of other waits
    before one call, the last counts. A wait ends on berthing at the latest. One that follows a
    berth in the same port is a shift, with no voyage to slow down on, and is left out.

    References
    ----------
    Merkel, Kalantari and Mubder, Maritime Transport Research, Section 3.

    Examples
    --------
    >>> from shipcalc import arrival, simulate
    >>> ships = simulate.fleet(5)
    >>> swedish = simulate.ports().query("country == 'SE'").port.tolist()
    >>> sim = simulate.voyages(ships, ports=swedish, faults=None)
    >>> calls = arrival.waiting_calls(sim.ais, ships)
    >>> bool(len(calls) > 0 and (calls.end <= calls.arrival).all())
    True
    """
    within_h = as_limit("within_h", within_h)
    ships = under_first_mmsi(as_ships(ships, ["ship_type"]), ais)
    fixes = in_order(ais)
    if len(fixes) and fixes["status"].isna().all():
        raise ValueError("ais has no navigational status, which is how anchorages are found")
    fixes["hides_call"] = spare_before_h(fixes) > 0
    found = find_anchorages(fixes, **options)
    berths = berth_stays(fixes, found)
    log = berths if port_calls is None else _as_log(port_calls)
    waits, about_ship = _with_ships(found, fixes, ships, ship_types)

    # The log says when she berthed if it can. Otherwise the track does.
    pairs = _pairs(waits, log)
    berthings = pairs[pairs["at_berth"]]
    if not log["at_berth"].all():
        berthings = pd.concat([berthings, _pairs(waits, berths)])
    waits, first, shifted = _join_anchorages(waits, berthings, fixes)
    waits, call, in_port = _with_next_call(waits, pairs, log, within_h)

    lost_at_anchor = ~(waits["unheard_after_h"] <= within_h)
    only_track = port_calls is None or _is_from_track(port_calls)
    hides_call, track_ends = _lost_in_port(waits, fixes, within_h) & only_track
    assumed = call.isna() & assume_call & (lost_at_anchor | hides_call | track_ends)
    no_call = call.isna() & ~assumed
    leading = first == waits.index
    counted = call.where(leading & ~shifted & ~in_port)
    shortest_h = options.get("min_duration_h", 0.5)
    no_imo = waits["imo"].isna() & bool(len(log) and log["mmsi"].isna().all())
    cases = about_ship | {
        "during a port call": in_port,
        "no imo to match with the port log": no_imo,
        "shift inside the port": shifted,
        "still at anchor when last heard": no_call & lost_at_anchor,
        "out of range before any call": no_call & hides_call & ~track_ends,
        f"no call within {within_h:g} h": no_call,
        "anchored again before the call": counted.notna() & counted.duplicated(keep="last"),
        f"shorter than {shortest_h:g} h": waits["anchor_h"] < shortest_h,
        "no speed before anchoring": ~(waits["speed_kn"] > 0),
    }
    # The anchorages of one wait share its fate.
    fates = {reason: np.asarray(rows, bool)[first] for reason, rows in cases.items()}
    if assume_call:
        flags = add_flags(words(waits, "assumed"), {"port call": assumed})
        waits["assumed"] = pd.array(flags, "str")
    kept = leave_out(waits, fates | {"added to the anchorage before it": ~leading})
    dropped = pd.concat([left_out(kept), left_out(found)], ignore_index=True)
    return with_left_out(add_distances(kept.reset_index(drop=True), fixes, berths), dropped)


def _is_from_track(port_calls: pd.DataFrame) -> bool:
    return {"start", "end", "at_berth", "inferred"} <= set(port_calls.columns)


def _as_log(port_calls: pd.DataFrame) -> pd.DataFrame:
    if _is_from_track(port_calls):
        # Such a call may be no more than the wait. If it is more, it gives no time of berthing.
        log = port_calls[port_calls["at_berth"] | port_calls["inferred"]]
        log = log.rename(columns={"start": "arrival", "end": "departure"})
        log = log.assign(imo=None, date_only=False, at_berth=False)
    else:
        log = port_calls if "date_only" in port_calls else read_port_calls(port_calls)
    ids = {name: as_identifier(log[name]) for name in ("imo", "mmsi")}
    times = {name: pd.to_datetime(log[name], utc=True) for name in ("arrival", "departure")}
    return log.assign(**ids, **times, at_berth=log.get("at_berth", True)).reset_index(drop=True)


def _with_ships(
    found: pd.DataFrame,
    fixes: pd.DataFrame,
    ships: pd.DataFrame,
    ship_types: Collection[str] | None,
) -> tuple[pd.DataFrame, dict[str, ArrayLike]]:
    """Add the particulars, and give the reasons for which a ship does not count."""
    rows = match_ships(fixes, ships, _PARTICULARS[1:])[
        rows_until(fixes, found["mmsi"], found["end"])
    ]
    listed = ships.reset_index(drop=True).reindex(rows).reset_index(drop=True)
    waits = found.join(listed.filter(_PARTICULARS))
    if "imo" in listed:
        waits["imo"] = listed["imo"].fillna(waits["imo"])
    kind, family = waits["ship_type"], pd.Series(spell_each(waits["ship_type"], ship_family))
    cases: dict[str, ArrayLike] = {**unmatched(rows), "no ship_type in the fleet list": kind.isna()}
    if ship_types is None:
        return waits, cases | {"not a tramp type": family.isna()}
    names = [ship_types] if isinstance(ship_types, str) else ship_types
    wanted = {squash(register_ship_type(name) or "") for name in names}
    chosen = pd.Series(spell_each(kind, squash)).isin(wanted) | family.isin(wanted)
    return waits, cases | {"not among ship_types": ~chosen}


def _pairs(waits: pd.DataFrame, log: pd.DataFrame) -> pd.DataFrame:
    """Each anchorage with the nearest calls of her ship, which began at ``latest`` or before."""
    # A call known only by its date may have begun at any time that day.
    latest = log["arrival"] + log["date_only"].astype(int) * np.timedelta64(86_399, "s")
    calls = log.assign(latest=latest).reset_index(names="call")
    pairs = []
    for number in ("imo", "mmsi"):
        own = calls.dropna(subset=[number, "latest"]).sort_values([number, "latest"], kind="stable")
        anchored = waits[[number, "start"]].dropna()
        ship, callers = anchored[number].to_numpy(float), own[number].to_numpy(float)
        order = sort_key(callers, microseconds(own["latest"]))
        following = order.searchsorted(sort_key(ship, microseconds(anchored["start"])))
        near = following[:, None] + np.arange(-_CALLS_EACH_SIDE, _CALLS_EACH_SIDE)
        first, stop = callers.searchsorted(ship), callers.searchsorted(ship, "right")
        wait, nth = np.nonzero((near >= first[:, None]) & (near < stop[:, None]))
        chosen = own.iloc[near[wait, nth]][["call", "latest", "departure", "at_berth"]]
        pairs.append(chosen.assign(wait=anchored.index[wait], start=anchored["start"].array[wait]))
    return pd.concat(pairs, ignore_index=True)


def _join_anchorages(
    waits: pd.DataFrame, berthings: pd.DataFrame, fixes: pd.DataFrame
) -> tuple[pd.DataFrame, NDArray[np.intp], NDArray[np.bool_]]:
    """End each anchorage on berthing, and add it to the first of its wait.

    Also gives the row of that first anchorage, and whether she came from a berth in the port.
    """
    later = berthings["latest"] > berthings["start"]
    berthed = berthings[later].groupby("wait")["latest"].min().reindex(waits.index)
    earlier = berthings[~later]
    left = earlier["departure"].where(earlier["departure"] <= earlier["start"], earlier["latest"])
    left_berth = left.groupby(earlier["wait"]).max().reindex(waits.index)
    cut = berthed <= waits["end"]
    end = waits["end"].mask(cut, berthed)
    first_fix, last_fix = (rows_until(fixes, waits["mmsi"], time) for time in (waits["start"], end))
    after_last_h = hours(end - fixes["time"].array[last_fix]).clip(0, VOUCHED_H)
    waits = waits.assign(
        end=end,
        anchor_h=hours(end - waits["start"]),
        heard_h=heard_h(fixes, first_fix, last_fix) + after_last_h,
        unheard_after_h=waits["unheard_after_h"].mask(cut, 0),
    )
    no_berth_between = (waits["mmsi"].diff() == 0) & ~(berthed.shift() <= waits["start"])
    begins = ~_stayed_in_port(waits, end.shift().where(no_berth_between), fixes)
    first = np.flatnonzero(begins)[begins.cumsum() - 1]
    shifted = _stayed_in_port(waits, left_berth, fixes)
    grouped = waits.groupby(first)
    ends = grouped[["end", "unheard_after_h"]].last(skipna=False)
    for name, values in ends.join(grouped[["anchor_h", "heard_h"]].sum()).items():
        waits.loc[begins, name] = values.array
    waits["filled_h"] = (waits["anchor_h"] - waits["heard_h"]).clip(0)
    return waits, first, shifted


def _stayed_in_port(
    waits: pd.DataFrame, since: pd.Series, fixes: pd.DataFrame
) -> NDArray[np.bool_]:
    """Whether each ship is known to have stayed near her anchorage from `since` until then."""
    position, mmsi = fixes[["lat", "lon"]].to_numpy(float), fixes["mmsi"].to_numpy()
    # A ship that is at anchor before and after a silence is taken to have stayed.
    anchored = (fixes["status"] == "at anchor").to_numpy()
    absent = fixes["hides_call"].to_numpy() & ~(anchored & np.roll(anchored, 1))
    absent |= fixes["begins_hull"].to_numpy()
    low, high = (rows_until(fixes, waits["mmsi"], time) for time in (since, waits["start"]))
    stayed = since.notna().to_numpy() & (low >= 0) & (mmsi[low] == mmsi[high])
    for row in np.flatnonzero(stayed):
        track = slice(low[row], high[row] + 1)
        away_nm = geography.distance_nm(*position[track].T, *position[high[row]])
        stayed[row] = np.max(away_nm) <= SAME_PORT_NM and not absent[track][1:].any()
    return stayed


def _with_next_call(
    waits: pd.DataFrame, pairs: pd.DataFrame, log: pd.DataFrame, within_h: float
) -> tuple[pd.DataFrame, pd.Series, NDArray[np.bool_]]:
    """Add the call that follows each wait. Also gives its row, and whether one was under way."""
    leeway = (~pairs["at_berth"]).astype(int) * _ARRIVAL_TO_ANCHOR
    begun = pairs["latest"] + leeway <= pairs["start"]
    following = pairs[~begun & ~(pairs["departure"] <= pairs["start"])]
    following = following.sort_values(["latest", "call"]).drop_duplicates("wait")
    call = following.set_index("wait")["call"].reindex(waits.index)
    to_call_h = hours(log["arrival"].reindex(call).set_axis(waits.index) - waits["end"])
    call = call.where(to_call_h <= within_h)
    in_port = waits.index.isin(pairs["wait"][begun & (pairs["start"] < pairs["departure"])])
    return waits.join(log.reindex(call).set_axis(waits.index).filter(_FROM_LOG)), call, in_port


def _lost_in_port(waits: pd.DataFrame, fixes: pd.DataFrame, within_h: float) -> NDArray[np.bool_]:
    """Whether, in the port and soon after each wait, a gap may hide a call, or her track ends."""
    position = fixes[["lat", "lon"]].to_numpy(float)
    comes_next = np.roll(fixes[["hides_call", "begins_hull"]].to_numpy(bool), -1, axis=0)
    horizon = waits["end"] + pd.Timedelta(hours=min(within_h, 1e5))
    low, high = (rows_until(fixes, waits["mmsi"], time) for time in (waits["end"], horizon))
    lost = np.zeros((2, len(waits)), bool)
    for row, after in enumerate(map(slice, low, high + 1)):
        away_nm = geography.distance_nm(*position[after].T, *position[after.start])
        lost[:, row] = comes_next[after][away_nm <= SAME_PORT_NM].any(axis=0)
    return lost
