"""A run's operators on a whole population: on its array if they can, or else lifted onto it."""

from itertools import takewhile

from eoqdeap.operators.arrays import Places, Plans
from eoqdeap.operators.individual import clone, set_score
from eoqdeap.operators.penalty import penalise
from eoqdeap.search.population import Population
from eoqdeap.search.toolbox import Parts, in_turn


class Stages:
    def __init__(self, parts: Parts) -> None:
        self._parts, self._evaluator = parts, parts.evaluator
        [self._select], [self._mate] = parts.slots["select"], parts.slots["mate"]
        self._free = list(takewhile(lambda step: step.whole and not step.effort, parts.steps))
        self._rest = parts.steps[len(self._free) :]
        self._rest_in_turn = in_turn(self._rest)

    def founders(self, count: int) -> Population:
        individuals = []
        for _ in range(count):
            individuals.append(individual := self._parts.individual())
            set_score(individual, self._parts.scorer.evaluate(individual)[0])
        return Population.packed(individuals)

    def select(self, population: Population, k: int) -> Population:
        """Clones of the chosen."""
        if self._select.whole:
            return population.at(self._select.whole(population.scores, k), cloned=True)
        return Population.of(list(map(clone, self._select.single(population.individuals, k))))

    def mate(self, children: Population, firsts: Places) -> None:
        """Cross each of these with the next."""
        if self._mate.whole and not children.has_individuals:
            with children.plans() as plans:
                pairs = plans.take(firsts, axis=0), plans.take(firsts + 1, axis=0)
                self._mate.whole(*pairs)
                plans[firsts], plans[firsts + 1] = pairs
            return
        members, mate = children.individuals, self._mate.single
        for first in firsts.tolist():
            members[first], members[first + 1] = mate(members[first], members[first + 1])

    def mutate_and_score(self, children: Population) -> None:
        """From the first step that takes effort on, a stop must not lose the children before it."""
        together = len(self._rest) <= 1 and all(step.whole for step in self._rest)
        if self._free or together:
            with children.plans() as plans:
                for step in self._free:
                    step.whole(plans)
                if together:
                    self._finish_in_parts(children, plans)
        if not together:
            self._finish_one_by_one(children)

    def _finish_in_parts(self, children: Population, plans: Plans) -> None:
        evaluator, first = self._evaluator, 0
        effort = len(evaluator.products) + sum(step.effort for step in self._rest)
        while first < len(plans):
            part = slice(first, first + evaluator.affordable(effort))
            for step in self._rest:
                step.whole(plans[part])
            figures = evaluator.plans(plans[part])
            children.set_scores(part, figures, penalise(evaluator.penalty, figures))
            self._parts.children += len(figures)
            first = part.stop

    def _finish_one_by_one(self, children: Population) -> None:
        parts, members = self._parts, children.individuals
        vary, evaluate = self._rest_in_turn, parts.scorer.evaluate
        for place, member in enumerate(members):
            members[place] = child = vary(member)[0]
            set_score(child, evaluate(child)[0])
            parts.children += 1
