"""What the tests of the built site do in a browser. They read `_build/html`: run `make book`."""

from shipcalc.datasets import SOURCES

SITE = SOURCES / "_build" / "html"
PHONE = {"width": 390, "height": 800}

_IS_UNCOVERED = """(node) => {
  const box = node.getClientRects()[0];
  const hit = box && document.elementFromPoint(box.left + 2, box.top + Math.min(box.height / 2, 8));
  return Boolean(hit) && node.contains(hit) && box.right <= innerWidth;
}"""


def settle(page):
    """Wait until the page has set its maths, and has gone to the place that its address names."""
    page.wait_for_selector("html[data-settled]")


def visit(page, name, rest=""):
    """Open a page of the site. `rest` is what follows the file's name in the address."""
    page.goto((SITE / f"{name}.html").as_uri() + rest, timeout=120_000)
    settle(page)


def follow(page, link):
    """Click a link to another page, or to another view of this one."""
    with page.expect_navigation(timeout=120_000):
        link.click()
    settle(page)


def is_on_screen(locator):
    """Say whether something starts on the screen, fits its width, and lies under nothing else."""
    return locator.evaluate(_IS_UNCOVERED)
