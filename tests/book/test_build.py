import os
import subprocess
import sys

import pytest

from shipcalc import publish
from shipcalc.publish import _notebooks as notebooks
from shipcalc.publish import _site as site
from shipcalc.publish._notebooks import BookError

COMPARE = """from shipcalc.book import Paper, glue

Paper("lightship").compare("Text", {"Ships": 80}, evidence="paper-data")
Paper("lightship").claim("float", evidence="paper-data", holds=True, found="All <80> do.")
glue(weight="1,234")"""


def test_the_site_follows_the_data_and_reruns_nothing_otherwise(book, capsys):
    page = book.notebook("one", COMPARE)
    book.write(
        "data/claims.csv",
        "paper,id,claim,where,refuted_if,verdict\nlightship,float,Ships float.,Text,It sinks,holds",
    )
    page.write_text(page.read_text() + "\nIt weighs {glue:text}`weight` t.\n")
    page.write_text(page.read_text() + '\nStill <span data-n="weight">9</span> t.\n')
    front_page = site.build(book.root)
    assert book.built("scoreboard.csv").splitlines() == [
        "paper,item,quantity,printed,ours,evidence,verdict",
        "lightship,Text,Ships,80,80,paper-data,reproduced",
    ]
    html = book.built("notebooks/part/one.html")
    assert book.built("claims.csv").splitlines() == [
        "paper,claim,evidence,verdict,found,id,main,estimate,low,high,need_low,need_high",
        "lightship,Ships float.,paper-data,holds,All <80> do.,float,False,,,,,",
    ]
    assert "All &lt;80&gt; do." in html
    assert ">1,234</span> t" in html
    assert not any(host in html for host in ["github.com", "mybinder", "colab.research"])
    assert '"weight">1,234</span> t' in html
    download = book.built("_sources/notebooks/part/one.ipynb")
    assert "It weighs 1,234 t." in download
    assert "Still 1,234 t." in download

    written = front_page.stat().st_mtime_ns
    site.build(book.root)
    assert "one.md: up to date" in capsys.readouterr().out
    assert front_page.stat().st_mtime_ns == written

    book.write("data/printed/lightship.csv", "item,row,column,printed\nText,Ships,,90\n")
    site.build(book.root, repository="https://github.com/owner/name.git")
    assert "90,80,paper-data,differs" in book.built("scoreboard.csv")
    html = book.built("notebooks/part/one.html")
    assert "mybinder.org/v2/gh/owner/name/main?labpath=notebooks/part/one.ipynb" in html
    assert "github/owner/name/blob/gh-pages/_sources/notebooks/part/one.ipynb" in html
    download = book.built("_sources/notebooks/part/one.ipynb")
    assert "pip install --quiet git+https://github.com/owner/name" in download


def test_the_site_follows_the_package_of_a_checkout(book):
    book.notebook("one", "import shipcalc\n\nprint(shipcalc.ANSWER)")
    for answer in ["first answer", "a second answer"]:
        book.write("shipcalc/__init__.py", f"ANSWER = {answer!r}")
        pages, ran = site._pages(book.root, site._inputs_fingerprint(book.root))
        assert ran
        assert [page.cells[1].outputs[0].text for page in pages.values()] == [answer + "\n"]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("1 / 0", r"(?s)notebooks/part/one.md, code cell 2 failed.*ZeroDivisionError"),
        ("import warnings\n\nwarnings.warn('aground')", r"(?s)code cell 2 gave a warning.*aground"),
    ],
)
def test_a_fault_names_its_notebook_and_cell_and_leaves_no_old_site(book, code, message):
    book.notebook("one", "x = 1", code)
    old = book.write("_build/html/index.html", "old")
    with pytest.raises(BookError, match=message):
        site.build(book.root)
    assert not old.exists()


def test_a_broken_link_fails_the_build(book):
    book.write("_toc.yml", "format: jb-book\nroot: book/index")
    book.write("book/index.md", "# Front\n\n[Adrift](nowhere.md)\n")
    with pytest.raises(BookError, match="index.md.*nowhere"):
        site.build(book.root)
    assert not (book.root / "_build/html.fingerprint").exists()


def test_without_outside_data_the_stored_outputs_show_under_a_notice(book):
    code = 'from shipcalc import datasets\n\ndatasets.outside("waterway")\nprint("as", "stored")'
    source = book.notebook("real", code)
    sample = book.write("../outside/waterway/sample.zip", "")
    publish.refresh(book.root)
    sample.unlink()
    site.build(book.root)
    html = book.built("notebooks/part/real.html")
    assert "shows the results of its last full run" in html
    assert "admonition warning" not in html
    assert "as stored" in html

    book.write("conftest.py", (site.datasets.SOURCES / "conftest.py").read_text())
    command = [sys.executable, "-m", "pytest", "--nbval", "-rs", "notebooks"]
    tested = subprocess.run(command, cwd=book.root, capture_output=True, text=True)
    assert "1 skipped" in tested.stdout
    assert "shipcalc fetch waterway" in tested.stdout

    source.write_text(source.read_text().replace("stored", "edited"))
    with pytest.raises(BookError, match="has changed since it was last run"):
        site.build(book.root)


def test_edits_made_in_the_ipynb_are_not_overwritten(book):
    source = book.notebook("one", "x = 1")
    edited = notebooks.read(source)
    edited.cells[1].source = "x = 2"
    notebooks.write(edited, source.with_suffix(".ipynb"))
    os.utime(source, (0, 0))
    with pytest.raises(BookError, match="jupytext --sync"):
        publish.refresh(book.root)
    assert notebooks.read(source.with_suffix(".ipynb")).cells[1].source == "x = 2"


def test_a_repository_address_must_be_on_github(book):
    with pytest.raises(BookError, match="OWNER/NAME"):
        site.build(book.root, repository="owner/name")


def test_an_upgraded_book_builds_around_the_readers_edits(book):
    """The reader's contents lack the new pages, and their notebook a number that those quote."""
    contents = "format: jb-book\nroot: book/index\nchapters:\n- file: notebooks/part/one"
    book.write("_toc.yml", contents)
    exercise = "\n### Exercise: Float <!-- float -->\n\nTry.\n\n#### Solution\n\nIt does.\n"
    for name in ["one", "added"]:  # as if one were a copy of the other
        source = book.notebook(name, "x = 1")
        source.write_text(source.read_text() + exercise)
    quoted = '# New\n\nIt weighs <span data-n="part/one:weight">9</span> t.\n\n'
    book.write("book/added.md", quoted + "```{notebook-figure} part/one a ship\n```\n")
    site.build(book.root)
    assert ">9</span> t" in book.built("book/added.html")
    assert "A page" in book.built("notebooks/part/added.html")
