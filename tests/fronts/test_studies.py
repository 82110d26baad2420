"""Studies, tunings and reports that go by the hypervolume."""

import csv
import math
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import eoqdeap
from eoqdeap import InputError, WholeModel
from eoqdeap.study.indicators import ReferenceFront
from tests.fronts.pareto import area, front_of
from tests.lengths import slowly
from tests.problems import ROOT
from tests.report.latex import compiled, needs_latex

ALGORITHMS = {"nsga2": {"preset": "nsga2", "population": 20}, "chance": {"preset": "random-search"}}
STEPS = WholeModel(
    decisions={"k": {"from": 1, "to": 6}, "waste": {"from": 0, "to": 400}},
    minimize={"cost": "k + waste"},
    maximize={"service": "1 - 1 / k"},
)


def study(*problems, out="out", **keys):
    usual = {"runs": 3, "stop": {"evaluations": 600}, "points": 8, "algorithms": ALGORITHMS}
    return eoqdeap.run_experiment(usual | {"problems": list(problems)} | keys, out, workers=1)


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_indicators_are_as_worked_by_hand():
    reference = ReferenceFront.of(None, [np.array([[10, 4], [15, 2], [20, 0], [20, 3.0]])])
    found = reference.indicators(np.array([[10, 4], [16, 2], [19, 1.0]]))
    steps = math.hypot(0.6, 0.5), math.hypot(0.3, 0.25)
    short = math.hypot(0.1, 0.25)
    assert reference.hypervolume == pytest.approx(0.46) and reference.bound is None
    assert found == pytest.approx({
        "hypervolume": 1.1 * 0.1 + 0.5 * 0.5 + 0.2 * 0.25,
        "igd_plus": (0 + 0.1 + 0.25) / 3,
        "epsilon": 0.25,
        "spacing": np.std([1.1, 0.55, 0.55], ddof=1),
        "spread": (short + steps[0] - steps[1]) / (short + sum(steps)),
        "mean_ideal_distance": (1 + math.hypot(0.6, 0.5) + math.hypot(0.9, 0.25)) / 3,
        "points": 3,
    })  # fmt: skip


def test_a_bound_that_the_runs_pass_is_not_used():
    proof = {"history": [[1, 1, [[0, 1], [1, 0]]]], "bound": 0.21}
    assert ReferenceFront.of(proof, [np.array([[0.0, 1]])]).bound == 0.21
    assert ReferenceFront.of(proof, [np.array([[0.5, 0.5]])]).bound is None


def test_gaps_are_to_the_whole_front_where_that_is_known():
    analysis = study(STEPS, algorithms=ALGORITHMS | {"exact": {"preset": "exact"}})
    true, corner = np.array([(k, 1 / k - 1) for k in range(1, 7)]), np.array([6.5, 1 / 12])
    for run in eoqdeap.read_runs("out"):
        assert run.gap == pytest.approx(1 - area(run.front.points, corner) / area(true, corner))
        assert run.trace[-1, 2] == run.cost == -run.front.indicators["hypervolume"]
        assert STEPS.price(run.front.plans[0]).objective == run.front.points[0, 0]
    assert "100.00% of the true front's hypervolume" in analysis.verdict
    assert analysis.performances[-1].algorithm == "chance"
    services = {float(row["service"]) for row in rows_of("out/fronts.csv")}
    assert max(services) == pytest.approx(5 / 6)
    summary = Path("out/summary.md").read_text()
    assert "| whole | cost; service | 1; 0.833333 | 6.5; -0.0833333 |" in summary
    assert "mean hypervolume" in summary and "mean cost" not in summary and "pooled" not in summary


def test_a_bound_stands_in_for_a_large_front_and_says_so(built_in):
    analysis = study(built_in)
    assert "the proven bound on the hypervolume" in analysis.verdict
    assert any("may be too large by up to" in note for note in analysis.notes)
    rows = rows_of("out/results.csv")
    assert all(0 < float(row["hypervolume"]) < float(row["upper_bound"]) for row in rows)
    again = eoqdeap.make_report("out/results.csv", "again")
    for ours, theirs in zip(analysis.performances, again.performances, strict=True):
        assert (ours.algorithm, ours.median_gap) == (
            theirs.algorithm,
            pytest.approx(theirs.median_gap),
        )


def test_the_pooled_front_stands_in_beyond_two_objectives_and_says_so(three):
    analysis = study(three)
    assert "the pooled front's hypervolume" in analysis.verdict
    assert any("the pooled front stands in" in note for note in analysis.notes)
    assert all(run.lower_bound is None and run.gap is None for run in analysis.results.runs)
    [reference] = analysis.results.fronts.values()
    every = [point for run in analysis.results.runs for point in run.front.points]
    assert len(front_of([*every, *reference.points])) == len(reference.points)


