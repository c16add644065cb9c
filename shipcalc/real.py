"""Real ships: loaders for the outside sets whose layout is peculiar.

Each set must first be downloaded with ``shipcalc fetch NAME``. Names of private boats and of
owners are never loaded. The two sets that are slow to unpack, ``fleet`` and ``santa_barbara``,
are unpacked once into the folder ``unpacked`` of the user's cache, which is safe to delete.
"""

import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pandas as pd
import platformdirs
import pyarrow as pa
import pyarrow.compute as pc

from shipcalc._core.files import sha256, write_whole
from shipcalc._core.left_out import leave_out, left_out, with_left_out
from shipcalc.datasets import outside
from shipcalc.readers import read_ais, read_ships

__all__ = [
    "fleet",
    "hydrostatics",
    "santa_barbara",
    "scrapped",
    "ship_log",
    "singapore",
    "weather_at_sea",
]

# The place of each field in a line of the Santa Barbara logs.
_POSITION = {"message_type": 5, "mmsi": 7, "status": 8, "sog": 10, "lon": 12, "lat": 13}
_POSITION |= {"cog": 14, "heading": 15, "name": 1, "ship_type": 2}
_STATIC = {"message_type": 1, "mmsi": 3, "imo": 5, "name": 7, "ship_type": 8, "draught": 15}
_STATIC |= {"to_bow": 9, "to_stern": 10, "to_port": 11, "to_starboard": 12}
_CLOCK = r"^\d\d:\d\d:\d\d:\d{3};"

_LOGGED = {
    "SpeedlogSpeed (kn)": "speed_kn",
    "Gps Speed (kn)": "sog_kn",
    "Speed 1 (rpm)": "rpm",
    "Power1 (kW)": "power_kw",
    "Consump1 Rate (kg/h)": "main_kg_per_h",
    "Consump2 Rate  (kg/h)": "aux_kg_per_h",
}
# Each engine has two running totals of fuel, of which one counts at a time.
_TOTALS = {"main_kg_per_h": "Eng1 Tot", "aux_kg_per_h": "Eng2 Tot"}
# No diesel engine gives a kilowatt-hour for so little. Hers takes about 0.2 kg.
_LEAST_KG_PER_KWH = 0.14


def _unpacked(
    name: str, files: list[Path], unpack: Callable[[list[Path]], pd.DataFrame]
) -> pd.DataFrame:
    """Return ``unpack(files)``, from a copy in the user's cache if that is up to date."""
    copy = platformdirs.user_cache_path("shipcalc") / "unpacked" / f"{name}.parquet"
    # A change to the files, to this module or to pandas makes the copy out of date.
    made_from = {file.name: sha256(file) for file in [*files, Path(__file__)]}
    made_from["pandas"] = pd.__version__
    with suppress(OSError, ValueError, pa.ArrowException):  # There is no copy, or it is damaged.
        table = pd.read_parquet(copy, page_checksum_verification=True)
        if table.attrs.pop("made_from", None) == made_from:
            return table
    table = unpack(files)
    labelled = table.copy(deep=False)
    labelled.attrs["made_from"] = made_from
    with suppress(OSError):  # With nowhere to keep a copy, each call unpacks the files.
        write_whole(copy, labelled.to_parquet(write_page_checksum=True))
    return table


def _messages(lines: pd.DataFrame, pattern: str, places: dict[str, int]) -> pd.DataFrame:
    """Return the fields of the log lines that match `pattern`, with their time."""
    lines = lines[lines["text"].str.contains(_CLOCK + pattern)]
    fields = pc.split_pattern(pa.array(lines["text"]), ";")
    table = pd.DataFrame({key: pc.list_element(fields, n).to_pandas() for key, n in places.items()})
    stamps = (lines["day"] + lines["text"].str[:8]).reset_index(drop=True)
    return table.assign(time=pd.to_datetime(stamps, format="%y%m%d%H:%M:%S", utc=True))


def _merchant_messages(logs: list[Path]) -> pd.DataFrame:
    """Return the positions and static reports of cargo ships and tankers, in order of time."""
    lines = pd.concat(
        pd.DataFrame({"day": file.stem[-9:-3], "text": file.read_text("latin-1").split("\n")})
        for file in logs
    )
    positions = _messages(lines, r"(?:[^;]*;){4}[123];(?:[^;]*;){10}", _POSITION)
    code = pd.to_numeric(positions["ship_type"], errors="coerce")
    # The receiver writes 0 until it learns a ship's type.
    share = code[code > 0].between(70, 89).groupby(positions["mmsi"]).mean()
    reports = _messages(lines, r"5;\d;\d+;(?:[^;]*;){12}", _STATIC)
    reports["draught"] = pd.to_numeric(reports["draught"], errors="coerce") / 10
    messages = pd.concat([positions, reports]).sort_values("time", kind="stable")
    merchant = messages[messages["mmsi"].isin(share.index[share > 0.5])]
    return merchant.astype({"lat": float, "lon": float}).reset_index(drop=True)


