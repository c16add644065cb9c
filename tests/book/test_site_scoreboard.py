"""The built site's scoreboard, in a real browser."""

import pandas as pd
import pytest
from browsing import PHONE, SITE, follow, is_on_screen, settle, visit

from shipcalc._core.records import COLUMNS
from shipcalc.datasets import SOURCES
from shipcalc.publish._gathering import scoreboard

ROWS = ".sc-board tbody tr:not([hidden])"
BOARD = scoreboard(SOURCES)
REDRAWN = BOARD[BOARD["verdict"] == "redrawn"]


def assert_shows(page, **filters):
    """The menus and the rows must both be those of the filters."""
    menus = "(menus) => Object.fromEntries(menus.filter(m => m.value).map(m => [m.name, m.value]))"
    assert page.locator(".sc-filters select").evaluate_all(menus) == filters
    expected = BOARD
    for column, value in filters.items():
        expected = expected[expected[column] == value]
    assert page.locator(".sc-board tbody tr:visible").count() == len(expected) > 0


def tile(page, paper, item):
    counts = page.locator(f"a[href^='?paper={paper}&item={item.replace(' ', '+')}#']")
    return page.locator(".sc-items > div").filter(has=counts)


def test_the_file_agrees_with_the_stored_notebooks(page):
    board = pd.read_csv(SITE / "scoreboard.csv", dtype=str, keep_default_na=False)
    assert board.to_numpy().tolist() == BOARD[COLUMNS].to_numpy().tolist()


def test_it_opens_on_a_summary_whose_counts_lead_to_their_rows(page):
    visit(page, "book/scoreboard")
    assert is_on_screen(tile(page, "lightship", "Table 3"))
    assert page.locator(".sc-items > div").count() == BOARD.groupby(["paper", "item"]).ngroups
    assert page.locator(ROWS).first.get_attribute("data-verdict") != "out-of-reach"

    follow(page, tile(page, "emissions", "Table 5").locator("> a"))
    assert_shows(page, paper="emissions", item="Table 5")
    assert is_on_screen(page.locator("select[name=paper]"))
    assert is_on_screen(page.locator(ROWS).first)


@pytest.mark.parametrize(("paper", "item"), [("payload", "Table 3"), ("waterway", "Figure 10")])
def test_a_tile_s_name_lands_on_the_item_on_its_paper_s_page(page, paper, item):
    visit(page, "book/scoreboard")
    follow(page, tile(page, paper, item).locator("strong a"))
    assert f"book/papers/{paper}.html#" in page.url
    heading = page.locator(":target > :is(h2, h3)")
    assert heading.inner_text().startswith(f"{item}. ")
    assert is_on_screen(heading)


def test_a_view_has_an_address_and_back_keeps_menus_and_rows_in_step(page):
    visit(page, "book/scoreboard")
    page.select_option("select[name=paper]", "lightship")
    page.select_option("select[name=verdict]", "differs")
    assert_shows(page, paper="lightship", verdict="differs")
    assert "?paper=lightship&verdict=differs" in page.url

    follow(page, page.locator(f"{ROWS} a").first)
    page.go_back()
    settle(page)
    assert_shows(page, paper="lightship", verdict="differs")
    page.go_back()
    assert_shows(page, paper="lightship")
    page.get_by_role("button", name="Show all").click()
    assert_shows(page)


def test_an_address_opens_on_its_rows_and_a_filter_that_is_gone_is_ignored(page):
    visit(page, "book/scoreboard", "?paper=arrival&verdict=no-such-verdict")
    assert_shows(page, paper="arrival")
    assert is_on_screen(page.locator(ROWS).first)


def test_a_slip_in_a_last_digit_does_not_look_like_a_disagreement(page):
    visit(page, "book/scoreboard", "?paper=lightship&verdict=differs")
    slip = page.locator(ROWS, has_text="4,364.13")
    real = page.locator(f"{ROWS}[data-item='Table 9']")
    assert "under 0.1%" in slip.inner_text()
    assert "+32%" in real.inner_text()
    colour = "(node) => getComputedStyle(node).color"
    colours = {row.locator(".sc-differs").evaluate(colour) for row in (slip, real)}
    assert len(colours) == 2

    page.select_option("select[name=difference]", "large")
    assert (slip.count(), real.count()) == (0, 1)


def test_a_phone_shows_every_column_of_a_row(page):
    page.set_viewport_size(PHONE)
    visit(page, "book/scoreboard", "?paper=lightship&item=Table+3&verdict=differs")
    cells = page.locator(ROWS).first.locator("td").all()
    assert [is_on_screen(cell) for cell in cells] == [True] * 6


@pytest.mark.parametrize("name", REDRAWN["page"].unique())
def test_the_link_to_a_redrawn_item_lands_on_it(page, name):
    for anchor in REDRAWN.loc[REDRAWN["page"] == name, "anchor"]:
        visit(page, "book/scoreboard", "?verdict=redrawn")
        follow(page, page.locator(f"{ROWS} a[href='../{name}.html#{anchor}']"))
        shown = page.locator(":target").locator(
            "xpath=following::*[self::img or self::p[@class='sc-caption']][1]"
        )
        assert is_on_screen(shown), anchor
        assert shown.bounding_box()["y"] < page.viewport_size["height"] / 2, anchor
