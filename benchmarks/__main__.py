"""Run the benchmarks, and print their figures as Markdown. Exits 1 at an unexplained miss."""

import importlib
import logging
import os
import platform
import sys
from pathlib import Path

from benchmarks.support.printout import table, targets

NAMES = [path.stem for path in sorted(Path(__file__).parent.glob("[!_]*.py"))]

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"no benchmark {', '.join(unknown)}; there are: {', '.join(NAMES)}")
logging.getLogger("eoqdeap").setLevel(logging.ERROR)
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
for name in sys.argv[1:] or NAMES:
    print(f"\n## {name}", flush=True)
    earlier = len(targets)
    importlib.import_module(f"benchmarks.{name}").main()
    if own := targets[earlier:]:
        table(["Figure", "Measured", "Target"], [target.row for target in own])
missed = [target.what for target in targets if not (target.met or target.missed_because)]
sys.exit(f"Missed: {'; '.join(missed)}" if missed else 0)
