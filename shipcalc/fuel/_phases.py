"""The operating phase of a fix, from its speed and its distance to a port and to the coast."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from shipcalc import geography
from shipcalc._core.checks import Words, as_array, like, require_columns
from shipcalc.fuel._tables import ANCHORED, AT_BERTH, AT_SEA, MANOEUVRING, PHASES

_PORT_NM, _TANKER_PORT_NM, _COAST_NM = 1.0, 5.0, 5.0


def operating_phase(
    speed_kn: ArrayLike,
    port_distance_nm: ArrayLike,
    coast_distance_nm: ArrayLike,
    *,
    tanker: ArrayLike = False,
) -> Words:
    """The operating phase, by the study's Table 16.

    ============ ============= =================== ===============
    Speed        In port       Within 5 nm of land Elsewhere
    ============ ============= =================== ===============
    up to 1 kn   at berth      anchored            anchored
    1 to 3 kn    anchored      anchored            anchored
    3 to 5 kn    manoeuvring   manoeuvring         at sea
    above 5 kn   manoeuvring   at sea              at sea
    ============ ============= =================== ===============

    "In port" is within 1 nm of one; for a tanker at up to 5 kn, within 5 nm. The study splits
    "at sea" into slow transit and cruising at 65% load, but gives both the same power.

    Parameters
    ----------
    speed_kn : array_like
        Speed over ground, knots.
    port_distance_nm, coast_distance_nm : array_like
        Distance to the nearest port and coast, nautical miles. Infinity stands for "far".
    tanker : bool or array_like
        Whether the ship is a tanker.

    Returns
    -------
    str, array or Series
        "at berth", "anchored", "manoeuvring" or "at sea".

    References
    ----------
    Faber et al. (2020), Fourth IMO GHG Study 2020, Table 16.

    Examples
    --------
    >>> from shipcalc import fuel
    >>> fuel.operating_phase(0.2, port_distance_nm=3, coast_distance_nm=2)
    'anchored'
    >>> fuel.operating_phase(0.2, port_distance_nm=3, coast_distance_nm=2, tanker=True)
    'at berth'
    """
    speed = as_array("speed_kn", speed_kn, at_least=0)
    port_nm = _distances("port_distance_nm", port_distance_nm)
    coast_nm = _distances("coast_distance_nm", coast_distance_nm)
    in_port = port_nm <= np.where(_wide_port(speed, tanker), _TANKER_PORT_NM, _PORT_NM)
    codes = _table_16(speed, in_port, coast_nm <= _COAST_NM)
    names = np.array([*PHASES, None])[np.where(np.isnan(port_nm + coast_nm), -1, codes)]
    return like(names, speed_kn, port_distance_nm, coast_distance_nm, tanker)


def phase_codes(ais: pd.DataFrame, speed_kn: NDArray, tanker: NDArray, rule: str) -> NDArray:
    """Positions in `PHASES`, or -1. A distance is looked up only where it decides the phase."""
    in_port = np.zeros(len(ais), dtype=bool)
    if rule == "port and coast":
        wide = _wide_port(speed_kn, tanker)
        in_port = _within(ais, "port_distance_nm", _PORT_NM, ~wide)
        in_port |= _within(ais, "port_distance_nm", _TANKER_PORT_NM, wide)
    near_coast = _within(ais, "coast_distance_nm", _COAST_NM, (speed_kn > 3) & (speed_kn <= 5))
    return _table_16(speed_kn, in_port, near_coast)


def _wide_port(speed_kn: NDArray, tanker: ArrayLike) -> NDArray:
    return np.asarray(tanker, dtype=bool) & (speed_kn <= 5)


def _table_16(speed_kn: NDArray, in_port: NDArray, near_coast: NDArray) -> NDArray:
    cases = {
        AT_BERTH: (speed_kn <= 1) & in_port,
        ANCHORED: speed_kn <= 3,
        MANOEUVRING: (speed_kn > 3) & (in_port | (near_coast & (speed_kn <= 5))),
        AT_SEA: speed_kn > 3,
    }
    return np.select(list(cases.values()), [np.int8(code) for code in cases], np.int8(-1))


def _within(ais: pd.DataFrame, distance: str, limit_nm: float, wanted: NDArray) -> NDArray:
    """Which of the wanted fixes lie within the limit. One without a position does not."""
    if distance in ais:
        return wanted & (_distances(distance, ais[distance]) <= limit_nm)
    require_columns("ais", ais, ["lat", "lon"])
    within = np.zeros(len(ais), dtype=bool)
    if wanted.any():
        lat, lon = (ais[name].to_numpy()[wanted] for name in ("lat", "lon"))
        within[wanted] = getattr(geography, distance)(lat, lon, within_nm=limit_nm) <= limit_nm
    return within


def _distances(name: str, values: ArrayLike) -> NDArray:
    """Checked distances. `shipcalc.geography` gives infinity for those beyond its search."""
    values = np.asarray(values)
    if values.dtype.kind == "f":
        values = np.minimum(values, 1e6)
    return as_array(name, values, at_least=0)
