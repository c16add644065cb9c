"""`shipcalc lab`, through a real Jupyter server on this computer's loopback address."""

import json
import os
import posixpath
import re
import socket
import subprocess
import sys
import uuid
from contextlib import closing

import nbformat
import pytest
import requests
import websocket

from shipcalc import publish
from shipcalc.datasets import SOURCES
from shipcalc.publish import _layout as layout
from shipcalc.publish import _notebooks as notebooks

PAGES = [f"{notebooks.page_name(file, SOURCES)}.ipynb" for file in notebooks.sources(SOURCES)]


class Lab:
    """Does through the server what JupyterLab's pages do."""

    def __init__(self, root, port, token):
        self.root, self.port, self.web = root, port, requests.Session()
        self.web.trust_env = False
        self.web.headers["Authorization"] = f"token {token}"

    def ask(self, method, path, body=None):
        answer = self.web.request(method, f"http://127.0.0.1:{self.port}/api/{path}", json=body)
        assert answer.ok, answer.text
        return answer.json() if answer.text else None

    def connect(self, path):
        token = {"Authorization": self.web.headers["Authorization"]}
        local = socket.create_connection(("127.0.0.1", self.port), timeout=300)
        address = f"ws://127.0.0.1:{self.port}/{path}"
        return closing(websocket.create_connection(address, 300, header=token, socket=local))

    def open(self, path):
        return nbformat.from_dict(self.ask("GET", f"contents/{path}")["content"])

    def save(self, path, notebook):
        kernel = self.ask("GET", "kernelspecs")["kernelspecs"]["python3"]["spec"]
        notebook.metadata.kernelspec.display_name = kernel["display_name"]
        notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
        self.ask("PUT", f"contents/{path}", {"type": "notebook", "content": notebook})

    def run_all(self, path, notebook):
        """Clear every output, and run the cells until one fails."""
        kernel = self.ask("POST", "kernels", {"path": posixpath.dirname(path)})["id"]
        for cell in notebooks.code_cells(notebook):
            cell.outputs, cell.execution_count = [], None
        with self.connect(f"api/kernels/{kernel}/channels") as channels:
            for count, cell in enumerate(notebooks.code_cells(notebook), start=1):
                cell.outputs, cell.execution_count = list(self._run(channels, cell.source)), count
                if notebooks.errors(cell):
                    break
        self.ask("DELETE", f"kernels/{kernel}")

    @staticmethod
    def _run(channels, code):
        header = {"msg_id": uuid.uuid4().hex, "msg_type": "execute_request", "version": "5.3"}
        request = {"header": header, "parent_header": {}, "metadata": {}, "channel": "shell"}
        channels.send(json.dumps(request | {"content": {"code": code, "silent": False}}))
        for message in map(json.loads, channels):
            if message["parent_header"].get("msg_id") != header["msg_id"]:
                continue
            if message["content"].get("execution_state") == "idle":
                return
            if message["header"]["msg_type"] in ("stream", "display_data", "error"):
                yield nbformat.v4.output_from_msg(message)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """A student's copy of the book, with no outside data and no environment activated."""
    home = tmp_path_factory.mktemp("home")
    layout.lay_out(home / "book")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port, token = probe.getsockname()[1], uuid.uuid4().hex
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"]
    places = {f"JUPYTER_{kind}_DIR": str(home / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    places |= {"SHIPCALC_DATA": str(home / "no data"), "PATH": os.defpath, "SHELL": "bash"}
    with subprocess.Popen(
        [sys.executable, "-m", "shipcalc", "lab", "--", *options],
        cwd=home / "book" / "notebooks",
        env=os.environ | places | {"JUPYTER_TOKEN": token},
        stdout=subprocess.DEVNULL,
        stderr=(log := home / "log").open("w"),
    ) as server:
        try:
            while "is running at" not in log.read_text():
                with pytest.raises(subprocess.TimeoutExpired):
                    server.wait(0.2)
            yield Lab(home / "book", port, token)
        finally:
            server.terminate()


@pytest.fixture(autouse=True)
def no_outside_data(tmp_path, monkeypatch):
    monkeypatch.setenv("SHIPCALC_DATA", str(tmp_path / "no data"))


def test_every_link_opens_and_one_to_a_chapter_opens_the_notebook(lab):
    links = set()
    for page in PAGES:
        prose = "\n".join(c.source for c in lab.open(page).cells if c.cell_type == "markdown")
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", prose):
            links.add(posixpath.normpath(posixpath.join(posixpath.dirname(page), target)))
    assert "book/references.md" in links
    for link in links:
        model = lab.ask("GET", f"contents/{link}?content=0")
        assert link in PAGES or link.startswith("book/"), link
        assert model["type"] == "notebook" or link not in PAGES
    assert "Jia" in lab.ask("GET", "contents/book/references.md?type=file")["content"]


def test_saving_with_no_edit_changes_no_source(lab):
    for page in PAGES:
        lab.save(page, lab.open(page))
        source = page.replace(".ipynb", ".md")
        assert (lab.root / source).read_text("utf-8") == (SOURCES / source).read_text("utf-8")


def test_a_chapter_run_without_its_data_and_saved_does_no_harm(lab):
    page = "notebooks/lightship/unseen_tankers.ipynb"
    notebook = lab.open(page)
    lab.run_all(page, notebook)
    (error,) = [
        error for cell in notebooks.code_cells(notebook) for error in notebooks.errors(cell)
    ]
    assert "shipcalc fetch fleet scrapped" in error.evalue and "SHIPCALC_DATA" in error.evalue
    lab.save(page, notebook)

    publish.refresh(lab.root, [lab.root / "notebooks/arrival/cube.md"])
    for name in ["notebooks/lightship/replication.md", "book/index.md"]:
        assert (lab.root / name).read_text("utf-8") == (SOURCES / name).read_text("utf-8")
    publish.refresh(lab.root, [lab.root / page])
    assert notebooks.is_whole_run(lab.open(page))


def test_save_refresh_reopen_and_then_run_without_data_save_and_build(lab, small_book, tmp_path):
    book, page = small_book(lab.root / "small"), "small/notebooks/part/real.ipynb"
    code = 'from shipcalc import datasets\n\ndatasets.require("waterway")'
    source = book.notebook("real", code, 'print("as", "published")')
    notebooks.write_outputs(notebooks.read(source), source)
    lab.save(page, lab.open(page))
    os.utime(source, (0, 0))  # She saved long before the refresh.
    sample = tmp_path / "no data/waterway/sample.zip"
    sample.parent.mkdir(parents=True)
    sample.touch()
    publish.refresh(book.root)
    publish.accept(book.root)
    notebook = lab.open(page)
    assert notebook.cells[2].outputs[0].text == "as published\n"

    sample.unlink()
    lab.run_all(page, notebook)
    lab.save(page, notebook)
    assert "as published" not in (lab.root / page).read_text()
    publish.build(book.root)
    assert "as published" in book.built("notebooks/part/real.html")


@pytest.mark.skipif(os.name != "posix", reason="types into a POSIX shell")
def test_the_command_works_in_a_cell_and_in_the_terminal(lab):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("!shipcalc -h")])
    lab.run_all("new.ipynb", notebook)
    assert "usage: shipcalc" in notebook.cells[0].outputs[0].text

    name, screen = lab.ask("POST", "terminals")["name"], ""
    with lab.connect(f"terminals/websocket/{name}") as terminal:
        terminal.send(json.dumps(["stdin", "command -v shipcalc; echo status=$?\n"]))
        while not (status := re.search(r"status=(\d)", screen)):
            screen += terminal.recv()
    assert status[1] == "0", screen
