"""The nets of shared/cases and shared/unfolding, beside Ecofolder and Cunf."""

import re
import shutil
import tempfile
from pathlib import Path

from measure import (
    Argument,
    Run,
    Setup,
    at_least,
    cost,
    geometric_mean,
    median,
    require,
    run,
    seconds,
    table,
    times,
)

PAPER = ("lambdaswitch", "mammalian10", "celldeath", "budding_yeast")
HUNDREDFOLD = ("philosophers_100", "copies_100")
ENGINES = ("prefix", "bdd", "search", "auto")
WAYS = {
    "default": [],
    "`--engine prefix --solver sat`": ["--engine", "prefix", "--solver", "sat"],
    "`--engine prefix --solver asp`": ["--engine", "prefix", "--solver", "asp"],
    "`--method published --solver sat`": ["--method", "published", "--solver", "sat"],
    "`--method published --solver asp`": ["--method", "published", "--solver", "asp"],
}


# Ecofolder is stopped after this many seconds, which leaves a lower bound.
PATIENCE = 300


def beside_ecofolder(setup: Setup) -> dict[str, str]:
    def ecofolder(name: str) -> Run:
        # It rewrites the .bad file and writes beside the model, so it gets copies.
        with tempfile.TemporaryDirectory(prefix="copy", dir=setup.ecofolder) as folder:
            for suffix in ("ll", "bad"):
                shutil.copyfile(
                    setup.shared / f"cases/{name}.{suffix}", f"{folder}/{name}.{suffix}"
                )
            stem = f"{Path(folder).name}/{name}"
            command = ["./doomed", "--model", stem, "--badmarkings", f"{stem}.bad"]
            return run(command, PATIENCE, setup.ecofolder)

    names = PAPER[2:]
    peers = setup.each(ecofolder, names)
    stopped = [peer.seconds >= PATIENCE for peer in peers]
    over = ["over " if is_stopped else "" for is_stopped in stopped]
    rows = [["Ecofolder's `doomed`", *(over[i] + seconds(p.seconds) for i, p in enumerate(peers))]]
    ratios: dict[str, list[str]] = {}
    for label, options in WAYS.items():
        row, ratios[label] = [label], []
        for i, (name, peer) in enumerate(zip(names, peers, strict=True)):
            ours = setup.ask("doom", *setup.case(name), *options, repeats=5)
            require(ours.is_complete, label)
            if "published" in options and not stopped[i]:
                require(len(ours.answer["minimal_doomed"]) == peer.output.count("[MINDOO"), label)
            ratio = peer.seconds / ours.seconds
            ratios[label].append(at_least(ratio) if stopped[i] else times(ratio))
            row.append(f"{cost(ours)}, **{ratios[label][-1]}**")
        rows.append(row)
    second, first = ratios["default"]
    return {
        "ecofolder": table(["`doom`", *names], rows),
        "ecofolder-headline": (
            f"Minimal doomed configurations {first} and {second} faster than the authors' "
            "Ecofolder on the paper's two slow models."
        ),
    }


def commands(setup: Setup) -> dict[str, str]:
    columns = {
        "`doom`": ["doom"],
        "`doom`, prefix, SAT": ["doom", *WAYS["`--engine prefix --solver sat`"]],
        "`doom`, prefix, ASP": ["doom", *WAYS["`--engine prefix --solver asp`"]],
        "`ridges`": ["ridges"],
        "`protectedness`": ["protectedness"],
        "`avoid`, size 3": ["avoid", "--max-size", "3"],
    }

    def cell(name: str, command: list[str]) -> str:
        if command[0] == "avoid" and name not in PAPER:
            return ""
        one = setup.ask(*command, *setup.case(name), repeats=3)
        require(one.is_complete, f"{command} on {name}")
        return cost(one)

    rows = [[name, *(cell(name, c) for c in columns.values())] for name in PAPER + HUNDREDFOLD]
    nets = [path.stem for path in (setup.shared / "cases").glob("*.ll")]
    worst, name = max((setup.ask("doom", *setup.case(name)).seconds, name) for name in nets)
    note = f"Of all {len(nets)} nets, default `doom` is slowest on {name}, at {seconds(worst)}."
    return {"commands": f"{table(['Net', *columns], rows)}\n\n{note}"}


def encodings(setup: Setup) -> dict[str, str]:
    names = [*PAPER, "three_stable_switch", "egfr20", "vpcwt23h", *HUNDREDFOLD]
    plot = Path(__file__).resolve().parent.parent / "docs/encodings.svg"
    models = [setup.shared / f"cases/{name}.ll" for name in names]
    comparison = setup.ask("compare", *models, "--plot", plot)
    require(comparison.is_complete and comparison.answer["agree"], "compare")
    variants: dict[tuple[str, ...], list[dict[str, float]]] = {}
    for row in comparison.answer["rows"]:
        key = tuple(row[part] for part in ("engine", "solver", "conflicts", "minimal"))
        variants.setdefault(key, []).append(row)
    totals = [
        [
            *key,
            f"{sum(row['ground_size'] for row in rows):,}",
            f"{sum(row['solver_calls'] for row in rows):,}",
            seconds(sum(row["seconds"] for row in rows)),
            seconds(geometric_mean(row["seconds"] for row in rows)),
        ]
        for key, rows in variants.items()
    ]
    headers = ["Engine", "Solver", "Conflicts", "Minimal", "Rules or clauses", "Calls", "Total"]

    def engines(model: Path, *question: str) -> list[str]:
        command: list[Argument] = ["check", model, *question, "--timeout", "10", "--engine"]
        runs = [setup.ask(*command, engine) for engine in ENGINES]
        return [model.stem, *(seconds(r.seconds) if r.is_complete else "limit" for r in runs)]

    def with_its_bad_file(name: str) -> list[str]:
        return engines(setup.shared / f"cases/{name}.ll", *map(str, setup.case(name)[1:]))

    duel = [with_its_bad_file(name) for name in ("egfr20", "herault_hematopoiesis", *HUNDREDFOLD)]
    duel.append(engines(setup.shared / "unfolding/byzagr4_1b.ll_net", "--bad-marking", "P1,P2"))
    duel.append(engines(setup.shared / "atlas/bbm070.bnet", *MAPK))
    return {
        "encodings": table([*headers, "Geometric mean"], totals),
        "engines": table(["`check`", *ENGINES], duel),
    }


MAPK = ("--init", "v_EGFR_stimulus=1", "--bad-marking", "v_Proliferation=1,v_Apoptosis=1")


def beside_cunf(setup: Setup) -> dict[str, str]:
    rows, ratios = [], []
    for net in sorted((setup.shared / "unfolding").glob("*.ll_net")):
        command = [setup.cunf or "", "-c", "mole", "-i", net]
        first = run(command)
        theirs = first if first.seconds > 2 else median([first, run(command), run(command)])
        ours = setup.ask("unfold", net, repeats=5)
        events = ours.answer["prefix"]["events"]
        require(re.search(rf"^events\s*: {events}$", theirs.output, re.MULTILINE), net.name)
        ratios.append(theirs.seconds / ours.seconds)
        rows.append([net.stem, f"{events:,}", cost(theirs), cost(ours), times(ratios[-1])])
    summary = f"{times(geometric_mean(ratios))} faster than Cunf in the geometric mean"
    measured = table(["Net", "Events", "Cunf", "cliffedge", "Ratio"], rows)
    return {
        "cunf": f"{measured}\n\nThat is {summary}.",
        "cunf-headline": f"Unfolds {summary} of {len(rows)} classic nets.",
    }
