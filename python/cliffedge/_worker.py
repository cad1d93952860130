"""The process of one row of a screen or a comparison.

It is run as a script, and imports only the native module, because a row may take less time than
importing the package.
"""

import sys

if __name__ == "__main__":
    sys.path.insert(0, __file__.removesuffix("_worker.py"))
    launcher = (sys.executable, ["-S", __file__])
    sys.exit(__import__("_native").run_command_line(sys.argv[1:], launcher))
