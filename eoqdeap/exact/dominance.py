"""Questions about rows of a cost and some uses. With up to two uses, each is one sorted sweep."""

import math

import numpy as np
from numpy.typing import NDArray

from eoqdeap.exact.orthants import cheapest_within
from eoqdeap.model.cost import COST
from eoqdeap.model.jit import kernel
from eoqdeap.model.records import Floats


def undominated(costs: Floats, uses: Floats) -> NDArray[np.int64]:
    """The indices of the rows that no other row matches on the cost and every use alike."""
    if uses.shape[1] > 2:
        # As ranks, no two costs tie; and of two rows that cost the same, the leaner comes first.
        ranks = np.empty(len(costs))
        ranks[np.argsort(costs + 1j * uses.sum(axis=1))] = np.arange(len(costs))
        return np.flatnonzero(cheapest_within(ranks, uses, uses, ranks, any_will_do=True) < 0)
    first, second = _two_of(uses)
    order = np.argsort(first + 1j * second)  # by the first, then by the second
    costs, first, second = costs[order], first[order], second[order]
    rivals = _cheapest_before(costs, _ranks(second))
    kept = np.flatnonzero((rivals < 0) | (costs[rivals] > costs))
    # Of rows that use just the same, the last that is left is the cheapest.
    differs = (np.diff(first[kept]) != 0) | (np.diff(second[kept]) != 0)
    return np.asarray(order[kept[np.append(differs, True)]])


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
        partners = _cheapest_before(costs[order], _ranks(second[order]))
        matched = (order >= len(right)) & (partners >= 0)
        lefts, rights = order[matched] - len(right), order[partners[matched]]
    if not len(lefts):
        return None
    best = (left[lefts, COST] + right[rights, COST]).argmin()
    return int(lefts[best]), int(rights[best])


def _two_of(uses: Floats) -> tuple[Floats, Floats]:
    first, second = (uses[:, k] if k < uses.shape[1] else np.zeros(len(uses)) for k in (0, 1))
    return first, second


def _ranks(numbers: Floats) -> NDArray[np.int64]:
    return (
        np.unique(numbers, return_inverse=True)[1] if numbers.any() else np.zeros(len(numbers), int)
    )


@kernel
def _cheapest_before(costs: Floats, ranks: NDArray[np.int64]) -> NDArray[np.int64]:
    """For each row, the cheapest earlier row of no greater rank, or -1."""
    size = ranks.max() + 2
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
