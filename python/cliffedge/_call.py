"""One call of the library, with its progress and its warnings."""

import atexit
import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from . import _native
from ._errors import IncompleteWarning, ModelWarning, warn
from ._progress import Indicator
from ._result import Result
from ._values import IsPlace, values_of

AnyResult = TypeVar("AnyResult", bound=Result)

_PACKAGE = os.path.dirname(os.path.abspath(__file__))

atexit.register(_native.shut_down)


def launcher() -> tuple[str, list[str]]:
    """What runs the process of a row. It needs no site packages, which are slow to set up."""
    return sys.executable, ["-S", os.path.join(_PACKAGE, "_worker.py")]


def call(
    result: type[AnyResult],
    command: str,
    options: Mapping[str, Any],
    *,
    operands: Sequence[tuple[str, str]],
    models: Sequence[_native.Model] = (),
    is_place: IsPlace = lambda _: False,
    cache: _native.AnalysisCache | None = None,
) -> AnyResult:
    """Runs a command. Each operand has its field's name, and names one of `models` or a path."""
    options = dict(options)
    progress = options.pop("progress", True)
    values = [*values_of(command, options, is_place), *operands]
    with Indicator(command) as indicator:
        listener = progress if callable(progress) else indicator.show if progress else None
        response = _native.run(command, values, list(models), launcher(), cache, listener)

    notes = []
    for kind, message in response.messages:
        if kind == "note":
            notes.append(message)
        else:
            warn(message, ModelWarning)
    if response.limit is not None:
        warn("; ".join([f"the answer is incomplete: {response.limit}", *notes]), IncompleteWarning)
    return result(response)
