"""The project on other people's machines."""

import io
import os
import re
import shutil
import subprocess
import tomllib
from contextlib import redirect_stdout
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import somwidgets as sw
from somwidgets.cli import main

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def test_installing_in_colab_upgrades_nothing():
    pins = (ROOT / "tests/colab/versions.txt").read_text("utf-8")
    versions = dict(re.findall(r"^(\S+)==(\S+)", pins, re.M))
    needed = map(Requirement, PROJECT["dependencies"])
    assert [one for one in needed if versions[one.name] not in one.specifier] == []


def test_the_citation_is_of_this_version():
    assert f"\nversion: {PROJECT['version']}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.skipif(os.name == "nt" or not shutil.which("make"), reason="needs make and sh")
def test_make_finds_its_programs_in_a_folder_with_a_space(tmp_path):
    folder = tmp_path / "My Documents"
    (folder / ".venv/bin").mkdir(parents=True)
    (folder / "js").mkdir()
    for name in ("Makefile", "pyproject.toml", "js/package-lock.json"):
        shutil.copy(ROOT / name, folder / name)
    (folder / "js/node_modules").mkdir()
    (folder / ".venv/pyvenv.cfg").touch()
    for name in ("python", "jupyter", "ruff", "npm"):
        (folder / ".venv/bin" / name).write_text(f'#!/bin/sh\necho "ran {name} $1"\n')
        (folder / ".venv/bin" / name).chmod(0o755)
    done = subprocess.run(["make", "demo", "format"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert {"ran jupyter lab", "ran npm run"} <= set(done.stdout.splitlines())


def test_names_are_printed_whatever_the_code_page(iris, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = iris.rename(columns={"species": "gatunek_żółć"})
    table.to_csv("iris.csv", index=False)
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    with redirect_stdout(stream):
        sw.explore(table).close()
        assert main(["train", "iris.csv", "-o", "Łódź.som"]) == 0
    printed = stream.buffer.getvalue().decode("cp1252")
    assert r"gatunek_\u017có\u0142\u0107" in printed
    assert r"\u0141ód\u017a.som" in printed
    assert sw.load("Łódź.som").n_features_in_ == 4
