"""Compile the kernels that some work needs in one go: once, and before any worker starts."""

import contextlib
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from eoqdeap.children import can_supervise, die_with_parent, start_python
from eoqdeap.core.compiling.marks import mark_name
from eoqdeap.exact.built_in.nearby import settle_columns
from eoqdeap.exact.dominance import undominated
from eoqdeap.exact.solver import check_formulas, prove
from eoqdeap.model.cost import OTHER_FIELDS
from eoqdeap.model.generator import generate
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.model.records import packed
from eoqdeap.problems import AnyProblem, can_be_proven, has_front, is_built_in, lack_of_value
from eoqdeap.remarks import activity
from eoqdeap.whole.model import WholeModel

OWN_LIMITS = {"orders": "sum(0.5 * 2 / cycle) <= 20"}
_compiling = threading.RLock()  # two children that compile one part would race for its files


def parts_to_prove(*problems: AnyProblem) -> list[str]:
    built_in = [problem for problem in problems if isinstance(problem, Problem)]
    provable = sum(map(can_be_proven, problems))
    parts = ["proof"] * bool(provable) + ["whole-proof"] * (provable > len(built_in))
    return parts + ["formulas"] * (not all(problem.is_plain for problem in built_in))


def parts_to_search(*problems: AnyProblem) -> list[str]:
    """With the proof that runs are measured by, where there is one."""
    kinds = set(map(is_built_in, problems))
    parts = parts_to_prove(*problems) + ["search"] * (True in kinds)
    parts += ["whole", "descent"] * (False in kinds)
    return parts + ["fronts"] * any(map(has_front, problems))


def compile_once(*parts: str) -> None:
    """Fill the cache for these parts, or for all.

    Children do it side by side, and take the compiler's memory away with them.
    """
    from eoqdeap.core.compiling.cache import cache_folder
    from eoqdeap.core.compiling.compiler import refuse_if_switched_off

    refuse_if_switched_off()
    marks = {
        part: folder / mark_name(part)
        for part in parts or PARTS
        if (folder := cache_folder(PARTS[part][0]))
    }
    with _compiling:
        if missing := {part: mark for part, mark in marks.items() if not mark.exists()}:
            _compile(missing)


def _compile(missing: dict[str, Path]) -> None:
    """Each part, and then its mark."""
    from eoqdeap.core.compiling.compiler import announce_compiling

    announce_compiling()
    activity.now = "Compiling"
    with contextlib.ExitStack() as stack:
        start = partial(start_python, __name__, stderr=subprocess.DEVNULL)
        children = {part: stack.enter_context(start(part)) for part in missing if can_supervise()}
        for part in missing:
            if not children:
                warm_up(part)
            elif children[part].wait():
                continue  # each kernel still compiles when it is first called
            with contextlib.suppress(OSError):
                missing[part].touch()


def warm_up(*parts: str) -> None:
    """Call the kernels of these parts, or of all, which compiles them or loads them."""
    for part in parts or PARTS:
        PARTS[part][1]()


def _prove() -> None:
    problem = generate(6, seed=1)
    Plan.price(problem, prove(problem).columns)
    undominated(np.zeros(20), np.zeros((20, 3)))


def _bound_formulas() -> None:
    problem = generate(6, seed=1).replace(limits=OWN_LIMITS)
    check_formulas(problem)
    Plan.price(problem, [(1, 0)] * len(problem.products))
    settle_columns(packed(problem)[0], np.ones((1, len(problem.all_limits) + OTHER_FIELDS)))


def _search() -> None:
    from eoqdeap.operators.columns import call_each_kernel
    from eoqdeap.operators.evaluator import Evaluator
    from eoqdeap.operators.individual import Individual
    from eoqdeap.search.registry import BUILT_IN

    steps = [name for name, (slot, _) in BUILT_IN.items() if slot in ("mutate", "improve")]
    steps.remove("weighted-descent")
    problem = generate(6, seed=1)
    own = problem.replace(limits=OWN_LIMITS, costs={"fee": "1"})
    for init, variant in (("random", problem), ("eoq", own)):
        keys = {"population": 3, "crossover_rate": 1, "init": init, "mutate": steps}
        _run_once(variant, keys)
    supplied = [dict(product) | {"supplier": "S"} for product in problem.products]
    choosing = problem.replace(
        products=supplied, suppliers={"S": {"review_days": [1, 2]}}, capacity=None
    )
    _run_once(choosing, {"population": 3})
    evaluator = Evaluator(problem)
    evaluator.clamp(Individual([(1, 0)] * len(problem.products)))
    call_each_kernel(evaluator)
    _run_once(problem, {"preset": "pso"}, {"preset": "de"})


def _small_model(room: int) -> WholeModel:
    return WholeModel(
        products=[{}, {}], decisions={"k": {"from": 1, "to": "9 + 9"}},
        minimize={"cost": "sum(1 / k)"}, limits={"room": f"sum(k) <= {room}"},
    )  # fmt: skip


def _prove_whole() -> None:
    decisions = {
        "k": {"from": 1, "to": 99},
        "T": {"from": 1, "to": 9, "real": True, "shared": True},
    }
    cost = {"cost": "ceil(sum(k) / 9) + sum(T / k + 1 / T)"}
    model = _small_model(room=30).replace(decisions=decisions, minimize=cost)
    model.price(prove(model).columns)
    lack_of_value(model)


def _search_whole() -> None:
    """All but the descent, which every plan of this roomy model can do without."""
    model = _small_model(room=99)
    _run_once(
        model, {"preset": "ga", "improve": "trade"}, *({"preset": p} for p in ("sa", "pso", "de"))
    )
    model.price({"k": [1, 1]})


def _descend_whole() -> None:
    _run_once(_small_model(room=3), {"preset": "memetic", "improve": "priced-descent"})


def _rank_fronts() -> None:
    from eoqdeap.operators.fronts.archive import Archive
    from eoqdeap.operators.fronts.ranking import standing, tchebycheff_holders

    for objectives in (2, 3):
        standing(points := np.random.default_rng(1).dirichlet(np.ones(objectives), 9))
        archive = Archive(points[:0], objectives, size=4)
        archive.add(points, points)
        archive.note(1, 1)
    tchebycheff_holders(points, points[:2], np.eye(2, dtype=np.intp), np.arange(2), 1)


def _run_once(problem: AnyProblem, *algorithms: dict[str, Any]) -> None:
    from eoqdeap.search.config import configure
    from eoqdeap.search.run import search
    from eoqdeap.search.stop import Stop

    for keys in algorithms:
        search(problem, configure("", keys, Path(), inputs=[]), 1, Stop(generations=1))


# No kernel is called with other types by two of them, since each has one index file in the cache.
PARTS = {
    "proof": ("exact", _prove),
    "formulas": ("exact", _bound_formulas),
    "whole-proof": ("exact", _prove_whole),
    "search": ("model", _search),
    "whole": ("whole", _search_whole),
    "descent": ("whole", _descend_whole),
    "fronts": ("operators", _rank_fronts),
}

if __name__ == "__main__":
    die_with_parent()
    warm_up(*sys.argv[1:])
