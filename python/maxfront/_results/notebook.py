"""A result as HTML, for notebooks."""

from __future__ import annotations

import html
from collections.abc import Iterable, Mapping
from typing import Any

from .._errors import printable

#: Rows of the solution. More show more of it, and push the next cell off the screen.
MOST_ROWS = 10
#: A longer cell is cut, so that one huge label or set does not fill the page.
_MOST_CHARACTERS = 300


def html_of(title: str, summary: Mapping[str, object], table: Mapping[str, Any]) -> str:
    """``table`` holds the first rows of the solution, as columns."""
    facts = (
        f"<tr>{_cells('th', [n])}{_cells('td', [v])}</tr>"
        for n, v in summary.items()
        if v is not None
    )
    parts = [f"<b>{_text(title)}</b>", f"<table>{''.join(facts)}</table>"]
    if rows := list(zip(*table.values(), strict=True)):
        if len(rows) > MOST_ROWS:
            rows[-1] = ("…",) * len(table)
        body = "".join(f"<tr>{_cells('td', row)}</tr>" for row in rows)
        parts.append(
            f"<table><thead><tr>{_cells('th', table)}</tr></thead><tbody>{body}</tbody></table>"
        )
    # Without these classes, a notebook sets what stands between two dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _cells(tag: str, values: Iterable[Any]) -> str:
    return "".join(f'<{tag} style="text-align: left">{_text(value)}</{tag}>' for value in values)


def _text(value: Any) -> str:
    text = printable("; ".join(map(str, value)) if isinstance(value, list) else str(value))
    return html.escape(text[:_MOST_CHARACTERS] + "…" * (len(text) > _MOST_CHARACTERS))
