"""What a notebook shows: short tables in which users' text stays text, and progress."""

import html
import math
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from eoqdeap.text import shorten, visible

MOST_ROWS = 20


def display(
    title: str,
    headings: Sequence[str],
    rows: Sequence[Sequence[object]],
    notes: Iterable[str] = (),
    *,
    total: int = 0,
) -> str:
    """HTML of the first rows. `total` is how many there are, if more than were given."""
    lines = ["".join(f"<th>{_text(heading)}</th>" for heading in headings)]
    lines += ["".join(f"<td>{_cell(cell)}</td>" for cell in row) for row in rows[:MOST_ROWS]]
    more = max(total, len(rows)) - MOST_ROWS
    remarks = [f"and {more:,} more"] * (more > 0) + list(notes)
    # The classes keep MathJax from reading a name between dollars as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{_text(title)}</strong></p>'
        f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"
        f"{''.join(f'<p>{_text(remark)}</p>' for remark in remarks)}</div>"
    )


def progress() -> Callable[[int, int], None] | None:
    """A bar under the running cell; None outside a notebook."""
    ipython = sys.modules.get("IPython")
    if not (ipython and hasattr(ipython.get_ipython(), "kernel")):
        return None
    handle: Any = None
    shown = -math.inf

    def show(finished: int, total: int) -> None:
        nonlocal handle, shown
        if finished < total and time.monotonic() < shown + 0.25:
            return
        text = f"{finished:,} of {total:,} runs"
        bar = f'<progress value="{finished}" max="{total}"></progress> {text}'
        bundle, shown = {"text/plain": text, "text/html": bar}, time.monotonic()
        if handle:
            handle.update(bundle, raw=True)
        else:
            handle = ipython.display.display(bundle, raw=True, display_id=True)
        handle = handle if finished < total else None  # a later stage gets its own bar

    return show


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}" if abs(value) >= 1 or not value else f"{value:.3g}"
    if isinstance(value, int) and not isinstance(value, bool):
        return f"{value:,}"
    return "-" if value is None else _text(shorten(str(value), 80))


def _text(text: str) -> str:
    return html.escape(visible(text))
