"""From tracks and a fleet list to the cargo moved at each port call."""

import warnings

import numpy as np
import pandas as pd

from shipcalc._core.accepting import as_fixes, as_ships, as_utc
from shipcalc._core.assumed import add_flags
from shipcalc._core.checks import RangeWarning, as_limit, require_columns, words
from shipcalc._core.constants import SEAWATER_T_M3
from shipcalc._core.left_out import leave_out, left_out, with_left_out
from shipcalc._core.matching import LISTED_TWICE, NOT_LISTED, hull_mmsi, match_ships
from shipcalc.payload._hydrostatics import (
    LEAST_DWT_OVER_BOX,
    choose_lightship,
    variable_lightweight,
)
from shipcalc.payload._kristensen import family, kristensen_dimensions
from shipcalc.payload._visits import find_calls, locate_calls, read_draughts

_DIMENSIONS = ["loa_m", "beam_m", "design_draught_m"]
_PARTICULARS = ["dwt_t", *_DIMENSIONS, "lightship_t", "depth_m"]
_LARGEST = [1_000_000, 500, 130, 35, np.inf, np.inf]
# Shares of the deadweight, counted from `ballast_share`. In heavy weather a ship floods a hold
# too, so a little more may still be ballast if the call moved as much as a real cargo.
_HEAVY_BALLAST, _REAL_CARGO = 0.10, 0.25
_DOUBTFUL = -0.05, 0.15
_READ = ["mmsi", "imo", "time", "lat", "lon", "sog_kn", "heading_deg", "status", "draught_m"]


def _complete(ships: pd.DataFrame) -> pd.DataFrame:
    """Give each ship her complete particulars, or a `fault` that says why she has none."""
    hulls = ships.reindex(columns=[*_PARTICULARS, "ship_type"]).astype({"ship_type": "str"})
    lacking = hulls[["ship_type", *_DIMENSIONS]].isna()
    hulls["assumed"] = add_flags(np.full(len(hulls), ""), dict(lacking))
    hulls["ship_type"] = hulls["ship_type"].fillna("Bulk carrier")
    fitted = pd.Series(pd.notna(family(hulls["ship_type"])), index=hulls.index)
    given = hulls[_PARTICULARS]
    faults = {
        "no deadweight": hulls["dwt_t"].isna(),
        "impossible particulars": ((given <= 0) | (given > _LARGEST)).any(axis=1),
        "neither a bulk carrier nor a tanker, and particulars incomplete": (
            ~fitted & hulls[[*_DIMENSIONS, "lightship_t"]].isna().any(axis=1)
        ),
    }
    hulls["fault"] = np.select(list(faults.values()), list(faults), "")
    hulls.loc[hulls["fault"] != "", _PARTICULARS] = np.nan
    kind = hulls["ship_type"].where(fitted)
    typical = kristensen_dimensions(
        hulls["dwt_t"].where(lacking[_DIMENSIONS].any(axis=1)), ship_type=kind
    )
    hulls[_DIMENSIONS] = hulls[_DIMENSIONS].fillna(typical[_DIMENSIONS])
    dwt, loa, beam, design_draught, lightship, depth = hulls[_PARTICULARS].to_numpy().T
    hulls["lightship_t"] = choose_lightship(dwt, loa, beam, design_draught, lightship, depth, kind)
    box_t = loa * beam * design_draught * SEAWATER_T_M3
    impossible = (hulls["lightship_t"] + dwt > box_t) | (dwt < LEAST_DWT_OVER_BOX * box_t)
    hulls.loc[impossible, "fault"] = "impossible particulars"
    hulls.loc[impossible, _PARTICULARS] = np.nan
    return hulls


