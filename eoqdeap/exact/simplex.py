"""The cheapest mix of a pool's options that meets the limits, by the dual simplex method.

Each product has a key option, its cheapest at the prices. The basis has one row for each limit:
either a price that stands still, or another option that ties with its product's key. A step moves
the prices for as long as the bound rises, past any number of changes of key. So the work follows
the number of limits, where a general solver would need a row for each product.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import kernel
from eoqdeap.exact.pool import pool_values
from eoqdeap.model.cost import COST

STEPS_PER_LIMIT = 30  # any prices give a valid bound, so stopping early is safe
STILL = -1  # in a row of the basis, in place of a product; the slot is then the limit


class Mix(NamedTuple):
    prices: Floats
    value: float  # the bound at these prices, if the pool held every column
    slack: Floats  # of each limit whose price stands still, and else 0
    keys: NDArray[np.int64]
    ties: list[tuple[int, int, float]]  # product, slot and share

    def plans(self, pool: Floats) -> tuple[Floats, Floats]:
        """The same mix as shares of whole plans, the greatest first, and those plans' options."""
        starts, stretches = dict[int, float](), []
        for product, slot, share in self.ties:
            start = starts.get(product, 0.0)
            starts[product] = min(start + max(share, 0.0), 1.0)
            stretches.append((product, slot, start, starts[product]))
        cuts = np.array(sorted({0.0, 1.0, *(stretch[3] for stretch in stretches)}))
        slots = np.tile(self.keys, (len(cuts) - 1, 1))
        for product, slot, start, end in stretches:
            slots[(start <= cuts[:-1]) & (cuts[1:] <= end), product] = slot
        greatest = np.argsort(-np.diff(cuts), kind="stable")
        return np.diff(cuts)[greatest], pool[np.arange(len(pool)), slots[greatest]]


class Terms(NamedTuple):
    """Spare room in a limit sells at its `low` price, and more of it costs the `high`."""

    limits: Floats
    sizes: Floats  # a typical amount of each
    low: Floats
    high: Floats


def cheapest_mix(pool: Floats, terms: Terms, prices: Floats) -> Mix:
    """Climb from these prices."""
    keys = pool_values(pool, prices).argmin(axis=1)
    owners, slots = np.full(len(prices), STILL), np.arange(len(prices))
    for steps_left in range(STEPS_PER_LIMIT * len(prices), -1, -1):
        basis, room, cost = _basis(pool, keys, owners, slots, terms.limits)
        try:
            inverse: Any = np.linalg.inv(basis)
        except np.linalg.LinAlgError:  # rounding has let in a tie that says nothing new
            owners, slots, inverse = (
                np.full(len(room), STILL),
                np.arange(len(room)),
                np.eye(len(room)),
            )
        amounts = room @ inverse  # shares of the ties, and slacks of the prices that stand still
        if not steps_left:
            break
        row, sign = _leaving(keys, owners, slots, amounts, inverse, terms, prices)
        if row < 0:
            break
        if sign:
            direction, owners[row] = sign * inverse[:, row], STILL
            far, limit = _reach(direction, terms, prices)
            changes = _changes(pool, keys, owners, prices, direction, far)
            changes = changes[changes[:, 0].argsort(kind="stable")]
            owners[row], slots[row], far = _pass(changes, abs(amounts[row]), keys, limit, far)
            moved = np.minimum(np.maximum(prices + far * direction, terms.low), terms.high)
            if owners[row] == STILL:
                moved[limit] = terms.high[limit] if direction[limit] > 0 else terms.low[limit]
            prices = moved
    slack, still = np.zeros(len(prices)), owners == STILL
    slack[slots[still]] = amounts[still]
    rows = zip(owners.tolist(), slots.tolist(), amounts.tolist(), strict=True)
    ties = [(owner, slot, share) for owner, slot, share in rows if owner != STILL and share > 1e-12]
    return Mix(prices, cost - float(prices @ room), slack, keys, ties)


@kernel
def _basis(
    pool: Floats,
    keys: NDArray[np.int64],
    owners: NDArray[np.int64],
    slots: NDArray[np.int64],
    limits: Floats,
) -> tuple[Floats, Floats, float]:
    """The rows of the basis, and the room that the keys leave, and what they cost."""
    basis, room, cost = np.zeros((len(limits), len(limits))), limits.copy(), 0.0
    for index, key in enumerate(keys):
        cost += pool[index, key, COST]
        for limit in range(len(limits)):
            room[limit] -= pool[index, key, 1 + limit]
    for row, owner in enumerate(owners):
        if owner == STILL:
            basis[row, slots[row]] = 1
            continue
        for limit in range(len(limits)):
            basis[row, limit] = (
                pool[owner, slots[row], 1 + limit] - pool[owner, keys[owner], 1 + limit]
            )
    return basis, room, cost


