"""Questions about rows of a cost and some uses. With up to two uses, each is one sorted sweep."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import kernel
from eoqdeap.exact.orthants import cheapest_within
from eoqdeap.model.cost import COST

Indices: TypeAlias = NDArray[np.int64]


def undominated(costs: Floats, uses: Floats) -> Indices:
    """The indices of the rows that no other row matches on the cost and every use alike."""
    if uses.shape[1] > 2:
        # As ranks, no two costs tie; and of two rows that cost the same, the leaner comes first.
        ranks = np.empty(len(costs))
        ranks[np.argsort(costs + 1j * uses.sum(axis=1))] = np.arange(len(costs))
        return np.flatnonzero(cheapest_within(ranks, uses, uses, ranks, any_will_do=True) < 0)
    first, second = _two_of(uses)
    # Complex numbers sort by the first part, and then by the second.
    order = (first + 1j * second if uses.shape[1] == 2 else first).argsort()
    costs, second = costs[order], second[order]
    rivals = _cheapest_before(costs, second, second.argsort())
    return order[_survivors(costs, first[order], second, rivals)]


def cheapest_pair(
    left: Floats, right: Floats, room: Floats, most: float, deadline: float = math.inf
) -> tuple[int, int] | None:
    """The cheapest pair of rows whose uses together fit the room, if it costs less than `most`."""
    uses, rooms = right[:, 1 : 1 + len(room)], room - left[:, 1 : 1 + len(room)]
    if len(room) > 2:
        partners = cheapest_within(right[:, COST], uses, rooms, most - left[:, COST], deadline)
        lefts = np.flatnonzero(partners >= 0)
        rights = partners[lefts]
    else:
        # A left row stands in the sweep at the room that it leaves, and can never be an answer.
        costs = np.concatenate([right[:, COST], np.full(len(left), math.inf)])
        first, second = _two_of(np.concatenate([uses, rooms]))
        order = np.argsort(first, kind="stable")
        second = second[order]
        partners = _cheapest_before(costs[order], second, second.argsort())
        matched = (order >= len(right)) & (partners >= 0)
        lefts, rights = order[matched] - len(right), order[partners[matched]]
    if not len(lefts):
        return None
    best = (left[lefts, COST] + right[rights, COST]).argmin()
    return int(lefts[best]), int(rights[best])


def _two_of(uses: Floats) -> tuple[Floats, Floats]:
    first, second = (uses[:, k] if k < uses.shape[1] else np.zeros(len(uses)) for k in (0, 1))
    return first, second


@kernel
def _survivors(costs: Floats, first: Floats, second: Floats, rivals: Indices) -> Indices:
    kept, count = np.empty(len(costs), np.int64), 0
    for row, rival in enumerate(rivals):
        if rival < 0 or costs[rival] > costs[row]:
            # Of rows that use just the same, the last that is left is the cheapest.
            last = kept[count - 1] if count else row
            count -= last != row and first[last] == first[row] and second[last] == second[row]
            kept[count], count = row, count + 1
    return kept[:count]


@kernel
def _cheapest_before(costs: Floats, uses: Floats, by_use: Indices) -> Indices:
    """For each row, the cheapest earlier row that uses no more, or -1."""
    ranks, size = np.empty(len(costs), np.int64), 2
    for place, row in enumerate(by_use):
        size += place > 0 and uses[row] > uses[by_use[place - 1]]
        ranks[row] = size - 2
    least, holder = np.full(size, math.inf), np.full(size, -1)  # a Fenwick tree of prefix minima
    answers = np.full(len(costs), -1)
    for row, cost in enumerate(costs):
        node, cheapest = ranks[row] + 1, math.inf
        while node:
            if least[node] < cheapest:
                cheapest, answers[row] = least[node], holder[node]
            node -= node & -node
        node = ranks[row] + 1
        while node < size and cost < min(cheapest, least[node]):
            least[node], holder[node] = cost, row
            node += node & -node
    return answers
