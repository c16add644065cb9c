"""Time `shipcalc report` on the Santa Barbara week, and on ten times its ships.

    python benchmarks/report.py [--copies 1 10]

It needs `shipcalc fetch santa_barbara`. The further ships repeat the real tracks under other
numbers. An untimed run on a few fixes first compiles the loops.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil

from shipcalc import real


def repeated(week: pd.DataFrame, copies: int) -> pd.DataFrame:
    """Return the week with further copies of each ship, which send no IMO number."""
    ship, known = pd.factorize(week["mmsi"])
    others = (
        week.assign(mmsi=219_000_000 + copy * len(known) + ship).drop(columns="imo")
        for copy in range(1, copies)
    )
    return pd.concat([week, *others], ignore_index=True)


def measure(fixes: pd.DataFrame, folder: Path) -> tuple[float, float]:
    """Return the command's wall time in seconds, and the peak memory of its processes in GB."""
    fixes.to_parquet(folder / "ais.parquet")
    command = [sys.executable, "-m", "shipcalc", "report", "ais.parquet", "--quiet"]
    started, peak = time.perf_counter(), 0
    with psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as child:
        while child.poll() is None:
            with suppress(psutil.Error):
                family = [child, *child.children(recursive=True)]
                peak = max(peak, sum(process.memory_info().rss for process in family))
            time.sleep(0.1)
    if child.returncode:
        raise SystemExit("the report failed")
    return time.perf_counter() - started, peak / 1e9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--copies", nargs="+", type=int, default=[1, 10])
    args = parser.parse_args()
    week = real.santa_barbara()
    week.attrs = {}
    with tempfile.TemporaryDirectory() as folder:
        measure(week.head(20_000), Path(folder))
        for copies in args.copies:
            fixes = repeated(week, copies)
            seconds, peak_gb = measure(fixes, Path(folder))
            size = f"{fixes['mmsi'].nunique():,} ships, {len(fixes):,} fixes"
            print(f"{size}: {seconds:.0f} s, {peak_gb:.1f} GB")


if __name__ == "__main__":
    main()
