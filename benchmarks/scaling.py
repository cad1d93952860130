"""How much longer each analysis takes on a model ten times as large.

As a program, writes one model and prints the arguments that ask about it:

    cliffedge doom $(python3 benchmarks/scaling.py chain 3000 /tmp)
"""

import argparse
import shlex
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import atlas
import growth
from measure import Argument, Run, Setup, median, require, seconds, table, times

SIZES = (300, 3000)
MOST_RATIO = 20
SECONDS = 20
# A run that ignores its timeout for this long is killed.
SECONDS_OF_GRACE = 5
# A run shorter than this is taken three times.
SECONDS_WORTH_REPEATING = 1
# Beyond this many attractors, the answer is too long to ask for.
MOST_ATTRACTORS = 1000

ANALYSES = {
    "info": [],
    "unfold": [],
    "check": [],
    "basin": [],
    "attractors": [],
    "doom": [],
    "ridges": [],
    "protectedness": [],
    "avoid": ["--max-size", "1"],
}


@dataclass(frozen=True)
class Instance:
    """A model with its closed forms.

    In each, the start is free with protectedness 1, only bad markings are doomed, and each minimal
    doomed configuration has a ridge of its own with one cliff.
    """

    # A net, or the rules of a network that starts at all zeros and whose bad phenotype is `bad=1`.
    model: growth.Net | list[str]
    places: int
    events: int
    markings: int
    bad: int
    attractors: int
    # The size of each minimal doomed configuration.
    configurations: list[int]
    interventions: int

    def write(self, stem: Path) -> list[Argument]:
        """Writes the model, and returns it with the arguments that say what is bad."""
        if isinstance(self.model, tuple):
            return growth.write(self.model, stem.with_suffix(".ll"))
        path = stem.with_suffix(".bnet")
        path.write_text("\n".join(self.model) + "\n")
        return [path, "--bad-phenotype", "bad=1"]

    def is_answered_by(self, analysis: str, answer: Any) -> bool:
        match analysis:
            case "info":
                return bool(answer["places"] == self.places)
            case "unfold":
                return bool(answer["prefix"]["events"] == self.events)
            case "check":
                return bool(answer["status"] == "free")
            case "basin":
                counts = [int(answer[key]) for key in ("markings", "bad", "doomed")]
                return counts == [self.markings, self.bad, self.bad]
            case "attractors":
                counts = [int(answer["markings"]), len(answer["attractors"])]
                return counts == [self.markings, self.attractors]
            case "doom":
                sizes = [len(one["transitions"]) for one in answer["minimal_doomed"]]
                return sizes == self.configurations
            case "ridges":
                ridges = [(len(one["transitions"]), one["cliffs"]) for one in answer["ridges"]]
                return ridges == [(1, "1")] * len(self.configurations)
            case "protectedness":
                return bool(answer["protectedness"] == 1)
            case _:
                return len(answer["interventions"]) == self.interventions


def choice(place: str, suffix: str = "") -> list[tuple[str, list[str], list[str]]]:
    return [
        (f"fall{suffix}", [place], [f"bad{suffix}"]),
        (f"rest{suffix}", [place], [f"ok{suffix}"]),
    ]


def switch(trigger: str) -> list[str]:
    return [f"bad, bad | ({trigger} & !ok)", f"ok, ok | ({trigger} & !bad)"]


def chain(n: int) -> Instance:
    """A net of n steps in a row, and then a choice."""
    steps = [(f"t{i}", [f"p{i}"], [f"p{i + 1}"]) for i in range(n)]
    return Instance(
        (["p0"], steps + choice(f"p{n}"), ["bad"]),
        places=n + 3,
        events=n + 2,
        markings=n + 3,
        bad=1,
        attractors=2,
        configurations=[n + 1],
        interventions=n + 1,
    )


def cascade(n: int) -> Instance:
    """A network of n genes, each turned on by the one before, and then a switch."""
    genes = ["x1, !x0", *(f"x{i + 1}, x{i}" for i in range(1, n))]
    return Instance(
        ["x0, x0", *genes, *switch(f"x{n}")],
        places=2 * (n + 3),
        events=n + 2,
        markings=n + 3,
        bad=1,
        attractors=2,
        configurations=[n + 1],
        interventions=n + 2,
    )


def cycles(n: int) -> Instance:
    """A net of n independent cycles beside one choice."""
    ups = [(f"up{i}", [f"a{i}"], [f"b{i}"]) for i in range(n)]
    downs = [(f"down{i}", [f"b{i}"], [f"a{i}"]) for i in range(n)]
    return Instance(
        ([*(f"a{i}" for i in range(n)), "s"], ups + downs + choice("s"), ["bad"]),
        places=2 * n + 3,
        events=2 * n + 2,
        markings=3 * 2**n,
        bad=2**n,
        attractors=2,
        configurations=[1],
        interventions=1,
    )


