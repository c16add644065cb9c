"""Printing the built site to one PDF with Chromium."""

import io
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from sphinx_external_toc.parsing import parse_toc_yaml

from shipcalc._core.files import replacing
from shipcalc.publish._notebooks import BookError

if TYPE_CHECKING:
    from playwright.sync_api import Browser, Page

# Solutions are opened, and links to other files, which lead nowhere in a PDF, become text.
_FOR_PRINT = """() => {
  document.querySelectorAll(".toggle-hidden").forEach((n) => n.classList.remove("toggle-hidden"));
  document.querySelectorAll(".sd-dropdown, .sc-finding details, .tag_hide-cell details")
    .forEach((n) => (n.open = true));
  document.querySelectorAll("a[href]:not([href^='http']):not([href^='#'])")
    .forEach((n) => n.removeAttribute("href"));
}"""


def find_chromium() -> str | None:
    """Return the browser that ``SHIPCALC_CHROMIUM`` names, or one on the PATH."""
    names = [os.environ.get("SHIPCALC_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    return next((found for name in names if name and (found := shutil.which(name))), None)


@contextmanager
def chromium() -> Iterator["Browser"]:
    """Start a headless browser."""
    if not (find_spec("playwright") and find_spec("pypdf")):
        raise BookError("printing needs two more libraries: pip install playwright pypdf")
    if not find_chromium():
        raise BookError("found no Chromium on the PATH: install it, or set SHIPCALC_CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=find_chromium(), args=["--disable-quic"])


def open_page(page: "Page", file: Path) -> None:
    """Load a page of the site, and wait until its maths is set."""
    page.goto(file.resolve().as_uri(), timeout=120_000)
    page.evaluate(
        "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }"
    )


def page_names(root: Path) -> list[str]:
    """List the book's pages in reading order, and then those that it includes by a pattern."""
    contents = parse_toc_yaml(root / "_toc.yml")
    files = sorted(
        file
        for pattern in contents.globs()
        for file in root.glob(pattern.removesuffix(".md") + ".md")
    )
    globbed = (file.relative_to(root).with_suffix("").as_posix() for file in files)
    return list(dict.fromkeys([*contents, *globbed]))


def print_book(root: Path) -> Path:
    """Print the site built in `root`, with a bookmark for each page."""
    target = root / "_build" / "shipcalc.pdf"
    with chromium() as browser:
        from pypdf import PdfWriter

        book, page = PdfWriter(), browser.new_page()
        for name in page_names(root):
            print(f"{name}: printing", flush=True)
            open_page(page, root / "_build" / "html" / f"{name}.html")
            page.evaluate(_FOR_PRINT)
            margin = dict.fromkeys(["top", "bottom", "left", "right"], "16mm")
            printed = page.pdf(format="A4", scale=0.8, margin=margin, print_background=True)  # type: ignore[arg-type]
            book.append(io.BytesIO(printed), outline_item=page.title().rsplit(" — ", 1)[0])
    book.compress_identical_objects()
    with replacing(target) as unfinished:
        book.write(unfinished)
    return target
