"""Signs of life on stderr, for someone who waits."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.text import Text

from eoqdeap.remarks import activity
from eoqdeap.text import visible

PATIENCE = 1.0  # seconds; a shorter wait shows nothing


@contextmanager
def showing_activity() -> Iterator[None]:
    """In a terminal, a line that says what is going on, and goes when that is done."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.live import Live

    began = time.monotonic()

    def line() -> Text:
        waited = time.monotonic() - began
        words = f"{visible(activity.overall or activity.now)} ({waited:.0f} s)" * (
            waited > PATIENCE
        )
        return Text(words, "dim", no_wrap=True, overflow="ellipsis")

    activity.now = "Working"
    with Live(
        console=Console(file=sys.stderr, soft_wrap=True), get_renderable=line, transient=True
    ):
        yield


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """A callback that draws a bar from its first call on."""
    from rich.progress import (
        BarColumn,
        MofNCompleteColumn,
        Progress,
        TimeElapsedColumn,
        TimeRemainingColumn,
    )

    columns = BarColumn(), MofNCompleteColumn(), "runs", TimeElapsedColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=Console(stderr=True), refresh_per_second=4)

    def advance(finished: int, total: int) -> None:
        if not bar.tasks or bar.tasks[-1].finished:
            bar.start()
            bar.add_task("", total=total, completed=finished)
        bar.update(bar.task_ids[-1], completed=finished, total=total)

    try:
        yield advance
    finally:
        if bar.tasks:
            bar.stop()