@kernel
def _leaving(
    keys: NDArray[np.int64],
    owners: NDArray[np.int64],
    slots: NDArray[np.int64],
    amounts: Floats,
    inverse: Floats,
    terms: Terms,
    prices: Floats,
) -> tuple[int, int]:
    """The row whose release raises the bound most steeply, or -1; and which way it goes.

    If a product's ties add up to more than 1, one of them becomes its key, and the way is 0.
    """
    best, sign, steepest = -1, 0, 0.0
    limits, sizes, low, high = terms
    for row, amount in enumerate(amounts):
        owner, slot = owners[row], slots[row]
        if owner == STILL:
            free = prices[slot] > low[slot] if amount > 0 else prices[slot] < high[slot]
            wrong = free and abs(amount) > 1e-14 * limits[slot]
        else:
            shares, wrong = 0.0, amount < -1e-10
            for other in range(len(owners)):
                shares += amounts[other] * (owners[other] == owner)
            if shares > 1 + 1e-10 and amount > 0:
                keys[owner], slots[row] = slot, keys[owner]
                return row, 0
        length = 0.0
        for limit in range(len(limits)):
            length += (inverse[limit, row] * sizes[limit]) ** 2
        if wrong and amount * amount / length > steepest:
            best, sign, steepest = row, -1 if amount > 0 else 1, amount * amount / length
    return best, sign


@kernel
def _reach(direction: Floats, terms: Terms, prices: Floats) -> tuple[float, int]:
    """How far the prices can go before one leaves its range, and which that is."""
    far, first, fastest = math.inf, 0, 0.0
    for limit, rate in enumerate(direction):
        fastest = max(fastest, abs(rate) * terms.sizes[limit])
    for limit, rate in enumerate(direction):
        if abs(rate) * terms.sizes[limit] < 1e-11 * fastest:
            direction[limit] = 0  # but for rounding, it is
            continue
        distance = ((terms.high[limit] if rate > 0 else terms.low[limit]) - prices[limit]) / rate
        far, first = (distance, limit) if distance < far else (far, first)
    return far, first


@kernel
def _changes(
    pool: Floats,
    keys: NDArray[np.int64],
    owners: NDArray[np.int64],
    prices: Floats,
    direction: Floats,
    far: float,
) -> Floats:
    """Each change of key on the way: distance, product, slot, and what it takes off the slope."""
    changes, count = np.empty((pool.shape[0] * pool.shape[1], 4)), 0
    for index, key in enumerate(keys):
        tied, reached = False, 0.0
        for owner in owners:
            tied |= owner == index
        for _ in range(1 if tied else pool.shape[1]):
            nearest, best, fall = far, -1, 0.0
            for slot in range(pool.shape[1]):
                lead, rate, noise = pool[index, slot, COST] - pool[index, key, COST], 0.0, 0.0
                if lead == math.inf:
                    continue
                for limit in range(len(prices)):
                    more = pool[index, slot, 1 + limit] - pool[index, key, 1 + limit]
                    lead, rate = lead + prices[limit] * more, rate - direction[limit] * more
                    noise += abs(direction[limit]) * (
                        1e-8 * abs(more) + 1e-13 * abs(pool[index, key, 1 + limit])
                    )
                if rate > noise and lead < nearest * rate:
                    nearest, best, fall = lead / rate, slot, rate
            if best < 0:
                break
            key, reached = best, max(reached, nearest)
            # A product with ties cannot change its key without leaving them behind.
            for field, number in enumerate(
                (reached, index * 1.0, key * 1.0, math.inf if tied else fall)
            ):
                changes[count, field] = number
            count += 1
    return changes[:count]


@kernel
def _pass(
    changes: Floats, slope: float, keys: NDArray[np.int64], limit: int, far: float
) -> tuple[int, int, float]:
    """Change keys while the bound rises. Returns the row that ends the step, and its distance."""
    for place in range(len(changes)):
        index, slot = int(changes[place, 1]), int(changes[place, 2])
        slope -= changes[place, 3]
        if slope <= 0:
            return index, slot, changes[place, 0]
        keys[index] = slot
    return STILL, limit, far
