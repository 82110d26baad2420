"""Models of one's own: proofs, the memetic, and what formulas cost."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from statistics import median

import numpy as np

import eoqdeap
from benchmarks.support.harness import command, fastest, fresh_folder, gap_of, timed
from benchmarks.support.printout import gap_text, table, target
from benchmarks.support.problems import OWN_MODELS, scaled, varied

Draw = Callable[[int, int], eoqdeap.Problem]  # from a size and a seed

FIRST_SEED, PROBLEMS = 70_000, 18
TRUCKS = OWN_MODELS["trucks"]


def with_model(model: str, size: int, seed: int, kind: str = "steady") -> eoqdeap.Problem:
    return OWN_MODELS[model].put_on(varied(size, seed, kind), seed)


def proven(draw: Draw) -> list[eoqdeap.Solution]:
    """Problems of 4 to 12 products, but not those whose limits leave no plan."""
    solutions, seed = list[eoqdeap.Solution](), FIRST_SEED
    while len(solutions) < PROBLEMS:
        problem = draw(4 + len(solutions) % 9, seed)
        with suppress(eoqdeap.InfeasibleError):
            solutions.append(eoqdeap.solve(problem))
        seed += 1
    return solutions


def small_problems(draws: Mapping[str, Draw]) -> None:
    rows, slowest, gaps = [], 0.0, []
    for model, draw in draws.items():
        proofs = proven(draw)
        assert all(gap_of(proof) <= 1e-7 for proof in proofs)
        runs = [eoqdeap.solve(proof.plan.problem, "memetic") for proof in proofs]
        seconds = [proof.seconds for proof in proofs]
        missed = list(map(gap_of, runs))
        search = median(run.seconds for run in runs)
        times = median(seconds), max(seconds)
        rows.append([model, *times, gap_text(median(missed)), gap_text(max(missed)), search])
        slowest = max(slowest, *seconds)
        gaps.append(missed)
    headings = ["Median seconds", "Slowest", "`memetic`'s median gap", "Worst", "Its seconds"]
    table([f"{PROBLEMS} problems with", *headings], rows)
    target("Slowest proof, seconds", slowest, most=5)
    target("Highest of memetic's medians", max(map(median, gaps)), most=1e-5)
    target("Its worst gap", max(map(max, gaps)), most=1e-3)


def large_problems(kind: str = "steady") -> None:
    families = {
        "200 products": [eoqdeap.generate(200, seed, kind) for seed in range(5)],
        "6 products, 100 times the quantities": [
            scaled(eoqdeap.generate(6, seed, kind), 100) for seed in range(5)
        ],
    }
    rows, widest = [], 0.0
    for name, problems in families.items():
        solutions = [eoqdeap.solve(TRUCKS.put_on(p, seed)) for seed, p in enumerate(problems)]
        seconds, gap = [s.seconds for s in solutions], max(map(gap_of, solutions))
        rows.append([name, median(seconds), max(seconds), gap_text(gap)])
        widest = max(widest, gap)
    table(["5 problems with trucks, of", "Median seconds", "Slowest", "Widest gap"], rows)
    target("Widest gap within the default minute", widest, most=1e-6)


def overheads() -> None:
    plain = eoqdeap.generate(15)
    own = TRUCKS.put_on(plain, 1).replace(limits={})
    rng = np.random.default_rng(1)
    plans = [
        eoqdeap.Individual([(order, rng.integers(order // 2)) for order in orders])
        for orders in rng.integers(50, 500, (20_000, 15))
    ]

    def costing(problem: eoqdeap.Problem) -> float:
        evaluator = eoqdeap.Evaluator(problem)
        return timed(list, map(evaluator.plan, plans))[0]

    without, with_two = fastest(costing, (plain, own))
    target("Costing a plan of 15 products, two formulas over none", with_two / without, most=3)

    path = fresh_folder("formulas") / "problem.toml"
    eoqdeap.save_problem(plain, path)
    line = ("solve", path, "--algorithm", "memetic", "--generations", 1)
    command(*line)
    extra = [
        command(*line, "--cost", f"new={rng.random()} * ceil(order / {size})").seconds
        - command(*line).seconds
        for size in (70, 80, 90)
    ]
    target("Seconds that a new formula adds to a command", median(extra), most=3)


def main() -> None:
    small_problems({model: partial(with_model, model) for model in OWN_MODELS})
    large_problems()
    overheads()
