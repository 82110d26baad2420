"""Suppliers whose intervals the plan chooses: the proof at scale, and the memetic beside it."""

from statistics import median

import eoqdeap
from benchmarks.support.harness import gap_of
from benchmarks.support.printout import gap_text, table, target
from benchmarks.support.problems import from_suppliers

SHARES = (0.9, 0.7, 0.5)  # of the space that the best plan would take without a limit


def cramped(size: int, suppliers: int, volume: float) -> list[eoqdeap.Problem]:
    problems = (from_suppliers(size, suppliers, seed, volume=volume) for seed in range(len(SHARES)))
    return [
        problem.replace(capacity=round(share * eoqdeap.solve(problem).plan.space_used))
        for problem, share in zip(problems, SHARES, strict=True)
    ]


def main() -> None:
    rows = []
    for size, suppliers, volume in ((12, 3, 1), (120, 40, 1), (3000, 40, 1), (3000, 40, 10)):
        problems = cramped(size, suppliers, volume)
        proofs = list(map(eoqdeap.solve, problems))
        assert all(proof.limits[0]["value"] > 0 for proof in proofs)
        seconds, widest = [proof.seconds for proof in proofs], max(map(gap_of, proofs))
        searched = "-"
        if size < 1000:
            runs = (eoqdeap.solve(problem, "memetic", evaluations=30_000) for problem in problems)
            searched = gap_text(max(map(gap_of, runs)))
        else:
            target(
                f"Widest gap of {size:,} products, at {volume} times the demand", widest, most=1e-5
            )
        rows.append(
            [size, suppliers, volume, median(seconds), max(seconds), gap_text(widest), searched]
        )
    headings = [
        "Products",
        "Suppliers",
        "Demand, times",
        "Median proof, s",
        "Slowest",
        "Widest gap",
    ]
    table([*headings, "memetic's widest gap"], rows)
