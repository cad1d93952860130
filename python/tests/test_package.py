"""The structure of the package."""

import ast
import graphlib
from pathlib import Path

import cliffedge


def imported_by(path):
    """The package's modules that a file imports, even if only for a type checker."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            yield from [node.module] if node.module else (alias.name for alias in node.names)


def test_no_modules_import_each_other():
    files = Path(cliffedge.__file__).parent.glob("*.py")
    imports = {path.stem: set(imported_by(path)) for path in files}
    assert "_analysis" in imports["_model"]
    graphlib.TopologicalSorter(imports).prepare()
    # The native module imports this one, to raise its exceptions.
    assert not imports["_errors"]
