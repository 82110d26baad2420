"""The centre as one more product: its cost and uses are planes over the shared decisions."""

import math
from typing import NamedTuple

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.findings import BEST, Findings, Query

LISTED = 256  # options that stand for its whole box, in the knapsack


class Centre(NamedTuple):
    planes: Floats  # for the cost and each use: a slope for each shared decision, and a constant
    box: Floats
    fields: int  # of an option
    is_bounded: bool  # if not, its cost has no plane, and counts as 0 in its options

    def scan(self, query: Query, cutoff: float) -> Findings:
        weights, floor = np.append(query.cost_weight, query.prices), cutoff
        if query.keep == BEST:
            rises = weights @ self.planes[:, :-1] > 0
            options = self._at(np.where(rises, self.box[0], self.box[1])[None])
            magnitude = weights @ abs(self.planes) @ np.append(abs(self.box).max(axis=0), 1)
            floor = float(options[0, : len(weights)] @ weights - 1e-15 * magnitude)
        else:
            options = self._cells()
        options = options[options[:, : len(weights)] @ weights < cutoff]
        floor = floor if self.is_bounded or not query.cost_weight else -math.inf
        return Findings(options, np.array([len(options)]), np.array([floor]))

    def decisions_in(self, options: Floats) -> Floats:
        return options[:, len(self.planes) :][:, : self.box.shape[1]]

    def nearest(self, options: Floats) -> Floats:
        return self._at(self.decisions_in(options).clip(*self.box))

    def _at(self, shared: Floats) -> Floats:
        options = np.zeros((len(shared), self.fields))
        options[:, : len(self.planes)] = shared @ self.planes[:, :-1].T + self.planes[:, -1]
        self.decisions_in(options)[:] = shared
        return options

    def _cells(self) -> Floats:
        """The box in small cells. A cell's option costs and uses no more than any of its points."""
        low, high = self.box
        counts = np.where(low < high, int(LISTED ** (1 / max((low < high).sum(), 1))), 1)
        widths = (high - low) / counts
        places = np.indices(tuple(counts)).reshape(len(counts), int(counts.prod())).T
        options = self._at(low + (places + 0.5) * widths)
        options[:, : len(self.planes)] -= abs(self.planes[:, :-1]) @ widths / 2
        return options
