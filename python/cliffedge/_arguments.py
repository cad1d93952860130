"""From keywords to the arguments of the command line."""

import difflib
import math
import os
from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any

from ._errors import InputError, ModelWarning, warn
from ._keywords import arities
from ._record import State

# On a plain net these give a whole marking, so a place that is left out is empty.
_WHOLE_MARKINGS = {"init", "at"}
# Where no value at all would mean every candidate.
_NEVER_EMPTY = {"candidates"}
# An empty one is the wild type.
_MAY_BE_EMPTY = {"lock", "block"}
# Where a list of places means something else than one line of them.
_ALTERNATIVES = {"bad_marking", "bad_phenotype"}

IsPlace = Callable[[str], bool]


def check_keywords(caller: str, given: Iterable[str], known: Iterable[str]) -> None:
    """Raises what Python does for a keyword that a function does not have."""
    for keyword in given:
        if keyword not in known:
            nearest = difflib.get_close_matches(keyword, list(known), n=1)
            hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
            raise TypeError(f"{caller}() got an unexpected keyword argument {keyword!r}{hint}")


def arguments(command: str, options: Mapping[str, Any], is_place: IsPlace) -> list[str]:
    """`is_place` says whether a name is that of a place of a plain net."""
    known = arities()[command]
    check_keywords(command, options, known)
    words = []
    for keyword, value in options.items():
        if value is None or (isinstance(value, float) and value == math.inf):
            continue
        option = "--" + keyword.replace("_", "-")
        if known[keyword] == "flag":
            if value not in (True, False):
                raise TypeError(f"{keyword} takes True or False, not {value!r}")
            words += [option] if value else []
            continue
        values = each_value(value) if known[keyword] == "many" else [value]
        lines = [_line(keyword, one, is_place) for one in values]
        if keyword in _NEVER_EMPTY and not any(lines):
            raise InputError("there is none to try", keyword)
        if keyword in _ALTERNATIVES and _looks_like_one_state(values):
            warn(
                f"each of the {len(values)} places in `{keyword}` is bad by itself; "
                "if they are one state, give them as a set",
                ModelWarning,
            )
        words += [f"{option}={line}" for line in lines if line or keyword not in _MAY_BE_EMPTY]
    return words


def each_value(value: Any) -> list[Any]:
    """The values of an option that may be given several times."""
    if value is None:
        return []
    is_one = isinstance(value, str | bytes | State | Set) or _has_levels(value)
    return list(value) if isinstance(value, Iterable) and not is_one else [value]


def _looks_like_one_state(values: list[Any]) -> bool:
    """Two single places are as likely to be two phenotypes."""
    return len(values) > 2 and all(isinstance(one, str) and "," not in one for one in values)


def _has_levels(value: object) -> bool:
    """A dict, or a row of a data frame."""
    return hasattr(value, "items")


def _line(keyword: str, value: Any, is_place: IsPlace) -> str:
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if _has_levels(value):
        entries = (_entry(keyword, str(name), level, is_place) for name, level in value.items())
        return ",".join(entry for entry in entries if entry)
    if isinstance(value, Iterable):
        entries = (_line(keyword, one, is_place) for one in value)
        return ",".join(sorted(entries) if isinstance(value, Set) else entries)
    is_whole = isinstance(value, float) and value.is_integer()
    return str(int(value) if is_whole else value)


def _entry(keyword: str, name: str, level: object, is_place: IsPlace) -> str | None:
    level = 1 if level == 1 else 0 if level == 0 else level
    if not is_place(name):
        return f"{name}={level}"
    if level == 1:
        return name
    if level == 0 and keyword in _WHOLE_MARKINGS:
        return None
    raise InputError(f"`{name}` is a place, and can only be asked to have a token", keyword)
