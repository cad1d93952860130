"""What the Python binding adds to a call of the library."""

import random
import subprocess
import tempfile
from pathlib import Path

from measure import Setup, require, run, seconds, table

ROOT = Path(__file__).resolve().parent.parent


def hopeless_network(size: int = 300) -> str:
    """A random one, on which each command works until it is stopped."""
    chance = random.Random(1)
    rule = "x{}, (x{} & !x{}) | (!x{} & !x{})\n"
    return "".join(rule.format(v, *chance.choices(range(size), k=4)) for v in range(size))


def calls(setup: Setup) -> dict[str, str]:
    subprocess.run(["cargo", "build", "--release", "--example", "calls"], cwd=ROOT, check=True)
    rust = ROOT / "target/release/examples/calls"
    with tempfile.TemporaryDirectory() as folder:
        hopeless = Path(folder, "hopeless.bnet")
        hopeless.write_text(hopeless_network())
        script = Path(__file__).with_name("calls.py")
        python = run([setup.aeon_python or "", script, ROOT / "examples", rust, hopeless]).answer
    require(python, "the small calls")

    rows = []
    for (name, pairs), growth in zip(python["seconds"].items(), python["growth"], strict=True):
        by_difference = sorted(pairs, key=lambda pair: pair[1] - pair[0])
        direct, bound = by_difference[len(pairs) // 2]
        times = [f"{1000 * time:.2f} ms" for time in (direct, bound, bound - direct)]
        rows.append([name, *times, f"{growth / 1e6:+.1f} MB"])
    header = ["Call", "Rust", "Python", "Added", f"Memory, {python['calls']:,} calls later"]
    note = (
        "An interrupt ends `basin`, `unfold`, `attractors` and `screen` on a random network of "
        f"300 variables within {seconds(python['delay'])}."
    )
    return {"python": f"{table(header, rows)}\n\n{note}"}
