"""The built site's front page, findings and claims, in a real browser."""

import pandas as pd
import pytest
from browsing import PHONE, SITE, follow, is_on_screen, visit

from shipcalc._core.records import CLAIM_COLUMNS
from shipcalc.datasets import SOURCES
from shipcalc.publish._gathering import claims

PAPERS = list(pd.read_csv(SOURCES / "data" / "papers.csv")["paper"])


@pytest.mark.parametrize("screen", [PHONE, {"width": 1280, "height": 800}], ids=["phone", "laptop"])
def test_the_first_screen_shows_the_whole_voyage(page, screen):
    page.set_viewport_size(screen)
    visit(page, "book/index")
    picture = page.get_by_alt_text("five questions")
    assert is_on_screen(picture)
    box = picture.bounding_box()
    assert box["y"] + box["height"] <= screen["height"]


def test_each_paper_has_a_card_with_a_picture_a_question_and_an_answer(page):
    visit(page, "book/index")
    cards = page.locator(".sc-card").all()
    assert len(cards) == len(PAPERS)
    for card in cards:
        assert card.locator("img").bounding_box()["width"] > 250
        assert card.locator("h3").inner_text().endswith("?")
        assert card.locator(".sc-answer strong").inner_text().startswith("We ")


@pytest.mark.parametrize("paper", PAPERS)
def test_a_card_s_question_leads_to_its_paper_s_page(page, paper):
    visit(page, "book/index")
    follow(page, page.locator(".sc-card h3 a").nth(PAPERS.index(paper)))
    assert page.url.endswith(f"book/papers/{paper}.html")
    assert is_on_screen(page.locator(".sc-citation"))


def test_the_chart_has_every_claim_and_a_tile_lands_on_its_verdict(page):
    tested = pd.read_csv(SITE / "claims.csv")
    pd.testing.assert_frame_equal(tested, claims(SOURCES)[CLAIM_COLUMNS], check_dtype=False)
    visit(page, "book/index")
    assert page.locator(".sc-tiles a").count() == len(tested)
    tile = page.locator(".sc-tiles .sc-fill-fails").first
    claim = tile.get_attribute("title")
    follow(page, tile)
    assert claim in page.locator(".sc-claim:target").inner_text()
    assert is_on_screen(page.locator(".sc-claim:target .sc-fails").first)


def test_each_of_the_ten_findings_has_a_figure_of_its_own(page):
    visit(page, "book/findings")
    pictures = set()
    for number in range(1, 11):
        heading = page.get_by_role("heading", name=f"{number}. ", level=2).first
        assert heading.inner_text().startswith(f"{number}. ")
        figure = heading.locator("..").locator(".sc-figure")
        assert figure.count() == 1, (
            f"no figure's alt text has the words that finding {number} names"
        )
        assert figure.locator("figcaption").inner_text()
        pictures.add(figure.locator("img").get_attribute("src"))
    assert len(pictures) == 10


def test_a_phone_gives_a_claim_its_whole_width_under_its_verdict(page):
    page.set_viewport_size(PHONE)
    visit(page, "book/claims", "#lightship-weight")
    words, verdict = page.locator(".sc-claims tbody tr").first.locator("td").all()
    assert is_on_screen(words) and is_on_screen(verdict)
    assert words.bounding_box()["width"] > 0.85 * PHONE["width"]
    assert verdict.bounding_box()["y"] < words.bounding_box()["y"]
