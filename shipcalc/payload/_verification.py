"""Checking port agents' reports against AIS: section 3.2 of Jia et al. (2019)."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from shipcalc import geography
from shipcalc._core.accepting import as_fixes, as_utc
from shipcalc._core.checks import as_array, require_columns
from shipcalc._core.left_out import left_out, with_left_out
from shipcalc._core.matching import mmsis_of
from shipcalc.payload._regressions import COUNTRIES, spelt

_DRAUGHT_DAYS = {"Australia": 10, "Brazil": 14}
_OTHER_DRAUGHT_DAYS = 7
_OPERATIONS = {
    **dict.fromkeys(["l", "loading", "exp", "export"], "load"),
    **dict.fromkeys(["d", "disch", "discharging", "unload", "imp", "import"], "discharge"),
}
# A report that fails for one of these never reaches the second row of the paper's Table 2.
_NO_DATES = "no ETA or ETD"
_DATES_REVERSED = "ETD before ETA"
_NO_PORT = "port position unknown"
_NO_AIS = "no AIS in the wide window"
_DAY = np.timedelta64(1, "D")

Track = dict[str, np.ndarray]
Size = tuple[float, float]  # of a window, in days and degrees


def _port_positions(reports: pd.DataFrame) -> pd.DataFrame:
    """Complete `lat` and `lon` from the port's name or code, where that fits exactly one port."""
    place = reports.reindex(columns=["lat", "lon"]).astype(float)
    as_array("lat", place["lat"], at_least=-90, at_most=90)
    lacking = place.isna().any(axis=1)
    if lacking.any() and "port" in reports:
        found = geography.find_port(reports["port"][lacking], reports["country"][lacking])
        place.loc[lacking] = found[["lat", "lon"]]
    return place


def _naive_utc(times: pd.Series) -> pd.Series:
    """Give times in UTC without a zone, which NumPy can search."""
    return as_utc(times).dt.tz_localize(None).dt.as_unit("us")


def _identifiers(table: pd.DataFrame) -> list[str]:
    return [name for name in ["mmsi", "imo", "name"] if name in table and table[name].notna().any()]


def _operations(reports: pd.DataFrame) -> pd.Series:
    by_country = pd.Series(np.where(reports["country"] == "China", "discharge", "load"))
    if "operation" not in reports:
        return by_country
    stated = spelt(reports["operation"], _OPERATIONS)
    other = stated[stated.notna() & ~stated.isin(["load", "discharge"])]
    if len(other):
        raise ValueError(f"operation must be 'load' or 'discharge', not {other.iloc[0]!r}")
    return stated.fillna(by_country)


def _window(track: Track, report: Any, days: float, side_deg: float) -> Track:
    """The part of a track within some days of a call, and in a square around its port."""
    margin = np.timedelta64(round(days * 86_400), "s")
    first = np.searchsorted(track["time"], report.eta.to_datetime64() - margin)
    last = np.searchsorted(track["time"], report.etd.to_datetime64() + margin, side="right")
    north = track["lat"][first:last] - report.lat
    east = (track["lon"][first:last] - report.lon + 180) % 360 - 180
    inside = np.maximum(np.abs(north), np.abs(east)) <= side_deg / 2
    return {name: values[first:last][inside] for name, values in track.items()}


