"""A problem as the compiled code sees it: one flat record for each product."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from eoqdeap import limits
from eoqdeap.model.edges import order_reaching, order_within
from eoqdeap.model.formulas.grammar import parse
from eoqdeap.model.formulas.machine import PROGRAM_FIELDS, store
from eoqdeap.model.formulas.names import KEYS, KNOWN, PARTS
from eoqdeap.model.formulas.program import Program
from eoqdeap.model.problem import Problem, Product

Record: TypeAlias = Any  # one element of `Records`; its fields are attributes inside kernels
Records: TypeAlias = NDArray[np.void]
Genes: TypeAlias = NDArray[np.int64]  # 2 x n: orders above backorders
Floats: TypeAlias = NDArray[np.float64]

DAYS_PER_YEAR = 365

# The product's own numbers, with 0 for one that is not given.
COPIED = (
    "demand",
    "order_cost",
    "space",
    "good_fraction",
    "holding_cost",
    "backorder_cost",
    "backorder_cost_per_year",
    "late_fee_per_year",
)

TIER_FIELDS = ("price_from", "grace_from", "price", "surcharge", "grace_stock")

RECORD = np.dtype(
    [
        *((name, "f8") for name in COPIED),
        ("half_period", "f8"),  # half the years that one unit lasts; a division is slow
        ("holding_rate", "f8"),
        ("inflation", "f8"),
        ("inflated_horizon", "f8"),  # its years, each weighted by the inflation up to it
        ("smallest", "i8"),
        ("largest", "i8"),
        ("step", "i8"),
        ("allows_backorders", "?"),
        ("has_formulas", "?"),
        ("limits", "u1"),  # how many; a program's outputs are their uses, and then the costs
        ("own_costs", "u1"),
        ("limits_space", "?"),  # whether the first limit is the capacity
        ("keeps", "u1", len(PARTS)),  # the built-in parts that no formula replaces
        ("tiers", "i8"),
        # The least order that earns each tier's price, and its grace; then one that none reaches.
        ("price_from", "i8", limits.TIERS + 1),
        ("grace_from", "i8", limits.TIERS + 1),
        ("price", "f8", limits.TIERS),
        ("surcharge", "f8", limits.TIERS),  # invoice = surcharge + price * good units
        ("grace_stock", "f8", limits.TIERS),  # the most stock that sells out in time
        *PROGRAM_FIELDS,
    ],
    align=True,
)


def pack(problem: Problem) -> Records:
    """Lay a problem out for the kernels, with every break settled as a whole order quantity."""
    records = np.zeros(len(problem.products), RECORD)
    for name in COPIED:
        records[name] = [getattr(product, name) or 0 for product in problem.products]
    records["price_from"] = records["grace_from"] = np.iinfo(np.int64).max
    records["half_period"] = 0.5 / np.where(records["demand"], records["demand"], 1)
    records["inflation"] = problem.inflation
    growth = math.expm1(problem.inflation * problem.horizon)
    records["inflated_horizon"] = growth / problem.inflation if growth else problem.horizon
    orders = list(map(problem.orders, range(len(records))))
    records["smallest"] = [allowed[0] for allowed in orders]
    records["largest"] = [allowed[-1] for allowed in orders]
    records["step"] = [allowed.step for allowed in orders]
    records["holding_rate"] = list(map(problem.holding_rate_of, problem.products))
    records["allows_backorders"] = [product.allows_backorders for product in problem.products]
    records["tiers"] = counts = np.array([len(product.tiers) for product in problem.products])
    inclusive = problem.breaks == "inclusive"
    tiers = [tier for product in problem.products for tier in _tiers(product, inclusive=inclusive)]
    places = np.nonzero(np.arange(counts.max()) < counts[:, None])
    for name, values in zip(TIER_FIELDS, zip(*tiers, strict=True), strict=True):
        records[name][places] = values
    uses = [limit.use for limit in problem.all_limits]
    records["limits"], records["limits_space"] = len(uses), problem.capacity is not None
    records["keeps"] = [part not in problem.costs for part in PARTS]
    if problem.has_formulas:
        records["has_formulas"], records["own_costs"] = True, len(problem.costs)
        program = Program([*uses, *map(parse, problem.costs.values())])
        store(program, records, named_numbers(problem, records))
    return records


def named_numbers(problem: Problem, records: Records) -> Mapping[str, Any]:
    """Each product's value of every key and datum that the formulas can name."""
    formulas = [*(limit.use for limit in problem.all_limits), *map(parse, problem.costs.values())]
    data = {step.name for formula in formulas for step in formula.names} - set(KNOWN)
    return {key: records[key] for key in KEYS} | {
        name: [product.data.get(name, problem.data.get(name, 0)) for product in problem.products]
        for name in data
    }


def _tiers(product: Product, *, inclusive: bool) -> Iterator[tuple[float, ...]]:
    """The TIER_FIELDS of each tier."""

    def earned_from(quantity: float, share: float) -> int:
        order = order_reaching(quantity, share) if inclusive else order_within(quantity, share) + 1
        return min(order, 2 * limits.ORDER)

    surcharge, price, days = 0.0, product.tiers[0].price, math.inf
    for tier in product.tiers:
        if product.discount == "incremental":
            surcharge += (price - tier.price) * tier.min_qty
        price = tier.price
        if product.can_be_late and tier.grace_days is not None:
            days = tier.grace_days
        yield (
            earned_from(tier.min_qty, product.good_fraction),
            earned_from(tier.min_qty, 1),
            price,
            surcharge,
            (product.demand or 1) * days / DAYS_PER_YEAR,
        )
