import json
import platform
import sqlite3
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from eoqdeap import (
    InputError,
    Plan,
    Problem,
    load_problem,
    read_runs,
    run_experiment,
    save_problem,
    solve,
)
from eoqdeap.exact.solver import prove
from eoqdeap.files.toml import read_toml
from eoqdeap.files.validation import validate
from eoqdeap.study import jobs, runner
from eoqdeap.study.digests import digest_of
from eoqdeap.study.execution import Execution
from eoqdeap.study.experiment import Experiment, prepare
from eoqdeap.study.folder import locked
from tests.lengths import slowly
from tests.problems import ROOT
from tests.study.helpers import outcomes, rows, write_study

SMALL = {
    "runs": 2,
    "stop": {"generations": 2},
    "problems": [{"generate": {"products": 3, "count": 2}}],
    "algorithms": {"ga": {"population": 6}},
}


def run(experiment, **options):
    """The study's runs, without the cost of a report."""
    keys = experiment if isinstance(experiment, dict) else read_toml(experiment)
    path = Path("study") if isinstance(experiment, dict) else experiment
    study = prepare(validate(Experiment, keys, path), "study", path)
    with locked(Path("out")):
        return runner.run_study(study, Path("out"), Execution(**{"workers": 1} | options)).runs


def reused(before, after):
    """A run that is done again takes another time, to the last digit."""
    return len({one.seconds for one in before} & {one.seconds for one in after})


def test_scoop_workers_give_the_results_of_one_process(undisturbed, cli):
    result = cli("run", write_study(), "--workers", 2)
    assert outcomes("runs/study") == undisturbed
    assert "12/12" in result.stderr
    assert "Median gap" in result.stdout
    assert ",".join(undisturbed[0]) == (
        "problem,group,algorithm,run,seed,status,cost,lower_bound,gap,evaluations,seconds,error"
    )
    assert json.loads(Path("runs/study/versions.json").read_text())["scoop"] == "0.7.2.0"

    Path("my study").rename("moved away")
    cli("run", "runs/study/resolved.toml", "--out", "again", "--workers", 2)
    assert outcomes("again") == undisturbed


@pytest.mark.slow
def test_a_callable_from_python_reaches_the_workers():
    experiment = SMALL | {
        "algorithms": {"mine": {"penalty": lambda cost, loads: cost * max(loads)}}
    }
    assert [one.status for one in run(experiment, workers=2)] == ["ok"] * 4


def test_a_stored_run_has_its_plan_and_trace_and_solve_repeats_it():
    run(SMALL)
    stored = read_runs("out")[-1]
    problem = load_problem(f"out/problems/{stored.problem}.toml")
    assert (
        Plan.price(problem, stored.plan).cost == stored.cost == pytest.approx(stored.trace[-1, 2])
    )
    again = solve(problem, {"population": 6}, seed=stored.seed, generations=2)
    assert (again.cost, again.gap) == (stored.cost, stored.gap)


def test_only_what_is_missing_is_run():
    first = run(SMALL)
    assert run(SMALL) == first
    more = {"runs": 3, "algorithms": {"new": {"preset": "memetic"}, "renamed": {"population": 6}}}
    second = run(SMALL | more)
    assert (len(second), reused(first, second)) == (12, 4)
    assert reused(first, run(SMALL | {"stop": {"generations": 3}})) == 0
    assert reused(first, run(SMALL | {"seed": 2})) == 0
    assert reused(first, run(SMALL)) == 4
    assert reused(first, run(SMALL, fresh=True)) == 0


def test_another_version_runs_everything_again(monkeypatch):
    first = run(SMALL)
    monkeypatch.setattr(runner, "fingerprint", lambda: "99.0")
    assert reused(first, run(SMALL)) == 0


@pytest.mark.slow
def test_editing_an_operator_runs_it_again_and_a_broken_edit_loses_nothing():
    study = write_study()
    first, plugin = run(study), study.with_name("step.py")
    plugin.write_text(plugin.read_text().replace(", 90", ", 80"))
    second = run(study)
    assert reused(first, second) == 6
    plugin.write_text(plugin.read_text().replace("return (individual,)", "return individual"))
    with pytest.raises(InputError, match=r"algorithm 'mine': mutate: Step returned"):
        run(study, fresh=True)
    assert read_runs("out") == second


def test_exact_is_a_baseline_and_a_gap_stops_runs():
    algorithms = {"exact": {"preset": "exact"}, "memetic": {"preset": "memetic"}}
    proven = run(SMALL | {"algorithms": algorithms})
    assert max(one.gap for one in proven if one.algorithm == "exact") <= 1e-7
    stopped = run(SMALL | {"algorithms": algorithms, "stop": {"evaluations": 1e12, "gap": 0.01}})
    assert max(one.gap for one in stopped) <= 0.01


