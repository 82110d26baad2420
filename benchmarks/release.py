"""Problems without formulas, against the last release."""

import json
import subprocess
import sys
from pathlib import Path

import eoqdeap
from benchmarks.harness import CONFIGS, fresh_folder, last_release, table, target, timed
from benchmarks.problems import with_budget

ROUNDS = 9
# Serves requests with the package of the folder in which it runs, so that both take turns.
SERVE = """
import json, sys, time, eoqdeap
for line in sys.stdin:
    path, algorithm = json.loads(line)
    problem = eoqdeap.load_problem(path)
    print(eoqdeap.solve(problem, algorithm).seconds, flush=True)
"""


def server(package: Path) -> subprocess.Popen[str]:
    line, pipe = [sys.executable, "-c", SERVE], subprocess.PIPE
    return subprocess.Popen(line, cwd=package, stdin=pipe, stdout=pipe, text=True)


def ask(process: subprocess.Popen[str], path: Path, algorithm: str) -> float:
    print(json.dumps([str(path), algorithm]), file=process.stdin, flush=True)
    return float(process.stdout.readline())


def whole_command(package: Path, path: Path) -> float:
    line = [sys.executable, "-m", "eoqdeap", "solve", path]
    return timed(subprocess.run, line, cwd=package, check=True, capture_output=True)[0]


def main() -> None:
    folder, packages = fresh_folder("plain"), (CONFIGS.parent, last_release())
    small = [eoqdeap.generate(15, seed) for seed in range(3)]
    families = {
        "15 products": small,
        "15 products and a budget": list(map(with_budget, small)),
        "1,000 products": [eoqdeap.generate(1000)],
    }
    paths = {name: [] for name in families}
    for name, problems in families.items():
        for number, problem in enumerate(problems):
            paths[name].append(folder / f"{name} {number}.toml")
            eoqdeap.save_problem(problem, paths[name][-1])
    cases = [("exact", name) for name in families]
    cases += [(algorithm, "15 products") for algorithm in ("ga", "ga-sa", "memetic")]
    cases += [("memetic", "15 products and a budget")]

    seconds = {}
    with server(packages[0]) as ours, server(packages[1]) as theirs:
        for algorithm, name in cases:
            best = [
                map(min, zip(*rounds, strict=True))
                for path in paths[name]
                for rounds in [
                    [[ask(side, path, algorithm) for side in (ours, theirs)] for _ in range(ROUNDS)]
                ]
            ]
            seconds[f"`{algorithm}`, {name}"] = list(map(sum, zip(*best, strict=True)))
    path = paths["15 products"][0]
    rounds = [[whole_command(package, path) for package in packages] for _ in range(ROUNDS)]
    seconds["The command `solve`, 15 products"] = list(map(min, zip(*rounds, strict=True)))
    table(
        ["", "Seconds", "Last release", "Ratio"],
        [[case, f"{a:.3f}", f"{b:.3f}", f"{a / b:.2f}"] for case, (a, b) in seconds.items()],
    )
    target("Highest ratio", max(now / before for now, before in seconds.values()), most=1.1)
