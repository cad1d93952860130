"""Asks a peer for the attractors of all starts: peer_attractors.py aeon|biobalm MODEL.bnet INPUTS.

Prints their number and the seconds they took, without the start of Python and the import.
"""

import json
import resource
import sys
import time

from biobalm import SuccessionDiagram
from biodivine_aeon import AsynchronousGraph, Attractors, BooleanNetwork


def main() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (8 * 10**9, 8 * 10**9))
    peer, model, inputs = sys.argv[1:]
    began = time.perf_counter()
    network = BooleanNetwork.from_file(model)
    for name, level in (entry.split("=") for entry in inputs.split(",") if entry):
        network.set_update_function(name, "true" if level == "1" else "false")
    network = network.infer_valid_graph()
    if peer == "aeon":
        count = len(Attractors.attractors(AsynchronousGraph(network)))
    else:
        diagram = SuccessionDiagram(network)
        diagram.expand_block()
        count = sum(map(len, diagram.expanded_attractor_seeds().values()))
    print(json.dumps({"count": count, "complete": True, "seconds": time.perf_counter() - began}))


if __name__ == "__main__":
    main()
