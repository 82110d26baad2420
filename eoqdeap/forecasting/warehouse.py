"""Stock, step by step: orders arrive after their lead time, and unmet demand waits."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats, Places


class Step(NamedTuple):
    """What happened to each product."""

    short: Floats  # units that could not be served from stock
    held: Floats  # the mean stock
    waiting: Floats  # the mean backlog


class Warehouse:
    def __init__(self, lead_steps: Places) -> None:
        self._lead_steps, self._now = lead_steps, 0
        self._arriving = np.zeros((lead_steps.max(initial=0) + 1, len(lead_steps)))  # a ring
        self._net, self.position = np.zeros((2, len(lead_steps)))
        self.is_stocked = np.zeros(len(lead_steps), bool)

    def take_in(self, wanted: NDArray[np.bool_], points: Floats, lots: Floats) -> None:
        """Those that are not stocked yet start in the middle of a cycle."""
        new = wanted & ~self.is_stocked
        self._net[new] = self.position[new] = np.maximum(points + lots / 2, 0)[new]
        self.is_stocked |= new

    def order(self, units: Floats) -> None:
        rows = (self._now + self._lead_steps) % len(self._arriving)
        self._arriving[rows, np.arange(len(units))] += units
        self.position += units

    def sell(self, units: Floats) -> Step:
        """Ends the step, whose deliveries came at its start."""
        row, units = self._now % len(self._arriving), units * self.is_stocked
        before = self._net + self._arriving[row]
        self._arriving[row], self._now = 0, self._now + 1
        self._net, self.position = before - units, self.position - units
        opening, closing = np.maximum(before, 0), np.maximum(self._net, 0)
        held = (opening + closing) / 2
        return Step(np.maximum(units - opening, 0), held, held - (before + self._net) / 2)
