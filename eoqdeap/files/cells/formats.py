"""What a workbook's number format says about a number."""

import re
from collections.abc import Callable
from functools import cache

from eoqdeap.files.cells.grid import Shown
from eoqdeap.files.values.currencies import currency_in
from eoqdeap.text import from_percent

_PADDING = re.compile(r"[_*].")  # a blank as wide as the next character, or a fill
_LITERAL = re.compile(r'"[^"]*"|\\.')


@cache
def shown_as(code: str) -> Callable[[float], Shown] | None:
    """How to read a number in this format; None if the format adds nothing."""
    if set(code) == {"0"} and len(code) > 1:
        return lambda number: Shown(number, width=len(code))
    code = _PADDING.sub("", code)
    if "%" in _LITERAL.sub("", code):
        return lambda number: Shown(number, percent=True)
    if "%" in code:  # shown, but not scaled
        return lambda number: Shown(from_percent(number), percent=True)
    tagged = re.search(r"\[\$([^-\]]+)", code)
    currency = currency_in(tagged[1] if tagged else re.sub(r"\[.*?\]|\\", "", code))
    return (lambda number: Shown(number, currency=currency)) if currency else None
