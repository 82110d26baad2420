"""A check for contributors: whole commands, against earlier releases."""

from pathlib import Path

import eoqdeap
from benchmarks.support.harness import (
    CONFIGS,
    LAST_RELEASE,
    ROOT,
    ROUNDS,
    VERSION_1,
    fastest,
    fresh_folder,
    released,
    waited,
)
from benchmarks.support.printout import target

WAREHOUSE = CONFIGS / "warehouse.toml"


def ratio(release: Path, cache: str, rounds: int, *arguments: object) -> float:
    """Our best time over the release's. Each writes its files into a folder of its own."""

    def seconds(package: Path) -> float:
        return waited(package, cache, *(str(a).format(own=package.name) for a in arguments))

    ours, theirs = fastest(seconds, (ROOT, release), rounds)
    return ours / theirs


def main() -> None:
    first, last, folder = released(VERSION_1), released(LAST_RELEASE), fresh_folder("commands")
    medium, large, own = folder / "200.csv", folder / "large.csv", folder / "{own}"
    eoqdeap.save_problem(eoqdeap.generate(200), medium)
    eoqdeap.save_problem(eoqdeap.generate(10_000), large)
    target("A first `solve` of 200 products", ratio(last, "", 3, "solve", medium), most=0.6)
    commands: dict[str, list[object]] = {
        "`--help`": ["--help"],
        "`solve`, 200 products": ["solve", medium, "--out", own / "plan.csv"],
        "`solve warehouse.toml`": ["solve", WAREHOUSE],
        "The same, with a page": ["solve", WAREHOUSE, "--out", own / "plan.html"],
        "The same, with `memetic`": ["solve", WAREHOUSE, "--algorithm", "memetic"],
        "`solve grocer.toml`": ["solve", CONFIGS / "grocer.toml"],
        "`solve`, 10,000 products": ["solve", large],
        "The same, as JSON": ["solve", large, "--json"],
        "`cost`": ["cost", medium, own / "plan.csv"],
        "`convert`": ["convert", large],
        "`run quickstart.toml`": [
            "run",
            CONFIGS / "quickstart.toml",
            "--fresh",
            "--out",
            own / "run",
        ],
        "`report`": ["report", own / "run"],
    }
    for case, arguments in commands.items():
        is_long = arguments[0] in ("run", "report") or large in arguments
        rounds = 5 if is_long else ROUNDS
        target(case, ratio(last, "warm", rounds, *arguments), most=1.2)

    target(
        "Over version 1: a first small `solve`", ratio(first, "", 1, "solve", WAREHOUSE), most=0.5
    )
    target("A later one", ratio(first, "warm", 7, "solve", WAREHOUSE), most=0.7)
    target("10,000 products", ratio(first, "warm", 3, "solve", large), most=0.5)
    target(
        "The same, as JSON",
        ratio(first, "warm", 3, "solve", large, "--json"),
        most=0.5,
        missed_because="each product now has over twice as many figures",
    )
