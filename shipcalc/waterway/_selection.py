"""Encounters, and the two data sets of Zhou et al. (2020), section 3.3.1."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc._core.checks import as_array, as_limit, require_columns
from shipcalc._core.left_out import leave_out
from shipcalc.waterway._steps import require_steps, seconds


def _approach(time: NDArray, place: NDArray, own: NDArray, other: NDArray) -> tuple[float, bool]:
    """Return the least distance between two transits, given by their rows, and if they pass."""
    moments = time[own].clip(time[other[0]], time[other[-1]])
    gap = np.interp(moments, time[own], place[own]) - np.interp(moments, time[other], place[other])
    # Ships can pass between two messages, so find the closest point of each step.
    step = np.diff(gap, append=gap[-1])
    share = -(gap * step.conj()).real / np.maximum(np.abs(step) ** 2, 1e-12)
    return np.abs(gap + share.clip(0, 1) * step).min(), gap.real.min() < 0 < gap.real.max()


def encounters(messages: pd.DataFrame, *, within_m: float = 2400) -> pd.DataFrame:
    """Find the pairs of transits that meet head-on, overtake or cross.

    Two ships meet if they are in the channel together and come within `within_m`. The meeting
    is head-on if one is inbound and the other outbound, crossing if just one of them crosses
    the channel, and overtaking if they sail the same way and change places. Stationary ships
    meet nobody. Transits are sorted by their start, so only those that overlap are compared.

    Parameters
    ----------
    messages : DataFrame
        From `transits`.
    within_m : float
        The default is the diagonal of the paper's study area, in which any two ships count.

    Returns
    -------
    DataFrame
        A row per pair: ``transit other kind closest_m``. ``transit`` entered first.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, section 3.3.1.
    """
    require_steps(messages, "transit direction time along_m across_m")
    within_m = as_limit("within_m", within_m)
    moving = messages[messages["direction"] != "stationary"].sort_values("time", kind="stable")
    time, direction = seconds(moving["time"]), moving["direction"].to_numpy()
    place = moving["along_m"].to_numpy() + 1j * moving["across_m"].to_numpy()
    pairs = []
    tracks = sorted(moving.groupby("transit").indices.items(), key=lambda track: track[1][0])
    starts = time[[rows[0] for _, rows in tracks]]
    for i, (transit, a) in enumerate(tracks):
        for other, b in tracks[i + 1 : np.searchsorted(starts, time[a[-1]], side="right")]:
            closest_m, passed = _approach(time, place, np.asarray(a), np.asarray(b))
            ways = {direction[a[0]], direction[b[0]]}
            kind = (
                "crossing" if "crossing" in ways else "head-on" if len(ways) == 2 else "overtaking"
            )
            met = len(ways) == 2 or (kind == "overtaking" and passed)
            if met and closest_m <= within_m:
                pairs.append((transit, other, kind, closest_m))
    types = dict.fromkeys(["transit", "other"], moving["transit"].dtype) | {"kind": "str"}
    return pd.DataFrame(pairs, columns=[*types, "closest_m"]).astype(types | {"closest_m": float})


def undisturbed(
    messages: pd.DataFrame,
    *,
    min_visibility_m: float | None = 2000,
    within_m: float | None = 2400,
    min_coverage: float = 0.5,
) -> pd.DataFrame:
    """Keep the transits made in good visibility and without an encounter.

    This is the paper's "whole data set of ship behavior". A transit stays or goes as a whole.

    Parameters
    ----------
    messages : DataFrame
        From `transits`, with ``visibility_m`` from `add_weather`.
    min_visibility_m : float or None
        A transit goes if the visibility is ever below this, or unknown. None skips the test.
    within_m : float or None
        As for `encounters`. None keeps the transits with an encounter.
    min_coverage : float
        The least share of the channel's length that a transit must span. The rule is ours.

    Returns
    -------
    DataFrame
        The messages kept. `shipcalc.left_out` gives the others, with the reason.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, section 3.3.1.
    """
    require_steps(messages, "transit direction coverage")
    if not 0 <= min_coverage <= 1:
        raise ValueError(f"min_coverage must be a share from 0 to 1, not {min_coverage}")
    transit = messages["transit"]
    faults = {
        "not sailing along the channel": ~messages["direction"].isin(["inbound", "outbound"]),
        "part of the channel only": messages["coverage"] < min_coverage,
    }
    if min_visibility_m is not None:
        advice = "call add_weather() first, or pass min_visibility_m=None"
        require_columns("messages", messages, ["visibility_m"], advice)
        visibility = as_array("visibility_m", messages["visibility_m"])
        poor = visibility < as_array("min_visibility_m", min_visibility_m, at_least=0)
        faults["poor visibility"] = transit.isin(transit[poor])
        faults["visibility unknown"] = transit.isin(transit[np.isnan(visibility)])
    if within_m is not None:
        for kind, pairs in encounters(messages, within_m=within_m).groupby("kind"):
            faults[f"{kind} encounter"] = transit.isin(np.r_[pairs["transit"], pairs["other"]])
    return leave_out(messages, faults)


def unhindered(
    messages: pd.DataFrame,
    *,
    wind_below_ms: float | None = 8,
    current_below_ms: float | None = 0.37,
) -> pd.DataFrame:
    """Keep the messages sent in light wind and weak current: the paper's unhindered set.

    Parameters
    ----------
    messages : DataFrame
        From `undisturbed`, with ``wind_ms`` and ``current_ms``.
    wind_below_ms, current_below_ms : float or None
        The paper's limits in m/s. None skips that test.

    Returns
    -------
    DataFrame
        The messages kept. `shipcalc.left_out` gives the others, with the reason.

    References
    ----------
    Zhou et al. (2020), Ocean Engineering 213, 107774, section 3.3.1.
    """
    faults = {}
    for flow, limit in {"wind": wind_below_ms, "current": current_below_ms}.items():
        if limit is not None:
            require_steps(messages, f"{flow}_ms")
            speed = as_array(f"{flow}_ms", messages[f"{flow}_ms"])
            faults[f"strong {flow}"] = speed >= as_array(f"{flow}_below_ms", limit, above=0)
            faults[f"{flow} unknown"] = np.isnan(speed)
    return leave_out(messages, faults) if faults else messages.copy()
