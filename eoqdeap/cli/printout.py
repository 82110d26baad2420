"""The planner's printouts, within 80 columns."""

from functools import partial
from typing import TYPE_CHECKING

from eoqdeap.cli import terminal
from eoqdeap.model.problem import Problem
from eoqdeap.report.formats import money, titled
from eoqdeap.report.tables.sweep import change_in_percent
from eoqdeap.report.tables.table import TextTable
from eoqdeap.text import count, figure

if TYPE_CHECKING:
    from eoqdeap.api.replayed import Replay
    from eoqdeap.api.solution import Solution
    from eoqdeap.api.swept import Sweep, Swept

show = partial(terminal.show, width=80)
show_table = partial(terminal.show_table, width=80)

BAR_WIDTH = 16
MOST_ON_SCREEN, HEAD = 50, 20  # rows; of a longer table, a terminal shows the head


def show_solution(solution: "Solution") -> None:
    view = solution.view
    if today := view.of_today():
        show(" ".join(today), "bold")
        show()
    for table in view.order_tables(described=False):
        show(table.title, "bold")
        _show_rows(table)
    for table in view.tables():
        _show_rows(table)
    for sentence in (*view.of_changes(), *view.of_flags(), *view.of_limits()):
        show(sentence)
    for heading, listed in (
        ("Findings:", view.findings()),
        ("This plan is not feasible:", view.faults()),
    ):
        if listed:
            show(heading, "bold")
        for sentence in listed[: _shown(len(listed))]:
            show(sentence, indent=2)
        _tell_of_rest(len(listed))
    show(view.standing(), "bold")
    if solution.is_heuristic:
        bred = f"{count(solution.generations, 'generation')}, " if solution.generations else ""
        clamped = f"; {solution.clamped:,} columns were clamped" if solution.clamped else ""
        show(
            f"{solution.algorithm}, seed {solution.seed}: {bred}"
            f"{solution.evaluations:,.0f} evaluations, {solution.seconds:.2f} s{clamped}."
        )


def show_replay(replay: "Replay") -> None:
    show(replay.headline(), "bold")
    show()
    for table in replay.tables():
        _show_rows(table)


def _show_rows(table: TextTable) -> None:
    show_table(table.headings, table.rows[: _shown(len(table.rows))], table.labels)
    _tell_of_rest(len(table.rows))
    if table.note:
        show(table.note)
    show()


def _shown(rows: int) -> int:
    return HEAD if rows > MOST_ON_SCREEN and terminal.is_watched() else rows


def _tell_of_rest(rows: int) -> None:
    if rest := rows - _shown(rows):
        show(f"... and {rest:,} more. --out plan.html, or a pipe, gets them all.")


def show_sweep(swept: "Swept") -> None:
    table, (first, *others) = swept.table(), swept.each
    start = table.labels + 2  # after the objective and its change
    if isinstance(swept.problem, Problem) and not others:
        _show_costs(first, swept.problem)
    else:
        show_table(table.headings[:start], [row[:start] for row in table.rows], table.labels)
    show()
    # A column for each plan, since decisions have the longer names.
    columns = [["Decision", *table.headings[start:]]]
    for key, value, *cells in table.rows:
        columns.append([f"{key} {value}".strip() if others else value or key, *cells[2:]])
    for band in _abreast(columns) if len(table.headings) > start else ():
        headings, *rows = map(list, zip(*band, strict=True))
        show_table(headings, rows)
        show()
    if table.note:
        show(table.note)
    show(swept.standing(), "bold")


def _abreast(columns: list[list[str]]) -> list[list[list[str]]]:
    """In bands that fit the screen, each of which begins with the first."""
    bands: list[list[list[str]]] = []
    for column in columns[1:]:
        if not bands or sum(max(map(len, its)) + 2 for its in [*bands[-1], column]) > 80:
            bands.append(columns[:1])
        bands[-1].append(column)
    return bands


def _show_costs(sweep: "Sweep", problem: Problem) -> None:
    costs = [cost for cost in sweep.costs if cost is not None]
    least, spread = min(costs), max(costs) - min(costs)
    names = [limit.name for limit in problem.all_limits]
    # The limit that is swept, or else the first.
    shown = next((n for n in names if sweep.key in (n, f"limits.{n}")), [*names, "capacity"][0])
    used_heading = "Space used" if shown == "capacity" else f"{titled(shown)} used"
    used_heading = "Safety stock" if sweep.of_target else used_heading
    rows = []
    for value, solution, percent in zip(sweep.values, sweep.solutions, sweep.changes, strict=True):
        cells = ["no plan", "", "", "", ""]
        if solution:
            extra = round(BAR_WIDTH * (solution.cost - least) / spread) if spread > 0.005 else 0
            used = solution.plan.limits[shown][0] if names else solution.plan.space_used
            if sweep.of_target:
                used = sum(line.safety_stock or 0 for line in solution.plan.lines)
            change = f"{round(solution.cost - costs[0], 2) + 0:+,.2f}"
            cells = [
                money(solution.cost),
                change,
                change_in_percent(percent),
                f"{used:,.1f}",
                ("#" * extra).ljust(BAR_WIDTH, "·"),
            ]
        rows.append([sweep.spell(value), *cells])
    show_table(
        [sweep.key, "Best cost", "From first", "From base", used_heading, "Above the lowest"],
        rows,
        labels=0,
    )
    horizon = problem.horizon
    if sweep.key != "horizon":
        show(
            "Costs are for a year." if horizon == 1 else f"Costs are over {figure(horizon)} years."
        )
