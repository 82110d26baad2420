"""What a retailer knows: products, their price lists, and the limits that they share."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from eoqdeap import limits, notebook
from eoqdeap.core.decisions import Layout
from eoqdeap.core.formulas.grammar import INVOICE, Formula, Step, expanded, parse
from eoqdeap.core.formulas.graph import Graph
from eoqdeap.core.formulas.machine import evaluate
from eoqdeap.core.objectives import Objective, objective_faults, objectives_in
from eoqdeap.core.schema import (
    Data,
    Formulas,
    Frozen,
    NonNegative,
    Number,
    Positive,
    Rate,
    Schema,
)
from eoqdeap.errors import InputError
from eoqdeap.limits import DEFINITIONS
from eoqdeap.model.checks import formula_faults
from eoqdeap.model.demand import KINDS, fuzzy, kind_of
from eoqdeap.model.demand.normal import DEVIATIONS
from eoqdeap.model.demand.steady import Steady
from eoqdeap.model.edges import DAYS_PER_YEAR, order_within
from eoqdeap.model.keys import ProductKeys, Tier
from eoqdeap.model.limit_forms import Limit, Measure, limit_of, measure_of, with_amount
from eoqdeap.model.names import KEYS, KNOWN, USES
from eoqdeap.text import count, figure, quote, some, suggest


def price_as_tier(keys: Any) -> Any:
    """A product's keys, with its own `price` as the tier that holds below any break."""
    if not (isinstance(keys, dict) and "price" in keys):
        return keys
    others = {key: value for key, value in keys.items() if key not in ("price", "grace_days")}
    first = {key: value for key, value in keys.items() if key not in others}
    later = others.get("tiers", ())
    return others | {"tiers": [first, *later]} if isinstance(later, list | tuple) else others


