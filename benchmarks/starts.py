"""The atlas from every start and from every input, beside AEON.py and biobalm."""

import json
from pathlib import Path
from typing import Any

import atlas
from measure import Run, Setup, require, run, seconds, table, times

SECONDS = 10
# A peer's clock starts after its imports, which take less than this.
SECONDS_TO_IMPORT = 1
PEERS = {"aeon": "AEON.py", "biobalm": "biobalm"}


def known_attractors(setup: Setup) -> dict[str, Any]:
    loaded: dict[str, Any] = json.loads((setup.shared / "atlas/attractors.json").read_text())
    return loaded


def attractors(setup: Setup) -> dict[str, str]:
    known = known_attractors(setup)

    def ours(name: str) -> Run:
        start = ["--init", f"*,{known[name]['inputs']}", "--jobs", "1"]
        model = setup.shared / f"atlas/{name}.bnet"
        return setup.ask("attractors", model, *start, *atlas.limits(SECONDS))

    def theirs(peer: str, name: str) -> Run:
        script = Path(__file__).with_name("peer_attractors.py")
        question = [setup.shared / f"atlas/{name}.bnet", known[name]["inputs"]]
        return run([setup.aeon_python or "", script, peer, *question], SECONDS + SECONDS_TO_IMPORT)

    def race(name: str) -> dict[str, Run]:
        runs = {"cliffedge": ours(name)} | {peer: theirs(peer, name) for peer in PEERS}
        solved = {
            tool: one
            for tool, one in runs.items()
            if one.is_complete and one.answer.get("seconds", 0) <= SECONDS
        }
        counts = {int(one.answer["count"]) for one in solved.values()}
        require(len((counts | {known[name]["attractors"]}) - {None}) <= 1, name)
        if "cliffedge" not in solved:
            print(name, "is not solved")
        return solved

    results = setup.each(race, known)
    own = [one["cliffedge"] for one in results if "cliffedge" in one]
    rows: list[list[object]] = [["cliffedge", len(own), "", "", "", ""]]
    ratios = []
    for peer, label in PEERS.items():
        both = [one for one in results if peer in one and "cliffedge" in one]
        their_time = sum(one[peer].answer["seconds"] for one in both)
        our_time = sum(one["cliffedge"].seconds for one in both)
        ratios.append(f"{times(their_time / our_time)} faster than {label}")
        costs = [seconds(their_time), seconds(our_time), times(their_time / our_time)]
        rows.append([label, sum(peer in one for one in results), len(both), *costs])
    headers = ["", f"Solved of {len(results)}", "Also by us", "Its time on those", "Ours", "Ratio"]
    sizes = [[attractor["size"] for attractor in one.answer["attractors"]] for one in own]
    note = f"{sum(None not in some for some in sizes)} of our answers have every size."
    return {
        "attractors": f"{table(headers, rows)}\n\n{note}",
        "attractors-headline": (
            f"All attractors of {len(own)} of {len(results)} published gene networks in "
            f"{SECONDS} s each: {' and '.join(ratios)}, on those that they solve."
        ),
    }


def all_inputs(setup: Setup) -> dict[str, str]:
    known = known_attractors(setup)

    def ask(item: tuple[str, Any]) -> Run:
        name, question = item
        inputs = {entry.split("=")[0] for entry in known[name]["inputs"].split(",")}
        others = [
            entry for entry in question["init"].split(",") if entry.split("=")[0] not in inputs
        ]
        opened = (name, question | {"init": ",".join(others)})
        return atlas.ask(setup, "basin", "situation", opened, "--all-inputs", "--jobs", "1")

    runs = setup.each(ask, atlas.questions(setup).items())
    counts = [int(one.answer["starts"]["count"]) for one in runs if one.is_complete]
    return {
        "inputs": (
            f"With `--all-inputs` and each question's other values, `basin` answers {len(counts)} "
            f"of {len(runs)} under `situation`, from up to 2^{max(counts).bit_length() - 1} starts."
        )
    }
