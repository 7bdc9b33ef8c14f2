"""What a stranger does: install into a new environment, with no Node, and follow the README."""

import os
import re
import shutil
import subprocess
import sys
import tarfile
import venv
import zipfile
from pathlib import Path

import pytest

from tests.browser.lab import jupyter

ROOT = Path(__file__).parents[3]
FIRST_EXAMPLE = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The work tree as it is now, committed to a repository of its own."""
    copy = tmp_path_factory.mktemp("repository")
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    run("git", "init", "-q", cwd=copy)
    run("git", "add", ".", cwd=copy)
    run(
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.com",
        "commit",
        "-qm",
        "Copy",
        cwd=copy,
    )
    return copy


@pytest.fixture(scope="module")
def dist(repository, tmp_path_factory):
    """The sdist, and the wheel that is built from it."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, repository)
    return folder


@pytest.fixture
def without_node(tmp_path, monkeypatch):
    """Any call of node or npm fails."""
    stubs = tmp_path / "stubs"
    stubs.mkdir()
    for name in ("node", "npm", "npx"):
        (stubs / name).write_text("#!/bin/sh\nexit 127\n")
        (stubs / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{stubs}{os.pathsep}{os.environ['PATH']}")


def test_the_wheel_and_the_sdist_hold_the_bundle_and_no_tools(dist):
    wheel = zipfile.ZipFile(next(dist.glob("*.whl"))).namelist()
    assert {"somwidgets/static/widget.js", "somwidgets/py.typed"} <= set(wheel)
    assert all(name.startswith("somwidgets") for name in wheel)
    with tarfile.open(next(dist.glob("*.tar.gz"))) as archive:
        names = archive.getnames()
    assert any(name.endswith("js/src/widget.ts") for name in names)
    assert not any("node_modules" in name for name in names)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_new_environment_runs_the_readme_and_the_command(
    source, dist, repository, browser, tmp_path, without_node
):
    environment, work = tmp_path / "environment", tmp_path / "work"
    work.mkdir()
    venv.create(environment, symlinks=True)
    python, command = environment / "bin" / "python", environment / "bin" / "somwidgets"
    # The pip that comes with Python 3.11 wants a host in a git URL.
    origins = {
        "wheel": next(dist.glob("*.whl")).as_uri(),
        "git": f"git+file://localhost{repository}",
    }
    pip = (sys.executable, "-m", "pip", "--python", python)
    run(*pip, "install", "--quiet", "--no-compile", f"somwidgets[lab] @ {origins[source]}")

    with jupyter(browser, work, python=str(python)) as lab, lab.notebook() as notebook:
        view = notebook.show(FIRST_EXAMPLE)
        assert view.locator("canvas").count() == 4
        assert notebook.value("sw.__file__").startswith(str(environment))
        assert notebook.errors == []
        notebook.run("sw.datasets.wine().to_csv('table.csv', index=False)")

    run(command, "report", "table.csv", "-o", "report.html", cwd=work)
    assert "Content-Security-Policy" in (work / "report.html").read_text("utf-8")
    run(command, "examples", "lessons", cwd=work)
    assert (work / "lessons" / "tour.ipynb").exists()
