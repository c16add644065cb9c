"""The one way in for a user's table of fixes, and the one for a fleet list.

A table that a user built by hand then means what it would mean had a reader read it. No row is
dropped or moved, and the table given is not changed. A column that makes no sense is an error only
if it is required: any other stays as it is, for the step that reads it to refuse.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from shipcalc._core import constants as codes
from shipcalc._core.checks import as_array, numbers, require_columns
from shipcalc._core.vocabulary import register_ship_type, ship_family, spell_each, status

_NOT_AVAILABLE = {
    "lat": lambda lat: lat == codes.NO_LAT_DEG,
    "lon": lambda lon: lon == codes.NO_LON_DEG,
    "sog_kn": lambda speed: speed >= codes.SPEED_CEILING_KN,
    "cog_deg": lambda course: course >= codes.NO_DIRECTION_DEG,
    "heading_deg": lambda heading: heading >= codes.NO_DIRECTION_DEG,
    "draught_m": lambda draught: draught == 0,
    "length_m": lambda length: (length == 0) | (length >= codes.NO_LENGTH_M),
    "beam_m": lambda beam: (beam == 0) | (beam >= codes.NO_BEAM_M),
}
_MEASURES = [
    *("dwt_t", "lightship_t", "gross_tonnage", "net_tonnage", "teu", "capacity_cbm"),
    *("loa_m", "lbp_m", "beam_m", "depth_m", "design_draught_m", "tpc_t_per_cm"),
    *("power_kw", "design_speed_kn", "engine_rpm", "year_built"),
]


def as_utc(times: pd.Series) -> pd.Series:
    """Return a column of times in UTC. Times without a zone are UTC, as AIS's own are."""
    if isinstance(times.dtype, pd.DatetimeTZDtype) and str(times.dtype.tz) == "UTC":
        return times
    if times.dtype.kind != "M":
        if times.notna().any() and pd.api.types.infer_dtype(times) != "datetime":
            raise ValueError(
                f"{times.name} must hold times, not {times.dtype}: "
                "use shipcalc.read_ais or pandas.to_datetime"
            )
        return pd.to_datetime(times, utc=True).dt.as_unit("us")
    if isinstance(times.dtype, pd.ArrowDtype):
        times = pd.Series(times.to_numpy("datetime64[us]"), times.index, name=times.name)
    return times.dt.tz_localize("UTC") if times.dt.tz is None else times.dt.tz_convert("UTC")


def microseconds(times: pd.Series) -> NDArray[np.int64]:
    """Return times as microseconds since 1970, UTC."""
    return as_utc(times).to_numpy("datetime64[us]").view(np.int64)


def sort_key(ship: ArrayLike, time: NDArray) -> NDArray[np.complex128]:
    """Return one key for ship and time: NumPy orders complex numbers by real part first."""
    return np.asarray(ship, float) + 1j * time


def as_identifier(ids: pd.Series) -> pd.Series:
    """Return MMSIs or IMO numbers as whole numbers, even if they came as "IMO 9000003"."""
    if ids.dtype.kind in "iu":
        return ids
    try:
        if ids.dtype.kind != "f":
            digits = ids.astype("str").str.replace(r"(?i)^\s*(IMO|MMSI)|\s", "", regex=True)
            ids = pd.to_numeric(digits)
        return ids.astype("Int64" if ids.hasnans else "int64")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{ids.name} must hold whole numbers: {error}") from None


def as_fixes(ais: pd.DataFrame, required: Iterable[str] = (), name: str = "ais") -> pd.DataFrame:
    """Accept a table of fixes that has the `required` columns.

    Times become UTC, AIS's codes for "not available" missing, and the status standard words.
    Columns that need no change are not copied.
    """
    conversions = {column: partial(_less_codes, test) for column, test in _NOT_AVAILABLE.items()}
    others = {"time": as_utc, "status": _in_standard_words, "mmsi": _unless_labels}
    return _converted(name, ais, required, {**conversions, **others, "imo": as_identifier})