class Product(ProductKeys):
    """One product. docs/model.md explains each key."""

    @model_validator(mode="before")
    @classmethod
    def _take_price(cls, keys: object) -> object:
        return price_as_tier(keys)

    @field_validator("tiers")
    @classmethod
    def _sort_tiers(cls, tiers: tuple[Tier, ...]) -> tuple[Tier, ...]:
        tiers = tuple(sorted(tiers, key=lambda tier: tier.min_qty))
        for lower, upper in pairwise(tiers):
            if lower.min_qty == upper.min_qty and lower != upper:
                raise ValueError(f"the break at {figure(lower.min_qty)} has two sets of terms")
        if tiers[0].grace_days is None and any(tier.grace_days is not None for tier in tiers):
            raise ValueError("a later tier has grace_days, so the first tier needs them too")
        return tuple({tier.min_qty: tier for tier in tiers}.values())

    @model_validator(mode="after")
    def _check_some_order_is_allowed(self) -> Self:
        if self.demand and self.max_order is not None and self.smallest_order > self.max_order:
            raise ValueError(
                f"no order is allowed: min_order, order_multiple and the first break ask for "
                f"at least {self.smallest_order:,}, but max_order is {self.max_order:,}"
            )
        return self

    @model_validator(mode="after")
    def _check_demand(self) -> Self:
        if not self.model_fields_set.isdisjoint(DEMAND_KEYS):
            for faults in (fuzzy.faults, *(kind.faults for kind in KINDS)):
                for fault in faults(self):
                    raise ValueError(fault)
            own = kind_of(self)
            for other in (k for k in KINDS if not issubclass(own, k) and k.describes(self)):
                raise ValueError(f"{own.__name__} and {other.__name__} demand do not combine")
        return self

    @property
    def kind(self) -> Steady:
        """Its demand, of whichever kind."""
        return (Steady if self.model_fields_set.isdisjoint(DEMAND_KEYS) else kind_of(self))(self)

    @property
    def is_steady(self) -> bool:
        if self.model_fields_set.isdisjoint(DEMAND_KEYS):
            return True
        return kind_of(self) is Steady and not fuzzy.is_fuzzy(self)

    @property
    def is_random(self) -> bool:
        return not self.model_fields_set.isdisjoint(DEMAND_KEYS) and kind_of(self).is_random

    @property
    def smallest_order(self) -> int:
        least = max(1, self.min_order, math.ceil(self.tiers[0].min_qty))
        return -(-least // self.order_multiple) * self.order_multiple

    @property
    def allows_backorders(self) -> bool:
        return self.prices_backorders or self.is_random

    @property
    def can_be_late(self) -> bool:
        return self.late_fee_per_year is not None and self.tiers[0].grace_days is not None

    def min_backorder(self, order: int = 0) -> int:
        """0, or with random demand below 0: the most safety stock. No order changes it."""
        return self.kind.min_backorder

    def max_backorder(self, order: int) -> int:
        """The deepest backorder that is allowed with this order, and meets the service targets."""
        return self.kind.max_backorder(order)


_KEYS = list(Product.model_fields)
# Without any of these, demand is steady and there is nothing to say about when to order.
DEMAND_KEYS = frozenset(_KEYS[_KEYS.index("decay_rate") : _KEYS.index("data")])
# These bear on the cost only where demand is random.
_RANDOM_KEYS = (
    *DEVIATIONS, "demand_distribution", "lead_time_days", "service_level", "fill_rate",
)  # fmt: skip
# Continuous yearly rates: 30% is 0.3, but 400% may well be meant.
RATE_KEYS = frozenset(key for key in _KEYS if ProductKeys.__annotations__[key] == Rate | None)


def _prices(product: Product) -> str:
    return ", ".join(f"{figure(t.price)} from {figure(t.min_qty)}" for t in product.tiers)


def _idle_keys(product: Product) -> dict[str, Any]:
    """Those that do not bear on its cost."""
    idle: dict[str, Any] = dict.fromkeys(("description", "on_hand", "on_order"), True)
    if not (product.can_be_late and any(map(_changes_supplier, pairwise(product.tiers)))):
        idle["tiers"] = {"__all__": {"supplier"}}
    return idle if product.is_random else idle | dict.fromkeys(_RANDOM_KEYS, True)


def _changes_supplier(tiers: tuple[Tier, Tier]) -> bool:
    return tiers[1].supplier not in (None, tiers[0].supplier)


class Settings(Schema):
    """The keys that belong to a whole problem."""

    inflation: Number = 0
    holding_rate: NonNegative = 0
    horizon: Positive = 1
    max_cycle: Positive = 1
    capacity: Positive | None = None
    budget: Positive | None = None
    breaks: Literal["inclusive", "exclusive"] = "inclusive"


class Problem(Settings):
    """A multi-product EOQ problem."""

    products: Annotated[tuple[Product, ...], Field(min_length=1, max_length=limits.PRODUCTS)]
    data: Data = Frozen()
    costs: Annotated[Formulas, Field(max_length=limits.COSTS)] = Frozen()
    limits: Formulas = Frozen()
    define: Annotated[Formulas, Field(max_length=DEFINITIONS)] = Frozen()
    minimize: Formulas = Frozen()
    maximize: Formulas = Frozen()

    @model_validator(mode="before")
    @classmethod
    def _refuse_decisions(cls, keys: object) -> object:
        if isinstance(keys, dict) and "decisions" in keys:
            raise ValueError("a model with decisions of its own is an eoqdeap.WholeModel")
        return keys

    @model_validator(mode="after")
    def _check_products_together(self) -> Self:
        names = Counter(product.name for product in self.products)
        faults = [
            f"product {quote(name)}: name: expected a unique name, but it is used {uses} times"
            for name, uses in names.items()
            if uses > 1
        ]
        faults += [
            f"product {quote(product.name)}: demand, max_cycle and the minimum allow an order "
            f"past the limit of {limits.ORDER:,} units"
            for index, product in enumerate(self.products)
            if self.orders(index)[-1] > limits.ORDER
        ]
        if abs(self.inflation) * max(self.horizon, self.max_cycle) > limits.GROWTH:
            faults.append(f"inflation x horizon or max_cycle is past the limit of {limits.GROWTH}")
        further = self.objectives[1:]
        keyed = sum(getattr(self, key) is not None for key in USES)
        if "cost" in (objective.name for objective in further):
            faults.append(
                "the built-in cost is an objective already, so give this one another name; a model "
                "with a cost of its own needs [decisions]"
            )
        elif clashes := list(objective_faults(self.objectives)):
            faults += clashes
        elif len(self.limits) + keyed + len(further) > limits.LIMITS:
            others = "capacity, budget and further objectives" if further else "capacity and budget"
            faults.append(f"limits: with {others}, more than the {limits.LIMITS} allowed")
        elif self.has_formulas or self.data or any(product.data for product in self.products):
            every = [(product.name, product.data) for product in self.products]
            stocked = [(product.name, product.data) for product in self.products if product.demand]
            faults += formula_faults(
                self.costs,
                self.limits,
                self.define,
                further,
                self.data,
                every,
                stocked,
                self.cycle_formulas,
                self.most_tiers,
                self._fixed_values,
            )
        if faults:
            raise ValueError("\n".join(faults))
        return self

    def __repr__(self) -> str:
        return f"Problem({self.in_brief})"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        shown = self.products[: notebook.MOST_ROWS]
        keys = [key for key in _KEYS[:-2] if any(key in p.model_fields_set for p in shown)]
        keys = [key for key in keys if any(getattr(p, key) is not None for p in shown)]
        rows = [[*(getattr(p, key) for key in keys), _prices(p)] for p in shown]
        own = (*self.define.items(), *self.costs.items(), *self.limits.items())
        formulas = [f"{name}: {text}" for name, text in own]
        formulas += [f"{its.section} {its.name}: {its.text}" for its in self.objectives[1:]]
        total = len(self.products)
        return notebook.display(self.in_brief, [*keys, "prices"], rows, formulas, total=total)

    @property
    def in_brief(self) -> str:
        settings = self.model_dump(include=set(Settings.model_fields), exclude_defaults=True)
        sections = "costs", "limits", "minimize", "maximize"
        settings |= {key: some(own) for key in sections if (own := getattr(self, key))}
        keys = (f"{key}={value!r}" for key, value in settings.items())
        return ", ".join([count(len(self.products), "product"), *keys])

    @property
    def layout(self) -> Layout:
        return Layout(("order", "backorder"), (), len(self.products), len(self.objectives))

    @property
    def objectives(self) -> list[Objective]:
        return [Objective("cost", "", 1), *objectives_in(self.minimize, self.maximize)]

    @property
    def measures(self) -> list[Measure]:
        """The objectives beside the cost."""
        return [measure_of(o, self.definitions, self._fixed_values) for o in self.objectives[1:]]

    @property
    def has_formulas(self) -> bool:
        return bool(self.costs or self.limits or self.define or self.minimize or self.maximize)

    @property
    def is_plain(self) -> bool:
        """Whether it is the article's model, for which the solvers have faster ways."""
        return not self.has_formulas and all(product.is_steady for product in self.products)

    @property
    def cycle_formulas(self) -> list[dict[str, Formula]]:
        """Of each kind of demand that it has."""
        kinds = {(kind_of(product), fuzzy.is_fuzzy(product)) for product in self.products}
        return [kind.formulas(fuzzy=is_fuzzy) for kind, is_fuzzy in kinds]

    @property
    def definitions(self) -> dict[str, Formula]:
        """Each in the built-in names alone."""
        written: dict[str, Formula] = {}
        for name, text in self.define.items():
            written[name] = expanded(parse(text), written)
        return written

    @property
    def own_costs(self) -> dict[str, Formula]:
        definitions = self.definitions
        return {name: expanded(parse(text), definitions) for name, text in self.costs.items()}

    @property
    def most_tiers(self) -> int:
        return max(len(product.tiers) for product in self.products)

    @property
    def all_limits(self) -> list[Limit]:
        """The capacity and the budget, where they are set, and then the user's own."""
        keyed = (Limit(key, parse(use), getattr(self, key)) for key, use in USES.items())
        definitions, fixed = self.definitions, self._fixed_values
        own = (limit_of(name, text, definitions, fixed) for name, text in self.limits.items())
        return [*(limit for limit in keyed if limit.amount is not None), *own]

    def datum(self, name: str, products: Iterable[Product]) -> list[float]:
        """The values of a name that no column changes."""
        if name == "holding_rate":
            return list(map(self.holding_rate_of, products))
        if name in KEYS:
            return [getattr(product, name) or 0 for product in products]
        return [product.data.get(name, self.data.get(name, 0)) for product in products]

    def _fixed_values(self, steps: tuple[Step, ...]) -> list[float] | None:
        """A formula's, for the products that have a demand; None if a column changes them."""
        names = {step.name for step in steps if step.name}
        if names & (set(KNOWN) - set(KEYS)) or any(step.operation == INVOICE for step in steps):
            return None
        products, graph = [product for product in self.products if product.demand], Graph([], {})
        node = graph.add(Formula("", steps))
        values = evaluate(
            graph, {name: self.datum(name, products) for name in names}, len(products)
        )
        return values[node].tolist()  # type: ignore[no-any-return]

    def with_limit(self, name: str, amount: float | None) -> "Problem":
        """A copy, not validated, with another written amount of one limit, or without it."""
        if name in USES:
            return self.model_copy(update={name: amount})
        limit = limit_of(name, self.limits[name], self.definitions, self._fixed_values)
        texts = {**self.limits, name: with_amount(limit, amount or 0.0)}
        if amount is None:
            del texts[name]
        return self.model_copy(update={"limits": Frozen(texts)})

    def orders(self, index: int) -> range:
        """Every order quantity that is allowed for the product at this index."""
        product = self.products[index]
        if product.demand == 0:
            return range(1)
        years = self.max_cycle
        if product.shelf_life_days is not None:
            years = min(years, product.shelf_life_days / DAYS_PER_YEAR)
        largest = order_within(years * product.demand, product.good_fraction)
        if product.max_order is not None:
            largest = min(largest, product.max_order)
        smallest = product.smallest_order
        return range(smallest, max(smallest, largest) + 1, product.order_multiple)

    def index(self, name: str) -> int:
        """The place of the product with this name."""
        names = [product.name for product in self.products]
        if name not in names:
            raise InputError(f"the problem has no product {quote(name)}; {suggest(name, names)}")
        return names.index(name)

    def holding_rate_of(self, product: Product) -> float:
        return self.holding_rate if product.holding_rate is None else product.holding_rate

    def replace(self, **changes: Any) -> "Problem":
        """A validated copy with some keys changed."""
        return Problem(**{**dict(self), **changes})

    def digest(self) -> str:
        """A hash of what bears on the cost. Defaults are left out, so a new key changes no hash."""
        idle: Any = dict(enumerate(map(_idle_keys, self.products)))
        content = self.model_dump_json(exclude_defaults=True, exclude={"products": idle})
        return hashlib.sha256(content.encode()).hexdigest()
