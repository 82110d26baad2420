"""Taguchi's orthogonal arrays, built by construction. Levels count from 0."""

import itertools
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from eoqdeap.errors import InputError

Array = NDArray[np.int64]

# In the field of four elements, addition is XOR and this is multiplication.
_TIMES_IN_GF4 = np.array([[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]])


@cache
def orthogonal_arrays() -> list[tuple[str, Array]]:
    """Each array with its name, the smallest first."""
    arrays = [_linear(2, 2), _linear(2, 3), _linear(3, 2), _linear(2, 4), _linear(4, 2)]
    arrays += [_l18(), _linear(5, 2), _linear(3, 3)]
    return [(f"L{len(array)}", array) for array in arrays]


def design_for(levels: Sequence[int]) -> tuple[str, Array]:
    """The smallest array for factors with these numbers of levels: a column for each factor.

    An array in which every level comes equally often is preferred. Failing that, a factor takes
    a column with more levels and repeats some of its own (Taguchi's dummy levels).
    """
    for balanced in (True, False):
        for name, array in orthogonal_arrays():
            free = dict(enumerate(array.max(axis=0) + 1))
            chosen = {}
            for factor in sorted(range(len(levels)), key=lambda factor: -levels[factor]):
                wanted = levels[factor]
                fitting = [
                    column
                    for column, size in free.items()
                    if (size % wanted == 0 if balanced else size >= wanted)
                ]
                if fitting:
                    chosen[factor] = min(fitting, key=free.__getitem__)
                    del free[chosen[factor]]
            if len(chosen) == len(levels):
                return name, array[:, [chosen[factor] for factor in range(len(levels))]] % levels
    raise InputError(
        f"no array fits factors with {', '.join(map(str, levels))} levels. The most that fit are "
        "15 factors of 2 levels, 13 of up to 3, or 6 of up to 5"
    )


def _linear(levels: int, digits: int) -> Array:
    """Rao and Hamming's construction: rows are all vectors, and columns all directions."""
    rows = np.array(list(itertools.product(range(levels), repeat=digits)))
    directions = np.array([row[::-1] for row in rows if row.any() and row[row > 0][0] == 1])
    if levels == 4:
        terms = _TIMES_IN_GF4[rows[:, None], directions[None]]
        return np.asarray(np.bitwise_xor.reduce(terms, axis=2))
    return np.asarray(rows @ directions.T % levels)


def _l18() -> Array:
    """Bose and Bush's construction, from a 6 x 6 difference matrix over three levels."""
    differences = np.zeros((6, 6), np.int64)
    differences[1:, 1:] = [np.roll([0, 1, 2, 2, 1], shift) for shift in range(5)]
    return np.array(
        [
            [*divmod(row, 3), *(differences[row] + shift) % 3]
            for row in range(6)
            for shift in range(3)
        ]
    )