def test_an_infeasible_problem_is_reported_and_the_rest_run(write, cli):
    write(
        "tight.toml",
        'budget = 1\nproducts = [{name="a", demand=9, order_cost=1, tiers=[{price=5}]}]',
    )
    study = 'runs = 1\nproblems = [{file="tight.toml"}, {generate={products=2}}]\n[algorithms.ga]'
    result = cli("run", write("study.toml", study), "--workers", 1, status=3)
    assert "budget 1 is too small by 4" in result.stderr
    assert [row["status"] for row in rows("runs/study")] == ["infeasible", "ok"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rusn": 1}, "did you mean 'runs'"),
        ({"stop": {"generation": 1}}, "stop: generation: unknown key; did you mean 'generations'"),
        ({"stop": {"gap": 0.1}}, "put generations, evaluations or seconds beside it"),
        ({"problems": [{}]}, "problem 1: expected either `file` or `generate`"),
        ({"problems": [{"generate": {"products": [5, 2]}}]}, r"\[fewest, most\]"),
        ({"problems": [{"file": "none.toml"}]}, "none.toml: cannot read it"),
        (
            {"problems": [{"file": str(ROOT / "configs/warehouse.toml")}] * 2},
            "2 problems are named",
        ),
        (
            {"algorithms": {"a": {"improve": {"use": "anneal", "end_temperature": 9}}}},
            "above start",
        ),
    ],
)
def test_mistakes_stop_a_study_before_any_run(keys, message):
    with pytest.raises(InputError, match=message):
        run_experiment(SMALL | keys, "out", workers=1)
    assert not Path("out/results.csv").exists()


def test_a_proof_that_runs_out_of_time_is_not_taken_for_infeasibility(monkeypatch):
    # Neither the leanest plan for space nor the leanest for money fits both limits.
    tiers = [{"min_qty": 10, "price": 10}, {"min_qty": 20, "price": 1}]
    alike = {"demand": 20, "order_cost": 1, "holding_cost": 1, "space": 1, "tiers": tiers}
    products = [alike | {"name": name} for name in "ab"]
    save_problem(Problem(products=products, capacity=30, budget=120), "tight.toml")
    experiment = SMALL | {"problems": [{"file": "tight.toml"}], "algorithms": {"ga": {}}}
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "prove", partial(prove, seconds=0))
        unproven = run(experiment)
    assert [(one.lower_bound, one.evaluations > 0) for one in unproven] == [(None, True)] * 2
    assert all(one.lower_bound for one in run(experiment))


def test_a_resumed_study_names_all_the_versions_that_made_it(monkeypatch):
    run(SMALL)
    monkeypatch.setattr(platform, "python_version", lambda: "9.9")
    run(SMALL | {"runs": 3})
    assert json.loads(Path("out/versions.json").read_text())["python"].endswith("; 9.9")


def test_versions_name_the_libraries_that_a_plug_in_imports(write):
    write("mine.py", "import math, dateutil.tz\ndef keep(individual):\n    return (individual,)")
    run(SMALL | {"algorithms": {"mine": {"mutate": "mine.py:keep"}}})
    assert "python-dateutil" in json.loads(Path("out/versions.json").read_text())


def test_parameters_that_print_alike_are_told_apart():
    first, second = np.zeros((2, 5000))
    second[2500] = 1
    assert repr(first) == repr(second)
    assert digest_of(first) == digest_of(first.copy()) != digest_of(second)


def test_a_newer_or_damaged_store_is_refused_and_kept():
    run(SMALL)
    with closing(sqlite3.connect("out/store.sqlite")) as store:
        store.execute("PRAGMA user_version = 99")
    with pytest.raises(InputError, match="format version 99"):
        run(SMALL)
    Path("out/store.sqlite").write_text("my thesis" * 100)
    with pytest.raises(InputError, match="not a readable store"):
        run(SMALL)
    assert Path("out/store.sqlite").read_text() == "my thesis" * 100


@pytest.mark.parametrize(
    "name",
    ["paper", "quickstart", "equal-effort", "ablation", "plugins", slowly("rivals")],
)
def test_the_shipped_experiments_run(name):
    path = ROOT / "configs" / f"{name}.toml"
    brief = {"runs": 1, "stop": {"evaluations": 1000}}
    study = prepare(validate(Experiment, read_toml(path) | brief, path), name, path)
    Path("out").mkdir()
    runs = runner.run_study(study, Path("out"), Execution(workers=1)).runs
    assert {(one.status, one.clamped) for one in runs} == {("ok", 0)}
