"""The HTML that a notebook shows. Users' names stay text in it."""

from html import escape
from itertools import takewhile
from typing import NamedTuple

# A marking of a large model would fill the page.
_LONGEST_CELL = 200
_REPORT_HEIGHT = 720


class Table(NamedTuple):
    headings: list[str]
    rows: list[list[str]]
    """The first ones."""
    length: int

    def html(self) -> str:
        """Without the columns that have no content."""
        shown = [i for i in range(len(self.headings)) if any(row[i] for row in self.rows)]
        is_numeric = {
            i: all(row[i][:1].isdigit() or not row[i] for row in self.rows) for i in shown
        }

        def line(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(_cell(tag, cells[i], is_numeric[i]) for i in shown) + "</tr>"

        head, body = line("th", self.headings), "".join(line("td", row) for row in self.rows)
        hidden = self.length - len(self.rows)
        rest = (
            f"<p>… and {hidden:,} more rows, which <code>to_pandas()</code> has.</p>"
            if hidden
            else ""
        )
        return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>{rest}"


def _cell(tag: str, text: str, is_numeric: bool) -> str:
    if len(text) > _LONGEST_CELL:
        text = text[:_LONGEST_CELL] + "…"
    # A line may break after each comma.
    content = escape(text).replace(",", ",<wbr>")
    return f'<{tag} style="text-align: {"right" if is_numeric else "left"}">{content}</{tag}>'


def verbatim(text: str) -> str:
    return f'<pre style="white-space: pre-wrap">{escape(text.rstrip())}</pre>'


def conclusion(text: str, limit: str | None) -> str:
    """The lines with which a text leads, before its list."""
    lines = list(takewhile(lambda line: line[:1].strip(), text.splitlines()))
    incomplete = f" <strong>Incomplete: {escape(limit)}.</strong>" if limit else ""
    return f"<p>{escape(' '.join(lines))}{incomplete}</p>"


def framed(content: str, footer: str = "") -> str:
    """The classes keep a notebook from reading a `$` in a name as mathematics."""
    lines = [
        line[:_LONGEST_CELL] + "…" * (len(line) > _LONGEST_CELL) for line in footer.splitlines()
    ]
    small = "<br>".join(escape(line) for line in lines if line)
    below = (
        f'<p style="font-size: 85%; opacity: 0.7; overflow-wrap: anywhere">{small}</p>'
        if small
        else ""
    )
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}{below}</div>'


def inline(page: str) -> str:
    """A whole web page in a frame, where its styles and scripts cannot reach the notebook."""
    # Without a base of its own, a link within the page would lead to the notebook's address.
    page = page.replace("<head>", '<head><base href="about:srcdoc">', 1)
    size = f"box-sizing: border-box; width: 100%; height: {_REPORT_HEIGHT}px"
    frame = f'title="Report" sandbox="allow-scripts" style="{size}; border: 1px solid #ccc"'
    return f'<iframe {frame} srcdoc="{escape(page)}"></iframe>'
