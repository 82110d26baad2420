"""The feasible plans of a run that no other has beaten, up to a fixed number of them."""

from typing import NamedTuple

import numpy as np

from eoqdeap.core.arrays import Floats, Places, Plans
from eoqdeap.core.jit import kernel
from eoqdeap.core.pareto import nondominated
from eoqdeap.operators.fronts.thinning import thinned
from eoqdeap.operators.penalty import ABOVE_ANY_COST

DEFAULT_SIZE = 100
BATCH = 256  # plans, which wait to be sorted in together
RESOLUTION = 1.25  # the effort grows by this factor from one snapshot to the next


class Members(NamedTuple):
    plans: Plans
    points: Floats  # their objectives, as they are minimised


class Snapshot(NamedTuple):
    evaluations: float
    seconds: float
    points: Floats


class Archive:
    """Looking at it changes nothing, so a callback cannot change a run."""

    def __init__(self, plans: Plans, objectives: int, size: int) -> None:
        """`plans` is empty, and shows their form."""
        self.size = size
        self.history: list[Snapshot] = []
        self._batches, self._waiting = [Members(plans, np.empty((0, objectives)))], 0
        self._members: Members | None = None
        self._next_snapshot = 0.0

    def add(self, plans: Plans, figures: Floats) -> None:
        """Those that are feasible. `figures` has their objectives, and then their loads."""
        known = self._batches[0].points
        if len(rows := _promising(figures, known)):
            self._batches.append(
                Members(plans.take(rows, axis=0), figures.take(rows, axis=0)[:, : known.shape[1]])
            )
            self._waiting, self._members = self._waiting + len(rows), None
        if self._waiting >= BATCH:
            self._batches, self._waiting = [self.members], 0

    @property
    def members(self) -> Members:
        """By their first objective."""
        if self._members is None:
            plans, points = map(np.concatenate, zip(*self._batches, strict=True))
            rows = nondominated(points)
            rows = rows[thinned(points[rows], self.size)]
            self._members = Members(plans[rows], points[rows])
        return self._members

    def note(self, evaluations: float, seconds: float, *, is_last: bool = False) -> None:
        """Add a snapshot to the history, if one is due and the front has changed."""
        if is_last or evaluations >= self._next_snapshot:
            points, self._next_snapshot = self.members.points, RESOLUTION * evaluations
            if len(points) and not (
                self.history and np.array_equal(self.history[-1].points, points)
            ):
                self.history.append(Snapshot(evaluations, seconds, points))


@kernel
def _promising(figures: Floats, known: Floats) -> Places:
    """The feasible rows that no known point matches or beats. Those are sorted by the first."""
    rows, count, objectives = np.empty(len(figures), np.int64), 0, known.shape[1]
    for row in range(len(figures)):
        is_out = not figures[row, 0] < ABOVE_ANY_COST
        for load in range(objectives, figures.shape[1]):
            is_out |= figures[row, load] > 1
        rivals, end = 0, len(known)
        while rivals < end:
            middle = (rivals + end) // 2
            rivals, end = (
                (middle + 1, end) if known[middle, 0] <= figures[row, 0] else (rivals, middle)
            )
        for other in range(max(rivals - 1, 0) if objectives == 2 else 0, rivals):
            beats = True
            for objective in range(1, objectives):
                beats &= known[other, objective] <= figures[row, objective]
            is_out |= beats
        rows[count], count = row, count + (not is_out)
    return rows[:count]
