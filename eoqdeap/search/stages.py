"""A run's operators on a whole population: on its array if they can, or else lifted onto it."""

import numpy as np

from eoqdeap.core.arrays import Places, Plans
from eoqdeap.operators.individual import Individual, clone, set_scores
from eoqdeap.search.population import Population
from eoqdeap.search.toolbox import Parts


class Stages:
    def __init__(self, parts: Parts) -> None:
        self._parts, self._evaluator = parts, parts.evaluator
        [self._select], [self._mate] = parts.slots["select"], parts.slots["mate"]
        both = [self._select, *parts.slots["survive"]]
        self._keeps_order = not parts.updates and all(
            hasattr(its.instance, "by_standing") for its in both
        )
        self._ordered: Population | None = None  # the last survivors, if the best are first
        steps = parts.steps
        self._together = all(s.whole for s in steps) and not any(s.effort for s in steps[:-1])

    def founders(self, count: int) -> Population:
        individuals = []
        for _ in range(count):
            individuals.append(individual := self._parts.individual())
            set_scores(individual, self._parts.scorer.evaluate(individual))
        return Population.packed(individuals)

    def select(self, population: Population, k: int) -> Population:
        """Clones of the chosen."""
        if self._select.whole:
            scores = population.scores
            if population is self._ordered:
                scores = np.arange(len(scores), dtype=float)
            return population.at(self._select.whole(scores, k), cloned=True)
        return Population.of(list(map(clone, self._select.single(population.individuals, k))))

    def survivors(self, population: Population, k: int) -> Population:
        [survive] = self._parts.slots["survive"]
        if not survive.whole:
            return Population.of(survive.single(population.individuals, k))
        survivors = population.at(survive.whole(population.scores, k))
        self._ordered = survivors if self._keeps_order else None
        return survivors

    def mate(self, children: Population, firsts: Places) -> None:
        """Cross each of these with the next."""
        if self._mate.whole and not children.has_individuals:
            with children.plans() as plans:
                self._mate.whole(plans[:-1], plans[1:], firsts)
            return
        members, mate = children.individuals, self._mate.single
        for first in firsts.tolist():
            members[first], members[first + 1] = mate(members[first], members[first + 1])

    def mutate_and_score(self, children: Population) -> None:
        """Whatever takes effort is scored at once, so that a stop loses no finished work."""
        if self._together:
            with children.plans() as plans:
                self._finish_together(children, plans)
        else:
            self._finish_one_by_one(children.individuals)

    def _finish_together(self, children: Population, plans: Plans) -> None:
        evaluator, steps, first = self._evaluator, self._parts.steps, 0
        for step in steps[:-1]:
            step.whole(plans)
        effort = evaluator.model.size + sum(step.effort for step in steps[-1:])
        while first < len(plans):
            part = slice(first, first + evaluator.affordable(effort))
            for step in steps[-1:]:
                step.whole(plans[part])
            figures = evaluator.plans(plans[part])
            children.set_scores(part, figures, evaluator.scores(figures))
            self._parts.children += len(figures)
            first = part.stop

    def _finish_one_by_one(self, children: list[Individual]) -> None:
        parts = self._parts
        mutate, evaluate = parts.mutate, parts.scorer.evaluate
        for place, child in enumerate(children):
            children[place] = child = mutate(child)[0]
            set_scores(child, evaluate(child))
            parts.children += 1
