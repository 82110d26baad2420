"""RPD, the tests over runs and the ANOVA, against published examples and against noise."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from eoqdeap.report.analysis import Analysis
from eoqdeap.report.caveats import caveats
from eoqdeap.report.significance import holm
from eoqdeap.report.tables.side_by_side import rpd
from eoqdeap.study.results import Results, Run

# Montgomery, Design and Analysis of Experiments, Example 4.1: four pressures on six batches.
GRAFTS = {
    "8500": [90.3, 89.2, 98.2, 93.9, 87.4, 97.9],
    "8700": [92.5, 89.5, 90.6, 94.7, 87.0, 95.8],
    "8900": [85.5, 90.8, 89.6, 86.2, 88.0, 93.4],
    "9100": [82.5, 89.5, 85.6, 87.4, 78.9, 90.7],
}
# Montgomery and Runger, Applied Statistics and Probability for Engineers, chapter 13.
HARDWOOD = {
    "5": [7, 8, 15, 11, 9, 10],
    "10": [12, 17, 13, 18, 19, 15],
    "15": [14, 18, 19, 17, 16, 18],
    "20": [19, 25, 22, 23, 18, 20],
}


def analyse(**costs):
    """For each algorithm, a list of runs on each problem. Every optimum is 100."""
    runs = [
        Run(f"p{problem}", name, float(cost), run=number)
        for name, each in costs.items()
        for problem, its in enumerate(each)
        for number, cost in enumerate(its)
    ]
    return Analysis.of(Results("", runs, optima={run.problem: 100 for run in runs}), Path())


def intervals(anova):
    return {(its.first, its.second): (its.low, its.high) for its in anova.differences}


def test_blocks_give_the_published_table_and_intervals():
    analysis = analyse(**{name: [[100 + y] for y in its] for name, its in GRAFTS.items()})
    algorithms, problems, error = analysis.anova.sources
    squares = [source.sum_of_squares for source in (algorithms, problems, error)]
    assert squares == pytest.approx([178.17, 192.25, 109.89], abs=0.005)
    assert (algorithms.freedom, problems.freedom, error.freedom) == (3, 5, 15)
    assert (algorithms.f, problems.f) == pytest.approx((8.107, 5.249), abs=5e-4)
    assert algorithms.p == pytest.approx(0.00192, abs=5e-6)
    found = intervals(analysis.anova)
    assert found["9100", "8500"] == pytest.approx((-11.55, -2.55), abs=0.005)
    assert found["8700", "8500"] == pytest.approx((-5.64, 3.37), abs=0.005)
    assert sum(its.is_significant for its in analysis.anova.differences) == 2
    assert len(analysis.anova.checks) == 2 and not analysis.anova.doubts
    json.dumps(analysis.to_json(), allow_nan=False)


def test_one_problem_gives_the_published_one_way_analysis():
    anova = analyse(**{name: [np.add(its, 100)] for name, its in HARDWOOD.items()}).anova
    algorithms, error = anova.sources
    squares = algorithms.sum_of_squares, error.sum_of_squares
    assert squares == pytest.approx((382.79, 130.17), abs=0.005)
    assert algorithms.f == pytest.approx(19.61, abs=0.005)
    assert intervals(anova)["5", "10"] == pytest.approx((-9.791, -1.542), abs=0.003)
    assert intervals(anova)["15", "20"] == pytest.approx((-8.291, -0.042), abs=0.003)


def test_samples_of_unequal_size_agree_with_scipy():
    rng = np.random.default_rng(1)
    samples = {
        name: 105 + rng.normal(size=size) for name, size in zip("abc", (4, 9, 15), strict=True)
    }
    anova = analyse(**{name: [its] for name, its in samples.items()}).anova
    assert anova.sources[0].p == pytest.approx(stats.f_oneway(*samples.values()).pvalue)
    low, high = stats.tukey_hsd(*samples.values()).confidence_interval()
    for (first, second), ends in intervals(anova).items():
        at = "abc".index(first), "abc".index(second)
        assert ends == pytest.approx((low[at], high[at]))


def test_the_rank_sum_test_gives_the_published_figures():
    # The example of NAG's routine G08AKF: U = 86, and a tail of 0.0025 by the normal law.
    first = [13, 6, 12, 7, 12, 7, 10, 7, 10, 7, 16, 7, 10, 8, 9, 8]
    second = [
        17,
        6,
        10,
        8,
        15,
        8,
        15,
        10,
        15,
        10,
        14,
        10,
        14,
        11,
        14,
        11,
        13,
        12,
        13,
        12,
        13,
        12,
        12,
    ]
    [test] = analyse(a=[np.add(first, 100)], b=[np.add(second, 100)]).run_tests
    assert test.a12 == pytest.approx(1 - 86 / (16 * 23))
    assert test.p == pytest.approx(2 * stats.norm.cdf(-2.8039), rel=1e-3)
    assert test.winner == "a"


def test_the_correction_covers_all_problems_and_pairs():
    rng = np.random.default_rng(2)
    costs = {name: 105 + shift + rng.normal(size=(4, 7)) for shift, name in enumerate("abc")}
    tests = analyse(**costs).run_tests
    plain = [
        stats.mannwhitneyu(*(costs[name][int(t.problem[1])] for name in (t.first, t.second))).pvalue
        for t in tests
    ]
    assert len(tests) == 12
    assert [test.p_holm for test in tests] == pytest.approx(holm(plain))


def test_one_run_repeated_is_not_taken_for_many():
    # The other's median is the fixed value, but most of its runs happen to lie above it.
    [test] = analyse(fixed=[[105] * 15], other=[[104, 103, 102, 101, *range(106, 117)]]).run_tests
    assert stats.mannwhitneyu([105] * 15, [104, 103, 102, 101, *range(106, 117)]).pvalue < 0.05
    assert test.winner is None


def test_too_few_problems_get_a_verdict_about_these_instances():
    low, high = np.arange(101, 111), np.arange(121, 131)
    analysis = analyse(a=[low, low, high], b=[high, high, low])
    assert analysis.verdict.startswith(
        "On these 3 instances, a finds cheaper plans than b on 2 of them, but dearer plans than b "
        "on 1 of them"
    )
    assert "about these instances only" in analysis.verdict and "at least 6" in analysis.verdict
    assert [row[-1] for row in rpd(analysis).rows[:3]] == ["†25.5", "†25.5", "‡5.50"]
    assert "instances" not in analyse(a=[low] * 6, b=[high] * 6).verdict


def test_a_tie_for_the_best_rank_is_told():
    low, high = np.arange(101, 111), np.arange(121, 131)
    assert "a and b share the best mean rank" in analyse(a=[low, high], b=[high, low]).verdict


def test_the_rpd_is_from_the_best_known_whatever_its_sign():
    costs = {"cost": (200, 210), "profit": (-200, -190), "zero": (0, 3)}
    runs = [
        Run(p, name, cost) for p, its in costs.items() for name, cost in zip("ab", its, strict=True)
    ]
    table = rpd(Analysis.of(Results("", runs), Path()))
    assert [row[-2:] for row in table.rows[:3]] == [["0", "5.00"], ["0", "5.00"], ["0", "-"]]


@pytest.mark.parametrize(
    ("noise", "doubt"),
    [
        (lambda rng, n: rng.lognormal(0, 1.5, 40), "normal residuals"),
        (lambda rng, n: rng.normal(0, 0.1 + n * n, 40), "equal variances"),
    ],
)
def test_a_broken_assumption_is_pointed_out(noise, doubt):
    rng = np.random.default_rng(1)
    analysis = analyse(**{f"a{n}": 200 + noise(rng, n)[:, None] for n in range(4)})
    assert doubt in analysis.anova.doubts
    assert any(doubt in note for note in analysis.notes)


NOISE = {
    "normal": lambda rng, shape: 5 + rng.normal(size=shape),
    "skewed": lambda rng, shape: (
        rng.lognormal(size=shape) * np.geomspace(0.1, 3, shape[0])[:, None]
    ),
    "mostly optimal": lambda rng, shape: rng.exponential(size=shape) * (rng.random(shape) < 0.3),
}


def false_verdicts(noise, algorithms, problems, runs, studies):
    """How often each test finds a difference among algorithms that are all alike."""
    rng, found = np.random.default_rng([algorithms, problems, runs]), []
    for _ in range(studies):
        costs = {f"a{n}": 100 + NOISE[noise](rng, (problems, runs)) for n in range(algorithms)}
        analysis = analyse(**costs)
        anova = analysis.anova
        found.append(
            [
                " finds " in analysis.verdict,
                any(test.winner for test in analysis.run_tests),
                bool(anova.sources) and anova.sources[0].p < 0.05,
                any(its.is_significant for its in anova.differences),
                bool(anova.doubts) and noise == "normal",
            ]
        )
    return dict(
        zip(
            ("verdict", "runs", "F", "Tukey", "checks"), np.sum(found, axis=0).tolist(), strict=True
        )
    )


@pytest.mark.slow
@pytest.mark.parametrize("noise", NOISE)
@pytest.mark.parametrize("shape", [(2, 1, 15), (3, 4, 10), (4, 12, 5)])
def test_noise_passes_each_test_in_at_most_one_study_of_twenty(noise, shape):
    studies = 300
    assert max(false_verdicts(noise, *shape, studies).values()) <= stats.binom.ppf(
        0.999, studies, 0.05
    )


@pytest.mark.parametrize(("runs", "is_told"), [(3, True), (8, False)])
def test_a_caveat_says_when_even_a_clean_sweep_of_the_runs_is_not_significant(runs, is_told):
    analysis = analyse(a=[range(101, 101 + runs)], b=[range(201, 201 + runs)])
    assert any("too few runs" in note for note in caveats(analysis)) == is_told
