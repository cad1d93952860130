"""What all answers have in common: their JSON, their text, their table and their display."""

import json
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _display
from ._native import Response
from ._record import Record, _kinds

if TYPE_CHECKING:
    import pandas

# A display longer than this hides the rest of the notebook.
_MOST_ROWS = 25
_MOST_LINES = 40
# pandas turns larger integers into floats, unless it is told to keep objects.
_LARGEST_INT64 = 2**63 - 1


class _Words(NamedTuple):
    text: str
    footer: str


class Result(Record):
    """The answer of a command. Its attributes are the keys of the command's JSON."""

    format_version: int
    complete: bool
    """False if a limit was reached. What the answer says is true all the same."""
    limit: str | None
    """That limit, in words."""

    # None in a result that has been unpickled.
    _response: Response | None = None

    def __init__(self, response: Response) -> None:
        self._response = response

    def to_json(self) -> str:
        """What the command prints with `--json`, where counts are decimal strings."""
        return self._json

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each entry of the answer's list, or else one row. It needs pandas."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_pandas() needs pandas: pip install pandas") from error

        listed = self._listed()
        if listed is None:
            rows = [self._row(leave_out=self._not_in_a_row())]
        else:
            rows = [entry._row() for entry in getattr(self, listed) or []]
        columns = list(dict.fromkeys(name for row in rows for name in row))
        if listed is not None and not rows:
            entry: Any = _kinds(type(self))[listed]
            columns = entry._columns()

        def series(name: str) -> "pandas.Series":
            values = [row.get(name) for row in rows]
            return pandas.Series(values, dtype=_exact_type(values))

        return pandas.DataFrame({name: series(name) for name in columns})

    def _listed(self) -> str | None:
        """The attribute with the list that the answer is about, if it is about one."""
        return None

    def _not_in_a_row(self) -> set[str]:
        return {"format_version"}

    @property
    def _native(self) -> Response:
        assert self._response is not None, "a pickled result has all its forms already"
        return self._response

    @cached_property
    def _json(self) -> str:
        return self._native.json

    @cached_property
    def _fields(self) -> dict[str, Any]:  # type: ignore[override]
        fields: dict[str, Any] = json.loads(self._json)
        return fields

    @cached_property
    def _words(self) -> _Words:
        return _Words(*self._native.text())

    @cached_property
    def _table(self) -> _display.Table:
        return _display.Table(*self._native.table(_MOST_ROWS))

    @cached_property
    def _page(self) -> str | None:
        return self._native.page

    def __getstate__(self) -> dict[str, Any]:
        forms = ("_json", "_words", "_table", "_page")
        return {name: getattr(self, name) for name in forms}

    def __str__(self) -> str:
        return "".join(self._words).rstrip()

    def __repr__(self) -> str:
        return (self._shortened(self._words.text) + "\n" + self._words.footer).rstrip()

    @staticmethod
    def _shortened(text: str) -> str:
        lines = text.splitlines()
        hidden = len(lines) - _MOST_LINES
        if hidden > 0:
            lines[_MOST_LINES:] = [f"… and {hidden:,} more lines, which print() shows."]
        return "\n".join(lines)

    def _repr_html_(self) -> str | None:
        text, footer = self._words
        if self._listed() is None or not self._table.rows:
            return _display.framed(_display.verbatim(text), footer)
        conclusion = _display.conclusion(text, self.limit)
        return _display.framed(conclusion + self._table.html(), footer)


def _exact_type(values: list[Any]) -> str | None:
    """The type of a column that loses no digit of its integers, if pandas needs to be told."""
    known = [value for value in values if value is not None]
    if not known or any(type(value) is not int for value in known):
        return None
    if max(known) > _LARGEST_INT64:
        return "object"
    return "Int64" if len(known) < len(values) else None