def cargo_per_call(
    ais: pd.DataFrame,
    ships: pd.DataFrame,
    *,
    calls: pd.DataFrame | None = None,
    ballast_share: float = 0.55,
    stores_share: float = 0.03,
    min_change_m: float = 0.5,
) -> pd.DataFrame:
    """Estimate the cargo loaded or discharged at each port call.

    :func:`variable_lightweight` turns the draughts before and after a call into tonnes aboard.
    A ship with little aboard is taken to be in ballast, with no cargo. Otherwise her cargo is
    what she has aboard, less fuel and stores. No call moves more than her deadweight. A ship's
    result never depends on other ships, and a hull that changes her MMSI keeps the first.

    Only draughts sent on the way in and on the way out count. One that is heard after a silence
    long enough for a call elsewhere does not, so one receiver's data serve.

    Parameters
    ----------
    ais : DataFrame
        Tracks with ``draught_m``, as from :func:`shipcalc.ais.clean`.
    ships : DataFrame
        A fleet list, as from :func:`shipcalc.read_ships`, with ``dwt_t`` and ``mmsi`` or
        ``imo``. Missing dimensions come from :func:`kristensen_dimensions`, and a missing
        ``ship_type`` is taken as bulk carrier. ``lightship_t`` and ``depth_m`` are used if there.
    calls : DataFrame, optional
        Your own calls, with ``mmsi``, ``start`` and ``end``. By default they are the stops of
        six hours or more within 30 nm of a port, with anchorage and berth joined, and placed at
        the berth. A berth further from any listed port counts too, and has no ``port``. So does
        a gap in which she went in and out of a port: see :func:`shipcalc.ais.gaps`.
    ballast_share : float
        Below this share of her deadweight aboard, a ship is in ballast. The default is the
        largest ballast capacity that the paper quotes, 50%, and a margin for fuel. A smaller
        part cargo cannot be told from ballast, and counts as none. Up to 0.10 more is heavy
        ballast, if she is heavier by a quarter of her deadweight on the call's other side.
    stores_share : float
        The share of deadweight assumed to be fuel and stores. The paper's model has 0.
    min_change_m : float
        A smaller change of draught is put down to bunkering or rounding.

    Returns
    -------
    DataFrame
        The calls, with ``draught_in_m``, ``draught_out_m``, ``loaded_t``, ``discharged_t`` and
        ``assumed``, which names the particulars that were filled in. A call that both
        discharges and loads shows the net amount. ``aboard_in_t`` and ``aboard_out_t`` are all
        that she carried, ballast included. Since a draught cannot tell ballast from a part
        cargo, both readings of the change are given, with loading positive: ``if_ballast_t``
        takes anything up to 0.15 above ``ballast_share`` for ballast, and ``if_cargo_t`` takes
        all of it for cargo. :func:`shipcalc.left_out` gives the calls that lack a draught or
        particulars, the stops too far from a port, and the ships that made no call, each with
        its reason. ``doubt`` lists the doubts of :func:`shipcalc.ais.port_calls`, and these:

        - "draught not retyped": it is the same in and out, or the draught in may be old and no
          cargo is seen to move. The cargo is missing.
        - "ballast or part cargo": what she has aboard on one side is from 0.05 below
          ``ballast_share`` to 0.15 above. The cargo is missing if both sides count as ballast.
        - "no cargo seen to move": the cargo is 0, but an old draught in would hide one.
        - "draught in may be old": it was not retyped at the call before, or since her last visit.
        - "draught changed at sea": more than two days out, so perhaps by a transfer there.
        - "draught out retyped": she sent two draughts out, a metre or more apart. The later one
          counts, unless it only goes back to one that she had sent on the way in.
        - "deeper than her deadweight allows": the draught or the particulars are wrong.
        - "stay not heard": no fix lies within the call.

    References
    ----------
    Jia, Prakash and Smith (2019), Int. J. Shipping and Transport Logistics 11(1), 25-40,
    Equations 2 to 5, for the tonnes aboard. The rules for calls and ballast are ours.

    Examples
    --------
    >>> from shipcalc import simulate
    >>> ships = simulate.fleet(1, dwt_t=[180_000])
    >>> voyages = simulate.voyages(ships, days=200, faults=None)
    >>> calls = cargo_per_call(voyages.ais, ships)
    >>> bool(150_000 < calls["loaded_t"].max() < 180_000)
    True
    """
    positions = ["lat", "lon"] if calls is None else []
    ais = as_fixes(ais, ["mmsi", "time", "draught_m", *positions])
    ships = as_ships(ships, ["dwt_t", "imo" if "imo" in ships else "mmsi"])
    if not 0 <= stores_share <= ballast_share < 1:
        raise ValueError("stores_share and ballast_share must be fractions, the first the smaller")
    min_change_m = as_limit("min_change_m", min_change_m)

    fixes, calls, no_calls = _fixes_and_calls(ais, ships, calls)
    stays = calls.assign(start=as_utc(calls["start"]), end=as_utc(calls["end"]))
    rows = locate_calls(fixes, stays)
    listed = np.append(fixes["listed"], NOT_LISTED)[rows["own"]]
    hull = _complete(ships.reset_index(drop=True).reindex(listed).set_axis(calls.index))
    sent = read_draughts(fixes, stays, rows, hull["design_draught_m"].to_numpy(), min_change_m)
    estimates = _estimates(calls, rows, hull, sent, ballast_share, stores_share, min_change_m)

    judged = leave_out(
        calls.assign(draught_in_m=sent["in"], draught_out_m=sent["out"]),
        {
            "ship not in the fleet list": listed == NOT_LISTED,
            "ship listed twice with different particulars": listed == LISTED_TWICE,
            **{fault: hull["fault"] == fault for fault in sorted(set(hull["fault"]) - {""})},
            "track begins or ends in port": rows["cut_short"],
            "no usable draught before": sent["in"].isna(),
            "no usable draught after": sent["out"].isna(),
        },
    )
    dropped = pd.concat([left_out(judged), *no_calls], ignore_index=True)
    found = judged.drop(columns="doubt", errors="ignore").assign(**estimates.loc[judged.index])
    return with_left_out(found.reset_index(drop=True), dropped)


