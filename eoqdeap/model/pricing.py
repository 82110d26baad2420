"""Columns, priced part by part. Searches need only a sum, and have faster ways."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from eoqdeap import limits
from eoqdeap.core.arrays import Floats
from eoqdeap.core.formulas.machine import evaluate
from eoqdeap.core.jit import kernel
from eoqdeap.errors import FormulaValueError
from eoqdeap.model.edges import DAYS_PER_YEAR
from eoqdeap.model.general import givens
from eoqdeap.model.groups import Group, for_a_cycle, groups
from eoqdeap.model.lines import Line, as_parts
from eoqdeap.model.names import GIVEN, PARTS
from eoqdeap.model.payment import payment
from eoqdeap.model.plain import Costs, cycle_costs, cycles, inflated_years
from eoqdeap.model.problem import Problem
from eoqdeap.model.program import inner
from eoqdeap.model.records import Records, packed
from eoqdeap.model.reordering import timing
from eoqdeap.text import quote

Fields: TypeAlias = dict[str, Any]  # of a line
REPORTED = ("good", "peak", "invoice", "cycle", "short", "lost", "late", "lines", "stock")


class Choice(NamedTuple):
    place: int  # of the product
    order: int
    backorder: int


class Pricer:
    """Prices any columns of one problem, allowed or not. It must be `at_intervals`."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.records = problem, packed(problem)
        self._is_plain = bool(self.records[0]["is_plain"])
        self._limits = [limit.name for limit in problem.all_limits]
        self._further = problem.objectives[1:]
        spoils = any(product.decay_rate and product.demand for product in problem.products)
        self._parts = tuple(dict.fromkeys([*(PARTS if spoils else Costs._fields), *problem.costs]))

    def lines(self, choices: Sequence[Choice]) -> list[Line]:
        products = self.problem.products
        described: dict[Choice, Fields] = {}
        for surplus in (True,) if self._is_plain else (False, True):
            chosen: dict[int, list[Choice]] = {}
            for choice in choices:
                if choice.order and (choice.backorder < 0) == surplus:
                    chosen.setdefault(choice.place, []).append(choice)
            for group in groups(self.problem, chosen):
                described |= self._described(group, chosen, surplus=surplus)
        ordered = (choice for choice in choices if choice.order and products[choice.place].demand)
        described |= self._plain([choice for choice in ordered if choice not in described])
        lines = []
        for choice in choices:
            place, order, backorder = choice
            product = products[place]
            if product.demand and order:
                fields = described[choice]
                if any(tier.supplier for tier in product.tiers):
                    tier = int((self.records["price_from"][place, 1:] <= order).sum())
                    fields["supplier"] = product.tiers[tier].supplier
                fields |= timing(product, order, backorder)
            else:
                # With an order of 0, demand is never met, however often one orders.
                costs = [math.inf if product.demand else 0.0] + [0.0] * (len(self._parts) - 1)
                fields = {"costs": as_parts(costs, self._parts), "uses": (0.0,) * len(self._limits)}
                fields["measures"] = (0.0,) * len(self._further)
            lines.append(Line(product.name, order, backorder, **fields))
        return lines

    def _plain(self, choices: list[Choice]) -> dict[Choice, Fields]:
        figures = np.empty((len(choices), len(Costs._fields) + 2))
        if choices:
            _price_plain(self.records, np.array(choices, np.int64), figures)
        described = {}
        for choice, (*costs, invoice, years_late) in zip(choices, figures.tolist(), strict=True):
            product = self.problem.products[choice.place]
            good = product.good_fraction * choice.order
            peak = max(good - choice.backorder, 0.0)
            space = product.space * peak
            described[choice] = {
                "costs": Costs._make(costs),
                "space": space,
                "stock": peak**2 / (2 * good),
                "short_per_year": min(choice.backorder / good, 1) * product.demand,
                "invoice": invoice,
                "unit_price": invoice / good,
                "days_between_orders": DAYS_PER_YEAR * good / product.demand,
                "days_late": DAYS_PER_YEAR * years_late,
                "uses": tuple([space if name == "capacity" else invoice for name in self._limits]),
            }
        return described

    def _described(
        self, group: Group, chosen: dict[int, list[Choice]], *, surplus: bool
    ) -> dict[Choice, Fields]:
        """Run a group's formulas on all its choices at once, at each possible demand."""
        costs = self.problem.own_costs
        parts = [
            costs[part] if part in costs else for_a_cycle(group.terms_of(part))
            for part in self._parts
        ]
        defined = self.problem.definitions.values()
        program = group.program(
            [*map(inner, REPORTED), *group.uses, *parts, *defined], surplus=surplus
        )
        rows = [
            (member, choice, case)
            for member, place in enumerate(group.places)
            for choice in chosen[place]
            for case in range(self.records["cases"][place])
        ]
        given = np.array([givens(self.records[c.place], *c[1:], case) for _, c, case in rows])
        members = [member for member, _, _ in rows]
        columns = {name: np.take(own, members) for name, own in group.numbers(program).items()}
        values = evaluate(program, columns | dict(zip(GIVEN, given.T, strict=True)), len(rows))
        results = iter(np.transpose([values[node] for node in program.results]).tolist())
        choices = (choice for _, choice, case in rows if case == 0)
        return {choice: self._graded(choice, results) for choice in choices}

    def _graded(self, choice: Choice, results: Iterator[list[float]]) -> Fields:
        """Costs are a mean over the possible demands, uses the worst, and the rest the likely."""
        product, record = self.problem.products[choice.place], self.records[choice.place]
        count = len(self._limits)
        costs, uses = [0.0] * len(self._parts), [-math.inf] * (count + len(self._further))
        fields: Fields = {"invoice": 0.0}
        spoiled = 0.0
        for case in range(record["cases"]):
            good, peak, invoice, cycle, short, lost, late, lines, stock, *outputs = next(results)
            used, others = outputs[: len(uses)], outputs[len(uses) :]
            parts, values = others[: len(costs)], others[len(costs) :]
            self._check(choice, used, parts)
            share = float(record["weights"][case])
            weight = share * inflated_years(record, cycle) / cycle
            costs = [cost + weight * part for cost, part in zip(costs, parts, strict=True)]
            uses, spoiled = list(map(max, uses, used)), spoiled + share * lost / cycle
            fields["invoice"] = max(fields["invoice"], invoice)
            if record["demands"][case] == product.demand:
                fields["space"], fields["unit_price"] = product.space * peak, invoice / good
                fields["days_between_orders"] = DAYS_PER_YEAR * cycle / (lines or 1)
                fields["days_late"], fields["values"] = DAYS_PER_YEAR * late, tuple(values)
                fields["stock"] = stock
                fields["short_per_year"] = min(short / cycle, product.demand)
        if product.decay_rate:
            fields["spoils_per_year"] = spoiled
        if (level := product.kind.service_level(choice.backorder)) is not None:
            fields["service_level"], fields["fill_rate"] = level, max(1 - short / good, 0.0)
        fields |= {"uses": tuple(uses[:count]), "measures": tuple(uses[count:])}
        return fields | {"costs": as_parts(costs, self._parts)}

    def _check(self, choice: Choice, uses: list[float], parts: list[float]) -> None:
        """Refuse values that the user's formulas must not give."""
        problem = self.problem
        if not problem.has_formulas:
            return
        formulas = [("limits", name) for name in self._limits]
        formulas += [(its.section, its.name) for its in self._further]
        formulas += [("costs", name) for name in self._parts]
        for (section, name), value in zip(formulas, [*uses, *parts], strict=True):
            is_users = section != "costs" or name in problem.costs
            if is_users and not abs(value) <= limits.FORMULA_VALUE:
                expected = f"a finite number, within {limits.FORMULA_VALUE:g}"
                raise FormulaValueError(
                    f"{section}: {quote(name)}: product "
                    f"{quote(problem.products[choice.place].name)}, at order {choice.order} "
                    f"and backorder {choice.backorder}: expected {expected}, got {value:g}"
                )


@kernel
def _price_plain(products: Records, choices: NDArray[np.int64], figures: Floats) -> None:
    """A row for each choice: its costs by part, its invoice, and the years that it is paid late."""
    for row in range(len(choices)):
        product, order, backorder = products[choices[row, 0]], choices[row, 1], choices[row, 2]
        good = product.good_fraction * order
        invoice, years_late = payment(product, order, backorder)
        weight = cycles(product, good)
        parts = cycle_costs(product, good, 1.0 * backorder, invoice, years_late)
        for place, part in enumerate(parts):
            figures[row, place] = weight * part
        figures[row, -2], figures[row, -1] = invoice, years_late
