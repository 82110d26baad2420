"""Costs plans for operators, counts and limits the effort, and remembers the best plans."""

import math
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from eoqdeap.core.arrays import Floats, Genes, Plans
from eoqdeap.core.decisions import Decision
from eoqdeap.core.jit import clock
from eoqdeap.core.meter import meter
from eoqdeap.core.model import SLICE
from eoqdeap.operators.columns import ColumnCosting
from eoqdeap.operators.fronts.archive import DEFAULT_SIZE, Archive, Members
from eoqdeap.operators.individual import Individual, objectives_of, set_objectives
from eoqdeap.operators.penalty import (
    deb,
    from_baseline,
    penalise,
    ratio,
)
from eoqdeap.problems import AnyProblem, model_of

TracePoint = tuple[float, float, float]  # evaluations, seconds, best cost


class EffortSpent(BaseException):
    """Ends a run from wherever it stands. A plug-in's `except Exception` does not catch it."""


class Evaluator(ColumnCosting):
    """One run's access to the cost function. Costing every product once is one evaluation.

    With several objectives it keeps an archive of up to `points` plans, and its `best` plan is
    merely the best in the first objective.
    """

    def __init__(self, problem: AnyProblem, points: int = DEFAULT_SIZE) -> None:
        self.model = model = model_of(problem)
        self.limits, self.baseline = model.limits, model.baseline
        self.objectives = [objective.name for objective in problem.objectives]
        self._count = len(self.objectives)
        none = np.empty((0, *model.shape), model.dtype)
        self.archive = Archive(none, self._count, points) if self._count > 1 else None
        self.penalty = from_baseline(deb if self.archive else ratio, *model.baselines)
        self.columns_costed = float(model.opening_effort)
        self.has_costed_a_plan = False
        self.share_of_generations = 0.0
        self.clamped = 0
        self.best: Genes | None = None
        self.best_cost = math.inf
        self.trace: list[TracePoint] = []
        self.began = clock()
        self._size = model.size
        self._most_columns = math.inf
        self._deadline: float | None = None
        self._good_enough = -math.inf

    def limit(self, evaluations: float | None, seconds: float | None, cost: float) -> None:
        """End the run at this effort, or at a feasible plan of this cost."""
        self._most_columns = math.inf if evaluations is None else evaluations * self._size
        self._deadline = None if seconds is None else self.began + seconds
        self._good_enough = cost

    def end(self) -> NoReturn:
        """End the run here, and refuse all further effort."""
        self._most_columns = self.columns_costed
        raise EffortSpent

    @property
    def columns_left(self) -> float:
        """How many one-product costings the stop still allows."""
        return self._most_columns - self.columns_costed

    @property
    def evaluations(self) -> float:
        return self.columns_costed / self._size

    @property
    def progress(self) -> float:
        """From 0 to 1: how far the run is on its way to the nearest stop. 0 where there is none."""
        share = self.columns_costed / self._most_columns if self._most_columns else 1.0
        if self._deadline is not None:
            share = max(share, (clock() - self.began) / max(self._deadline - self.began, 1e-9))
        return min(max(share, self.share_of_generations), 1.0)

    def affordable(self, columns: int) -> int:
        """How many tasks of this effort to do in one go, so as not to pass the stop; at least 1."""
        return max(int(min(self.columns_left, SLICE) // columns), 1)

    @property
    def decisions(self) -> dict[str, Decision]:
        """Each decision by name: its allowed values, and its place in a vector."""
        return self.model.decisions

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        """The lowest and the highest vector."""
        low, high = self.model.bounds.copy()
        return low, high

    @property
    def front(self) -> Members:
        """The archive's plans and their objectives, as two arrays."""
        if self.archive is None:
            raise ValueError("there is no front, since the problem has one objective")
        return self.archive.members

    def score(self, x: ArrayLike) -> Any:
        """The penalised cost of the plan nearest to a vector, or to each row of a matrix.

        With several objectives, each plan gets a row of them.
        """
        vectors = np.asarray(x, float)
        figures = self.plans(self._rounded(vectors), counts_clamps=False)
        if vectors.ndim == 2:
            return self.scores(figures)
        if self.archive:
            return self.scores(figures)[0]
        cost, *loads = figures[0].tolist()
        return self.penalty(cost, tuple(loads)) if loads else cost

    def scores(self, figures: Floats) -> Floats:
        """What the penalty makes of each row of objectives and loads."""
        return penalise(self.penalty, figures, self._count)

    def scores_of(self, individual: Individual) -> tuple[float, ...]:
        """The fitness that follows from its objectives and loads."""
        cost, loads = individual.cost, individual.loads
        if self.archive:
            return tuple(self.scores(np.array([objectives_of(individual) + loads]))[0].tolist())
        return (self.penalty(cost, loads) if loads else cost,)

    def rate(self, individual: Individual, *, paid: bool = False) -> tuple[float, ...]:
        """Set its objectives and loads, and return its fitness. If `paid`, off the record."""
        if self.archive:
            plans = individual.genes[None]
            figures = (self._appraised(plans) if paid else self.plans(plans))[0].tolist()
            set_objectives(individual, figures[: self._count])
            individual.loads = tuple(figures[self._count :])
        else:
            individual.cost, individual.loads = (self.appraise if paid else self.plan)(individual)
        return self.scores_of(individual)

    def nearest(self, x: ArrayLike) -> Individual:
        """The allowed plan nearest to a vector. It is not costed, so this is free."""
        genes = self._rounded(np.asarray(x, float)[None])[0]
        self.model.repair(genes)
        return Individual.of(genes, self.model.layout)

    def _rounded(self, vectors: Floats) -> Plans:
        length = self.model.layout.length
        if vectors.ndim not in (1, 2) or vectors.shape[-1] != length:
            raise ValueError(
                f"expected a vector of {length} numbers, for {' and then '.join(self.decisions)}, "
                f"or a matrix with one in each row, but got the shape {vectors.shape}"
            )
        return self.model.rounded(np.ascontiguousarray(vectors.reshape(-1, length)))

    def plan(self, individual: Individual) -> tuple[float, tuple[float, ...]]:
        """The cost of a whole plan, and its loads: used / limit, for each limit."""
        if self.archive:
            self.rate(individual)
            return individual.cost, individual.loads
        self.charge(self._size)
        cost, fits, moved, loads = self.model.evaluate(individual.genes)
        self.has_costed_a_plan = True
        self.clamped += moved
        if (fits and cost < self.best_cost) or cost != cost:
            self.record(individual.genes, cost)
        return cost, loads

    def plans(self, plans: Plans, *, counts_clamps: bool = True) -> Floats:
        """As `plan` for each in turn, but compiled. Returns each one's objectives and loads."""
        figures, first = np.empty((len(plans), self._count + len(self.limits))), 0
        while first < len(plans):
            last = min(first + self.affordable(self._size), len(plans))
            last, notable, moved = self.model.evaluate_until_better(
                plans, figures, first, last, self.best_cost
            )
            self.charge((last - first) * self._size)
            if self.archive:
                self._keep(self.archive, plans[first:last], figures[first:last])
            self.has_costed_a_plan, first = True, last
            self.clamped += moved * counts_clamps
            if notable:
                self.record(plans[last - 1], figures.item(last - 1, 0))
        return figures

    def _keep(self, archive: Archive, plans: Plans, figures: Floats) -> None:
        archive.add(plans, figures)
        archive.note(self.evaluations, clock() - self.began)

    def _appraised(self, plans: Plans) -> Floats:
        """The figures of just one plan."""
        figures = np.empty((1, self._count + len(self.limits)))
        self.model.evaluate_until_better(plans, figures, 0, 1, -math.inf)
        return figures

    def charge(self, columns: int) -> None:
        """Count one-product costings. Work that passes the stop is cut off there."""
        self.columns_costed += columns
        if self.columns_costed > self._most_columns:
            self.columns_costed = self._most_columns
            raise EffortSpent
        if self._deadline is not None and clock() >= self._deadline:
            raise EffortSpent
        if (payer := meter.payer) is not self and payer is not None:
            payer.charge(columns)  # an evaluator of a plug-in's own is not free either

    def clamp(self, individual: Individual) -> None:
        """Move each value that is out of bounds to the nearest allowed one."""
        self.clamped += self.model.repair(individual.genes)

    def record(self, genes: Genes, cost: float) -> None:
        """Keep a feasible plan that beats `best_cost`, or say why a plan has no cost."""
        if cost != cost:
            self.model.explain(genes)
            return
        now = clock()
        if self._deadline is not None and now >= self._deadline:
            raise EffortSpent
        self.best, self.best_cost = genes.copy(), cost
        self.trace.append((self.evaluations, now - self.began, cost))
        if cost <= self._good_enough:
            self.end()

    def close(self) -> None:
        """Once the run has ended."""
        if self.best is None and not self.has_costed_a_plan:
            self._fall_back()
        if self.archive and self.best is not None:
            if not len(self.front.points):  # a repair or the fallback found it, and not `plans`
                self._keep(self.archive, self.best[None], self._appraised(self.best[None]))
            self.archive.note(self.evaluations, clock() - self.began, is_last=True)

    def _fall_back(self) -> None:
        """Give a run that ended before its first plan the one that every run starts out with."""
        cost, fits, *_ = self.model.evaluate(genes := self.model.fallback())
        if fits:
            self.best, self.best_cost = genes, cost
            self.trace.append((self.evaluations, clock() - self.began, cost))

    def appraise(self, individual: Individual) -> tuple[float, tuple[float, ...]]:
        """As `plan`, but off the record: for a plan that has been paid for."""
        cost, _, _, loads = self.model.evaluate(individual.genes)
        return cost, loads

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        # pygmo and others copy their problem, and what a copy spent and found would be lost.
        return self
