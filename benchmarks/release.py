"""A check for contributors: solvers and algorithms, against the last release."""

from statistics import median

import eoqdeap
from benchmarks.support.harness import (
    LAST_RELEASE,
    ROOT,
    ROUNDS,
    one_core,
    released,
    serving,
)
from benchmarks.support.printout import table, target
from benchmarks.support.problems import with_budget

DEAPS = {
    "select": {"use": "deap.tools:selTournament", "tournsize": 3},
    "mate": "deap.tools:cxOnePoint",
}


def solving(algorithm: object) -> str:
    return f"solve(problem, {algorithm}).seconds"


def main() -> None:
    packages = ROOT, released(LAST_RELEASE)
    small = [eoqdeap.generate(15, seed) for seed in range(3)]
    tight = list(map(with_budget, small))
    cases = {
        "`exact`": (small, solving("'exact'")),
        "`exact`, with a budget": (tight, solving("'exact'")),
        "`exact`, 1,000 products": ([eoqdeap.generate(1000)], solving("'exact'")),
        **{f"`{name}`": (small, solving(repr(name))) for name in ("ga", "ga-sa", "memetic")},
        "`memetic`, with a budget": (tight, solving("'memetic'")),
        "`ga` with a population of 10": (small, solving({"population": 10})),
        "`ga` with a mutation that does nothing": (small[:1], solving("{'mutate': idle}")),
        "`ga` with DEAP's selection and crossover": (small[:1], solving(DEAPS)),
        "`make_toolbox` in `eaSimple`: `ga`": (small, "in_deap(problem, 'ga')"),
        "The same: `ga-sa`": (small, "in_deap(problem, 'ga-sa')"),
        "The same: a mutation that does nothing": (small, "in_deap(problem, {'mutate': idle})"),
    }
    ratios = {}
    with one_core(), serving(packages[0]) as ours, serving(packages[1]) as theirs:
        for case, (problems, expression) in cases.items():
            # In pairs, since the machine's speed drifts from one second to the next.
            pairs = (problem for problem in problems for _ in range(ROUNDS))
            ratios[case] = median(ours(one, expression) / theirs(one, expression) for one in pairs)
    table(["15 products", "Time over the last release's"], ratios.items())
    target("Highest ratio", max(ratios.values()), most=1.1)
