"""What a retailer knows: products, their price lists, and the limits that they share."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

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
    Schema,
)
from eoqdeap.errors import InputError
from eoqdeap.limits import DEFINITIONS
from eoqdeap.model import overall
from eoqdeap.model.checks import formula_faults
from eoqdeap.model.demand import demand_faults, fuzzy, kind_of
from eoqdeap.model.edges import DAYS_PER_YEAR, order_within
from eoqdeap.model.limit_forms import Limit, Measure, limit_of, measure_of, with_amount
from eoqdeap.model.names import KEYS, KNOWN, SUPPLIER_ORDERS, USES
from eoqdeap.model.product import KEY_NAMES, Product, idle_keys, prices_of
from eoqdeap.model.suppliers import Suppliers, interval_name, mean_order, with_terms_inherited
from eoqdeap.text import count, quote, some, suggest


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
    suppliers: Suppliers = Frozen()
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

    @model_validator(mode="before")
    @classmethod
    def _inherit_terms(cls, keys: Any) -> Any:
        suppliers = keys.get("suppliers") if isinstance(keys, dict) else None
        if not (suppliers and isinstance(suppliers, dict)):
            return keys
        if not isinstance(products := keys.get("products"), list | tuple):
            return keys
        return keys | {"products": [with_terms_inherited(its, suppliers) for its in products]}

    @model_validator(mode="before")
    @classmethod
    def _state_overall_fill_rate(cls, keys: Any) -> Any:
        return overall.as_limit(keys) if isinstance(keys, dict) and overall.KEY in keys else keys

    @model_validator(mode="after")
    def _leave_shortages_to_their_limit(self) -> Self:
        if self.overall_fill_rate is not None:
            pairs = zip(self.products, self.at_intervals().products, strict=True)
            products = (overall.planned_as_random(*pair) for pair in pairs)
            if overall.KEY in self.data:
                products = (overall.without_own_share(product) for product in products)
            vars(self)["products"] = tuple(products)
        return self

    @model_validator(mode="after")
    def _check_suppliers(self) -> Self:
        if faults := list(self._supplier_faults()):
            raise ValueError("\n".join(faults))
        return self

    def _supplier_faults(self) -> Iterator[str]:
        reviewed = {name for name, terms in self.suppliers.items() if terms.review_days}
        for name in sorted(reviewed):
            years = self.suppliers[name].review_days[-1] / DAYS_PER_YEAR
            if abs(self.inflation) * years > limits.GROWTH:
                yield f"supplier {quote(name)}: inflation x review_days is past {limits.GROWTH}"
        if reviewed and SUPPLIER_ORDERS in self.costs:
            yield f"costs: {quote(SUPPLIER_ORDERS)}: a plan has this part already; choose another"
        for product in self.products if reviewed else ():
            if (supplier := product.supplier or "") in reviewed and product.demand:
                longest = {"review_days": self.suppliers[supplier].review_days[-1]}
                for fault in islice(demand_faults(product.model_copy(update=longest)), 1):
                    yield f"product {quote(product.name)}, from {quote(supplier)}: {fault}"
            elif not supplier and reviewed.intersection(tier.supplier for tier in product.tiers):
                yield (
                    f"product {quote(product.name)}: its tiers name several suppliers, and one has "
                    "review_days; keep the tiers of just one"
                )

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
        keys = [key for key in KEY_NAMES[:-2] if any(key in p.model_fields_set for p in shown)]
        keys = [key for key in keys if any(getattr(p, key) is not None for p in shown)]
        rows = [[*(getattr(p, key) for key in keys), prices_of(p)] for p in shown]
        own = (*self.define.items(), *self.costs.items(), *self.limits.items())
        formulas = [f"{name}: {text}" for name, text in own]
        formulas += [f"{its.section} {its.name}: {its.text}" for its in self.objectives[1:]]
        total = len(self.products)
        return notebook.display(self.in_brief, [*keys, "prices"], rows, formulas, total=total)

    @property
    def in_brief(self) -> str:
        settings = self.model_dump(include=set(Settings.model_fields), exclude_defaults=True)
        sections = "suppliers", "costs", "limits", "minimize", "maximize"
        settings |= {key: some(own) for key in sections if (own := getattr(self, key))}
        keys = (f"{key}={value!r}" for key, value in settings.items())
        return ", ".join([count(len(self.products), "product"), *keys])

    @property
    def layout(self) -> Layout:
        shared = tuple(map(interval_name, self.choices))
        return Layout(("order", "backorder"), shared, len(self.products), len(self.objectives))

    @property
    def supplied(self) -> dict[str, list[int]]:
        """For each supplier with order days, the places of its products that have a demand."""
        places: dict[str, list[int]] = {
            n: [] for n, its in self.suppliers.items() if its.review_days
        }
        for place, product in enumerate(self.products) if places else ():
            if product.demand and (name := product.supplier) in places:
                places[name].append(place)
        return {name: own for name, own in places.items() if own}

    @property
    def intervals(self) -> dict[str, tuple[float, ...]]:
        """The review_days that each of those suppliers allows, the shortest first."""
        return {
            name: self.suppliers[name].intervals(self.products[place] for place in places)
            for name, places in self.supplied.items()
        }

    @property
    def choices(self) -> dict[str, tuple[float, ...]]:
        """Those of the `intervals` that leave the plan a choice."""
        return {name: allowed for name, allowed in self.intervals.items() if len(allowed) > 1}

    def at_intervals(self, chosen: Mapping[str, float] | None = None) -> "Problem":
        """With one interval for each supplier and its products: the chosen, or the shortest."""
        if not (supplied := self.supplied):
            return self
        products, suppliers = list(self.products), dict(self.suppliers)
        for name, places in supplied.items():
            terms, own = suppliers[name], (products[place] for place in places)
            days = chosen[name] if chosen and name in chosen else terms.intervals(own)[0]
            suppliers[name] = terms.model_copy(update={"review_days": (days,)})
            for place in places:
                products[place] = products[place].model_copy(update={"review_days": days})
        return self.model_copy(update={"products": tuple(products), "suppliers": Frozen(suppliers)})

    def at_each_interval(self) -> list["Problem"]:
        """With every supplier at its first interval, at its second, and so on up to its last."""
        choices = self.choices
        return [
            self.at_intervals({name: its[min(rank, len(its) - 1)] for name, its in choices.items()})
            for rank in range(max(map(len, choices.values()), default=1))
        ]

    def supplier_cost(self, name: str, places: Sequence[int]) -> float:
        """Of its purchase orders for these products, in a problem that is `at_intervals`."""
        terms = self.suppliers[name]
        [days] = terms.review_days
        value = mean_order((self.products[place] for place in places), days)
        orders = self.horizon * DAYS_PER_YEAR / days
        if growth := math.expm1(self.inflation * days / DAYS_PER_YEAR):
            orders = math.expm1(self.inflation * self.horizon) / growth
        return (terms.order_cost + terms.freight_on(value)) * orders

    @property
    def objectives(self) -> list[Objective]:
        return [Objective("cost", "", 1), *objectives_in(self.minimize, self.maximize)]

    @property
    def measures(self) -> list[Measure]:
        """The objectives beside the cost."""
        return [measure_of(o, self.definitions, self._fixed_values) for o in self.objectives[1:]]

    @property
    def overall_fill_rate(self) -> float | None:
        """The least share of all products' units that must be served from stock."""
        if self.limits.get(overall.LIMIT) != overall.FORMULA:
            return None
        return self.datum(overall.KEY, self.products[:1])[0] or None  # a CSV file has a column

    @property
    def has_formulas(self) -> bool:
        return bool(self.costs or self.limits or self.define or self.minimize or self.maximize)

    @property
    def is_plain(self) -> bool:
        """Whether it is the article's model, for which the solvers have faster ways."""
        if self.has_formulas or any(terms.review_days for terms in self.suppliers.values()):
            return False
        return all(product.is_steady for product in self.products)

    @property
    def cycle_formulas(self) -> list[dict[str, Formula]]:
        """Of each kind of demand that it has."""
        kinds = {(kind_of(its), fuzzy.is_fuzzy(its)) for its in self.at_intervals().products}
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
        supplied, products = self.supplied, self.at_intervals().products
        each = (idle_keys(its, has_terms=its.supplier in supplied) for its in products)
        idle: Any = {
            "products": dict(enumerate(each)),
            "suppliers": self.suppliers.keys() - supplied,
        }
        content = self.model_dump_json(
            exclude_defaults=True, exclude=idle if supplied else idle | {"suppliers": True}
        )
        return hashlib.sha256(content.encode()).hexdigest()
