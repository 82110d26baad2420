"""Fronts in plain Python, which share no code with the package."""

import numpy as np


def beats(a, b):
    return all(x <= y for x, y in zip(a, b, strict=True)) and tuple(a) != tuple(b)


def front_of(points):
    """Sorted, with values that differ by rounding taken as one."""
    kept = []
    for point in sorted({tuple(float(f"{value:.10g}") for value in point) for point in points}):
        if not any(beats(other, point) for other in (kept[-1:] if len(point) == 2 else kept)):
            kept.append(point)
    return np.array(kept)


def area(front, reference):
    """The hypervolume of a sorted front of two objectives."""
    inside = [point for point in front if (point < reference).all()]
    tops = [reference[1], *(point[1] for point in inside)]
    return sum((reference[0] - x) * (top - y) for (x, y), top in zip(inside, tops, strict=False))


def is_among(point, front):
    return np.isclose(front, point, rtol=1e-6, atol=1e-6).all(axis=1).any()
