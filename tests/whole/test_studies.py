from pathlib import Path

import pytest

import eoqdeap
from tests.models import small
from tests.problems import ROOT

PRICING = str(ROOT / "configs/pricing.toml")
ALGORITHMS = {name: {"preset": name} for name in ("ga", "memetic")}
FUNCTION = """
    def run(Q, D, h):
        return {"total": (D / Q + h * Q / 2).sum()}
    """


def study(*problems, **keys):
    return {
        "runs": 2,
        "stop": {"evaluations": 600},
        "problems": problems,
        "algorithms": ALGORITHMS,
    } | keys


def test_a_study_names_its_model_its_reference_and_its_profit():
    analysis = eoqdeap.run_experiment(study(PRICING), "out", workers=1)
    assert "reaches the optimum" in analysis.verdict and analysis.to_json()["gaps_are_proven"]
    summary = Path("out/summary.md").read_text()
    assert "Pasandideh" not in summary and "optimum of each problem, to within 1e-06" in summary
    assert "Profit by problem" in summary and "-12" not in summary.partition("Profit by problem")[
        2
    ].replace("e-12", "")
    assert "no proof" not in summary and "No optimum" not in summary
    assert "a / b - 1" in summary and "jump-to-break" not in summary
    for run in eoqdeap.read_runs("out"):
        assert (
            eoqdeap.Plan.price(eoqdeap.load_problem("out/problems/pricing.toml"), run.plan).cost
            == run.cost
        )


def test_both_kinds_of_problem_share_a_study():
    eoqdeap.run_experiment(study(small(), eoqdeap.generate(2)), "out", workers=1)
    runs = eoqdeap.read_runs("out")
    assert [run.gap for run in runs[:4]] == pytest.approx(
        [1 - 70 / r.cost for r in runs[:4]], abs=1e-7
    )
    assert all(run.gap is not None for run in runs)
    assert {run.status for run in runs} == {"ok"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"algorithms": {"e": {"preset": "exact"}}}, "no proof for problem 'm'"),
        ({"algorithms": {"j": {"mutate": "jump-to-break"}}}, "jump-to-break needs.*'m'"),
        ({"stop": {"gap": 0.1, "generations": 1}}, "needs a proven bound"),
    ],
)
def test_what_cannot_run_is_refused_before_any_run(keys, message, write):
    eoqdeap.save_problem(small(function=lambda Q: {}, minimize={"cost": "total"}), "m.toml")
    problem = {"file": "m.toml", "function": f"{write('mine.py', FUNCTION)}:run"}
    with pytest.raises(eoqdeap.InputError, match=message):
        eoqdeap.run_experiment(study(problem, **keys), "out", workers=1)
    assert not Path("out").exists()


def test_a_function_runs_on_workers_resumes_and_fails_with_its_cause(write, caplog):
    caplog.set_level("INFO")
    eoqdeap.save_problem(small(function=lambda Q: {}, minimize={"cost": "total"}), "m.toml")
    write("mine.py", FUNCTION)
    keys = study({"file": "m.toml", "function": "mine.py:run"})
    analysis = eoqdeap.run_experiment(keys, "out", workers=2)
    assert "the best known plan" in analysis.verdict and not analysis.to_json()["gaps_are_proven"]
    first = analysis.results.runs
    assert min(run.cost for run in first) == pytest.approx(70)

    Path("mine.py").unlink()
    assert eoqdeap.run_experiment("out/resolved.toml", "out", workers=1).results.runs == first
    assert "4 of 4 runs are in the store" in caplog.text

    write("mine.py", FUNCTION.replace("D / Q", "float('nan')"))
    failed = eoqdeap.run_experiment(keys, "out", workers=1).results.runs
    assert [run.seed for run in failed] == [run.seed for run in first]
    assert all(run.status == "failed" and "returned NaN for 'total'" in run.error for run in failed)


@pytest.mark.parametrize("method", [{"method": "race", "budget": 60}, {"method": "taguchi"}])
@pytest.mark.parametrize("has_proof", [True, False])
def test_tuning_goes_by_the_bound_or_else_the_best_known_plan(method, has_proof, write):
    idle = write("idle.py", "def run(Q):\n    return {}")
    problem = {"file": PRICING} | ({} if has_proof else {"function": f"{idle}:run"})
    factors = {"improve": [[], "priced-descent"], "mutate.rate": [0.01, 0.1]}
    keys = study(problem, algorithms={"ga": {"population": 6}}, factors=factors, **method)
    tuning, _ = eoqdeap.tune(keys, "out", workers=1)
    assert tuning.chosen["improve"] == "priced-descent" and (tuning.adopted or not has_proof)
