"""A researcher's formulas and data, put on a generated problem."""

import graphlib
import random
from typing import Any, cast

from pydantic import Field

from eoqdeap.core.formulas.grammar import FormulaError, words_in
from eoqdeap.core.schema import Formulas, Frozen, Name, Schema
from eoqdeap.errors import InputError
from eoqdeap.files.defaults import Keys
from eoqdeap.model.names import USES
from eoqdeap.model.problem import Problem
from eoqdeap.problems import AnyProblem
from eoqdeap.search.config import errors_at
from eoqdeap.study.drafts import Draft
from eoqdeap.study.draws import Draw
from eoqdeap.study.shares import share_in, with_shares_settled
from eoqdeap.text import quote


class OwnModel(Schema):
    costs: Formulas = Frozen()
    limits: Formulas = Frozen()
    define: Formulas = Frozen()
    minimize: Formulas = Frozen()
    maximize: Formulas = Frozen()
    data: dict[Name, Draw] = Field(default_factory=dict)

    @property
    def adds_anything(self) -> bool:
        return any(getattr(self, key) for key in OwnModel.model_fields)

    def put_on(self, problem: Problem, seed: int) -> Problem:
        return cast(Problem, self.filled(self.draft(problem.model_dump()), seed))

    def draft(self, *layers: Keys) -> Draft:
        """Its formulas join theirs, name by name."""
        own: dict[str, Any] = {key: getattr(self, key) for key in OwnModel.model_fields}
        return Draft(*layers, {key: its for key, its in own.items() if its and key != "data"})

    def shares(self, draft: Draft) -> dict[str, float]:
        """The limits that are a percentage of what the best plan would use without them."""
        texts = {n: f"<= {its.formula}" for n, its in self.data.items() if n in USES}
        texts = {name: text for name, text in texts.items() if draft.is_key(name)}
        shares = {n: share_in(text) for n, text in (texts | draft.keys.get("limits", {})).items()}
        return {name: share for name, share in shares.items() if share is not None}

    def filled(self, draft: Draft, seed: int) -> AnyProblem:
        """Draw the data, and settle the limits that are shares."""
        shares = self.shares(draft)
        for name in self._in_order():
            if not (draft.is_key(name) and name in shares):
                with errors_at(f"data: {quote(name)}"):
                    self._draw(name, draft, seed)
        return with_shares_settled(draft, shares)

    def _in_order(self) -> list[str]:
        """A formula comes after the data that it names. Its own name is the value that it had."""
        needs = {
            name: [word for word in words_in(draw.formula) if word in self.data and word != name]
            for name, draw in self.data.items()
        }
        try:
            return list(graphlib.TopologicalSorter(needs).static_order())
        except graphlib.CycleError as error:
            circle = " needs ".join(map(quote, reversed(error.args[1])))
            raise InputError(f"data: the formulas go in a circle: {circle}") from None

    def _draw(self, name: str, draft: Draft, seed: int) -> None:
        draw, products = self.data[name], len(draft.products)
        rng = random.Random(f"{seed}/{name}")  # so that another datum changes no draw
        if draw.formula:
            try:
                values = draw.worked_out(draft.get, products)
            except FormulaError as error:
                raise InputError(str(error)) from None
        elif draft.is_shared(name) if draw.shared is None else draw.shared:
            values = draw.sample(rng)
        else:
            values = [draw.sample(rng) for _ in range(max(products, 1))]
        draft.set(name, values, self.data)
