import os
import shutil
import subprocess
import sys
from pathlib import Path

import shipcalc

SCRIPT = """
import pandas as pd, shipcalc
time = pd.date_range("2023-02-01", periods=3, freq="h")
ais = pd.DataFrame({"mmsi": 1, "time": time, "lat": 5, "lon": 5})
print(shipcalc.__file__, len(shipcalc.ais.stops(ais, radius_nm=1)))
"""


def test_compiled_loops_run_with_nowhere_to_keep_them(tmp_path):
    package = tmp_path / "shipcalc"
    shutil.copytree(
        Path(shipcalc.__file__).parent, package, ignore=shutil.ignore_patterns("__pyc*")
    )
    # A file in each folder's place stops even an administrator, whom permissions do not.
    blocked = package / "_core" / "__pycache__"
    blocked.touch()
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    env = os.environ | homes | {"PYTHONPATH": str(tmp_path)}
    run = subprocess.run(
        [sys.executable, "-c", SCRIPT], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert run.stdout.strip() == f"{package / '__init__.py'} 1", run.stderr
