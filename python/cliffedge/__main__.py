"""The `cliffedge` command, and `python -m cliffedge`."""

import signal
import sys

from . import _native
from ._call import launcher


def main() -> None:
    """Hands this process to the command line, which does its own printing and handles Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.run_command_line(sys.argv[1:], launcher()))


if __name__ == "__main__":
    main()
