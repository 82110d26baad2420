"""Products that sold in only a part of the recorded span, whose mean over all of it misleads."""

import math
from collections.abc import Collection, Mapping

from eoqdeap.files.tables.account import Account
from eoqdeap.text import some

LONGEST_PART = 2 / 3  # of the span; past it, the mean is not far off
CHANCE = 1e-3  # that a steady seller's periods with sales lie as close together


def doubt_lifetimes(account: Account, sold: Mapping[str, Collection[int]], length: int) -> None:
    """`sold` has, under what to call each product, its periods with sales, counted from 0."""
    new, ended = [], []
    for label, periods in sold.items():
        if periods and _is_short(length - min(periods), len(periods), length):
            new.append(label)
        elif periods and _is_short(max(periods) + 1, len(periods), length):
            ended.append(label)
    if new:
        account.doubt(f"sales begin late, so a new product's demand is too low: {some(new)}")
    if ended:
        account.doubt(f"sales end early, but are planned to go on: {some(ended)}")


def _is_short(part: int, sales: int, length: int) -> bool:
    if part > LONGEST_PART * length:
        return False
    return math.prod((part - n) / (length - n) for n in range(sales)) < CHANCE
