"""The exact solver: against one stock GA run, with more products, and with larger quantities."""

import json
from statistics import median

import eoqdeap
from benchmarks.support.harness import command, fastest, fresh_folder, gap_of, timed
from benchmarks.support.printout import table, target
from benchmarks.support.problems import scaled, with_budget
from benchmarks.support.stock_deap import run_stock


def proof(problem: eoqdeap.Problem) -> float:
    solution = eoqdeap.solve(problem)
    assert gap_of(solution) <= 1e-7
    return solution.seconds


def main() -> None:
    small, medium = ([eoqdeap.generate(size, seed) for seed in range(20)] for size in (15, 50))
    problems = {
        "15 products": small,
        "15 products, capacity and budget": list(map(with_budget, small)),
        "50 products": medium,
        "50 products, capacity and budget": list(map(with_budget, medium)),
        "50 products, 100 times the quantities": [scaled(one, 100) for one in medium],
    }
    # One pause of the machine is longer than a proof, so the families take turns, three times.
    by_seed = [fastest(proof, row, 3) for row in zip(*problems.values(), strict=True)]
    families = dict(zip(problems, zip(*by_seed, strict=True), strict=True))
    stock = median(timed(run_stock, problem, "ga", 1)[0] for problem in small[:5])
    fifteen = families["15 products"]
    table(
        ["20 problems of", "Median seconds", "Slowest"],
        [[name, median(each), max(each)] for name, each in families.items()],
    )
    target("A stock DEAP `ga` run over a proof at 15 products", stock / median(fifteen), least=20)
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
            runs.append((solved["seconds"], usage.seconds, usage.megabytes))
        figures[size] = [median(column) for column in zip(*runs, strict=True)]
    table(
        ["Products", "Seconds of the proof", "Whole command", "Peak MB"],
        [[size, *row] for size, row in figures.items()],
    )
    (few, _, least), (many, _, most) = figures.values()
    target("Proof time, 10,000 over 1,000 products", many / few, most=15)
    target("Memory, 10,000 over 1,000 products", most / least, most=15)
    target("Peak MB at 10,000 products", most, most=2000)
