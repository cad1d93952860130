"""Measures cliffedge beside its peers, and rewrites the figures in the manual.

Each figure stands between <!-- NAME --> and <!-- /NAME --> in README.md or docs/benchmarks.md.
A suite whose peer is not given is skipped, and its figures stay as they are.
"""

import argparse
import re
import subprocess
from collections.abc import Callable
from pathlib import Path

import atlas
import binding
import cases
import contest
import growth
import hard
import reasons
import scaling
import smallest
import starts
import stops
import verdicts
from measure import Setup

ROOT = Path(__file__).resolve().parent.parent

# Each suite, and the option that names its peer.
SUITES: dict[str, tuple[Callable[[Setup], dict[str, str]], str | None]] = {
    "ecofolder": (cases.beside_ecofolder, "ecofolder"),
    "commands": (cases.commands, None),
    "encodings": (cases.encodings, None),
    "cunf": (cases.beside_cunf, "cunf"),
    "growth": (growth.families, None),
    "loading": (growth.loading, None),
    "scaling": (scaling.ratios, None),
    "stops": (stops.overshoots, None),
    "basins": (atlas.basins, "aeon_python"),
    "attractors": (starts.attractors, "aeon_python"),
    "inputs": (starts.all_inputs, None),
    "verdicts": (verdicts.verdicts, None),
    "almost-sure": (atlas.almost_sure, None),
    "reasons": (reasons.reasons, None),
    "smallest": (smallest.on_the_atlas, None),
    "contest": (smallest.on_the_contest, None),
    "hard": (hard.hardest, None),
    "nets": (contest.basins, None),
    "edges": (atlas.edges, None),
    "python": (binding.calls, "aeon_python"),
    "screen": (atlas.screen, None),
}
# The suites that can run a selection of their questions.
SELECTIVE = ("verdicts", "scaling", "stops")


def publish(name: str, figure: str) -> None:
    gap = "" if name.endswith("headline") else "\n"
    for page in (ROOT / "README.md", ROOT / "docs/benchmarks.md"):
        parts = re.split(f"(?s)(<!-- {name} -->).*?(<!-- /{name} -->)", page.read_text())
        if len(parts) == 4:
            page.write_text(f"{parts[0]}{parts[1]}{gap}{figure}{gap}{parts[2]}{parts[3]}")


def main() -> None:
    def path(text: str) -> Path:
        return Path(text).absolute()

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)} (default: all)")
    parser.add_argument(
        "--binary", "--program", type=path, help="a cliffedge binary (default: build it)"
    )
    parser.add_argument(
        "--only",
        metavar="REGEX",
        help=f"of {', '.join(SELECTIVE)}: ask only the questions that match, and rewrite no page",
    )
    parser.add_argument("--shared", type=path, default=ROOT.parent / "shared", help="the models")
    parser.add_argument("--jobs", type=int, default=2, help="long questions to run at once")
    parser.add_argument("--aeon-python", type=path, help="a Python with both peers and our wheel")
    parser.add_argument("--cunf", type=path, help="a cunf binary")
    parser.add_argument("--ecofolder", type=path, help="a built, writable Ecofolder checkout")
    given = parser.parse_args()
    if unknown := set(given.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(sorted(unknown))}")
    if given.only is not None and not set(given.suites or SUITES) <= set(SELECTIVE):
        parser.error(f"--only needs suites among {', '.join(SELECTIVE)}")
    if given.binary is None:
        subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)
    program = given.binary or ROOT / "target/release/cliffedge"
    peers = given.aeon_python, given.cunf, given.ecofolder
    setup = Setup(program, given.shared, given.jobs, *peers, given.only)
    for name in given.suites or SUITES:
        suite, peer = SUITES[name]
        if peer and getattr(setup, peer) is None:
            print(f"skipping {name}: it needs --{peer.replace('_', '-')}\n")
            continue
        for marker, figure in suite(setup).items():
            print(f"{figure}\n", flush=True)
            if given.only is None:
                publish(marker, figure)


if __name__ == "__main__":
    main()
