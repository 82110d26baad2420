"""The decisions of the best plan that a study knows for each problem."""

from typing import Any

from eoqdeap.core.gaps import relative_gap
from eoqdeap.report.formats import fixed
from eoqdeap.report.statistics import Statistics
from eoqdeap.report.tables.table import TextTable
from eoqdeap.text import significant, some

MOST_VALUES = 50
MOST_IN_BRIEF = 3  # problems, each of another size


def best_plans(analysis: Statistics) -> list[TextTable]:
    """Of a few problems, as a paper prints them; and then of all, if those are more."""
    samples = analysis.samples
    parts = {name: part for name in samples.problems if (part := _best_plan(analysis, name))}
    by_size = {samples.sizes[name]: name for name in reversed(parts)}
    brief = [by_size[size] for size in sorted(by_size)]
    if len(brief) > MOST_IN_BRIEF:
        brief = [brief[0], brief[len(brief) // 2], brief[-1]]
    tables = [("best-plans", "Best plans", list(parts))]
    if len(brief) < len(parts):
        tables = [
            (
                "best-plans",
                "Examples of best plans",
                brief,
            ),
            ("all-best-plans", "The best plan of each problem", list(parts)),
        ]
    note = "A decision's values are in the order of the products."
    return [
        TextTable(
            key, title, ["Decision", "Values"], parts[name][1], note, 2, parts[name][0], narrow=True
        )
        for key, title, names in tables
        for name in names
    ]


def _best_plan(analysis: Statistics, problem: str) -> tuple[str, list[list[str]]] | None:
    """What it is, and a row for each decision."""
    results, samples = analysis.results, analysis.samples
    runs = (run for name in samples.algorithms for run in samples.cells.get((problem, name), ()))
    found = [
        (run.cost, run.plan, run.algorithm) for run in runs if run.plan and run.cost is not None
    ]
    if problem in results.proven_plans:
        found.insert(
            0, (results.optima[problem], results.proven_plans[problem], "the exact solver")
        )
    if not found or results.fronts:
        return None
    cost, plan, finder = min(found, key=lambda its: its[0])
    is_bounded = problem not in results.unprovable and samples.bounded
    is_proven = is_bounded and relative_gap(cost, samples.reference[problem]) <= samples.proof_gap
    value = f"{results.maximised.get(problem, 'cost')} {fixed(samples.as_meant(problem, cost))}"
    standing = "proven optimal" if is_proven else f"the best known, by {finder}"
    if not isinstance(plan, dict):
        plan = dict(zip(("order", "backorder"), zip(*plan, strict=True), strict=True))
    return f"{problem}: {value}, {standing}", [[name, _spelt(its)] for name, its in plan.items()]


def _spelt(values: Any) -> str:
    listed = values if isinstance(values, list | tuple) else [values]
    return some((significant(value).replace(",", "") for value in listed), MOST_VALUES)
