"""Timing side by side, watching commands, and running earlier releases."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import psutil

from eoqdeap import Problem, Solution, save_problem

Value = TypeVar("Value")

ROOT = Path(__file__).parents[2]
CONFIGS, SCRATCH = ROOT / "configs", ROOT / "runs" / "bench"
VERSION_1, LAST_RELEASE = "949371c", "acd6584"
ROUNDS = 15


def fresh_folder(name: str) -> Path:
    folder = SCRATCH / name
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def released(commit: str) -> Path:
    """A folder with a release's package, taken from git."""
    folder = fresh_folder(f"release-{commit}")
    line = ["git", "-C", str(ROOT), "archive", commit, "eoqdeap"]
    archive = subprocess.run(line, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


@contextmanager
def serving(package: Path) -> Iterator[Callable[[Problem, str], float]]:
    """Works out expressions on a `problem` with the package in this folder, in its own process."""
    line, pipe = [sys.executable, str(Path(__file__).with_name("serve.py"))], subprocess.PIPE
    path = fresh_folder(f"served by {package.name}") / "problem.toml"
    environment = os.environ | {"PYTHONPATH": str(package)}
    with subprocess.Popen(line, env=environment, stdin=pipe, stdout=pipe, text=True) as process:

        def ask(problem: Problem, expression: str) -> float:
            assert process.stdout
            save_problem(problem, path)
            print(json.dumps([str(path), expression]), file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield ask


@contextmanager
def one_core() -> Iterator[None]:
    """For this process and its new children. A virtual machine's cores differ in speed."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def timed(
    function: Callable[..., Value], *arguments: object, **options: object
) -> tuple[float, Value]:
    began = time.perf_counter()
    value = function(*arguments, **options)
    return time.perf_counter() - began, value


def fastest(
    measure: Callable[[Value], float], sides: Sequence[Value], rounds: int = ROUNDS
) -> list[float]:
    """Each side's best time. They take turns, so that a drifting machine favours none."""
    times = [list(map(measure, sides)) for _ in range(rounds)]
    return list(map(min, zip(*times, strict=True)))


def waited(package: Path, cache: str, *arguments: object) -> float:
    """The seconds of a whole command, with the package in this folder.

    `cache` names a folder for that package's machine code; without a name, it is empty.
    """
    folder = SCRATCH / "caches" / f"{package.name}-{cache}" if cache else fresh_folder("empty")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    line = [sys.executable, "-m", "eoqdeap", *map(str, arguments)]
    options = {"cwd": package, "env": environment, "check": True, "capture_output": True}
    return timed(subprocess.run, line, **options)[0]


def gap_of(solution: Solution) -> float:
    return float("inf") if solution.gap is None else solution.gap


@dataclass
class Usage:
    seconds: float = 0
    output: str = ""
    megabytes: float = 0  # the peak of its largest process


def command(*arguments: object, environment: dict[str, str] | None = None) -> Usage:
    """Run eoqdeap as a user would, and watch its processes."""
    usage, began = Usage(), time.perf_counter()
    line = [sys.executable, "-m", "eoqdeap", *map(str, arguments)]
    process = psutil.Popen(
        line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=environment
    )
    while True:
        with suppress(subprocess.TimeoutExpired):
            usage.output, complaints = process.communicate(timeout=0.1)
            break
        with suppress(psutil.Error):
            sizes = (one.memory_info().rss / 2**20 for one in (process, *process.children()))
            usage.megabytes = max(usage.megabytes, *sizes)
    usage.seconds = time.perf_counter() - began
    if process.returncode:
        raise RuntimeError(complaints)
    return usage
