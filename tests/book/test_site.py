"""The built site in a real browser. These read `_build/html`, so run `make book` first."""

from dataclasses import replace
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pandas as pd
import pytest
from bs4 import BeautifulSoup

from shipcalc import arrival, fuel, lightship, payload, simulate, waterway
from shipcalc._core.records import CLAIM_COLUMNS, COLUMNS
from shipcalc.datasets import SOURCES
from shipcalc.publish import _pdf as pdf
from shipcalc.publish._gathering import claims, scoreboard

SITE = SOURCES / "_build" / "html"
PAGES = pdf.page_names(SOURCES)

pytestmark = [
    pytest.mark.skipif(not SITE.is_dir(), reason="the site is not built: run `make book`"),
    pytest.mark.skipif(not pdf.find_chromium(), reason="no Chromium on the PATH"),
]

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


@pytest.fixture(scope="module")
def tab():
    """One tab for all tests, as a new one compiles the site's scripts anew. It has no network."""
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


def test_the_scoreboard_filters_and_agrees_with_the_stored_notebooks(page):
    board = pd.read_csv(SITE / "scoreboard.csv", dtype=str, keep_default_na=False)
    assert board.to_numpy().tolist() == scoreboard(SOURCES)[COLUMNS].to_numpy().tolist()
    page.goto((SITE / "book/scoreboard.html").as_uri() + "?paper=lightship")
    board = board[board["paper"] == "lightship"]
    for menu, choice in [("evidence", "paper-data"), ("verdict", "differs")]:
        page.select_option(f"select[name={menu}]", choice)
        board = board[board[menu] == choice]
        assert page.locator(".sc-board tbody tr:visible").count() == len(board) > 0


def lightship_t(loa_m, slenderness):
    return lightship.estimate(loa_m, loa_m / slenderness)["lightship_t"].item()


def cargo_t(draught_pct, dwt_t, density):
    hull = payload.kristensen_dimensions(dwt_t).iloc[0]
    size = hull[["loa_m", "beam_m", "design_draught_m"]]
    draught_m = draught_pct / 100 * hull["design_draught_m"]
    return payload.variable_lightweight(draught_m, dwt_t, *size, density_t_m3=density)


def fuel_t_a_day(speed_kn, draught_m, exponent):
    fix = {"mmsi": 1, "lat": 45, "lon": -30, "sog_kn": speed_kn, "draught_m": draught_m}
    ship = {"mmsi": 1, "ship_type": "Bulk carrier", "dwt_t": 82_000, "power_kw": 10_000}
    ship |= {"design_speed_kn": 14.5, "design_draught_m": 14.5}
    settings = replace(fuel.IMO4, speed_exponent=exponent)
    rates = fuel.hourly(pd.DataFrame([fix]), pd.DataFrame([ship]), parameters=settings)
    return rates[["main_kg_per_h", "aux_kg_per_h", "boiler_kg_per_h"]].sum().sum() * 24 / 1000


def saving_pct(notice_h, floor_kn, threshold_kn, middle):
    calls = simulate.swedish_calls(seed=0).dropna(subset="distance_nm")
    curve = replace(arrival.SPEED_DEPENDENT, threshold_kn=threshold_kn, middle=middle)
    saved = arrival.savings(
        calls, notice_h=notice_h, curve=curve, floor_kn=floor_kn, within_voyage=True
    ).dropna(subset="share")
    return 100 * saved["fuel_saved_t"].sum() / saved["voyage_fuel_t"].sum()


def drift_deg(wind_from_deg, wind_ms, cross_ms, sog_ms):
    wind = {"wind_ms": wind_ms, "wind_from_deg": wind_from_deg}
    current = {"current_ms": abs(cross_ms), "current_to_deg": 90 if cross_ms > 0 else 270}
    return waterway.zhou_drift(16, "inbound", sog_ms=sog_ms, heading_deg=0, **wind, **current)


@pytest.mark.parametrize(
    ("name", "first_curve"),
    [
        ("lightship/better_model", lightship_t),
        ("payload/draught", cargo_t),
        ("emissions/fuel", fuel_t_a_day),
        ("arrival/sensitivity", saving_pct),
        ("waterway/drift", drift_deg),
    ],
)
def test_the_sliders_move_and_show_the_packages_numbers(page, name, first_curve):
    pdf.open_page(page, SITE / f"notebooks/{name}.html")
    box = page.locator(".sc-sliders")

    def read(selector):
        return [float(text.replace(",", "")) for text in box.locator(selector).all_inner_texts()]

    shown = set()
    for slider in box.locator("input").all():
        slider.press("ArrowLeft")
        (value,) = read("div > div:first-child > .sc-readout")
        assert value == pytest.approx(first_curve(*read("input + span")), rel=6e-4)
        shown.add(value)
    assert len(shown) > 1


def test_the_claims_on_the_site_are_those_of_the_stored_notebooks(page):
    tested = pd.read_csv(SITE / "claims.csv")
    pd.testing.assert_frame_equal(tested, claims(SOURCES)[CLAIM_COLUMNS], check_dtype=False)
    pdf.open_page(page, SITE / "book/index.html")
    assert page.locator(".sc-tiles a").count() == len(tested)
    page.locator(".sc-tiles .sc-fill-fails").first.click()
    page.wait_for_selector(".sc-claim:target .sc-fails")


def test_the_findings_show_their_figure(page):
    pdf.open_page(page, SITE / "book/findings.html")
    assert page.locator("article img[src^='data:image/png']").count() == 1
