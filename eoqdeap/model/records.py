"""A problem as the compiled code sees it: one flat record for each product."""

import math
import weakref
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from eoqdeap import limits
from eoqdeap.core.arrays import Places
from eoqdeap.core.formulas.grammar import parse
from eoqdeap.core.formulas.tiers import surcharges
from eoqdeap.model.demand.fuzzy import MOST_DEMANDS, possible_demands
from eoqdeap.model.edges import DAYS_PER_YEAR, orders_earning
from eoqdeap.model.groups import Group, for_a_cycle, groups
from eoqdeap.model.names import PARTS
from eoqdeap.model.problem import Problem
from eoqdeap.model.product import Product
from eoqdeap.model.registers import PROGRAM_FIELDS, store

Record: TypeAlias = Any  # one element of `Records`; its fields are attributes inside kernels
Records: TypeAlias = NDArray[np.void]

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
    "review_days",
)


RECORD = np.dtype(
    [
        *((name, "f8") for name in COPIED),
        ("half_period", "f8"),  # half the years that one unit lasts; a division is slow
        ("holding_rate", "f8"),
        ("inflation", "f8"),
        ("inflated_horizon", "f8"),  # its years, each weighted by the inflation up to it
        ("baseline", "f8"),  # set by an evaluator; see `search/baseline.py`
        ("overhead", "f8"),  # its share of the cost of its supplier's orders
        ("smallest", "i8"),
        ("largest", "i8"),
        ("step", "i8"),
        ("allows_backorders", "?"),
        ("is_plain", "?"),  # its whole problem is
        ("limits", "u1"),  # how many
        ("measures", "u1"),  # the objectives beside the cost, whose uses follow the limits'
        ("aim", "f8", limits.OBJECTIVES),  # the weights in `general_cost`, if there are measures
        ("limits_space", "?"),  # whether the first limit is the capacity
        ("tiers", "i8"),
        # The least order that earns each tier's price, and its grace; then one that none reaches.
        ("price_from", "i8", limits.TIERS + 1),
        ("grace_from", "i8", limits.TIERS + 1),
        ("price", "f8", limits.TIERS),
        ("list_price", "f8", limits.TIERS),  # of a late invoice: its supplier's first price
        ("surcharge", "f8", limits.TIERS),  # invoice = surcharge + price * good units
        ("grace_stock", "f8", limits.TIERS),  # the most stock that sells out in time
        # The demands that it may have, the lowest first: one, unless its demand is fuzzy or 0.
        ("cases", "i8"),
        ("demands", "f8", MOST_DEMANDS),
        ("weights", "f8", MOST_DEMANDS),
        # Of random demand; see `demand/normal.py`.
        *((f"{span}_{its}", "f8") for span in ("lead", "covered") for its in ("demand", "spread")),
        *((name, "f8") for name in ("review_demand", "base_point", "cushion", "fill_rate")),
        *((name, "i8") for name in ("min_backorder", "serving_backorder")),
        ("law", "u1"),
        # Its program gives the uses, the user's costs, the cycle, and the sum of the built-in
        # parts but for those that it `keeps` for the faster `cycle_costs`.
        ("own_costs", "u1"),
        ("keeps", "u1", len(PARTS)),
        *PROGRAM_FIELDS,
    ],
    align=True,
)


_packed: dict[int, Records] = {}  # of one problem, by its identity, for as long as it lives


def packed(problem: Problem) -> Records:
    """`pack`, shared by all that only read it: the proof, and then the pricing of its plan."""
    if (records := _packed.get(id(problem))) is None:
        _packed.clear()
        records = _packed[id(problem)] = pack(problem)
        weakref.finalize(problem, _packed.pop, id(problem), None)
    return records


def records_from(versions: Sequence[Any], which: Places) -> Records:
    """Each product's record, from the version of all records that `which` names for it."""
    records: Records = versions[0].copy()
    for number, version in enumerate(versions[1:], 1):
        records[which == number] = version[which == number]
    return records


def pack(problem: Problem) -> Records:
    """Lay a problem out for the kernels, with every break settled as a whole order quantity.

    The problem must be as `at_intervals` returns it.
    """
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
    _lay_out_tiers(problem, records, counts)
    records["limits"] = len(problem.all_limits)
    records["measures"], records["aim"][:, 0] = len(problem.objectives) - 1, 1
    records["limits_space"] = problem.capacity is not None
    records["cases"], records["serving_backorder"] = records["demand"] > 0, limits.ORDER
    records["demands"][:, 0], records["weights"][:, 0] = records["demand"], 1
    for name, places in problem.supplied.items():
        records["overhead"][places] = problem.supplier_cost(name, places) / len(places)
    records["is_plain"] = is_plain = problem.is_plain
    for group in () if is_plain else groups(problem):
        _describe(group, records)
    return records


def _describe(group: Group, records: Records) -> None:
    problem, places = group.problem, group.places
    records["own_costs"][places] = len(problem.costs)
    records["keeps"][places] = [group.is_steady and part not in problem.costs for part in PARTS]
    built_in = for_a_cycle([] if group.is_steady else group.terms)
    program = group.program([*group.uses, *group.own_costs, parse("cycle"), built_in])
    store(program, records, places, group.numbers(program))
    kinds = [group.kind(problem.products[place]) for place in places]
    for name in group.kind.packed:
        records[name][places] = [getattr(kind, name) for kind in kinds]
    for place in places if group.fuzzy else ():
        record, weights = records[place], possible_demands(problem.products[place])
        record["cases"] = cases = len(weights)
        record["demands"][:cases], record["weights"][:cases] = list(weights), list(weights.values())


def _lay_out_tiers(problem: Problem, records: Records, counts: NDArray[np.int64]) -> None:
    places = np.nonzero(np.arange(counts.max()) < counts[:, None])
    tiers = [tier for product in problem.products for tier in _tiers(product)]
    quantities, *fields = np.array(tiers).T
    for name, values in zip(
        ("price", "list_price", "surcharge", "grace_stock"), fields, strict=True
    ):
        records[name][places] = values
    for name, shares in (("price_from", records["good_fraction"][places[0]]), ("grace_from", 1.0)):
        orders = orders_earning(quantities, shares, inclusive=problem.breaks == "inclusive")
        records[name][places] = np.minimum(orders, 2 * limits.ORDER)


def _tiers(product: Product) -> Iterator[tuple[float, ...]]:
    """Each tier's quantity, price, list price, surcharge and grace stock."""
    kind = product.kind if product.can_be_late and product.demand else None
    supplier, list_prices, in_time = None, dict[str | None, float](), math.inf
    for tier, surcharge in zip(product.tiers, surcharges(product), strict=True):
        supplier, price = tier.supplier or supplier, tier.price
        if kind and tier.grace_days is not None:
            in_time = kind.stock_lasting(tier.grace_days / DAYS_PER_YEAR)
        yield tier.min_qty, price, list_prices.setdefault(supplier, price), surcharge, in_time
