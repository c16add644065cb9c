"""Small made-up files, and what the readers return for them, in a form that JSON can hold.

A case is known by its name in the records of earlier releases, so add cases but change none.
"""

import warnings
from pathlib import Path

import pandas as pd

import shipcalc
from shipcalc import arrival, datasets, payload, waterway

INPUTS = Path(__file__).parent / "inputs"
SENTENCE = "!AIVDM,1,1,,A,13@ne9OP1T0kOqPOhN83Q2l1P000,0*25"

# Each spells 10:00 UTC, or 22:00 where it says so, on 14 March 2024.
TIMES = [
    "2024-03-14 10:00:00",
    "2024-03-14T10:00:00Z",
    "2024-03-14T10:00:00.000Z",
    "2024-03-14 10:00:00 UTC",
    "2024-03-14 10:00",
    "2024-03-14 12:00:00+02",
    "2024-03-14 12:00:00+02:00",
    "2024-03-14 12:00:00 +0200",
    "2024-03-14 05:00:00-05",
    "2024-03-14 12:00:00 UTC+2",
    "2024-03-14 15:30:00 GMT+5:30",
    "2024-03-14 11:00:00 CET",
    "2024-03-14 11:00:00 (CET)",
    "2024-03-14 10:00:00 pm",
    "2024-03-14 10:00:00 PM",
    "2024-03-14 10:00:00 p.m.",
    "2024/03/14 10:00:00",
    "2024-03-14_10:00:00",
    "20240314T100000",
    "20240314T120000+0200",
    "20240314_100000",
    "20240314100000",
    "14.03.2024 10:00:00",
    "14.03.2024 10.00.00",
    "14.3.2024 klo 10.00",
    "14/03/2024 10:00:00",
    "3/14/2024 10:00:00 AM",
    "14 Mar 2024 10:00:00",
    "14-Mar-24 10h00",
    "Thu 14 March 2024 12:00:00 +0200",
    "March 14 2024 10:00 pm",
    "1710410400",
    "1710410400.000",
    "1710410400000",
    "45365.4166666667",
]
# Where a time stands in a file.
PLACES = {
    "in a table": "mmsi;time;lat;lon\n219000101;{time};55.5;11.25\n",
    "before a sentence": f"{{time}} {SENTENCE}\n",
    "in brackets before a sentence": f"[{{time}}] {SENTENCE}\n",
    "after a sentence": f"{SENTENCE},{{time}}\n",
}
NOON = "2014-06-13 12:00"
TYPED = {
    "weather in knots": (
        waterway.read_weather,
        f"Time,Wind speed (kn),Wind direction (°),Visibility (nm)\n{NOON},18,W,1\n",
    ),
    "weather under a row of units": (
        waterway.read_weather,
        f"time,WSPD,WDIR,VIS\nUTC,m/s,deg,m\n{NOON},9.26,270,1852\n",
    ),
    "weather from a spreadsheet": (
        waterway.read_weather,
        "Pier\n\nDate;Time;Wind [m/s];Dir;Vis [m]\n13-06-2014;12:00;9,26;270,0;1852\n",
    ),
    "current by parts": (
        waterway.read_current,
        f"time,latitude,longitude,depth (ft),u (cm/s),v (cm/s)\n{NOON},52,356,10,-30,-30\n",
    ),
    "current in knots": (waterway.read_current, f"time,speed (kn),dir\n{NOON},1.2,110\n"),
    "port log": (
        arrival.read_port_calls,
        "Calls in March\n\nIMO No;Port;ATA;Last port;Distance (km)\n"
        "9000003;Gävle;14.03.2019 08:30;Riga;926,0\n;Gävle;15.03.2019 09:00;Riga;\n",
    ),
    "line-up": (
        payload.read_lineup,
        "Vessel;Port;Country;ETA;ETD;Commodity;Quantity (t)\n"
        "Alfa One;Tubarão;Brazil;31/05/2012;2012-06-03;Iron ore;171.500,5\n",
    ),
    "fleet list in other units": (
        shipcalc.read_ships,
        "IMO,Type,DWT,LOA (ft),Main engine (hp),Built\n9000003,Bulker,82000,751,13410,2012\n",
    ),
}


def reader_of(file):
    """The reader for one of the shared inputs, which the start of its name tells."""
    if "fleet" in file.name or file.name.startswith("ships"):
        return shipcalc.read_ships
    readers = {"mrv": shipcalc.read_mrv, "wind": waterway.read_weather}
    return readers.get(file.name.partition("_")[0], shipcalc.read_ais)


def cases(scratch):
    """Each case's reader and file. The typed ones are written to the folder `scratch`."""
    typed = TYPED | {
        f"{time} {place}": (shipcalc.read_ais, layout.format(time=time))
        for time in TIMES
        for place, layout in PLACES.items()
    }
    found = {"Rotterdam": (waterway.read_rotterdam, datasets.path("waterway/example_table1.csv"))}
    for number, (name, (reader, text)) in enumerate(typed.items()):
        file = scratch / f"{number}.txt"
        file.write_text(text, encoding="utf-8")
        found[name] = (reader, file)
    for file in sorted(INPUTS.rglob("*.*")):
        found[file.relative_to(INPUTS).as_posix()] = (reader_of(file), file)
    return found


def _plain(value):
    if pd.isna(value):
        return None
    if isinstance(value, pd.Timestamp):
        return value.isoformat()
    return float(f"{value:.10g}") if isinstance(value, float) else value


def read(reader, file):
    """The reader's result as a list for each column, with the number of rows left out."""
    with warnings.catch_warnings(action="ignore"):
        table = reader(file)
    columns = {name: [_plain(value) for value in table[name].tolist()] for name in table}
    return columns | {"rows left out": sum(table.attrs.get("left_out", {}).values())}
