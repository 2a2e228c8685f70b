"""Pieces of a page. All text passes through `escape`, so that it stays text."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape

_KEY = re.compile(r"`([a-z_.]+(?:: [^`]+)?)`")


@dataclass(frozen=True)
class Html:
    """Something a notebook shows when it is the last line of a cell."""

    _markup: str
    _summary: str

    def _repr_html_(self) -> str:
        # The two ignore classes stop Jupyter from typesetting whatever lies between two $ signs.
        return f'<div class="cedant tex2jax_ignore mathjax_ignore">\n{self._markup}\n</div>'

    def __repr__(self) -> str:
        return self._summary


def paragraph(text: str) -> Html:
    """A computed `text` of a sentence or two, shown as prose."""
    return Html(element("p", text), text)


def element(tag: str, text: object, style: str = "") -> str:
    attribute = f' class="{style}"' if style else ""
    return f"<{tag}{attribute}>{escape(str(text), quote=False)}</{tag}>"


def with_keys(markup: str) -> str:
    """The `markup`, with each scenario key between backticks shown as code."""
    return _KEY.sub(r"<code>\1</code>", markup)


def bullets(items: Iterable[str]) -> str:
    """A list of the `items`, which may name scenario keys."""
    listed = "\n".join(with_keys(element("li", item)) for item in items)
    return f"<ul>\n{listed}\n</ul>" if listed else ""


def grid(header: Iterable[str], rows: Iterable[str]) -> str:
    """A table of ready-made cells and rows, which scrolls sideways on a narrow screen."""
    head, body = "".join(header), "\n".join(rows)
    return (
        f'<div class="scroll"><table>\n<thead><tr>{head}</tr></thead>\n'
        f"<tbody>\n{body}\n</tbody></table></div>"
    )


def fold(summary: str, markup: str) -> str:
    return f"<details>{element('summary', summary)}\n{markup}\n</details>"
