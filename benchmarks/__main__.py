"""Run the benchmarks, and print their figures as Markdown. Exits 1 if a target is missed."""

import importlib
import logging
import os
import platform
import sys

from benchmarks import harness

NAMES = (
    "speed", "rivals", "exact", "memetic", "formulas", "demand", "release", "study", "effort",
    "racing", "startup", "coordinator", "tables",
)  # fmt: skip

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"no benchmark {', '.join(unknown)}; there are: {', '.join(NAMES)}")
logging.getLogger("eoqdeap").setLevel(logging.ERROR)
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
for name in sys.argv[1:] or NAMES:
    print(f"\n## {name}", flush=True)
    importlib.import_module(f"benchmarks.{name}").main()
sys.exit(f"Missed: {'; '.join(harness.missed)}" if harness.missed else 0)
