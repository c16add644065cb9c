"""Simulated AIS messages, with the truth beside them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc import geography
from shipcalc._core.checks import as_array, as_number
from shipcalc.simulate import _faults, _logbook, _routes
from shipcalc.simulate._faults import Faults, draw_gaps, heard, thrown, typed_draughts
from shipcalc.simulate._routes import ANCHOR, BERTH, PHASES
from shipcalc.simulate._schedule import Trade, itinerary, locate, timetable, wrapped

_Ports = Iterable[str] | Mapping[str, float]

MAX_FIXES = 30_000_000
MAX_SHIP_DAYS = 2_000_000
_STATUS = pd.array(["moored", "at anchor", *["under way using engine"] * 2], dtype="str")
_FAULTS = ["none", "spike", "shared MMSI"]
_USUAL_FAULTS = Faults()
_NO_FAULTS = Faults(spikes=0, gaps=0, shared_mmsi=0, stale_draught=0, stale_status=0)
_GPS_ERROR_DEG = 5e-5  # about 5 m
_DRAUGHT_TYPED_AT = 0.9  # share of the stay at berth after which the crew updates the draught


@dataclass(frozen=True, repr=False)
class Voyages:
    """The result of :func:`voyages`: what was received, and what really happened.

    Attributes
    ----------
    ais : DataFrame
        The messages, in the columns of :func:`shipcalc.read_ais`, sorted by ship and time.
    truth : DataFrame
        Row for row with `ais`: ``mmsi``, ``time``, the ship's true ``lat``, ``lon``,
        ``draught_m`` and ``phase`` ("berth", "anchor", "manoeuvring" or "sea"), the ``fault``
        in the position ("none", "spike" or "shared MMSI"), ``stale_draught`` and
        ``stale_status``.
    stops : DataFrame
        Each stay: ``mmsi start end duration_h lat lon port country``, its ``kind`` ("anchor"
        or "berth") and, at berth, ``draught_in_m``, ``draught_out_m`` and ``cargo_change_t``
        (positive when loading). ``complete`` is false where the period cuts the stay short.
    legs : DataFrame
        Each passage from berth to berth: ``mmsi start end from_port from_country to_port
        to_country distance_nm sailing_h anchor_h speed_kn draught_m cargo_t complete``.
        Distance and hours count only what falls within the period.
    gaps : DataFrame
        When a ship was not heard: ``mmsi start end duration_h``. Time beyond the horizon of a
        single receiver is not listed.
    ships : DataFrame
        The fleet list as a user would have it, with any missing particulars.
    """

    ais: pd.DataFrame
    truth: pd.DataFrame
    stops: pd.DataFrame
    legs: pd.DataFrame
    gaps: pd.DataFrame
    ships: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __repr__(self) -> str:
        return f"<Voyages: {len(self.ais):,} simulated fixes on {len(self.legs):,} legs>"


def voyages(
    ships: pd.DataFrame,
    *,
    start: str | pd.Timestamp = "2021-01-01",
    days: float = 30,
    interval_min: float = 60,
    ports: _Ports | None = None,
    load_ports: _Ports | None = None,
    discharge_ports: _Ports | None = None,
    anchor_share: float = 0.4,
    anchor_h: float = 30,
    berth_h: float = 60,
    faults: Faults | None = _USUAL_FAULTS,
    seed: int = 0,
) -> Voyages:
    """Simulate ships that trade between real ports, and the AIS messages they send.

    Ships sail laden and in ballast by turns, at about 80% of design speed, along sea lanes
    that stay off land. They prefer nearby ports, small ships most of all. Depth of water,
    ice and traffic schemes are ignored. One call makes at most 30 million fixes and
    2 million ship-days; for more, simulate parts of the fleet with different seeds.

    Parameters
    ----------
    ships : DataFrame
        From :func:`fleet` or :func:`shipcalc.read_ships`. It needs ``mmsi``, ``dwt_t``,
        ``design_draught_m`` and ``design_speed_kn``.
    start : str or Timestamp
        Start of the period, in UTC unless it names a zone.
    days : float
        Length of the period.
    interval_min : float
        Minutes between a ship's messages, at least one second.
    ports : names, or a mapping of name to weight, optional
        Two or more of :func:`ports`, by name or UN/LOCODE. All of them by default.
    load_ports, discharge_ports : names, or a mapping of name to weight, optional
        Where ships load and where they discharge. Each is `ports` by default.
    anchor_share : float
        Share of calls that begin with a wait at anchor.
    anchor_h, berth_h : float
        Mean hours of a wait at anchor and of a stay at berth (at least 1). Both are log-normal.
    faults : Faults or None
        What goes wrong. None gives faultless messages of the same voyages.
    seed : int
        The same seed gives the same voyages, whatever the faults and the interval.

    Returns
    -------
    Voyages

    Examples
    --------
    >>> from shipcalc import simulate
    >>> ships = simulate.fleet(3)
    >>> sim = simulate.voyages(ships, days=10, ports=["Europoort", "Gdansk"], faults=None)
    >>> len(sim.ais)
    720
    >>> sorted(set(sim.stops.country))
    ['NL', 'PL']
    """
    ships = _checked(ships)
    if pd.isna(begin := pd.to_datetime(start, utc=True)):
        raise ValueError(f"start must be a date or a time, not {start!r}")
    begin = begin.as_unit("us")
    hours = 24 * as_number("days", days, above=0)
    step_s = round(60 * as_number("interval_min", interval_min, at_least=1 / 60))
    if len(ships) * hours * 3600 / step_s > MAX_FIXES or len(ships) * days > MAX_SHIP_DAYS:
        raise ValueError(
            f"one call makes at most {MAX_FIXES:,} fixes and {MAX_SHIP_DAYS:,} ship-days: "
            "take fewer ships or days, or a longer interval_min"
        )
    trade = Trade(
        *_trading_ports(ports, load_ports, discharge_ports),
        as_number("anchor_share", anchor_share, at_least=0, at_most=1),
        as_number("anchor_h", anchor_h, at_least=0),
        as_number("berth_h", berth_h, at_least=1),
    )
    faults = faults or _NO_FAULTS
    # Separate streams, so that changing the faults or the interval leaves the voyages alone.
    plan, clock, errors, silences, speeds, flags, register = np.random.default_rng(seed).spawn(7)

    legs = itinerary(ships, hours, trade, plan)
    pieces = timetable(legs, plan)
    ticks = clock.integers(step_s, size=(len(ships), 1)) + np.arange(0, int(hours * 3600), step_s)
    ship, second = np.repeat(np.arange(len(ships)), ticks.shape[1]), ticks.ravel()
    gaps = draw_gaps(len(ships), hours, faults, errors)
    sent = second < hours * 3600
    received = sent & heard(gaps, ship, second / 3600, hours)
    noise = clock.standard_normal((5, len(ship)), dtype=np.float32)[:, received]
    ship, second = ship[received], second[received]

    true = locate(pieces, ship, second / 3600)
    if faults.late_draught_h:
        stays = pieces[pieces.phase == BERTH].set_index("leg").reindex(legs.index)
        typed_h = (stays.start_h + stays.duration_h).to_numpy() + faults.late_draught_h
        true["overdue"] = second / 3600 < typed_h[true["leg"]]
    fixes = _messages(true, noise, legs, faults, errors) | {"ship": ship, "second": second}
    fixes |= _true_columns(true, legs)
    spiked = np.flatnonzero(errors.random(len(ship)) < faults.spikes)
    fixes["lat"][spiked], fixes["lon"][spiked] = thrown(
        true["lat"][spiked], true["lon"][spiked], errors
    )
    fixes["fault"][spiked] = _FAULTS.index("spike")

    shared = np.flatnonzero(errors.random(len(ships)) < faults.shared_mmsi)
    if len(shared):
        extra = _second_vessels(ships, shared, hours, step_s, errors)
        extra |= _true_columns(locate(pieces, extra["ship"], extra["second"] / 3600), legs)
        span_s = int(hours * 3600) + 1
        at = np.searchsorted(ship * span_s + second, extra["ship"] * span_s + extra["second"])
        fixes = {name: np.insert(values, at, extra[name]) for name, values in fixes.items()}

    # These faults come last, so that they leave all other messages as they were.
    mmsi, hour = ships.mmsi.to_numpy(np.int64), fixes["second"] / 3600
    fixes["mmsi"] = _faults.sent_mmsi(mmsi, fixes["ship"], hour / hours, faults.changed_mmsi, flags)
    noisy = speeds.random(len(hour)) < faults.noisy_speed
    fixes["sog_kn"][noisy] = speeds.uniform(0, 102, noisy.sum())
    received = _faults.in_range(fixes["sent_lat"], fixes["sent_lon"], faults)
    if faults.long_gaps:
        gaps = _faults.with_long_gaps(gaps, len(ships), hours, faults.long_gaps, silences)
        received &= heard(gaps, fixes["ship"], hour, hours)
    if not received.all():
        fixes = {name: values[received] for name, values in fixes.items()}

    log = _logbook.Logbook(mmsi, begin, hours)
    tables = log.stops(pieces, legs), log.legs(pieces, legs), log.gaps(gaps)
    listed = _faults.incomplete(ships, faults.missing_particulars, register)
    return Voyages(*_tables(fixes, ships, begin), *tables, listed)


def _checked(ships: pd.DataFrame) -> pd.DataFrame:
    needed = ["mmsi", "dwt_t", "design_draught_m", "design_speed_kn"]
    lacking = [name for name in needed if name not in ships or ships[name].isna().any()]
    if lacking or ships.empty:
        raise ValueError(f"ships needs a value for every ship in {', '.join(lacking or needed)}")
    for name in needed[:-1]:
        as_array(name, ships[name], above=0)
    as_array("design_speed_kn", ships.design_speed_kn, at_least=1, at_most=60)
    if ships.mmsi.duplicated().any():
        raise ValueError(f"ships lists MMSI {ships.mmsi[ships.mmsi.duplicated()].iloc[0]} twice")
    return ships.sort_values("mmsi", ignore_index=True)


def _trading_ports(
    ports: _Ports | None = None, load: _Ports | None = None, discharge: _Ports | None = None
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    both = _port_weights(ports)
    loading, discharging = (both if p is None else _port_weights(p) for p in (load, discharge))
    for here, there in [(loading, discharging), (discharging, loading)]:
        if not there.any() or (np.count_nonzero(there) == 1 and here @ there > 0):
            raise ValueError("from every port there must be another to sail to: give more ports")
    return loading, discharging


def _port_weights(chosen: _Ports | None) -> NDArray[np.float64]:
    names = _routes.ports().port.tolist()
    if not isinstance(chosen, Mapping):
        listed = names if chosen is None else [chosen] if isinstance(chosen, str) else chosen
        chosen = dict.fromkeys(listed, 1.0)
    if others := [name for name in chosen if name not in names]:
        found = dict(zip(others, geography.find_port(others).port, strict=True))
        chosen = {found[n] if found.get(n) in names else n: w for n, w in chosen.items()}
    if unknown := [name for name in chosen if name not in names]:
        raise ValueError(f"no sea route leads to {unknown}; simulate.ports() lists the ports")
    weights = as_array("each weight in ports", [chosen.get(name, 0) for name in names], at_least=0)
    if np.isnan(weights).any():
        raise ValueError("a weight in ports is missing")
    return weights


def _true_columns(true: dict[str, NDArray], legs: pd.DataFrame) -> dict[str, NDArray]:
    draught = legs.draught_m.to_numpy()[true["leg"]]
    working = np.flatnonzero(true["phase"] == BERTH)
    to_go = 1 - np.minimum(true["done"][working] / _DRAUGHT_TYPED_AT, 1)
    draught[working] += (
        to_go * (legs.draught_in_m - legs.draught_m).to_numpy()[true["leg"][working]]
    )
    columns = {"true_lat": true["lat"], "true_lon": true["lon"], "true_draught_m": draught}
    return columns | {"phase": true["phase"]}


def _messages(
    true: dict[str, NDArray],
    noise: NDArray,
    legs: pd.DataFrame,
    faults: Faults,
    rng: np.random.Generator,
) -> dict[str, NDArray]:
    """What the instruments measure and the crew types."""
    leg, phase = true["leg"], true["phase"]
    stopped = phase <= ANCHOR
    entry = 2 * leg + ((phase != BERTH) | (true["done"] > _DRAUGHT_TYPED_AT))
    late_entry = np.where(true.get("overdue", False), 2 * leg, entry)
    typed = typed_draughts(legs, faults.stale_draught, rng).to_numpy().ravel()
    right = typed_draughts(legs, 0, rng).to_numpy().ravel()
    forgotten = rng.random(2 * len(legs)) < faults.stale_status
    stale_status = stopped & forgotten[2 * leg + (phase == ANCHOR)]
    # Without headway, the course over ground is mere noise.
    cog_deg = true["course_deg"] + noise[3] * np.where(stopped, 180, 1.0)
    return {
        "lat": true["lat"] + _GPS_ERROR_DEG * noise[0],
        "lon": wrapped(true["lon"] + _GPS_ERROR_DEG * noise[1]),
        "sent_lat": true["lat"],
        "sent_lon": true["lon"],
        "sog_kn": np.abs(true["speed_kn"] + noise[2] * np.where(phase == BERTH, 0.03, 0.12)),
        "cog_deg": np.rint(10 * cog_deg).astype(np.int32) % 3600 / 10,
        "heading_deg": np.rint(true["course_deg"] + 2 * noise[4] * (phase != BERTH)) % 360,
        "draught_m": typed[late_entry],
        "status": np.where(stale_status, _routes.SEA, phase),
        "fault": np.zeros(len(leg), np.int8),
        "stale_draught": typed[late_entry] != right[entry],
        "stale_status": stale_status,
    }


def _second_vessels(
    ships: pd.DataFrame, shared: NDArray, hours: float, step_s: int, rng: np.random.Generator
) -> dict[str, NDArray]:
    """Messages of other vessels, anywhere in the world, under the MMSIs of the `shared` ships."""
    legs = itinerary(ships.iloc[shared], hours, Trade(*_trading_ports(), 0.4, 30, 60), rng)
    length_s = rng.uniform(0.05, 0.25, len(shared)) * hours * 3600
    first_s = rng.uniform(0, hours * 3600 - length_s).astype(np.int64)
    count = np.ceil(length_s / step_s).astype(np.int64)
    vessel = np.repeat(np.arange(len(shared)), count)
    second = first_s[vessel] + step_s * (np.arange(len(vessel)) - (count.cumsum() - count)[vessel])
    true = locate(timetable(legs, rng), vessel, second / 3600)
    fixes = _messages(true, rng.standard_normal((5, len(vessel))), legs, _NO_FAULTS, rng)
    fixes["fault"][:] = _FAULTS.index("shared MMSI")
    return fixes | {"ship": shared[vessel], "second": second}


def _tables(
    fixes: dict[str, NDArray], ships: pd.DataFrame, begin: pd.Timestamp
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The fixes as the `ais` and `truth` tables."""
    known = ships.reindex(columns=["imo", "name", "ship_type", "loa_m", "beam_m"])
    tanker = known.ship_type.astype("str").str.contains("tanker", case=False)

    def static(values: pd.Series, dtype: str) -> pd.api.extensions.ExtensionArray:
        return values.astype(pd.api.types.pandas_dtype(dtype)).array.take(fixes["ship"])

    keys = {
        "mmsi": static(ships.mmsi, "int64"),
        "time": begin + pd.to_timedelta((fixes["second"] * 1_000_000).view("m8[us]")),
    }
    ais = keys | {
        "mmsi": fixes["mmsi"],
        "lat": fixes["lat"].round(5),
        "lon": fixes["lon"].round(5),
        "sog_kn": fixes["sog_kn"].round(1),
        **{name: fixes[name] for name in ["cog_deg", "heading_deg", "draught_m"]},
        "status": _STATUS.take(fixes["status"]),
        "ship_type": static(tanker.map({True: "tanker", False: "cargo"}), "str"),
        "imo": static(known.imo, "Int64"),
        "name": static(known.name, "str"),
        "length_m": static(known.loa_m.round(), "float64"),
        "beam_m": static(known.beam_m.round(), "float64"),
    }
    truth = {name: values.copy() for name, values in keys.items()} | {
        **{name: fixes[f"true_{name}"] for name in ["lat", "lon", "draught_m"]},
        "phase": pd.Categorical.from_codes(fixes["phase"], pd.Index(PHASES)),
        "fault": pd.Categorical.from_codes(fixes["fault"], pd.Index(_FAULTS)),
        **{name: fixes[name] for name in ["stale_draught", "stale_status"]},
    }
    return pd.DataFrame(ais, copy=False), pd.DataFrame(truth, copy=False)
