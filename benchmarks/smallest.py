"""The main job on large models: the smallest doomed configurations, and what tips the system."""

import statistics
from dataclasses import dataclass
from typing import Any

import atlas
import verdicts
from measure import Run, Setup, require, seconds, table

WANTED = 100
NOTIONS = ("situation", "progress")
# `ridges` finds the tipping transitions first, and may then use all the time that it is given.
TIPPING_SECONDS = 4


@dataclass(frozen=True)
class Answers:
    doom: Run
    has_basin: bool = False
    has_tipping: bool = False

    @property
    def listed(self) -> list[Any]:
        return list(self.doom.answer.get("minimal_doomed", []))

    @property
    def has_something(self) -> bool:
        """A complete list is empty only where no doom can be reached."""
        return bool(self.listed) or self.doom.is_complete

    @property
    def has_the_smallest(self) -> bool:
        if self.doom.is_complete:
            return True
        sizes = [len(one["transitions"]) for one in self.listed]
        return len(sizes) == WANTED and max(sizes) <= self.doom.answer["complete_up_to"] + 1


def answers(setup: Setup, fairness: str, item: tuple[str, Any], tries_basin: bool) -> Answers:
    doom = atlas.ask(setup, "doom", fairness, item, "--limit", str(WANTED))
    basin = atlas.ask(setup, "basin", fairness, item) if tries_basin else None
    if basin is None or not basin.is_complete:
        return Answers(doom)
    require(doom.answer.get("initial") in (None, basin.answer["initial"]), item[0])
    short = min(basin.seconds + TIPPING_SECONDS, atlas.SECONDS)

    def has_tipping(timeout: float) -> bool:
        ridges = atlas.ask(setup, "ridges", fairness, item, timeout=timeout)
        return ridges.answer.get("tipping") is not None

    return Answers(doom, True, has_tipping(short) or has_tipping(atlas.SECONDS))


def on_the_atlas(setup: Setup) -> dict[str, str]:
    def both(item: tuple[str, Any]) -> tuple[Answers, Answers]:
        situation = answers(setup, "situation", item, tries_basin=True)
        # A basin under `progress` begins with that of `situation`, so it fails wherever that does.
        return situation, answers(setup, "progress", item, tries_basin=situation.has_basin)

    questions = atlas.questions(setup)
    results = setup.each(both, questions.items())
    columns = [list(column) for column in zip(*results, strict=True)]
    for name, pair in zip(questions, results, strict=True):
        for notion, one in zip(NOTIONS, pair, strict=True):
            if not one.has_the_smallest:
                whole = one.doom.answer.get("complete_up_to")
                print(f"{name} under {notion} lists {len(one.listed)}, whole up to {whole}")

    def median(column: list[Answers]) -> str:
        return seconds(statistics.median(one.doom.seconds for one in column))

    smallest = [sum(one.has_the_smallest for one in column) for column in columns]
    rows: list[list[object]] = [
        ["`basin` answers", *(sum(one.has_basin for one in column) for column in columns)],
        [
            "`doom` lists a configuration, or shows that there is none",
            *(sum(one.has_something for one in column) for column in columns),
        ],
        [f"`doom --limit {WANTED}` lists the {WANTED} smallest, or all", *smallest],
        [f"Its median time over all {len(questions)}", *map(median, columns)],
        [
            "`ridges` gives the tipping transitions",
            *(sum(one.has_tipping for one in column) for column in columns),
        ],
    ]
    return {
        "smallest": table([f"Of {len(questions)}", *(f"`{notion}`" for notion in NOTIONS)], rows),
        "smallest-headline": (
            f"The {WANTED} shortest ways into doom, or all, of {smallest[0]} of {len(questions)} "
            f"published gene networks, in a median of {median(columns[0])}."
        ),
    }


def on_the_contest(setup: Setup) -> dict[str, str]:
    def ask(item: tuple[str, Any]) -> Answers:
        name, question = item
        options = ["--bad-marking", question["bad"], "--limit", "1"]
        found = Answers(verdicts.ask_the_contest(setup, "doom", name, *options))
        if not found.has_something:
            print(f"{name} lacks a configuration; its start is {found.doom.answer.get('initial')}")
        return found

    def is_smallest(one: Answers) -> bool:
        whole = one.doom.answer.get("complete_up_to") or 0
        return any(len(first["transitions"]) <= whole + 1 for first in one.listed)

    questions = [item for item in verdicts.contest_questions(setup).items() if item[1].get("bad")]
    found = setup.each(ask, questions)
    rows = [
        ["`doom --limit 1` lists a configuration", sum(one.has_something for one in found)],
        ["and proves that none is smaller", sum(map(is_smallest, found))],
    ]
    return {"contest": table(["", f"Of {len(questions)}"], rows)}
