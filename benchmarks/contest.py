"""`basin` on the safe nets of the Model Checking Contest, one question at a time."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from measure import Run, Setup, geometric_mean, require, seconds, table, times
from verdicts import ask_the_contest, contest_questions

# A count that takes longer than this is taken again on one core.
SECONDS_WORTH_A_SECOND_CORE = 0.5
TEXTBOOK_CASES = ("Philosophers-PT-000500", "Referendum-PT-0500")
STAGES = ("reachable set", "basin of the deadlocks", "fair cycles")


@dataclass(frozen=True)
class Result:
    name: str
    # The runs that were complete, one for each of the first STAGES.
    runs: list[Run]
    on_one_core: Run | None


def measure(setup: Setup, name: str, question: Any) -> Result:
    # With a bad start, the count is all the work there is.
    count = ["--bad-marking", question["marked"]]
    deadlock = [["--bad-deadlock", "--fairness", notion] for notion in ("situation", "progress")]
    runs: list[Run] = []
    # Each question begins with the work of the one before, so it fails wherever that does.
    for options in (count, *deadlock):
        run = ask_the_contest(setup, "basin", name, *options)
        if not run.is_complete:
            break
        require(run.answer["markings"] == question["markings"], name)
        require(options is count or (run.answer["bad"] != "0") == question["deadlock"], name)
        runs.append(run)
    print(name, *(seconds(run.seconds) for run in runs), flush=True)
    is_slow = runs and runs[0].seconds > SECONDS_WORTH_A_SECOND_CORE
    alone = ask_the_contest(setup, "basin", name, *count, "--jobs", "1") if is_slow else None
    return Result(name, runs, alone)


def solved(results: list[Result]) -> list[int]:
    return [sum(len(one.runs) > stage for one in results) for stage in range(len(STAGES))]


def by_family(results: list[Result]) -> str:
    families = defaultdict(list)
    for one in results:
        families[one.name.split("-PT-")[0]].append(one)
    rows: list[list[object]] = []
    whole = []
    for family, members in families.items():
        left = [one for one in members if len(one.runs) < len(STAGES)]
        causes = (f"{one.name.split('-PT-')[1]}: {STAGES[len(one.runs)]}" for one in left)
        if left:
            rows.append([family, len(members), *solved(members), "; ".join(causes)])
        else:
            whole.append(family)
    answered = [one for family in whole for one in families[family]]
    rows.append([f"{len(whole)} other families", len(answered), *solved(answered), ""])
    rows.append(["**All**", *(f"**{n}**" for n in (len(results), *solved(results))), ""])
    headers = ["Family", "Nets", "Counted", "`situation`", "`progress`", "Stopped in"]
    return f"{table(headers, rows)}\n\nThe other families are {', '.join(whole)}."


def second_core(results: list[Result]) -> str:
    pairs = [(one.on_one_core, one.runs[0]) for one in results if one.on_one_core]
    gains = [alone.seconds / both.seconds for alone, both in pairs if alone.is_complete]
    return (
        f"On the {len(pairs)} counts that take over {SECONDS_WORTH_A_SECOND_CORE} s, the second "
        f"core gains {times(geometric_mean(gains))} in the geometric mean and {times(max(gains))} "
        f"at most, and brings {len(pairs) - len(gains)} more within the time."
    )


def basins(setup: Setup) -> dict[str, str]:
    results = [measure(setup, *item) for item in contest_questions(setup).items()]
    textbook = " and ".join(
        f"{one.name} in {seconds(one.runs[0].seconds)}"
        for one in results
        if one.name in TEXTBOOK_CASES and one.runs
    )
    counted, _, fair = solved(results)
    return {
        "nets": f"{by_family(results)}\n\nIt counts {textbook}. {second_core(results)}",
        "nets-headline": (
            f"Counts the markings of {counted} of {len(results)} nets of the Model Checking "
            f"Contest in 20 s each, and the doomed ones of {fair}."
        ),
    }
