"""What goes wrong between a simulated ship and the file of its AIS messages."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pyproj import Geod

from shipcalc import geography
from shipcalc._core.checks import as_array, as_limit
from shipcalc._core.constants import NM_M

_NOT_SHARES = ("gaps", "gap_h", "receiver", "horizon_nm", "late_draught_h")
_IDENTITY = ("imo", "mmsi", "name", "ship_type", "dwt_t")
_NEW_FLAG = 400_000_000  # added to an MMSI, to give it another country's first digits


@dataclass(frozen=True, kw_only=True)
class Faults:
    """How many faults :func:`voyages` plants. Set a share to zero to turn that fault off.

    Parameters
    ----------
    spikes : float
        Share of fixes thrown 5 to 2,000 nm off the track, evenly in the logarithm.
    gaps : float
        Share of the time in which a ship is not heard.
    gap_h : float
        Mean length of a silence in hours, at least 0.1. Silences that overlap form one gap.
    shared_mmsi : float
        Share of ships whose MMSI a second vessel uses too, for 5 to 25% of the period.
    stale_draught : float
        Share of calls at which the crew does not update the draught.
    stale_status : float
        Share of stops during which the status stays "under way using engine".
    receiver : tuple of float, optional
        Latitude and longitude of the only receiver. By default, ships are heard everywhere.
    horizon_nm : float
        How far that receiver hears.
    long_gaps : float
        Share of ships that also fall silent once for two to six weeks.
    late_draught_h : float
        Hours after leaving the berth at which the crew updates the draught. With 0, she leaves
        with the new one.
    noisy_speed : float
        Share of fixes whose speed is drawn evenly from 0 to 102 kn.
    changed_mmsi : float
        Share of ships that take a new MMSI at some moment, and keep their IMO number. Only
        ``Voyages.ais`` shows the new MMSI.
    missing_particulars : float
        Share of the values in ``Voyages.ships`` that are missing, apart from each ship's numbers,
        name, type and deadweight.

    Examples
    --------
    >>> Faults(gaps=0.37, spikes=0).gaps
    0.37
    """

    spikes: float = 0.002
    gaps: float = 0.1
    gap_h: float = 6.0
    shared_mmsi: float = 0.05
    stale_draught: float = 0.1
    stale_status: float = 0.02
    receiver: tuple[float, float] | None = None
    horizon_nm: float = 40.0
    long_gaps: float = 0.0
    late_draught_h: float = 0.0
    noisy_speed: float = 0.0
    changed_mmsi: float = 0.0
    missing_particulars: float = 0.0

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self) if field.name not in _NOT_SHARES):
            if not 0 <= getattr(self, name) <= 1:
                raise ValueError(f"{name} must be a share from 0 to 1, not {getattr(self, name)}")
        if not 0 <= self.gaps < 1:
            raise ValueError(f"gaps must be a share from 0 to below 1, not {self.gaps}")
        if not 0.1 <= self.gap_h < np.inf:
            raise ValueError(f"gap_h must be at least 0.1 hours, not {self.gap_h}")
        as_limit("horizon_nm", self.horizon_nm)
        as_limit("late_draught_h", self.late_draught_h)
        if self.receiver is not None:
            place = as_array("receiver", self.receiver)
            if place.shape != (2,) or not (np.abs(place) <= [90, 180]).all():
                raise ValueError(
                    f"receiver must be a latitude and a longitude, not {self.receiver}"
                )


def draw_gaps(n_ships: int, hours: float, faults: Faults, rng: np.random.Generator) -> pd.DataFrame:
    """Silences as ship, start_h and end_h, sorted and without overlaps."""
    # Silences that begin before the period keep its start as well covered as the rest.
    lead_h = 10 * faults.gap_h
    expected = -np.log1p(-faults.gaps) * (hours + lead_h) / faults.gap_h
    ship = np.repeat(np.arange(n_ships), rng.poisson(expected, n_ships))
    start = rng.uniform(-lead_h, hours, len(ship))
    start = start[np.argsort(ship * (hours + lead_h) + start)]
    end = start + faults.gap_h * rng.lognormal(-0.5, 1, len(ship))
    return _joined(ship, start, end, hours)


def with_long_gaps(
    gaps: pd.DataFrame, n_ships: int, hours: float, share: float, rng: np.random.Generator
) -> pd.DataFrame:
    """The silences of `draw_gaps`, and one of weeks for a share of the ships."""
    start = rng.uniform(0, hours, n_ships)
    weeks = {"start_h": start, "end_h": start + 168 * rng.uniform(2, 6, n_ships)}
    long = pd.DataFrame({"ship": np.arange(n_ships), **weeks})[rng.random(n_ships) < share]
    both = pd.concat([gaps, long]).sort_values(["ship", "start_h"])
    return _joined(both.ship.to_numpy(), both.start_h.to_numpy(), both.end_h.to_numpy(), hours)


def _joined(ship: NDArray, start: NDArray, end: NDArray, hours: float) -> pd.DataFrame:
    """Sorted silences, joined where they overlap and cut to the period."""
    end = pd.Series(end).groupby(ship).cummax().to_numpy()
    begins = (np.diff(ship, prepend=-1) > 0) | (start > np.roll(end, 1))
    gaps = pd.DataFrame(
        {"ship": ship[begins], "start_h": start[begins], "end_h": end[np.roll(begins, -1)]}
    )
    gaps[["start_h", "end_h"]] = gaps[["start_h", "end_h"]].clip(0, hours)
    return gaps[gaps.end_h > 0].reset_index(drop=True)


def heard(gaps: pd.DataFrame, ship: NDArray, hour: NDArray, hours: float) -> NDArray[np.bool_]:
    """Whether each fix falls outside every gap."""
    edges = gaps[["start_h", "end_h"]].to_numpy() + gaps[["ship"]].to_numpy() * (hours + 1)
    return np.searchsorted(edges.ravel(), ship * (hours + 1) + hour, side="right") % 2 == 0


def in_range(lat: NDArray, lon: NDArray, faults: Faults) -> NDArray[np.bool_]:
    """Whether the receiver hears a ship at each position."""
    if faults.receiver is None:
        return np.ones(len(lat), bool)
    return np.asarray(geography.distance_nm(lat, lon, *faults.receiver)) <= faults.horizon_nm


def sent_mmsi(
    mmsi: NDArray, ship: NDArray, elapsed: NDArray, share: float, rng: np.random.Generator
) -> NDArray[np.int64]:
    """The MMSI in each message, sent when `elapsed` of the period has passed."""
    change_at = np.where(rng.random(len(mmsi)) < share, rng.uniform(0.1, 0.9, len(mmsi)), np.inf)
    return np.where(elapsed > change_at[ship], (mmsi[ship] + _NEW_FLAG) % 10**9, mmsi[ship])


def incomplete(ships: pd.DataFrame, share: float, rng: np.random.Generator) -> pd.DataFrame:
    """The fleet list with a share of its particulars missing."""
    return ships.mask((rng.random(ships.shape) < share) & ~ships.columns.isin(_IDENTITY))


def thrown(lat: NDArray, lon: NDArray, rng: np.random.Generator) -> tuple[NDArray, NDArray]:
    """Positions moved a random distance in a random direction."""
    metres = NM_M * np.exp(rng.uniform(np.log(5), np.log(2000), len(lat)))
    lon, lat, _ = Geod(ellps="sphere").fwd(lon, lat, rng.uniform(0, 360, len(lat)), metres)
    return lat, lon


def typed_draughts(legs: pd.DataFrame, share: float, rng: np.random.Generator) -> pd.DataFrame:
    """The draught that the crew has typed in before and after each leg's stay at berth."""
    first = legs.ship.diff() != 0
    forgotten = (rng.random(len(legs)) < share) & ~first
    after = legs.draught_m.round(1).mask(forgotten).ffill()
    return pd.DataFrame(
        {"before": after.shift().mask(first, legs.draught_in_m.round(1)), "after": after}
    )