def santa_barbara() -> pd.DataFrame:
    """Return a week of cargo ships and tankers heard by one receiver, as `read_ais` gives them.

    The fixes are not cleaned. The logs state no time zone, and are taken as UTC. A ship counts
    as a cargo ship or tanker if most of her fixes that give a type say so, whether or not a
    static report of hers was heard. Lines that are neither a class A position nor a static
    report are passed over.

    Returns
    -------
    DataFrame
        A row for each fix.
    """
    logs = sorted(outside("santa_barbara").glob("AIS_*.txt"))
    return read_ais(_unpacked("santa_barbara", logs, _merchant_messages))


def singapore() -> pd.DataFrame:
    """Return eight tankers at Singapore, as `read_ais` gives them. They have no draught.

    Returns
    -------
    DataFrame
        A row for each fix.
    """
    files = sorted(outside("singapore").glob("*.csv"))
    raw = pd.concat(pd.read_csv(file).assign(imo=int(file.stem)) for file in files)
    # The files hold AIS's own integers: tenths of a knot or degree, and 1/600,000 of a degree.
    raw[["speed_over_ground", "course_over_ground"]] /= 10
    raw[["latitude", "longitude"]] /= 600_000
    return read_ais(raw.assign(ship_type="Tanker"))


def _numbered_ships(files: list[Path]) -> pd.DataFrame:
    """Return a row of the fleet list for each IMO number, without names and call signs."""
    import rdata

    (raw,) = rdata.read_rda(files[0]).values()
    raw = raw.rename(columns=str).dropna(subset="IMO").drop_duplicates("IMO")
    return raw.drop(columns=["callsign", "name"])


def fleet() -> pd.DataFrame:
    """Return the ships of about 2015 that have an IMO number, as `read_ships` gives them.

    There are no names, engines or speeds. ``design_draught_m`` is the list's one draught, which
    may not be the design draught. ``listed_type`` keeps the list's own word for the type. A
    size that no ship can have is missing.

    Returns
    -------
    DataFrame
        A row for each ship.
    """
    raw = _unpacked("fleet", [outside("fleet") / "MarineVessels.rda"], _numbered_ships)
    for column, most in {"ship_draught": 30, "length": 460, "beam": 80}.items():
        raw[column] = raw[column].where(raw[column].between(1, most))
    # Some deadweights have lost their thousands.
    raw["DWT"] = raw["DWT"].mask(raw["DWT"] < np.fmax(raw["GT"] / 50, raw["length"]))
    ships = read_ships(raw.rename(columns={"ship_draught": "design_draught_m"}))
    types = raw["type"].set_axis(raw["IMO"].astype(int))
    return ships.assign(listed_type=ships["imo"].map(types).astype("str"))


def scrapped() -> pd.DataFrame:
    """Return ships dismantled from 2012 to 2024, a row for each IMO number.

    The columns are ``imo listed_type gross_tonnage lightship_t year_built year_scrapped
    usd_per_t``. Values stand as listed, bad records included. The list says ``LDT`` for the
    lightship weight, and does not say whether its tons are metric or long (1.6% more). A ship
    listed twice keeps her last row with a weight; the others are in :func:`shipcalc.left_out`.

    Returns
    -------
    DataFrame
        A row for each ship.
    """
    names = {"IMO#": "imo", "TYPE": "listed_type", "GT": "gross_tonnage", "LDT": "lightship_t"}
    names |= {"BUILT": "year_built", "ARRIVAL": "year_scrapped", "USD/TON": "usd_per_t"}
    file = outside("scrapped") / "2012_2024_dismantled_ships.csv"
    ships = pd.read_csv(file, usecols=list(names))[list(names)].rename(columns=names)
    ships["year_scrapped"] = pd.to_numeric(ships["year_scrapped"].str[:4], errors="coerce")
    weighed_last = ships.sort_values("lightship_t", key=pd.Series.notna, kind="stable")
    again = weighed_last.duplicated("imo", keep="last").sort_index()
    return leave_out(ships, {"listed again": again}).reset_index(drop=True)


def weather_at_sea() -> pd.DataFrame:
    """Return NOAA fixes with modelled wind and current, in m/s towards east and north.

    The columns are those of `read_ais` and ``eastward_wind northward_wind uo vo``. The file
    has no MMSI, so ``mmsi`` repeats the IMO number. Fixes without one are left out.

    Returns
    -------
    DataFrame
        A row for each fix.
    """
    raw = pd.read_csv(outside("weather_at_sea") / "AIS_2021_02_02_enriched.csv")
    raw["MMSI"] = pd.to_numeric(raw["IMO"].str.removeprefix("IMO"), errors="coerce")
    # A fix is named by its row, to find its weather again after reading.
    fixes = read_ais(raw.iloc[:, :11].assign(MMSI=raw["MMSI"], VesselName=raw.index.astype(str)))
    weather = raw.loc[fixes["name"].astype(int), ["eastward_wind", "northward_wind", "uo", "vo"]]
    joined = fixes.assign(name=fixes["name"].mask(fixes["name"].notna()))
    return with_left_out(joined.join(weather.set_axis(fixes.index)), left_out(fixes))


