"""A whole model around one plan, by finite differences.

Its variables are each product's own decisions in turn, and then the outer numbers. Its rows are the
cost, the limits on all, a tie for each outer sum, and then each product's own limits.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.whole.blocks import Indices, outputs_at
from eoqdeap.exact.whole.decomposition import Decomposition

STRIDE = 1e-5  # of a finite difference, as a share of the value
BEFORE, MIDDLE, AFTER, HERE = range(4)  # the points at which a variable is tried


class Local(NamedTuple):
    """An entry is one variable's part in one row. They are sorted by row."""

    values: Floats  # of the rows
    rows: Indices  # of the entries, as are the next three
    columns: Indices
    slopes: Floats
    bends: Floats
    scales: Floats  # of the variables, as are the moves that they may make
    least: Floats
    most: Floats


def local_model(
    whole: Decomposition, state: Floats, ends: Floats, is_priced: NDArray[np.bool_]
) -> Local | None:
    """None if a formula has no value here."""
    low, high = ends
    scales = np.maximum(np.maximum(abs(state), 1e-3 * np.minimum(high - low, 1)), 1e-100)
    strides = np.minimum(STRIDE * scales, (high - low) / 2).clip(0)
    middles = np.minimum(np.maximum(state, low + strides), high - strides)
    each, rows_by_outer = _tried(whole, state, middles + np.outer([-1, 0, 1], strides))
    values = rows_by_outer[0, HERE].copy()
    if np.isnan(values).any():
        return None
    # The rows forgive the tolerance, but a step should aim at the limits themselves.
    owned = whole.size * whole.own
    excesses = whole.judge.excesses(
        whole.plan_of(state[:owned].reshape(whole.size, whole.own), state[owned:])
    )
    for row, name in enumerate(whole.common_limits, 1):
        values[row] = excesses[name] - whole.judge.extra[name]

    rows, columns = _entries(whole, len(values))
    before, middle, after = (
        np.append(each[: whole.own, at], rows_by_outer[whole.own :, at])
        for at in (BEFORE, MIDDLE, AFTER)
    )
    first, second = after - before, after - 2 * middle + before
    # A variable that stands at a kink or a step of a row that matters stays there.
    noise = 1e-8 * abs(middle) + 1e-12 * abs(values[0]) / whole.size
    is_rough = np.isnan(second) | (is_priced[rows] & (abs(second) > noise + 1e-2 * abs(first)))
    moves = (strides > 0) & (np.bincount(columns, is_rough, len(state)) == 0)

    kept = np.flatnonzero(moves[columns] & ((first != 0) | (second != 0)))
    kept = kept[rows[kept].argsort(kind="stable")]
    rows, columns = rows[kept], columns[kept]
    bends = second[kept] / strides[columns] ** 2
    slopes = first[kept] / (2 * strides[columns]) + bends * (state - middles)[columns]
    # Towards 0 a cost may rise without end, so a step goes at most halfway there.
    least = np.maximum(low - state, np.where(state > 0, -scales / 2, -np.inf))
    least = np.minimum(least, high - state)
    return Local(
        values, rows, columns, slopes, bends, scales, least * moves, (high - state) * moves
    )


def _tried(whole: Decomposition, state: Floats, stencil: Floats) -> tuple[Floats, Floats]:
    """Each product's outputs, and all rows, for each decision or outer number at each point.

    An own decision moves in all products at once, since their outputs do not meet.
    """
    owned, terms = whole.size * whole.own, whole.products.terms
    moving = whole.own + len(whole.outer_genes)
    own = np.tile(state[:owned].reshape(whole.size, whole.own), (moving, 4, 1, 1))
    outer = np.tile(state[owned:], (moving, 4, 1, 1))
    for place in range(whole.own):
        own[place, :HERE, :, place] = stencil[:, place : owned : whole.own]
    for place in range(outer.shape[3]):
        outer[whole.own + place, :HERE, 0, place] = stencil[:, owned + place]
    copies = outer[..., whole.copied].repeat(whole.size, axis=2)
    each = outputs_at(whole.products, np.concatenate([own, copies], axis=3))
    rests = np.concatenate([outputs_at(whole.centre, outer), -outer[..., whole.shared :]], axis=3)
    common = each[..., :terms].sum(axis=2) + rests[:, :, 0]
    return each, np.concatenate([common, each[..., terms:].reshape(moving, 4, -1)], axis=2)


def _entries(whole: Decomposition, count: int) -> tuple[Indices, Indices]:
    """The row and the variable of each, in the order of `_tried`."""
    terms, limits, products = whole.products.terms, len(whole.own_limits), np.arange(whole.size)
    own_limits = terms + limits * products[:, None] + np.arange(limits)
    own_rows = np.hstack([np.tile(np.arange(terms), (whole.size, 1)), own_limits]).ravel()
    own = products * whole.own + np.arange(whole.own)[:, None]
    outer = own.size + np.arange(len(whole.outer_genes))
    rows = np.append(np.tile(own_rows, whole.own), np.tile(np.arange(count), len(outer)))
    return rows, np.append(own.repeat(terms + limits), outer.repeat(count))
