"""pip replaces an installed package only if the new one has a later version."""

import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib.util import find_spec
from pathlib import Path

import pytest
import released_record
from packaging.version import Version

from shipcalc.datasets import SOURCES

VERSION = released_record.release()["version"]
RELEASED = [released_record.recorded(one, "release")["version"] for one in released_record.RELEASES]


def run(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def test_the_version_is_later_than_every_release():
    assert Version(VERSION) > max(map(Version, RELEASED)), "raise the version in pyproject.toml"


@pytest.mark.skipif(not (shutil.which("git") and find_spec("pip")), reason="needs git and pip")
def test_pip_upgrades_a_release_from_git(tmp_path):
    project, environment = tmp_path / "project", tmp_path / "environment"
    for name in ["shipcalc", "book"]:
        shutil.copytree(SOURCES / name, project / name, ignore=shutil.ignore_patterns("__py*"))
    for name in ["README.md", "_config.yml", "_toc.yml"]:
        shutil.copy(SOURCES / name, project)
    venv.create(environment)
    paths = sysconfig.get_paths("venv", vars={"base": environment, "platbase": environment})
    python, packages = shutil.which("python", path=paths["scripts"]), Path(paths["purelib"])
    # The new environment borrows this one's build tools, so that nothing is downloaded.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    git = ["git", "-C", project, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    run(*git, "init")

    def commit_and_install(settings, flag):
        (project / "pyproject.toml").write_text(settings)
        run(*git, "add", "--all")
        run(*git, "commit", "--no-gpg-sign", "--message", "A release")
        offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-compile"]
        pip = [sys.executable, "-m", "pip", "--python", python]
        run(*pip, "install", *offline, flag, f"git+{project.as_uri()}")
        return run(python, "-I", "-c", "import shipcalc; print(shipcalc.__version__)")

    today = (SOURCES / "pyproject.toml").read_text()
    then = re.sub(r"(?m)^version = .*", f'version = "{RELEASED[-1]}"', today)
    (project / "shipcalc" / "since_removed.py").touch()
    assert commit_and_install(then, "--ignore-installed") == RELEASED[-1]
    assert (packages / "shipcalc" / "since_removed.py").exists()

    (project / "shipcalc" / "since_removed.py").unlink()
    assert commit_and_install(today, "--upgrade") == VERSION
    assert not (packages / "shipcalc" / "since_removed.py").exists()
