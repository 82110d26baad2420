"""Suppliers whose intervals the plan chooses: the proof at scale, and the memetic beside it."""

from collections.abc import Iterator
from statistics import median

import eoqdeap
from benchmarks.support.harness import gap_of
from benchmarks.support.printout import gap_text, table, target
from benchmarks.support.problems import from_suppliers
from eoqdeap.study.generating import space_range

SHARES = (0.8, 0.5, 0.2)  # of the way from the space that the targets need to the best plan's


def cramped(size: int, suppliers: int, volume: float) -> Iterator[eoqdeap.Problem]:
    for seed, share in enumerate(SHARES):
        problem = from_suppliers(size, suppliers, seed, volume=volume)
        needed, wanted = space_range(problem)
        yield problem.replace(capacity=round(needed + share * (wanted - needed)))


def main() -> None:
    rows = []
    for size, suppliers, volume in ((12, 3, 1), (120, 40, 1), (3000, 40, 1), (3000, 40, 10)):
        problems = list(cramped(size, suppliers, volume))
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
