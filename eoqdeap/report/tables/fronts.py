"""The tables of a study with several objectives."""

from collections.abc import Iterable
from typing import Any

from eoqdeap.core.arrays import Floats
from eoqdeap.report.formats import fixed
from eoqdeap.report.samples import median
from eoqdeap.report.statistics import Statistics
from eoqdeap.report.tables.table import TextTable
from eoqdeap.study.indicators import INDICATORS
from eoqdeap.study.results import Run
from eoqdeap.text import significant

BETTER = (
    "on scaled objectives. More hypervolume is better, and less of IGD+, additive epsilon, "
    "spacing, spread and mean ideal distance (MID)."
)


def indicators(analysis: Statistics) -> TextTable:
    by_algorithm = analysis.samples.by_algorithm
    rows = [
        [p.algorithm, *_cells(by_algorithm[p.algorithm])]
        for p in (analysis.performances if analysis.results.fronts else ())
    ]
    headings = ["Algorithm", *INDICATORS.values()]
    return TextTable(
        "indicators", "Quality of the fronts", headings, rows, f"Medians of all runs, {BETTER}"
    )


def indicators_by_problem(analysis: Statistics) -> list[TextTable]:
    cells, headings = analysis.samples.cells, ["Algorithm", *INDICATORS.values()]
    return [
        TextTable(
            "indicators-by-problem",
            "Quality of the fronts, by problem",
            headings,
            [
                [name, *_cells(cells[problem, name])]
                for name in analysis.shown
                if (problem, name) in cells
            ],
            f"Medians, {BETTER}",
            part=problem,
        )
        for problem in analysis.results.fronts
    ]


def indicator_records(analysis: Statistics) -> list[dict[str, Any]]:
    return [
        {"problem": problem, "algorithm": algorithm} | _medians(runs)
        for (problem, algorithm), runs in analysis.samples.cells.items()
    ]


def references(analysis: Statistics) -> TextTable:
    def meant(problem: str, point: Floats) -> str:
        objectives = analysis.results.objectives_of(problem)
        values = zip(objectives, point.tolist(), strict=True)
        return "; ".join(significant(objective.sign * value) for objective, value in values)

    rows = [
        [
            problem,
            "pooled"
            if its.bound is None
            else "whole"
            if its.bound == its.hypervolume
            else "proven",
            "; ".join(objective.name for objective in analysis.results.objectives_of(problem)),
            meant(problem, its.scale.ideal),
            meant(problem, its.scale.reference),
            f"{len(its.points):,}",
            fixed(its.hypervolume, 4),
            fixed(its.bound, 4),
        ]
        for problem, its in analysis.results.fronts.items()
    ]
    return TextTable(
        "references",
        "Reference fronts",
        ["Problem", "Front", "Objectives", "Ideal point", "Reference point", "Points",
         "Hypervolume", "Bound"],
        rows,
        "The ideal point is scaled to 0, and the reference point to 1.1. No set of plans has more "
        "hypervolume than the bound.",
        labels=3,
    )  # fmt: skip


def _medians(runs: Iterable[Run]) -> dict[str, float | None]:
    measured = [run.front.indicators for run in runs if run.front]
    return {key: median(its[key] for its in measured) for key in INDICATORS}


def _cells(runs: Iterable[Run]) -> list[str]:
    return [fixed(value, 0 if key == "points" else 4) for key, value in _medians(runs).items()]
