"""The article's study on one worker and on two, and the quickstart with nothing compiled yet."""

import os

import eoqdeap
from benchmarks.support.harness import CONFIGS, command, fresh_folder
from benchmarks.support.printout import target


def main() -> None:
    folder = fresh_folder("study")
    uncompiled = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    usages = {
        "quickstart, compiling first": command(
            "run",
            CONFIGS / "quickstart.toml",
            "--out",
            folder / "quickstart",
            environment=uncompiled,
        ),
        "paper, 1 worker": command(
            "run", CONFIGS / "paper.toml", "--workers", 1, "--out", folder / "1"
        ),
        "paper, 2 workers": command(
            "run", CONFIGS / "paper.toml", "--workers", 2, "--out", folder / "2"
        ),
    }
    peak = max(one.megabytes for one in usages.values())
    cold, one, two = (usage.seconds for usage in usages.values())
    costs = ([run.cost for run in eoqdeap.read_runs(folder / name)] for name in "12")
    target("Runs whose costs differ", sum(a != b for a, b in zip(*costs, strict=True)), most=0)
    cause = "start-up and the report use one core"
    target("Two workers' speed over one's", one / two, least=1.7, missed_because=cause)
    target("Largest process, MB", peak, most=400)
    target("The quickstart with nothing compiled, seconds", cold, most=60)
    print(command("report", folder / "2").output)
