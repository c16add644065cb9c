"""Which hours of a ship's year belong to trips that it reports to the EU."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc import ais
from shipcalc._core.accepting import as_utc, microseconds
from shipcalc._core.checks import require_columns, words
from shipcalc._core.constants import HOUR_US
from shipcalc._core.left_out import with_left_out
from shipcalc._core.vectors import Flags, Floats, apart_nm, as_position, steps_nm, unit_vectors

_MEMBER_STATES = "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK"
# The French outermost regions and Åland have codes of their own, but are part of the EU.
_EEA = [*_MEMBER_STATES.split(), "IS", "LI", "NO", "GF", "GP", "MF", "MQ", "RE", "YT", "AX"]
_UNITED_KINGDOM = ["GB", "GI"]
_UK_LEFT = pd.Timestamp("2021-01-01", tz="UTC")


def in_scheme(country: pd.Series, time: pd.Series) -> NDArray[np.bool_]:
    """Whether a call in each country at each time counts as a call in the EU."""
    british = country.isin(_UNITED_KINGDOM).to_numpy() & (as_utc(time) < _UK_LEFT).to_numpy()
    return country.isin(_EEA).to_numpy() | british


def eu_trips(hourly: pd.DataFrame, calls: pd.DataFrame | None = None) -> pd.DataFrame:
    """Keep the hours of trips that begin or end in the EU (Section 2 of the emissions paper).

    "EU" is the European Economic Area, with the United Kingdom and Gibraltar for hours up to
    the end of 2020. As in the authors' code, a trip runs from the start of one call to the start
    of the next, so it includes the stay in the port it leaves. What precedes a ship's first call
    and follows its last is a trip with one known end.

    Parameters
    ----------
    hourly : DataFrame
        From :func:`shipcalc.ais.fill_hourly`.
    calls : DataFrame, optional
        Port calls with ``mmsi``, ``start`` and ``country`` (ISO 3166 alpha-2). The default is
        :func:`shipcalc.ais.port_calls`, which follows the paper.

    Returns
    -------
    DataFrame
        The hours on EU trips, with ``trip`` (the ship's calls so far), ``step_nm`` (distance
        from the hour before) and ``received_step_nm`` (distance from the last fix that was
        received, and 0 in a filled hour). ``country_unsure`` is true if the trip counts only for
        a call with that doubt. :func:`shipcalc.left_out` returns the other hours.

    Examples
    --------
    >>> from shipcalc import ais, simulate
    >>> sim = simulate.voyages(simulate.fleet(1), ports=["Santos", "Tubarao"], faults=None)
    >>> eu_trips(ais.fill_hourly(sim.ais)).attrs["left_out"]
    {'not on an EU trip': 720}
    """
    require_columns("hourly", hourly, ["mmsi", "time", "lat", "lon", "filled"])
    calls = ais.port_calls(hourly) if calls is None else calls
    require_columns("calls", calls, ["mmsi", "start", "country"])
    kept, counted = on_eu_trips(hourly, calls)
    codes = np.zeros((~counted).sum(), np.int8)
    reason = pd.Categorical.from_codes(codes, pd.Index(["not on an EU trip"]))
    return with_left_out(kept, hourly[~counted].assign(reason=reason))


def on_eu_trips(hourly: pd.DataFrame, calls: pd.DataFrame) -> tuple[pd.DataFrame, Flags]:
    """Return the table of `eu_trips` without its hours left out, and flag the hours it kept."""
    ends = _trip_ends(hourly, calls)
    trip = _trip_of_each(hourly, ends)
    before_2021 = (as_utc(hourly["time"]) < _UK_LEFT).to_numpy()
    counted = ends["eea"].to_numpy()[trip] | (ends["uk"].to_numpy()[trip] & before_2021)

    step_nm, received_step_nm = _steps_nm(hourly, counted)
    trip = trip[counted]
    kept = hourly[counted].assign(
        trip=ends["trip"].to_numpy()[trip],
        step_nm=step_nm,
        received_step_nm=received_step_nm,
        country_unsure=ends["unsure"].to_numpy()[trip],
    )
    return kept, counted


def _trip_of_each(hourly: pd.DataFrame, ends: pd.DataFrame) -> NDArray[np.intp]:
    """Each hour's row of `ends`. The hours are sorted, so only the starts need a search."""
    mmsi, time = hourly["mmsi"].to_numpy(), microseconds(hourly["time"])
    later = np.diff(time // HOUR_US) > 0
    if not ((mmsi[1:] > mmsi[:-1]) | ((mmsi[1:] == mmsi[:-1]) & later)).all():
        raise ValueError("hourly must be sorted, with one row a ship and hour: use ais.fill_hourly")
    ship, start = ends["mmsi"].to_numpy(), microseconds(ends["start"])
    spans = zip(mmsi.searchsorted(ship), mmsi.searchsorted(ship, "right"), start, strict=True)
    first = np.array([a + time[a:b].searchsorted(when) for a, b, when in spans], dtype=np.intp)
    return np.arange(len(ends)).repeat(np.diff(first, append=len(hourly)))


def _steps_nm(hourly: pd.DataFrame, wanted: Flags) -> tuple[Floats, Floats]:
    """Each wanted hour's distance from the hour before, and from the last fix received."""
    received = ~hourly["filled"].to_numpy(bool)
    # Of the other hours, only those next to a gap or before a wanted hour matter.
    by_a_gap = (received != np.roll(received, -1)) | (received != np.roll(received, 1))
    rows = np.flatnonzero(wanted | np.roll(wanted, -1) | by_a_gap)
    lat, lon = as_position(hourly["lat"], hourly["lon"])
    mmsi, xyz = hourly["mmsi"].to_numpy()[rows], unit_vectors(lat[rows], lon[rows])
    hour = microseconds(hourly["time"])[rows] // HOUR_US
    received, wanted = received[rows], wanted[rows]

    step_nm = steps_nm(xyz)
    step_nm[:1] = step_nm[1:][mmsi[1:] != mmsi[:-1]] = 0
    received_step_nm = step_nm * received
    before_gap = np.append(-1, np.flatnonzero(received[:-1] & ~received[1:]))
    after_gap = np.flatnonzero(~received[:-1] & received[1:]) + 1
    earlier = before_gap[before_gap.searchsorted(after_gap) - 1]
    same_ship = (earlier >= 0) & (mmsi[earlier] == mmsi[after_gap])
    received_step_nm[after_gap] = np.where(same_ship, apart_nm(xyz, earlier, after_gap), 0)
    # Nothing is counted for a gap that was left unfilled.
    step_nm *= np.diff(hour, prepend=0) == 1
    return step_nm[wanted], received_step_nm[wanted]


def _trip_ends(hourly: pd.DataFrame, calls: pd.DataFrame) -> pd.DataFrame:
    """Where each trip starts, and whether either end is in the EEA or the UK."""
    country = calls["country"].astype("str").str.strip().str.upper()
    if (named := country[country.str.len() > 2]).size:
        raise ValueError(f"country must be a two-letter code such as 'NL', not {named.iloc[0]!r}")
    is_unsure = np.array(["country unsure" in doubt for doubt in words(calls, "doubt")], bool)
    dawn = pd.Timestamp(1900, 1, 1, tz="UTC")
    opening = pd.DataFrame({"mmsi": hourly["mmsi"].unique(), "start": dawn})
    called = pd.DataFrame(
        {
            "mmsi": calls["mmsi"],
            "start": pd.to_datetime(calls["start"], utc=True, cache=False),
            "eea": country.isin(_EEA),
            "uk": country.isin(_UNITED_KINGDOM),
            "sure": country.isin([*_EEA, *_UNITED_KINGDOM]) & ~is_unsure,
        }
    )
    if called[["mmsi", "start"]].isna().any(axis=None):
        raise ValueError("every row of calls needs its mmsi and start")
    ends = pd.concat([opening.assign(eea=False, uk=False, sure=False), called])
    ends = ends.sort_values(["mmsi", "start"], ignore_index=True)
    ship = ends.groupby("mmsi")
    return ends.assign(
        trip=ship.cumcount(),
        unsure=~(ends["sure"] | ship["sure"].shift(-1, fill_value=False)),
        eea=ends["eea"] | ship["eea"].shift(-1, fill_value=False),
        uk=ends["uk"] | ship["uk"].shift(-1, fill_value=False),
    )
