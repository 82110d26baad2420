"""The allowed values of each gene, and random moves among them.

A gene's *place* is its value if it is real, and otherwise its number among the allowed values.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats, Genes, Plans
from eoqdeap.core.chance import Stream, below, stride, uniform
from eoqdeap.core.decisions import Decision
from eoqdeap.core.jit import light_kernel

REAL, STEPPED, LISTED = range(3)
GENE = np.dtype(
    [
        ("kind", "i8"),
        ("start", "i8"),  # of a listed gene's values
        *((name, "f8") for name in ("low", "high", "step")),
        *((name, "f8") for name in ("first", "last")),  # places
        ("digits", "f8"),  # a power of ten that makes 3 x 0.1 come out as 0.3; or 0
    ]
)
LEAST_SHARE = 1e-3  # of its range: the size of a real value that may be 0
FINEST_SHARE = 1e-3  # of a real step's reach


class Space(NamedTuple):
    genes: NDArray[Any]
    values: Floats  # of the listed decisions, one after another


def space_of(decisions: Iterable[Decision]) -> Space:
    parts, values = [], list[float]()
    for _, low, high, step, _, _, listed in decisions:
        part = np.zeros(len(low), GENE)
        part["low"], part["high"], part["step"], part["start"] = low, high, step, len(values)
        if listed:
            part["kind"], part["last"] = LISTED, len(listed) - 1
        elif step.all():
            part["kind"], part["last"] = STEPPED, np.round((high - low) / step)
            size = np.maximum(np.maximum(abs(low), abs(high)), step)
            digits = 10 ** (14 - np.ceil(np.log10(size)))
            part["digits"] = digits * (
                (digits > 1) & (digits * step > 1e6) & (low % 1 + step % 1 > 0)
            )
        else:
            part["first"], part["last"] = low, high
        parts.append(part)
        values += listed
    return Space(np.concatenate(parts), np.array(values, float))


def bounds_of(space: Space) -> Floats:
    """Half a step past the allowed values, so that each has an equal share, and low < high."""
    genes, values = space
    below_low = above_high = genes["step"] / 2
    if (listed := (genes["kind"] == LISTED) & (genes["last"] > 0)).any():
        first, last = genes["start"] * listed, (genes["start"] + genes["last"].astype(int)) * listed
        below_low = np.where(listed, (values[first + listed] - values[first]) / 2, below_low)
        above_high = np.where(listed, (values[last] - values[last - listed]) / 2, above_high)
    bounds = np.array([genes["low"] - below_low, genes["high"] + above_high])
    room = (bounds[0] == bounds[1]) * np.maximum(0.5, 1e-6 * abs(bounds[0]))
    return bounds + np.array([-room, room])  # type: ignore[no-any-return]


@light_kernel
def allowed_place(space: Space, gene: int, place: float) -> float:
    its = space.genes[gene]
    place = min(max(place, its.first), its.last)
    return place if its.kind == REAL else float(np.floor(place + 0.5))


@light_kernel
def value_at(space: Space, gene: int, place: float) -> float:
    its, place = space.genes[gene], allowed_place(space, gene, place)
    if its.kind == REAL:
        return place
    if its.kind == LISTED:
        return float(space.values[its.start + int(place)])
    value: float = its.low + place * its.step
    return float(np.rint(value * its.digits) / its.digits) if its.digits else value


@light_kernel
def place_of(space: Space, gene: int, value: float) -> float:
    """Of the nearest allowed value."""
    its = space.genes[gene]
    if its.kind != LISTED:
        return allowed_place(
            space, gene, value if its.kind == REAL else (value - its.low) / its.step
        )
    low, high = its.start, its.start + int(its.last)
    while low < high:
        middle = (low + high) // 2
        if 2 * value < space.values[middle] + space.values[middle + 1]:
            high = middle
        else:
            low = middle + 1
    return float(low - its.start)


@light_kernel
def nearest(space: Space, gene: int, value: float) -> float:
    return value_at(space, gene, place_of(space, gene, value))


@light_kernel
def repair(space: Space, genes: Genes) -> int:
    """Returns how many were out of bounds. Rounding to a step is not counted."""
    if len(genes) != len(space.genes):
        raise ValueError("an individual needs a value of each decision for each product")
    outside = 0
    for gene, value in enumerate(genes):
        if value != value:
            raise ValueError("an individual holds NaN, so it cannot be rounded to a plan")
        genes[gene], its = nearest(space, gene, value), space.genes[gene]
        outside += value != genes[gene] and not its.low <= value <= its.high
    return outside


@light_kernel
def size_of(space: Space, gene: int, value: float) -> float:
    """What a step's reach is a share of, in places: the value itself, but at most its range."""
    its = space.genes[gene]
    span: float = its.last - its.first
    if its.kind == REAL:
        return min(max(abs(value), LEAST_SHARE * span * (its.low <= 0 <= its.high)), span)
    return span if its.kind == LISTED else min(abs(value) / its.step, span)


@light_kernel
def random_value(space: Space, gene: int, stream: Stream) -> float:
    its = space.genes[gene]
    if its.kind == REAL:
        return value_at(space, gene, its.low + uniform(stream) * (its.high - its.low))
    return value_at(space, gene, float(below(stream, int(its.last) + 1)))


@light_kernel
def stepped(space: Space, gene: int, value: float, reach: float, stream: Stream) -> float:
    """A value up to the share `reach` away, each order of magnitude as likely as the next.

    At a bound it steps the other way, so that it always moves if it can.
    """
    longest, place = reach * size_of(space, gene, value), place_of(space, gene, value)
    if space.genes[gene].kind == REAL:
        draw = 2 * uniform(stream) - 1
        move = math.copysign(longest * FINEST_SHARE ** abs(draw), draw)
    else:
        move = float(stride(stream, longest))
    moved = value_at(space, gene, place + move)
    return moved if moved != value else value_at(space, gene, place - move)


@light_kernel
def vary(
    space: Space, plans: Plans, rows: int, size: int, rate: float, reach: float, stream: Stream
) -> None:
    """With the chance `rate`, step each product's genes, and each shared one; or without a `reach`
    draw them anew.
    """
    if plans.shape[1] != len(space.genes):
        raise ValueError("an individual needs a value of each decision for each product")
    for genes in plans:
        for unit in range(size + len(genes) - rows * size):
            if uniform(stream) < rate:
                first = unit if unit < size else unit - size + rows * size
                for row in range(rows if unit < size else 1):
                    gene = first + row * size
                    if reach:
                        genes[gene] = stepped(space, gene, genes[gene], reach, stream)
                    else:
                        genes[gene] = random_value(space, gene, stream)
