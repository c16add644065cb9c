import shutil
from contextlib import contextmanager

import pytest
from browsing import SITE

from shipcalc.datasets import SOURCES
from shipcalc.publish import _pdf as pdf

HEADER = """---
jupytext:
  formats: ipynb,md:myst
  text_representation:
    extension: .md
    format_name: myst
kernelspec:
  display_name: Python 3
  language: python
  name: python3
---

# A page
"""


class SmallBook:
    """A book with the real settings, one printed table and whatever pages a test adds."""

    def __init__(self, root):
        self.root = root
        for name in ["_config.yml", "book/references.bib", "data/papers.csv", "data/claims.csv"]:
            self.write(name, (SOURCES / name).read_text(encoding="utf-8"))
        for name in ["book/_static", "data/outside"]:
            shutil.copytree(SOURCES / name, root / name)
        self.write(
            "_toc.yml", "format: jb-book\nroot: book/index\nchapters:\n- glob: notebooks/*/*"
        )
        self.write("book/index.md", "# Front\n\n```{scoreboard}\n```\n")
        self.write("data/printed/lightship.csv", "item,row,column,printed\nText,Ships,,80\n")

    def write(self, name, text):
        file = self.root / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text, encoding="utf-8")
        return file

    def notebook(self, name, *cells):
        code = "".join(f"\n```{{code-cell}} ipython3\n{cell}\n```\n" for cell in cells)
        return self.write(f"notebooks/part/{name}.md", HEADER + code)

    def built(self, name):
        return (self.root / "_build/html" / name).read_text(encoding="utf-8")


@pytest.fixture
def book(tmp_path, monkeypatch):
    monkeypatch.setenv("SHIPCALC_DATA", str(tmp_path / "outside"))
    return SmallBook(tmp_path / "my book")


@pytest.fixture
def disk_that_fills():
    """Within this, writing a file fails at 8 kB."""
    resource = pytest.importorskip("resource")

    @contextmanager
    def limited():
        before = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (8192, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)

    return limited


@pytest.fixture(scope="session")
def small_book():
    """The maker of small books, for a test that needs one in a place of its own."""
    return SmallBook


@pytest.fixture(scope="module")
def tab():
    """One offline tab for a file's tests, as a new one compiles the site's scripts anew."""
    if not SITE.is_dir():
        pytest.skip("the site is not built: run `make book`")
    if not pdf.find_chromium():
        pytest.skip("no Chromium on the PATH")
    with pdf.chromium() as browser:
        opened, faults = browser.new_page(offline=True), []
        opened.on("pageerror", lambda error: faults.append(str(error)))
        opened.on("requestfailed", lambda request: faults.append(request.url))
        yield opened, faults


@pytest.fixture
def page(tab):
    """A page that fails its test on any attempt to reach the network, and on any script error."""
    opened, faults = tab
    opened.goto("about:blank")  # which ends what the last page was still loading
    opened.set_viewport_size({"width": 1280, "height": 720})
    faults.clear()
    yield opened
    assert faults == []
