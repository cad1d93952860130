"""The options of the command line, under the names that they have as keywords."""

import re
from functools import cache

from . import _native

# A result has all forms at once, and a model's format is given when it is read.
_NOT_KEYWORDS = {"json", "csv", "format"}

# Such as `--init`, `--init 'a=1'`, `--max-size K` or `'--solver <SOLVER>'`.
_MENTION = re.compile(
    r"(?<![\w`/.-])(?P<quote>')?--(?P<name>[a-z][a-z-]*)(?![\w-]|\.\w)"
    r"(?: (?P<value>'[^']*'|<[^>]*>|[A-Z]+\b))?(?(quote)')"
)


@cache
def arities() -> dict[str, dict[str, str]]:
    """For each command, whether each keyword is a flag, or takes one value or many."""
    return {
        command: {
            name.replace("-", "_"): arity for name, arity in options if name not in _NOT_KEYWORDS
        }
        for command, options in _native.options()
    }


def as_keywords(message: str) -> str:
    """A message of the command line, with the options that it mentions written as in Python."""

    def reworded(mention: re.Match[str]) -> str:
        keyword, value = mention["name"].replace("-", "_"), mention["value"]
        known = {each[keyword] for each in arities().values() if keyword in each}
        if not known and keyword != "format":
            return mention[0]
        if known == {"flag"}:
            return f"{keyword}=True" + (f" {value}" if value else "")
        has_value = value is not None and not value.startswith("<")
        return f"{keyword}={value}" if has_value else f"`{keyword}`"

    return _MENTION.sub(reworded, message)
