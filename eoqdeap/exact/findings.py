"""What a proof asks of one product, whichever search answers."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import kernel
from eoqdeap.model.cost import COST, copy_option

# What a search keeps of the columns whose value is below a cutoff: the best, all that differ in a
# watched limit, or one at which a formula has no value.
BEST, EVERY, FAULTY = range(3)
SLICE = 100_000  # visits between two looks at the clock, and a product's first allowance


class Query(NamedTuple):
    """A column's value is its weighted cost plus its priced uses."""

    keep: int
    cost_weight: float
    prices: Floats
    watched: Floats  # 1 or 0 for each limit
    tolerance: float  # by which the best may be missed
    most_visits: int = 0  # past these a search settles for a weaker bound


class Findings(NamedTuple):
    options: Floats  # product after product
    counts: NDArray[np.int64]
    floors: Floats  # no column that a product left out has a lower value

    @classmethod
    def joined(cls, parts: Sequence["Findings"]) -> "Findings":
        return cls(*map(np.concatenate, zip(*parts, strict=True))) if parts[1:] else parts[0]


# What a scan returns: the next product, or -1 if there is no room for more options; the visits
# that it made; and whether its last product ran out of them.
Progress = tuple[int, int, bool]


@kernel
def without_demand(query: Query, found: Floats) -> tuple[int, float, int]:
    for field in range(found.shape[1]):
        found[0, field] = 0.0
    return (1, 0.0, 0) if query.keep == BEST else (0, math.inf, 0)


@kernel
def consider(query: Query, cutoff: float, found: Floats, count: int) -> tuple[int, float]:
    """Keep the option in row `count` if it is below the cutoff. Returns count and cutoff."""
    value = query.cost_weight * found[count, COST]
    for limit in range(len(query.prices)):
        value += query.prices[limit] * found[count, 1 + limit]
    if value >= cutoff:
        return count, cutoff
    if query.keep == EVERY:
        return count + 1, cutoff
    copy_option(found, count, found, 0)
    return 1, value if value == value else -math.inf  # a fault is kept, to be reported