def test_a_study_resumes_and_its_resolved_file_repeats_it(built_in, caplog):
    algorithms = {"memetic": {"preset": "memetic", "improve": {"share": 0.2}}}
    first = study(built_in, algorithms=algorithms, runs=2).results.runs
    caplog.set_level("INFO")
    assert study(built_in, algorithms=algorithms).results.runs[:2] == first
    assert "2 of 3 runs are in the store" in caplog.text
    again = eoqdeap.run_experiment("out/resolved.toml", "again", workers=1).results.runs
    assert [run.front.plans for run in again[:2]] == [run.front.plans for run in first]
    assert len(study(built_in, algorithms=algorithms, points=3).results.runs[0].front.plans) == 3


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_store_gains_fronts_and_loses_nothing(version):
    [store] = sorted((ROOT / "tests" / "fixtures" / f"format-{version}").glob("*/store.sqlite"))[:1]
    shutil.copytree(store.parent, "out")

    def state():
        with closing(sqlite3.connect("out/store.sqlite")) as db:
            records = db.execute("SELECT key, cost, plan, trace FROM records").fetchall()
            return db.execute("PRAGMA user_version").fetchone()[0], set(records)

    assert not any(run.front for run in eoqdeap.read_runs("out"))
    before = state()
    assert all(run.front for run in study(STEPS).results.runs)
    assert (before[0], state()[0]) == (1, 2) and before[1] < state()[1]


def test_a_store_without_fronts_keeps_its_version():
    eoqdeap.run_experiment(
        {"problems": [eoqdeap.generate(2)], "algorithms": {"e": {"preset": "exact"}}},
        "out",
        workers=1,
    )
    with closing(sqlite3.connect("out/store.sqlite")) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (1,)


def test_costs_and_hypervolumes_are_not_mixed(carbon):
    with pytest.raises(InputError, match="a study of its own"):
        study(carbon, eoqdeap.generate(3))
    with pytest.raises(InputError, match="a front needs problems with several"):
        study(eoqdeap.generate(3))


def service(k):
    return {"service": 1 - 1 / k}


@pytest.mark.parametrize("method", [{"method": "taguchi"}, {"method": "race", "budget": 40}])
@pytest.mark.parametrize("is_proven", [True, slowly(False)])
def test_tuning_goes_by_the_hypervolume(method, is_proven):
    model = STEPS if is_proven else STEPS.replace(function=service, maximize={"level": "service"})
    idle = {"use": "local-step", "rate": 0}
    keys = {
        "runs": 3, "stop": {"evaluations": 300}, "points": 8, "problems": [model],
        "algorithms": {"a": {"preset": "nsga2", "population": 8, "mutate": idle}},
        "factors": {"mutate.rate": [0, 0.6], "mutate.reach": [0.5, 1]},
    }  # fmt: skip
    found, confirmation = eoqdeap.tune(keys | method, "out", workers=1)
    assert found.chosen["mutate.rate"] == 0.6 and found.adopted
    assert confirmation.performances[0].algorithm == "tuned"
    assert eoqdeap.solve(model, found.algorithm_file, evaluations=100).front


@pytest.mark.draws
def test_the_figures_show_fronts_attainment_and_growth(carbon, three):
    study(STEPS, three, stop={"evaluations": 300})
    drawn = {path.stem for path in Path("out/figures").glob("*.pdf")}
    assert {"fronts-1", "attainment-1", "fronts-2", "hypervolume"} <= drawn
    assert "attainment-2" not in drawn and "worst" in Path("out/figures/fronts-2.svg").read_text()
    assert "reference point at 1.1" in Path("out/methods.tex").read_text()


@needs_latex
def test_a_paper_with_fronts_compiles(built_in, three):
    presets = {name: {"preset": name} for name in ("nsga2", "nsga3", "spea2", "moead", "mopso")}
    study(built_in, three, algorithms=presets)
    assert {"fig:attainment-1", "tab:indicators", "tab:references"} <= compiled(Path("out"))


def table(write, heading):
    runs = (
        f"p{n},{name},{0.5 + n / 100 + more}"
        for n in range(7)
        for name, more in (("good", 0.2), ("poor", 0))
    )
    return write("t.csv", "\n".join([f"problem,algorithm,{heading}", *runs]))


@pytest.mark.parametrize(
    ("heading", "flags", "leader"),
    [
        ("HV", (), "good"),
        ("coverage", ("--maximize",), "good"),
        ("fitness", ("--maximize",), "good"),
        ("fitness", (), "poor"),
        ("igd", ("--measure", "igd"), "poor"),
    ],
)
def test_anyones_table_may_hold_a_measure_to_maximise(cli, write, heading, flags, leader):
    document = cli("report", table(write, heading), *flags, "--out", "out", "--json")
    assert document["algorithms"][0]["algorithm"] == leader and document["verdict"].startswith(
        leader
    )
    if leader == "good":
        assert document["algorithms"][1]["worst_gap"] == pytest.approx(0.2 / 0.7)
        assert document["t_tests"][0]["mean_difference"] == pytest.approx(0.2)
        assert "| p0 | - | 1/1 | 0.7000 |" in Path("out/summary.md").read_text()


def test_a_wide_table_is_maximised_too_and_an_unclear_one_is_refused(cli, write):
    wide = write("w.csv", "problem,a,b\np,3,4\nq,5,9\n")
    assert cli("report", wide, "--maximize", "--json")["algorithms"][0]["algorithm"] == "b"
    unclear = write("u.csv", "problem,algorithm,x,y\np,a,3,4\n")
    assert "with --measure" in cli("report", unclear, "--maximize", status=2).stderr
