"""Runs a program and measures it; formats what was measured."""

import json
import math
import os
import re
import signal
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

Argument = str | Path
T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str
    status: int

    @cached_property
    def answer(self) -> Any:
        """The JSON document printed, or an empty one."""
        try:
            return json.loads(self.output)
        except json.JSONDecodeError:
            return {}

    @property
    def is_complete(self) -> bool:
        return bool(self.answer.get("complete"))

    @property
    def was_killed(self) -> bool:
        return self.status == -signal.SIGKILL

    @property
    def has_failed(self) -> bool:
        """It ended by itself, with neither an answer nor a limit."""
        return self.status not in (0, 3) and not self.was_killed


def run(command: Sequence[Argument], timeout: float | None = None, cwd: Path | None = None) -> Run:
    """The wall-clock time and peak memory of one process, killed after `timeout` seconds.

    GNU time reads the memory, since a child of Python is charged with Python's own.
    """
    with tempfile.NamedTemporaryFile("r") as usage:
        began = time.perf_counter()
        process = subprocess.Popen(
            ["time", "-f", "%M", "-o", usage.name, *command],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=cwd,
            text=True,
            start_new_session=True,
        )
        killer = threading.Timer(timeout or 1e6, os.killpg, (process.pid, signal.SIGKILL))
        killer.start()
        output = process.communicate()[0]
        seconds = time.perf_counter() - began
        killer.cancel()
        megabytes = int((usage.read().split() or ["0"])[-1]) * 1024 / 1e6
        return Run(seconds, megabytes, output, process.returncode)


@dataclass(frozen=True)
class Setup:
    program: Path
    shared: Path
    jobs: int
    aeon_python: Path | None
    cunf: Path | None
    ecofolder: Path | None
    only: str | None = None

    def ask(self, *arguments: Argument, repeats: int = 1, kill_after: float | None = None) -> Run:
        """Our answer, from the run of median time."""
        command = [self.program, *arguments, "--json"]
        return median(run(command, kill_after) for _ in range(repeats))

    def selects(self, *words: str) -> bool:
        """Whether `--only` leaves in the question that these words name."""
        return re.search(self.only or "", " ".join(words)) is not None

    def case(self, name: str) -> list[Argument]:
        return [self.shared / f"cases/{name}.ll", "--bad", self.shared / f"cases/{name}.bad"]

    def each(self, work: Callable[[T], U], items: Iterable[T]) -> list[U]:
        with ThreadPoolExecutor(self.jobs) as pool:
            return list(pool.map(work, items))


def median(runs: Iterable[Run]) -> Run:
    ordered = sorted(runs, key=lambda one: one.seconds)
    return ordered[len(ordered) // 2]


def require(condition: object, what: str) -> None:
    """A time for a wrong answer is no measurement."""
    if not condition:
        raise SystemExit(f"wrong or missing answer: {what}")


def seconds(value: float) -> str:
    return f"{value:.3f} s" if value < 1 else f"{value:.1f} s"


def cost(one: Run) -> str:
    return f"{seconds(one.seconds)}, {one.megabytes:.0f} MB"


def times(ratio: float) -> str:
    return f"{ratio:.1f}×" if ratio < 10 else f"{float(f'{ratio:.2g}'):,.0f}×"


def at_least(ratio: float) -> str:
    """Rounded down to two digits, so that a lower bound stays one."""
    unit = 10 ** (math.floor(math.log10(ratio)) - 1)
    return f"over {times(ratio // unit * unit)}"


def geometric_mean(values: Iterable[float]) -> float:
    return statistics.geometric_mean(values)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
