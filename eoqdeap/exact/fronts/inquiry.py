"""The proofs that make up a front: each finds a point, and rules out what would beat it."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import clock
from eoqdeap.core.pareto import nondominated
from eoqdeap.errors import UndecidedError
from eoqdeap.exact.aim import Aim
from eoqdeap.exact.solver import REAL_GAP, Proof, default_gap, prove
from eoqdeap.problems import AnyProblem, is_built_in
from eoqdeap.remarks import activity

FAIR_SHARES = 6  # of the time that is left for each point: what one proof may take
TILT = 1e-4  # of the other's size: the weight of an objective that only breaks ties
MOST_TILTS, MOST_RESCALINGS = 4, 12


class Cut(NamedTuple):
    """No plan that keeps the ceilings has a weighted sum below the bound."""

    weights: Floats
    ceilings: Floats
    bound: float


@dataclass(eq=False)
class Point:
    columns: Any
    values: Floats  # as they are minimised
    held_open: str  # why its proof did not close, if it did not
    prices: Floats | None
    is_supported: bool  # whether it is the best for some weights, without a ceiling


class Inquiry:
    def __init__(self, problem: AnyProblem, most: int, gap: float | None, seconds: float) -> None:
        self.problem, self.most, self.count = problem, most, len(problem.objectives)
        self.gap = default_gap(problem) if gap is None else gap
        self.has_real_decisions = default_gap(problem) == REAL_GAP
        self.began, self._seconds = clock(), seconds
        self.cuts: list[Cut] = []
        self.evaluations = 0.0
        self.found = 0  # points so far
        self.patience, self.was_held_open = 1, False
        self._settled: dict[bytes, Proof] = {}
        self.seen: list[Point] = []
        self._none = np.full(self.count, math.inf)

    @property
    def seconds_left(self) -> float:
        return max(self.began + self._seconds - clock(), 0.0)

    def least_steps(self, values: Floats) -> Floats:
        """Values that differ by less than these count as equal.

        Near 0, that is the gap's share of 1, or less if the objective is small throughout.
        """
        sizes = abs(np.array([point.values for point in self.seen])).max(axis=0)
        least = np.where(sizes, np.minimum(1e-3 * sizes, 1.0), 1.0)
        return max(self.gap, 1e-8) * np.maximum(abs(values), least)

    def joined(self, points: list[Point], new: Point) -> list[Point]:
        """The front of these and a new one, by the first objective."""
        values = np.array([point.values for point in [*points, new]])
        steps = self.least_steps(new.values)
        is_no_worse, is_no_better = (
            values[:-1] <= new.values + steps,
            values[:-1] >= new.values - steps,
        )
        if (is_no_worse & is_no_better).all(axis=1).any():
            return points
        if self.has_real_decisions:  # a lead within the gap is then only noise
            if is_no_worse.all(axis=1).any():
                return points
            values[:-1][is_no_better.all(axis=1)] = new.values + 2 * steps
        return [[*points, new][place] for place in nondominated(values)]

    def ask(
        self, weights: Floats, ceilings: Floats | None = None, prices: Floats | None = None
    ) -> Point:
        """The best plan for these weights. Some plan that was seen must keep the ceilings."""
        ceilings = self._none if ceilings is None else ceilings
        aim = Aim(weights, ceilings, prices=prices)
        if allowed := [point for point in self.seen if (point.values <= ceilings).all()]:
            start = min(allowed, key=lambda point: weights @ point.values)
            # Objectives of both signs may cancel out, which must not make the gap harder.
            size = float(weights @ abs(start.values)) * (np.count_nonzero(weights) > 1)
            aim = aim._replace(start=start.columns, size=size)
        key = weights.tobytes() + ceilings.tobytes()
        proof = self._settled.get(key) or self._prove(aim)
        if not proof.held_open:
            self._settled[key] = proof
        assert proof.objectives is not None
        is_free = bool(np.isinf(ceilings).all())
        point = Point(proof.columns, proof.objectives, proof.held_open, proof.prices, is_free)
        self.seen.append(point)
        return point

    def _prove(self, aim: Aim) -> Proof:
        share = self.patience * min(FAIR_SHARES / max(self.most - self.found, 1), 0.25)
        with activity.within(f"Proving the front: {self.found} of up to {self.most} points"):
            try:
                proof = prove(self.problem, self.gap, self.seconds_left * min(share, 0.6), aim)
            except UndecidedError:  # until there is a plan, nothing else needs the time
                proof = prove(self.problem, self.gap, self.seconds_left, aim)
        self.evaluations += proof.evaluations
        self.was_held_open |= bool(proof.held_open)
        self.cuts.append(Cut(aim.weights, aim.ceilings, proof.lower_bound))
        return proof

    def start_over(self) -> None:
        """With more time for each proof. Those that have closed need none."""
        self.patience, self.found, self.was_held_open = 5 * self.patience, 0, False

    def ends(self) -> list[Point]:
        """For each objective, a plan that is best in it."""
        ends = firsts = [self.ask(weights) for weights in np.eye(self.count)]
        # An optimum of one objective may be absurd in the others, and so may the first ranges be.
        for _ in range(MOST_RESCALINGS):
            ranges = np.ptp([point.values for point in ends], axis=0)
            ends = [self.untied(point, objective, ranges) for objective, point in enumerate(firsts)]
            if (np.ptp([point.values for point in ends], axis=0) >= ranges / 3).all():
                break
        return ends

    def untied(
        self, point: Point, objective: int, ranges: Floats, ceilings: Floats | None = None
    ) -> Point:
        """Of the plans that are as good in this objective, one that is best in the others.

        With real decisions, a ceiling at an optimum leaves no room to search, and the built-in cost
        takes no ceiling at all. There the other objectives get a slight weight instead.
        """
        own, found = np.arange(self.count) == objective, point
        ceilings = self._none if ceilings is None else ceilings
        ranges = np.where(ranges > 0, ranges, abs(point.values) + 1)
        if not self.has_real_decisions and (objective or not is_built_in(self.problem)):
            weights = np.where(own, 0.0, ranges[~own].max() / ranges)
            found = self.ask(weights, np.where(own, point.values, ceilings))
        else:
            most, tilt = point.values[objective] + self.least_steps(point.values)[objective], TILT
            size = max(
                ranges[objective], abs(point.values[objective])
            )  # of which the gap is a share
            for _ in range(MOST_TILTS):
                weights = np.where(own, 1.0, tilt * size / ranges)
                if (tilted := self.ask(weights, ceilings)).values[objective] <= most:
                    found = tilted
                    break
                tilt /= 30
        found.held_open, found.is_supported = point.held_open or found.held_open, point.is_supported
        return found
