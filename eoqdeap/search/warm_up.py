"""Compile every kernel in one go, so that it happens once and before any worker starts."""

import contextlib
import hashlib
import subprocess
import sys
from functools import cache, partial
from pathlib import Path

import numpy as np

from eoqdeap.children import can_supervise, die_with_parent, start_python
from eoqdeap.exact.dominance import undominated
from eoqdeap.exact.solver import check_formulas, prove
from eoqdeap.model.cache import cache_folder
from eoqdeap.model.generator import generate
from eoqdeap.model.jit import announce_compiling
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.individual import Individual
from eoqdeap.search.config import configure
from eoqdeap.search.registry import BUILT_IN
from eoqdeap.search.run import search
from eoqdeap.search.stop import Stop
from eoqdeap.version import PACKAGE

OWN_LIMITS = {"orders": "sum(0.5 * 2 / cycle) <= 20"}


def compile_once(*, operators: bool = True) -> None:
    """Fill the cache in child processes, side by side, which take the compiler's memory away."""
    marks = {
        part: folder / f"{part}-{_mark_name()}"
        for part, (package, _) in PARTS.items()
        if (operators or package != "operators") and (folder := cache_folder(package))
    }
    missing = [part for part, mark in marks.items() if not mark.exists()]
    if not missing:
        return
    announce_compiling()
    with contextlib.ExitStack() as stack:
        start = partial(start_python, __name__, stderr=subprocess.DEVNULL)
        children = {part: stack.enter_context(start(part)) for part in missing if can_supervise()}
        for part in missing:
            if not children:
                warm_up(part)
            elif children[part].wait():
                continue  # each kernel still compiles when it is first called
            with contextlib.suppress(OSError):
                marks[part].touch()


@cache
def _mark_name() -> str:
    """Numba keeps code apart by Python, by the source's path and by its date, so the mark must."""
    sources = (
        path for name in ("model", "exact", "operators") for path in (PACKAGE / name).rglob("*.py")
    )
    stamps = sorted((str(path), path.stat().st_mtime) for path in sources)
    return "complete-" + hashlib.sha256(repr((sys.version, stamps)).encode()).hexdigest()[:12]


def warm_up(*parts: str) -> None:
    """Call the kernels of these parts, or of all, which compiles them or loads them."""
    for part in parts or PARTS:
        PARTS[part][1](generate(6, seed=1))


def _prove(problem: Problem) -> None:
    Plan.price(problem, prove(problem).columns)


def _bound_formulas(problem: Problem) -> None:
    problem = problem.replace(limits=OWN_LIMITS)
    check_formulas(problem)
    Plan.price(problem, [(1, 0)] * len(problem.products))
    undominated(np.zeros(20), np.zeros((20, 3)))


def _search(problem: Problem) -> None:
    steps = [name for name, (slot, _) in BUILT_IN.items() if slot in ("mutate", "improve")]
    for init, variant in (("random", problem), ("eoq", problem.replace(limits=OWN_LIMITS))):
        keys = {"population": 3, "crossover_rate": 1, "init": init, "mutate": steps}
        search(variant, configure("all", keys, Path(), inputs=[]), 1, Stop(generations=1))
    evaluator = Evaluator(problem)
    evaluator.clamp(Individual([(1, 0)] * len(problem.products)))
    evaluator.column(0, 1, evaluator.best_backorder(0, 1))
    evaluator.uses(0, 1, 0)
    for name in ("pso", "de"):
        search(
            problem, configure(name, {"preset": name}, Path(), inputs=[]), 1, Stop(generations=1)
        )


# No kernel is called with other types by two of them, since each has one index file in the cache.
PARTS = {
    "proof": ("exact", _prove),
    "formulas": ("exact", _bound_formulas),
    "search": ("operators", _search),
}

if __name__ == "__main__":
    die_with_parent()
    warm_up(*sys.argv[1:])