def _fixes_and_calls(
    ais: pd.DataFrame, ships: pd.DataFrame, calls: pd.DataFrame | None
) -> tuple[pd.DataFrame, pd.DataFrame, list[pd.DataFrame]]:
    """Put fixes and calls in order, hull by hull. Also gives tables of what made no call."""
    ais = ais.filter(_READ).dropna(subset=["mmsi", "time"])
    listed = match_ships(ais, ships, [*_PARTICULARS, "ship_type"])
    first_mmsi = pd.Series(hull_mmsi(ais), ais["mmsi"].to_numpy("int64"))
    fixes = ais.assign(mmsi=first_mmsi.to_numpy(), listed=listed)
    fixes = fixes.sort_values(["mmsi", "time", "draught_m"], ignore_index=True)
    no_calls = []
    if calls is None:
        calls = find_calls(fixes)
        heard = fixes[["mmsi"]].drop_duplicates()
        absent = heard[~heard["mmsi"].isin(calls["mmsi"])].assign(reason="ship made no port call")
        no_calls = [left_out(calls), absent.astype({"reason": "str"})]
    else:
        require_columns("calls", calls, ["mmsi", "start", "end"])
        hull_of = first_mmsi.groupby(level=0).first()
        calls = calls.assign(mmsi=calls["mmsi"].map(hull_of).fillna(calls["mmsi"]))
    calls = calls.astype({"mmsi": "int64"}).sort_values(["mmsi", "start"], ignore_index=True)
    return fixes, calls, no_calls


def _aboard_t(draughts: pd.DataFrame, hull: pd.DataFrame) -> pd.DataFrame:
    """All that each ship carried, in and out."""
    particulars = hull[["dwt_t", *_DIMENSIONS, "lightship_t"]]
    with warnings.catch_warnings():
        # A ship lighter than her estimated empty weight is in ballast all the same.
        warnings.simplefilter("ignore", RangeWarning)
        return draughts.apply(variable_lightweight, **particulars) if len(hull) else draughts


