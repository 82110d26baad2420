"""Branch and bound: prices bound each node, and the knapsack closes it or it is split."""

import heapq
import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.gaps import relative_gap
from eoqdeap.exact.closing import close_gap
from eoqdeap.exact.dual import best_prices
from eoqdeap.exact.separable import Separable
from eoqdeap.exact.state import FINEST_GAP, Dual
from eoqdeap.remarks import activity

FIRST_WIDTH = 500
MOST_WIDTH = 2_048_000
POLISH_WIDTH = 2_000
ROUNDING_WIDTH = 64
PATIENT_WIDTH = 8_000  # at which it is worth asking whether more width can help at all
DIVE = 25  # nodes, after which a dive starts again from the lowest bound
FARTHEST = 12  # times what the knapsack has closed of a gap: what more width may close


@dataclass(order=True)
class Node:
    bound: float
    width: int
    part: Separable = field(compare=False)
    dual: Dual = field(compare=False)

    def close(self, width: int, *, persist: bool = True) -> None:
        self.bound = close_gap(self.part, self.dual, self.bound, width, persist=persist)

    def child(self, part: Separable) -> "Node | None":
        dual = best_prices(part, self.dual)
        return Node(max(self.bound, dual.bound), self.width, part, dual) if dual else None

    def gains_on(self, parent: "Node") -> bool:
        """Whether splitting has raised the bound by more than the knapsack had."""
        search = self.part.search
        worthwhile = 2 * parent.bound - parent.dual.bound + 10 * search.tolerance
        return self.bound >= min(worthwhile, search.target)


class Explored(NamedTuple):
    bound: float
    prices: Floats  # those of the root
    held_open: str = ""  # what holds the bound down, if it is known


def explore(part: Separable) -> Explored:
    """Search until the gap is closed or time is up."""
    search, root = part.search, best_prices(part)
    if root is None:
        return Explored(math.inf, np.zeros(len(part.limits)))
    waiting = [Node(root.bound, FIRST_WIDTH, part, root)]
    part.round_mix(root, ROUNDING_WIDTH)
    stuck: list[Node] = []  # the lowest node that nothing more can be done for
    deepest, taken = list[Node](), 0
    while waiting and waiting[0].bound < search.target and not search.out_of_time:
        taken += 1
        node = _take(waiting, deepest if search.best is None and taken % DIVE else [])
        if search.best is not None:
            gap = relative_gap(search.best_cost, node.bound)
            activity.now = f"Proving: the best plan so far is within {gap:.1e} of the bound"
        node.close(node.width)
        unfinished = node.bound < search.target and not search.out_of_time
        successors = _successors(node) if unfinished else [node]
        if successors is None:
            stuck = [min([node, *stuck])]
        deepest = successors or []
        for successor in deepest:
            heapq.heappush(waiting, successor)
    if search.best is not None:
        # The gap is closed, but the very optimum is often a few milliseconds away.
        wanted, search.gap = search.gap, FINEST_GAP
        for node in heapq.nsmallest(4, waiting):
            node.close(POLISH_WIDTH, persist=False)
        search.gap = wanted
    if (lowest := min([*stuck, *waiting], default=None)) is None:
        return Explored(math.inf, root.best.prices)
    cause = (
        ""
        if search.is_closed_by(lowest.bound)
        else lowest.part.hindrance(lowest.dual, lowest.bound)
    )
    return Explored(lowest.bound, root.best.prices, cause)


def _take(waiting: list[Node], preferred: list[Node]) -> Node:
    """The node with the lowest bound. Until there is a plan, diving finds one sooner."""
    if not preferred:
        return heapq.heappop(waiting)
    node = min(preferred)
    waiting[:] = [other for other in waiting if other is not node]
    heapq.heapify(waiting)
    return node


def _successors(node: Node) -> list[Node] | None:
    """The node's parts, or the node itself with more width. None if neither can be had."""
    part, search, dual = node.part, node.part.search, node.dual
    split = part.split(dual, node.bound)
    halves, jumps = split or ([], not part.is_worth_listing(dual, node.bound))
    children = list(filter(None, map(node.child, halves)))
    # Between neighbouring options, splitting mostly doubles the work, where the knapsack merges it.
    futile = not jumps and sum(not child.gains_on(node) for child in children) == len(halves)
    far = search.target - node.bound > FARTHEST * (node.bound - dual.bound)
    if futile and (by_total := _split_by_total(node, far=far)) is not None:
        futile, children = False, by_total
    if (
        futile
        and far
        and node.width >= PATIENT_WIDTH
        and (dual.best.prices > 0).sum() > part.easy_limits
    ):
        futile, children = not halves, [replace(child, width=FIRST_WIDTH) for child in children]
    if futile and node.width < MOST_WIDTH:
        part.round_mix(dual, min(node.width, PATIENT_WIDTH))
        return [replace(node, width=4 * node.width)]
    for child in sorted(children):
        if child.bound < search.target:
            child.part.round_mix(child.dual, ROUNDING_WIDTH)
    return None if split is None else children


def _split_by_total(node: Node, *, far: bool) -> list[Node] | None:
    """The sides of the first total whose splitting pays for the limit that it adds."""
    if node.width != (PATIENT_WIDTH // 4 if far else PATIENT_WIDTH):
        return None
    for parts in node.part.splits_by_total(node.dual):
        sides = list(map(node.child, parts))
        if all(side is None or side.gains_on(node) for side in sides):
            return [replace(side, width=FIRST_WIDTH) for side in sides if side]
        if node.part.search.out_of_time:
            break
    return None
