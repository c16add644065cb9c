"""Captioned tables and figures, and numbers for the prose."""

import base64
import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from html import escape
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure
from PIL import Image

from shipcalc._core.records import BELONGS_TO, GLUE_PREFIX, SIMULATED
from shipcalc.book._changes import note_if_changed, note_if_numbers_changed

Formats = str | Mapping[Any, str] | None
_DPI = 150
_owner: dict[str, str] = {}  # the metadata that ties outputs to an item of a paper


@contextmanager
def belonging_to(anchor: str) -> Iterator[None]:
    """Mark the outputs shown meanwhile as belonging to the record with this anchor."""
    _owner[BELONGS_TO] = anchor
    try:
        yield
    finally:
        _owner.clear()


def number(value: float, spec: str) -> str:
    """Format a number so that noise in its last bits cannot change the text."""
    # Twelve digits settle exact ties, such as a quartile of 124.495, alike on every processor.
    text = format(float(f"{value:.12g}"), spec)
    is_zero = not any(digit in text for digit in "123456789") and "inf" not in text
    return text.lstrip("-+") if is_zero else text.replace("-", "\N{MINUS SIGN}")


def show(html: str, text: str, extra: Mapping[str, object] | None = None) -> None:
    """Display HTML, with plain text for where there is no browser."""
    data = {"text/html": html, "text/plain": text, **(extra or {})}
    display(data, raw=True, metadata=dict(_owner))
    note_if_changed(data)


def caption_html(caption: str, simulated: bool, label: str = "") -> str:
    """Return a caption that leads with its label and says if the data are simulated."""
    lead = f"<strong>{escape(label)}.</strong> " if label else ""
    badge = SIMULATED if simulated else ""
    return f'<p class="sc-caption">{lead}{badge}{escape(caption)}</p>'


def table_html(cells: pd.DataFrame, *, index: bool = True, words: Any = ()) -> str:
    """Lay out cells that are already HTML. The columns in `words` are set flush left."""
    labelled = cells.rename(index=_label, columns=_label)
    labelled.index.names = [name and _label(name) for name in cells.index.names]
    labelled.columns.names = [None] * cells.columns.nlevels
    flush_left = '<div class="sc-words">{}</div>'.format
    for position in np.flatnonzero(cells.columns.isin(list(words))).tolist():
        labelled.isetitem(position, [flush_left(cell) for cell in labelled.iloc[:, position]])
    if labelled.columns.nlevels == 1:
        labelled = labelled.rename(columns={name: flush_left(name) for name in map(_label, words)})
    if labelled.index.nlevels == 1 and labelled.columns.nlevels == 1:
        # This puts the index's name in the header row, where pandas would add a row for it.
        labelled.columns.name = labelled.index.name if index else None
        labelled.index.name = None
    with pd.option_context("display.max_colwidth", None):
        body = labelled.to_html(escape=False, border=0, index=index, classes="sc-table")
    return f'<div class="sc-scroll">{body}</div>'


def _label(label: object) -> str:
    return escape(f"{label:g}" if isinstance(label, float) else str(label))


def _cell(value: Any, spec: str | None) -> str:
    if pd.isna(value):
        return "\N{EN DASH}"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, pd.Timestamp):
        return value.strftime(spec if spec and spec.startswith("%") else "%Y-%m-%d %H:%M")
    if not isinstance(value, Real):
        return str(value)
    if spec is None:
        spec = ",.0f" if isinstance(value, Integral) or abs(float(value)) >= 1000 else ".3g"
    return number(float(value), spec.replace("d", ".0f"))


def table(
    data: pd.DataFrame | pd.Series,
    *,
    caption: str,
    formats: Formats = None,
    simulated: bool = False,
    index: bool = True,
    label: str = "",
) -> None:
    """Show a table for reading.

    `formats` is one format specification, such as ``",.0f"``, or one for each column. Columns
    named ``mmsi``, ``imo`` or ``year`` get no thousands separator. Text is never read as HTML.
    """
    frame = data.to_frame(data.name or "") if isinstance(data, pd.Series) else data
    show(*as_table(frame, caption, formats, simulated=simulated, index=index, label=label))


def as_table(
    frame: pd.DataFrame,
    caption: str,
    formats: Formats,
    *,
    simulated: bool,
    index: bool,
    label: str = "",
) -> tuple[str, str]:
    """Return a captioned table as HTML, and as plain text."""
    text = frame.astype(object)
    words = []
    for position, name in enumerate(frame.columns):
        spec = formats.get(name) if isinstance(formats, Mapping) else formats
        if str(name).lower() in {"mmsi", "imo", "year", "year_built"}:
            spec = "d"
        values = list(text.iloc[:, position])
        text.isetitem(position, np.array([_cell(value, spec) for value in values], dtype=object))
        if any(isinstance(value, str) and value[:1].isalpha() for value in values):
            words.append(name)
    html = table_html(text.map(escape), index=index, words=words)
    return caption_html(caption, simulated, label) + html, text.to_string(index=index)


def _with_palette(image: Image.Image) -> Image.Image:
    """Reduce an image to 256 colours, which makes the stored notebooks much smaller."""
    reduced = image.quantize(255, Image.Quantize.FASTOCTREE)
    # White gets the last entry to itself, or it would be averaged with pale tints.
    palette = (reduced.getpalette() or [])[:765]
    reduced.putpalette(palette + [255] * (768 - len(palette)))
    reduced.paste(255, mask=Image.fromarray(np.asarray(image).min(axis=2) == 255))
    return reduced


def figure(
    fig: Figure, *, caption: str, alt: str, simulated: bool = False, label: str = ""
) -> None:
    """Show a figure with its caption and alt text, and close it. Use one in a cell."""
    from matplotlib import pyplot

    if simulated:
        # Stamped on the picture too, which may be copied without its caption.
        fig.text(1, 1, "simulated data", ha="right", va="bottom", size=8, color="#555555")
    drawn, packed = io.BytesIO(), io.BytesIO()
    fig.savefig(drawn, format="png", dpi=_DPI, bbox_inches="tight", facecolor="white")
    pyplot.close(fig)
    image = _with_palette(Image.open(drawn).convert("RGB"))
    image.save(packed, format="png", optimize=True)
    display(
        {"image/png": base64.b64encode(packed.getvalue()).decode(), "text/plain": alt},
        raw=True,
        metadata={"image/png": {"width": round(image.width * 100 / _DPI), "alt": alt}, **_owner},
    )
    show(caption_html(caption, simulated, label), caption)


def glue(**texts: object) -> None:
    """Name formatted numbers, for the prose to quote as ``<span data-n="name"></span>``."""
    for name, text in texts.items():
        if isinstance(text, float):
            raise ValueError(f"format {name} first, so that it reads the same on every processor")
        display(
            # MyST-NB evaluates this as a literal: unquoted, 1,234 would become a pair.
            {GLUE_PREFIX + "text/plain": repr(str(text))},
            raw=True,
            metadata={"scrapbook": {"name": name, "mime_prefix": GLUE_PREFIX}},
        )
    note_if_numbers_changed({name: str(text) for name, text in texts.items()})
