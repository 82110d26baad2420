"""The keys of a whole model, each checked on its own."""

import hashlib
import os
import re
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    StrictBool,
    field_validator,
    model_validator,
)

from eoqdeap import limits
from eoqdeap.core.decisions import Layout
from eoqdeap.core.formulas.grammar import NUMERAL
from eoqdeap.core.objectives import Objective, objectives_in
from eoqdeap.core.schema import (
    Data,
    Formulas,
    FormulaText,
    Frozen,
    Name,
    NonNegative,
    Number,
    Schema,
    plain,
)
from eoqdeap.errors import InputError
from eoqdeap.limits import LIMITS
from eoqdeap.text import count, figure, quote, some, suggest


class PriceBreak(Schema):
    min_qty: NonNegative = 0
    price: NonNegative


class Item(Schema):
    """A product of a whole model. Every key but these is a datum."""

    name: Name
    data: Data = Frozen()
    discount: Literal["all-units", "incremental"] = "all-units"
    tiers: Annotated[tuple[PriceBreak, ...], Field(max_length=limits.TIERS)] = ()

    @model_validator(mode="before")
    @classmethod
    def _gather_data(cls, keys: Any) -> Any:
        if not isinstance(keys, Mapping) or not isinstance(keys.get("data", {}), Mapping):
            return keys
        own = {key: value for key, value in keys.items() if key in cls.model_fields}
        if not isinstance(own.get("discount", ""), str):
            del own["discount"]  # a number of that name
        data = {key: plain(value) for key, value in keys.items() if key not in own}
        return own | {"data": {**keys.get("data", {}), **data}}

    @field_validator("tiers")
    @classmethod
    def _sort_tiers(cls, tiers: tuple[PriceBreak, ...]) -> tuple[PriceBreak, ...]:
        tiers = tuple(sorted(set(tiers), key=lambda tier: tier.min_qty))
        for lower, upper in pairwise(tiers):
            if lower.min_qty == upper.min_qty:
                raise ValueError(f"the break at {figure(lower.min_qty)} has two prices")
        return tiers


def _as_formula(value: object) -> object:
    if type(number := plain(value)) not in (int, float):
        if not isinstance(value, str):
            raise ValueError("expected a number, or a formula of data in quotes")
        return value
    if not abs(number) <= limits.LARGEST_NUMBER:
        raise ValueError(f"expected a finite number, up to the limit of {limits.LARGEST_NUMBER:g}")
    return repr(float(number)).removesuffix(".0")


Amount = Annotated[FormulaText, BeforeValidator(_as_formula)]


class Domain(Schema):
    """The values that one decision may take."""

    low: Annotated[Amount | None, Field(alias="from")] = None
    high: Annotated[Amount | None, Field(alias="to")] = None
    step: Amount | None = None
    real: StrictBool = False
    values: Annotated[
        tuple[Number, ...],
        Field(min_length=1, max_length=limits.DECISION_VALUES),
        AfterValidator(lambda values: tuple(sorted(set(values)))),
    ] = ()
    shared: StrictBool = False

    @model_validator(mode="after")
    def _check_one_form(self) -> Self:
        if self.values and (self.low or self.high or self.step or self.real):
            raise ValueError(
                "`values` lists all that is allowed, so from, to, step and real must go"
            )
        if not self.values and (self.low is None or self.high is None):
            raise ValueError("expected both `from` and `to`, or else a list of `values`")
        if self.real and self.step is not None:
            raise ValueError("a real decision has no `step`; give one of the two")
        return self

    @property
    def in_words(self) -> str:
        if self.values:
            return f"one of {some(map(figure, self.values), 12)}"
        span = f"from {self.low} to {self.high}"
        return (
            f"{span} in steps of {self.step}"
            if self.step
            else f"{'real' if self.real else 'whole'}, {span}"
        )

    @property
    def formulas(self) -> dict[str, str]:
        texts = {"from": self.low, "to": self.high, "step": self.step}
        return {key: text for key, text in texts.items() if text is not None}


