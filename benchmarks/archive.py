"""Time the way from daily CSV files, through an archive, to annual fuel features.

    python benchmarks/archive.py [--rows 5e6 50e6] [--ships 12716] [--runs 3] [--scratch DIR]

The fleet is simulated, and as large as the emissions paper's, with about one fix an hour. More
rows mean more days. Fifty million rows need about 10 GB of scratch space.
"""

import argparse
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from shipcalc import archive, emissions, simulate

PAPER_ROWS = 330e6
NEEDED = ["imo", "time", "lat", "lon", "sog_kn", "draught_m"]
DISTINCT_SHIPS = 300  # the rest of the fleet repeats their voyages under other numbers


def write_input(folder: Path, rows: int, fleet_size: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Write daily files and a fleet list. Return the ships not repeated, and their fixes."""
    ships = simulate.fleet(min(DISTINCT_SHIPS, fleet_size))
    copies = -(-fleet_size // len(ships))
    ais = simulate.voyages(ships, days=int(rows / fleet_size / 24 * 1.25) + 2).ais
    ship = pd.Index(ships["mmsi"]).get_indexer(ais["mmsi"])
    ais = ais.assign(mmsi=ship, imo=ship, time=ais["time"].dt.floor("s"))
    ais = ais.round({"lat": 5, "lon": 5}).sort_values("time", kind="stable")

    fleet = pd.concat([ships] * copies, ignore_index=True)[:fleet_size]
    mmsi = 201_000_000 + np.random.default_rng(0).choice(574_000_000, fleet_size, replace=False)
    imo = 9_000_000 + np.arange(fleet_size)
    fleet = fleet.assign(mmsi=mmsi, imo=pd.array(imo))
    fleet.to_parquet(folder / "fleet.parquet")

    (folder / "days").mkdir()
    plain = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    written = []
    for day, fixes in ais.groupby(ais["time"].dt.floor("D")):
        number = (fixes["mmsi"].to_numpy()[:, None] + len(ships) * np.arange(copies)).ravel()
        chosen = np.flatnonzero(number < fleet_size)[:rows]
        table = pa.Table.from_pandas(fixes, preserve_index=False)
        times = pc.strftime(table["time"].cast(pa.timestamp("s", "UTC")), "%Y-%m-%dT%H:%M:%SZ")
        columns = dict(zip(table.column_names, table.columns, strict=True)) | {"time": times}
        table = pa.table(columns).take(chosen // copies)
        for name, values in (("mmsi", mmsi), ("imo", imo)):
            table = table.set_column(table.column_names.index(name), name, [values[number[chosen]]])
        with (folder / "days" / f"{day:%Y-%m-%d}.csv").open("wb") as file:
            file.write(",".join(table.column_names).encode() + b"\n")
            pyarrow.csv.write_csv(table, file, plain)
        written.append(fixes.iloc[chosen[chosen % copies == 0] // copies])
        if not (rows := rows - len(chosen)):
            break
    originals = pd.concat(written)
    number = originals["mmsi"].to_numpy()
    return fleet[: len(ships)], originals.assign(mmsi=mmsi[number], imo=pd.array(imo[number]))


def run_pipeline(folder: Path) -> None:
    """The part that is timed. It runs in a process of its own, so that its memory is its own."""
    started = time.perf_counter()
    report = archive.ingest(folder / "days", folder / "archive", progress=False)
    ingested = time.perf_counter()
    fleet = pd.read_parquet(folder / "fleet.parquet")
    features = archive.apply(
        folder / "archive", emissions.annual_features, fleet, ais_columns=NEEDED, progress=False
    )
    features.to_parquet(folder / "features.parquet")
    seconds = {"ingest": ingested - started, "features": time.perf_counter() - ingested}
    print(json.dumps(seconds | {"rows": int(report["rows"].sum())}))


def measure(folder: Path) -> dict[str, float]:
    shutil.rmtree(folder / "archive", ignore_errors=True)
    if hasattr(os, "sync"):
        os.sync()  # or the timed run waits for earlier files to reach the disk
    command = [sys.executable, __file__, "--pipeline", str(folder)]
    before, started, peak = os.times(), time.perf_counter(), 0
    with psutil.Popen(command, stdout=subprocess.PIPE) as child:
        while child.poll() is None:
            with suppress(psutil.Error):
                family = [child, *child.children(recursive=True)]
                peak = max(peak, sum(process.memory_info().rss for process in family))
            time.sleep(0.1)
        total, after = time.perf_counter() - started, os.times()
        if child.returncode:
            raise SystemExit("the pipeline failed")
        figures = json.loads(child.stdout.read())
    cpu = (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
    return figures | {"total": total, "cpu": cpu, "peak_gb": peak / 1e9}


def bare_scan(files: list[Path]) -> float:
    """Seconds for pyarrow to parse the same files and do nothing with them."""
    started = time.perf_counter()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda file: len(pyarrow.csv.read_csv(file)), files))
    return time.perf_counter() - started


def bare_round_trip(files: list[Path], folder: Path) -> float:
    """Seconds for pyarrow to make such an archive and read it back: no checks, no features."""
    from shipcalc.archive._layout import SCHEMA, SHIP_GROUPS, TEXT_COLUMNS, stable_order

    typed = pyarrow.csv.ConvertOptions(column_types=SCHEMA)
    packing = {name: "none" if name in ("lat", "lon") else "lz4" for name in SCHEMA.names}

    def write(file: Path) -> None:
        with file.open("rb") as content:
            hashlib.file_digest(content, "sha256")
        table = pyarrow.csv.read_csv(file, convert_options=typed)
        mmsi = table["mmsi"].to_numpy()
        table = table.take(stable_order(mmsi % SHIP_GROUPS << 50 | mmsi))
        edges = np.append(0, np.bincount(mmsi % SHIP_GROUPS, minlength=SHIP_GROUPS).cumsum())
        for group, (start, stop) in enumerate(pairwise(edges)):
            path = folder / f"{group}-{file.stem}.parquet"
            pq.write_table(
                table[start:stop], path, compression=packing, use_dictionary=TEXT_COLUMNS
            )

    def read(group: int) -> None:
        parts = (pq.ParquetFile(path) for path in sorted(folder.glob(f"{group}-*")))
        table = pa.concat_tables(part.read(["mmsi", *NEEDED], use_threads=False) for part in parts)
        table.take(stable_order(table["mmsi"].to_numpy()))

    folder.mkdir()
    started = time.perf_counter()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(write, files))
        list(pool.map(read, range(SHIP_GROUPS)))
    seconds = time.perf_counter() - started
    shutil.rmtree(folder)
    return seconds


def gigabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e9


def benchmark(rows: int, args: argparse.Namespace) -> dict[str, float]:
    with tempfile.TemporaryDirectory(dir=args.scratch) as scratch:
        folder = Path(scratch)
        ships, originals = write_input(folder, rows, args.ships)
        expected = emissions.annual_features(originals, ships)  # also compiles, outside the timing
        files = sorted((folder / "days").iterdir())
        # A machine's speed drifts, so the scans are taken between the runs.
        scans, runs = [bare_scan(files)], []
        for _ in range(args.runs):
            runs.append(measure(folder))
            scans.append(bare_scan(files))
        runs.sort(key=lambda run: run["total"])
        scan, got = float(np.median(scans)), runs[len(runs) // 2]
        features = pd.read_parquet(folder / "features.parquet")
        same_ships = features[features["mmsi"].isin(ships["mmsi"])].reset_index(drop=True)
        pd.testing.assert_frame_equal(same_ships, expected, check_exact=True)
        rate = got["rows"] / got["total"]
        return {
            "rows, millions": got["rows"] / 1e6,
            "daily files": len(files),
            "CSV, GB": gigabytes(folder / "days"),
            "archive, GB": gigabytes(folder / "archive"),
            "ship-years": len(features),
            "  checked equal to in-memory": len(expected),
            "bare scan, s": scan,
            "bare round trip, s": bare_round_trip(files, folder / "bare"),
            "ingest, s": got["ingest"],
            "annual features, s": got["features"],
            "whole, with start-up, s": got["total"],
            "  fastest run, s": runs[0]["total"],
            "  slowest run, s": runs[-1]["total"],
            "whole, CPU s": got["cpu"],
            "whole over bare scan": got["total"] / scan,
            "seconds per million rows": 1e6 / rate,
            "thousand rows a second": rate / 1e3,
            "peak memory of all processes, GB": max(run["peak_gb"] for run in runs),
            "330 million rows at this rate, min": PAPER_ROWS / rate / 60,
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=float, nargs="+", default=[5e6, 50e6])
    parser.add_argument("--ships", type=int, default=12_716)
    parser.add_argument("--runs", type=int, default=3, help="the median run is reported")
    parser.add_argument("--scratch", help="a folder for the files (default: the temporary folder)")
    parser.add_argument("--pipeline", type=Path, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.pipeline:
        return run_pipeline(args.pipeline)
    table = pd.DataFrame({f"{rows:,.0f}": benchmark(int(rows), args) for rows in args.rows})
    print(f"{args.ships:,} simulated ships, {os.cpu_count()} cores")
    print(table.to_string(float_format=lambda value: f"{value:,.2f}".removesuffix(".00")))
    cost = table.loc["seconds per million rows"]
    print(f"Time per row, last size over first: {cost.iloc[-1] / cost.iloc[0]:.2f} (1 is linear)")


if __name__ == "__main__":
    main()
