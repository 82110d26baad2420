"""Run any loop: hand it what it names, count its generations, and show them to a callback."""

import math
import sys
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, nullcontext
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import clock
from eoqdeap.core.meter import paid_by
from eoqdeap.errors import EoqdeapError, OperatorError
from eoqdeap.operators.evaluator import EffortSpent
from eoqdeap.operators.individual import Individual, set_scores
from eoqdeap.problems import AnyProblem, is_built_in
from eoqdeap.search.built_in_needs import on_whole_model
from eoqdeap.search.deap_parts import calling_deap
from eoqdeap.search.operator import Operator
from eoqdeap.search.population import Population
from eoqdeap.search.stop import Stop
from eoqdeap.search.toolbox import Parts, fill_toolbox
from eoqdeap.text import quote

UNSCORED = (
    "without scoring a plan; only what the run's own evaluator or toolbox scores is kept, as by "
    "evaluator.score"
)
MOST_IDLE = 10_000  # generations in a row without effort, where only effort can end the run


@dataclass(frozen=True)
class Generation:
    """What a callback sees. Generation 0 is the first population."""

    number: int
    population: list[Individual]
    best_cost: float  # of a feasible plan; infinite while there is none
    evaluations: float
    seconds: float
    # With several objectives, a row of them for each plan in the archive.
    front: Floats | None = field(default=None, compare=False)


Callback = Callable[[Generation], object]  # a true return ends the run


class Driver:
    """To DEAP's loops, which yield nothing, it passes for the `stats` of each generation."""

    fields: ClassVar[list[str]] = []

    def __init__(self, loop: Operator, stop: Stop, callback: Callback | None) -> None:
        self._loop, self._callback, self._last = loop, callback, stop.settled().generations
        self._needs_effort = self._last is None and stop.seconds is None
        self.number = -1  # of the latest generation
        self._columns, self._idle = 0.0, 0

    def drive(self, problem: AnyProblem, parts: Parts) -> None:
        self._parts, evaluator, name = parts, parts.evaluator, self._loop.label
        try:
            if is_built_in(problem):
                self._run(problem)
            else:
                on_whole_model(self._run, "loop", name, problem)
        except EffortSpent:
            apart_from_init = (
                evaluator.columns_costed - parts.columns_in_init - evaluator.model.opening_effort
            )
            had_its_chance = self.number >= 0 or apart_from_init > evaluator.model.size
            if had_its_chance and not evaluator.has_costed_a_plan:
                # No breach of contract, since it might have scored one with more effort.
                raise EoqdeapError(f"loop: {name} reached the stop {UNSCORED}") from None
        else:
            if not evaluator.has_costed_a_plan:
                raise OperatorError(f"loop: {name} ended {UNSCORED}")

    def _run(self, problem: AnyProblem) -> None:
        loop = self._loop
        function, _ = loop.bind(self._offers(problem, self._parts))
        if loop.deap_name:
            function = partial(calling_deap, function, loop.slot, loop.label)
        if isinstance(populations := function(), Iterator):
            with closing(populations) if isinstance(populations, Generator) else nullcontext():
                for population in populations:
                    self._see(population)

    def _offers(self, problem: AnyProblem, parts: Parts) -> dict[str, Any]:
        makers: dict[str, Callable[[], object]] = {
            "problem": lambda: problem,
            "rng": lambda: parts.rng,
            "evaluator": lambda: parts.evaluator,
            "parts": lambda: parts,
            "toolbox": lambda: fill_toolbox(parts),
            "population": lambda: [parts.individual() for _ in range(parts.breeding.population)],
            "ngen": lambda: sys.maxsize if self._last is None else self._last,
            "stats": lambda: self,
            "verbose": lambda: False,
        }
        return {name: makers[name]() for name in self._loop.supplied}

    def compile(self, population: object) -> dict[str, Any]:
        self._see(population)
        return {}

    def _see(self, population: object) -> None:
        parts, evaluator = self._parts, self._parts.evaluator
        self.number += 1
        adapts = self.number and parts.updates and not parts.updated
        individuals = self._individuals(population) if adapts or self._callback else []
        if adapts:
            parts.update(individuals)
        parts.updated = False
        halted = self._callback and self._halts(self._callback, individuals)
        if halted or self.number == self._last:
            evaluator.end()
        if self._last:
            evaluator.share_of_generations = self.number / self._last
        if evaluator.columns_costed != self._columns:
            self._columns, self._idle = evaluator.columns_costed, 0
            return
        evaluator.charge(0)  # looks at the clock
        self._idle += 1
        if self._idle > MOST_IDLE and self._needs_effort:
            raise OperatorError(
                f"loop: {self._loop.label} scored no plan in {MOST_IDLE:,} generations, so it "
                "would never reach the stop"
            )

    def _halts(self, callback: Callback, individuals: list[Individual]) -> bool:
        evaluator = self._parts.evaluator
        progress = evaluator.best_cost, evaluator.evaluations, clock() - evaluator.began
        front = evaluator.front.points.copy() if evaluator.archive else None
        with paid_by(None):  # watching is free
            return bool(callback(Generation(self.number, individuals, *progress, front)))

    def _individuals(self, population: Any) -> list[Individual]:
        """Operators and callbacks see individuals, whatever the loop yields."""
        if isinstance(population, Population):
            return population.individuals
        evaluator = self._parts.evaluator
        if population is None or isinstance(population, Individual):
            population = [population] if population else []
        try:
            if all(isinstance(one, Individual) for one in population):
                individuals = list(population)
            else:
                individuals = list(
                    map(evaluator.nearest, np.atleast_2d(np.asarray(population, float)))
                )
        except (TypeError, ValueError):
            raise OperatorError(
                f"loop: {self._loop.label} yielded {quote(population)}; expected its population, "
                "as individuals or vectors"
            ) from None
        for one in (one for one in individuals if math.isnan(one.cost)):
            set_scores(one, evaluator.rate(one, paid=True))
        return individuals
