"""One product's part of a plan."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self, TypeAlias

from eoqdeap.model.plain import Costs


class OwnCosts(tuple[float, ...]):
    """`Costs` with further parts, whose names need not be Python's."""

    _fields: tuple[str, ...]

    def __new__(cls, amounts: Iterable[float], names: tuple[str, ...] = ()) -> Self:
        costs = super().__new__(cls, amounts)
        costs._fields = names
        return costs

    def _asdict(self) -> dict[str, float]:
        return dict(zip(self._fields, self, strict=True))

    def __getattr__(self, name: str) -> float:
        if name not in vars(self).get("_fields", ()):
            raise AttributeError(f"there is no cost {name!r}")
        return self[self._fields.index(name)]

    def __repr__(self) -> str:
        return f"Costs({', '.join(f'{name}={cost!r}' for name, cost in self._asdict().items())})"


CostParts: TypeAlias = Costs | OwnCosts


def as_parts(amounts: Iterable[float], names: tuple[str, ...]) -> CostParts:
    return Costs._make(amounts) if names == Costs._fields else OwnCosts(amounts, names)


@dataclass(frozen=True, slots=True)
class Line:
    """One product's part of a plan."""

    product: str
    order: int
    backorder: int
    costs: CostParts
    space: float = 0.0
    invoice: float = 0.0
    unit_price: float = 0.0
    days_between_orders: float = 0.0
    days_late: float = 0.0
    supplier: str | None = None
    uses: tuple[float, ...] = ()  # of each of the problem's limits
    reorder_point: int | None = None
    safety_stock: float | None = None
    service_level: float | None = None
    fill_rate: float | None = None
    spoils_per_year: float | None = None
    order_now: int | None = None  # units, in whole orders
    order_in_days: float | None = None
    values: tuple[float, ...] = ()  # of the problem's definitions; none without an order
    measures: tuple[float, ...] = ()  # what it adds to each further objective, as that is minimised
    stock: float = 0.0  # the mean units on hand
    short_per_year: float = 0.0  # units that are not served from stock

    @property
    def cost(self) -> float:
        return sum(self.costs)
