"""The page of each paper. The tests that take `site` read `_build/html`: run `make book` first."""

import base64
import csv
import io
import re

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from shipcalc._core.records import COMPARISON, readable
from shipcalc.datasets import SOURCES
from shipcalc.publish import _downloads, _folds, _item_html, _items, _pdf, _shapes, _site
from shipcalc.publish._gathering import scoreboard, stored
from shipcalc.publish._refreshing import prose_filler

SITE = SOURCES / "_build" / "html"
PAPERS = pd.read_csv(SOURCES / "data" / "papers.csv", index_col="paper")
each_paper = pytest.mark.parametrize("paper", PAPERS.index)


def in_the_paper(paper):
    tables, figures = PAPERS.loc[paper, ["tables", "figures"]].str.split()
    return [f"Table {number}" for number in tables] + [f"Figure {number}" for number in figures]


@pytest.fixture(scope="module")
def notebooks():
    return stored(SOURCES)


@pytest.fixture(scope="module")
def items(notebooks):
    return {
        paper: {item.name: item for item in _items.items(SOURCES, notebooks, paper)}
        for paper in PAPERS.index
    }


def shown(item):
    return BeautifulSoup(_item_html.item_html(item, "../../"), "html.parser")


def saved_rows(link):
    content = base64.b64decode(link["href"].partition(",")[2])
    assert content.startswith(b"\xef\xbb\xbf"), "without this mark, Excel garbles R²"
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


@each_paper
def test_every_table_and_figure_is_listed_in_order_with_an_outcome(items, paper):
    listed = items[paper]
    assert sorted(listed, key=lambda name: name.startswith("Figure")) == in_the_paper(paper)
    for item in listed.values():
        assert item.title
        assert re.fullmatch(r"[^.]+\.", item.outcome), f"{item.name} needs one sentence"
        assert item.attempts or item.redrawings, f"no notebook shows {item.name}"


@each_paper
def test_every_printed_number_stands_in_a_cell_with_ours(items, notebooks, paper):
    board = scoreboard(SOURCES, notebooks).query("paper == @paper and ours != ''")
    for item in items[paper].values():
        cells = [cell for cell in shown(item).select(".sc-compared td") if cell.text]
        printed = [cell.select_one(".sc-printed").text for cell in cells]
        assert sorted(printed) == sorted(map(readable, item.printed["printed"]))
        pairs = [
            (above, ours.text.split()[-1], "sc-differs" in ours["class"])
            for above, cell in zip(printed, cells, strict=True)
            for ours in cell.select(".sc-ours")
        ]
        expected = [
            (readable(row.printed), readable(row.ours), row.verdict == "differs")
            for row in board[board["item"] == item.name].itertuples()
        ]
        assert sorted(pairs) == sorted(expected)


@each_paper
def test_what_is_simulated_unseen_or_out_of_reach_says_so(items, notebooks, paper):
    board = scoreboard(SOURCES, notebooks).query("paper == @paper")
    for name, item in items[paper].items():
        rows, html = board[board["item"] == name], shown(item)
        assert bool(html.select(".sc-simulated")) == (rows["evidence"] == "simulated").any()
        assert bool(html.select("img")) == bool(html.select(".sc-unseen")) == ("Figure" in name)
        for reason in rows.loc[rows["verdict"] == "out-of-reach", "why"]:
            assert reason in html.text


@each_paper
def test_the_prose_agrees_with_the_outputs(notebooks, paper):
    file = SOURCES / "book" / "papers" / f"{paper}.md"
    text = file.read_text(encoding="utf-8")
    assert prose_filler(SOURCES, notebooks, strict=True)(file, text) == text


def test_a_table_takes_the_papers_shape(items):
    table = shown(items["lightship"]["Table 4"])
    groups = [heading.text for heading in table.select("thead th[scope]")]
    assert groups == ["Handy", "Panamax", "Aframax", "Suezmax", "VLCC"]
    table = shown(items["payload"]["Table 3"])
    rows = [heading.text for heading in table.select("tbody th")]
    assert rows[:4] == ["Deadweight (1000 t)", "t", "p", "Design draught (m)"]
    table = shown(items["emissions"]["Table 4"])
    groups = [(heading.text, heading["colspan"]) for heading in table.select(".sc-group")]
    assert groups == [("R²", "2"), ("MAE (t)", "2"), ("MAPE (%)", "2")]


