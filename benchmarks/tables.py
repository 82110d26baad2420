"""Reading 100,000 rows against 10,000."""

import tracemalloc
from pathlib import Path

import eoqdeap
from benchmarks.harness import fresh_folder, table, target, timed

ROWS_PER_PRODUCT = 4


def peak_megabytes(path: Path) -> float:
    tracemalloc.start()
    eoqdeap.load_problem(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def main() -> None:
    folder, figures = fresh_folder("tables"), {}
    for form in ("csv", "xlsx"):
        paths = {rows: folder / f"{rows}.{form}" for rows in (10_000, 100_000)}
        for rows, path in paths.items():
            eoqdeap.save_problem(eoqdeap.generate(rows // ROWS_PER_PRODUCT), path)
        rounds = [
            [timed(eoqdeap.load_problem, path)[0] for path in paths.values()] for _ in range(3)
        ]
        for (rows, path), seconds in zip(paths.items(), zip(*rounds, strict=True), strict=True):
            figures[form, rows] = min(seconds), peak_megabytes(path)
    table(
        ["Form", "Rows", "Seconds (best of 3)", "Peak MB allocated"],
        [[form, f"{rows:,}", f"{s:.2f}", f"{mb:.0f}"] for (form, rows), (s, mb) in figures.items()],
    )
    for form in ("csv", "xlsx"):
        for place, what in enumerate(("time", "memory")):
            ratio = figures[form, 100_000][place] / figures[form, 10_000][place]
            target(f"{form}, {what}, 100,000 over 10,000 rows", ratio, most=12)
