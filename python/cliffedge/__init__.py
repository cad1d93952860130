"""Finds the points of no return in a Petri net, a gene network or an ecosystem model.

>>> import cliffedge
>>> model = cliffedge.parse({"a": "!b", "b": "!a"})
>>> model.doom(bad_phenotype={"b": 1}).minimal_doomed[0].crest
['b 0->1 when a=0']

`load` and `parse` give a `Model`. Each command of the command line is a method of it, with the
options as keywords, and `Model.analysis` puts several to one question. `cliffedge.results` has
the types of the answers.
"""

from . import results
from ._analysis import Analysis
from ._errors import (
    Error,
    IncompleteWarning,
    InputError,
    ModelWarning,
    SolverError,
    UnsafeNetError,
)
from ._model import Model, compare, load, parse, reproduce
from ._native import VERSION as __version__
from ._record import State

__all__ = [
    "Analysis",
    "Error",
    "IncompleteWarning",
    "InputError",
    "Model",
    "ModelWarning",
    "SolverError",
    "State",
    "UnsafeNetError",
    "__version__",
    "compare",
    "load",
    "parse",
    "reproduce",
    "results",
]
