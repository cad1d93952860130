"""The calls of `calls.rs` from Python: calls.py EXAMPLES BUILT-CALLS.RS HOPELESS.bnet.

Prints their times in both, the growth of memory over many calls, and how long an interrupt takes.
"""

import json
import os
import signal
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

import cliffedge

# Rust and Python take short turns, because the speed of a shared machine drifts by more than the
# difference between them.
TURNS = 100
CALLS_IN_A_TURN = 20
MANY_CALLS = 10_000
# By then the work is deep in its diagrams or its solver.
SECONDS_BEFORE_AN_INTERRUPT = 3.0


def timed(call: Callable[[], object]) -> float:
    began = time.perf_counter()
    call()
    return time.perf_counter() - began


def median_seconds(call: Callable[[], object]) -> float:
    return statistics.median(timed(call) for _ in range(CALLS_IN_A_TURN))


def resident() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def growth_over_many(call: Callable[[], object]) -> int:
    before = resident()
    for _ in range(MANY_CALLS):
        call()
    return resident() - before


def delay_of_an_interrupt(call: Callable[[], object]) -> float:
    # A process that a script starts in the background ignores the signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    began = time.perf_counter()
    threading.Timer(SECONDS_BEFORE_AN_INTERRUPT, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        call()
    except KeyboardInterrupt:
        return time.perf_counter() - began - SECONDS_BEFORE_AN_INTERRUPT
    raise SystemExit("the call ended before its interrupt")


def main() -> None:
    examples, in_rust = Path(sys.argv[1]), sys.argv[2]
    net, cell = (cliffedge.load(examples / name) for name in ("fig_running.ll", "cell_fate.bnet"))
    healthy = {"TNF": 1, "ATP": 1, "cIAP": 1}
    calls: dict[str, Callable[[], object]] = {
        "`check`, the running example": lambda: net.check(bad_marking="p8", solver="sat").status,
        "`doom`, SAT": lambda: net.doom(bad_marking="p8", solver="sat").minimal_doomed,
        "`doom`, ASP": lambda: net.doom(bad_marking="p8", solver="asp").minimal_doomed,
        "`basin`, cell_fate": lambda: cell.basin(init=healthy, bad_phenotype={"C3": 1}).doomed,
    }
    seconds: dict[str, list[tuple[float, float]]] = {name: [] for name in calls}
    for _ in range(TURNS):
        rust = json.loads(subprocess.check_output([in_rust, examples, str(CALLS_IN_A_TURN)]))
        for (name, call), direct in zip(calls.items(), rust, strict=True):
            seconds[name].append((direct, median_seconds(call)))

    growth = [growth_over_many(call) for call in calls.values()]

    hopeless = cliffedge.load(sys.argv[3]).analysis(bad_marking="x0=1")
    commands = ("basin", "unfold", "attractors", "screen")
    delay = max(delay_of_an_interrupt(getattr(hopeless, command)) for command in commands)
    print(json.dumps({"seconds": seconds, "calls": MANY_CALLS, "growth": growth, "delay": delay}))


if __name__ == "__main__":
    main()
