"""The planner's printouts, within 80 columns."""

from functools import partial
from typing import TYPE_CHECKING

from eoqdeap.cli import terminal
from eoqdeap.model.problem import Problem
from eoqdeap.report.formats import money, titled
from eoqdeap.text import count, figure, significant

if TYPE_CHECKING:
    from eoqdeap.api.solution import Solution
    from eoqdeap.api.sweeps import Sweep

show = partial(terminal.show, width=80)
show_table = partial(terminal.show_table, width=80)

BAR_WIDTH = 16
FIGURES_ABREAST, MOST_FIGURES = 5, 15
MOST_ON_SCREEN, HEAD = 50, 20  # rows; of a longer table, a terminal shows the head


def show_solution(solution: "Solution") -> None:
    view = solution.view
    for table in view.tables():
        rows = table.rows[: _shown(len(table.rows))]
        show_table(table.headings, rows, table.labels)
        _tell_of_rest(len(table.rows))
        show()
    for sentence in view.of_limits():
        show(sentence)
    if violations := solution.plan.violations:
        show("This plan is not feasible:", "bold")
        for violation in violations[: _shown(len(violations))]:
            show(violation, indent=2)
        _tell_of_rest(len(violations))
    show(view.standing(), "bold")
    if solution.is_heuristic:
        bred = f"{count(solution.generations, 'generation')}, " if solution.generations else ""
        clamped = f"; {solution.clamped:,} columns were clamped" if solution.clamped else ""
        show(
            f"{solution.algorithm}, seed {solution.seed}: {bred}"
            f"{solution.evaluations:,.0f} evaluations, {solution.seconds:.2f} s{clamped}."
        )


def _shown(rows: int) -> int:
    return HEAD if rows > MOST_ON_SCREEN and terminal.is_watched() else rows


def _tell_of_rest(rows: int) -> None:
    if rest := rows - _shown(rows):
        show(f"... and {rest:,} more. --out plan.html, or a pipe, gets them all.")


def show_sweep(sweep: "Sweep") -> None:
    if isinstance(sweep.problem, Problem):
        _show_costs(sweep, sweep.problem)
    else:
        _show_figures(sweep)
    if sweep.factor:
        show(
            f"100% is the {sweep.key} that the problem has."
            if isinstance(sweep.problem, Problem)
            else f"100% is {sweep.key} as the model states it."
        )


def _value_of(sweep: "Sweep", value: float) -> str:
    return f"{100 * value:,.6g}%" if sweep.in_percent else f"{value:,.8g}"


def _show_figures(sweep: "Sweep") -> None:
    """A whole model's objective, and as many of its other figures as fit."""
    records = sweep.records()
    unshown = {"feasible", *(f"{name}_value" for name in sweep.problem.limits)}
    unshown |= {"gap"} if any(s and s.proof for s in sweep.solutions) else set()
    names = [name for name in list(records[0])[1:] if name not in unshown]
    for first in range(0, min(len(names), MOST_FIGURES), FIGURES_ABREAST):
        shown = names[first : first + FIGURES_ABREAST]
        rows = [
            [
                _value_of(sweep, value),
                *("no plan" if record[n] is None else significant(record[n]) for n in shown),
            ]
            for value, record in zip(sweep.values, records, strict=True)
        ]
        show_table([sweep.key, *shown], rows, labels=0)
        show()
    if len(names) > MOST_FIGURES:
        show("--out sweep.csv and --json have further decisions.")
    solutions = list(filter(None, sweep.solutions))
    if all(solution.is_proven for solution in solutions):
        show("Each plan is proven best.", "bold")
    else:
        gaps = [solution.gap for solution in solutions if solution.gap is not None]
        state = (
            f"The gaps reach {max(gaps):.1e}"
            if len(gaps) == len(solutions)
            else "Not all have a bound"
            if gaps
            else "Nothing is proven"
        )
        show(f"{state}: these are the best plans that {solutions[0].algorithm} found.", "bold")


def _show_costs(sweep: "Sweep", problem: Problem) -> None:
    costs = [cost for cost in sweep.costs if cost is not None]
    least, spread = min(costs), max(costs) - min(costs)
    names = [limit.name for limit in problem.all_limits]
    # The limit that is swept, or else the first.
    shown = next((n for n in names if sweep.key in (n, f"limits.{n}")), [*names, "capacity"][0])
    used_heading = "Space used" if shown == "capacity" else f"{titled(shown)} used"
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
                money(solution.cost),
                change,
                f"{used:,.1f}",
                ("#" * extra).ljust(BAR_WIDTH, "·"),
            ]
        rows.append([_value_of(sweep, value), *cells])
    show_table([sweep.key, "Best cost", "Change", used_heading, "Above the lowest"], rows, labels=0)
    horizon = problem.horizon
    if sweep.key != "horizon":
        show(
            "Costs are for a year." if horizon == 1 else f"Costs are over {figure(horizon)} years."
        )
