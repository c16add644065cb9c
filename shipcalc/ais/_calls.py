"""The stays that count as port calls."""

import numpy as np
import pandas as pd

from shipcalc import geography
from shipcalc._core.assumed import add_flags
from shipcalc._core.checks import as_limit
from shipcalc._core.left_out import leave_out, left_out, with_left_out
from shipcalc._core.vectors import Flags
from shipcalc.ais._fixes import accept, reduce_between
from shipcalc.ais._gaps import IN_AND_OUT, SHORTEST_CALL_H, UNKNOWN, find_gaps
from shipcalc.ais._lying import READ, how_she_lay
from shipcalc.ais._stays import Tracks, find_stays

_FAR_INLAND_NM = 20
_SAME_QUAY_NM = 1  # The nearest port may change along one quay.
_SECOND = pd.Timedelta(seconds=1)


def port_calls(
    ais: pd.DataFrame,
    *,
    min_duration_h: float = 12,
    max_speed_kn: float = 1,
    radius_nm: float | None = None,
    max_gap_h: float = 72,
    max_coast_nm: float = 200,
    max_port_nm: float | None = None,
    merge_nm: float | None = None,
    unheard: bool = False,
) -> pd.DataFrame:
    """Find the stops that count as port calls, and name the nearest port to each.

    The defaults are those of footnote 6 of the emissions paper: at most 1 kn for at least 12 h,
    within 200 nm of a coast. By that rule a wait at anchor is a call of its own.

    Parameters
    ----------
    ais : DataFrame
        Clean fixes, with ``mmsi time lat lon`` and, if known, ``sog_kn``.
    min_duration_h, max_speed_kn, radius_nm, max_gap_h : float
        As in `stops`.
    max_coast_nm : float
        The furthest out to sea that a call can be. Ports on rivers and lakes always count.
    max_port_nm : float, optional
        The furthest from a port that a call can be.
    merge_nm : float, optional
        Join successive calls if the ship sailed less than this between them, as from anchorage
        to berth. The joined call is placed at its longest berth, or else at its last stop.
        Berths in different ports are never joined, nor stops with a gap between them that may
        hide a call elsewhere.
    unheard : bool
        For a receiver that does not reach the berths: also count the :func:`gaps` in which a
        ship went in and out of a port. They are placed at the nearer end of the gap.

    Returns
    -------
    DataFrame
        The columns of `stops`, and ``port country port_distance_nm coast_distance_nm``, named
        by :func:`shipcalc.geography.port_at`. ``at_berth`` is true if her status and her motion
        show a berth. ``doubt`` lists those that apply of "country unsure", and "far inland" for
        a call over 20 nm from both the sea and any port, which may be a false position.
        `shipcalc.left_out` gives the stops that were too far from a coast or port.

    References
    ----------
    "Improving Maritime Shipping Emissions Estimates Using Machine Learning" (2024), footnote 6.

    Examples
    --------
    >>> time = pd.date_range("2023-02-01", periods=24, freq="h", tz="UTC")
    >>> ais = pd.DataFrame({"mmsi": 1, "time": time, "lat": -20.31, "lon": 118.57})
    >>> port_calls(ais)[["port", "country", "duration_h"]].values.tolist()
    [['Port Hedland', 'AU', 23.0]]
    """
    max_coast_nm = as_limit("max_coast_nm", max_coast_nm)
    max_port_nm = np.inf if max_port_nm is None else as_limit("max_port_nm", max_port_nm)
    merge_nm = 0 if merge_nm is None else as_limit("merge_nm", merge_nm)
    tracks = Tracks.of(accept(ais, only=[*READ, "draught_m"]))
    stays = find_stays(tracks, min_duration_h, max_speed_kn, radius_nm, max_gap_h)
    stays["at_berth"] = how_she_lay(tracks, stays)["at_berth"] & ~stays["inferred"]
    if unheard or merge_nm:
        shortest_h = min(min_duration_h, SHORTEST_CALL_H - 1)
        silences = find_gaps(tracks, shortest_h, max_gap_h, route_from_spare_h=shortest_h)
    if unheard:
        stays = _with_unheard(tracks, stays, silences[silences["duration_h"] > min_duration_h])
    stays, ashore = _with_places(stays)
    too_far = {
        "far from a coast": (stays["coast_distance_nm"] > max_coast_nm) & ~ashore,
        "far from a port": stays["port_distance_nm"] > max_port_nm,
    }
    calls = leave_out(stays, too_far).reset_index(drop=True)
    dropped = left_out(calls).drop(columns=["first", "last"])
    if merge_nm:
        calls = _joined(tracks, calls, _begins_call(tracks, calls, silences, merge_nm, max_gap_h))
    return with_left_out(calls.drop(columns=["first", "last"]), dropped)


