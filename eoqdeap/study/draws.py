"""One row of a paper's parameter table: how a datum gets its values."""

import math
import random
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from eoqdeap import limits
from eoqdeap.core.formulas import grammar as g
from eoqdeap.core.formulas.graph import Graph
from eoqdeap.core.formulas.machine import evaluate
from eoqdeap.core.schema import FormulaText, Number, Positive, Schema, plain
from eoqdeap.core.tolerance import FORGIVEN

Values = float | list[float]  # one for the problem, or one for each product
FORMS = "a number, [least, most], { from = 1, to = 6 }, { values = [1, 2, 5] } or a formula"


class Draw(Schema):
    """`shared` is whether a problem draws once; by default, wherever the model has the datum."""

    low: Annotated[Number | None, Field(alias="from")] = None
    high: Annotated[Number | None, Field(alias="to")] = None
    step: Positive | None = None
    real: StrictBool = False
    values: Annotated[tuple[Number, ...], Field(max_length=limits.DECISION_VALUES)] = ()
    formula: FormulaText = ""
    shared: StrictBool | None = None

    @model_validator(mode="before")
    @classmethod
    def _spell_out(cls, given: Any) -> Any:
        if isinstance(given := plain(given), str):
            return {"formula": given}
        if isinstance(given, Mapping):
            return given
        listed = given if isinstance(given, list | tuple) else [given]
        if len(listed) == 2:
            return {"from": listed[0], "to": listed[1], "real": True}
        return {"values": listed, "shared": True if len(listed) == 1 else None}

    @model_validator(mode="after")
    def _check_one_form(self) -> Self:
        low, high = self.low, self.high
        is_range = (low, high, self.step, self.real) != (None, None, None, False)
        if is_range + bool(self.values) + bool(self.formula) != 1:
            raise ValueError(f"expected {FORMS}")
        if not is_range:
            return self
        if low is None or high is None:
            raise ValueError("expected both `from` and `to`")
        if low > high:
            raise ValueError("expected [least, most], with the smaller number first")
        if self.real and self.step:
            raise ValueError("a real range has no `step`; give one of the two")
        if not (self.real or self.step) and (low % 1 or high % 1):
            raise ValueError("a whole range has whole ends; for real numbers write [least, most]")
        return self

    @property
    def is_random(self) -> bool:
        return self.low != self.high or len(set(self.values)) > 1

    def sample(self, rng: random.Random) -> float:
        low, high, step = self.low or 0, self.high or 0, self.step or 1
        if self.real:
            # A narrow range needs more digits, or all draws would be alike.
            digits = (
                math.ceil(math.log10(200 * max(-low, high) / (high - low))) if low < high else 0
            )
            digits = 4 if digits <= 4 else digits + 1
            return min(max(float(f"{rng.uniform(low, high):.{digits}g}"), low), high)
        # Python keeps only random() the same across its releases.
        choices = len(self.values) or math.floor((high - low) / step + FORGIVEN) + 1
        place = math.floor(rng.random() * choices)
        return self.values[place] if self.values else float(f"{low + step * place:.14g}")

    def worked_out(self, value_of: Callable[[str], Values], products: int) -> Values:
        """One number, unless the formula names a product's own value outside a sum."""
        formula, graph = g.parse(self.formula, sums=True), Graph([], {})
        for step in (step for step in formula.steps if step.operation == g.INVOICE):
            raise g.FormulaError.at(
                self.formula, step.place, "a formula for data cannot use invoice(...)"
            )
        columns = {step.name: value_of(step.name) for step in formula.names}
        node = graph.add(formula)
        found = evaluate(graph, columns, max(products, 1))[node]
        if not np.isfinite(found).all():
            raise g.FormulaError("the formula has no finite value for the data that were drawn")
        values = [float(f"{value:.12g}") for value in found.tolist()]
        own = {name for name, its in columns.items() if isinstance(its, list)}
        return values if g.differs_by_product(formula.steps, own) else values[0]
