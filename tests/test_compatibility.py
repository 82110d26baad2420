"""What users stored with format version 1 must open in every later release."""

import shutil
from pathlib import Path

import pytest

import eoqdeap
from tests.problems import ROOT

OPTIMUM = 101370.7738


@pytest.fixture(autouse=True)
def stored_files(in_empty_folder):
    shutil.copytree(ROOT / "tests" / "fixtures" / "format-1", ".", dirs_exist_ok=True)


@pytest.mark.parametrize("name", ["problem.toml", "problem.csv", "problem.xlsx", "linked.toml"])
def test_problems(name):
    assert eoqdeap.solve(name).cost == pytest.approx(OPTIMUM)


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_plans(name):
    assert eoqdeap.cost("problem.toml", name).cost == pytest.approx(OPTIMUM)


def test_algorithm_and_tuning_files():
    assert eoqdeap.solve("problem.toml", "algorithm.toml", generations=1).plan.feasible
    assert eoqdeap.tune("tuning.toml", workers=1)[0].array == "L4"


def test_a_run_folder_opens_whole_and_takes_its_experiment_again():
    stored, exported = eoqdeap.read_runs("run"), eoqdeap.read_runs("run/results.csv")
    assert [run.cost for run in stored] == [run.cost for run in exported]
    assert len(stored) == 6
    problem = eoqdeap.load_problem("run/problems/problem.toml")
    for run in stored:
        assert eoqdeap.Plan.price(problem, run.plan).cost == pytest.approx(run.trace[-1, 2])
        assert run.lower_bound == pytest.approx(OPTIMUM)
    eoqdeap.make_report("run")
    assert "exact" in Path("run/report.html").read_text()
    for experiment in ("run/resolved.toml", "experiment.toml"):
        eoqdeap.run_experiment(experiment, "run", workers=1)
        assert [run.seed for run in eoqdeap.read_runs("run")] == [run.seed for run in stored]
