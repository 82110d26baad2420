"""The planner's printouts, within 80 columns."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from eoqdeap.cli import terminal
from eoqdeap.text import figure, percent

if TYPE_CHECKING:
    from eoqdeap.api.solution import Solution
    from eoqdeap.api.sweeps import Sweep
    from eoqdeap.model.lines import Line
    from eoqdeap.model.plan import Plan

show = partial(terminal.show, width=80)
show_table = partial(terminal.show_table, width=80)

BAR_WIDTH = 16


def _units(units: float) -> str:
    return f"{units:,.{0 if units >= 100 else 1}f}"


def _days(days: float) -> str:
    """Rounded down, so that nobody orders late."""
    return "-" if not days else f"{math.floor(days + 1e-9):,}" if days >= 1 else "<1"


# The second table: a line's figure, its heading and its spelling.
STOCKING: dict[str, tuple[str, Callable[[Any], str]]] = {
    "reorder_point": ("Reorder point", "{:,}".format),
    "safety_stock": ("Safety stock", _units),
    "service_level": ("Service level", percent),
    "fill_rate": ("Fill rate", percent),
    "spoils_per_year": ("Spoils a year", _units),
    "order_now": ("Order now", "{:,}".format),
    "order_in_days": ("Or in days", _days),
}


def show_solution(solution: "Solution") -> None:
    plan, horizon = solution.plan, solution.plan.problem.horizon
    period = "a year" if horizon == 1 else f"over {figure(horizon)} years"
    _show_orders(plan, period)
    _show_stocking(plan)
    totals = [*plan.costs._asdict().items(), (f"total {period}", plan.cost)]
    show_table(["", ""], [[_titled(name), _money(cost)] for name, cost in totals])
    show()
    at_optimum = solution.proof is not None and plan.columns == solution.proof.columns
    for use in solution.limits:
        show(_use_of(**use, at_optimum=at_optimum))
    if plan.problem.capacity and any(line.service_level is not None for line in plan.lines):
        show("That is the expected use: with random demand, a delivery may find more in stock.")
    if violations := plan.violations:
        show("This plan is not feasible:", "bold")
        for violation in violations:
            show(violation, indent=2)
    show(_standing(solution, period), "bold")
    if solution.is_heuristic:
        bred = f"{solution.generations:,} generations, " if solution.generations else ""
        clamped = f"; {solution.clamped:,} columns were clamped" if solution.clamped else ""
        show(
            f"{solution.algorithm}, seed {solution.seed}: {bred}"
            f"{solution.evaluations:,.0f} evaluations, {solution.seconds:.2f} s{clamped}."
        )


def _show_orders(plan: "Plan", period: str) -> None:
    headings = ["Product", "Supplier", "Order", "Backorder", "Days apart", "Price", "Paid"]
    # With random demand nothing is backordered on purpose, and the reorder point says it all.
    ordered = [line for line in plan.lines if line.order]
    all_random = ordered and all(line.service_level is not None for line in ordered)
    hidden = ["Supplier"] * (not plan.names_suppliers) + ["Backorder"] * bool(all_random)
    table = [[*headings, f"Cost {period}"], *map(_row, plan.lines)]
    columns = (column for column in zip(*table, strict=True) if column[0] not in hidden)
    shown, *rows = zip(*columns, strict=True)
    show_table(shown, rows, labels=1 + plan.names_suppliers)
    show()


def _row(line: "Line") -> list[str]:
    details = ["-"] * 3
    if line.order and line.days_between_orders:
        paid = f"{math.ceil(line.days_late):,} d late" if line.days_late else "on time"
        details = [f"{line.days_between_orders:,.1f}", _price(line.unit_price), paid]
    backorder = f"{max(line.backorder, 0):,}" if line.service_level is None else "-"
    names = [line.product, line.supplier or "-"]
    return [*names, f"{line.order:,}", backorder, *details, _money(line.cost)]


def _show_stocking(plan: "Plan") -> None:
    keys, rows = plan.optional_figures, []
    for line in plan.lines if keys else ():
        figures = {key: getattr(line, key) for key in keys}
        if any(value is not None for value in figures.values()):
            cells = ("-" if v is None else STOCKING[key][1](v) for key, v in figures.items())
            rows.append([line.product, *cells])
    if rows:
        show_table(["Product", *(STOCKING[key][0] for key in keys)], rows)
        show()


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
        less = solution.saving
        than = f", which is {_money(abs(less))} {'less' if less > 0 else 'more'}" if less else ""
        return f"The best feasible plan costs {_money(solution.proof.cost)} {period}{than}."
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
    used_heading = "Space used" if shown == "capacity" else f"{_titled(shown)} used"
    used_heading = "Safety stock" if sweep.of_target else used_heading
    rows = []
    for value, solution in zip(sweep.values, sweep.solutions, strict=True):
        cells = ["no plan", "", "", ""]
        if solution:
            extra = round(BAR_WIDTH * (solution.cost - least) / spread) if spread > 0.005 else 0
            used = solution.plan.limits[shown][0] if names else solution.plan.space_used
            if sweep.of_target:
                used = sum(line.safety_stock or 0 for line in solution.plan.lines)
            change = f"{round(solution.cost - costs[0], 2) + 0:+,.2f}"
            cells = [
                _money(solution.cost),
                change,
                f"{used:,.1f}",
                ("#" * extra).ljust(BAR_WIDTH, "·"),
            ]
        rows.append([f"{100 * value:,.6g}%" if sweep.in_percent else f"{value:,.8g}", *cells])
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
