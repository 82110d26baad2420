"""Arithmetic on arrays whose rows are periods."""

import numpy as np
from numpy.typing import ArrayLike

from eoqdeap.core.arrays import Floats


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Floats:
    """`otherwise` stands where the bottom is not above 0."""
    result = np.full(np.broadcast(top, bottom).shape, otherwise)
    np.divide(top, bottom, out=result, where=np.greater(bottom, 0))
    return result


def running_totals(values: Floats) -> Floats:
    """Row t has the sum of the rows before t, so there is one row more."""
    totals = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values, axis=0, out=totals[1:])
    return totals
