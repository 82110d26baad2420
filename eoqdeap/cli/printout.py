"""The planner's printouts, within 80 columns."""

import math
from functools import partial
from typing import TYPE_CHECKING

from eoqdeap.cli import terminal
from eoqdeap.text import figure

if TYPE_CHECKING:
    from eoqdeap.api.solution import Solution
    from eoqdeap.api.sweeps import Sweep
    from eoqdeap.model.lines import Line

show = partial(terminal.show, width=80)
show_table = partial(terminal.show_table, width=80)

BAR_WIDTH = 16


def show_solution(solution: "Solution") -> None:
    plan, horizon = solution.plan, solution.plan.problem.horizon
    period = "a year" if horizon == 1 else f"over {figure(horizon)} years"
    headings = ["Product", "Order", "Backorder", "Days apart", "Price", "Paid", f"Cost {period}"]
    rows = [_row(line) for line in plan.lines]
    if plan.names_suppliers:
        headings.insert(1, "Supplier")
        for row, line in zip(rows, plan.lines, strict=True):
            row.insert(1, line.supplier or "-")
    show_table(headings, rows, labels=1 + plan.names_suppliers)
    show()
    totals = [*plan.costs._asdict().items(), (f"total {period}", plan.cost)]
    show_table(["", ""], [[_titled(name), _money(cost)] for name, cost in totals])
    show()
    at_optimum = solution.proof is not None and plan.columns == solution.proof.columns
    for use in solution.limits:
        show(_use_of(**use, at_optimum=at_optimum))
    if violations := plan.violations:
        show("This plan is not feasible:", "bold")
        for violation in violations:
            show(violation, indent=2)
    show(_standing(solution, period), "bold")
    if solution.generations:
        clamped = f"; {solution.clamped:,} columns were clamped" if solution.clamped else ""
        show(
            f"{solution.algorithm}, seed {solution.seed}: {solution.generations:,} generations, "
            f"{solution.evaluations:,.0f} evaluations, {solution.seconds:.2f} s{clamped}."
        )


def _row(line: "Line") -> list[str]:
    details = ["-"] * 3
    if line.order and line.days_between_orders:
        paid = f"{math.ceil(line.days_late):,} d late" if line.days_late else "on time"
        details = [f"{line.days_between_orders:,.1f}", _price(line.unit_price), paid]
    return [line.product, f"{line.order:,}", f"{line.backorder:,}", *details, _money(line.cost)]


def _use_of(name: str, used: float, limit: float, value: float | None, *, at_optimum: bool) -> str:
    share = f" ({used / limit:.1%})" if limit else ""
    amount = _price(used) if limit < 1 else _money(used)
    sentence = f"{_titled(name)}: {amount} of {figure(limit)} used{share}."
    if value is None:
        return sentence
    worth = f"about {_price(value)} a year" if value else "nothing"
    # Room is left although more would pay: the next better plan needs more than that.
    steps = ", but in steps" if value and at_optimum and used < 0.95 * limit else ""
    one = "One" if at_optimum else "At the optimum, one"
    return f"{sentence} {one} more unit is worth {worth}{steps}."


def _standing(solution: "Solution", period: str) -> str:
    from eoqdeap.exact.solver import DEFAULT_GAP

    if solution.proof is None:
        return "There is no proven optimum to compare with."
    if solution.gap is None:
        return f"The best feasible plan costs {_money(solution.proof.cost)} {period}."
    bound = f"no plan costs less than {_money(solution.proof.lower_bound)} (gap {solution.gap:.1e})"
    if solution.gap <= DEFAULT_GAP:
        nothing = " There is nothing to save." if solution.algorithm is None else ""
        return f"Proven best: {bound}.{nothing}"
    if not (saving := solution.saving):
        return f"Not proven best, but {bound}."
    share = saving / (abs(solution.cost) or saving)
    return f"The optimum would save {_money(saving)} {period}, or {share:.2%}: {bound}."


def show_sweep(sweep: "Sweep") -> None:
    costs = [cost for cost in sweep.costs if cost is not None]
    least, spread = min(costs), max(costs) - min(costs)
    problem = next(filter(None, sweep.solutions)).plan.problem
    names = [limit.name for limit in problem.all_limits]
    # The limit that is swept, or else the first.
    shown = next((n for n in names if sweep.key in (n, f"limits.{n}")), [*names, "capacity"][0])
    rows = []
    for value, solution in zip(sweep.values, sweep.solutions, strict=True):
        cells = ["no plan", "", "", ""]
        if solution:
            extra = round(BAR_WIDTH * (solution.cost - least) / spread) if spread > 0.005 else 0
            used = solution.plan.limits[shown][0] if names else solution.plan.space_used
            change = f"{round(solution.cost - costs[0], 2) + 0:+,.2f}"
            cells = [
                _money(solution.cost),
                change,
                f"{used:,.1f}",
                ("#" * extra).ljust(BAR_WIDTH, "·"),
            ]
        rows.append([f"{100 * value:,.6g}%" if sweep.factor else f"{value:,.8g}", *cells])
    used_heading = "Space used" if shown == "capacity" else f"{_titled(shown)} used"
    show_table([sweep.key, "Best cost", "Change", used_heading, "Above the lowest"], rows, labels=0)
    horizon = problem.horizon
    if sweep.key != "horizon":
        show(
            "Costs are for a year." if horizon == 1 else f"Costs are over {figure(horizon)} years."
        )
    if sweep.factor:
        show(f"100% is the {sweep.key} that the problem has.")


def _titled(name: str) -> str:
    return name[0].upper() + name[1:]


def _money(amount: float) -> str:
    return f"{amount:,.2f}" if math.isfinite(amount) else "unbounded"


def _price(amount: float) -> str:
    return f"{amount:,.2f}" if amount >= 1 or not amount else f"{amount:#.3g}"
