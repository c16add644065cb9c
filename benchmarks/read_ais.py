"""Time `read_ais` on a large plain CSV, beside a bare pyarrow read of the same columns.

    python benchmarks/read_ais.py [--rows 3000000] [--json-rows 1000000] [--repeats 3]

The target is at most three times pyarrow's time. Then the same fixes are read as JSON lines, for
which the target is five times the CSV's time, and a workbook with one stray cell is read. The files
are made up, in real layouts.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

import shipcalc

SHIPS = 10_000
TARGET = 3
JSON_TARGET = 5


def layouts(rows: int) -> dict[str, tuple[pa.Table, list[str]]]:
    """A day of fixes in each layout, and the columns that `read_ais` does not read."""
    rng = np.random.default_rng(0)
    ship = rng.integers(SHIPS, size=rows)
    seconds = pa.array(1_675_209_600 + np.arange(86_400), pa.timestamp("s"))
    second = np.sort(rng.integers(86_400, size=rows))

    def times(pattern: str) -> pa.Array:
        return pc.strftime(seconds, pattern).take(second)

    def by_ship(values: object) -> pa.Array:
        return pa.array(values).take(ship)

    def numbers(low: float, high: float, digits: int) -> np.ndarray:
        return rng.uniform(low, high, rows).round(digits)

    mmsi = by_ship(rng.integers(201_000_000, 775_000_000, SHIPS))
    lat, lon = numbers(54, 58, 5), numbers(7, 15, 5)
    lat[rng.random(rows) < 0.002] = 91  # some rows are left out, as in any real file
    sog, cog, heading = numbers(0, 20, 1), numbers(0, 360, 1), rng.integers(360, size=rows)
    name = by_ship([f"VESSEL NUMBER {i}" for i in range(SHIPS)])
    sign = by_ship([f"OX{i}" for i in range(SHIPS)])
    draught = by_ship(rng.uniform(2, 18, SHIPS).round(1))
    length, beam = (by_ship(rng.integers(10, top, SHIPS)) for top in (400, 60))
    usual = {"mmsi": mmsi, "time": times("%Y-%m-%dT%H:%M:%SZ"), "lat": lat, "lon": lon}
    usual |= {"sog": sog, "cog": cog, "heading": heading, "draught": draught}
    noaa = {"MMSI": mmsi, "BaseDateTime": times("%Y-%m-%dT%H:%M:%S"), "LAT": lat, "LON": lon}
    noaa |= {"SOG": sog, "COG": cog, "Heading": heading, "VesselName": name}
    noaa |= {"IMO": by_ship([f"IMO{9_000_000 + i}" for i in range(SHIPS)]), "CallSign": sign}
    noaa |= {"VesselType": by_ship(rng.choice([31, 37, 60, 70, 80], SHIPS))}
    noaa |= {"Status": rng.choice([0, 1, 5], rows), "Length": length, "Width": beam}
    noaa |= {"Draft": draught}
    danish = {"# Timestamp": times("%d/%m/%Y %H:%M:%S")}
    danish |= {"Type of mobile": by_ship(rng.choice(["Class A", "Class B"], SHIPS))}
    danish |= {"MMSI": mmsi, "Latitude": lat, "Longitude": lon}
    danish |= {
        "Navigational status": by_ship(rng.choice(["Under way using engine", "Moored"], SHIPS))
    }
    danish |= {"SOG": sog, "COG": cog, "Heading": heading}
    danish |= {"IMO": by_ship([str(9_000_000 + i) if i % 2 else "Unknown" for i in range(SHIPS)])}
    danish |= {"Callsign": sign, "Name": name}
    danish |= {"Ship type": by_ship(rng.choice(["Cargo", "Tanker", "Undefined"], SHIPS))}
    danish |= {"Width": beam, "Length": length, "Draught": draught}
    return {
        "usual names": (pa.table(usual), []),
        "NOAA": (pa.table(noaa), ["CallSign"]),
        "Danish": (pa.table(danish), ["Callsign"]),
    }


def write_plain_csv(table: pa.Table, path: Path) -> None:
    with path.open("wb") as file:
        file.write(",".join(table.column_names).encode() + b"\n")
        options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
        pyarrow.csv.write_csv(table, file, options)


def best_times(jobs: list[Callable[[], object]], repeats: int) -> np.ndarray:
    """The least wall and CPU seconds of each job. They take turns, so load hits them alike."""
    seconds = np.empty((repeats, len(jobs), 2))
    for repeat in range(repeats):
        for number, job in enumerate(jobs):
            wall, cpu = time.perf_counter(), time.process_time()
            job()
            seconds[repeat, number] = time.perf_counter() - wall, time.process_time() - cpu
    return seconds.min(axis=0)


def compare(layout: str, table: pa.Table, unread: list[str], path: Path, repeats: int) -> None:
    write_plain_csv(table, path)
    same = pyarrow.csv.ConvertOptions(
        include_columns=[name for name in table.column_names if name not in unread]
    )
    ais = shipcalc.read_ais(path)
    assert len(ais) + len(shipcalc.left_out(ais)) == len(table)
    del ais
    bare, ours = best_times(
        [lambda: pyarrow.csv.read_csv(path, convert_options=same), lambda: shipcalc.read_ais(path)],
        repeats,
    )
    wall, cpu = ours / bare
    verdict = "met" if max(wall, cpu) <= TARGET else "missed"
    print(
        f"{layout:12} {path.stat().st_size / 1e6:5.0f} {bare[0]:8.2f} {ours[0]:8.2f} {wall:6.2f} "
        f"{bare[1]:8.2f} {ours[1]:8.2f} {cpu:6.2f}  {verdict}"
    )


def compare_json(layout: str, table: pa.Table, folder: Path, repeats: int) -> None:
    as_csv, as_json = folder / "fixes.csv", folder / "fixes.jsonl"
    write_plain_csv(table, as_csv)
    table.to_pandas().to_json(as_json, orient="records", lines=True)
    jobs = [lambda: shipcalc.read_ais(as_csv), lambda: shipcalc.read_ais(as_json)]
    csv_s, json_s = best_times(jobs, repeats)[:, 1]
    verdict = "met" if json_s <= JSON_TARGET * csv_s else "missed"
    print(
        f"{layout:12} {as_json.stat().st_size / 1e6:5.0f} {csv_s:8.2f} {json_s:8.2f} "
        f"{json_s / csv_s:6.1f}  {verdict}"
    )


def stray_cell(path: Path) -> None:
    """A new process reads the workbook, and gives its own peak memory, which Linux counts in kB."""
    book = openpyxl.Workbook()
    book.active.append(["IMO", "DWT"])
    book.active.append([9000003, 82000])
    book.active["AU1048576"] = "x"
    book.save(path)
    job = (
        "import sys, shipcalc; shipcalc.read_ships(sys.argv[1]); "
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    peak_kb = int(subprocess.check_output([sys.executable, "-c", job, path]))
    print(f"\nOne ship and a stray cell: the process peaks at {peak_kb / 1000:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=3_000_000)
    parser.add_argument("--json-rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    print(f"{args.rows:,} rows, {pa.cpu_count()} pyarrow thread(s), best of {args.repeats}")
    print(f"{'':18} {'wall seconds':^24} {'CPU seconds':^24}")
    print(f"{'layout':12}    MB" + "  pyarrow read_ais  ratio" * 2 + f"  target {TARGET}")
    with tempfile.TemporaryDirectory() as folder:
        for layout, (table, unread) in layouts(args.rows).items():
            compare(layout, table, unread, Path(folder, "day.csv"), args.repeats)
        print(f"\n{args.json_rows:,} rows as JSON lines, CPU seconds")
        print(f"{'layout':12}    MB      CSV     JSON  ratio  target {JSON_TARGET}")
        for layout, (table, _) in layouts(args.json_rows).items():
            compare_json(layout, table, Path(folder), args.repeats)
        if sys.platform == "linux":
            stray_cell(Path(folder, "fleet.xlsx"))


if __name__ == "__main__":
    main()
