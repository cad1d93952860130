"""What a call raises, and what it warns of."""

import os
import sys
import warnings


class Error(Exception):
    """Any failure of cliffedge. A limit is none: it gives an incomplete answer."""

    __module__ = "cliffedge"


class InputError(Error, ValueError):
    """A file, a name or an option is wrong.

    `file` is the file, or the keyword that carried the text. `line` counts from 1. Either may be
    None. `cause` says what is wrong.
    """

    __module__ = "cliffedge"

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause, self.file, self.line = cause, file, line

    def __str__(self) -> str:
        position = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return f"{position}: {self.cause}" if position else self.cause


class UnsafeNetError(InputError):
    """Firing the transitions of `run` from the start puts a second token on `place`."""

    __module__ = "cliffedge"

    def __init__(self, cause: str, place: str, run: list[str]) -> None:
        super().__init__(cause)
        self.args = (cause, place, run)
        self.place, self.run = place, run


class SolverError(Error, RuntimeError):
    """clingo or varisat failed, or a worker process could not be started."""

    __module__ = "cliffedge"


class IncompleteWarning(UserWarning):
    """A limit was reached. The answer is true as far as it goes, and has `complete` false."""

    __module__ = "cliffedge"


class ModelWarning(UserWarning):
    """The model or the question may not be what was meant."""

    __module__ = "cliffedge"


def warn(message: str, category: type[Warning]) -> None:
    """Blames the user's line, however deep in the package this is."""
    package = os.path.dirname(__file__)
    frame, level = sys._getframe(), 1
    while frame.f_back and os.path.dirname(frame.f_code.co_filename) == package:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
