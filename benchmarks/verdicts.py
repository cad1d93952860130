"""`check` on models of any size: which engine gave each verdict, and what confirms it."""

import gzip
import json
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import atlas
from dynamics import Model, Net, Network, Refuted
from measure import Run, Setup, require, table
from replay import Bad, Deadlocks, Line, replay

# In the order in which they are asked for a second opinion.
ENGINES = ("search", "bdd", "prefix")
# What each may take for that: longer where nothing else confirms the verdict.
SECONDS_IF_CONFIRMED = 1
SECONDS_IF_UNCONFIRMED = 5


def contest_questions(setup: Setup) -> dict[str, Any]:
    loaded: dict[str, Any] = json.loads((setup.shared / "contest/questions.json").read_text())
    return loaded


def ask_the_contest(
    setup: Setup, command: str, name: str, *options: str, timeout: float = atlas.SECONDS
) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        net = Path(folder) / f"{name}.pnml"
        net.write_bytes(gzip.decompress((setup.shared / f"contest/{name}.pnml.gz").read_bytes()))
        return setup.ask(command, net, *options, *atlas.limits(timeout))


def winner(answer: Any) -> str:
    route, solver = answer["route"], answer["solver"]
    parts = [answer["engine"], route, route and solver]
    return ", ".join(f"`{part}`" for part in parts if part)


@dataclass(frozen=True)
class AtlasQuestion:
    name: str
    known: Any
    fairness: str

    def ask(self, setup: Setup, *options: str, timeout: float = atlas.SECONDS) -> Run:
        item = self.name, self.known
        return atlas.ask(setup, "check", self.fairness, item, *options, timeout=timeout)

    def read(self, setup: Setup) -> tuple[Model, Bad]:
        init, bad = (frozenset(self.known[key].split(",")) for key in ("init", "bad"))
        network = Network((setup.shared / f"atlas/{self.name}.bnet").read_text(), init)
        return network, Line(network, bad)

    def reference(self) -> str | None:
        """AEON.py's verdict. It has none for `progress`, which lies between the other notions."""
        answer = self.known["answer"] or {}
        none, situation = (answer.get(key, {}).get("initial") for key in ("none", "situation"))
        is_settled = self.fairness == "situation" or situation != "doomed" or none == "doomed"
        return situation if is_settled else None


@dataclass(frozen=True)
class ContestQuestion:
    name: str
    known: Any
    # Without one, every deadlock is bad.
    line: str | None
    fairness = "progress"

    def ask(self, setup: Setup, *options: str, timeout: float = atlas.SECONDS) -> Run:
        bad = ["--bad-marking", self.line] if self.line else ["--bad-deadlock"]
        return ask_the_contest(setup, "check", self.name, *bad, *options, timeout=timeout)

    def read(self, setup: Setup) -> tuple[Model, Bad]:
        net = Net.read(setup.shared / f"contest/{self.name}.pnml.gz")
        return net, Line(net, frozenset(self.line.split(","))) if self.line else Deadlocks(net)

    def reference(self) -> str | None:
        """Where the contest found no deadlock, nothing is bad."""
        return None if self.known["deadlock"] else "free"


Question = AtlasQuestion | ContestQuestion


