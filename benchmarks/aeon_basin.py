"""Asks AEON.py for one strong basin: aeon_basin.py MODEL.bnet INIT BAD.

Prints the counts and the seconds they took, without the start of Python and the import.
"""

import json
import resource
import sys
import time

from biodivine_aeon import AsynchronousGraph, BooleanNetwork, Reachability


def values(line: str) -> dict[str, bool]:
    return {name: level == "1" for name, level in (entry.split("=") for entry in line.split(","))}


def main() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (8 * 10**9, 8 * 10**9))
    began = time.perf_counter()
    network = BooleanNetwork.from_file(sys.argv[1])
    for variable in network.implicit_parameters():
        # An input keeps its value, as it does for us.
        name = network.get_variable_name(variable)
        network.ensure_regulation(f"{name} -> {name}")
        network.set_update_function(variable, name)
    graph = AsynchronousGraph(network.infer_valid_graph())
    reachable = Reachability.reach_fwd(graph, graph.mk_subspace(values(sys.argv[2])))
    listed = graph.mk_subspace(values(sys.argv[3])).intersect(reachable)
    bad = Reachability.reach_fwd(graph, listed)
    weak = Reachability.reach_bwd(graph, bad)
    doomed = reachable.minus(Reachability.reach_bwd(graph, reachable.minus(weak)))
    sets = {"markings": reachable, "bad": bad, "doomed": doomed}
    counts = {key: str(states.vertices().cardinality()) for key, states in sets.items()}
    print(json.dumps({**counts, "complete": True, "seconds": time.perf_counter() - began}))


if __name__ == "__main__":
    main()
