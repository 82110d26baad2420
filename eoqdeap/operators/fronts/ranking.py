"""Which plans are better, where each has a row of scores."""

import math
from typing import NamedTuple

import numpy as np
from deap import tools

from eoqdeap.core.arrays import Floats, Places
from eoqdeap.core.jit import kernel
from eoqdeap.core.pareto import Scale

FAR = 1e6  # in ranges of the front; penalised scores are much further, and would overflow


class Ranked(NamedTuple):
    """Front 0 has the plans that none beats, front 1 those that only these beat, and so on.

    A second plan with the same scores comes after all others, or copies would fill a population.
    """

    fronts: Places
    distances: Floats  # Deb's crowding: the sides of the box between its neighbours in its front


def standing(scores: Floats) -> Floats:
    """One number for each plan, the lower the better: its front's, and then how crowded it is."""
    if scores.ndim == 1:
        return scores
    fronts, distances = ranked(scores)
    return 1 / (2 + distances) + (1 + fronts)


def ranked(scores: Floats) -> Ranked:
    """moocore's sort would do, but its checks take longer than costing a generation."""
    columns = np.ascontiguousarray(scores.T)
    orders, fronts = columns.argsort(), np.empty(len(scores), np.intp)
    _sort_into_fronts(columns, orders, fronts)
    return Ranked(fronts, _crowding_distances(columns, fronts, orders))


@kernel
def _sort_into_fronts(columns: Floats, orders: Places, fronts: Places) -> None:
    """In lexical order, each plan joins the first front of which no member beats it."""
    for objective in range(len(orders)):
        _settle_ties(columns, objective, orders[objective])
    order = orders[0]
    newest, before, count = np.empty(len(order), np.int64), np.empty(len(order), np.int64), 0
    for place, row in enumerate(order):
        fronts[row] = -1
        if place and _are_equal(columns, order[place - 1], row):
            continue
        low, high = 0, count
        while low < high:
            middle = (low + high) // 2
            beaten = _is_beaten(columns, row, newest[middle], before)
            low, high = (middle + 1, high) if beaten else (low, middle)
        before[row] = newest[low] if low < count else -1
        fronts[row], newest[low], count = low, row, max(count, low + 1)
    for row in range(len(fronts)):
        fronts[row] = count if fronts[row] < 0 else fronts[row]


@kernel
def _settle_ties(columns: Floats, objective: int, order: Places) -> None:
    """NumPy's fast sort leaves them in an order that depends on the processor."""
    for place in range(1, len(order)):
        row, at, value = order[place], place, columns[objective, order[place]]
        while (
            at
            and columns[objective, order[at - 1]] == value
            and _compare(columns, order[at - 1], row) > 0
        ):
            order[at], at = order[at - 1], at - 1
        order[at] = row


@kernel
def _compare(columns: Floats, one: int, other: int) -> int:
    """Lexically, and equal plans by their places."""
    for objective in range(len(columns)):
        if columns[objective, one] != columns[objective, other]:
            return 1 if columns[objective, one] > columns[objective, other] else -1
    return one - other


@kernel
def _are_equal(columns: Floats, one: int, other: int) -> bool:
    same = True
    for objective in range(len(columns)):
        same &= columns[objective, one] == columns[objective, other]
    return same


@kernel
def _is_beaten(columns: Floats, row: int, member: int, before: Places) -> bool:
    """By this member of a front, or by one before it. With two objectives, the newest decides."""
    while member >= 0:
        beats = True
        for objective in range(1, len(columns)):
            beats &= columns[objective, member] <= columns[objective, row]
        if beats or len(columns) == 2:
            return beats
        member = before[member]
    return False


@kernel
def _crowding_distances(columns: Floats, fronts: Places, orders: Places) -> Floats:
    count = len(fronts)
    distances, below = np.zeros(count), np.empty(count, np.int64)
    first, last = np.empty(count + 1, np.int64), np.empty(count + 1, np.int64)
    for objective in range(len(columns)):
        values = columns[objective]
        for front in range(len(last)):
            last[front] = -1
        for row in orders[objective]:
            front = fronts[row]
            first[front] = row if last[front] < 0 else first[front]
            below[row], last[front] = last[front], row
        for row in range(count):
            least, most = first[fronts[row]], last[fronts[row]]
            span = values[most] - values[least]
            if below[row] >= 0 and 0 < span < math.inf:
                share = (values[row] - values[below[row]]) / span
                distances[row] += share
                distances[below[row]] += share
            if row in (least, most):
                distances[row] = math.inf
    return distances


def strength_fitness(scores: Floats) -> tuple[Floats, Floats]:
    """SPEA2's fitness, which is below 1 for a plan that none beats; and the plans' distances."""
    no_worse = np.logical_and.reduce([column[:, None] <= column for column in scores.T])
    beats = (no_worse & ~no_worse.T).astype(float)
    raw = beats.sum(axis=1) @ beats
    distances = distances_among(Scale.of(scores[raw == 0])(scores).clip(max=FAR))
    neighbour = min(math.isqrt(len(scores)), len(scores) - 1)
    return raw + 1 / (2 + np.partition(distances, neighbour)[:, neighbour]), distances


def distances_among(points: Floats) -> Floats:
    return np.sqrt(sum((column[:, None] - column) ** 2 for column in points.T))  # type: ignore[no-any-return]


def directions(objectives: int, most: int) -> Floats:
    """Das and Dennis's evenly spread shares of the objectives: as many as fit, or else the axes."""
    parts = 1
    while objectives > 1 and math.comb(parts + objectives, objectives - 1) <= most:
        parts += 1
    return tools.uniform_reference_points(objectives, parts)  # type: ignore[no-any-return]


@kernel
def tchebycheff_holders(
    scaled: Floats, weights: Floats, near: Places, turns: Places, most: int
) -> Places:
    """For each row of weights, its best among the parents and then the children.

    The children take `turns`, and each replaces at `most` so many of the parents `near` it.
    """
    held = np.arange(len(weights))
    for own in turns:
        child, left = len(weights) + own, most
        for other in near[own]:
            new = old = -np.inf
            for objective in range(weights.shape[1]):
                new = max(new, weights[other, objective] * scaled[child, objective])
                old = max(old, weights[other, objective] * scaled[held[other], objective])
            if left and new < old:
                held[other], left = child, left - 1
    return held
