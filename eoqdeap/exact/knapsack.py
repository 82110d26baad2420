"""Choose one option for each product, by dynamic programming that meets in the middle.

The products are dealt into two halves. Each half builds its partial plans product by product,
dropping those that are dominated or that prices show cannot get below the ceiling. If too many
are left, the most promising go on, and the search is complete only up to the others' bound.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import kernel
from eoqdeap.exact.dominance import cheapest_pair, undominated
from eoqdeap.exact.pool import use_of
from eoqdeap.exact.probes import Grid, climb, least_values, price_grid, weighted
from eoqdeap.exact.separable import Separable
from eoqdeap.exact.state import Search
from eoqdeap.exact.twins import LEAST_TWINS, companions, twin_groups
from eoqdeap.model.cost import COST

# A state is a partial plan: its cost and its use of each watched limit, counted from the plan of
# all first options; its bound, less the ceiling; and where it came from.
BOUND, PARENT, CHOICE = -3, -2, -1
ANY = np.zeros((0, 0), bool)  # any option may follow any other
TRIED_PAIRS = 512  # a stage tries at most this many pairs of state and option, times `width`
TRIED_AT_ONCE = 2_000_000  # between two looks at the clock
MOST_STORED = 40_000_000  # states over all stages, for the sake of memory
MOST_SPARE = 500_000  # states beyond `width` that are gathered before they are thinned out
PROBINGS = 3_000  # how many values of an option at a probe are worked out, times `width`


def pack_knapsack(
    part: Separable,
    menus: list[Floats],
    prices: Floats,
    watched: NDArray[np.bool_],
    ceiling: float,
    width: int,
    worthwhile: float = -math.inf,
) -> tuple[Floats | None, float]:
    """The cheapest plan found within the watched limits, and a cost below which none is missed.

    That is `ceiling` if `width` states are enough at each stage. The search gives up once it
    cannot be above `worthwhile`. Menus are sorted by their value at `prices`.
    """
    search, base = part.search, np.array([menu[0] for menu in menus])
    room = (part.limits - use_of(base, len(watched)))[watched]
    most = ceiling - float(base[:, COST].sum())
    dealt = _dealt(menus)
    free = [*dealt[0], *dealt[1]]
    if not free:
        return base if (room >= 0).all() else None, ceiling
    lengths = [len(menus[index]) for index in free]
    owners = np.repeat(np.arange(len(free)), lengths)
    options = np.concatenate([menus[index] for index in free]) - base[free][owners]
    options = options.take(np.flatnonzero(np.append(True, watched)), axis=1)
    changes = np.split(options, np.cumsum(lengths)[:-1])
    width = max(min(width, MOST_STORED // len(free)), 1)

    margin, probes = most + float(prices[watched] @ room), PROBINGS * width // len(options)
    grid = price_grid(options, owners, prices[watched], margin, min(max(probes, 130), 3200))
    savings = least_values(options, owners, grid.weights, np.zeros((len(free), len(grid.weights))))
    caps = most + grid.weights[:, 1:] @ room - savings.sum(axis=0)
    # Uses that differ by rounding alone count as equal. In all, that is within a limit's tolerance.
    stages = _Stages(search, grid, width, 2.5e-13 * part.limits[watched] / len(free))

    halves, ends, history = (range(len(dealt[0])), range(len(dealt[0]), len(free))), [], {}
    of_twins: dict[int, NDArray[np.bool_]] = {}
    for half in halves:
        states = np.zeros((1, options.shape[1] - BOUND))
        states[0, BOUND], stages.thins = -math.inf, True
        for place in half:
            caps = caps + savings[place]
            menu, follows = menus[free[place]], ANY
            if place - 1 in half and menu is menus[free[place - 1]]:
                if id(menu) not in of_twins:
                    of_twins[id(menu)] = companions(menu, watched)
                follows = of_twins[id(menu)]
            states = stages.successors(states, changes[place], follows, caps)
            if search.out_of_time or ceiling + stages.missed <= worthwhile:
                return None, -math.inf
            if not len(states):
                return None, ceiling + stages.missed
            history[place] = states[:, PARENT:].astype(np.int32)
        ends.append(states)
        least = savings[half].sum(axis=0)
        if half is halves[0] and len(states) * len(caps) <= 100 * PROBINGS * len(free):
            least = np.full((1, len(caps)), math.inf)
            least = least_values(states, np.zeros(len(states), np.int64), grid.weights, least)[0]
        caps = caps - least

    try:
        pair = cheapest_pair(ends[0], ends[1], room, most, search.deadline)
    except TimeoutError:
        return None, -math.inf
    for half, state in zip(halves, pair or (), strict=False):
        for place in reversed(half):
            state, choice = history[place][state]
            base[free[place]] = menus[free[place]][choice]
    return base if pair else None, ceiling + stages.missed


def _dealt(menus: list[Floats]) -> tuple[list[int], list[int]]:
    """The products that have a choice, in two halves, those with the fewest options first.

    Twins stay together if others can make up the second half, since their partial plans merge.
    """
    free = sorted((i for i, menu in enumerate(menus) if len(menu) > 1), key=lambda i: len(menus[i]))
    groups = twin_groups(menus, free)
    if sum(len(group) >= LEAST_TWINS for group in groups) < 2:
        return free[::2], free[1::2]
    halves, sizes = (list[int](), list[int]()), [0.0, 0.0]
    for size, group in sorted(
        ((math.log(len(g) * len(menus[g[0]])), g) for g in groups), reverse=True
    ):
        smaller = int(sizes[1] < sizes[0])
        halves[smaller].extend(group)
        sizes[smaller] += size
    return halves


@dataclass
class _Stages:
    search: Search
    grid: Grid
    width: int
    grains: Floats
    missed: float = 0.0  # the lowest bound of a state that was left out, less the ceiling
    thins: bool = True  # whether dominance is worth its time

    def successors(
        self, states: Floats, options: Floats, follows: NDArray[np.bool_], caps: Floats
    ) -> Floats:
        spare = max(min(7 * self.width, MOST_SPARE), 2 * len(options))
        found = np.empty((min(len(states) * len(options), self.width + spare), states.shape[1]))
        parent, count, bar, tries = 0, 0, 0.0, TRIED_PAIRS * self.width
        while True:
            at_once = min(tries, TRIED_AT_ONCE)
            parent, count, tried = _extend(
                states, parent, options, follows, self.grid, caps, bar, found, count, at_once
            )
            tries -= tried
            finished = parent == len(states) or tries <= 0 or self.search.out_of_time
            if finished or tried < at_once:
                kept, bar = self._thinned(found[:count], bar)
                if finished:
                    self.missed = min(self.missed, bar, states[parent:, BOUND].min(initial=0))
                    return kept
                found[: (count := len(kept))] = kept

    def _thinned(self, states: Floats, bar: float) -> tuple[Floats, float]:
        if len(states) > 1 and self.thins:
            kept = undominated(states[:, COST], np.round(states[:, 1:BOUND] / self.grains))
            # Under more than two limits it takes long, and usually finds little.
            self.thins = len(self.grains) <= 2 or len(kept) < max(0.5 * len(states), 50)
            states = states[kept]
        if len(states) > self.width:
            order = states[:, BOUND].argpartition(self.width)
            states, bar = states[order[: self.width]], float(states[order[self.width], BOUND])
        return states, bar


@kernel
def _extend(
    states: Floats,
    start: int,
    options: Floats,
    follows: NDArray[np.bool_],
    grid: Grid,
    caps: Floats,
    bar: float,
    found: Floats,
    count: int,
    tries: int,
) -> tuple[int, int, int]:
    """Pair states from `start` on with options, and add those with a bound below `bar` to `found`.

    Unless it is empty, `follows` says which options may come after each of the last product's.
    Stops when `found` is full or the tries are used up. Returns the next state, count and tries.
    """
    tried, probe, middle = 0, len(caps) // 2, len(caps) // 2
    for parent in range(start, len(states)):
        if tried >= tries or count + len(options) > len(found):
            return parent, count, tried
        for choice in range(len(options) if states[parent, BOUND] < bar else 0):
            if len(follows) and not follows[int(states[parent, CHOICE]), choice]:
                continue
            tried += 1
            for field in range(options.shape[1]):
                found[count, field] = states[parent, field] + options[choice, field]
            least = weighted(found, count, grid.weights, middle) - caps[middle]
            if least >= bar:
                break  # options are sorted by this value
            bound, probe = climb(found, count, grid, caps, probe, bar)
            if bound < bar:
                found[count, BOUND] = max(bound, least, states[parent, BOUND])
                found[count, PARENT], found[count, CHOICE] = parent, choice
                count += 1
    return len(states), count, tried
