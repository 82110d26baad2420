"""Problems without formulas, against the last release."""

import json
import subprocess
import sys
from functools import partial
from pathlib import Path

import eoqdeap
from benchmarks.harness import CONFIGS, fastest, fresh_folder, last_release, table, target, timed
from benchmarks.problems import with_budget

# Serves requests with the package of the folder in which it runs, so that both take turns.
SERVE = """
import json, sys, eoqdeap
for line in sys.stdin:
    path, algorithm = json.loads(line)
    problem = eoqdeap.load_problem(path)
    print(eoqdeap.solve(problem, algorithm).seconds, flush=True)
"""


def server(package: Path) -> subprocess.Popen[str]:
    line, pipe = [sys.executable, "-c", SERVE], subprocess.PIPE
    return subprocess.Popen(line, cwd=package, stdin=pipe, stdout=pipe, text=True)


def ask(path: Path, algorithm: str, process: subprocess.Popen[str]) -> float:
    assert process.stdout
    print(json.dumps([str(path), algorithm]), file=process.stdin, flush=True)
    return float(process.stdout.readline())


def whole_command(path: Path, package: Path) -> float:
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
    paths: dict[str, list[Path]] = {name: [] for name in families}
    for name, problems in families.items():
        for number, problem in enumerate(problems):
            paths[name].append(folder / f"{name} {number}.toml")
            eoqdeap.save_problem(problem, paths[name][-1])
    cases = [("exact", name) for name in families]
    cases += [(algorithm, "15 products") for algorithm in ("ga", "ga-sa", "memetic")]
    cases += [("memetic", "15 products and a budget")]

    seconds: dict[str, list[float]] = {}
    with server(packages[0]) as ours, server(packages[1]) as theirs:
        for algorithm, name in cases:
            best = [fastest(partial(ask, path, algorithm), (ours, theirs)) for path in paths[name]]
            seconds[f"`{algorithm}`, {name}"] = list(map(sum, zip(*best, strict=True)))
    command = partial(whole_command, paths["15 products"][0])
    seconds["The command `solve`, 15 products"] = fastest(command, packages)
    table(
        ["", "Seconds", "Last release", "Ratio"],
        [[case, f"{a:.3f}", f"{b:.3f}", f"{a / b:.2f}"] for case, (a, b) in seconds.items()],
    )
    target("Highest ratio", max(now / before for now, before in seconds.values()), most=1.1)
