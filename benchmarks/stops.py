"""How long each command outlasts its timeout, on inputs that keep it busy."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from measure import Argument, Run, Setup, require, seconds, table
from scaling import ANALYSES

TIMEOUT = 1
# The most that a command should take beyond that.
MOST_OVERSHOOT = 1
KILL_AFTER = 15
COMMANDS = (*ANALYSES, "report")


@dataclass(frozen=True)
class Input:
    path: str
    options: str
    commands: tuple[str, ...] = COMMANDS
    variant: str = ""

    @property
    def name(self) -> str:
        return Path(self.path).name.split(".")[0] + (self.variant and f", {self.variant}")


INPUTS = (
    Input("faults/limits/chain3000.ll.gz", "--bad-marking bad"),
    Input("faults/limits/wide2200.ll.gz", "--bad-marking bad"),
    Input("faults/limits/long_rule1500.bnet.gz", "--bad-phenotype bad=1"),
    Input("faults/limits/vote500.ll.gz", "--bad-marking no1"),
    Input("faults/limits/vote500.ll.gz", "--bad-marking no1 --engine bdd", ("check",), "`bdd`"),
    Input(
        "faults/limits/asp_overshoot.pnml.gz",
        "--bad-marking p52 --after t26,t42,t9,t61,t35,t46,t14,t13,t66,t68,t5 "
        "--engine prefix --solver asp",
        ("check",),
    ),
    Input(
        "hard/inferred60.bnet", "--init tf1=1,tf3=1,tf5=1,tf8=1,tf15=1,tf30=1 --bad-phenotype tf6=0"
    ),
    Input(
        "hard/inferred60.bnet",
        "--init * --bad-phenotype tf6=0",
        ("check", "basin", "attractors"),
        "every start",
    ),
    Input("hard/DLCround-PT-10b.pnml.gz", "--bad-deadlock"),
    Input("hard/NoC3x3-PT-3B.pnml.gz", "--bad-deadlock"),
    Input("hard/ShieldPPPt-PT-100B.pnml.gz", "--bad-deadlock"),
)


def measure(setup: Setup, given: Input, command: str) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        page: list[Argument] = ["-o", Path(folder, "report.html")] if command == "report" else []
        options = [*given.options.split(), *ANALYSES.get(command, page), "--timeout", str(TIMEOUT)]
        one = setup.ask(command, setup.shared / given.path, *options, kill_after=KILL_AFTER)
    require(not one.has_failed, f"{command} on {given.name} has exit status {one.status}")
    print(given.name, command, cell(one), sep="\t", flush=True)
    return one


def is_late(one: Run) -> bool:
    return one.seconds > TIMEOUT + MOST_OVERSHOOT


def cell(one: Run) -> str:
    if one.seconds < TIMEOUT:
        return "done" if one.is_complete else "early"
    text = f"{'over ' if one.was_killed else ''}{one.seconds - TIMEOUT:.2f} s"
    return f"**{text}**" if is_late(one) else text


def overshoots(setup: Setup) -> dict[str, str]:
    rows = []
    every: list[Run] = []
    for given in INPUTS:
        commands = (command for command in given.commands if setup.selects(given.name, command))
        if runs := {command: measure(setup, given, command) for command in commands}:
            rows.append([given.name, *(cell(runs[c]) if c in runs else "" for c in COMMANDS)])
            every += runs.values()
    timed_out = [one for one in every if one.seconds >= TIMEOUT]
    worst = max((one.seconds - TIMEOUT for one in timed_out), default=0)
    note = (
        f"Of {len(every)} runs, {len(timed_out)} reach the timeout, and {sum(map(is_late, every))} "
        f"outlast it by more than {MOST_OVERSHOOT} s. The longest overshoot is {seconds(worst)}."
    )
    return {"stops": f"{table(['Input', *(f'`{c}`' for c in COMMANDS)], rows)}\n\n{note}"}
