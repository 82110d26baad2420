"""The suppliers' intervals, as arrays. A *rank* is an interval's place in its list."""

import numpy as np

from eoqdeap.core.arrays import Floats, Places
from eoqdeap.model.columns import Intervals
from eoqdeap.model.problem import Problem


class Choices:
    """Products fall into groups: one for each supplier with a choice, and a last for all others."""

    def __init__(self, problem: Problem) -> None:
        self.allowed, supplied = problem.choices, problem.supplied
        self.counts = np.array([*map(len, self.allowed.values()), 1])  # of each group's intervals
        self.group_of = np.full(len(problem.products), len(self.allowed))
        for group, name in enumerate(self.allowed):
            self.group_of[supplied[name]] = group

    def intervals(self, ranks: Places) -> Intervals:
        return {name: its[ranks[group]] for group, (name, its) in enumerate(self.allowed.items())}

    def ranks(self, intervals: Intervals) -> Places:
        """Of each group. A ValueError if an interval is not allowed."""
        return np.array([*(its.index(intervals[name]) for name, its in self.allowed.items()), 0])

    def totals(self, amounts: Floats) -> Floats:
        """For each group, from an amount for each product."""
        return np.bincount(self.group_of, amounts, len(self.counts)).astype(float)
