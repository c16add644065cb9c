"""Simulated port agents' reports of large bulk carriers, with the AIS to check them against."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shipcalc import datasets
from shipcalc._core.checks import as_count
from shipcalc._core.constants import DEEPEST_DRAUGHT_M
from shipcalc.payload import COUNTRIES
from shipcalc.simulate._faults import Faults
from shipcalc.simulate._fleet import fleet
from shipcalc.simulate._routes import ports
from shipcalc.simulate._voyages import voyages

# Every number here is an assumption, not a fit to the paper's results.
_SHARE_BY_DWT_T = {
    115_000: 0.07,
    150_000: 0.06,
    176_000: 0.62,
    206_000: 0.13,
    250_000: 0.05,
    300_000: 0.05,
    395_000: 0.02,
}
_ORE_PORTS = {"Port Hedland": 6, "Dampier": 5, "Tubarao": 8, "Itaqui": 7, "Saldanha Bay": 2}
_COAL_PORTS = {"Hay Point": 2, "Newcastle": 2, "Gladstone": 1, "Richards Bay": 1}
_LOAD_PORTS = _ORE_PORTS | _COAL_PORTS | {"Marmagao": 0.3}
_DISCHARGE_PORTS = {"Qingdao Gang": 10, "Rizhao": 10, "Tianjin Xin Gang": 10, "Mundra": 1}
_FAULTS = Faults(spikes=0, shared_mmsi=0, gaps=0.3, gap_h=24, stale_draught=0.1)
_LOST_OFF_CHINA = 0.6
_WITHOUT_DRAUGHT = 0.4
_MISTYPED = 0.03
_WRONG_SHIP = 0.03
_SUPERSEDED = 0.05


@dataclass(frozen=True, repr=False)
class PortReports:
    """The result of :func:`port_reports`.

    Attributes
    ----------
    ships : DataFrame
        The fleet list, as from :func:`fleet`.
    ais : DataFrame
        The messages received, in the columns of :func:`shipcalc.read_ais`.
    reports : DataFrame
        ``imo port country lat lon eta etd reported cargo cargo_t``.
    truth : DataFrame
        Row for row with `reports`: the call's true ``operation``, ``cargo_t`` and laden
        ``draught_m``, and the report's ``fault`` ("none", "wrong ship" or "superseded").
    """

    ships: pd.DataFrame
    ais: pd.DataFrame
    reports: pd.DataFrame
    truth: pd.DataFrame

    def __repr__(self) -> str:
        return f"<PortReports: {len(self.reports):,} simulated reports>"


def port_reports(*, ships: int = 1487, reports: int = 7647, seed: int = 0) -> PortReports:
    """Simulate a year of line-up reports and AIS, like those of Jia et al. (2019).

    The ships and their voyages come from :func:`fleet` and :func:`voyages`. A draught follows
    from the weight of hull, cargo, fuel and ballast, by a power law that is none of the paper's
    formulas. Only the numbers of ships and of reports per country are the paper's.

    Ships send twice a day and are unheard 30% of the time. Off China, 60% of the rest is lost.
    Of the messages, 40% have no draught. Of the draughts typed, 10% are stale and 3% are wrong by
    one to three metres. Of the reports, 3% name the wrong ship and 5% are early versions of
    another. Their dates err by about a day and their tonnages by about 0.5%. Most calls in India
    discharge.

    Parameters
    ----------
    ships : int
        Size of the fleet, of about 100,000 to 400,000 dwt.
    reports : int
        Number of reports, shared among countries as in the paper's Table 1. The fleet's calls
        suffice for about six a ship.
    seed : int
        The same seed gives the same data.

    Returns
    -------
    PortReports

    Examples
    --------
    >>> port_reports(ships=20, reports=40)
    <PortReports: 40 simulated reports>
    """
    ships = as_count("ships", ships, 5000)
    reports = as_count("reports", reports, 20 * ships)
    # The key keeps these draws apart from those of `fleet` and `voyages`, which get the same seed.
    rng = np.random.default_rng([seed, 2012])
    sizes = rng.choice(list(_SHARE_BY_DWT_T), ships, p=list(_SHARE_BY_DWT_T.values()))
    register = fleet(ships, dwt_t=(sizes * rng.normal(1, 0.025, ships)).round(), seed=seed)
    year = voyages(
        register,
        start="2012-01-01",
        days=366,
        interval_min=720,
        load_ports=_LOAD_PORTS,
        discharge_ports=_DISCHARGE_PORTS,
        faults=_FAULTS,
        seed=seed,
    )
    berthed = year.stops[(year.stops["kind"] == "berth") & year.stops["complete"]]
    calls = _reported_calls(berthed.assign(country=berthed["country"].map(COUNTRIES)), reports, rng)
    return PortReports(register, _as_received(year.ais, rng), *_as_reported(calls, register, rng))


def _reported_calls(calls: pd.DataFrame, count: int, rng: np.random.Generator) -> pd.DataFrame:
    """Draw the calls that agents report, a few of them twice."""
    printed = datasets.printed("payload", "Table 1").loc["Reports"]
    quotas = (printed.cumsum() * count / printed.sum()).round()
    chosen = []
    for country, quota in zip(quotas.index, np.diff(quotas, prepend=0).astype(int), strict=True):
        made, twice = calls[calls["country"] == country], int(quota * _SUPERSEDED)
        if len(made) < quota - twice:
            raise ValueError(f"the fleet makes too few calls in {country}: ask for fewer reports")
        once = made.sample(quota - twice, random_state=rng)
        chosen += [once.assign(fault="none"), once[:twice].assign(fault="superseded")]
    return pd.concat(chosen).sort_values(["start", "mmsi"], kind="stable", ignore_index=True)


def _as_reported(
    calls: pd.DataFrame, register: pd.DataFrame, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    n, early = len(calls), calls["fault"] == "superseded"
    wrong = (rng.random(n) < _WRONG_SHIP) & ~early
    imo = calls["mmsi"].map(register.set_index("mmsi")["imo"])
    slip = pd.to_timedelta(rng.normal(0, np.where(early, 48, 24)).round(), unit="h")
    cargo_t = calls["cargo_change_t"].abs()
    coal = calls["port"].isin([*_COAL_PORTS, "Mundra"])
    reports = calls[["port", "country"]].join(ports().set_index("port")[["lat", "lon"]], on="port")
    reports.insert(0, "imo", imo.mask(wrong, rng.choice(register["imo"], n)))
    reports = reports.assign(
        eta=(calls["start"] + slip).dt.floor("h"),
        etd=(calls["end"] + slip).dt.ceil("h"),
        reported=(calls["start"] - pd.to_timedelta(np.where(early, 8, 1), unit="D")).dt.floor("D"),
        cargo=np.where(coal, "Coal", "Iron ore"),
        cargo_t=(cargo_t * rng.normal(1, np.where(early, 0.03, 0.005))).round(),
    )
    truth = {
        "operation": np.where(calls["cargo_change_t"] > 0, "load", "discharge"),
        "cargo_t": cargo_t,
        "draught_m": np.maximum(calls["draught_in_m"], calls["draught_out_m"]),
        "fault": calls["fault"].mask(reports["imo"] != imo, "wrong ship"),
    }
    return reports, pd.DataFrame(truth)


def _as_received(ais: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Add typing slips, which last until the next entry, and lose more of the messages."""
    entry = ((ais["draught_m"].diff() != 0) | (ais["mmsi"].diff() != 0)).cumsum().to_numpy() - 1
    slips = rng.choice([-3, -2, -1, 1, 2, 3], entry[-1] + 1)
    slips *= rng.random(len(slips)) < _MISTYPED
    draught = (ais["draught_m"] + slips[entry]).round(1).clip(upper=DEEPEST_DRAUGHT_M)
    off_china = ais["lat"].between(20, 42) & ais["lon"].between(108, 128)
    lost = off_china & (rng.random(len(ais)) < _LOST_OFF_CHINA)
    ais = ais.assign(draught_m=draught.mask(rng.random(len(ais)) < _WITHOUT_DRAUGHT))
    return ais[~lost].reset_index(drop=True)