def _check(report: Any, track: Track, wide_size: Size, strict_size: Size) -> dict[str, Any]:
    """Apply the paper's rules to one report. Give what was found, or a reason."""
    if pd.isna(report.eta) or pd.isna(report.etd):
        return {"reason": _NO_DATES}
    # An ETD with no time of day reads as midnight, which may be before that day's ETA.
    if report.etd < report.eta.normalize():
        return {"reason": _DATES_REVERSED}
    if pd.isna(report.lat) or pd.isna(report.lon):
        return {"reason": _NO_PORT}
    wide = _window(track, report, *wide_size)
    strict = _window(wide, report, *strict_size)
    if not len(wide["time"]):
        return {"reason": _NO_AIS}
    if not len(strict["time"]):
        return {"reason": "not seen near the port"}
    distance = geography.distance_nm(strict["lat"], strict["lon"], report.lat, report.lon)
    closest = strict["time"][np.argmin(distance)]
    stated = wide["draught_m"] > 0
    draught, days = wide["draught_m"][stated], (wide["time"][stated] - closest) / _DAY
    before, after = days <= 0, days > 0
    loading = report.operation == "load"
    if not before.any() or (loading and not after.any()):
        return {"reason": "no draught before or after the call"}
    laden = after if loading else before
    deepest = draught[laden].max()
    if loading and not draught[before].min() < deepest:
        return {"reason": "draught did not increase"}
    if np.abs(days[laden & (draught == deepest)]).min() > report.draught_days:
        return {"reason": "laden draught too long before or after"}
    return {"draught_m": deepest, "closest_time": closest, "closest_nm": np.min(distance).round(4)}


