"""Keep Python's garbage collector from searching objects that live to the end."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


def collect_rarely(new_objects: int = 50_000) -> None:
    """For a process of our own. Searching the libraries as they load is a fifth of its start."""
    gc.set_threshold(new_objects)


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that makes millions of objects and no cycles."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
