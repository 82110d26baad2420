"""Demand that decays, varies or is fuzzy: proofs, the memetic, and a wholesaler's catalogue."""

from functools import partial
from statistics import median

import eoqdeap
from benchmarks.formulas import large_problems, small_problems, with_model
from benchmarks.support.harness import command, fresh_folder, gap_of
from benchmarks.support.printout import gap_text, table, target
from benchmarks.support.problems import catalogue, varied
from eoqdeap.model.generator import KINDS

SEEDS = range(3)


def catalogues() -> None:
    """The two sizes take turns, each time with another seed."""
    path, sizes = fresh_folder("demand") / "catalogue.csv", (1000, 10_000)
    rounds = [[eoqdeap.solve(catalogue(size, seed)) for size in sizes] for seed in SEEDS]
    rows, medians = [], []
    for size, solutions in zip(sizes, zip(*rounds, strict=True), strict=True):
        assert all(solution.limits[0]["value"] > 0 for solution in solutions)
        eoqdeap.save_problem(solutions[0].plan.problem, path)
        seconds, whole = [s.seconds for s in solutions], command("solve", path)
        times = median(seconds), max(seconds), whole.seconds
        rows.append([size, *times, gap_text(max(map(gap_of, solutions)))])
        medians.append(median(seconds))
    table(
        ["3 catalogues of", "Median seconds", "Slowest", "Whole command", "Widest gap"],
        rows,
    )
    target("Widest gap of a large catalogue", max(gap_of(r[1]) for r in rounds), most=1e-6)
    target("Proof time, 10,000 over 1,000 products", medians[1] / medians[0], most=15)


def main() -> None:
    kinds = [kind for kind in KINDS if kind != "steady"]
    draws = {kind: partial(varied, kind=kind) for kind in kinds}
    draws |= {f"mixed, {m}": partial(with_model, m, kind="mixed") for m in ("trucks", "limits")}
    small_problems(draws)
    large_problems("mixed")
    catalogues()
