"""The main job where nothing can be enumerated, one question at a time."""

import gzip
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import atlas
from dynamics import Net
from measure import Argument, Run, Setup, require, seconds, table
from replay import fire

WANTED = 10
MONTAGUD = [
    *("--init", "EGF=1,FGF=1,Nutrients=1,Androgen=1,Carcinogen=1"),
    *("--bad-phenotype", "Apoptosis=1", "--fairness", "situation"),
]


@dataclass(frozen=True)
class Result:
    name: str
    sizes: list[int]
    # No doomed configuration is smaller.
    bound: int

    @property
    def is_proved(self) -> bool:
        return self.sizes[:1] == [self.bound]


def listing(setup: Setup, name: str, question: list[Argument], most: int) -> tuple[Result, Any]:
    """Asks a fresh `check` about the first configuration, which must not call it free."""
    answer = setup.ask("doom", *question, "--limit", str(most), *atlas.limits()).answer
    listed = answer["minimal_doomed"]
    sizes = [len(one["transitions"]) for one in listed]
    bound = min([(answer["complete_up_to"] or 0) + 1, *sizes[:1]])
    for first in listed[:1]:
        at = ["--at", ",".join(first["marking"])]
        after = ["--after", ",".join(first["transitions"])]
        place = at if any("," in step for step in first["transitions"]) else after
        status = setup.ask("check", *question, *place, *atlas.limits(5)).answer.get("status")
        require(status != "free", name)
    print(name, bound, sizes, flush=True)
    return Result(name, sizes, bound), listed


def of_a_net(setup: Setup, packed: Path) -> Result:
    name = packed.name.removesuffix(".pnml.gz")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"{name}.pnml"
        path.write_bytes(gzip.decompress(packed.read_bytes()))
        result, listed = listing(setup, name, [path, "--bad-deadlock"], WANTED)
    net = Net.read(packed)
    for one in listed:
        require(fire(net, net.start, one["transitions"]) == set(one["marking"]), name)
    return result


def attractors(setup: Setup, model: str) -> list[object]:
    found: Run = setup.ask("attractors", setup.shared / model, "--init", "*", *atlas.limits())
    count = f"{len(found.answer['attractors']):,} attractors"
    outcome = f"{count} in {seconds(found.seconds)}" if found.is_complete else "incomplete"
    return [f"`attractors {Path(model).name} --init '*'`", outcome]


def hardest(setup: Setup) -> dict[str, str]:
    nets = sorted((setup.shared / "hard").glob("*.pnml.gz"))
    results = [of_a_net(setup, net) for net in nets]

    def row(one: Result) -> list[object]:
        first = "none" if not one.sizes else f"**{one.bound}**" if one.is_proved else one.sizes[0]
        return [one.name, len(one.sizes), first, one.bound]

    some = sum(bool(one.sizes) for one in results)
    proved = sum(one.is_proved for one in results)
    full = sum(len(one.sizes) == WANTED for one in results)
    headers = ["Net", "Listed", "Events of the first", "Lower bound"]
    summary = (
        f"Of the {len(nets)}, {some} get a configuration and {full} get {WANTED}. "
        f"On {proved}, in bold, the first is proved to be the smallest."
    )

    question: list[Argument] = [setup.shared / "studies/montagud.bnet", *MONTAGUD]
    montagud, _ = listing(setup, "montagud", question, 3)
    events = f"{', '.join(map(str, montagud.sizes))} events; the lower bound is {montagud.bound}"
    networks: list[list[object]] = [
        ["`doom montagud.bnet --limit 3`, on apoptosis with a carcinogen", events],
        *(attractors(setup, model) for model in ("studies/montagud.bnet", "hard/inferred60.bnet")),
    ]
    return {
        "hard": f"{table(headers, map(row, results))}\n\n{summary}",
        "hard-networks": table(["", "In 20 s"], networks),
    }
