"""A plan, how it was found, and how it stands beside the proof."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from eoqdeap.buying.changes import Change, changes
from eoqdeap.buying.orders import PurchaseOrder, knows_stock, purchase_orders
from eoqdeap.core.arrays import Floats
from eoqdeap.core.gaps import relative_gap
from eoqdeap.exact.solver import Proof, default_gap
from eoqdeap.files.problems import reading_of
from eoqdeap.model.plan import Flags, Plan
from eoqdeap.problems import is_built_in, price
from eoqdeap.remarks import WARNING
from eoqdeap.search.readiness import at_once


@dataclass(frozen=True, repr=False)
class Result:
    plan: Any  # a `Plan`, or for a whole model a `WholePlan`
    proof: Proof | None  # None if there is none, or it found no feasible plan
    algorithm: str | None = None
    seed: int | None = None
    evaluations: float = 1
    seconds: float = 0
    generations: int = 0
    clamped: int = 0
    inputs: Sequence[Path] = ()
    is_heuristic: bool = False
    improvements: Sequence[tuple[float, float, float]] = field(default=(), compare=False)
    cautions: Sequence[str] = field(default=(), compare=False)  # the warnings about its plan
    # Of a point on a front: how it stands there, and whether it is proven that no plan beats it.
    verdict: str = field(default="", kw_only=True)
    is_efficient: bool = field(default=False, kw_only=True)
    # The last plan, priced for today's problem; and the products that keep its order quantity.
    previous: Plan | None = field(default=None, kw_only=True)
    kept: Sequence[str] = field(default=(), kw_only=True)

    @property
    def trace(self) -> Floats:
        """A row for each improvement: evaluations, seconds, cost."""
        return np.array(self.improvements, float).reshape(-1, 3)

    @property
    def cost(self) -> float:
        """What was minimised, so a profit has its sign turned."""
        return float(self.plan.cost)

    @property
    def objectives(self) -> dict[str, float]:
        """By name, with the sign that the model's author meant."""
        return self.plan.objectives  # type: ignore[no-any-return]

    @property
    def lower_bound(self) -> float | None:
        """None if time ran out before there was one."""
        return finite(self.proof.lower_bound) if self.proof else None

    @property
    def bound(self) -> float | None:
        """No plan has a better objective. Unlike `lower_bound`, it has the author's sign."""
        problem, bound = self.plan.problem, self.lower_bound
        return (
            bound if bound is None or is_built_in(problem) else problem.objective.sign * bound + 0
        )

    @property
    def is_proven(self) -> bool:
        """Whether the plan is within the default gap of the bound."""
        is_near = self.gap is not None and self.gap <= default_gap(self.plan.problem)
        return is_near or self.is_efficient

    @property
    def gap(self) -> float | None:
        """The share of the cost above the bound; None without one, or for an infeasible plan."""
        if self.lower_bound is not None and self.plan.feasible:
            return relative_gap(self.cost, self.lower_bound)
        return None

    @property
    def saving(self) -> float | None:
        """What the best plan would save. It can be negative only for an infeasible plan."""
        if not self.proof or math.isinf(self.cost):
            return None
        problem, columns = self.plan.problem, self.proof.columns
        saving = self.cost - at_once(problem, lambda: price(problem, columns)).cost
        return max(saving, 0.0) if self.plan.feasible else saving

    @cached_property
    def changes(self) -> list[Change] | None:
        """From the previous plan, if there is one."""
        return None if self.previous is None else changes(self.previous, self.plan)

    @cached_property
    def today(self) -> date:
        return date.today()

    @cached_property
    def purchase_orders(self) -> list[PurchaseOrder]:
        """Today's. There are none if no product's stock is known."""
        return purchase_orders(self.plan, self.today) if knows_stock(self.plan.problem) else []

    @property
    def reading(self) -> list[str]:
        """How its problem was read from a file."""
        return reading_of(self.plan.problem).remarks

    @property
    def flags(self) -> Flags:
        """Those that the reader has raised, by product."""
        return reading_of(self.plan.problem).flags

    @property
    def warnings(self) -> list[str]:
        """Each in full: about the input, and about the plan."""
        said = [*(remark for remark in self.reading if remark.startswith(WARNING)), *self.cautions]
        return [remark.removeprefix(WARNING) for remark in said]


def finite(number: float) -> float | None:
    return number if math.isfinite(number) else None
