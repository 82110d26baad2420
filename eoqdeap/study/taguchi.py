"""Taguchi's calculations."""

import math
from collections.abc import Sequence

import numpy as np

from eoqdeap.study.arrays import Array


def signal_to_noise(observations: Sequence[float]) -> float:
    """The smaller-is-better ratio, in decibels: the higher the better."""
    return -10 * math.log10(np.mean(np.square(observations)))


def response_table(design: Array, ratios: Sequence[float]) -> list[list[float]]:
    """For each factor, the mean ratio of the trials at each of its levels."""
    return [
        [float(np.mean(ratios, where=column == level)) for level in range(column.max() + 1)]
        for column in design.T
    ]
