"""What the notebook button needs to save a file when the site is opened from disk.

Under ``file://`` a browser shows a linked notebook as text, and lets no script read it. It does
run a script, so each notebook is also written as one, which `page.js` loads on a click.
"""

import json
from functools import partial
from pathlib import Path

from sphinx.application import Sphinx

from shipcalc._core.files import write_whole
from shipcalc.publish import _handouts, _notebooks
from shipcalc.publish._pictures import stored_once
from shipcalc.publish._refreshing import prose_filler


def write_notebook_scripts(app: Sphinx, error: Exception | None) -> None:
    """Write ``_sources/PAGE.ipynb.js``: a notebook's own cells, with its page's outputs."""
    if error or app.builder.format != "html":
        return
    stage = Path(app.srcdir)
    fill = prose_filler(stage, stored_once(stage))
    repository = app.config.html_theme_options.get("repository_url") or ""
    for source in _notebooks.sources(stage):
        notebook, staged = _notebooks.read(source), _notebooks.read(source.with_suffix(".ipynb"))
        cells = zip(_notebooks.code_cells(notebook), _notebooks.code_cells(staged), strict=True)
        for cell, shown in cells:
            cell.outputs, cell.execution_count = shown.outputs, shown.execution_count
        _notebooks.change_prose(notebook, partial(fill, source))
        text = _notebooks.as_ipynb(_handouts.plain(notebook, stage, repository=repository))
        script = Path(app.outdir, "_sources", source.relative_to(stage).with_suffix(".ipynb.js"))
        write_whole(script, f"saveNotebook({json.dumps(script.stem)}, {json.dumps(text)});\n")
