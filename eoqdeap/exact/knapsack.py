"""Choose one option for each product, by dynamic programming that meets in the middle.

The products are dealt into two halves. Each half builds its partial plans product by product,
dropping those that are dominated or that prices show cannot get below the ceiling.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from eoqdeap.exact.dominance import cheapest_pair, undominated
from eoqdeap.exact.scan import COST, SPACE, SPEND
from eoqdeap.exact.state import USES, Search
from eoqdeap.model.jit import kernel
from eoqdeap.model.records import Floats

# A state is a partial plan. It shares COST, SPACE and SPEND with options, but counts them from
# the plan of all first options.
PARENT, CHOICE = 3, 4
STATE_FIELDS = 5
KEPT_PAIRS = 32  # a stage keeps at most this many pairs of state and option, times `width`
TRIED_PAIRS = 512  # and tries at most this many
PROBE_DISTANCES = np.array([1e4, *4.0 ** np.arange(1, -7, -1)])  # as multiples of the prices
MOST_STORED = 40_000_000  # states over all stages, for the sake of memory


@dataclass
class _Half:
    products: list[int]
    states: Floats = field(default_factory=lambda: np.zeros((1, STATE_FIELDS)))
    history: list[NDArray[np.int32]] = field(default_factory=list)


def pack_knapsack(
    search: Search,
    menus: list[Floats],
    prices: Floats,
    watched: NDArray[np.bool_],
    ceiling: float,
    width: int,
    *,
    persist: bool,
) -> tuple[Floats | None, bool]:
    """The cheapest plan found within the watched limits, and whether the search was complete.

    A complete search misses no plan below `ceiling`. One that needs more than `width` states at
    a stage gives up, or with `persist` goes on with the most promising.
    Menus are sorted by their value at `prices`.
    """
    base = np.array([menu[0] for menu in menus])
    room = np.where(watched, search.limits - base[:, USES].sum(axis=0), 0)
    weights = np.array([1.0, *watched])
    free = sorted((i for i, menu in enumerate(menus) if len(menu) > 1), key=lambda i: len(menus[i]))
    changes = {index: (menus[index] - base[index])[:, :3] * weights for index in free}
    width = min(width, MOST_STORED // (len(free) + 1))

    # At any prices, a partial plan's value plus the most that the other products can save is a
    # bound. Prices far from the best ones are what rule out plans that stray from the limits.
    probes = _probes(prices, watched, search.scale / np.where(watched, search.limits, 1))
    savings = {index: (changes[index] @ probes.T).min(axis=0) for index in free}
    caps = ceiling - base[:, COST].sum() + probes[:, USES] @ room - sum(savings.values())

    complete = True
    halves = _Half(free[0::2]), _Half(free[1::2])
    for half in halves:
        for index in half.products:
            caps = caps + savings[index]
            states, finished = _successors(half.states, changes[index], probes, caps, width)
            complete = complete and finished and len(states) <= width
            if search.out_of_time or not (complete or persist):
                return None, False
            if not len(states):
                return None, complete
            if not complete:
                states = states[np.argsort(_shortfalls(states, probes, caps))[:width]]
            half.states = states
            half.history.append(states[:, PARENT:].astype(np.int32))
        caps = caps - (probes @ half.states[:, :3].T).min(axis=1)

    pair = cheapest_pair(halves[0].states, halves[1].states, room)
    if pair is None:
        return None, complete
    for half, state in zip(halves, pair, strict=True):
        for index, links in zip(reversed(half.products), reversed(half.history), strict=True):
            state, choice = links[state]
            base[index] = menus[index][choice]
    return base, complete


def _successors(
    states: Floats, options: Floats, probes: Floats, caps: Floats, width: int
) -> tuple[Floats, bool]:
    found = np.empty((min(len(states) * len(options), KEPT_PAIRS * width), STATE_FIELDS))
    count, finished = _extend(states, options, probes, caps, found, TRIED_PAIRS * width)
    return (found[undominated(found[:count])] if count else found[:0]), finished


def _probes(prices: Floats, watched: NDArray[np.bool_], typical: Floats) -> Floats:
    """Weights for cost, space and spending: the given prices first, then others around them."""
    if watched.all():
        angles = np.linspace(0, 2 * math.pi, 8, endpoint=False)
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
    else:
        directions = np.outer([1, -1], watched)
    shifts = (PROBE_DISTANCES[:, None, None] * directions).reshape(-1, 2)
    around = np.maximum(prices + shifts * np.where(prices > 0, prices, 1e-3 * typical), 0)
    return np.column_stack([np.ones(len(around) + 1), np.vstack([prices, around])])


@kernel
def _extend(
    states: Floats, options: Floats, probes: Floats, caps: Floats, found: Floats, tries: int
) -> tuple[int, bool]:
    """Pair states with options, keeping the pairs that stay below the cap of every probe.

    Returns their number, and whether `found` and `tries` were enough.
    """
    count = culprit = 0
    for parent in range(len(states)):
        if tries < 0:
            return count, False
        for choice in range(len(options)):
            tries -= 1
            cost = states[parent, COST] + options[choice, COST]
            space = states[parent, SPACE] + options[choice, SPACE]
            spend = states[parent, SPEND] + options[choice, SPEND]
            if cost + probes[0, SPACE] * space + probes[0, SPEND] * spend >= caps[0]:
                break  # options are sorted by this value
            for _ in range(len(probes)):  # starting with the probe that last ruled a pair out
                value = cost + probes[culprit, SPACE] * space + probes[culprit, SPEND] * spend
                if value >= caps[culprit]:
                    break
                culprit = culprit + 1 if culprit + 1 < len(probes) else 0
            else:
                if count == len(found):
                    return count, False
                for place, number in enumerate((cost, space, spend, float(parent), float(choice))):
                    found[count, place] = number
                count += 1
    return count, True


@kernel
def _shortfalls(states: Floats, probes: Floats, caps: Floats) -> Floats:
    """Each state's bound, less the ceiling."""
    worst = np.full(len(states), -math.inf)
    for probe, cap in enumerate(caps):
        space_price, spend_price = probes[probe, SPACE], probes[probe, SPEND]
        for row in range(len(states)):
            use = space_price * states[row, SPACE] + spend_price * states[row, SPEND]
            worst[row] = max(worst[row], states[row, COST] + use - cap)
    return worst
