"""Seeded random problems, with any kind of demand."""

import math
import random

from eoqdeap.exact.solver import prove
from eoqdeap.model import generator
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.search.warm_up import compile_once, parts_to_prove


def generate(products: int, seed: int = 1, kind: str = "steady") -> Problem:
    """A random problem whose capacity binds. `kind` is that of its demand, or "mixed"."""
    problem = generator.generate(products, seed)
    if kind == "steady":
        return problem
    return with_binding_capacity(generator.with_demand(problem, kind, seed), seed)


def without_limits(problem: Problem) -> Problem:
    """And with the cost as its only objective."""
    return problem.replace(capacity=None, budget=None, limits={}, minimize={}, maximize={})


def with_binding_capacity(problem: Problem, seed: int) -> Problem:
    """It lies 50 to 80% of the way from the least space that a plan needs to the best plan's."""
    needed, wanted = space_range(without_limits(problem))
    share = random.Random(f"{len(problem.products)}/{seed}/capacity").uniform(0.5, 0.8)
    return problem.replace(capacity=math.ceil(needed + share * max(wanted - needed, 1)))


def space_range(unlimited: Problem) -> tuple[float, float]:
    """The space that the smallest orders need for their service targets, and the best plan's."""
    compile_once(*parts_to_prove(unlimited))
    shortest = unlimited.at_intervals()
    smallest = generator.leanest_columns(shortest)
    best = prove(unlimited, seconds=math.inf).columns
    return Plan.price(shortest, smallest).space_used, Plan.price(unlimited, best).space_used
