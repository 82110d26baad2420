"""A researcher's costs, limits and data, put on a generated problem."""

import random
import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from eoqdeap.core.formulas.grammar import NUMERAL
from eoqdeap.core.schema import Formulas, Frozen, Name, Number, Schema
from eoqdeap.exact.solver import prove
from eoqdeap.files.validation import validate
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem

_SHARE = re.compile(rf"(.*[<>]= ?)({NUMERAL}) ?%")


def _check_ascending(ends: tuple[float, ...]) -> tuple[float, ...]:
    if ends[0] > ends[-1]:
        raise ValueError("expected a number, or [least, most]")
    return ends


Range = Annotated[
    tuple[Number, ...],
    Field(min_length=1, max_length=2),
    BeforeValidator(lambda ends: ends if isinstance(ends, list | tuple) else [ends]),
    AfterValidator(_check_ascending),
]


class OwnModel(Schema):
    costs: Formulas = Frozen()
    limits: Formulas = Frozen()
    define: Formulas = Frozen()
    minimize: Formulas = Frozen()
    maximize: Formulas = Frozen()
    data: dict[Name, Range] = Field(default_factory=dict)

    @property
    def adds_anything(self) -> bool:
        return any(getattr(self, key) for key in OwnModel.model_fields)

    def put_on(self, problem: Problem, seed: int) -> Problem:
        """Each product draws its data. A limit of 80% is that share of the unlimited best's use."""
        if not self.adds_anything:
            return problem
        keys: dict[str, Any] = problem.model_dump()
        for name, ends in self.data.items():
            if len(ends) == 1:
                keys["data"][name] = ends[0]
                continue
            rng = random.Random(f"{seed}/{name}")  # so that another datum changes no draw
            for product in keys["products"]:
                drawn = float(f"{rng.uniform(*ends):.4g}")
                product["data"][name] = min(max(drawn, ends[0]), ends[1])
        shares = {n: found for n, text in self.limits.items() if (found := _SHARE.fullmatch(text))}
        texts = {**self.limits, **{name: found[1] + found[2] for name, found in shares.items()}}
        keys |= {"costs": self.costs, "limits": texts, "define": self.define}
        problem = validate(Problem, keys, None)
        if shares:
            unlimited = problem.replace(capacity=None, budget=None, limits={})
            used = Plan.price(problem, prove(unlimited).columns).limits
            for name, found in shares.items():
                amount = float(f"{used[name][0] * float(found[2]) / 100:.6g}")
                texts[name] = problem.with_limit(name, amount).limits[name]
        keys |= {"limits": texts, "minimize": self.minimize, "maximize": self.maximize}
        return validate(Problem, keys, None)
