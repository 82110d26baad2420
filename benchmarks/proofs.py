"""The reach of the exact solver: large whole models, and the built-in model's hard cases."""

import random
from statistics import median

import eoqdeap
from benchmarks.support.harness import gap_of
from benchmarks.support.models import enlarged
from benchmarks.support.printout import gap_text, table, target
from benchmarks.support.problems import identical, with_limits
from eoqdeap.exact.solver import DEFAULT_GAP, REAL_GAP

LARGE = {
    "vendor-buyer": 200, "pricing": 200, "partial-backordering": 100, "common-cycle": 50,
    "joint-replenishment": 1000, "chance-constraint": 200, "shared-trucks": 200,
}  # fmt: skip
SEEDS = range(1, 9)


def main() -> None:
    solved = {name: eoqdeap.solve(enlarged(name, size)) for name, size in LARGE.items()}
    table(
        ["Model", "Products", "Seconds", "Gap"],
        [[name, LARGE[name], its.seconds, gap_text(gap_of(its))] for name, its in solved.items()],
    )
    target("The widest of these gaps", max(map(gap_of, solved.values())), most=REAL_GAP)

    families = {
        f"{count} limits, 12 to 50 products": [
            with_limits(eoqdeap.generate(random.Random(seed).randint(12, 50), seed), count, seed)
            for seed in SEEDS
        ]
        for count in (3, 4, 5)
    }
    families["40 identical products, two limits"] = [
        identical(40, seed, factor) for seed in SEEDS for factor in (1, 10, 100)
    ]
    rows = []
    for name, problems in families.items():
        solutions = list(map(eoqdeap.solve, problems))
        times, gaps = [its.seconds for its in solutions], list(map(gap_of, solutions))
        proven = f"{sum(gap <= DEFAULT_GAP for gap in gaps)} of {len(gaps)}"
        rows.append([name, proven, median(times), max(times), gap_text(max(gaps))])
    table(["Built-in model", "Proven", "Median seconds", "Slowest", "Widest gap"], rows)
