"""Recorded periods whose plain mean would mislead: unfinished ones, and those before a launch."""

import math
from collections.abc import Collection, Sequence
from itertools import pairwise

from eoqdeap.files.tables.account import Account
from eoqdeap.text import count

LONGEST_PART = 0.85  # of the span; past it, the mean is not far off
# The chance that a steady seller's periods with sales lie as close together: for a warning, and
# for a correction.
SUSPECT, SURE = 0.01, 0.001


def finished(account: Account, totals: Sequence[float], period: str, today: int | None) -> int:
    """How many periods count, given all products' sales in each, and the one that holds today."""
    length = len(totals)
    if today is not None and today > 0:
        while length > today + (period == "day") and not totals[length - 1]:
            length -= 1
        if to_come := len(totals) - length:
            account.note(f"left out: {count(to_come, period)} without sales, from today's on")
    if period == "day" or length < 2:
        return length
    *earlier, last = map(abs, totals[:length])
    # A week that is named by its last day lies ahead while it runs.
    is_running = today is not None and 0 <= length - 1 - today <= (period == "week")
    if is_running and last < 0.9 * sum(earlier) / len(earlier):
        is_lowest = last < min(filter(None, earlier))
        outcome = "is left out" if is_lowest else "may make the demand too low"
        account.doubt(f"the last {period} is still running, and {outcome}")
        return length - is_lowest
    if len(earlier) > 2 and last < min(earlier) / 2:
        account.doubt(
            f"the last {period} has under half the sales of any other; if it was not over when "
            "the file was made, the demand is too low"
        )
    return length


class Lifetimes:
    """Finds the products whose sales begin late or end early, among `length` finished periods."""

    def __init__(self, account: Account, length: int, period: str, *, corrects: bool) -> None:
        self._account, self._length, self._corrects = account, length, corrects
        self._fewest, self._shortest = (3, 30) if period == "day" else (2, 2)
        self._new, self._late, self._ended = dict[str, None](), dict[str, None](), dict[str, None]()

    def start(self, name: str, sold: Collection[int], missed: Collection[int] = ()) -> int:
        """The period from which on its demand counts.

        `sold` are the periods with sales, counted from 0, and `missed` those without any stock.
        """
        length = self._length
        periods = sorted(period for period in {*sold, *missed} if period < length)
        if not periods:
            self._late |= dict.fromkeys([name] * bool(sold))
            return 0
        first, sales = periods[0], len(periods)
        if self._is_short(length - first, sales, SUSPECT):
            # A seller with a season waits as long between its later sales.
            pause = max(later - earlier for earlier, later in pairwise([*periods, length]))
            if 2 * (pause - 1) >= first and sales >= self._fewest:
                return 0
            is_sure = sales >= self._fewest and self._is_short(length - first, sales, SURE)
            if is_sure and self._corrects:
                self._new[name] = None
                return max(min(first, length - self._shortest), 0)
            self._late[name] = None
        elif self._is_short(periods[-1] + 1, sales, SUSPECT):
            self._ended[name] = None
        return 0

    def tell(self) -> None:
        doubt = self._account.doubt_about
        doubt(list(self._new), "new products' demand counts from their first sale: ", flag="new")
        doubt(
            list(self._late),
            "sales begin late in the history; if a product is new, its demand is too low: ",
        )
        doubt(
            list(self._ended),
            "sales end early in the history, but the plan assumes that they go on: ",
        )

    def _is_short(self, part: int, sales: int, chance: float) -> bool:
        length = self._length
        if part > LONGEST_PART * length:
            return False
        unbroken = sales == part <= length - (2 if sales > 1 else 3)
        return unbroken or math.prod((part - n) / (length - n) for n in range(sales)) < chance
