"""How large the scoreboard says that a difference is."""

import pandas as pd
import pytest
from bs4 import BeautifulSoup

from shipcalc.publish._scoreboard import summary_html, with_differences


def board(*pairs, verdict="differs"):
    rows = pd.DataFrame(pairs, columns=["printed", "ours"])
    return rows.assign(paper="ships", item="Table 1", verdict=verdict)


@pytest.mark.parametrize(
    ("printed", "ours", "gap", "extent"),
    [
        ("-4364.13", "-4364.201", "-0.071", "slight"),
        ("100", "101", "+1", "moderate"),
        ("-50", "-45", "+5", "large"),
        ("<0.001", "0.317", "+0.316", "large"),
        ("0.00", "0.02", "+0.02", "large"),
    ],
)
def test_a_difference_has_a_gap_and_an_extent(printed, ours, gap, extent):
    (row,) = with_differences(board((printed, ours))).itertuples()
    assert (row.gap, row.extent) == (gap, extent)


@pytest.mark.parametrize(
    ("pairs", "size"),
    [
        ([("200", "210")], "≠ by 5.0%"),
        ([("200", "210"), ("10", "8")], "≠ up to 20%"),
        ([("10000", "10001"), ("10000", "10002")], "≠ by under 0.1%"),
        ([("200", "210"), ("0", "3")], "≠ some by over 100%"),
        ([("1", "3")], "≠ by over 100%"),
    ],
)
def test_a_tile_gives_its_largest_difference(pairs, size):
    html = summary_html(board(*pairs), {"ships": "Ships"}, {})
    assert BeautifulSoup(html, "html.parser").small.get_text() == size


def test_a_book_without_the_paper_s_page_gets_no_link_to_it():
    rows, titles = board(("1", "1"), verdict="reproduced"), {"ships": "Ships"}
    assert 'href="ships.html#table-1"' in summary_html(rows, titles, {"ships": "ships.html"})
    assert ".html" not in summary_html(rows, titles, {})
