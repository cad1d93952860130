"""From keywords to the arguments of the command line."""

import difflib
import os
from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any

from ._errors import InputError
from ._keywords import arities
from ._record import State

# On a plain net these give a whole marking, so a place that is left out is empty.
_WHOLE_MARKINGS = {"init", "at"}
# Where no value at all would mean every candidate.
_NEVER_EMPTY = {"candidates"}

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
        if value is None:
            continue
        option = "--" + keyword.replace("_", "-")
        if known[keyword] == "flag":
            if value not in (True, False):
                raise TypeError(f"{keyword} takes True or False, not {value!r}")
            words += [option] if value else []
            continue
        values = list(value) if known[keyword] == "many" and _is_several(value) else [value]
        if not values and keyword in _NEVER_EMPTY:
            raise InputError("the list is empty", keyword)
        words += [f"{option}={_line(keyword, one, is_place)}" for one in values]
    return words


def _is_several(value: object) -> bool:
    return (
        isinstance(value, Iterable)
        and not isinstance(value, str | bytes | State | Set)
        and not _has_levels(value)
    )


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
    return str(value)


def _entry(keyword: str, name: str, level: object, is_place: IsPlace) -> str | None:
    level = 1 if level == 1 else 0 if level == 0 else level
    if not is_place(name):
        return f"{name}={level}"
    if level == 1:
        return name
    if level == 0 and keyword in _WHOLE_MARKINGS:
        return None
    raise InputError(f"`{name}` is a place, and can only be asked to have a token", keyword)
