"""What users stored with each format version must open in every later release."""

import shutil
import tomllib
from pathlib import Path

import pytest

import eoqdeap
from tests.problems import ROOT

# What each version made of its own files.
EXPECTED = {
    "format-1": {"optimum": 101370.7738, "linked": 101370.7738, "array": "L4", "runs": 6},
    "format-2": {"optimum": 73589.3662, "linked": 36546.9286, "array": None, "runs": 8},
    "format-3": {"optimum": 52513.3739, "linked": 52513.3739, "array": None, "runs": 8},
}


@pytest.fixture(params=sorted((ROOT / "tests" / "fixtures").iterdir()), ids=lambda path: path.name)
def expected(request, in_empty_folder):
    shutil.copytree(request.param, ".", dirs_exist_ok=True)
    return EXPECTED[request.param.name]


@pytest.mark.parametrize("name", ["problem.toml", "problem.csv", "problem.xlsx"])
def test_problems(expected, name):
    assert eoqdeap.solve(name).cost == pytest.approx(expected["optimum"])


def test_a_problem_that_names_its_table(expected):
    assert eoqdeap.solve("linked.toml").cost == pytest.approx(expected["linked"])


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_plans(expected, name):
    assert eoqdeap.cost("problem.toml", name).cost == pytest.approx(expected["optimum"])


@pytest.mark.slow
def test_algorithm_and_tuning_files(expected):
    assert eoqdeap.solve("linked.toml", "algorithm.toml", generations=1).plan.feasible
    tuning, _ = eoqdeap.tune("tuning.toml", workers=1)
    assert tuning.array == expected["array"]
    assert len(tuning.trials) == (4 if tuning.array else 0)


def test_a_run_folder_opens_whole_and_takes_its_experiment_again(expected):
    stored, exported = eoqdeap.read_runs("run"), eoqdeap.read_runs("run/results.csv")
    assert [(run.cost, run.seed) for run in stored] == [(run.cost, run.seed) for run in exported]
    assert len(stored) == expected["runs"]
    assert stored[0].lower_bound == pytest.approx(expected["optimum"])
    for run in (run for run in stored if run.status == "ok"):
        problem = eoqdeap.load_problem(f"run/problems/{run.problem}.toml")
        price = eoqdeap.Plan.price if isinstance(problem, eoqdeap.Problem) else type(problem).price
        assert price(problem, run.plan).cost == pytest.approx(run.trace[-1, 2])
    eoqdeap.make_report("run")
    assert stored[0].algorithm in Path("run/report.html").read_text()
    for experiment in ("run/resolved.toml", "experiment.toml"):
        eoqdeap.run_experiment(experiment, "run", workers=1)
        assert [run.seed for run in eoqdeap.read_runs("run")] == [run.seed for run in stored]


def test_whole_models_fronts_and_forecasts_of_version_3():
    shutil.copytree(ROOT / "tests" / "fixtures" / "format-3", ".", dirs_exist_ok=True)
    assert eoqdeap.cost("whole.toml", "whole-plan.csv").cost == pytest.approx(2482.0625)
    assert len(eoqdeap.solve("front.toml").front) == 7
    # The forecast may improve, so its figures are not pinned.
    assert eoqdeap.solve("forecast.toml").plan.fill_rate == pytest.approx(0.95, abs=0.005)
    stored = [run.cost for run in eoqdeap.read_runs("front-run")]
    assert stored == pytest.approx([-0.897749] * 2)
    eoqdeap.run_experiment("front-experiment.toml", "front-run", workers=1)
    assert [run.cost for run in eoqdeap.read_runs("front-run")] == stored


def keys_in(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys_in(item, f"{path}[]")}
    paths = {f"{path}/{k}": item for k, item in value.items()} if isinstance(value, dict) else {}
    return set(paths).union(*(keys_in(item, key) for key, item in paths.items()))


def test_every_released_json_key_is_still_printed(cli, write):
    eoqdeap.init()
    rows = (f"p{p},g{p % 2},{a},{100 + p + n * (p + 1)},{1 + n}" for p in range(8)
            for n, a in enumerate("abc"))  # fmt: skip
    write("results.csv", "\n".join(["problem,group,algorithm,cost,seconds", *rows]))
    released = tomllib.loads((ROOT / "tests" / "released_keys.toml").read_text())
    for line, objects in released.items():
        expected = {path + key for path, keys in objects.items() for key in keys}
        assert expected <= keys_in(cli(*line.split(), "--json")), line