def oscillators(n: int) -> Instance:
    """A network of n independent oscillating genes beside one switch."""
    return Instance(
        [*(f"x{i}, !x{i}" for i in range(n)), *switch("1")],
        places=2 * (n + 2),
        events=2 * n + 2,
        markings=3 * 2**n,
        bad=2**n,
        attractors=2,
        configurations=[1],
        interventions=1,
    )


def choices(n: int) -> Instance:
    """A net of n independent choices, each of which can turn bad."""
    steps = [step for i in range(n) for step in choice(f"s{i}", str(i))]
    return Instance(
        ([f"s{i}" for i in range(n)], steps, [f"bad{i}" for i in range(n)]),
        places=3 * n,
        events=2 * n,
        markings=3**n,
        bad=3**n - 2**n,
        attractors=2**n,
        configurations=[1] * n,
        interventions=int(n == 1),
    )


def voters(n: int) -> Instance:
    """A net in which one step starts n voters. It is bad if the first says no."""
    start = ("start", ["ready"], [f"voting{i}" for i in range(n)])
    votes = [(f"say_{v}{i}", [f"voting{i}"], [f"{v}{i}"]) for i in range(n) for v in ("yes", "no")]
    return Instance(
        (["ready"], [start, *votes], ["no0"]),
        places=3 * n + 1,
        events=2 * n + 1,
        markings=3**n + 1,
        bad=3 ** (n - 1),
        attractors=2**n,
        configurations=[2],
        interventions=2,
    )


def wide_rule(n: int) -> Instance:
    """A network with one rule that reads n inputs, and then a switch."""
    rule = "go, " + " & ".join(f"!i{i}" for i in range(n))
    return Instance(
        [*(f"i{i}, i{i}" for i in range(n)), rule, *switch("go")],
        places=2 * (n + 3),
        events=3,
        markings=4,
        bad=1,
        attractors=2,
        configurations=[2],
        interventions=n + 2,
    )


FAMILIES: dict[str, Callable[[int], Instance]] = {
    family.__name__: family
    for family in (chain, cascade, cycles, oscillators, choices, voters, wide_rule)
}


def measure(setup: Setup, family: str, size: int, analysis: str) -> Run:
    instance, what = FAMILIES[family](size), f"{analysis} on {family} {size}"
    with tempfile.TemporaryDirectory() as folder:
        question = instance.write(Path(folder, family))
        command = [analysis, *question, *ANALYSES[analysis], *atlas.limits(SECONDS)]

        def ask() -> Run:
            one = setup.ask(*command, kill_after=SECONDS + SECONDS_OF_GRACE)
            require(not one.has_failed, f"{what} has exit status {one.status}")
            require(not one.is_complete or instance.is_answered_by(analysis, one.answer), what)
            return one

        first = ask()
        return median([first, ask(), ask()]) if first.seconds < SECONDS_WORTH_REPEATING else first


def compare(setup: Setup, family: str, analysis: str) -> tuple[list[str], bool]:
    """The two times, their ratio and a remark; and whether that misses the aim."""
    if analysis == "attractors" and FAMILIES[family](SIZES[0]).attractors > MOST_ATTRACTORS:
        return ["", "", "", "not asked: there are 2^n"], False
    small = measure(setup, family, SIZES[0], analysis)
    if not small.is_complete:
        return [unfinished(small), "", "", "**misses**"], True
    large = measure(setup, family, SIZES[1], analysis)
    if not large.is_complete:
        return [seconds(small.seconds), unfinished(large), "", "**misses**"], True
    ratio, longer = large.seconds / small.seconds, len(large.output) / len(small.output)
    # An answer that outgrows the model earns the same allowance over its own growth.
    grows_faster = longer > MOST_RATIO
    misses = ratio > MOST_RATIO * (longer * SIZES[0] / SIZES[1] if grows_faster else 1)
    remarks = ["**misses**"] * misses + [f"the answer grows {times(longer)}"] * grows_faster
    return [
        seconds(small.seconds),
        seconds(large.seconds),
        times(ratio),
        "; ".join(remarks),
    ], misses


def unfinished(one: Run) -> str:
    return f"unfinished at {seconds(one.seconds)}"


def ratios(setup: Setup) -> dict[str, str]:
    rows, missed = [], 0
    for family in FAMILIES:
        for analysis in (name for name in ANALYSES if setup.selects(family, name)):
            cells, misses = compare(setup, family, analysis)
            print(family, analysis, *cells, sep="\t", flush=True)
            rows.append([family, f"`{analysis}`", *cells])
            missed += misses
    headers = ["Family", "Analysis", *(f"n = {size:,}" for size in SIZES), "Ratio", ""]
    note = f"Of these {len(rows)}, {missed} miss the aim of at most {MOST_RATIO}×."
    return {"scaling": f"{table(headers, rows)}\n\n{note}"}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("size", type=int)
    parser.add_argument("folder", type=Path, help="where to write the model")
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    question = FAMILIES[given.family](given.size).write(
        given.folder / f"{given.family}{given.size}"
    )
    print(shlex.join(map(str, question)))


if __name__ == "__main__":
    main()
