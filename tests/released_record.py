"""Record what a release promises, for tests/released to hold later versions to it.

Run it once, with the release on the path, and name the folder after the release's commit:
``python tests/released_record.py tests/released/e8a04d3``. It writes only the parts that the
folder lacks, as a record is never written anew. All its data are made up or shipped with the book.
"""

import argparse
import gzip
import inspect
import json
import pickle
import sys
import tempfile
import tomllib
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import released_corpus

RECORDS = Path(__file__).resolve().parent / "released"
RELEASES = ["b728ae5", "e8a04d3"]  # oldest first
PARTS = "ais archive arrival book datasets emissions fuel geography lightship payload readers"
MODULES = [
    "shipcalc",
    *(f"shipcalc.{name}" for name in [*PARTS.split(), "real", "simulate", "waterway"]),
    *("shipcalc.book.maps", "shipcalc.publish.extension"),
]
UNLISTED = {
    "shipcalc.book.maps": ["base_map", "draw_tracks"],
    "shipcalc.publish.extension": ["setup"],
}


def recorded(release, part):
    return json.loads((RECORDS / release / f"{part}.json").read_text())


def parameters(function):
    """Name, kind and default of each parameter. A default with a name is known by that."""
    return [
        [name, given.kind.name, None if given.default is given.empty else _default(given.default)]
        for name, given in inspect.signature(function).parameters.items()
    ]


def _default(value):
    plain = isinstance(value, str | float | int | tuple | None)
    return repr(value) if plain else getattr(value, "name", type(value).__name__)


def public_things():
    """Each public function, class and constant, by ``module:name``."""
    modules = {path: import_module(path) for path in MODULES if find_spec(path)}
    return {
        f"{path}:{name}": getattr(module, name)
        for path, module in modules.items()
        for name in UNLISTED.get(path) or module.__all__
    }


def public_names():
    """Each public name, with its parameters if it is called."""
    found = {}
    for name, thing in public_things().items():
        things = {name: thing}
        if inspect.isclass(thing) and issubclass(thing, BaseException):
            things = dict.fromkeys(things)
        elif inspect.isclass(thing):
            members = [member for member in dir(thing) if not member.startswith("_")]
            things |= {f"{name}.{one}": getattr(thing, one) for one in members}
        found |= {key: parameters(it) if callable(it) else None for key, it in things.items()}
    return found


def homes():
    """The module under which a pickle names each public function and class."""
    return {name: it.__module__ for name, it in public_things().items() if callable(it)}


def command_line():
    """The flags and positional arguments of each command."""
    parser = inspect.getmodule(import_module("shipcalc.cli").main)._parser()
    commands = next(a for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: [flag for action in one._actions for flag in action.option_strings or [action.dest]]
        for name, one in {"": parser, **commands.choices}.items()
    }


def objects():
    """One object of each public class, with answers that it gave."""
    from sklearn.ensemble import ExtraTreesRegressor

    from shipcalc import ais, arrival, emissions, fuel, lightship, readers, simulate, waterway

    ships = simulate.fleet(30)
    year = simulate.voyages(ships, start="2020-01-01", days=120, ports=["Teesport", "Santos"])
    features = emissions.annual_features(year.ais, ships)
    noise = np.random.default_rng(0).lognormal(0, 0.1, len(features))
    features = features.assign(reported_fuel_t=features["calculated_fuel_t"] * noise)
    hybrid = emissions.Hybrid(learner=ExtraTreesRegressor(3, random_state=0)).fit(features)
    voyages = simulate.voyages(ships[:1], days=5)
    model = lightship.fit(lightship.tankers())
    return {
        "cleaned": ais.clean(pd.concat([voyages.ais, voyages.ais[:3]])),
        "lightship": model,
        "lightship_answer": model.estimate([183, 274], [32.2, 48]),
        "hybrid": hybrid,
        "features": features,
        "hybrid_answer": hybrid.interval(features),
        "parameters": fuel.PAPER,
        "curve": arrival.SPEED_DEPENDENT,
        "channel": waterway.Channel.around([(52.0, 4.0), (52.0, 4.1)], width_m=600),
        "faults": simulate.Faults(),
        "column": readers.Column("number", "depth", unit="m"),
        "voyages": voyages,
        "traffic": simulate.channel_traffic(days=1),
        "reports": simulate.port_reports(ships=2, reports=3),
    }


def readings():
    """What the readers return for each case of the corpus that they take."""
    found = {}
    with tempfile.TemporaryDirectory() as scratch:
        for name, (reader, file) in released_corpus.cases(Path(scratch)).items():
            with suppress(ValueError):
                found[name] = released_corpus.read(reader, file)
    return found


def release():
    """The version under which the release installs."""
    root = Path(import_module("shipcalc").__file__).parent.parent
    return {"version": tomllib.loads((root / "pyproject.toml").read_text())["project"]["version"]}


def write_archive(folder):
    """Ingest a made-up file, and take this computer's path out of what the archive says of it."""
    source = RECORDS / "made_up.csv"
    import_module("shipcalc.archive").ingest(source, folder, start="2023-01-01", progress=False)
    (stored,) = folder.glob("fixes/*")
    record = json.loads((stored / "_source.json").read_text()) | {"file": source.name}
    (stored / "_source.json").write_text(json.dumps(record, indent=1))
    rows = pa.ipc.open_file((stored / "_left_out.arrow").read_bytes()).read_all()
    place = rows.schema.get_field_index("file")
    names = pa.array([source.name] * len(rows), rows.field(place).type)
    rows = rows.set_column(place, rows.field(place), names)
    with pa.ipc.new_file(str(stored / "_left_out.arrow"), rows.schema) as writer:
        writer.write_table(rows)


def main(folder):
    def names():
        return public_names() | {f"$ {name}": flags for name, flags in command_line().items()}

    for part in (names, homes, readings, release):
        if not (file := folder / f"{part.__name__}.json").exists():
            entries = (f"{json.dumps(key)}: {json.dumps(it)}" for key, it in part().items())
            file.write_text("{\n" + ",\n".join(entries) + "\n}\n")
    for name, thing in objects().items():
        if not (file := folder / f"{name}.pickle.gz").exists():
            file.write_bytes(gzip.compress(pickle.dumps(thing), mtime=0))
    if not (folder / "archive").exists():
        write_archive(folder / "archive")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
