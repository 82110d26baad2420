"""A result of the built-in model, in a planner's terms."""

from collections.abc import Sequence
from itertools import zip_longest
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eoqdeap.api.result import finite
from eoqdeap.api.views.view import View
from eoqdeap.buying.orders import knows_stock
from eoqdeap.core.objectives import spelt_out
from eoqdeap.core.tolerance import allowance
from eoqdeap.model import overall
from eoqdeap.model.limit_forms import Limit
from eoqdeap.model.names import FLAGS, OPTIONAL_FIGURES
from eoqdeap.model.plan import Plan
from eoqdeap.model.suppliers import interval_name
from eoqdeap.report.formats import money, period_of, price, titled
from eoqdeap.report.tables.changes import changes_table, of_changes
from eoqdeap.report.tables.orders import of_today, order_table
from eoqdeap.report.tables.plan import inputs_table, plan_tables
from eoqdeap.report.tables.table import TextTable
from eoqdeap.search.readiness import at_once
from eoqdeap.text import figure, percent, quote, some_products

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

FEW_UNITS = 50  # of a limit, to which one more is no small step
SWEPT = ("feasible", "cost", "space_used", "space_value", "budget_used", "budget_value", "gap")


class BuiltInView(View):
    title = "Order plan"
    limits_heading = "Limits, and their worth"
    picture_heading = "Costs, and how they change with the order"
    caption = (
        "A product may cost less at another quantity. But that would use more of a shared limit, "
        "such as space, and the other products would lose more than it saves."
    )

    optimum = "optimum"
    shows_gap = True

    @property
    def plan(self) -> Plan:
        return self.result.plan  # type: ignore[no-any-return]

    def summary(self) -> dict[str, Any]:
        plan, result = self.plan, self.result
        return {
            "algorithm": result.algorithm,
            "seed": result.seed,
            "cost": finite(result.cost),
            "feasible": plan.feasible,
            "lower_bound": result.lower_bound,
            "gap": result.gap,
            "horizon": plan.problem.horizon,
            "space_used": plan.space_used,
            "capacity": plan.problem.capacity,
            "space_value": self._worth("capacity"),
            "budget_used": plan.budget_used,
            "budget": plan.problem.budget,
            "budget_value": self._worth("budget"),
            "stock_value": finite(plan.stock_value),
            "overall_fill_rate": plan.fill_rate,
        }

    def limits(self) -> list[dict[str, Any]]:
        """Each limit's name, use and amount, and the yearly worth of one more unit of it."""
        limits = self.plan.problem.all_limits
        has_senses = any(limit.sign < 0 for limit in limits)
        return [
            {"name": its.name, "used": used, "limit": limit}
            | {"value": None if its.for_each else self._worth(its.name)}
            | ({"sense": its.sense} if has_senses else {})
            for its, (used, limit) in zip(limits, self.plan.limits.values(), strict=True)
        ]

    def rows(self) -> list[dict[str, Any]]:
        supplied, defined = self.plan.names_suppliers, self.plan.problem.define
        figures_of = attrgetter(*OPTIONAL_FIGURES)
        return [
            {
                "product": line.product,
                "order": line.order,
                "backorder": line.backorder,
                "cost": finite(line.cost),
                "costs": {part: finite(cost) for part, cost in line.costs._asdict().items()},
                "unit_price": line.unit_price,
                "days_between_orders": line.days_between_orders,
                "days_late": line.days_late,
                **dict(zip(OPTIONAL_FIGURES, figures_of(line), strict=True)),
                **({"supplier": line.supplier} if supplied else {}),
                "decisions": {"order": line.order, "backorder": line.backorder},
                "values": dict(zip_longest(defined, map(finite, line.values))),
                **inputs,
            }
            for line, inputs in zip(
                self.plan.lines, self.plan.inputs(self.result.flags), strict=True
            )
        ]

    def own_json(self) -> dict[str, Any]:
        return self.summary()

    def closing_json(self) -> dict[str, Any]:
        orders = [
            {"supplier": order.supplier, "value": order.value, "freight": order.freight}
            | {"notes": list(order.notes)}
            | {"lines": [vars(line) | {"due": line.due and str(line.due)} for line in order.lines]}
            for order in self.result.purchase_orders
        ]
        lists = {"suppliers": self.plan.suppliers, "purchase_orders": orders}
        if (changes := self.result.changes) is None:
            return lists
        return lists | {"changes": [its._asdict() for its in changes], "kept": self.result.kept}

    def for_a_page(self) -> "BuiltInView":
        return _WithoutSolversTerms(self.result)

    def of_changes(self) -> list[str]:
        result = self.result
        if result.previous is None or result.changes is None:
            return []
        sentences = of_changes(result.previous, self.plan, result.changes)
        if result.kept:
            sentences.append(
                "A change would save next to nothing, so the previous quantity stays for "
                + some_products(list(map(quote, result.kept)), len(self.plan.lines))
                + "."
            )
        return sentences

    def of_today(self) -> list[str]:
        plan, result = self.plan, self.result
        if not knows_stock(plan.problem):
            return []
        is_given = result.algorithm is None and not result.is_proven
        whose = ["This follows the plan that you gave, and not the best plan."] * is_given
        return of_today(plan, result.purchase_orders) + whose

    def order_tables(self, *, described: bool) -> list[TextTable]:
        return [order_table(order, described=described) for order in self.result.purchase_orders]

    def sweep_figures(self, change: dict[str, Any]) -> dict[str, Any]:
        summary, own = (
            self.summary(),
            [its for its in self.limits() if its["name"] in self.plan.problem.limits],
        )
        uses = {f"{limit['name']}_{key}": limit[key] for limit in own for key in ("used", "value")}
        return {name: summary[name] for name in SWEPT} | uses | super().sweep_figures(change)

    def decisions(self) -> dict[str, float]:
        """With every interval, since a sweep may change which suppliers leave a choice."""
        intervals = {interval_name(name): days for name, days in self.plan.intervals.items()}
        return intervals | super().decisions()

    def headline(self) -> str:
        costs = f"This plan costs {money(self.plan.cost)} {period_of(self.plan.problem.horizon)}"
        further = dict(list(self.plan.objectives.items())[1:])
        return costs + f", with {spelt_out(further)}" * bool(further)

    def _standing(self) -> str:
        solution = self.result
        period = period_of(solution.plan.problem.horizon)
        if solution.proof is None:
            return f"There is no proven {self.optimum} to compare with."
        if solution.gap is None and solution.plan.feasible:
            return "Not proven best: time ran out before there was any lower bound."
        if solution.gap is None:
            less = solution.saving
            than = f", which is {money(abs(less))} {'less' if less > 0 else 'more'}" if less else ""
            kept = "feasible plan" if self.shows_gap else "plan that keeps them"
            best = kept if self.plan.faults else "plan that meets every target and rule"
            return f"The best {best} costs {money(solution.proof.cost)} {period}{than}."
        gap = f" (gap {solution.gap:.1e})" * self.shows_gap
        bound = f"no plan costs less than {money(solution.proof.lower_bound)}{gap}"
        if solution.is_proven:
            nothing = " There is nothing to save." if solution.algorithm is None else ""
            return f"Proven best: {bound}.{nothing}"
        if not (saving := solution.saving):
            return f"Not proven best, but {bound}."
        share = saving / (abs(solution.cost) or saving)
        return f"The {self.optimum} would save {money(saving)} {period}, or {share:.2%}: {bound}."

    def of_limits(self) -> list[str]:
        plan, proof = self.plan, self.result.proof
        is_best = proof is not None and plan.columns == proof.columns
        elsewhere = "" if is_best else f"{'At' if self.shows_gap else 'In'} the {self.optimum}"
        sentences = [
            _of_overall_fill_rate(plan, use["value"])
            if limit.name == overall.LIMIT and plan.problem.overall_fill_rate
            else _use_of(limit, use["used"], use["value"], elsewhere)
            for limit, use in zip(plan.problem.all_limits, self.limits(), strict=True)
        ]
        if plan.problem.capacity and any(line.service_level is not None for line in plan.lines):
            sentences.append(
                "The capacity holds on average: with random demand, more may still be in stock "
                "when a delivery comes."
            )
        if plan.problem.budget and any(product.review_days for product in plan.settled.products):
            sentences.append(
                "The budget counts one lot of each product; an order day's line may hold several."
            )
        return sentences

    def tables(self) -> list[TextTable]:
        changes = self.result.changes
        return ([changes_table(changes)] if changes else []) + plan_tables(self.plan)

    def faults(self) -> list[str]:
        return self.plan.faults

    def findings(self) -> list[str]:
        return self.plan.findings

    def inputs(self) -> list[TextTable]:
        return [inputs_table(self.plan, self.result.flags)]

    def of_flags(self) -> list[str]:
        rows, sentences = (
            list(zip(self.plan.lines, self.plan.inputs(self.result.flags), strict=True)),
            [],
        )
        for flag in FLAGS:
            if flag != "doubtful" and (
                names := [quote(n.product) for n, its in rows if flag in its["flags"]]
            ):
                meaning = f"{titled(flag)} ({FLAGS[flag]}): "
                sentences.append(meaning + some_products(names, len(rows)) + ".")
        return sentences

    def frame(self) -> "DataFrame":
        return self.plan.to_frame(self.result.flags)

    def picture(self, products: Sequence[str]) -> "Figure":
        from eoqdeap.report.figures.plan import plan_picture  # Matplotlib is slow to import

        worths = self.result.proof.values if self.result.proof else {}
        return at_once(self.plan.problem, lambda: plan_picture(self.plan, products, worths))

    def write(self, path: Path) -> None:
        from eoqdeap.files.plans import write_plan

        result, plan = self.result, self.plan
        said = [*result.warnings, *plan.violations]
        write_plan(plan, path, self.summary(), self.limits(), result.flags, said, result.changes)


