"""What is said on the way: remarks that a result may keep, and what is going on just now."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

WARNING = "Warning: "  # how such a remark starts, once it is kept
_kept: ContextVar[list[str] | None] = ContextVar("kept", default=None)


class Remarks(logging.LoggerAdapter[logging.Logger]):
    """A logger whose messages can be kept in full, whether or not anyone shows them."""

    def __init__(self, name: str) -> None:
        super().__init__(logging.getLogger(name))

    def log(self, level: int, msg: object, *args: object, **kwargs: Any) -> None:
        if (kept := _kept.get()) is not None:
            text, *parts = (getattr(part, "in_full", part) for part in (msg, *args))
            message = str(text) % tuple(parts) if parts else str(text)
            kept.append(WARNING * (level >= logging.WARNING) + message)
        super().log(level, msg, *args, **kwargs)


@contextmanager
def keeping() -> Iterator[list[str]]:
    kept: list[str] = []
    token = _kept.set(kept)
    try:
        yield kept
    finally:
        _kept.reset(token)


class _Activity:
    """A few words for someone who waits. Only a terminal reads them."""

    now = ""
    overall = ""  # stands in for it, while many short tasks make up one

    @contextmanager
    def within(self, overall: str) -> Iterator[None]:
        self.overall = overall
        try:
            yield
        finally:
            self.now, self.overall = overall, ""


activity = _Activity()
