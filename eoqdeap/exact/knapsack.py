"""Choose one option for each product, by dynamic programming that meets in the middle.

The products are dealt into two halves. Each half builds its partial plans product by product,
dropping those that are dominated or that prices show cannot get below the ceiling.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eoqdeap.exact.dominance import cheapest_pair, undominated
from eoqdeap.exact.state import Search, use_of
from eoqdeap.model.cost import COST
from eoqdeap.model.jit import kernel
from eoqdeap.model.records import Floats

# A state is a partial plan: its cost and its use of each watched limit, counted from the plan of
# all first options; and then where it came from.
PARENT, CHOICE = -2, -1
KEPT_PAIRS = 32  # a stage keeps at most this many pairs of state and option, times `width`
TRIED_PAIRS = 512  # and tries at most this many
PROBE_DISTANCES = np.array([1e4, *4.0 ** np.arange(1, -7, -1)])  # as multiples of the prices
MOST_PAIRED = 5  # with up to so many limits, probes also move two prices at once
MOST_STORED = 40_000_000  # states over all stages, for the sake of memory


@dataclass
class _Half:
    products: list[int]
    states: Floats
    history: list[NDArray[np.int32]]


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
    room = (search.limits - use_of(base))[watched]
    fields = np.flatnonzero(np.append(True, watched))
    free = sorted((i for i, menu in enumerate(menus) if len(menu) > 1), key=lambda i: len(menus[i]))
    changes = {index: (menus[index] - base[index]).take(fields, axis=1) for index in free}
    width = min(width, MOST_STORED // (len(free) + 1))
    # Uses that differ by rounding alone count as equal. In all, that stays within a limit's tolerance.
    grains = 2.5e-13 * search.limits[watched] / (len(free) + 1)

    # At any prices, a partial plan's value plus the most that the other products can save is a
    # bound. Prices far from the best ones are what rule out plans that stray from the limits.
    probes = _probes(prices[watched], search.scale / search.sizes[watched])
    savings = {index: (changes[index] @ probes.T).min(axis=0) for index in free}
    most = ceiling - float(base[:, COST].sum())
    caps = most + probes[:, 1:] @ room - sum(savings.values())

    complete = True
    halves = [_Half(free[start::2], np.zeros((1, len(fields) + 2)), []) for start in (0, 1)]
    for half in halves:
        for index in half.products:
            caps = caps + savings[index]
            states, finished = _successors(half.states, changes[index], probes, caps, width)
            if len(states):
                states = states[
                    undominated(states[:, COST], np.round(states[:, 1:PARENT] / grains))
                ]
            complete = complete and finished and len(states) <= width
            if search.out_of_time or not (complete or persist):
                return None, False
            if not len(states):
                return None, complete
            if not complete:
                states = states[np.argsort(_shortfalls(states, probes, caps))[:width]]
            half.states = states
            half.history.append(states[:, PARENT:].astype(np.int32))
        caps = caps - (probes @ half.states[:, :PARENT].T).min(axis=1)

    pair = cheapest_pair(halves[0].states, halves[1].states, room, most)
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
    found = np.empty((min(len(states) * len(options), KEPT_PAIRS * width), states.shape[1]))
    count, finished = _extend(states, options, probes, caps, found, TRIED_PAIRS * width)
    return found[:count], finished


def _probes(prices: Floats, typical: Floats) -> Floats:
    """Weights for the cost and the uses: the given prices first, then others around them."""
    directions = axes = np.eye(len(prices))
    if len(prices) <= MOST_PAIRED:
        first, second = np.triu_indices(len(prices), 1)
        pairs = [(axes[first] + sign * axes[second]) / math.sqrt(2) for sign in (1, -1)]
        directions = np.vstack([axes, *pairs])
    directions = np.vstack([directions, -directions])
    shifts = np.vstack([distance * directions for distance in PROBE_DISTANCES])
    around = np.maximum(prices + shifts * np.where(prices > 0, prices, 1e-3 * typical), 0)
    return np.column_stack([np.ones(len(around) + 1), np.vstack([prices, around])])


@kernel
def _extend(
    states: Floats, options: Floats, probes: Floats, caps: Floats, found: Floats, tries: int
) -> tuple[int, bool]:
    """Pair states with options, keeping the pairs that stay below the cap of every probe.

    Returns their number, and whether `found` and `tries` were enough.
    """
    count, culprit, fields = 0, 0, probes.shape[1]
    for parent in range(len(states)):
        if tries < 0:
            return count, False
        for choice in range(len(options)):
            if count == len(found):
                return count, False
            tries -= 1
            for field in range(fields):
                found[count, field] = states[parent, field] + options[choice, field]
            if _weighted(found, count, probes, 0) >= caps[0]:
                break  # options are sorted by this value
            for _ in range(len(probes)):  # starting with the probe that last ruled a pair out
                if _weighted(found, count, probes, culprit) >= caps[culprit]:
                    break
                culprit = culprit + 1 if culprit + 1 < len(probes) else 0
            else:
                found[count, PARENT], found[count, CHOICE] = parent, choice
                count += 1
    return count, True


@kernel
def _weighted(states: Floats, row: int, probes: Floats, probe: int) -> float:
    value = 0.0
    for field in range(probes.shape[1]):
        value += probes[probe, field] * states[row, field]
    return value


@kernel
def _shortfalls(states: Floats, probes: Floats, caps: Floats) -> Floats:
    """Each state's bound, less the ceiling."""
    worst = np.full(len(states), -math.inf)
    for row in range(len(states)):
        for probe, cap in enumerate(caps):
            worst[row] = max(worst[row], _weighted(states, row, probes, probe) - cap)
    return worst
