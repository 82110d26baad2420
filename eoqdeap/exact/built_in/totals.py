"""Split on the total of many products' orders or backorders.

Where products are alike, what one gives up another takes over, so splitting one gains nothing.
But their total is a whole number too, and is at most N or else at least N + 1. Each side is the
same problem with one more limit, written as a formula.
"""

import hashlib
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eoqdeap import limits
from eoqdeap.core.arrays import Floats
from eoqdeap.core.schema import Frozen
from eoqdeap.exact.built_in.branching import twins_of
from eoqdeap.exact.state import Dual
from eoqdeap.model.cost import BACKORDER, ORDER
from eoqdeap.model.problem import Problem
from eoqdeap.model.program import Program
from eoqdeap.model.records import Records

MOST_PRODUCTS = 1_000  # with more, a unit is too small a part of the cost to matter
# What is added up, with its weights on the order and the backorder. All are kept from 0 up.
SUMMANDS = {"order": (1, 0), "(backorder - _least)": (0, 1), "(order - backorder)": (1, -1)}


class Total(NamedTuple):
    members: NDArray[np.bool_]
    summand: str
    below: int  # the whole totals on each side of the mix's
    above: int

    def sides(self, problem: Problem, records: Records) -> Iterator[Problem]:
        """The problem with this total held down, and held up."""
        least = records["min_backorder"]
        largest = records["largest"] - least
        name = "_" + hashlib.sha256(self.members.tobytes()).hexdigest()[:12]
        products = tuple(
            product.model_copy(update={"data": Frozen(product.data | data)})
            for product, *own in zip(problem.products, self.members, least, largest, strict=True)
            for data in [dict(zip((name, "_least", "_largest"), map(float, own), strict=True))]
        )
        room = int(largest[self.members].sum()) - self.above
        for use, most in ((self.summand, self.below), (f"(_largest - {self.summand})", room)):
            texts = Frozen(problem.limits | {f"{name} {use}": f"sum({name} * {use}) <= {most}"})
            yield problem.model_copy(update={"products": products, "limits": texts})


def fractional_totals(
    problem: Problem, products: Records, regions: Floats, dual: Dual
) -> Iterator[Total]:
    """The totals that are not whole in the mix: over twins of a torn product, and over all."""
    if len(regions) > MOST_PRODUCTS or not _has_room(problem):
        return
    plans = dual.options
    groups = [products["demand"] > 0]
    for index in np.flatnonzero((plans != plans[0]).any(axis=(0, 2))):
        groups.insert(0, twins_of(products, regions, int(index)))
    orders, backorders = (dual.shares @ plans[:, :, field] for field in (ORDER, BACKORDER))
    for members in {group.tobytes(): group for group in groups if group.sum() > 1}.values():
        pack = math.gcd(*products["step"][members].tolist())
        mixes_both = (products["good_fraction"][members] == 1).all() and backorders[members].any()
        for summand, (of_order, of_backorder) in SUMMANDS.items():
            unit = 1 if of_backorder else pack
            counted = backorders - products["min_backorder"] * (of_backorder > 0)
            total = (of_order * orders + of_backorder * counted)[members].sum() / unit
            if 1e-4 < total % 1 < 1 - 1e-4 and (of_backorder >= 0 or mixes_both):
                yield Total(members, summand, unit * math.floor(total), unit * math.ceil(total))


def _has_room(problem: Problem) -> bool:
    formulas = [*(limit.use for limit in problem.all_limits), *problem.own_costs.values()]
    tiers = problem.most_tiers
    fits = not any(Program(formulas, cycle, tiers).too_large for cycle in problem.cycle_formulas)
    return fits and len(problem.all_limits) < limits.LIMITS
