"""A JSON object with its keys as attributes. A subclass's annotations say how to read them."""

import math
import typing
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

# A protectedness: a whole number, or `math.inf`.
Margin: TypeAlias = int | float


class State(list[str]):
    """The places of a state, or of a part of one, such as `["x=1", "y=0"]`.

    Given to an option, it is one state. A plain list would be several.
    """

    __module__ = "cliffedge"

    def copy(self) -> "State":
        return State(self)

    # A part of a state, or one with more places, is one state too. The types are those of a list.
    if not TYPE_CHECKING:

        def __getitem__(self, index):
            found = super().__getitem__(index)
            return State(found) if isinstance(index, slice) else found

        def __add__(self, other):
            return State(super().__add__(other))

    def to_dict(self) -> dict[str, int | str]:
        """The level of each variable. A place that is no level of a variable has the value 1."""
        levels: dict[str, int | str] = {}
        for place in self:
            name, is_level, level = place.rpartition("=")
            if is_level:
                levels[name] = int(level) if level.isdecimal() else level
            else:
                levels[place] = 1
        return levels


def _whole_number(digits: str) -> int:
    try:
        return int(digits)
    except ValueError:
        # `int` refuses over 4,300 digits, and a count of markings may have more.
        from decimal import Decimal

        return int(Decimal(digits))


def _kind(annotation: Any) -> type | None:
    """The type in an annotation that JSON does not have by itself."""
    if isinstance(annotation, type) and not typing.get_args(annotation):
        is_special = annotation is int or issubclass(annotation, Record | State)
        return annotation if is_special else None
    return next(filter(None, map(_kind, typing.get_args(annotation))), None)


_KINDS: dict[type, dict[str, type | None]] = {}


def _kinds(record: type) -> dict[str, type | None]:
    """The kind of each key of a class of records."""
    if record not in _KINDS:
        annotations = typing.get_type_hints(record).items()
        _KINDS[record] = {name: _kind(each) for name, each in annotations if name[0] != "_"}
    return _KINDS[record]


def _read(kind: type | None, value: Any) -> Any:
    if kind is None or value is None:
        return value
    if kind is State:
        return State(value)
    if isinstance(value, list):
        return [_read(kind, item) for item in value]
    if kind is not int:
        return kind(value)
    if value == "infinite":
        return math.inf
    return _whole_number(value) if isinstance(value, str) else value


def _plain(kind: type | None, value: Any) -> Any:
    """A copy that has only the types of JSON."""
    if isinstance(value, list):
        return [_plain(kind, item) for item in value]
    if isinstance(value, dict):
        kinds = _kinds(kind) if kind else {}
        return {key: _plain(kinds.get(key), item) for key, item in value.items()}
    is_count = kind is int and isinstance(value, str) and value != "infinite"
    return _whole_number(value) if is_count else value


class Record:
    """A part of an answer. What it lacks, or a limit left unknown, is None."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields

    def to_dict(self) -> dict[str, Any]:
        """As in the command's JSON, but with counts as integers."""
        plain: dict[str, Any] = _plain(type(self), self._fields)
        return plain

    def _attribute(self, name: str) -> Any:
        return _read(_kinds(type(self))[name], self._fields.get(name))

    # A type checker that saw this would accept any attribute.
    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name not in _kinds(type(self)):
                raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")
            value = self.__dict__[name] = self._attribute(name)
            return value

    def __dir__(self) -> Iterable[str]:
        return {*super().__dir__(), *_kinds(type(self))}

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._fields == other._fields

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={getattr(self, name)!r}" for name in self._fields)
        return f"{type(self).__name__}({fields})"

    @classmethod
    def _columns(cls) -> list[str]:
        return list(_kinds(cls))

    def _row(self, leave_out: Iterable[str] = ()) -> dict[str, Any]:
        """Its values, with those of a record inside it as `outer_inner`."""
        row: dict[str, Any] = {}
        for name in self._fields:
            if name in leave_out:
                continue
            value = getattr(self, name)
            if isinstance(value, Record):
                row |= {f"{name}_{key}": inner for key, inner in value._row().items()}
            else:
                row[name] = value
        return row
