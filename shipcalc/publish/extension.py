"""The book's Sphinx extension: summary directives, glossary links and launch links."""

import re
from itertools import pairwise
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd
from docutils import nodes
from docutils.parsers.rst import directives
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from shipcalc.publish import _scoreboard, _summaries
from shipcalc.publish._gathering import claims, scoreboard
from shipcalc.publish._pictures import NotebookFigure, PaperCard, raw_html, stored_once
from shipcalc.publish._saving import write_notebook_scripts
from shipcalc.publish._solutions import title_solutions

GLOSSARY = "book/glossary"


class Summary(SphinxDirective):
    """``{scoreboard}``, ``{scoreboard-summary}``, ``{verdict-chart}``, and two that name a paper.

    Those are ``{claims}``, and ``{findings}`` for its numbers that differ from ours.
    """

    optional_arguments = 1
    option_spec = {"brief": directives.flag}

    def run(self) -> list[nodes.Node]:
        root = Path(self.env.srcdir)
        gather = claims if self.name in ("claims", "verdict-chart") else scoreboard
        rows = gather(root, stored_once(root))
        if self.arguments:
            rows = rows[rows["paper"] == self.arguments[0]]
        titles = dict(pd.read_csv(root / "data" / "papers.csv", index_col="paper")["title"])
        if self.name == "claims":
            up = "../" * self.env.docname.count("/")
            html = _summaries.claims_html(rows, up, brief="brief" in self.options)
        elif self.name == "findings":
            html = _scoreboard.differences_html(rows)
        elif self.name == "scoreboard":
            html = _scoreboard.rows_html(rows, titles)
        elif self.name == "scoreboard-summary":
            with_page = [name for name in titles if f"book/papers/{name}" in self.env.found_docs]
            pages = {name: f"papers/{name}.html" for name in with_page}
            html = _scoreboard.summary_html(rows, titles, pages)
        else:
            html = _summaries.chart_html(rows, titles)
        return [raw_html(html)]


class OutsideSets(SphinxDirective):
    """``{outside-sets}``: what `shipcalc fetch` downloads, with its source and terms."""

    def run(self) -> list[nodes.Node]:
        folder = Path(self.env.srcdir) / "data" / "outside"
        files = pd.read_csv(folder / "files.csv")
        text = ""
        for name, contents, terms in pd.read_csv(folder / "sets.csv").itertuples(index=False):
            hosts = files.loc[files["file"].str.startswith(f"{name}/"), "github_repository"]
            links = ", ".join(f"[{host}](https://github.com/{host})" for host in hosts.unique())
            text += f"`{name}`\n: {contents}. From {links}. **Terms:** {terms}\n\n"
        return self.parse_text_to_nodes(text)


def _glossary_pattern(root: Path) -> tuple[re.Pattern[str], dict[str, str]]:
    """Return a pattern for the glossary's terms, and the entry that each belongs to."""
    text = (root / f"{GLOSSARY}.md").read_text(encoding="utf-8")
    entries: dict[str, str] = {}
    for heads in re.findall(r"((?:^\w.*\n)+)  \S", text, flags=re.MULTILINE):
        entries |= dict.fromkeys(heads.lower().splitlines(), heads.splitlines()[0])
    terms = "|".join(map(re.escape, sorted(entries, key=len, reverse=True)))
    return re.compile(rf"(?<![\w-])({terms})s?(?![\w-])", re.IGNORECASE), entries


def _is_in_html_link(text: nodes.Text) -> bool:
    """A link written as HTML is no parent of its words. Its opening tag just stands before them."""
    return any(
        node is text and isinstance(before, nodes.raw) and before.astext().startswith("<a ")
        for before, node in pairwise(text.parent.children)
    )


def link_glossary(app: Sphinx, doctree: nodes.document) -> None:
    """Link the first use on a page of each term in the glossary."""
    page = app.env.docname
    if page == GLOSSARY or GLOSSARY not in app.env.found_docs or page.startswith("book/api"):
        return
    pattern, entries = _glossary_pattern(Path(app.srcdir))
    linked = set()
    for text in list(doctree.findall(nodes.Text)):
        stressed = isinstance(text.parent, nodes.emphasis | nodes.strong)
        if not isinstance(text.parent.parent if stressed else text.parent, nodes.paragraph):
            continue
        if _is_in_html_link(text):
            continue
        pieces: list[nodes.Node] = []
        done = 0
        for match in pattern.finditer(text):
            entry = entries[match[1].lower()]
            if entry not in linked:
                linked.add(entry)
                word = nodes.inline("", match[0], classes=["sc-term"])
                target = {"refdomain": "std", "reftype": "term", "reftarget": entry, "refdoc": page}
                link = addnodes.pending_xref("", word, refexplicit=True, refwarn=True, **target)
                pieces += [nodes.Text(text[done : match.start()]), link]
                done = match.end()
        if pieces:
            text.parent.replace(text, [*pieces, nodes.Text(text[done:])])


def add_launch_links(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Link a notebook to Binder and Colab, if the book has a repository."""
    options = app.config.html_theme_options
    name = (options.get("repository_url") or "").removeprefix("https://github.com/")
    if not (name and page.startswith("notebooks/")):
        return
    branch = quote(options.get("repository_branch") or "main", safe="")
    links = {
        "Binder": f"https://mybinder.org/v2/gh/{name}/{branch}?labpath={page}.ipynb",
        # Colab opens one file and no environment, so it gets the published copy, which installs.
        "Colab": f"https://colab.research.google.com/github/{name}/blob/gh-pages/_sources/"
        f"{page}.ipynb",
    }
    buttons = [
        {
            "type": "link",
            "text": text,
            "tooltip": f"Run on {text}",
            "icon": "fas fa-play",
            "url": url,
        }
        for text, url in links.items()
    ]
    group = {"type": "group", "tooltip": "Run online", "icon": "fas fa-rocket"}
    context["header_buttons"].insert(0, {**group, "buttons": buttons, "label": "launch-buttons"})


def drop_thebe(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Leave out the live-code scripts: the book has no use for them, and one loads twice."""
    context["script_files"] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body')}"
    ]


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    for name in ("scoreboard", "scoreboard-summary", "claims", "findings", "verdict-chart"):
        app.add_directive(name, Summary)
    app.add_directive("notebook-figure", NotebookFigure)
    app.add_directive("paper-card", PaperCard)
    app.add_directive("outside-sets", OutsideSets)
    app.add_js_file("page.js")
    app.connect("doctree-read", link_glossary)
    app.connect("doctree-resolved", title_solutions)
    app.connect("html-page-context", add_launch_links, priority=900)
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("build-finished", write_notebook_scripts)
    return {"parallel_read_safe": True}
