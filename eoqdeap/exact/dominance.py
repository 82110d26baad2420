"""Questions about rows of cost, space and spending, each answered in one sorted sweep."""

import math

import numpy as np
from numpy.typing import NDArray

from eoqdeap.exact.scan import COST, SPACE, SPEND
from eoqdeap.model.jit import kernel
from eoqdeap.model.records import Floats


def undominated(rows: Floats) -> NDArray[np.int64]:
    """The indices of the rows that no other row matches on cost, space and spending alike."""
    order = np.argsort(rows[:, SPACE] + 1j * rows[:, SPEND])  # by space, then by spending
    ordered = rows[order]
    rivals = _cheapest_before(ordered[:, COST].copy(), _ranks(ordered[:, SPEND]))
    kept = np.flatnonzero((rivals < 0) | (ordered[rivals, COST] > ordered[:, COST]))
    # Of rows that use just the same, the last that is left is the cheapest.
    uses = ordered[kept, SPACE : SPEND + 1]
    return np.asarray(order[kept[np.append((uses[1:] != uses[:-1]).any(axis=1), True)]])


def cheapest_pair(left: Floats, right: Floats, room: Floats) -> tuple[int, int] | None:
    """The indices of the cheapest pair of rows whose uses together fit the room."""
    # A left row stands in the sweep at the room that it leaves, and can never be an answer.
    costs = np.concatenate([right[:, COST], np.full(len(left), math.inf)])
    space = np.concatenate([right[:, SPACE], room[0] - left[:, SPACE]])
    spend = np.concatenate([right[:, SPEND], room[1] - left[:, SPEND]])
    order = np.argsort(space, kind="stable")
    partners = _cheapest_before(costs[order], _ranks(spend[order]))
    matched = (order >= len(right)) & (partners >= 0)
    if not matched.any():
        return None
    lefts, rights = order[matched] - len(right), order[partners[matched]]
    best = (left[lefts, COST] + right[rights, COST]).argmin()
    return int(lefts[best]), int(rights[best])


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
