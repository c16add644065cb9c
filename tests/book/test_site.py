"""The built site in a real browser. These read `_build/html`, so run `make book` first."""

import json
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import nbformat
import pytest
from browsing import PHONE, SITE, is_on_screen, settle, visit
from bs4 import BeautifulSoup

from shipcalc.datasets import SOURCES
from shipcalc.publish import _pdf as pdf

PAGES = pdf.page_names(SOURCES)

pytestmark = pytest.mark.skipif(not SITE.is_dir(), reason="the site is not built: run `make book`")

FAULTS = """() => {
  const all = (selector) => [...document.querySelectorAll("article.bd-article " + selector)];
  const prose = all(":is(p, li, td, th)").map((node) => {
    const copy = node.cloneNode(true);
    copy.querySelectorAll("code, pre, mjx-container").forEach((part) => part.remove());
    return copy.textContent;
  });
  return [
    ...all("img").filter((n) => !n.naturalWidth).map((n) => `broken image ${n.src}`),
    ...all("img").filter((n) => !n.alt || n.alt.includes("_images/")).map((n) => `no alt ${n.src}`),
    ...all(".math").filter((n) => !n.querySelector("mjx-container")).map((n) => n.textContent),
    ...all("mjx-merror").map((n) => `bad maths ${n.textContent}`),
    ...prose.filter((text) => /\\{glue|\\{cite|\\\\[a-z]{3,}|\\$\\$/.test(text)),
  ];
}"""


# Equations that do not fit, and tables or results that scroll with no cue. Folds are opened first.
OUT_OF_SIGHT = """async () => {
  document.querySelectorAll("article details").forEach((fold) => (fold.open = true));
  document.querySelectorAll(".toggle-hidden").forEach((n) => n.classList.remove("toggle-hidden"));
  for (let frame = 0; frame < 4; frame++) await new Promise(requestAnimationFrame);
  const scrolls = (node) =>
    node.scrollWidth > node.clientWidth + 1 && getComputedStyle(node).overflowX !== "visible";
  const hasCue = (node) => getComputedStyle(node, "::before").content.includes("Scroll");
  const all = (selector) => [...document.querySelectorAll("article.bd-article " + selector)];
  return [
    ...all("div.math, div.math > *").filter(scrolls).map((n) => `equation ${n.textContent}`),
    ...all(":is(div:has(table), .cell_output pre, .cell_output div:has(pre))")
      .filter((n) => scrolls(n) && !hasCue(n)).map((n) => n.textContent),
  ].map((text) => text.slice(0, 80));
}"""


@pytest.mark.parametrize("name", PAGES)
def test_a_page_loads_whole_and_fits_a_phone(page, name):
    page.set_viewport_size({"width": 375, "height": 700})
    pdf.open_page(page, SITE / f"{name}.html")
    assert page.evaluate(FAULTS) == []
    overflow = """[document.documentElement, document.querySelector(".bd-article-container")]
        .map((node) => node.scrollWidth - node.clientWidth)"""
    assert max(page.evaluate(overflow)) <= 1
    if name.startswith("notebooks/"):
        assert page.locator(f"a[href$='_sources/{name}.ipynb']").count()
    settle(page)
    assert page.evaluate(OUT_OF_SIGHT) == []


def test_no_link_holds_another():
    for name in PAGES:
        soup = BeautifulSoup((SITE / f"{name}.html").read_text(encoding="utf-8"), "html.parser")
        assert [link.text for link in soup.select("a a")] == [], name


def test_every_link_within_the_site_leads_somewhere():
    soups = {
        file: BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")
        for file in (SITE / f"{name}.html" for name in PAGES)
    }
    anchors = {file: {node["id"] for node in soup.select("[id]")} for file, soup in soups.items()}
    broken = []
    for file, soup in soups.items():
        for link in (urlsplit(node["href"]) for node in soup.select("a[href]")):
            target = (file.parent / url2pathname(link.path)).resolve() if link.path else file
            has_anchor = not link.fragment or unquote(link.fragment) in anchors.get(target, ())
            if not link.scheme and not (target.exists() and has_anchor):
                broken.append((file.name, link.geturl()))
    assert broken == []


def test_the_contents_open_on_a_phone(page):
    page.set_viewport_size({"width": 375, "height": 700})
    pdf.open_page(page, SITE / "book/index.html")
    page.locator(".primary-toggle:visible").click()
    page.locator(".bd-links").get_by_role("link", name="Scoreboard").click()
    page.wait_for_url("**/scoreboard.html")


def test_search_finds_draught(page):
    page.goto((SITE / "search.html").as_uri() + "?q=draught")
    page.wait_for_selector("ul.search a[href*='notebooks/payload/draught.html']")


def test_a_phone_shows_the_number_at_the_end_of_a_printed_line(page):
    page.set_viewport_size(PHONE)
    visit(page, "notebooks/emissions/learned")
    printed = page.locator(".cell_output pre", has_text="Share of the saving").first
    assert len(printed.inner_text()) > 50
    assert printed.evaluate("(node) => node.scrollWidth - node.clientWidth") <= 1


def test_a_solution_s_title_opens_it_and_no_other(page):
    visit(page, "notebooks/tracks/tracks")
    solutions = page.locator(".solution").all()

    def opened():
        return [one.locator(".cell_input").first.is_visible() for one in solutions]

    def click(number):
        title = solutions[number].locator(".admonition-title")
        title.click(position={"x": 150, "y": 15})  # on its words, which once were a link
        page.wait_for_function(
            "document.getAnimations().every((one) => one.playState != 'running')"
        )
        assert is_on_screen(title)

    assert opened() == [False, False, False]
    click(0)
    assert opened() == [True, False, False]
    click(1)
    assert opened() == [True, True, False]
    click(0)
    assert opened() == [False, True, False]


def test_a_solution_s_title_says_what_it_holds():
    file = SITE / "notebooks/tracks/tracks.html"
    solutions = BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser").select(".solution")
    assert solutions
    for solution in solutions:
        title = solution.select_one(".admonition-title").get_text()
        assert title.startswith("Solution to Exercise ")
        assert ("table" in title) == bool(solution.select("table"))
        assert ("figure" in title) == bool(solution.select("img"))


def test_the_notebook_button_saves_the_notebook_from_disk(page):
    name = "notebooks/lightship/replication"
    visit(page, name)
    page.locator(".dropdown-download-buttons > button").click()
    with page.expect_download() as saving:
        page.locator(".dropdown-download-buttons a[href$='.ipynb']").click()
    assert saving.value.suggested_filename == "replication.ipynb"
    assert page.url.endswith(f"{name}.html")
    saved = json.loads(saving.value.path().read_text(encoding="utf-8"))
    nbformat.validate(saved)
    assert saved == json.loads((SITE / f"_sources/{name}.ipynb").read_text(encoding="utf-8"))