def _with_unheard(tracks: Tracks, stays: pd.DataFrame, silences: pd.DataFrame) -> pd.DataFrame:
    """Add a stay for each gap in which a ship went in and out of a port, and that none covers."""
    visits = silences[silences["kind"] == IN_AND_OUT]
    covered_until = np.append(-1, stays["last"])[stays["first"].searchsorted(visits["last"])]
    visits = visits[covered_until < visits["last"]]
    added = visits[["mmsi", "duration_h", "first", "last"]].assign(
        # The fixes at the two ends belong to the way in and the way out.
        start=visits["start"] + _SECOND,
        end=visits["end"] - _SECOND,
        lat=tracks.numbers("lat")[visits["nearer_port"]],
        lon=tracks.numbers("lon")[visits["nearer_port"]],
        heard_h=0.0,
        filled_h=visits["duration_h"],
        inferred=True,
        at_berth=False,
    )
    added = added.astype(stays.dtypes[["start", "end"]].to_dict())
    return pd.concat([stays, added]).sort_values(["first", "last"], ignore_index=True)


def _with_places(stays: pd.DataFrame) -> tuple[pd.DataFrame, Flags]:
    """Add the port, the coast and any doubt about them. Also says which stays are on land."""
    lat, lon = stays["lat"].to_numpy(), stays["lon"].to_numpy()
    places = geography.port_at(lat, lon)
    places["coast_distance_nm"] = geography.coast_distance_nm(lat, lon)
    ashore = np.asarray(geography.on_land(lat, lon))
    is_remote = (places[["port_distance_nm", "coast_distance_nm"]] > _FAR_INLAND_NM).all(axis=1)
    doubts = {"country unsure": places.pop("country_unsure"), "far inland": ashore & is_remote}
    places["doubt"] = pd.array(add_flags(np.full(len(stays), ""), doubts), "str")
    hearing = ["heard_h", "filled_h", "inferred", "at_berth"]
    return stays.drop(columns=hearing).join(places).join(stays[hearing]), ashore


def _begins_call(
    tracks: Tracks, stays: pd.DataFrame, silences: pd.DataFrame, merge_nm: float, max_gap_h: float
) -> Flags:
    """Flag the stays that do not belong to the same call as the one before."""
    fixes = tracks.fixes
    left, came = stays["last"].to_numpy()[:-1], stays["first"].to_numpy()[1:]
    is_away = ~(fixes.step_h <= max_gap_h)  # also from one ship to the next
    is_away[silences.loc[(silences["kind"] == UNKNOWN) & silences["may_hide_call"], "last"]] = True
    went_away = reduce_between(np.logical_or, is_away, left, came) > 0
    begins = np.ones(len(stays), bool)
    begins[1:] = went_away | (reduce_between(np.add, fixes.step_nm, left, came) >= merge_nm)

    berths = stays[stays["at_berth"]].fillna({"port": ""})
    following = berths.groupby(np.cumsum(begins)[berths.index]).shift(-1)
    apart_nm = geography.distance_nm(
        berths["lat"], berths["lon"], following["lat"], following["lon"]
    )
    elsewhere = (berths[["port", "country"]] != following[["port", "country"]]).any(axis=1)
    # A wait between two ports is for the second.
    begins[berths.index[elsewhere & (apart_nm > _SAME_QUAY_NM)] + 1] = True
    return begins


def _joined(tracks: Tracks, stays: pd.DataFrame, begins: Flags) -> pd.DataFrame:
    """Make one row of the stays of each call."""
    call = pd.Series(np.cumsum(begins))
    at_berth_h = stays["duration_h"].where(stays["at_berth"], 0)
    # The sort is stable, so a call with no berth keeps its last stay.
    placed = stays.assign(call=call).loc[at_berth_h.sort_values(kind="stable").index]
    calls = placed.drop_duplicates("call", keep="last").set_index("call").sort_index()
    each = stays.groupby(call)
    first, last = each["first"].first().to_numpy(), each["last"].last().to_numpy()
    duration_h = tracks.fixes.apart_h(first, last)
    inferred = each["inferred"].all()
    heard_h = np.where(first + 1 == last, each["heard_h"].sum(), tracks.heard_h(first, last))
    return calls.assign(
        start=each["start"].first(),
        end=each["end"].last(),
        duration_h=duration_h,
        heard_h=heard_h,
        filled_h=duration_h - heard_h,
        inferred=inferred,
    ).reset_index(drop=True)
