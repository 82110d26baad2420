"""Compile the parts that some work needs: side by side, once, and before any worker starts."""

import contextlib
import gc
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from eoqdeap.children import can_supervise, die_with_parent, start_python, usable_cores
from eoqdeap.core.compiling.marks import mark_name
from eoqdeap.model.problem import Problem
from eoqdeap.problems import AnyProblem, can_be_proven, has_front, is_built_in
from eoqdeap.remarks import activity
from eoqdeap.search.parts import PARTS

_compiling = threading.RLock()  # a second thread waits, and does not compile the same again


def parts_to_prove(*problems: AnyProblem) -> list[str]:
    parts = []
    for problem in filter(can_be_proven, problems):
        if not isinstance(problem, Problem):
            parts += ["whole-proof"]
        else:
            parts += ["proof"] if problem.is_plain else ["formulas", "formula-costs"]
        parts += ["knapsack"]
    return list(dict.fromkeys(parts))


def parts_to_search(*problems: AnyProblem) -> list[str]:
    """With the proof that runs are measured by, where there is one."""
    kinds = set(map(is_built_in, problems))
    parts = parts_to_prove(*problems) + ["search", "local-search"] * (True in kinds)
    parts += ["whole", "descent"] * (False in kinds)
    return parts + ["fronts"] * any(map(has_front, problems))


def compile_once(*parts: str) -> None:
    """Fill the cache for these parts.

    Children do it side by side, and take the compiler's memory away with them.
    """
    from eoqdeap.core.compiling.cache import cache_folder
    from eoqdeap.core.compiling.compiler import refuse_if_switched_off

    refuse_if_switched_off()
    if folder := cache_folder("marks"):
        marks = {part: folder / mark_name(part) for part in parts}
        with _compiling:
            if missing := {part: mark for part, mark in marks.items() if not mark.exists()}:
                _compile(missing)


def _compile(missing: dict[str, Path]) -> None:
    """Each part, and then its mark."""
    from eoqdeap.core.compiling.compiler import announce_compiling

    announce_compiling()
    activity.now = "Compiling"
    for part in (_compiled_by_children if can_supervise() else _compiled_here)(list(missing)):
        with contextlib.suppress(OSError):
            missing[part].touch()


def _compiled_here(waiting: list[str]) -> Iterator[str]:
    for part in waiting:
        warm_up(part)
        yield part


def _compiled_by_children(waiting: list[str]) -> Iterator[str]:
    """One child for each core. If one fails, each of its kernels compiles at its first call."""
    running: dict[str, subprocess.Popen[bytes]] = {}
    with contextlib.ExitStack() as stack:
        while waiting or running:
            while waiting and len(running) < usable_cores():
                child = start_python(__name__, part := waiting.pop(0), stderr=subprocess.DEVNULL)
                running[part] = stack.enter_context(child)
            time.sleep(0.02)
            for part in [part for part, child in running.items() if child.poll() is not None]:
                if running.pop(part).returncode == 0:
                    yield part


def warm_up(*parts: str) -> None:
    """Call the kernels of these parts, which compiles them or loads them."""
    for part in parts:
        PARTS[part]()


if __name__ == "__main__":
    die_with_parent()
    gc.set_threshold(100_000, 1_000)  # collecting as often as usual takes an eighth of the time
    warm_up(*sys.argv[1:])
    os._exit(0)  # tidying up would be slow too
