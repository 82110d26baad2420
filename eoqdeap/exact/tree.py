"""Branch and bound: prices bound each node, and the knapsack closes it or it is split."""

import heapq
import math
from dataclasses import dataclass, field, replace

import numpy as np

from eoqdeap.exact.branching import split
from eoqdeap.exact.closing import close_gap, round_mix
from eoqdeap.exact.dual import Dual, best_prices
from eoqdeap.exact.state import FINEST_GAP, Search
from eoqdeap.model.records import Floats

FIRST_WIDTH = 500
MOST_WIDTH = 2_048_000
POLISH_WIDTH = 2_000
ROUNDING_WIDTH = 64
MOST_ROUNDING_WIDTH = 8_000
FARTHEST = 12  # times what the knapsack has closed of a gap: what more width may close


@dataclass(order=True)
class _Node:
    bound: float
    width: int
    regions: Floats = field(compare=False)
    dual: Dual = field(compare=False)


def explore(search: Search) -> tuple[float, Floats]:
    """Search until the gap is closed or time is up. Returns the bound and the root's prices."""
    root = best_prices(search, search.root)
    if root is None:
        return math.inf, np.zeros(len(search.limits))
    waiting = [_Node(root.bound, FIRST_WIDTH, search.root, root)]
    round_mix(search, root, ROUNDING_WIDTH)
    stuck = math.inf  # the lowest bound of any node that nothing more can be done for
    while waiting and waiting[0].bound < search.target and not search.out_of_time:
        node = heapq.heappop(waiting)
        node.bound = close_gap(search, node.regions, node.dual, node.bound, node.width)
        successors = _successors(search, node) if node.bound < search.target else [node]
        if successors is None:
            stuck = min(stuck, node.bound)
        for successor in successors or []:
            heapq.heappush(waiting, successor)
    if search.best is not None:
        # The gap is closed, but the very optimum is often a few milliseconds away.
        search.gap = FINEST_GAP
        for node in heapq.nsmallest(4, waiting):
            node.bound = close_gap(search, node.regions, node.dual, node.bound, POLISH_WIDTH)
    return min([stuck, *(node.bound for node in waiting)]), root.best.prices


def _successors(search: Search, node: _Node) -> list[_Node] | None:
    """The node's halves, or the node itself with more width. None if neither can be had."""
    halves, jumps = split(search, node.regions, node.dual)
    children = []
    for regions in halves:
        if dual := best_prices(search, regions, node.dual):
            children.append(_Node(max(node.bound, dual.bound), node.width, regions, dual))
    # Between neighbouring columns, splitting mostly doubles the work, where the knapsack merges it.
    worthwhile = 2 * node.bound - node.dual.bound + 10 * search.tolerance
    weak = [child for child in children if child.bound < min(worthwhile, search.target)]
    futile = not jumps and len(weak) == len(halves)
    # But under several limits, more width reaches so little further that a wide gap must be split.
    beyond_reach = search.target - node.bound > FARTHEST * (node.bound - node.dual.bound)
    if beyond_reach and node.width >= MOST_ROUNDING_WIDTH and (node.dual.best.prices > 0).sum() > 2:
        futile, children = not halves, [replace(child, width=FIRST_WIDTH) for child in children]
    if futile and node.width < MOST_WIDTH:
        round_mix(search, node.dual, min(node.width, MOST_ROUNDING_WIDTH))
        return [_Node(node.bound, 4 * node.width, node.regions, node.dual)]
    for child in sorted(children):
        if child.bound < search.target:
            round_mix(search, child.dual, ROUNDING_WIDTH)
    return children if halves else None