def _estimates(
    calls: pd.DataFrame,
    rows: pd.DataFrame,
    hull: pd.DataFrame,
    sent: pd.DataFrame,
    ballast_share: float,
    stores_share: float,
    min_change_m: float,
) -> pd.DataFrame:
    """Turn each call's two draughts into tonnes of cargo, with the doubts about them."""
    aboard_t = _aboard_t(sent[["in", "out"]], hull)
    aboard = aboard_t.div(hull["dwt_t"], axis=0)  # as shares of the deadweight
    # Rounded, so that a change of exactly the minimum counts whatever its last bits.
    step_m = (sent["out"] - sent["in"]).abs().round(6)
    moved = step_m >= min_change_m

    def cargo_change_t(is_ballast: pd.DataFrame) -> pd.Series:
        cargo = (aboard - stores_share).mask(is_ballast, 0)
        return ((cargo["out"] - cargo["in"]).clip(-1, 1) * hull["dwt_t"]).where(moved, 0)

    over_ballast = aboard - ballast_share
    lighter_by = aboard.rsub(aboard.max(axis=1), axis=0)
    is_heavy_ballast = (over_ballast < _HEAVY_BALLAST) & (lighter_by >= _REAL_CARGO)
    change_t = cargo_change_t((over_ballast < 0) | is_heavy_ballast)
    is_near_ballast = (over_ballast >= _DOUBTFUL[0]) & (over_ballast <= _DOUBTFUL[1])
    unclear = moved & is_near_ballast.any(axis=1)

    # A draught in may be old if it has stood through a call, heard or not.
    carried_over = (sent["in"] == sent["out"].shift()) & calls["mmsi"].duplicated()
    was_away = rows["first"] > rows["sailed"].shift()
    moved_little = change_t.abs() < _REAL_CARGO * hull["dwt_t"]
    may_be_old = carried_over & ((step_m.shift() == 0) | (was_away & moved_little))
    not_retyped = (step_m == 0) | (may_be_old & (change_t == 0))

    change_t = change_t.mask(not_retyped | (unclear & (change_t == 0)))
    doubts = {
        "draught not retyped": not_retyped,
        "ballast or part cargo": unclear,
        "no cargo seen to move": change_t == 0,
        "draught in may be old": may_be_old & ~not_retyped,
        "draught changed at sea": sent["late"],
        "draught out retyped": sent["disputed"],
        "deeper than her deadweight allows": (aboard - stores_share > 1).any(axis=1),
        "stay not heard": rows["arrived"] == rows["sailed"],
    }
    return pd.DataFrame(
        {
            "loaded_t": change_t.clip(lower=0),
            "discharged_t": change_t.clip(upper=0).abs(),
            "assumed": hull["assumed"].astype("str"),
            "aboard_in_t": aboard_t["in"],
            "aboard_out_t": aboard_t["out"],
            "doubt": pd.array(add_flags(words(calls, "doubt"), doubts), "str"),
            "if_ballast_t": cargo_change_t(over_ballast <= _DOUBTFUL[1]).mask(not_retyped),
            "if_cargo_t": cargo_change_t(aboard < 0).mask(not_retyped),
        }
    )


def flows(calls: pd.DataFrame) -> pd.DataFrame:
    """Add up the cargo of port calls by port and month.

    Parameters
    ----------
    calls : DataFrame
        As from :func:`cargo_per_call`. A call counts in the month, in UTC, in which it ends.

    Returns
    -------
    DataFrame
        ``country``, ``port``, ``month`` (such as "2021-03"), the number of ``calls``,
        ``loaded_t`` and ``discharged_t``. Calls at no named port are kept, under a missing name.
        The tonnes leave out the ``unknown`` calls, whose cargo is missing, and are missing if
        all are unknown. Of the tonnes moved, ``doubtful_t`` carry a doubt and ``assumed_t`` rest
        on particulars that were filled in. :func:`shipcalc.left_out` still gives the calls that
        :func:`cargo_per_call` left out, which count nowhere here.
    """
    require_columns("calls", calls, ["port", "end", "loaded_t", "discharged_t"])
    moved_t = calls["loaded_t"] + calls["discharged_t"]
    flagged = calls.reindex(columns=["doubt", "assumed"]).astype("str").fillna("") != ""
    dated = calls.reindex(columns=["country", "port"]).assign(
        month=as_utc(calls["end"]).dt.strftime("%Y-%m"),
        calls=1,
        loaded_t=calls["loaded_t"],
        discharged_t=calls["discharged_t"],
        unknown=moved_t.isna().astype(int),
        doubtful_t=moved_t * flagged["doubt"],
        assumed_t=moved_t * flagged["assumed"],
    )
    dated.attrs = {}
    totals = dated.groupby(["country", "port", "month"], dropna=False, as_index=False)
    monthly = totals.sum(min_count=1)
    monthly.attrs = calls.attrs
    return monthly