@pytest.mark.parametrize(
    ("shape", "fault"),
    [("sideways", "must hold"), ("{row}: {row}", "at most once"), ("{column}: b", "is taken")],
)
def test_a_shape_that_would_lose_a_number_is_refused(shape, fault):
    printed = pd.DataFrame({"row": ["a", ""], "column": ["b", "a"], "quantity": ["a: b", ": a"]})
    with pytest.raises(ValueError, match=fault):
        _shapes.grid(printed, shape)


def test_a_difference_shows_its_size(items):
    assert "off by 0.071" in shown(items["lightship"]["Table 3"]).text
    assert "off by 330" in shown(items["lightship"]["Table 9"]).text


def test_a_saved_table_has_plain_numbers_and_names_its_evidence(items):
    constant, *_ = saved_rows(shown(items["lightship"]["Table 3"]).select_one("a[download]"))
    assert constant["Coefficient: printed"] == "-4364.13"
    assert float(constant["Coefficient: ours"]) == pytest.approx(-4364.2, abs=0.05)
    assert (constant["Coefficient: verdict"], constant["evidence"]) == ("differs", "paper-data")
    ships = saved_rows(shown(items["lightship"]["Table A1"]).select_one("a[download]"))
    assert len(ships) == 80
    assert (ships[-1]["Ship"], ships[-1]["Empty weight (t)"]) == ("80", "47818.00")
    simulated = saved_rows(shown(items["arrival"]["Table 2"]).select_one("a[download]"))
    assert {row["evidence"] for row in simulated} == {"simulated"}


def test_saved_text_stays_text():
    link = _downloads.csv_link(
        "t", pd.DataFrame({"name": ["=1+1", "007", "\N{MINUS SIGN}1,200.50"]})
    )
    rows = saved_rows(BeautifulSoup(link, "html.parser").a)
    assert [row["name"] for row in rows] == ["'=1+1", "007", "-1200.50"]


def test_a_book_that_lost_a_notebook_builds_and_says_what_is_missing(book):
    book.write("_toc.yml", "format: jb-book\nroot: book/index\n")
    book.write("book/index.md", "# Front\n")
    book.write("data/items.csv", "paper,item,title,outcome\nlightship,Table 3,<b>Mine</b>,Fine.\n")
    page = "# Paper\n\n```{paper-items}\n```\n\n{printed}`Text, Ships` and {ours}`Text, Ships`\n"
    book.write("book/papers/lightship.md", page)
    _site.build(book.root)
    built = BeautifulSoup(book.built("book/papers/lightship.html"), "html.parser")
    assert "Table 3. <b>Mine</b>" in built.select_one("#table-3").text
    assert "No notebook of this book shows it." in built.select_one("#table-3").text
    assert "80 and [not computed]" in built.text


@pytest.mark.parametrize(
    ("tag", "code", "data", "label"),
    [
        ("hide-input", "", {"image/png": ""}, "Show the code that draws this figure"),
        ("hide-cell", "", {COMPARISON: {"item": "Table 3"}}, "Show the paper's Table 3"),
        ("hide-cell", "def miss(): ...", {}, "Show the code that defines miss()"),
        ("hide-input", "%time 1", {}, "Show the code of this step"),
    ],
)
def test_a_fold_is_named_for_what_it_holds(tag, code, data, label):
    cell = nbformat.v4.new_code_cell(code, metadata={"tags": [tag]})
    cell.outputs = [nbformat.v4.new_output("display_data", data)]
    _folds.label(cell)
    assert cell.metadata["mystnb"]["code_prompt_show"] == label


@pytest.fixture(scope="module")
def site():
    if not SITE.is_dir():
        pytest.skip("the site is not built: run `make book`")
    return lambda name: BeautifulSoup((SITE / name).read_text(encoding="utf-8"), "html.parser")