def as_ships(
    ships: pd.DataFrame, required: Iterable[str] = (), name: str = "ships"
) -> pd.DataFrame:
    """Accept a fleet list that has the `required` columns.

    Types are spelt as in the Fourth IMO GHG Study, ``lpp_m`` stands in for ``lbp_m``, measures
    become floats, and a register's 0 or -99 becomes missing.
    """
    require_columns(name, ships, ())
    if "lpp_m" in ships:
        ships = ships.assign(lbp_m=ships.get("lbp_m", ships["lpp_m"]).fillna(ships["lpp_m"]))
    conversions = dict.fromkeys(_MEASURES, _measures) | dict.fromkeys(["mmsi", "imo"], _listed_ids)
    return _converted(name, ships, required, conversions | {"ship_type": _in_classes})


def refuse_wrong_units(ships: pd.DataFrame) -> None:
    """Refuse a power, design speed or design draught that no ship of her size can have."""
    power_kw = numbers(ships, "power_kw")
    sizes = {"dwt_t": 500, "capacity_cbm": 500, "teu": 30}
    large = np.any([numbers(ships, name) > least for name, least in sizes.items()], axis=0)
    types = ships.get("ship_type", pd.Series(index=ships.index, dtype=object))
    slow_kind = pd.Series(spell_each(types, ship_family)).isin(["bulk", "tanker"]).to_numpy()
    speed_kn = numbers(ships, "design_speed_kn")
    # The largest engines give about 80 MW, so any power in megawatts is below 100.
    slips = [
        ("power_kw", large & (power_kw > 0) & (power_kw < 100), "megawatts"),
        ("power_kw", power_kw > 250_000, "watts"),
        ("design_speed_kn", speed_kn > codes.FASTEST_SHIP_KN, "tenths"),
        ("design_speed_kn", slow_kind & (speed_kn > 22), "km/h"),  # they are built for 12 to 17 kn
        ("design_draught_m", numbers(ships, "design_draught_m") > 30, "feet or decimetres"),
    ]
    for name, wrong, unit in slips:
        if wrong.any():
            raise ValueError(
                f"{name} is {numbers(ships, name)[wrong][0]:g} in row {ships.index[wrong][0]}, "
                f"which no such ship can have. Is it in {unit}?"
            )


def _converted(
    name: str,
    table: pd.DataFrame,
    required: Iterable[str],
    conversions: Mapping[str, Callable[[pd.Series], pd.Series]],
) -> pd.DataFrame:
    require_columns(name, table, required := list(required))
    changed = {}
    for column in [column for column in table.columns.tolist() if column in conversions]:
        try:
            if (converted := conversions[column](given := table[column])) is not given:
                changed[column] = converted
        except ValueError:
            if column in required:
                raise
    return table.assign(**changed)


def _less_codes(is_code: Callable[[np.ndarray], np.ndarray], column: pd.Series) -> pd.Series:
    values = as_array(str(column.name), column)
    if not (unknown := is_code(values)).any() and column.dtype.kind in "fiu":
        return column
    return pd.Series(np.where(unknown, np.nan, values), column.index)


def _unless_labels(mmsi: pd.Series) -> pd.Series:
    """Some providers hide the MMSI behind a label, which still tells ships apart."""
    try:
        return as_identifier(mmsi)
    except ValueError:
        return mmsi


def _in_standard_words(column: pd.Series) -> pd.Series:
    if all(status(str(word)) == word for word in column.unique() if pd.notna(word)):
        return column
    return pd.Series(spell_each(column, status), column.index, dtype="str")


def _measures(column: pd.Series) -> pd.Series:
    values = as_array(str(column.name), column)
    if not (unknown := np.isin(values, codes.REGISTER_UNKNOWN)).any() and column.dtype == float:
        return column
    return pd.Series(np.where(unknown, np.nan, values), column.index)


def _listed_ids(column: pd.Series) -> pd.Series:
    ids = as_identifier(column).astype("Int64")
    return ids if ids.gt(0).all() else ids.where(ids > 0)


def _in_classes(column: pd.Series) -> pd.Series:
    return pd.Series(spell_each(column, register_ship_type), column.index, dtype="str")