def _from_frame(row: dict[str, Any]) -> dict[str, Any]:
    """Without its empty cells, and without text that is no key of a product."""
    keys = {key: value for key, value in row.items() if value is not None and value == value}
    if "name" in keys or "product" in keys:
        keys["name"] = str(keys.pop("name" if "name" in keys else "product"))
    return {k: v for k, v in keys.items() if k in Item.model_fields or not isinstance(v, str)}


class ModelKeys(Schema):
    products: Annotated[tuple[Item, ...], Field(max_length=limits.PRODUCTS)] = ()
    data: Data = Frozen()
    decisions: Annotated[
        dict[Name, Domain], Field(min_length=1, max_length=limits.DECISIONS), AfterValidator(Frozen)
    ]
    define: Annotated[Formulas, Field(max_length=limits.DEFINITIONS)] = Frozen()
    minimize: Formulas = Frozen()
    maximize: Formulas = Frozen()
    limits: Annotated[Formulas, Field(max_length=LIMITS)] = Frozen()
    function: Annotated[Callable[..., Any] | None, Field(exclude=True)] = None

    @field_validator("products", mode="before")
    @classmethod
    def _number_the_unnamed(cls, products: Any) -> Any:
        if hasattr(products, "to_dict"):  # a DataFrame
            products = list(map(_from_frame, products.to_dict("records")))
        if isinstance(products, str | os.PathLike):
            raise ValueError("expected a list or a DataFrame; only a file can name a table")
        if not isinstance(products, list | tuple):
            return products
        return [
            {"name": f"Product {number}", **keys} if isinstance(keys, Mapping) else keys
            for number, keys in enumerate(products, 1)
        ]

    @property
    def objectives(self) -> list[Objective]:
        return objectives_in(self.minimize, self.maximize)

    @property
    def objective(self) -> Objective:
        """The first, if there are several."""
        return self.objectives[0]

    @property
    def layout(self) -> Layout:
        """Without products, every decision is one number."""
        shared = [name for name, its in self.decisions.items() if its.shared or not self.products]
        each = [name for name in self.decisions if name not in shared]
        return Layout(tuple(each), tuple(shared), len(self.products), len(self.objectives))

    @property
    def own_data(self) -> list[str]:
        """The names of which some product has a value of its own."""
        return list(dict.fromkeys(name for product in self.products for name in product.data))

    def datum(self, name: str) -> list[float]:
        """Its value for each product."""
        return [(p.data if name in p.data else self.data)[name] for p in self.products]

    @property
    def in_brief(self) -> str:
        decisions = f"{'decision' + 's' * (len(self.decisions) > 1)} {', '.join(self.decisions)}"
        parts = [count(len(self.products), "product")] * bool(self.products)
        parts += [decisions, *(f"{its.section} {its.name}" for its in self.objectives)]
        return "; ".join(parts + [f"limits {', '.join(self.limits)}"] * bool(self.limits))

    def index(self, name: str) -> int:
        """The place of the product with this name."""
        names = [product.name for product in self.products]
        if name not in names:
            raise InputError(f"the problem has no product {quote(name)}; {suggest(name, names)}")
        return names.index(name)

    def as_keys(self) -> dict[str, Any]:
        """As a file states it, and so without the function."""
        keys = self.model_dump(exclude_defaults=True, by_alias=True)
        for domain in keys["decisions"].values():
            numerals = [
                k
                for k, v in domain.items()
                if isinstance(v, str) and re.fullmatch(f"-?{NUMERAL}", v)
            ]
            domain |= {key: float(domain[key]) for key in numerals}
        return keys

    def digest(self) -> str:
        """A hash of the model as a file states it."""
        return hashlib.sha256(self.model_dump_json(exclude_defaults=True).encode()).hexdigest()
