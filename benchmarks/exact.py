"""The exact solver: against one stock GA run, with more products, and with larger quantities."""

import json
from statistics import median

import eoqdeap
from benchmarks.support.harness import command, fresh_folder, gap_of, small_proof, timed
from benchmarks.support.printout import rounded, table, target
from benchmarks.support.problems import scaled, with_budget
from benchmarks.support.stock_deap import run_stock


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
    fifteen = families["15 products"]
    unit = median(fifteen)
    print(f"A small proof takes {rounded(unit)} s.")
    table(
        ["20 problems of", "Median, in small proofs", "Slowest"],
        [[name, median(each) / unit, max(each) / unit] for name, each in families.items()],
    )
    target("A stock DEAP `ga` run over a small proof", stock / unit, least=20)
    target("The same, over the slowest of the 20", stock / max(fifteen), least=20)
    growth = sum(families["50 products, 100 times the quantities"]) / sum(families["50 products"])
    target("Time at 100 times the quantities, over the plain ones", growth, most=10)

    folder, figures = fresh_folder("exact"), {}
    for size in (1_000, 10_000):
        runs = []
        for seed in range(3):
            eoqdeap.save_problem(eoqdeap.generate(size, seed), folder / "problem.toml")
            usage = command("solve", folder / "problem.toml", "--json")
            solved = json.loads(usage.output)
            assert solved["gap"] <= 1e-7
            unit = small_proof()
            runs.append((solved["seconds"] / unit, usage.seconds / unit, usage.megabytes))
        figures[size] = [median(column) for column in zip(*runs, strict=True)]
    table(
        ["Products", "Proof, in small proofs", "Whole command", "Peak MB"],
        [[size, *row] for size, row in figures.items()],
    )
    (few, _, least), (many, _, most) = figures.values()
    target("Proof time, 10,000 over 1,000 products", many / few, most=15)
    target("Memory, 10,000 over 1,000 products", most / least, most=15)
    target("Peak MB at 10,000 products", most, most=2000)
