"""Building the site: run the notebooks that need it, stage the pages, and call Jupyter Book."""

import hashlib
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable
from contextlib import closing
from importlib.metadata import distributions
from pathlib import Path

import yaml
from nbformat import NotebookNode

from shipcalc import datasets
from shipcalc._core.files import sha256
from shipcalc._core.records import CLAIM_COLUMNS, COLUMNS
from shipcalc.publish import _handouts, _notebooks, _running, _staging, _stored
from shipcalc.publish._gathering import claims, scoreboard
from shipcalc.publish._layout import book_files, files_in
from shipcalc.publish._notebooks import BookError

PAPER_PAGES = "shipcalc.publish._paper_pages"
NOTICE = """```{{admonition}} These outputs are stored, not rerun
:class: warning
This page needs outside data that were absent when the site was built, so it shows the outputs \
of its last full run. To rerun it, use `shipcalc fetch {sets}` and build the book again.
```"""


def build(root: Path, *, fresh: bool = False, repository: str = "") -> Path:
    """Build the book in `root` and return its front page. `fresh` reruns every notebook."""
    work = root / "_build"
    site, stage, stamp = work / "html", work / "stage", work / "html.fingerprint"
    config = _config(root, repository)
    inputs = _inputs_fingerprint(root)
    if fresh:
        shutil.rmtree(work / "executed", ignore_errors=True)
    built_from = stamp.read_text() if stamp.exists() and site.is_dir() and not fresh else ""
    try:
        pages, ran = _pages(root, inputs)
    except BookError:
        shutil.rmtree(site, ignore_errors=True)
        raise
    published = datasets.published_notebooks(root).values()
    everything = _digest([inputs, str(config)], [*book_files(root), *published])
    if ran or everything != built_from:
        stamp.unlink(missing_ok=True)
        for folder in (site, stage, work / ".doctrees", work / "jupyter_execute"):
            shutil.rmtree(folder, ignore_errors=True)
        _staging.write(root, stage, config, pages)
        _run_jupyter_book(stage, root)
        scoreboard(stage)[COLUMNS].to_csv(site / "scoreboard.csv", index=False)
        claims(stage)[CLAIM_COLUMNS].to_csv(site / "claims.csv", index=False)
        for name, page in pages.items():
            download = _handouts.plain(page, root, repository=config["repository"]["url"])
            _notebooks.write(download, site / "_sources" / name.with_suffix(".ipynb"))
        stamp.write_text(everything)
    return site / "index.html"


def _config(root: Path, repository: str) -> dict:
    """Read the settings, and switch on the links to the repository if there is one."""
    try:
        config = yaml.safe_load((root / "_config.yml").read_text(encoding="utf-8"))
    except yaml.YAMLError as error:
        raise BookError(f"_config.yml is not valid YAML: {error}") from None
    url = repository or config.setdefault("repository", {}).get("url") or ""
    url = url.rstrip("/").removesuffix(".git")
    if url and not re.fullmatch(r"https://github\.com/[\w.-]+/[\w.-]+", url):
        raise BookError(f"the repository must read https://github.com/OWNER/NAME, not {url!r}")
    config.setdefault("repository", {})["url"] = url
    config.setdefault("html", {}).update(use_repository_button=bool(url))
    # Added here, because a reader's edited settings may be older than the papers' pages.
    config.setdefault("sphinx", {}).setdefault("extra_extensions", []).append(PAPER_PAGES)
    return config


def _digest(texts: Iterable[str], files: Iterable[Path]) -> str:
    lines = [*texts, *(f"{file.name} {sha256(file)}" for file in files)]
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()


def _inputs_fingerprint(root: Path) -> str:
    """Hash all that a notebook's outputs depend on, apart from its own code."""
    package = root / "shipcalc" if _notebooks.is_checkout(root) else Path(datasets.__file__).parent
    beside = (f for f in files_in(root / "notebooks") if f.suffix not in {".md", ".ipynb"})
    outside = (datasets.outside_root() / name for name in datasets.table("outside/files.csv").file)
    libraries = sorted(f"{library.name} {library.version}" for library in distributions())
    return _digest(libraries, [*files_in(package, root / "data", *outside), *beside])


def _pages(root: Path, inputs: str) -> tuple[dict[Path, NotebookNode], bool]:
    """Return every notebook with its current outputs, and whether any had to be run."""

    def cached(source: Path) -> Path:
        return root / "_build" / "executed" / source.relative_to(root).with_suffix(".ipynb")

    published = datasets.published_notebooks(root)

    def ran_with(source: Path) -> str:
        # A cell compares its results with the published copy of its notebook.
        copy = published.get(_notebooks.page_name(source, root))
        return _digest([inputs], [copy] if copy else [])

    pages = {source: _notebooks.read_source(source) for source in _notebooks.sources(root)}
    stale = {}
    for source, page in pages.items():
        if absent := _notebooks.absent_sets(page):
            _stored.take_stored_outputs(page, source, root)
            sets = " ".join(absent)
            _staging.add_notice(page, NOTICE.format(sets=sets))
            _running.report(source, root, f"stored outputs; needs `shipcalc fetch {sets}`")
        elif _take_cached_outputs(page, cached(source), ran_with(source)):
            _running.report(source, root, "up to date")
        else:
            stale[source] = page
    with closing(_running.execute_all(stale, root)) as succeeded:
        for source in succeeded:
            pages[source].metadata["inputs"] = ran_with(source)
            _notebooks.write(pages[source], cached(source))
    return {source.relative_to(root): page for source, page in pages.items()}, bool(stale)


def _take_cached_outputs(page: NotebookNode, cached: Path, inputs: str) -> bool:
    try:
        last = _notebooks.read(cached)
    except (BookError, FileNotFoundError):
        return False
    return last.metadata.get("inputs") == inputs and _notebooks.take_outputs(page, last)


def _run_jupyter_book(stage: Path, root: Path) -> None:
    print("Writing the site ...", flush=True)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    options = ["--path-output", str(root), "--warningiserror", "--keep-going", "-q"]
    done = subprocess.run(
        [*command, str(stage), *options], cwd=root, capture_output=True, text=True, errors="replace"
    )
    if done.returncode:
        log = re.sub(r"\x1b\[[0-9;]*m", "", done.stderr).replace(str(stage), ".")
        warnings = [line for line in log.splitlines() if re.search("WARNING|ERROR|CRITICAL", line)]
        raise BookError("the pages have faults:\n" + ("\n".join(warnings) or log))
