import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from shipcalc import datasets
from shipcalc._core import downloads
from shipcalc.cli import main

CONTENT = b"imo,fuel_t\n" + b"9000003,1200\n" * 500


class Mirror(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if len(self.server.asked) in self.server.refused:
            self.send_response(429)
            if self.server.retry_after:
                self.send_header("Retry-After", self.server.retry_after)
            return self.end_headers()
        self.send_response(self.server.status)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write(self.server.body)

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(book, monkeypatch):
    digest = hashlib.sha256(CONTENT).hexdigest()
    book.write(
        "data/outside/files.csv",
        f"file,github_repository,commit,path,sha256\nmrv/a.csv,o/r,c0ffee,AÇÃO 1.csv,{digest}\n",
    )
    book.write("data/outside/sets.csv", "set,contents,terms\nmrv,Reports,Give credit\n")
    monkeypatch.setenv("SHIPCALC_BOOK", str(book.root))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Mirror) as server:
        server.asked, server.status, server.body = [], 200, CONTENT
        server.refused, server.retry_after, server.waits = (), "", []
        clock = SimpleNamespace(sleep=server.waits.append, time=lambda: 0)
        monkeypatch.setattr(downloads, "time", clock)
        url = f"http://127.0.0.1:{server.server_port}"
        server.fetch = lambda *sets: main(["fetch", *sets, "--base-url", url])
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def test_a_good_file_is_stored_once_and_its_terms_shown(mirror, capsys):
    with pytest.raises(datasets.MissingDataError, match="shipcalc fetch mrv"):
        datasets.outside("mrv")
    assert mirror.fetch() == mirror.fetch("mrv") == 0
    assert (datasets.outside("mrv") / "a.csv").read_bytes() == CONTENT
    assert mirror.asked == ["/o/r/c0ffee/A%C3%87%C3%83O%201.csv"]
    assert "Terms: Give credit" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("status", "body", "cause"),
    [
        (200, CONTENT.replace(b"1200", b"1300"), "pinned SHA-256"),
        (200, CONTENT[:100], "download failed"),
        (404, CONTENT, "404"),
    ],
    ids=["wrong hash", "cut off", "not found"],
)
def test_a_bad_download_leaves_nothing_and_can_be_retried(mirror, capsys, status, body, cause):
    mirror.status, mirror.body = status, body
    assert mirror.fetch() == 1
    message = capsys.readouterr().err
    assert "mrv/a.csv" in message
    assert cause in message
    assert not [file for file in datasets.outside_root().rglob("*") if file.is_file()]
    mirror.status, mirror.body = 200, CONTENT
    assert mirror.fetch() == 0


def test_a_damaged_file_is_replaced(mirror):
    mirror.fetch()
    (datasets.outside("mrv") / "a.csv").write_bytes(b"damaged")
    assert mirror.fetch() == 0
    assert (datasets.outside("mrv") / "a.csv").read_bytes() == CONTENT


def test_an_unknown_set_is_refused_before_any_download(mirror, capsys):
    assert mirror.fetch("mrv", "mvr") == 1
    assert "only mrv" in capsys.readouterr().err
    assert mirror.asked == []


def test_a_folder_serves_as_a_mirror(mirror, tmp_path, capsys):
    file = tmp_path / "a stick" / "o" / "r" / "c0ffee" / "AÇÃO 1.csv"
    command = ["fetch", "--base-url", (tmp_path / "a stick").as_uri()]
    assert main(command) == 1
    assert "mrv/a.csv" in capsys.readouterr().err
    file.parent.mkdir(parents=True)
    file.write_bytes(CONTENT)
    assert main(command) == 0
    assert (datasets.outside("mrv") / "a.csv").read_bytes() == CONTENT


def test_a_bare_path_is_no_address(mirror, tmp_path, capsys):
    assert main(["fetch", "--base-url", str(tmp_path)]) == 1
    assert "file://" in capsys.readouterr().err


@pytest.fixture
def limited(mirror, book):
    """A mirror of three sets. The first listed has 20 files, and the others one each."""
    names = [f"week/{hour}.csv" for hour in range(20)] + ["mrv/a.csv", "fleet/a.csv"]
    rows = "".join(f"{name},o/r,c,{name},{hashlib.sha256(CONTENT).hexdigest()}\n" for name in names)
    book.write("data/outside/files.csv", f"file,github_repository,commit,path,sha256\n{rows}")
    book.write("data/outside/sets.csv", "set,contents,terms\nweek,A,B\nmrv,A,B\nfleet,A,B\n")
    return mirror


@pytest.mark.parametrize(
    ("retry_after", "waits"),
    [("30", [30, 30]), ("Thu, 01 Jan 1970 00:00:45 GMT", [45, 45]), ("", [1, 2]), ("soon", [1, 2])],
)
def test_a_refusal_is_waited_out(limited, retry_after, waits):
    limited.refused, limited.retry_after = (7, 8), retry_after
    assert limited.fetch() == 0
    assert limited.waits == waits
    assert len(limited.asked) == 22 + 2
    datasets.require("week", "mrv", "fleet")


@pytest.mark.parametrize(("retry_after", "refusals"), [("3600", 1), ("50", 3), ("", 6)])
def test_a_lasting_refusal_ends_with_what_arrived_and_the_rest_follows_later(
    limited, capsys, retry_after, refusals
):
    limited.refused, limited.retry_after = range(7, 1000), retry_after
    assert limited.fetch() == 1
    assert len(limited.asked) == 6 + refusals
    message = capsys.readouterr().err.partition("shipcalc: ")[2]
    assert len(message.splitlines()) == 5
    for part in [": mrv, fleet.", "week (4 of 20 files)", "`shipcalc fetch week`", "status 429"]:
        assert part in message

    limited.refused, limited.asked = (), []
    assert limited.fetch("week") == 0
    assert len(limited.asked) == 16


def test_a_missing_file_costs_only_its_own_set(limited, capsys):
    limited.status = 404
    assert limited.fetch() == 1
    assert (len(limited.asked), limited.waits) == (3, [])
    assert "`shipcalc fetch week mrv fleet`" in capsys.readouterr().err


def test_the_error_for_missing_data_names_every_set_and_the_variable(limited):
    limited.fetch("mrv")
    with pytest.raises(
        datasets.MissingDataError, match="`shipcalc fetch fleet week`.*SHIPCALC_DATA"
    ):
        datasets.require("fleet", "mrv", "week")
