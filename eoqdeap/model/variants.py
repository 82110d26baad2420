"""A problem with one of its numbers changed, for a sweep."""

import itertools
import logging
from dataclasses import dataclass
from typing import Any

from eoqdeap.core.dials import find_key, turned
from eoqdeap.errors import InputError
from eoqdeap.model.demand.normal import covered_spread
from eoqdeap.model.problem import Problem
from eoqdeap.model.product import Product
from eoqdeap.model.suppliers import Supplier
from eoqdeap.text import quote

log = logging.getLogger(__name__)

RATES = ("inflation", "holding_rate")
SETTINGS = ("capacity", "budget", *RATES, "max_cycle", "horizon")
TIER_KEYS = ("min_qty", "price", "grace_days")
WHOLE_KEYS = ("min_order", "max_order", "order_multiple")
TARGETS = ("service_level", "fill_rate")
# A factor on the first turns the others with it, so that the demand keeps its shape.
DEMANDS = ("demand", "demand_low", "demand_high", "demand_sd")
_NO_NUMBERS = (
    "name", "description", "supplier_item", "discount", "demand_distribution", "tiers", "data",
)  # fmt: skip
SUPPLIER_KEYS = ("order_cost", "review_days", "min_order_value", "freight", "free_freight_from")
PRODUCT_KEYS = (*(key for key in Product.model_fields if key not in _NO_NUMBERS), *TIER_KEYS)


@dataclass(frozen=True)
class Dial:
    """One number of a problem, or one that each product or supplier has.

    `factor` says how values count.
    """

    problem: Problem
    section: str  # "settings", "limits", "data", "products" or "suppliers"
    name: str
    factor: bool

    @classmethod
    def of(cls, problem: Problem, key: str, *, factor: bool = False) -> "Dial":
        """`key` may say where to look, as in data.weight. A product's or a supplier's key takes
        only factors, unless it is a service target or a supplier's interval.
        """
        data = [*problem.data, *(name for product in problem.products for name in product.data)]
        sections = {"settings": SETTINGS, "limits": problem.limits, "data": dict.fromkeys(data)}
        sections |= {"products": PRODUCT_KEYS, "suppliers": SUPPLIER_KEYS * bool(problem.suppliers)}
        if key.replace("-", "_") == "review_days" and problem.supplied:
            key = "suppliers.review_days"
        section, name = find_key(key, sections, (*RATES, "review_days"))
        takes_amounts = {"products": TARGETS, "suppliers": ["review_days"]}.get(section, [name])
        dial = cls(problem, section, name, factor or name not in takes_amounts)
        dial._check_it_turns()
        return dial

    def keys_at(self, value: float) -> dict[str, Any]:
        """The keys of the problem with the dial at this value."""
        problem, name = self.problem, self.name
        if self.section == "limits":
            [amount] = (limit.written_amount for limit in problem.all_limits if limit.name == name)
            return dict(problem.with_limit(name, self._turned(amount, value)))
        if self.section == "settings":
            return {**dict(problem), name: self._turned(getattr(problem, name), value)}
        if self.section == "suppliers":
            suppliers = {n: self._terms_at(its, value) for n, its in problem.suppliers.items()}
            return {**dict(problem), "suppliers": suppliers}
        keys = problem.model_dump()
        products = keys["products"]
        if self.section == "data":
            holders = [keys["data"], *(product["data"] for product in products)]
        elif name in TIER_KEYS:
            holders = [tier for product in products for tier in product["tiers"]]
        else:
            holders = [*products, *[keys] * (name in RATES)]
        for holder, key in itertools.product(holders, DEMANDS if name == DEMANDS[0] else [name]):
            if holder.get(key) is not None or not (self.factor or self.section == "data"):
                number = self._turned(holder[key], value)
                holder[key] = max(round(number), 1) if key in WHOLE_KEYS else number
        return keys

    def _terms_at(self, supplier: Supplier, value: float) -> dict[str, Any]:
        terms = supplier.model_dump()
        if isinstance(now := terms[self.name], tuple):
            terms[self.name] = sorted({self._turned(days, value) for days in now})
        elif now is not None:
            terms[self.name] = self._turned(now, value)
        return terms

    def _turned(self, now: float, value: float) -> float:
        return turned(now, value, factor=self.factor)

    def _check_it_turns(self) -> None:
        problem, name = self.problem, self.name
        own_rates = all(product.holding_rate is not None for product in problem.products)
        if self.section == "settings" and name == "holding_rate" and own_rates:
            raise InputError(
                "every product has its own holding_rate, so sweeping it changes nothing; "
                "products.holding_rate scales theirs"
            )
        if self.section == "limits" and any(
            its.for_each and its.name == name for its in problem.all_limits
        ):
            raise InputError(
                f"the limit {quote(name)} holds for each product; give its amount a name under "
                "[data], and sweep that"
            )
        if self.section == "settings" and self.factor and not getattr(problem, name):
            raise InputError(f"the problem has no {name} to take shares of; give amounts")
        if self.section == "products" and self.factor and self.keys_at(2) == problem.model_dump():
            raise InputError(f"no product has a {name}, so a factor changes nothing")
        planned = (problem.suppliers[supplier] for supplier in problem.supplied)
        if self.section == "suppliers" and not any(getattr(terms, name) for terms in planned):
            raise InputError(f"no supplier with review_days has a {name}, so nothing changes")
        if self.section == "products" and name in TARGETS:
            if not any(map(covered_spread, problem.at_intervals().products)):
                raise InputError(
                    f"no product's demand varies in a lead time, so {name} changes nothing; "
                    "give lead_time_days and demand_sd"
                )
            if not self.factor and len({getattr(p, name) for p in problem.products} - {None}) > 1:
                log.warning("the products' own %s is replaced by the one that is swept", name)


def target_named(key: str) -> str | None:
    """The service target that a sweep's key stands for, if any."""
    name = key.replace("-", "_").removeprefix("products.")
    return name if name in TARGETS else None
