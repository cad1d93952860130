"""Tests that need other programs: stock clingo, minisat, Graphviz, Chromium and Snakemake.

They use the binary that `cargo build --release` made.
"""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


class Cliffedge:
    program = ROOT / "target/release/cliffedge"

    def __init__(self, folder):
        self.folder = folder

    def run(self, *arguments, status=0):
        done = subprocess.run(
            [self.program, *arguments], cwd=self.folder, capture_output=True, text=True
        )
        assert done.returncode == status, done.stderr
        return done.stdout

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--json"))


@pytest.fixture
def cliffedge(tmp_path):
    """The program, run in a scratch folder with a copy of the examples."""
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    return Cliffedge(tmp_path)
