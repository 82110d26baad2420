"""Figures and verdicts of real studies say what happened."""

import pytest

from eoqdeap import generate, run_experiment
from eoqdeap.report.figures.study import study_plots


def study(stop, **algorithms):
    problems = [generate(5, seed) for seed in range(7)]
    keys = {"runs": 2, "stop": stop, "problems": problems, "algorithms": algorithms}
    return run_experiment(keys, "out", workers=1)


def test_a_budget_that_ends_in_the_first_population_is_no_tie():
    few, many = ({"mutate": {"rate": rate}} for rate in (0.01, 0.9))
    analysis = study({"evaluations": 100}, few=few, many=many)
    assert analysis.verdict.startswith("No operator ran")
    assert "few (14 of 14), many (14 of 14)" in analysis.notes[0]


def test_a_win_over_operators_that_never_ran_says_so():
    analysis = study(
        {"evaluations": 2000}, memetic={"preset": "memetic"}, vast={"population": 5000}
    )
    assert "most runs of vast stopped before their operators ran" in analysis.verdict


def test_the_figures_end_at_the_tables_median():
    analysis = study({"generations": 2}, ga={"population": 6})
    median = pytest.approx(analysis.performances[0].median_gap)
    axes = {plot.key: plot.figure.axes[0] for plot in study_plots(analysis)}
    for key in ("gap-by-evaluations", "gap-by-seconds"):
        assert axes[key].lines[0].get_ydata()[-1] == median
    assert axes["final-gaps"].lines[-1].get_xdata()[0] == median
