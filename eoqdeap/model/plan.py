"""A plan with its costs, and the rules that it breaks."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from eoqdeap import limits, notebook
from eoqdeap.core.meter import bill
from eoqdeap.core.schema import Frozen
from eoqdeap.core.tolerance import allowance
from eoqdeap.errors import InputError
from eoqdeap.frames import as_frame
from eoqdeap.model import overall
from eoqdeap.model.checks import share_column, use_column
from eoqdeap.model.columns import Intervals, as_columns, from_columns
from eoqdeap.model.lines import CostParts, Line, as_parts
from eoqdeap.model.names import FIGURES, FLAGS, INPUTS, OPTIONAL_FIGURES, SUPPLIER_ORDERS
from eoqdeap.model.pricing import Choice, Pricer
from eoqdeap.model.problem import Problem
from eoqdeap.model.reordering import has_reorder_point, position_of, stock_flags
from eoqdeap.model.rules import Finding, broken_rules
from eoqdeap.model.suppliers import interval_name
from eoqdeap.text import count, figure, percent, quote, some

if TYPE_CHECKING:
    from pandas import DataFrame

Flags = Mapping[str, Sequence[str]]  # by product


@dataclass(frozen=True, repr=False)
class Plan:
    """An order and a backorder for every product of a problem, priced."""

    problem: Problem
    lines: tuple[Line, ...]
    stand_ins: tuple[int, ...] = ()  # the places at which a given policy had no order
    intervals: Intervals = field(default_factory=Frozen)

    @classmethod
    def price(cls, problem: Problem, columns: Iterable[Any]) -> "Plan":
        """Price (order, backorder) pairs, given in the order of the problem's products.

        If the plan chooses suppliers' intervals, `columns` has each decision's values by name.
        """
        if not isinstance(problem, Problem):
            return problem.price(columns)  # a whole model has a kind of plan of its own
        pairs, intervals = from_columns(problem, columns)
        settled = problem.at_intervals(intervals)
        if len(pairs) != len(problem.products):
            wanted = count(len(problem.products), "column")
            raise InputError(f"the plan needs {wanted}, one for each product, but has {len(pairs)}")
        if any(not abs(n) <= limits.LARGEST_NUMBER or n % 1 for pair in pairs for n in pair):
            raise InputError("orders and backorders must be whole numbers from 0 to 1e15")
        for product, (order, backorder) in zip(settled.products, pairs, strict=True):
            if order < 0 or (backorder < 0 and not has_reorder_point(product)):
                raise InputError(
                    f"product {quote(product.name)}: orders and backorders must be whole numbers "
                    "from 0 to 1e15; a backorder below 0 is safety stock, and needs a lead time"
                )
        bill(len(pairs))
        choices = [Choice(place, int(order), int(b)) for place, (order, b) in enumerate(pairs)]
        plan = cls(problem, tuple(Pricer(settled).lines(choices)), intervals=Frozen(intervals))
        vars(plan)["settled"] = settled
        return plan

    @cached_property
    def settled(self) -> Problem:
        """Its problem, at the intervals that it has chosen."""
        return self.problem.at_intervals(self.intervals)

    @cached_property
    def supplier_costs(self) -> dict[str, float]:
        """Of the purchase orders of each supplier that has order days."""
        settled = self.settled
        return {name: settled.supplier_cost(name, its) for name, its in settled.supplied.items()}

    @property
    def suppliers(self) -> list[dict[str, Any]]:
        """The name, interval and cost of each one that it buys from."""
        named = dict.fromkeys([*self.intervals, *(line.supplier for line in self.lines)])
        return [
            {
                "name": name,
                "review_days": self.intervals.get(name),
                "cost": self.supplier_costs.get(name, 0.0),
            }
            for name in named
            if name
        ]

    def __repr__(self) -> str:
        products = count(len(self.lines), "product")
        return f"Plan({products}, cost={self.cost!r}, feasible={self.feasible})"

    def _repr_html_(self) -> str:
        return self.as_html(f"A plan that costs {self.cost:,.2f}")

    def as_html(self, title: str) -> str:
        """For a notebook: its first lines, its limits and the rules that it breaks."""
        records = Plan(self.problem, self.lines[: notebook.MOST_ROWS])._figures()
        keys = [key for key in records[0] if key not in (*self.costs._fields, "space", "invoice")]
        notes = [
            f"{n}: {used:,.2f}, against {figure(most)}" for n, (used, most) in self.limits.items()
        ]
        for heading, listed in (("Not feasible", self.faults), ("Findings", self.findings)):
            notes += [f"{heading}: {some(listed)}"] if listed else []
        rows = [[record[key] for key in keys] for record in records]
        return notebook.display(title, keys, rows, notes, total=len(self.lines))

    @property
    def columns(self) -> Any:
        """What `price` takes."""
        pairs = [(line.order, line.backorder) for line in self.lines]
        return as_columns(self.problem, pairs, self.intervals)

    @cached_property
    def cost(self) -> float:
        return math.fsum([*(line.cost for line in self.lines), *self.supplier_costs.values()])

    @property
    def objectives(self) -> dict[str, float]:
        return {"cost": self.cost} | {
            its.name: its.sign * math.fsum([its.constant, *(n.measures[place] for n in self.lines)])
            + 0
            for place, its in enumerate(self.problem.measures)
        }

    @property
    def shared(self) -> dict[str, float]:
        return {interval_name(name): self.intervals[name] for name in self.problem.choices}

    @property
    def costs(self) -> CostParts:
        by_part: list[Iterable[float]] = [*zip(*(line.costs for line in self.lines), strict=True)]
        names = self.lines[0].costs._fields
        if self.intervals:
            by_part, names = [*by_part, self.supplier_costs.values()], (*names, SUPPLIER_ORDERS)
        return as_parts(map(math.fsum, by_part), names)

    @property
    def space_used(self) -> float:
        return math.fsum(line.space for line in self.lines)

    @property
    def stock_value(self) -> float:
        """Of the mean stock, at the prices that it is bought for."""
        return math.fsum(line.stock * line.unit_price for line in self.lines)

    @property
    def fill_rate(self) -> float:
        """The share of all products' units that is served from stock."""
        demand = math.fsum(product.demand for product in self.problem.products)
        return 1 - math.fsum(line.short_per_year for line in self.lines) / (demand or 1)

    @property
    def budget_used(self) -> float:
        return math.fsum(line.invoice for line in self.lines)

    @property
    def limits(self) -> dict[str, tuple[float, float]]:
        """(used, limit) for each limit that the problem sets; see `Limit` for their forms."""
        return {
            limit.name: (limit.as_written(self._use_of(place)), limit.written_amount)
            for place, limit in enumerate(self.problem.all_limits)
        }

    def _use_of(self, place: int) -> float:
        return math.fsum(line.uses[place] for line in self.lines)

    @property
    def violations(self) -> list[str]:
        return list(self._violations)

    @property
    def findings(self) -> list[str]:
        """The violations that a business can live with: too much stock, or too little service."""
        return [rule for rule in self._violations if isinstance(rule, Finding)]

    @property
    def faults(self) -> list[str]:
        """The other violations: of a supplier's terms, or of a limit."""
        return [rule for rule in self._violations if not isinstance(rule, Finding)]

    @cached_property
    def _violations(self) -> list[str]:
        broken = [
            type(rule)(f"{line.product}: {rule}")
            for index, line in enumerate(self.lines)
            for rule in broken_rules(self.settled, index, line)
        ]
        broken += (
            Finding(
                f"{product.name}: its order is missing, or below the minimum order of "
                f"{product.smallest_order:,}, so it is priced as in the best plan"
            )
            for product in map(self.problem.products.__getitem__, self.stand_ins)
        )
        broken += (
            f"{name}: review_days is {figure(days)}, where {some(map(figure, allowed))} is allowed"
            for name, allowed in self.problem.intervals.items()
            if (days := self.intervals[name]) not in allowed
        )
        for place, limit in enumerate(self.problem.all_limits):
            if (use := self._use_of(place)) <= allowance(limit.amount):
                continue
            if limit.name == overall.LIMIT and (target := self.problem.overall_fill_rate):
                reached = f"the overall fill rate is {percent(self.fill_rate)}"
                broken.append(Finding(f"{reached}, for a target of {percent(target)}"))
                continue
            if limit.for_each:
                over = ((line.product, line.uses[place]) for line in self.lines)
                broken += [f"{who}: {limit.name} is missed by {by:,.6g}" for who, by in over if by]
                continue
            used, most = figure(limit.as_written(use)), figure(limit.written_amount)
            state = f"uses {used} of {most}" if limit.sign > 0 else f"has {used} of at least {most}"
            way = "much" if limit.sign > 0 else "little"
            broken.append(f"{limit.name}: the plan {state}, {use - limit.amount:,.6g} too {way}")
        return broken

    @property
    def feasible(self) -> bool:
        return not self._violations

    @property
    def names_suppliers(self) -> bool:
        return any(line.supplier for line in self.lines)

    @property
    def optional_figures(self) -> list[str]:
        """Those that apply to some line."""
        lines = self.lines
        return [key for key in OPTIONAL_FIGURES if any(getattr(n, key) is not None for n in lines)]

    def inputs(self, flags: Flags | None = None) -> list[dict[str, Any]]:
        """What each line rests on. `flags` are those that the problem's reader has raised."""
        found = []
        for product, line in zip(self.settled.products, self.lines, strict=True):
            raised = (*(flags or {}).get(product.name, ()), *stock_flags(product, line))
            values = (
                product.description,
                product.demand,
                product.lead_time_days,
                product.review_days,
                position_of(product),
            )
            listed = [flag for flag in FLAGS if flag in raised] if raised else []
            found.append(dict(zip(INPUTS, (*values, listed), strict=True)))
        return found

    def records(self, flags: Flags | None = None) -> list[dict[str, object]]:
        """Each line as one flat row. The reorder point stands for a backorder below 0."""
        rows, inputs = self._figures(), self.inputs(flags)
        # A column that would be empty is left out, and a name of the user's own keeps its place.
        keys = [key for key in INPUTS if any(its[key] not in (None, []) for its in inputs)]
        keys = [key for key in keys if key not in rows[0]]
        order = [*rows[0]]
        order[1:1] = keys[: "description" in keys]
        order[order.index(self.costs._fields[0]) : 0] = [key for key in keys if key not in order]
        return [
            dict.fromkeys(order) | row | {key: _as_cell(its[key]) for key in keys}
            for row, its in zip(rows, inputs, strict=True)
        ]

    def _figures(self) -> list[dict[str, object]]:
        keys = ["product", *["supplier"] * self.names_suppliers, "order", "backorder"]
        keys += [*self.optional_figures, *FIGURES]
        own = [
            its for its in enumerate(self.problem.all_limits) if its[1].name in self.problem.limits
        ]
        share = 1 / max(sum(product.demand > 0 for product in self.problem.products), 1)
        return [
            {key: getattr(line, key) for key in keys}
            | {"backorder": max(line.backorder, 0)}
            | dict(zip_longest(self.problem.define, line.values))
            | {
                use_column(its.name): its.as_written(line.uses[place], share * bool(line.order))
                for place, its in own
            }
            | {
                share_column(its.name): its.sign * added + 0
                for its, added in zip(self.problem.objectives[1:], line.measures, strict=True)
            }
            | line.costs._asdict()
            | {"cost": line.cost}
            for line in self.lines
        ]

    def to_frame(self, flags: Flags | None = None) -> "DataFrame":
        records = self.records(flags)
        return as_frame(records, records[0])


def _as_cell(value: object) -> object:
    return ", ".join(value) if isinstance(value, list) else value
