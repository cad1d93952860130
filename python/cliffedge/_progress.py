"""One line that says how long work is going: in the notebook's cell, or on a terminal."""

import sys
import time
from typing import Any

# In seconds. Work that ends sooner shows no progress, which would only flicker.
_QUIET_START = 1.0
_BETWEEN_UPDATES = 0.25
# The line must not wrap, or a terminal could not overwrite it.
_WIDTH = 79
_ERASE_LINE = "\r\x1b[K"


def _is_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class Indicator:
    """Shows progress until the `with` block ends, and leaves nothing behind."""

    def __init__(self, command: str) -> None:
        self._command = command
        self._began = time.monotonic()
        self._due = self._began + _QUIET_START
        self._display: Any = None
        self._is_on_terminal = False

    def __enter__(self) -> "Indicator":
        return self

    def __exit__(self, *_: object) -> None:
        if self._display is not None:
            self._display.update({"text/plain": ""}, raw=True)
        if self._is_on_terminal:
            print(_ERASE_LINE, end="", file=sys.stderr, flush=True)

    def show(self, phase: str, done: int, total: int | None) -> None:
        now = time.monotonic()
        if now < self._due:
            return
        self._due = now + _BETWEEN_UPDATES
        whole = "" if total is None else f" of {total:,}"
        stage = f"; {phase}: {done:,}{whole}" if phase else ""
        line = f"{self._command}, {now - self._began:.0f} s{stage}"
        if _is_notebook():
            self._show_in_notebook({"text/plain": line})
        elif sys.stderr is not None and sys.stderr.isatty():
            self._is_on_terminal = True
            print(_ERASE_LINE + line[:_WIDTH], end="", file=sys.stderr, flush=True)

    def _show_in_notebook(self, content: dict[str, str]) -> None:
        from IPython.display import display

        if self._display is None:
            self._display = display(content, raw=True, display_id=True)
        else:
            self._display.update(content, raw=True)
