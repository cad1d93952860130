"""`check` on models of any size, and which engine, route and solver gave the proof."""

import gzip
import json
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import atlas
from measure import Run, Setup, require, table


def contest_questions(setup: Setup) -> dict[str, Any]:
    loaded: dict[str, Any] = json.loads((setup.shared / "contest/questions.json").read_text())
    return loaded


def ask_the_contest(setup: Setup, command: str, name: str, *options: str) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        net = Path(folder) / f"{name}.pnml"
        net.write_bytes(gzip.decompress((setup.shared / f"contest/{name}.pnml.gz").read_bytes()))
        return setup.ask(command, net, *options, *atlas.limits())


def winner(answer: Any) -> str:
    route, solver = answer["route"], answer["solver"]
    parts = [answer["engine"], route, route and solver]
    return ", ".join(f"`{part}`" for part in parts if part)


def verdicts(setup: Setup) -> dict[str, str]:
    def on_the_atlas(fairness: str) -> dict[str, Run]:
        def ask(item: tuple[str, Any]) -> tuple[str, Run]:
            name, question = item
            run = atlas.ask(setup, "check", fairness, item)
            known = (question["answer"] or {}).get(fairness)
            require(not known or run.answer.get("status") in (None, known["initial"]), name)
            return name, run

        return dict(setup.each(ask, atlas.questions(setup).items()))

    def with_bad_deadlocks(name: str) -> tuple[str, Run]:
        run = ask_the_contest(setup, "check", name, "--bad-deadlock")
        require(contest[name]["deadlock"] or run.answer.get("status") in (None, "free"), name)
        return name, run

    def with_its_bad_marking(name: str) -> tuple[str, Run]:
        return name, ask_the_contest(setup, "check", name, "--bad-marking", contest[name]["bad"])

    contest = contest_questions(setup)
    with_bad = [name for name, question in contest.items() if question.get("bad")]
    columns = {
        "Atlas, `situation`": on_the_atlas("situation"),
        "Atlas, `progress`": on_the_atlas("progress"),
        "Contest, `--bad-deadlock`": dict(setup.each(with_bad_deadlocks, contest)),
        "Contest, one deadlock": dict(setup.each(with_its_bad_marking, with_bad)),
    }
    answers = []
    for label, runs in columns.items():
        answers.append([run.answer for run in runs.values() if run.answer.get("status")])
        print(label, "lacks", *(name for name, run in runs.items() if not run.answer.get("status")))

    wins = [Counter(map(winner, column)) for column in answers]
    winners = sorted({name for column in wins for name in column})
    unproved = [
        sum("safety" in "".join(answer["warnings"]) for answer in column) for column in answers
    ]
    rows: list[Sequence[object]] = [
        ["Questions", *map(len, columns.values())],
        ["**Answered**", *(f"**{len(column)}**" for column in answers)],
        *([f"by {name}", *(column[name] or "" for column in wins)] for name in winners),
        ["with the net's safety unproved", *(count or "" for count in unproved)],
    ]
    networks = len(atlas.questions(setup))
    return {
        "verdicts": table(["`check`", *columns], rows),
        "verdicts-headline": (
            f"A verdict on {len(answers[1])} of {networks} published gene "
            f"networks, and on whether a deadlock is inevitable in {len(answers[2])} of "
            f"{len(contest)} nets of the Model Checking Contest."
        ),
    }