@each_paper
def test_no_item_is_missing_from_its_page(site, paper):
    article = site(f"book/papers/{paper}.html").select_one("article.bd-article")
    for name in in_the_paper(paper):
        section = article.select_one(f"section#{name.lower().replace(' ', '-')}")
        assert section, f"{name} is missing"
        assert section.h3.text.startswith(f"{name}. ")
        for part in [".sc-outcome", "img, table", "a.sc-to-cell", "a[download]"]:
            assert section.select(part), f"{name} lacks {part}"
    assert article.select(".sc-absent") == []
    assert article.select(".sc-citation")
    assert article.select(".sc-claims .sc-verdict")
    assert article.select("h2")[-1].text.startswith("Misprints and slips")


def test_every_fold_of_the_book_says_what_it_holds(site):
    labels = [
        (name, label.text)
        for name in _pdf.page_names(SOURCES)
        if name.startswith("notebooks/")
        for label in site(f"{name}.html").select("details.hide > summary .collapsed")
    ]
    vague = re.compile(r"Show (code cell )?(content|source|outputs?|the code of this step)")
    assert labels
    assert [(name, label) for name, label in labels if vague.fullmatch(label)] == []


@pytest.fixture(scope="module")
def tab(site):
    if not _pdf.find_chromium():
        pytest.skip("no Chromium on the PATH")
    with _pdf.chromium() as browser:
        yield browser.new_page(offline=True, viewport={"width": 1280, "height": 720})


def wait_until_on_screen(tab, selector):
    tab.wait_for_function(
        """(selector) => {
          const node = document.querySelector(selector), top = node?.getBoundingClientRect().top;
          return node?.checkVisibility() && top >= 0 && top < innerHeight;
        }""",
        arg=selector,
        timeout=10_000,
    )


@pytest.mark.parametrize(
    ("words", "paper", "anchor"),
    [
        ("payload Table 3", "payload", "table-3"),
        ("table 1 lightship", "lightship", "table-1"),
        ("waterway Fig. 10", "waterway", "figure-10"),
        ("virtual arrival table 2", "arrival", "table-2"),
    ],
)
def test_a_search_finds_the_item_first(tab, words, paper, anchor):
    tab.goto((SITE / "search.html").as_uri() + f"?q={words}")
    tab.locator("ul.search a").first.click()
    tab.wait_for_url(f"**/book/papers/{paper}.html*")
    wait_until_on_screen(tab, f"#{anchor}:target > h3")


def test_a_link_to_a_folded_cell_lands_on_it(tab):
    _pdf.open_page(tab, SITE / "book/papers/lightship.html")
    tab.locator("#table-9 a.sc-to-cell").click()
    tab.wait_for_url("**/notebooks/lightship/replication.html#*")
    wait_until_on_screen(tab, "details :target table")
    assert "1,018.77" in tab.locator(":target table").inner_text()


@pytest.mark.parametrize(
    ("anchor", "name", "start"),
    [
        ("table-3", "payload-table-3.csv", b"\xef\xbb\xbfrow,evidence,"),
        ("figure-3", "payload-figure-3-simulated.png", b"\x89PNG"),
    ],
)
def test_a_download_saves_a_file_without_a_server(tab, anchor, name, start):
    _pdf.open_page(tab, SITE / "book/papers/payload.html")
    with tab.expect_download() as download:
        tab.locator(f"#{anchor} a[download]").click()
    assert download.value.suggested_filename == name
    assert download.value.path().read_bytes().startswith(start)


@each_paper
def test_no_column_is_out_of_sight_on_a_desktop(tab, paper):
    _pdf.open_page(tab, SITE / f"book/papers/{paper}.html")
    cut_off = tab.locator(".sc-item .sc-scroll").evaluate_all(
        """(boxes) => boxes.filter((box) => box.scrollWidth > box.clientWidth + 1)
             .map((box) => box.closest("section").id)"""
    )
    assert cut_off == []
