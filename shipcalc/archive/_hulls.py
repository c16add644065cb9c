"""Keep together the MMSIs of a hull that changed flag, which the layout puts far apart."""

from pathlib import Path

import pyarrow as pa
import pyarrow.feather

from shipcalc._core.matching import is_imo_number
from shipcalc.archive import _layout, _reading
from shipcalc.archive._reading import Task


def keep_together(tasks: list[Task], batch_rows: int) -> list[Task]:
    """Take the MMSIs that share an IMO number out of `tasks`, and add tasks for them."""
    sources: dict[Path, list[str]] = {}
    for file in dict.fromkeys(file for task in tasks for file in task.files):
        sources.setdefault(Path(file).parents[1], []).append(file)
    counted: list[pa.Table] = []
    for folder, own_files in sources.items():
        counted = [_layout.count_ships([*counted, *_ships(folder, own_files)])]
    sent = counted[0].to_pandas()
    pairs = sent[is_imo_number(sent["imo"].to_numpy())]
    hulls = pairs[pairs["imo"].duplicated(keep=False)].groupby("mmsi")["imo"].min().reset_index()
    if hulls.empty:
        return tasks
    hulls["rows"] = hulls["mmsi"].map(sent.groupby("mmsi")["rows"].sum())
    hulls["group"] = hulls["mmsi"] % _layout.SHIP_GROUPS
    # In order of their groups, so that each new task opens few files.
    sizes = hulls.groupby("imo").agg(
        low=("group", "min"), high=("group", "max"), rows=("rows", "sum")
    )
    rows = sizes.sort_values(["low", "high"])["rows"]
    before = hulls["imo"].map(rows.cumsum() - rows)
    files = [file for own_files in sources.values() for file in own_files]
    added = []
    for _, own in hulls.groupby(before // _reading.TASK_ROWS):
        folders = tuple(f"={group:02}" for group in own["group"].unique())
        wanted = [file for file in files if Path(file).parent.name.endswith(folders)]
        batches = [batch.to_numpy() for _, batch in own["mmsi"].groupby(before // batch_rows)]
        limits = own["mmsi"].min(), own["mmsi"].max() + 1
        added.append(Task(wanted, *limits, own["rows"].sum(), batches=batches))
    return [task._replace(without=hulls["mmsi"].to_numpy()) for task in tasks] + added


def _ships(folder: Path, files: list[str]) -> list[pa.Table]:
    """A source's own list of its ships or, where it has no sound one, the same from its fixes."""
    try:
        return [pyarrow.feather.read_table(folder / _layout.SHIPS)]
    except (OSError, pa.ArrowInvalid):
        pieces = _reading.row_groups(Task(files, *_reading.EVERY_MMSI, 0), ["mmsi", "imo"])
        return [_layout.ships_of(table) for table, _ in pieces]
