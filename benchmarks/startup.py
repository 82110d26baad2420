"""Whole commands, as a user waits for them: the first time, and later."""

import eoqdeap
from benchmarks.support.harness import CONFIGS, ROOT, fresh_folder, waited
from benchmarks.support.printout import table


def main() -> None:
    folder = fresh_folder("startup")
    medium, large = folder / "200.csv", folder / "large.csv"
    eoqdeap.save_problem(eoqdeap.generate(200), medium)
    eoqdeap.save_problem(eoqdeap.generate(10_000), large)
    cases: dict[str, list[object]] = {
        "`warehouse.toml`": [CONFIGS / "warehouse.toml"],
        "200 products": [medium],
        "10,000 products": [large],
        "The same, as JSON": [large, "--json"],
        "`wholesaler.toml`, with random demand and order days": [CONFIGS / "wholesaler.toml"],
        "`pricing.toml`, a whole model": [CONFIGS / "pricing.toml"],
    }
    rows = []
    for number, (case, arguments) in enumerate(cases.items()):
        fresh_folder(f"caches/{ROOT.name}-{number}")
        first, *later = (waited(ROOT, str(number), "solve", *arguments) for _ in range(4))
        rows.append([case, first, min(later)])
    table(["`solve`", "Seconds, the first time", "Later"], rows)
