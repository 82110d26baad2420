"""One product's part of a plan, priced part by part."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from eoqdeap import limits
from eoqdeap.errors import FormulaValueError
from eoqdeap.model.cost import Costs, cycle_costs, cycles, payment, price_tier, run_formulas
from eoqdeap.model.formulas.machine import FORGIVEN, new_registers
from eoqdeap.model.jit import kernel
from eoqdeap.model.problem import Problem
from eoqdeap.model.records import DAYS_PER_YEAR, Floats, Record, pack
from eoqdeap.text import quote


class OwnCosts(tuple[float, ...]):
    """`Costs` with the user's parts too, whose names need not be Python's."""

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


Parts: TypeAlias = Costs | OwnCosts


def as_parts(amounts: Iterable[float], names: tuple[str, ...]) -> Parts:
    return Costs._make(amounts) if names == Costs._fields else OwnCosts(amounts, names)


@dataclass(frozen=True, slots=True)
class Line:
    """One product's part of a plan."""

    product: str
    order: int
    backorder: int
    costs: Parts
    space: float = 0.0
    invoice: float = 0.0
    unit_price: float = 0.0
    days_between_orders: float = 0.0
    days_late: float = 0.0
    supplier: str | None = None
    uses: tuple[float, ...] = ()  # of each of the problem's limits

    @property
    def cost(self) -> float:
        return sum(self.costs)


class Pricer:
    """Prices any columns of one problem, allowed or not."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.records = problem, pack(problem)
        self._limits = [limit.name for limit in problem.all_limits]
        self._parts = tuple(dict.fromkeys([*Costs._fields, *problem.costs]))

    def line(self, index: int, order: int, backorder: int) -> Line:
        product, record = self.problem.products[index], self.records[index]
        if not (product.demand and order):
            # With an order of 0, demand is never met, however often one orders.
            ordering, *others = [0.0] * len(self._parts)
            costs = as_parts([math.inf if product.demand else ordering, *others], self._parts)
            return Line(product.name, order, backorder, costs, uses=(0.0,) * len(self._limits))
        good = product.good_fraction * order
        invoice, years_late = payment(record, order, backorder)
        space = product.space * max(good - backorder, 0.0)
        parts: Iterable[float] = cycle_costs(record, good, float(backorder), invoice, years_late)
        uses = [space if name == "capacity" else invoice for name in self._limits]
        if self.problem.has_formulas:
            uses, own = self._formulas(index, order, backorder)
            parts = (dict(zip(Costs._fields, parts, strict=True)) | own).values()
        weight = cycles(record, good)
        supplied = any(tier.supplier for tier in product.tiers)
        return Line(
            product.name,
            order,
            backorder,
            as_parts([weight * part for part in parts], self._parts),
            space=space,
            invoice=invoice,
            unit_price=invoice / good,
            days_between_orders=DAYS_PER_YEAR * good / product.demand,
            days_late=DAYS_PER_YEAR * years_late,
            supplier=product.tiers[price_tier(record, order)].supplier if supplied else None,
            uses=tuple(uses),
        )

    def _formulas(
        self, index: int, order: int, backorder: int
    ) -> tuple[list[float], dict[str, float]]:
        """The uses, and the user's costs by name. Refuses values that a formula must not give."""
        labels = [("limits", name) for name in self._limits]
        labels += [("costs", name) for name in self.problem.costs]
        outputs = _outputs(self.records[index], order, backorder, np.empty(len(labels))).tolist()
        for (section, name), value in zip(labels, outputs, strict=True):
            expected = ""
            if not abs(value) <= limits.FORMULA_VALUE:
                expected = f"a finite number, within {limits.FORMULA_VALUE:g}"
            elif section == "limits" and value < -FORGIVEN:
                expected = "a use that is not below 0"
            if expected:
                raise FormulaValueError(
                    f"{section}: {quote(name)}: product {quote(self.problem.products[index].name)}"
                    f", at order {order} and backorder {backorder}: expected {expected}, "
                    f"got {value:g}"
                )
        uses, costs = outputs[: len(self._limits)], outputs[len(self._limits) :]
        return uses, dict(zip(self.problem.costs, costs, strict=True))


@kernel
def _outputs(product: Record, order: int, backorder: int, outputs: Floats) -> Floats:
    registers = new_registers()
    invoice, years_late = payment(product, order, backorder)
    run_formulas(product, order, backorder, invoice, years_late, registers)
    for index in range(len(outputs)):
        outputs[index] = registers[product.outputs[index]]
    return outputs
