"""All that a study's report holds, whatever it is set as."""

from dataclasses import dataclass
from typing import NamedTuple

from eoqdeap.report.analysis import Analysis
from eoqdeap.report.documents.methods import methods
from eoqdeap.report.documents.references import Paragraph
from eoqdeap.report.documents.setup import setup_tables
from eoqdeap.report.figures.drawing import render
from eoqdeap.report.figures.study import study_plots
from eoqdeap.report.figures.style import print_style
from eoqdeap.report.tables import comparison
from eoqdeap.report.tables.best_plans import best_plans
from eoqdeap.report.tables.fronts import indicators_by_problem
from eoqdeap.report.tables.inference import run_tests
from eoqdeap.report.tables.table import TextTable


class Drawn(NamedTuple):
    key: str
    caption: str
    svg: bytes
    pdf: bytes


@dataclass(frozen=True)
class Contents:
    analysis: Analysis
    methods: list[Paragraph]
    figures: list[Drawn]
    setup: list[TextTable]
    main: list[TextTable]
    best_plans: list[TextTable]
    by_group: list[TextTable]
    t_tests: list[TextTable]
    run_tests: list[TextTable]
    by_problem: list[TextTable]

    @classmethod
    def of(cls, analysis: Analysis) -> "Contents":
        with print_style():
            figures = [
                Drawn(key, caption, render(figure, "svg"), render(figure, "pdf"))
                for key, caption, figure in study_plots(analysis)
            ]
        return cls(
            analysis, methods(analysis), figures, setup_tables(analysis),
            comparison.main_tables(analysis), best_plans(analysis),
            comparison.group_tables(analysis),
            comparison.t_tests(analysis), run_tests(analysis),
            comparison.by_problem(analysis) + indicators_by_problem(analysis),
        )  # fmt: skip

    @property
    def tables(self) -> list[TextTable]:
        return [
            *self.main, *self.best_plans, *self.by_group, *self.setup, *self.t_tests,
            *self.run_tests, *self.by_problem,
        ]  # fmt: skip


def in_wholes(tables: list[TextTable]) -> list[list[TextTable]]:
    """The parts of each table together."""
    wholes: dict[str, list[TextTable]] = {}
    for table in tables:
        wholes.setdefault(table.key, []).append(table)
    return list(wholes.values())
