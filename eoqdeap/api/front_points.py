"""A front's points, and what is known of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from eoqdeap.api.solution import Solution
from eoqdeap.core.arrays import Floats
from eoqdeap.core.pareto import Scale, knee
from eoqdeap.errors import InputError
from eoqdeap.exact.fronts.solver import FrontProof
from eoqdeap.problems import AnyPlan
from eoqdeap.text import quote


@dataclass(frozen=True, repr=False, kw_only=True)
class FrontPoints(Solution):
    """Plans of which none beats another, the best in the first objective first.

    Its own `plan` is the one at the knee, or the first if there is no knee.
    """

    points: Floats = field(compare=False)  # a row for each plan: its objectives, as minimised
    plans: Sequence[Any]  # the columns of each
    price: Callable[[Any], AnyPlan] = field(compare=False)
    prove: Callable[[], FrontProof | None] = field(compare=False)

    @cached_property
    def true_front(self) -> FrontProof | None:
        """What is proven of it. After a metaheuristic, that is found when it is first needed."""
        return self.prove()

    @property
    def proven(self) -> list[bool]:
        """For each point, whether no plan at all beats it."""
        is_own = not self.is_heuristic and self.true_front
        return is_own.proven if is_own else [False] * len(self.plans)

    @property
    def is_proven(self) -> bool:
        return all(self.proven)

    @property
    def complete(self) -> bool:
        """Whether it is proven to be the whole front."""
        return not self.is_heuristic and self.true_front is not None and self.true_front.complete

    @cached_property
    def scale(self) -> Scale:
        return Scale.of((self.true_front or self).points)

    @property
    def hypervolume(self) -> float:
        """With each objective scaled to the proven front's range, or else to this front's."""
        return self.scale.hypervolume(self.points)

    @property
    def gap(self) -> float | None:
        """The most that it lacks of the true front's hypervolume, as a share."""
        if (proof := self.true_front) is None or proof.most_hypervolume is None:
            return None
        return max(1 - self.hypervolume / proof.most_hypervolume, 0.0)

    @property
    def knee(self) -> int | None:
        """Its place in `front`."""
        return knee(self.points)

    @cached_property
    def front(self) -> list[Solution]:
        return [self.point(number) for number in range(1, len(self.plans) + 1)]

    def point(self, which: int | str) -> Solution:
        """One plan, by its number from 1 on, or "knee"."""
        size, text = len(self.plans), str(which).strip().lower()
        if text == "knee" and self.knee is None:
            raise InputError(f"this front has no knee; choose a point from 1 to {size}")
        if text != "knee" and not (text.isdecimal() and 1 <= int(text[:9]) <= size):
            raise InputError(
                f"point: expected knee, or a number from 1 to {size}; got {quote(which)}"
            )
        place = self.knee or 0 if text == "knee" else int(text) - 1
        is_proven = self.proven[place]
        standing = (
            "Proven: no plan"
            if is_proven
            else f"Not proven, but no plan that {self.algorithm} found"
        )
        verdict = (
            f"Point {place + 1} of {size} on the front. {standing} beats it in every objective."
        )
        return Solution(
            self.price(self.plans[place]), None, self.algorithm, self.seed, self.evaluations,
            self.seconds, self.generations, self.clamped, self.inputs, self.is_heuristic,
            cautions=self.cautions, verdict=verdict, is_efficient=is_proven,
        )  # fmt: skip
