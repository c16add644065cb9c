import pytest
from markdown_it import MarkdownIt
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from shipcalc.publish import _handouts as handouts
from shipcalc.publish import _notebooks as notebooks
from shipcalc.publish import _prose as prose
from shipcalc.publish import _refreshing as refreshing
from shipcalc.publish import _staging as staging


def test_refresh_rewrites_a_number_wherever_it_is_quoted(book):
    code = 'from shipcalc.book import glue\n\nglue(weight="1,234")'
    source = book.notebook("one", code)
    source.write_text(source.read_text() + "\nIt weighs {glue:text}`weight` t.\n")
    front = book.write("book/index.md", '<span data-n="part/one:weight">9</span> t')
    refreshing.refresh(book.root)
    assert 'weighs <span data-n="weight">1,234</span> t' in source.read_text()
    assert front.read_text() == '<span data-n="part/one:weight">1,234</span> t'
    assert notebooks.in_step(notebooks.read(source), notebooks.read(source.with_suffix(".ipynb")))

    book.write("book/index.md", '<span data-n="part/one:height"></span>')
    with pytest.raises(notebooks.BookError, match="book/index quotes .*height"):
        refreshing.renew_prose(book.root)


@pytest.mark.parametrize("text", ["<b>1</b>", "*a* and *b*", "[a](b)", "a \\ `b` & c"])
def test_a_glued_text_stays_text(text):
    filled = prose.fill_numbers('So <span data-n="x"></span>.', "page", {"page": {"x": text}})
    assert prose.without_marks(filled) == f"So {text}."
    tokens = MarkdownIt().parseInline(filled)[0].children
    assert [token.content for token in tokens if token.type == "text"] == ["So ", text, "."]


def test_a_solution_runs_to_the_next_heading_or_the_end():
    cells = [
        new_markdown_cell("### Exercise: One <!-- a -->\n\nTask 1\n\n#### Solution\n\nSecret"),
        new_code_cell("secret = 1"),
        new_markdown_cell("Secret\n\n## The record"),
        new_code_cell("kept = 1"),
        new_markdown_cell("### Exercise: Two <!-- b -->\n\nTask 2\n\n#### Solution"),
        new_code_cell("secret = 2"),
    ]
    left = "\n".join(c.source for c in handouts.without_solutions(new_notebook(cells=cells)).cells)
    assert "secret" not in left.lower()
    assert all(text in left for text in ["Task 1", "Task 2", "## The record", "kept = 1"])


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ('ax.plot(x)\npaper.figure(\n    "Figure 1", fig, alt="A"\n)', "ax.plot(x)"),
        ("x = 1\nplt.figure()", "x = 1\nplt.figure()"),
        ("%time figure(fig, alt='A')", "%time figure(fig, alt='A')"),
    ],
)
def test_the_site_shows_the_drawing_without_its_caption(code, shown):
    assert staging.without_caption(code) == shown


def test_a_fault_in_the_bibliography_is_named_and_troubles_only_its_page(book):
    book.write("book/references.bib", "@article{mine, title={No author}}")
    refreshing.renew_prose(book.root)
    book.write("book/references.md", "<div data-references></div>")
    with pytest.raises(notebooks.BookError, match="references.bib: missing author in mine"):
        refreshing.renew_prose(book.root)


def test_the_readme_s_answers_are_written_from_the_front_page_s_cards(book):
    card = (
        ":::{paper-card} lightship Does she float?\n:title: Boats\n\nThey say so.\n\nWe %s.\n:::\n"
    )
    book.write("book/index.md", card % "agree")
    readme = book.write("README.md", "Before\n\n<div data-answers>Stale</div>\n\nAfter\n")
    refreshing.renew_prose(book.root)
    listed = "- **Does she float?**\n  They say so.\n  We agree.\n"
    written = f"Before\n\n<div data-answers>\n\n{listed}\n</div>\n\nAfter\n"
    assert readme.read_text() == written

    book.write("book/index.md", card % "doubt it")
    fill = refreshing.prose_filler(book.root, {}, strict=True)
    assert fill(readme, written) == written.replace("agree", "doubt it")


def test_a_front_page_without_cards_leaves_the_answers_but_fails_the_checks(book):
    readme = book.write("README.md", "<div data-answers>Mine</div>")
    refreshing.renew_prose(book.root)
    assert readme.read_text() == "<div data-answers>Mine</div>"
    with pytest.raises(ValueError, match="no paper-card"):
        refreshing.prose_filler(book.root, {}, strict=True)(readme, readme.read_text())