def verify_reports(
    reports: pd.DataFrame,
    ais: pd.DataFrame,
    *,
    wide_days: float = 14,
    wide_deg: float = 24,
    strict_days: float = 7,
    strict_deg: float = 1,
    draught_days: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """Keep the port reports that AIS bears out, and give each its laden draught.

    This is section 3.2 and notes 1 and 2 of Jia et al. (2019). A ship must be heard in a wide
    window around the call, and then in a strict one. If she loads, her least draught before her
    closest approach to the port must be below her greatest draught after it, which is the laden
    draught. If she discharges, the laden draught is the greatest before. Reports with the same
    ship and closest approach are duplicates, and the latest stays.

    Parameters
    ----------
    reports : DataFrame
        As from :func:`read_lineup`: ``eta``, ``etd``, ``country``, the ship's ``mmsi``, ``imo``
        or ``name``, and the port's ``lat`` and ``lon`` or its name or code in ``port``. With no
        ``operation`` ("load" or "discharge"), calls in China discharge and all others load, as
        in the paper. The latest report is by ``reported`` if that is there, else the last row.
    ais : DataFrame
        As from :func:`shipcalc.read_ais`, in any order.
    wide_days, strict_days : float
        How far each window reaches before the ETA and after the ETD.
    wide_deg, strict_deg : float
        The side of each window's square, which is centred on the port.
    draught_days : dict, optional
        By country, the most days between the closest approach and a message with the laden
        draught. Countries not named keep the paper's: Brazil 14, Australia 10, others 7.

    Returns
    -------
    DataFrame
        The verified reports with ``draught_m``, ``closest_time`` and ``closest_nm``.
        :func:`shipcalc.left_out` gives the others, each with its reason.

    References
    ----------
    Jia, Prakash and Smith (2019), Int. J. Shipping and Transport Logistics 11(1), 25-40,
    section 3.2 and notes 1 and 2.

    Examples
    --------
    >>> from shipcalc import simulate
    >>> world = simulate.port_reports(ships=20, reports=40)
    >>> verified = verify_reports(world.reports, world.ais)
    >>> len(verified) + sum(verified.attrs["left_out"].values())
    40
    """
    require_columns("reports", reports, ["eta", "etd", "country"])
    ais = as_fixes(ais, ["mmsi", "time", "lat", "lon", "draught_m"])
    if len(ais) and (known := _identifiers(reports)) and not set(known) & set(_identifiers(ais)):
        given = " and ".join(known)
        raise ValueError(f"the reports' ships are identified by {given}, which ais does not have")
    for name, wide, strict in [("days", wide_days, strict_days), ("deg", wide_deg, strict_deg)]:
        if not 0 <= strict <= wide <= 3650:
            raise ValueError(f"strict_{name} and wide_{name} must rise from 0 to at most 3,650")
    limits = pd.Series(dict(draught_days or {}), dtype=float)
    as_array("draught_days", limits, at_least=0)
    countries = spelt(limits.index.to_series(), COUNTRIES)
    days = _DRAUGHT_DAYS | dict(zip(countries, limits, strict=True))

    table = reports.reset_index(drop=True)
    table["country"] = spelt(table["country"], COUNTRIES)
    table["operation"] = _operations(table)
    table[["lat", "lon"]] = _port_positions(table)
    asked = table[["lat", "lon", "operation"]].assign(
        eta=_naive_utc(table["eta"]),
        etd=_naive_utc(table["etd"]),
        draught_days=table["country"].map(days).fillna(_OTHER_DRAUGHT_DAYS),
    )
    vessels = mmsis_of(table, ais)
    fixes = {name: as_array(name, ais[name]) for name in ["lat", "lon", "draught_m"]}
    messages: Track = fixes | {"time": _naive_utc(ais["time"]).to_numpy()}
    rows_of = ais.groupby("mmsi").indices

    @cache
    def track_of(vessel: tuple[int, ...]) -> Track:
        rows = np.concatenate([np.empty(0, int), *(rows_of[mmsi] for mmsi in vessel)])
        rows = rows[np.argsort(messages["time"][rows], kind="stable")]
        return {name: values[rows] for name, values in messages.items()}

    findings = [
        _check(report, track_of(vessel), (wide_days, wide_deg), (strict_days, strict_deg))
        for report, vessel in zip(asked.itertuples(), vessels, strict=True)
    ]
    found = pd.DataFrame(findings, columns=["draught_m", "closest_time", "closest_nm", "reason"])
    found = found.astype({"draught_m": float, "closest_nm": float, "reason": "str"})
    found["closest_time"] = pd.to_datetime(found["closest_time"], utc=True)
    passed = found.assign(vessel=pd.Series(vessels, dtype=object))[found["reason"].isna()]
    if "reported" in table:
        issued = _naive_utc(table["reported"])[passed.index]
        passed = passed.loc[issued.sort_values(kind="stable", na_position="first").index]
    repeated = passed.duplicated(["vessel", "closest_time", "closest_nm"], keep="last")
    found.loc[passed.index[repeated], "reason"] = "duplicate of a later report"

    table = table.assign(**found).set_axis(reports.index)
    kept = table["reason"].isna().to_numpy()
    dropped = table[~kept].drop(columns=["draught_m", "closest_time", "closest_nm"])
    return with_left_out(table[kept].drop(columns="reason"), dropped)


def verification_funnel(verified: pd.DataFrame) -> pd.DataFrame:
    """Count the reports that pass each stage, as in Table 2 of Jia et al. (2019).

    Parameters
    ----------
    verified : DataFrame
        The result of :func:`verify_reports`, unchanged.

    Returns
    -------
    DataFrame
        A column per country, ``Total`` and ``Loss rate (%)``. As in the paper, each loss rate
        and the share verifiable are relative to the stage before, not to all reports.

    References
    ----------
    Jia, Prakash and Smith (2019), Int. J. Shipping and Transport Logistics 11(1), 25-40,
    Table 2.
    """
    dropped = left_out(verified)
    unheard = dropped["reason"].isin([_NO_DATES, _DATES_REVERSED, _NO_PORT, _NO_AIS])
    stages = {
        "Total reports": pd.concat([verified["country"], dropped["country"]]),
        "In AIS windows": pd.concat([verified["country"], dropped.loc[~unheard, "country"]]),
        "AIS verifiable": verified["country"],
    }
    counts = {name: rows.fillna("Unknown").value_counts() for name, rows in stages.items()}
    funnel = pd.DataFrame(counts, dtype=float).fillna(0).sort_index().rename_axis(None).T
    funnel["Total"] = funnel.sum(axis=1)
    loss = 100 * (1 - funnel["Total"] / funnel["Total"].shift())
    funnel.loc["Verifiable (%)"] = 100 * funnel.loc["AIS verifiable"] / funnel.loc["In AIS windows"]
    return funnel.assign(**{"Loss rate (%)": loss})
