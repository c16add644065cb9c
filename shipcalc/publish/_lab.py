"""``shipcalc lab``: JupyterLab, set up so that the book's links and commands work in it."""

import os
import sys
import sysconfig
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from shipcalc.publish._notebooks import BookError
from shipcalc.publish._running import environment


def open_lab(root: Path, options: Sequence[str] = ()) -> None:
    """Serve the whole book in `root` until the user stops it. `options` go to JupyterLab."""
    if not find_spec("jupyterlab"):
        install = f"{sys.executable} -m pip install jupyterlab"
        raise BookError(f"JupyterLab is not installed: run `{install}`")
    from jupyterlab.labapp import LabApp

    os.environ.update(environment(root))
    # The terminal and `!` cells find `shipcalc`, though nobody activated its environment.
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    ours = [f"--ServerApp.root_dir={root}", "--LabApp.default_url=/lab/tree/notebooks"]
    if os.name == "posix":
        # Jupyter may otherwise start a login shell, which sets the PATH anew.
        terminal = {"shell_command": [os.environ.get("SHELL") or "sh"]}
        ours.append(f"--ServerApp.terminado_settings={terminal!r}")
    LabApp.launch_instance([*ours, *options])
