"""By how much a relaxation flatters a mix of plans, since its outer numbers are not fixed."""

from typing import NamedTuple

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.pool import values
from eoqdeap.exact.state import Relaxed
from eoqdeap.exact.whole.blocks import outputs_at
from eoqdeap.exact.whole.relaxation import Relaxation

WEIGHTY = 0.25  # a cause of this share of a gap is dealt with first
ENDLESS = 1e100  # the error where the model itself allows nothing


class Errors(NamedTuple):
    outer: Floats  # the numbers of the mix
    amounts: Floats  # the error that is due to each of them
    jumper: tuple[int, Floats] | None  # a product whose steps cause much of it, and its decisions


def errors_of(
    part: Relaxation, relaxed: Relaxed, shares: Floats, plans: Floats, tolerance: float
) -> Errors:
    whole, left = part.whole, part.shares_left()
    if not left.any():
        return Errors(part.planes.middle, left, None)
    outer = part.outer_of(shares, plans)
    amounts, jumper = _of_planes(part, relaxed.prices, outer, np.tensordot(shares, plans, 1)), None
    if left[whole.copied].any():
        least, _ = part.scanner.best_at(part.search, part.rows, outer, relaxed.prices, tolerance)
        gains = least - values(relaxed.options[:-1], relaxed.prices)
        gains = np.nan_to_num(gains, nan=ENDLESS).clip(0)
        points = part.decisions_in(relaxed.options)
        widths = np.maximum(np.ptp(part.outer, axis=0)[whole.copied], 1e-300)
        strays = abs(points[:, whole.own :] - outer[whole.copied]) / widths + 1e-3
        strays *= np.sqrt(left[whole.copied])
        amounts[whole.copied] += gains @ (strays / strays.sum(axis=1, keepdims=True))
        if gains.max() > WEIGHTY * gains.sum() and not part.has_real_options:
            jumper = int(gains.argmax()), points[gains.argmax()]
    return Errors(outer, amounts * (left > 0), jumper)


def _of_planes(part: Relaxation, prices: Floats, outer: Floats, mix: Floats) -> Floats:
    short = outputs_at(part.whole.centre, outer[None])[0] - part.planes.at(outer)
    if np.isnan(short).any():
        return ENDLESS * part.shares_left()
    short, count = short.clip(0, ENDLESS), len(short) - 1
    # A limit that only the relaxation keeps has no price yet.
    is_broken = mix[:, 1 : 1 + count].sum(axis=0) + short[1:] > part.limits[:count]
    unpriced = is_broken * part.search.scale / part.sizes[:count]
    weights = np.append(1, np.where(prices[:count] > 0, prices[:count], unpriced))
    return (weights * short) @ part.planes.shares  # type: ignore[no-any-return]
