"""One call of the library, with its progress and its warnings."""

import atexit
import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from . import _native
from ._arguments import IsPlace, arguments
from ._errors import IncompleteWarning, ModelWarning, warn
from ._keywords import as_keywords
from ._progress import Indicator
from ._result import Result

AnyResult = TypeVar("AnyResult", bound=Result)

_PACKAGE = os.path.dirname(os.path.abspath(__file__))

atexit.register(_native.settle)


def launcher() -> tuple[str, list[str]]:
    """What runs the process of a row. It needs no site packages, which are slow to set up."""
    return sys.executable, ["-S", os.path.join(_PACKAGE, "_worker.py")]


def call(
    result: type[AnyResult],
    command: str,
    options: Mapping[str, Any],
    *,
    names: Sequence[str],
    models: Sequence[_native.Model] = (),
    is_place: IsPlace = lambda _: False,
    desk: _native.Desk | None = None,
) -> AnyResult:
    """Runs `cliffedge COMMAND OPTIONS NAMES`. A name stands for one of `models`, or for a file."""
    options = dict(options)
    progress = options.pop("progress", True)
    words = [*arguments(command, options, is_place), "--", *names]
    with Indicator(command) as indicator:
        listener = progress if callable(progress) else indicator.show if progress else None
        returned = _native.run(command, words, list(models), launcher(), desk, listener)

    notes = []
    for kind, message in returned.messages:
        if kind == "note":
            notes.append(as_keywords(message))
        else:
            warn(as_keywords(message), ModelWarning)
    if returned.limit is not None:
        warn("; ".join([f"the answer is incomplete: {returned.limit}", *notes]), IncompleteWarning)
    return result(returned)
