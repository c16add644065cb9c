"""The true stops, legs and gaps of a simulation, cut to its period."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shipcalc.simulate._routes import ANCHOR, BERTH, PHASES, ports


@dataclass(frozen=True)
class Logbook:
    """Turns ship numbers into MMSIs and hours into times."""

    mmsi: NDArray[np.int64]
    begin: pd.Timestamp
    hours: float

    def stops(self, pieces: pd.DataFrame, legs: pd.DataFrame) -> pd.DataFrame:
        stays = pieces[pieces.phase <= ANCHOR]
        leg = legs.iloc[stays.leg].set_axis(stays.index)
        at_berth = stays.phase == BERTH
        port = ports().iloc[leg.origin.where(at_berth, leg.destination)].set_axis(stays.index)
        table = self._spans(stays.ship, stays.start_h, stays.start_h + stays.duration_h).assign(
            lat=stays.lat,
            lon=stays.lon,
            kind=stays.phase.map(dict(enumerate(PHASES))).astype("str"),
            port=port.port,
            country=port.country,
            draught_in_m=leg.draught_in_m.where(at_berth),
            draught_out_m=leg.draught_m.where(at_berth),
            cargo_change_t=(leg.cargo_t - leg.cargo_in_t).where(at_berth),
        )
        return _within_period(table)

    def legs(self, pieces: pd.DataFrame, legs: pd.DataFrame) -> pd.DataFrame:
        away = pieces[pieces.phase != BERTH]
        end_h = away.start_h + away.duration_h
        inside_h = end_h.clip(0, self.hours) - away.start_h.clip(0, self.hours)
        by_piece = {
            "distance_nm": inside_h * away.speed_kn,
            "sailing_h": inside_h * (away.phase != ANCHOR),
            "anchor_h": inside_h * (away.phase == ANCHOR),
        }
        sums = pd.DataFrame(by_piece).groupby(away.leg).sum()
        table = self._spans(
            legs.ship, away.start_h.groupby(away.leg).min(), end_h.groupby(away.leg).max()
        )
        for side, number in [("from", legs.origin), ("to", legs.destination)]:
            port = ports().iloc[number].set_axis(legs.index)
            table[f"{side}_port"], table[f"{side}_country"] = port.port, port.country
        table = table.join(sums).assign(
            speed_kn=sums.distance_nm / sums.sailing_h,
            draught_m=legs.draught_m,
            cargo_t=legs.cargo_t,
        )
        return _within_period(table).drop(columns="duration_h")

    def gaps(self, gaps: pd.DataFrame) -> pd.DataFrame:
        return self._spans(gaps.ship, gaps.start_h, gaps.end_h).drop(columns="complete")

    def _spans(self, ship: pd.Series, start_h: pd.Series, end_h: pd.Series) -> pd.DataFrame:
        start, end = (
            self.begin + (3600 * hour.clip(0, self.hours)).round().astype(np.int64).astype("m8[s]")
            for hour in (start_h, end_h)
        )
        return pd.DataFrame(
            {
                "mmsi": self.mmsi[ship],
                "start": start,
                "end": end,
                "duration_h": (end - start) / pd.Timedelta(hours=1),
                "complete": (start_h >= 0) & (end_h <= self.hours),
            }
        )


def _within_period(table: pd.DataFrame) -> pd.DataFrame:
    table["complete"] = table.pop("complete")
    return table[table.duration_h > 0].reset_index(drop=True)
