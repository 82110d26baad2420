import itertools
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from deap import tools

from eoqdeap import InputError, generate, read_runs, solve, tune
from eoqdeap.files.toml import read_toml
from eoqdeap.files.validation import validate
from eoqdeap.study.tuning.arrays import design_for, orthogonal_arrays
from eoqdeap.study.tuning.file import TuningFile
from eoqdeap.study.tuning.taguchi import response_table, signal_to_noise
from eoqdeap.study.tuning.tuner import Tuner
from tests.problems import ROOT


@pytest.mark.parametrize(("name", "array"), orthogonal_arrays())
def test_every_pair_of_columns_has_every_pair_of_levels_equally_often(name, array):
    assert name == f"L{len(array)}"
    for a, b in itertools.combinations(array.T, 2):
        pairs = Counter(zip(a, b, strict=True))
        assert len(pairs) == len(set(a)) * len(set(b))
        assert len(set(pairs.values())) == 1


@pytest.mark.parametrize(
    ("levels", "name"),
    [
        ([2] * 3, "L4"), ([2] * 7, "L8"), ([3] * 4, "L9"), ([2] * 15, "L16"), ([4, 2, 4], "L16"),
        ([3] * 7 + [2], "L18"), ([5] * 6, "L25"), ([3] * 13, "L27"), ([5, 3], "L25"),
    ],
)  # fmt: skip
def test_the_smallest_fitting_array_is_chosen(levels, name):
    chosen, design = design_for(levels)
    assert (chosen, (design.max(axis=0) + 1).tolist()) == (name, levels)


def test_too_many_factors_are_refused():
    with pytest.raises(InputError, match="no array fits"):
        design_for([5] * 7)


def test_phadkes_response_table():
    """Phadke (1989), Quality Engineering Using Robust Design, on the standard L9."""
    _, design = design_for([3] * 4)
    assert ["".join(map(str, row + 1)) for row in design] == [
        "1111", "1222", "1333", "2123", "2231", "2312", "3132", "3213", "3321",
    ]  # fmt: skip
    table = response_table(design, [-20, -10, -30, -25, -45, -65, -45, -65, -70])
    assert table == [[-20, -45, -60], [-30, -40, -55], [-50, -35, -40], [-45, -40, -40]]


def test_quinlans_ratios():
    """Quinlan (1985), as given by NIST's Dataplot. Observations are in hundredths."""
    published = {
        (49, 54, 46, 45): 6.26, (55, 60, 57, 58): 4.8, (7, 9, 11, 8): 21.04,
        (16, 16, 19, 19): 15.11, (13, 22, 20, 23): 14.03, (16, 17, 13, 12): 16.69,
        (24, 22, 19, 25): 12.91, (13, 19, 19, 19): 15.05, (8, 10, 14, 18): 17.67,
        (7, 4, 19, 18): 17.27, (48, 49, 44, 41): 6.82, (54, 53, 53, 54): 5.43,
        (13, 17, 21, 17): 15.27, (28, 26, 26, 30): 11.2, (34, 32, 30, 41): 9.24,
        (58, 62, 59, 54): 4.68,
    }  # fmt: skip
    ratios = [signal_to_noise(np.divide(observations, 100)) for observations in published]
    assert ratios == pytest.approx(list(published.values()), abs=0.01)


@pytest.mark.slow
def test_a_tuning_finds_the_better_levels_and_solve_and_run_take_them(write, cli):
    write("in/climb.py", (ROOT / "operators" / "hill_climb.py").read_text())
    study = """
        runs = 2
        stop = { generations = 3 }
        problems = [{ generate = { products = 5, count = 2 } }]
        """
    factors = """
        [algorithms.mine]
        label = "Climber"
        cite = "storn1997"
        population = 4
        improve = { use = "climb.py:hill_climb" }
        [factors]
        population = [3, 20]
        "improve.tries" = [0, 30]
        """
    printed = cli("tune", write("in/tuning.toml", study + factors), "--out", "out").stdout
    assert "L4" in printed
    tuned = read_toml(Path("out/algorithm.toml"))
    assert (tuned["population"], tuned["improve"]["tries"]) == (20, 30)
    assert (tuned["label"], tuned["cite"]) == ("Climber", "storn1997")
    assert "improve.tries" in Path("out/main-effects.svg").read_text()
    trials, confirmation = read_runs("out/trials"), read_runs("out/confirmation")
    assert (len(trials), {run.algorithm for run in confirmation}) == (16, {"tuned", "mine"})
    assert not {run.seed for run in trials} & {run.seed for run in confirmation}

    solved = cli(
        "solve",
        "out/trials/problems/random-5-01.toml",
        "--algorithm",
        "out/algorithm.toml",
        "--generations",
        1,
        "--json",
    )
    assert solved["feasible"]
    cli("run", write("use.toml", study + '[algorithms.tuned]\nfile = "out/algorithm.toml"'))

    before = solve(generate(5), "out/algorithm.toml", generations=1).plan
    Path("far/away").mkdir(parents=True)
    Path("out/algorithm.toml").rename("far/away/best.toml")
    Path("in/climb.py").unlink()
    assert solve(generate(5), "far/away/best.toml", generations=1).plan == before


def test_levels_that_lose_their_confirmation_are_not_handed_over(caplog):
    keys = {"runs": 2, "problems": [{"generate": {"products": 8, "count": 3}}]}
    keys |= {"stop": {"generations": 10}, "factors": {"population": range(2, 4)}}
    mine = {"population": 60, "select": {"use": tools.selTournament, "tournsize": 2}}
    found, _ = tune(keys | {"algorithms": {"tuned": mine}}, "out", workers=1)
    written = read_toml(found.algorithm_file)
    assert (found.adopted, written["population"]) == (False, 60)
    assert written["select"]["use"] == "deap.tools.selection:selTournament"
    assert set(found.confirmed) == {"tuned", "untuned"}
    assert "lost their confirmation" in caplog.text
    assert "lost their confirmation" in Path("out/summary.md").read_text()


@pytest.mark.slow
def test_a_failed_trial_stops_the_tuning_with_its_cause():
    keys = {"runs": 1, "problems": [{"generate": {"products": 2}}], "stop": {"generations": 1}}
    factors = {"penalty": ["ratio", lambda cost, loads: 1 / 0]}
    with pytest.raises(Exception, match=r"needs a cost from every run.*ZeroDivisionError"):
        tune(keys | {"algorithms": {"ga": {}}, "factors": factors}, "out", workers=2)


@pytest.mark.parametrize("name", ["tune-ga", "tune-ga-sa"])
def test_the_shipped_tunings_use_the_articles_levels(name):
    path = ROOT / "configs" / f"{name}.toml"
    trials = Tuner(validate(TuningFile, read_toml(path), path), name, path).study.algorithms
    assert len(trials) == 25
    assert {trial.breeding.population for trial in trials} == {75, 94, 113, 131, 150}
