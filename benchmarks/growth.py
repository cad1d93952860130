"""How time and memory grow on nets ten times as large."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from measure import Setup, cost, require, seconds, table

# The marked places, each transition's name, preset and postset, and the bad lines.
Net = tuple[list[str], list[tuple[str, list[str], list[str]]], list[str]]


def philosophers(count: int) -> Net:
    transitions = []
    for i in range(count):
        think, wait, eat = f"think{i}", f"wait{i}", f"eat{i}"
        left, right = f"fork{i}", f"fork{(i + 1) % count}"
        transitions += [
            (f"left{i}", [think, left], [wait]),
            (f"right{i}", [wait, right], [eat]),
            (f"rest{i}", [eat], [think, left, right]),
        ]
    marked = [f"{place}{i}" for i in range(count) for place in ("think", "fork")]
    return marked, transitions, [",".join(f"wait{i}" for i in range(count))]


def copies(count: int) -> Net:
    """Independent copies of the paper's running example."""
    arcs = {"alpha": "1>3", "beta": "1>4", "gamma": "2>5", "delta": "2>6", "kappa": "7>12"}
    arcs |= {"xi": "35>8", "theta": "36>7", "eta": "46>8", "zeta": "45>7"}
    transitions = []
    for i in range(count):
        for name, ends in arcs.items():
            pre, post = ([f"p{digit}.{i}" for digit in side] for side in ends.split(">"))
            transitions.append((f"{name}.{i}", pre, post))
    marked = [f"p{digit}.{i}" for i in range(count) for digit in "12"]
    return marked, transitions, [f"p8.{i}" for i in range(count)]


def write(net: Net, path: Path) -> list[str | Path]:
    """Writes the net and its bad file, and returns the arguments that name them."""
    marked, transitions, bad = net
    places = dict.fromkeys(marked + [p for _, pre, post in transitions for p in pre + post])
    number = {place: i for i, place in enumerate(places, 1)}
    lines = ["PEP", "PL", *(f'"{p}"M{int(i <= len(marked))}' for p, i in number.items())]
    lines += ["TR", *(f'"{name}"' for name, _, _ in transitions), "TP"]
    lines += [f"{t}<{number[p]}" for t, (_, _, post) in enumerate(transitions, 1) for p in post]
    lines += ["PT"]
    lines += [f"{number[p]}>{t}" for t, (_, pre, _) in enumerate(transitions, 1) for p in pre]
    path.write_text("\n".join(lines) + "\n")
    path.with_suffix(".bad").write_text("\n".join(bad) + "\n")
    return [path, "--bad", path.with_suffix(".bad")]


def families(setup: Setup) -> dict[str, str]:
    columns = {
        "`unfold`": ["unfold"],
        "`basin`": ["basin"],
        "`doom`": ["doom"],
        "`doom --engine prefix`": ["doom", "--engine", "prefix"],
    }

    def row(family: Callable[[int], Net], count: int) -> list[str]:
        with tempfile.TemporaryDirectory() as folder:
            question = [*write(family(count), Path(folder, "net.ll")), "--timeout", "30"]
            runs = [setup.ask(*command, *question, repeats=3) for command in columns.values()]
        cells = (cost(one) if one.is_complete else "over 30 s" for one in runs)
        return [f"{family.__name__} × {count:,}", *cells]

    rows = [row(family, count) for family in (philosophers, copies) for count in (100, 1000)]
    return {"growth": table(["Net", *columns], rows)}


def loading(setup: Setup) -> dict[str, str]:
    def row(count: int, folder: Path) -> list[str]:
        files = [folder / name for name in ("net.ll", "net.pnml", "rules.bnet")]
        write(copies(count), files[0])
        require(setup.ask("convert", files[0], "-o", files[1]).is_complete, "convert")
        rules = (f"x{i}, x{(i + 1) % count} & !x{(i + 7) % count}\n" for i in range(count))
        files[2].write_text("".join(rules))
        return [f"{count:,}", *(cost(setup.ask("info", file, repeats=3)) for file in files)]

    with tempfile.TemporaryDirectory() as folder:
        rows = [row(count, Path(folder)) for count in (1000, 10_000)]
    models = list((setup.shared / "atlas").glob("*.bnet"))
    worst, name = max((setup.ask("info", model).seconds, model.stem) for model in models)
    note = f"Of the {len(models)} atlas models, {name} loads slowest, in {seconds(worst)}."
    return {"loading": f"{table(['Copies or rules', 'PEP', 'PNML', '.bnet'], rows)}\n\n{note}"}
