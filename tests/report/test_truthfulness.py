"""Figures and verdicts of real studies say what happened."""

from pathlib import Path

import pytest

from eoqdeap import generate, read_runs, run_experiment
from eoqdeap.report.documents.setup import own_model
from eoqdeap.report.figures.study import study_plots

FLAT = {"crossover_rate": 0, "mutate": []}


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


@pytest.mark.parametrize("second", [",", ",1"])
def test_a_group_that_stands_once_holds_for_the_rows_below(write, second):
    rows = "{group},1,ga,10\n{second},sa,11\n,2,ga,20\n,2,sa,21\n"
    text = "".join(rows.format(group=group, second=second) for group in ("small", "large"))
    runs = read_runs(write("t.csv", "group,problem,algorithm,cost\n" + text))
    problems = [f"{group}/{n}" for group in ("small", "large") for n in (1, 1, 2, 2)]
    assert [(run.problem, run.run) for run in runs] == [(problem, 1) for problem in problems]


def test_a_table_keeps_its_seeds_and_its_lack_of_a_group_and_names_a_gap_unused(write, caplog):
    runs = read_runs(
        write(
            "t.csv", "group,problem,algorithm,cost,seed,gap\ng,p,a,1,7.0,0\n,q,a,1,,0\nTotal,,,2,,"
        )
    )
    assert [(run.group, run.seed) for run in runs] == [("g", 7), ("", None)]
    assert "not used: 'gap'" in caplog.text


def test_a_stop_that_cuts_off_a_rising_rival_is_pointed_out():
    analysis = study({"evaluations": 2000}, sa={"preset": "sa"}, de={"preset": "de"}, flat=FLAT)
    [note] = [note for note in analysis.notes if "runs of this length" in note]
    assert "gap of de still fell" in note


def test_the_paper_states_a_model_of_ones_own():
    own = {
        "generate": {"products": 2, "count": 2},
        "data": {"weight": [2, 3], "payload": 900},
        "costs": {"freight": "20 * ceil(weight * order / payload)"},
        "limits": {"load": "sum(weight * order) <= 5000"},
    }
    keys = {"runs": 1, "stop": {"generations": 1}, "problems": [own], "algorithms": {"ga": {}}}
    rows = own_model(run_experiment(keys, "out", workers=1)).rows
    stated = {name: text for _, name, text in rows}
    assert stated["freight"] == own["costs"]["freight"] and stated["payload"] == "900"
    assert stated["load"] == "sum(weight * order) at most 5,000"
    assert 2 <= min(ends := list(map(float, stated["weight"].split(" to ")))) < max(ends) <= 3
    assert "tables/model" in Path("out/supplement.tex").read_text()


def test_a_typical_miss_is_a_share_of_the_optimum(write, cli):
    rows = [f"p{n},{name},{cost},100" for n in range(8) for name, cost in (("a", 300), ("b", 400))]
    write("runs.csv", "\n".join(["problem,algorithm,cost,lower_bound", *rows]))
    assert "misses it by 200%" in " ".join(cli("report", "runs.csv").stdout.split())
