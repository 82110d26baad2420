"""What an evaluator offers for the built-in model alone: the costing of single columns."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from eoqdeap.core.model import Model
from eoqdeap.model.backorder import BEST_BACKORDER_EFFORT
from eoqdeap.model.cost import COST, OTHER_FIELDS, USES
from eoqdeap.model.records import Records
from eoqdeap.model.search.adapter import BuiltInModel
from eoqdeap.model.search.costing import backorder_nearest, cost_nearest, measure_nearest


class ColumnCosting(ABC):
    model: Model

    @abstractmethod
    def charge(self, columns: int) -> None: ...

    @cached_property
    def products(self) -> Records:
        """Each product's numbers, as compiled code takes them."""
        return built_in_model(self).products

    def column(self, index: int, order: float, backorder: float) -> tuple[float, float, float]:
        """The cost, space and invoice of one product, at the nearest allowed column."""
        self.charge(1)
        index = range(len(self.products))[index]
        return cost_nearest(self.products, index, round(order), round(backorder))

    def uses(self, index: int, order: float, backorder: float) -> tuple[float, tuple[float, ...]]:
        """The cost of one product at the nearest allowed column, and its use of each limit."""
        self.charge(1)
        index, option = (
            range(len(self.products))[index],
            np.empty((1, len(self.model.limits) + OTHER_FIELDS)),
        )
        measure_nearest(self.products, index, round(order), round(backorder), option)
        fields = option[0].tolist()
        return fields[COST], tuple(fields[USES])

    def best_backorder(self, index: int, order: float, space_price: float = 0.0) -> int:
        """The cheapest backorder for this order, if each unit of space costs `space_price`."""
        self.charge(BEST_BACKORDER_EFFORT)
        index = range(len(self.products))[index]
        backorder, costed = backorder_nearest(
            self.products, index, round(order), float(space_price)
        )
        if costed > BEST_BACKORDER_EFFORT:
            self.charge(costed - BEST_BACKORDER_EFFORT)
        return backorder


def built_in_model(costing: ColumnCosting) -> BuiltInModel:
    if not isinstance(costing.model, BuiltInModel):
        raise AttributeError(
            "only the built-in model has these records", name="products", obj=costing
        )
    return costing.model


def call_each_kernel(costing: ColumnCosting) -> None:
    costing.column(0, 1, costing.best_backorder(0, 1))
    costing.uses(0, 1, 0)
