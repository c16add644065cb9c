"""A figure with sliders that needs no server: the package computes every point in advance."""

import json
from collections.abc import Callable, Mapping
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shipcalc.book._display import caption_html, show
from shipcalc.book._style import COLOURS

MAX_POINTS = 10_000


def _five_digits(values: ArrayLike) -> list[float | None]:
    # Rounding twice settles exact ties alike on every processor.
    settled = (float(f"{value:.12g}") for value in np.round(np.ravel(values).astype(float), 10))
    return [float(f"{value:.5g}") + 0.0 if np.isfinite(value) else None for value in settled]


def sliders(
    function: Callable[..., Any],
    inputs: Mapping[str, tuple[str, ArrayLike]],
    *,
    y_label: str,
    caption: str,
    start: Mapping[str, float] | None = None,
    simulated: bool = False,
) -> None:
    """Show `function` against its first input, with a slider for every input.

    `inputs` maps each keyword of `function` to a label and its values. The function gets flat
    arrays, and returns an array or a dict of them, one for each curve. `start` sets where the
    sliders begin; the default is the middle.
    """
    axes = {name: np.asarray(values) for name, (_, values) in inputs.items()}
    if np.prod([len(values) for values in axes.values()]) > MAX_POINTS:
        raise ValueError(f"inputs must make a grid of at most {MAX_POINTS:,} points")
    grid = np.meshgrid(*axes.values(), indexing="ij")
    result = function(**{name: mesh.ravel() for name, mesh in zip(axes, grid, strict=True)})
    curves = result if isinstance(result, Mapping) else {y_label: result}
    if len(curves) > len(COLOURS):
        raise ValueError(f"function must give at most {len(COLOURS)} curves, one for each colour")
    controls = []
    for name, values in axes.items():
        is_text = values.dtype.kind not in "iuf"
        position = len(values) // 2
        if start and name in start:
            distance = values != start[name] if is_text else np.abs(values - start[name])
            position = int(np.argmin(distance))
        shown = [str(value) for value in values] if is_text else _five_digits(values)
        controls.append({"name": name, "label": inputs[name][0], "values": shown, "at": position})
    model = {
        "controls": controls,
        "yLabel": y_label,
        "curves": [
            {"name": name, "colour": colour, "values": _five_digits(values)}
            for (name, values), colour in zip(curves.items(), COLOURS.values(), strict=False)
        ],
    }
    data = escape(json.dumps(model, separators=(",", ":")))
    script = files(__package__).joinpath("playground.js").read_text(encoding="utf-8")
    # Jupyter runs no script of a notebook that it has not run itself, so this shows until then.
    waiting = (
        '<p class="sc-waiting"><em>Run this cell, and those above it, to see the sliders.</em></p>'
    )
    html = f'<div class="sc-sliders" data-model="{data}">{waiting}</div><script>{script}</script>'
    show(html + caption_html(caption, simulated), caption)
