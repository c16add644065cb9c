"""The titles of folded solutions."""

from docutils import nodes
from sphinx.application import Sphinx


def _contents(solution: nodes.Element) -> str:
    """Say what a solution holds, such as "code and a table"."""
    cells = [box for box in solution.findall(nodes.container) if "cell_input" in box["classes"]]
    counts = {
        "table": sum(html.astext().count("<table") for html in solution.findall(nodes.raw)),
        "figure": len(list(solution.findall(nodes.image))),
    }
    shown = [f"a {kind}" if n == 1 else f"{n} {kind}s" for kind, n in counts.items() if n]
    if not cells:
        return " and ".join(shown) or "the answer in words"
    *first, last = ["code", *(shown or ["its result"])]
    return f"{', '.join(first)} and {last}"


def title_solutions(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Give each solution a title of plain text, which says what the fold holds.

    The title comes as a link to the exercise. A click on that link does not open the fold, and
    toggles whichever fold was clicked last.
    """
    for box in doctree.findall(nodes.Element):
        if "solution" in box["classes"] and box.children and isinstance(box[0], nodes.title):
            exercise = box[0].astext().partition(" (")[0]
            box[0] = nodes.title("", f"{exercise}: {_contents(box)}")
