"""Plans that no other plan beats in every objective, and what is known of those left out."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import clock
from eoqdeap.core.pareto import Scale
from eoqdeap.exact.fronts.inquiry import Inquiry, Point
from eoqdeap.exact.fronts.many import spread_points
from eoqdeap.exact.fronts.pairs import PairSearch, missed_area
from eoqdeap.exact.solver import DEFAULT_SECONDS
from eoqdeap.problems import AnyProblem

DEFAULT_POINTS = 50
FURTHER_ATTEMPTS = 2


@dataclass(frozen=True)
class FrontProof:
    plans: list[Any] = field(repr=False)  # the columns of each point, by the first objective
    points: Floats = field(repr=False, compare=False)  # as the objectives are minimised
    proven: list[bool] = field(repr=False)
    gap: float  # to within which they are
    complete: bool
    missed: float | None  # the most scaled hypervolume that all other plans add, if that is known
    evaluations: float
    seconds: float
    held_open: str  # why some point is not proven
    timed_out: bool  # before it had all the points that were asked for

    @property
    def most_hypervolume(self) -> float | None:
        """No set of plans has more, on the scale of these points."""
        if self.missed is None:
            return None
        return Scale.of(self.points).hypervolume(self.points) + self.missed


def prove_front(
    problem: AnyProblem,
    points: int = DEFAULT_POINTS,
    gap: float | None = None,
    seconds: float = DEFAULT_SECONDS,
) -> FrontProof:
    inquiry, missed = Inquiry(problem, points, gap, seconds), math.inf
    found, complete = _attempt(inquiry)
    # No proof may take the others' time; but once all have had their turn, what is left is theirs.
    for _ in range(FURTHER_ATTEMPTS):
        if inquiry.was_held_open and inquiry.seconds_left > seconds / 5:
            inquiry.start_over()
            again = _attempt(inquiry)
            found, complete = again if inquiry.seconds_left else (found, complete)
    is_cut_short = inquiry.was_held_open or not inquiry.seconds_left
    values = np.array([point.values for point in found])
    if complete:
        missed = 0.0
    elif inquiry.count == 2:
        scale = Scale.of(values)
        missed = missed_area(values, inquiry.cuts, scale.reference) / scale.ranges.prod()
    return FrontProof(
        plans=[point.columns for point in found],
        points=values,
        proven=[not point.held_open for point in found],
        gap=inquiry.gap,
        complete=complete,
        missed=float(missed) if missed < math.inf else None,
        evaluations=inquiry.evaluations,
        seconds=clock() - inquiry.began,
        held_open=next((point.held_open for point in found if point.held_open), ""),
        timed_out=is_cut_short and not complete and len(found) < points,
    )


def _attempt(inquiry: Inquiry) -> tuple[list[Point], bool]:
    """The points, and whether they are the whole front."""
    if inquiry.count == 2:
        complete = (search := PairSearch(inquiry)).run()
        return search.points, complete
    found = spread_points(inquiry)
    return found, len(found) == 1 and not inquiry.was_held_open