def hydrostatics() -> pd.DataFrame:
    """Return one ship's ``draught_m displacement_t tpc_t_per_cm`` in sea water.

    She is 130 by 16 m, and carries 8,959 t at her summer draught of 7.393 m.

    Returns
    -------
    DataFrame
        A row for each draught, from the shallowest.
    """
    address = (outside("hydrostatics") / "hydrostatic.sqlite").as_uri() + "?mode=ro"
    columns = "DRAUGHT AS draught_m, DISPL_SW AS displacement_t, TPC AS tpc_t_per_cm"
    with closing(sqlite3.connect(address, uri=True)) as database:
        return pd.read_sql(f"SELECT {columns} FROM HYDROSTATIC ORDER BY DRAUGHT", database)


def _log_sheet(file: Path) -> pd.DataFrame:
    """Return one file of the engine log. The time is its first column, under various names."""
    sheet = pd.read_excel(file, engine="calamine")
    return sheet.rename(columns={sheet.columns[0]: "time", **_LOGGED})


def _from_totals(sheet: pd.DataFrame, ten_minutes: pd.DataFrame) -> pd.DataFrame:
    """Complete a file that has only running totals of fuel, with rates and ten-minute means."""
    step_h = sheet["time"].diff().dt.total_seconds() / 3600
    set_back = step_h < 0
    step_h = step_h.mask(set_back, 1 / 60).fillna(0)
    period = sheet["time"].dt.floor("10min")
    rows = ten_minutes.set_index("time").reindex(period).set_axis(sheet.index)
    for name, prefix in _TOTALS.items():
        total = sheet.filter(like=prefix).sum(axis=1).set_axis(step_h.cumsum())
        # A total moves every few minutes, and reads zero while the logger starts.
        updated = total.where(total > total.cummax().shift(fill_value=0))
        rows[name] = updated.interpolate("index", limit_area="inside").diff().to_numpy() / step_h
    # The publisher's means mix both passes through an hour that the clock showed twice.
    twice = set_back.cumsum().groupby(period).transform("nunique") > 1
    return rows.assign(time=sheet["time"], averaged=True, twice=twice)


def ship_log() -> pd.DataFrame:
    """Return one ship's engine log, a row a minute, in the order in which it was written.

    ``speed_kn`` is her speed through the water and ``sog_kn`` that over the ground. ``rpm`` and
    ``power_kw`` are the propeller shaft's. ``main_kg_per_h`` is the main engine's fuel and
    ``aux_kg_per_h`` the generators'. Her type, size, draught and weather are not known.

    ``time`` is the ship's clock, which is sometimes set back, so do not sort by it. Rows with the
    same ``stretch`` follow each other without a break. Where ``averaged`` is true, in the first
    18 days, fuel is worked out from running totals and the other readings are ten-minute means.

    Rows that are shifted by a column, frozen, mixed by the clock, incomplete, or show too little
    fuel for the power are in :func:`shipcalc.left_out`.

    Returns
    -------
    DataFrame
        A row for each minute.
    """
    folder = outside("ship_log")
    ten_minutes = _log_sheet(folder / "out-file.xlsx")
    sheets = [
        sheet.assign(averaged=False, twice=False)
        if "speed_kn" in sheet
        else _from_totals(sheet, ten_minutes)
        for sheet in map(_log_sheet, folder.glob("out_*.xlsx"))
    ]
    rows = pd.concat(sorted(sheets, key=lambda sheet: sheet["time"].iloc[0]), ignore_index=True)
    readings = rows[list(_LOGGED.values())].apply(pd.to_numeric, errors="coerce").astype(float)
    repeated = (readings == readings.shift()).all(axis=1)
    faults = {
        "shifted by a column": rows["main_kg_per_h"].notna() & readings["main_kg_per_h"].isna(),
        "clock showed this time twice": rows["twice"],
        "incomplete": readings.isna().any(axis=1),
        "frozen": repeated & ~rows["averaged"],
        "fuel meter dropped out": readings.eval(f"main_kg_per_h < {_LEAST_KG_PER_KWH} * power_kw"),
    }
    log = leave_out(rows[["time"]].join(readings).join(rows["averaged"]), faults)
    follows = log["time"].diff().dt.total_seconds().between(0, 150)
    return log.assign(stretch=(~follows).cumsum()).reset_index(drop=True)
