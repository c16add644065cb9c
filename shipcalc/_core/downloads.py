"""Download one pinned file from a host that may limit requests, and wait when it asks."""

import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pooch
import requests

# The seconds before each new try, where the host does not say. A limit takes a while to lift.
WAITS_AFTER_REFUSAL_S = (1, 2, 4, 8, 16)
WAITS_AFTER_FAULT_S = (1, 2)
LONGEST_WAIT_S = 120  # for one file, in all
_REFUSALS = {HTTPStatus.FORBIDDEN, HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE}


class BadFile(OSError):
    """This file cannot be had, though others may."""


class HostUnavailable(OSError):
    """No more should be asked of the host for now."""


def download(url: str, sha256: str, target: Path, tell: Callable[[str], None]) -> None:
    """Put the file in place once it is whole and has its hash, unless it is there already."""
    pooch.get_logger().setLevel("WARNING")  # It would log a line for every file.
    downloader = _copy if urlsplit(url).scheme == "file" else None
    waits: list[float] = []
    while True:
        try:
            pooch.retrieve(
                url, f"sha256:{sha256}", target.name, target.parent, downloader=downloader
            )
        except requests.RequestException as error:
            waits.append(_next_wait_s(error, waits))
            tell(f"  {_cause(error).capitalize()}. Trying again in {waits[-1]:.0f} s.")
            time.sleep(waits[-1])
        except ValueError:
            raise BadFile("the download does not have the pinned SHA-256") from None
        else:
            return


def _copy(url: str, target: str, _pooch: object) -> None:
    """Stand in for a download where the mirror is a folder."""
    file = Path(url2pathname(urlsplit(url).path))
    if not file.is_file():
        raise BadFile("the mirror does not have it")
    shutil.copyfile(file, target)


def _next_wait_s(error: requests.RequestException, waits: list[float]) -> float:
    """Return how long to wait after `waits` before another try, or give up."""
    answer = error.response
    is_refusal = answer is not None and answer.status_code in _REFUSALS
    if answer is not None and answer.status_code < 500 and not is_refusal:
        raise BadFile(_cause(error)) from None
    usual_s = WAITS_AFTER_REFUSAL_S if is_refusal else WAITS_AFTER_FAULT_S
    asked_s = 0 if answer is None else _asked_wait_s(answer.headers.get("Retry-After", ""))
    if len(waits) == len(usual_s) or sum(waits) + asked_s > LONGEST_WAIT_S:
        advice = f", and asks for a wait of {asked_s / 60:.0f} min" if asked_s >= 90 else ""
        raise HostUnavailable(_cause(error) + advice) from None
    return max(asked_s, usual_s[len(waits)])


def _asked_wait_s(retry_after: str) -> float:
    """The header holds seconds or a date."""
    with suppress(ValueError):
        return int(retry_after)
    with suppress(ValueError):
        return parsedate_to_datetime(retry_after).timestamp() - time.time()
    return 0


def _cause(error: requests.RequestException) -> str:
    if error.response is None:
        return "the download failed, as the connection could not be made or broke off"
    if error.response.status_code in _REFUSALS:
        return f"the host is refusing requests (status {error.response.status_code})"
    return f"the download failed with status {error.response.status_code}"
