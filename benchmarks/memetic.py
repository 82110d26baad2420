"""The `memetic` preset against pymoo, on problems that it was not tuned on."""

from collections import defaultdict
from statistics import fmean, median

import eoqdeap
from benchmarks.harness import gap_of, table, target, timed
from benchmarks.problems import with_budget
from benchmarks.pymoo_rival import run_pymoo
from eoqdeap.model.plan import relative_gap

FIRST_SEED = 90_000
FAMILIES = {"2 to 15": [2 + number % 14 for number in range(30)], "50": [50] * 10}


def under_two_limits() -> None:
    problems = [
        with_budget(eoqdeap.generate(size, seed))
        for seed, size in enumerate(FAMILIES["2 to 15"], FIRST_SEED)
    ]
    rows = []
    for thorough in (False, True):
        keys = {f"improve.{name}.thorough": thorough for name in ("priced-descent", "trade")}
        runs = [eoqdeap.solve(problem, "memetic", parameters=keys) for problem in problems]
        gaps, seconds = list(map(gap_of, runs)), fmean(run.seconds for run in runs)
        name = "memetic, thorough" if thorough else "memetic"
        rows.append([name, f"{median(gaps):.1e}", f"{max(gaps):.1e}", f"{seconds:.3g}"])
    table(["2 to 15 products and a budget", "Median gap", "Worst gap", "Mean seconds"], rows)


def main() -> None:
    gaps: dict[tuple[str, str], list[float]] = defaultdict(list)
    seconds: dict[tuple[str, str], list[float]] = defaultdict(list)
    for family, sizes in FAMILIES.items():
        for seed, size in enumerate(sizes, FIRST_SEED):
            problem = eoqdeap.generate(size, seed)
            ours = eoqdeap.solve(problem, "memetic")
            gaps[family, "memetic"].append(gap_of(ours))
            seconds[family, "memetic"].append(ours.seconds)
            for name in ("GA", "DE"):
                took, cost = timed(run_pymoo, problem, name, 1)
                gap = float("inf") if cost is None else relative_gap(cost, ours.lower_bound or 0)
                gaps[family, f"pymoo {name}"].append(gap)
                seconds[family, f"pymoo {name}"].append(took)
    table(
        ["Products", "Algorithm", "Median gap", "Worst gap", "Mean seconds"],
        [
            [*key, f"{median(each):.1e}", f"{max(each):.1e}", f"{fmean(seconds[key]):.3g}"]
            for key, each in gaps.items()
        ],
    )
    target("Median gap, 2 to 15 products", median(gaps["2 to 15", "memetic"]), most=1e-6)
    target("Worst gap, 2 to 15 products", max(gaps["2 to 15", "memetic"]), most=1e-4)
    target("Median gap, 50 products", median(gaps["50", "memetic"]), most=1e-5)
    for family in FAMILIES:
        ratio = fmean(seconds[family, "pymoo GA"]) / fmean(seconds[family, "memetic"])
        target(f"pymoo's GA over our time, {family} products", ratio, least=5)
    under_two_limits()
