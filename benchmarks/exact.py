"""The exact solver: against one stock GA run, with more products, and with larger quantities."""

import json
from statistics import median

import eoqdeap
from benchmarks.harness import command, fresh_folder, gap_of, table, target, timed
from benchmarks.problems import scaled, with_budget
from benchmarks.stock_deap import run_stock


def proofs(problems: list[eoqdeap.Problem]) -> list[float]:
    solutions = list(map(eoqdeap.solve, problems))
    assert all(gap_of(solution) <= 1e-7 for solution in solutions)
    return [solution.seconds for solution in solutions]


def main() -> None:
    small, medium = ([eoqdeap.generate(size, seed) for seed in range(20)] for size in (15, 50))
    families = {
        "15 products": proofs(small),
        "15 products, capacity and budget": proofs(list(map(with_budget, small))),
        "50 products": proofs(medium),
        "50 products, capacity and budget": proofs(list(map(with_budget, medium))),
        "50 products, 100 times the quantities": proofs([scaled(one, 100) for one in medium]),
    }
    stock = median(timed(run_stock, problem, "ga", 1)[0] for problem in small[:5])
    table(
        ["20 problems of", "Median seconds", "Slowest"],
        [[name, f"{median(each):.3f}", f"{max(each):.3f}"] for name, each in families.items()],
    )
    target(
        "One stock GA run over the median proof at 15 products",
        stock / median(families["15 products"]),
        least=20,
    )
    target(
        "One stock GA run over the slowest of those proofs",
        stock / max(families["15 products"]),
        least=20,
    )
    growth = sum(families["50 products, 100 times the quantities"]) / sum(families["50 products"])
    target("Time at 100 times the quantities", growth, most=10)

    folder, figures = fresh_folder("exact"), {}
    for size in (1_000, 10_000):
        runs = []
        for seed in range(3):
            eoqdeap.save_problem(eoqdeap.generate(size, seed), folder / "problem.toml")
            usage = command("solve", folder / "problem.toml", "--json")
            solved = json.loads(usage.output)
            assert solved["gap"] <= 1e-7
            runs.append((solved["seconds"], usage.seconds, usage.megabytes))
        figures[size] = [median(column) for column in zip(*runs, strict=True)]
    table(
        ["Products (median of 3)", "Proof, seconds", "Whole command, seconds", "Peak MB"],
        [[f"{size:,}", *(f"{figure:.3g}" for figure in row)] for size, row in figures.items()],
    )
    target(
        "Proof time, 10,000 over 1,000 products", figures[10_000][0] / figures[1_000][0], most=15
    )
    target("Memory, 10,000 over 1,000 products", figures[10_000][2] / figures[1_000][2], most=15)
    target("Peak MB at 10,000 products", figures[10_000][2], most=2000)
