"""Reading 100,000 rows: against version 1, and against 10,000."""

import subprocess
import sys
import tracemalloc
from pathlib import Path

import eoqdeap
from benchmarks.support.harness import ROOT, VERSION_1, fresh_folder, released
from benchmarks.support.printout import table, target

ROWS_PER_PRODUCT = 4
FEW, MANY = 10_000, 100_000
KNOWN_MISSES = {"csv": "every table now passes through the stages that read a whole export"}
# The package is that of the folder in which this runs. The small file pays for the imports.
READ = """
import sys, time, eoqdeap
eoqdeap.load_problem(sys.argv[1])
began = time.perf_counter()
problem = eoqdeap.load_problem(sys.argv[2])
print(time.perf_counter() - began, problem.digest())
"""


def read(package: Path, small: Path, path: Path) -> tuple[float, str]:
    line = [sys.executable, "-c", READ, str(small), str(path)]
    seconds, digest = subprocess.check_output(line, cwd=package, text=True).split()
    return float(seconds), digest


def peak_megabytes(path: Path) -> float:
    tracemalloc.start()
    eoqdeap.load_problem(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def main() -> None:
    folder, release, rows = fresh_folder("tables"), released(VERSION_1), []
    for form in ("csv", "xlsx"):
        small, few, many = paths = [folder / f"{size}.{form}" for size in (8, FEW, MANY)]
        for path in paths:
            eoqdeap.save_problem(eoqdeap.generate(int(path.stem) // ROWS_PER_PRODUCT), path)
        cases = [(ROOT, few), (ROOT, many), (release, many)]
        rounds = [[read(package, small, path) for package, path in cases] for _ in range(3)]
        (short, _), (long, ours), (before, theirs) = map(min, zip(*rounds, strict=True))
        if ours != theirs:
            raise RuntimeError(f"{many} is read differently than by version 1")
        eoqdeap.load_problem(small)
        least, most = peak_megabytes(few), peak_megabytes(many)
        cause = KNOWN_MISSES.get(form, "")
        target(f"{form}: time over version 1's", long / before, most=0.5, missed_because=cause)
        target(f"{form}: time, 100,000 over 10,000 rows", long / short, most=12)
        target(f"{form}: memory, 100,000 over 10,000 rows", most / least, most=12)
        rows.append([form, long, most])
    table(["100,000 rows of", "Seconds", "Peak MB"], rows)
