"""Tests of the installed package. `.ci/run` builds the wheel and installs it first."""

import random
import shutil
from pathlib import Path

import pytest

import cliffedge

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def cell():
    return cliffedge.load("cell_fate.bnet")


@pytest.fixture
def apoptosis():
    return {"init": {"TNF": 1, "ATP": 1, "cIAP": 1}, "bad_phenotype": {"C3": 1}}


@pytest.fixture
def running():
    return cliffedge.load("fig_running.ll")


@pytest.fixture
def hopeless():
    """A random network whose states no engine can count, also saved as hopeless.bnet."""
    chance = random.Random(1)

    def rule():
        return "(x{} & !x{}) | (!x{} & !x{})".format(*(chance.randrange(300) for _ in range(4)))

    Path("hopeless.bnet").write_text("".join(f"x{v}, {rule()}\n" for v in range(300)))
    return cliffedge.load("hopeless.bnet")