@dataclass
class Verdict:
    question: Question
    run: Run
    has_reference: bool = False
    is_replayed: bool = False
    is_proved: bool = False
    has_second_engine: bool = False
    faults: list[str] = field(default_factory=list)

    @property
    def status(self) -> str | None:
        status: str | None = self.run.answer.get("status")
        return status

    @property
    def is_confirmed(self) -> bool:
        return self.has_reference or self.is_proved or self.has_second_engine

    def confirm(self, setup: Setup) -> None:
        if self.run.has_failed:
            self.faults.append(f"exit status {self.run.status}")
        if self.status is None:
            return
        if reference := self.question.reference():
            self.has_reference = self.agrees("the reference", reference)
        if self.status == "free":
            self.is_replayed = bool(self.run.answer.get("witness"))
            self.is_proved = self.proves(setup, self.run)
        self.ask_a_second_engine(setup)

    def ask_a_second_engine(self, setup: Setup) -> None:
        timeout = SECONDS_IF_CONFIRMED if self.is_confirmed else SECONDS_IF_UNCONFIRMED
        for engine in (other for other in ENGINES if other != self.run.answer["engine"]):
            second = self.question.ask(setup, "--engine", engine, timeout=timeout)
            if second.has_failed:
                self.faults.append(f"exit status {second.status} with `{engine}`")
            if status := second.answer.get("status"):
                self.has_second_engine = self.agrees(f"`{engine}`", status)
                if status == "free":
                    self.proves(setup, second)
                return

    def agrees(self, source: str, status: str) -> bool:
        if status != self.status:
            self.faults.append(f"{self.status} by {winner(self.run.answer)}, {status} by {source}")
        return status == self.status

    def proves(self, setup: Setup, run: Run) -> bool:
        """Replays the witness of a `free` answer, which only a limit may leave out."""
        witness = run.answer.get("witness")
        try:
            if not witness and run.is_complete:
                raise Refuted("it is missing")
            return bool(witness) and replay(
                *self.question.read(setup), self.question.fairness, witness
            )
        except Refuted as error:
            self.faults.append(f"the witness of {winner(run.answer)} is false: {error}")
            return False


CONFIRMATIONS: dict[str, Callable[[Verdict], bool]] = {
    "Free": lambda one: one.status == "free",
    "with its witness replayed": lambda one: one.is_replayed,
    "Confirmed by the replay": lambda one: one.is_proved,
    "by a reference": lambda one: one.has_reference,
    "by a second engine": lambda one: one.has_second_engine,
    "**by at least one of these**": lambda one: one.is_confirmed,
    "**by nothing**": lambda one: not one.is_confirmed,
}


def questions(setup: Setup) -> dict[str, Sequence[Question]]:
    networks, nets = atlas.questions(setup).items(), contest_questions(setup).items()
    return {
        "Atlas, `situation`": [AtlasQuestion(*item, "situation") for item in networks],
        "Atlas, `progress`": [AtlasQuestion(*item, "progress") for item in networks],
        "Contest, `--bad-deadlock`": [ContestQuestion(*item, None) for item in nets],
        "Contest, one deadlock": [
            ContestQuestion(name, known, known["bad"]) for name, known in nets if known.get("bad")
        ],
    }


def verdicts(setup: Setup) -> dict[str, str]:
    columns = {
        label: setup.each(
            lambda question: Verdict(question, question.ask(setup)),
            [question for question in column if setup.selects(question.name, label)],
        )
        for label, column in questions(setup).items()
    }
    # Only now, so that the checks take no time from the questions.
    faults = []
    for label, column in columns.items():
        setup.each(lambda one: one.confirm(setup), column)
        print(label, "lacks", *(one.question.name for one in column if not one.status))
        doubted = (one.question.name for one in column if one.status and not one.is_confirmed)
        print(label, "has no confirmation of", *doubted, flush=True)
        faults += [f"{one.question.name} ({label}): {why}" for one in column for why in one.faults]
    require(not faults, "\n".join(faults))

    answered = [[one for one in column if one.status] for column in columns.values()]
    wins = [Counter(winner(one.run.answer) for one in column) for column in answered]
    winners = sorted({name for column in wins for name in column})
    unproved = [
        sum("safety" in "".join(one.run.answer["warnings"]) for one in column)
        for column in answered
    ]
    rows: list[Sequence[object]] = [
        ["Questions", *map(len, columns.values())],
        ["**Answered**", *(f"**{len(column)}**" for column in answered)],
        *([f"by {name}", *(column[name] or "" for column in wins)] for name in winners),
        ["with the net's safety unproved", *(count or "" for count in unproved)],
    ]
    confirmations = [
        [label, *(sum(map(counts, column)) for column in answered)]
        for label, counts in CONFIRMATIONS.items()
    ]
    _, networks, nets, _ = map(len, columns.values())
    return {
        "verdicts": table(["`check`", *columns], rows),
        "confirmations": table(["Verdicts", *columns], confirmations),
        "verdicts-headline": (
            f"A verdict on {len(answered[1])} of {networks} published gene "
            f"networks, and on whether a deadlock is inevitable in {len(answered[2])} of "
            f"{nets} nets of the Model Checking Contest."
        ),
    }