class _WithoutSolversTerms(BuiltInView):
    optimum = "best plan"
    shows_gap = False


def _of_overall_fill_rate(plan: Plan, value: float | None) -> str:
    target = percent(plan.problem.overall_fill_rate or 0)
    sentence = f"Overall fill rate: {percent(plan.fill_rate)}, for a target of {target}."
    return sentence + (
        f" Serving one more unit from stock costs about {price(value)}." if value else ""
    )


def _use_of(rule: Limit, used: float, value: float | None, elsewhere: str) -> str:
    """`elsewhere` names the plan at which the value holds, unless that is this one."""
    name, limit, is_cap = titled(rule.name), rule.written_amount, rule.sign > 0 and not rule.shift
    if rule.for_each:
        return f"{name}: {'every' if used <= allowance(0) else 'not every'} product keeps it."
    share = f" ({used / limit:.1%})" if limit else ""
    amount = price(used) if abs(limit) < 1 and abs(used) < 1 else money(used)
    sentence = f"{name}: {amount} of {figure(limit)} used{share}."
    if not is_cap or used < 0:
        side = "most" if rule.sign > 0 else "least"
        sentence = f"{name}: {amount}, where the limit is at {side} {figure(limit)}."
    if value is None:
        return sentence
    worth = f"about {price(value)} a year" if value else "nothing"
    # Room is left although more would pay: the next better plan needs more than that.
    steps = ", but in steps" if value and not elsewhere and is_cap and used < 0.95 * limit else ""
    if value and not steps and 0 <= limit < FEW_UNITS:
        steps = " at the margin; a whole unit may be worth less"
    one = f"{elsewhere}, one" if elsewhere else "One"
    return (
        f"{sentence} {one} {'more unit' if rule.sign > 0 else 'unit less'} is worth {worth}{steps}."
    )
